//! The core language: the paper's terms, plus what data types, definitions and `iter` need.
//!
//! Terms live in an arena and form a tree: each has one parent, its parts have smaller ids, and
//! each variable has one binder.

use cranelift_entity::{PrimaryMap, entity_impl};
use lp_runtime::scalar::{Domain, Scalar};
use lp_runtime::types::{Side, Sum, TypeId, Types};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TermId(u32);
entity_impl!(TermId, "term");

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct VarId(u32);
entity_impl!(VarId, "var");

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct DefinitionId(u32);
entity_impl!(DefinitionId, "definition");

/// Well-typed definitions in one scalar domain.
#[derive(Clone, Debug, Default)]
pub struct Program {
    pub domain: Domain,
    pub types: Types,
    /// A definition mentions only those before it and, if it is recursive, itself.
    pub definitions: PrimaryMap<DefinitionId, Definition>,
    pub terms: PrimaryMap<TermId, Typed>,
    pub variables: PrimaryMap<VarId, Variable>,
}

#[derive(Clone, Debug)]
pub struct Definition {
    pub name: String,
    /// The definition is polymorphic in every variable of this term's type.
    pub body: TermId,
    /// For a `def rec`, which of the body's leading λs binds the parameter that shrinks.
    pub shrinking_parameter: Option<u32>,
}

#[derive(Clone, Debug)]
pub struct Variable {
    /// The name in the source, or one that reads well if lowering made the variable.
    pub name: String,
    pub ty: TypeId,
}

/// A term with its type. At a use of a polymorphic name, that is the type of the instance.
#[derive(Clone, Debug)]
pub struct Typed {
    pub term: Term,
    pub ty: TypeId,
}

#[derive(Clone, Debug)]
pub enum Term {
    Var(VarId),
    Definition(DefinitionId),
    /// `t ∥ u`
    Par(TermId, TermId),
    /// `⋆_s`
    Star(Scalar),
    /// `s • t`, which never occurs in the domain `unit`.
    Scale(Scalar, TermId),
    /// `δ⊤(t, u)`
    TopElim(TermId, TermId),
    /// `δ⊥(t)`
    BotElim(TermId),
    Lambda(VarId, TermId),
    Apply(TermId, TermId),
    Pair(TermId, TermId),
    First(TermId),
    Second(TermId),
    /// `inl t`, `inr t`, or a constructor, which stands for nested injections.
    Inject(Sum, Side, TermId),
    Case(Box<Case>),
    /// `(λx.body) bound`, where `x` may be polymorphic.
    Let {
        variable: VarId,
        bound: TermId,
        body: TermId,
    },
    /// `function (function (… start))`, `count` times.
    Iterate {
        count: u64,
        function: TermId,
        start: TermId,
    },
}

/// `δ∨`, nested as the data type is: the arms that run combine as `r1 ∥ (r2 ∥ r3)`.
#[derive(Clone, Debug)]
pub struct Case {
    pub sum: Sum,
    pub scrutinee: TermId,
    /// In ascending order of side.
    pub arms: Vec<Arm>,
    /// The arm `_ -> t`, present just when some side has no arm. It stands once for each such
    /// side: as `δ⊤(payload, t)` for a bare constructor, else as `t`.
    pub otherwise: Option<TermId>,
}

#[derive(Clone, Debug)]
pub struct Arm {
    pub side: Side,
    pub payload: VarId,
    pub body: TermId,
}

impl Case {
    /// Which of the arms is for this side. `None` means the `_` arm.
    pub fn arm_index(&self, side: Side) -> Option<usize> {
        self.arms.binary_search_by_key(&side, |arm| arm.side).ok()
    }
}
