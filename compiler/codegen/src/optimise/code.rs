//! The optimiser's terms: core with closed types, one form for `•`, and loops with bodies.
//!
//! Expressions form trees, and each variable has one binder. So a rewrite may move or change a
//! part in place, and must [`Code::copy`] it to use it twice.

use std::ops::{Index, IndexMut};

use cranelift_entity::packed_option::PackedOption;
use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};
use lp_base::budget::Account;
use lp_bytecode::atom::Atom;
use lp_bytecode::primitive::Primitive;
use lp_bytecode::question::Drawn;
use lp_bytecode::types::{Side, Type, TypeId, Types};
use lp_bytecode::{ConstantId, Site};
use lp_scalar::{Domain, Scalar};
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use lp_front::core::{DefinitionId, VarId};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct ExprId(u32);
entity_impl!(ExprId, "expr");

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Variable(u32);
entity_impl!(Variable, "variable");

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct GlobalId(u32);
entity_impl!(GlobalId, "global");

pub(crate) struct Code {
    pub(crate) domain: Domain,
    pub(crate) types: Types,
    pub(crate) constants: PrimaryMap<ConstantId, Scalar>,
    pub(crate) variables: PrimaryMap<Variable, TypeId>,
    /// The core variable that each is a copy of, whose name it is printed with.
    pub(crate) origins: SecondaryMap<Variable, PackedOption<VarId>>,
    pub(crate) drawn: Vec<Drawn>,
    /// The first is [`GlobalId::MAIN`].
    pub(crate) globals: PrimaryMap<GlobalId, Global>,
    pub(super) expressions: PrimaryMap<ExprId, (Expr, TypeId)>,
    pub(crate) sites: SecondaryMap<ExprId, Option<Site>>,
    /// The site that a new expression gets.
    pub(super) site: Option<Site>,
    /// A proof of `⊥` for arms that cannot run. It is made when first needed.
    pub(super) unreachable: Option<GlobalId>,
    /// Counts the memory of the code, and of the bytecode that is emitted from it.
    pub(crate) account: Account,
}

/// A definition at one type, or a closed part of one.
pub(crate) struct Global {
    pub(crate) name: String,
    pub(crate) body: ExprId,
    pub(super) is_recursive: bool,
    /// For a tabled global, the first definition of its mutually recursive group.
    pub(crate) group: Option<DefinitionId>,
}

#[derive(Clone)]
pub(crate) enum Expr {
    Variable(Variable),
    Global(GlobalId),
    Star(ConstantId),
    Par(ExprId, ExprId),
    /// `δ⊤(weight, t)`
    Scale(ExprId, ExprId),
    Absurd(ExprId),
    Lambda(Variable, ExprId),
    Apply(ExprId, ExprId),
    Pair(ExprId, ExprId),
    First(ExprId),
    Second(ExprId),
    Inject(Side, ExprId),
    Case(Box<Case>),
    Let {
        variable: Variable,
        bound: ExprId,
        body: ExprId,
    },
    Iterate {
        count: u64,
        start: ExprId,
        state: Variable,
        body: ExprId,
    },
    Atom(Atom),
    Primitive(Primitive, Box<[ExprId]>),
    /// Each outcome, followed by its weight.
    Gather(Box<[ExprId]>),
    Draw {
        source: ExprId,
        outcome: Variable,
        body: ExprId,
    },
    Repeat {
        count: ExprId,
        start: ExprId,
        state: Variable,
        body: ExprId,
    },
    /// A weight of one that adds the value to the run's trail. The number is the name's index in [`Code::drawn`].
    TrailEntry(u32, ExprId),
    /// Owns the tables of the `Share`s in its body, other than `Share`s under a λ.
    Scope(ExprId),
    /// Computes the body once for each value of the keys. Nothing else that it reads changes within one scope.
    Share {
        keys: Box<[ExprId]>,
        body: ExprId,
    },
    /// Computes the body once for each value of the keys, in the whole run. It reads nothing else.
    Memo {
        keys: Box<[ExprId]>,
        body: ExprId,
    },
}

/// As [`lp_front::core::Case`].
#[derive(Clone)]
pub(crate) struct Case {
    pub(crate) scrutinee: ExprId,
    pub(crate) arms: Vec<Arm>,
    pub(crate) otherwise: Option<ExprId>,
}

#[derive(Clone, Copy)]
pub(crate) struct Arm {
    pub(crate) side: Side,
    pub(crate) payload: Variable,
    pub(crate) body: ExprId,
}

impl GlobalId {
    pub(crate) const MAIN: Self = Self(0);
}

impl Expr {
    /// Whether the expression costs nothing to repeat.
    pub(super) fn is_atom(&self) -> bool {
        matches!(self, Self::Variable(_) | Self::Global(_) | Self::Star(_) | Self::Atom(_))
    }

    pub(super) fn parts_mut(&mut self) -> SmallVec<[&mut ExprId; 4]> {
        match self {
            Self::Variable(_) | Self::Global(_) | Self::Star(_) | Self::Atom(_) => smallvec![],
            Self::Primitive(_, operands) | Self::Gather(operands) => operands.iter_mut().collect(),
            Self::Draw { source, body, .. } => smallvec![source, body],
            Self::Repeat { count, start, body, .. } => smallvec![count, start, body],
            Self::Scope(body) => smallvec![body],
            Self::Share { keys, body } | Self::Memo { keys, body } => {
                keys.iter_mut().chain([body]).collect()
            }
            Self::Absurd(a) | Self::First(a) | Self::Second(a) => smallvec![a],
            Self::Lambda(_, a) | Self::Inject(_, a) | Self::TrailEntry(_, a) => smallvec![a],
            Self::Par(a, b) | Self::Scale(a, b) | Self::Apply(a, b) | Self::Pair(a, b) => {
                smallvec![a, b]
            }
            Self::Let { bound: a, body, .. } | Self::Iterate { start: a, body, .. } => {
                smallvec![a, body]
            }
            Self::Case(case) => {
                let arms = case.arms.iter_mut().map(|arm| &mut arm.body);
                [&mut case.scrutinee].into_iter().chain(arms).chain(&mut case.otherwise).collect()
            }
        }
    }

    pub(super) fn binders_mut(&mut self) -> SmallVec<[&mut Variable; 4]> {
        match self {
            Self::Lambda(variable, _)
            | Self::Let { variable, .. }
            | Self::Iterate { state: variable, .. }
            | Self::Repeat { state: variable, .. }
            | Self::Draw { outcome: variable, .. } => smallvec![variable],
            Self::Case(case) => case.arms.iter_mut().map(|arm| &mut arm.payload).collect(),
            _ => smallvec![],
        }
    }

    /// The part that may run many times for one run of the whole. A scope's body counts as repeated, so that a `Share`
    /// is never moved in from an outer scope.
    pub(super) fn repeated_part(&self) -> Option<ExprId> {
        match *self {
            Self::Lambda(_, body)
            | Self::Iterate { body, .. }
            | Self::Repeat { body, .. }
            | Self::Draw { body, .. }
            | Self::Scope(body) => Some(body),
            _ => None,
        }
    }
}

impl Code {
    /// An expression, and its entries in the tables that the passes keep.
    pub(super) const BYTES_PER_EXPR: usize = 64;
    pub(crate) fn type_of(&self, id: ExprId) -> TypeId {
        self.expressions[id].1
    }

    pub(super) fn add(&mut self, expr: Expr, ty: TypeId) -> ExprId {
        let id = self.expressions.push((expr, ty));
        if self.site.is_some() {
            self.sites[id] = self.site;
        }
        id
    }

    pub(super) fn mention(&mut self, variable: Variable) -> ExprId {
        self.add(Expr::Variable(variable), self.variables[variable])
    }

    pub(super) fn bind(&mut self, variable: Variable, bound: ExprId, body: ExprId) -> ExprId {
        self.add(Expr::Let { variable, bound, body }, self.type_of(body))
    }

    pub(super) fn lambda(&mut self, parameter: Variable, body: ExprId) -> ExprId {
        let ty = self.types.intern(Type::Function(self.variables[parameter], self.type_of(body)));
        self.add(Expr::Lambda(parameter, body), ty)
    }

    pub(super) fn apply(&mut self, function: ExprId, argument: ExprId) -> ExprId {
        let Type::Function(_, result) = self.types[self.type_of(function)] else {
            unreachable!("only functions are applied")
        };
        self.add(Expr::Apply(function, argument), result)
    }

    pub(super) fn parts(&mut self, id: ExprId) -> SmallVec<[ExprId; 4]> {
        self[id].parts_mut().into_iter().map(|part| *part).collect()
    }

    pub(super) fn set_parts(&mut self, id: ExprId, parts: &[ExprId]) {
        self[id].parts_mut().into_iter().zip(parts).for_each(|(part, &new)| *part = new);
    }

    /// `f a b` as `f` and `[a, b]`.
    pub(crate) fn spine(&self, mut head: ExprId) -> (ExprId, SmallVec<[ExprId; 4]>) {
        let mut arguments = SmallVec::new();
        while let Expr::Apply(function, argument) = self[head] {
            arguments.push(argument);
            head = function;
        }
        arguments.reverse();
        (head, arguments)
    }

    /// `λx.λy.t` as `[x, y]` and `t`.
    pub(crate) fn parameters(&self, mut body: ExprId) -> (SmallVec<[Variable; 4]>, ExprId) {
        let mut parameters = SmallVec::new();
        while let Expr::Lambda(parameter, inner) = self[body] {
            parameters.push(parameter);
            body = inner;
        }
        (parameters, body)
    }

    /// How many parameters a global has, counting no further than `max_count`.
    pub(crate) fn arity(&self, global: GlobalId, max_count: usize) -> usize {
        let inner = |id: ExprId| match self[id] {
            Expr::Lambda(_, body) => Some(body),
            _ => None,
        };
        std::iter::successors(inner(self.globals[global].body), |&id| inner(id))
            .take(max_count)
            .count()
    }

    /// Whether the expression gives a known function fewer arguments than it needs to start.
    pub(super) fn is_partial_call(&self, id: ExprId) -> bool {
        let (head, arguments) = self.spine(id);
        let given = arguments.len();
        given > 0
            && matches!(self[head], Expr::Global(global) if self.arity(global, given + 1) > given)
    }

    /// The number of nodes, if it is at most `limit` and each node passes the test.
    pub(super) fn size(
        &mut self,
        id: ExprId,
        limit: usize,
        test: fn(&Expr) -> bool,
    ) -> Option<usize> {
        let mut pending = vec![id];
        let mut size = 0;
        while let Some(id) = pending.pop() {
            size += 1;
            if size > limit || !test(&self[id]) {
                return None;
            }
            pending.extend(self.parts(id));
        }
        Some(size)
    }

    /// A copy with fresh binders. This recurses, so the expression must be small. A node with no site, as in the code
    /// of `std`, gets the current site.
    pub(super) fn copy(&mut self, id: ExprId) -> ExprId {
        self.copy_renaming(id, &mut FxHashMap::default())
    }

    fn copy_renaming(&mut self, id: ExprId, renamed: &mut FxHashMap<Variable, Variable>) -> ExprId {
        let (mut expr, ty) = self.expressions[id].clone();
        if let Expr::Variable(variable) = &mut expr {
            *variable = *renamed.get(variable).unwrap_or(variable);
        }
        for binder in expr.binders_mut() {
            let fresh = self.variables.push(self.variables[*binder]);
            self.origins[fresh] = self.origins[*binder];
            renamed.insert(std::mem::replace(binder, fresh), fresh);
        }
        for part in expr.parts_mut() {
            *part = self.copy_renaming(*part, renamed);
        }
        let copy = self.add(expr, ty);
        if let Some(own) = self.sites[id] {
            self.sites[copy] = Some(own);
        }
        copy
    }
}

impl Index<ExprId> for Code {
    type Output = Expr;

    fn index(&self, id: ExprId) -> &Expr {
        &self.expressions[id].0
    }
}

impl IndexMut<ExprId> for Code {
    fn index_mut(&mut self, id: ExprId) -> &mut Expr {
        &mut self.expressions[id].0
    }
}
