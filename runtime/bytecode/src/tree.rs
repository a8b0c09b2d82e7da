//! Verified code as trees: what the verifier learns, kept so that no back end has to work it out again.

use cranelift_entity::entity_impl;

use super::{ConstantId, FunctionId, LocalId};
use crate::atom::Atom;
use crate::primitive::Primitive;
use crate::types::{Side, TypeId};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct TreeId(u32);
entity_impl!(TreeId, "tree");

/// An instruction with the code that computes its operands.
#[derive(Debug)]
pub enum Tree {
    Star(ConstantId),
    Local(LocalId),
    Global(FunctionId),
    Par(TreeId, TreeId),
    Scale(TreeId, TreeId),
    Absurd(TreeId),
    Pair(TreeId, TreeId),
    First(TreeId),
    Second(TreeId),
    Inject(TypeId, Side, TreeId),
    Closure(FunctionId, Box<[TreeId]>),
    Call(FunctionId, Box<[TreeId]>),
    Apply(TreeId, Box<[TreeId]>),
    Let {
        bound: TreeId,
        body: TreeId,
    },
    Iterate {
        count: u64,
        start: TreeId,
        body: TreeId,
    },
    Case(Box<Case>),
    Atom(Atom),
    /// The primitive, the `A` of its signature, and its operands.
    Primitive(Primitive, TypeId, Box<[TreeId]>),
    /// The type of the outcomes, then each outcome and its weight.
    Gather(TypeId, Box<[TreeId]>),
    Draw {
        source: TreeId,
        body: TreeId,
    },
    Repeat {
        count: TreeId,
        start: TreeId,
        body: TreeId,
    },
    /// A trail entry: the position of its name, and its value.
    TrailEntry(u32, TreeId),
    Scope(TreeId),
    /// A `share`, or a `memo`.
    Share {
        is_memo: bool,
        keys: Box<[TreeId]>,
        body: TreeId,
    },
}

#[derive(Debug)]
pub struct Case {
    pub pokeball: TypeId,
    pub scrutinee: TreeId,
    /// In ascending order of side.
    pub arms: Vec<(Side, TreeId)>,
    /// Present just when some side has no arm.
    pub otherwise: Option<TreeId>,
}

impl Case {
    pub fn arm(&self, side: Side) -> Option<TreeId> {
        self.arms.binary_search_by_key(&side, |&(side, _)| side).ok().map(|at| self.arms[at].1)
    }
}
