//! The core language: the paper's terms, plus what data types, definitions and `iter` need.
//!
//! Terms live in an arena and form a tree: each has one parent, its parts have smaller ids, and
//! each variable has one binder.

use std::borrow::Cow;
use std::sync::Arc;

mod calculus;
pub mod layout;
mod print;
mod problem;
mod questions;

use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};
use lp_base::source::{Place, Source};
use lp_bytecode::Site;
use lp_bytecode::atom::Atom;
use lp_bytecode::primitive::Primitive;
use lp_bytecode::types::{DataId, Side, Sum, TypeId, Types};
use lp_scalar::{Domain, Scalar};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

pub use self::calculus::check_proposition;
pub use self::problem::Problem;
pub use self::questions::{Goal, TrailName, TrailNames};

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
    /// A definition mentions only those before it and, if it is recursive, itself and its group.
    pub definitions: PrimaryMap<DefinitionId, Definition>,
    /// What has become of each definition of `std`.
    pub library: Vec<LibraryDefinition>,
    pub terms: PrimaryMap<TermId, Typed>,
    pub variables: PrimaryMap<VarId, Variable>,
    /// The variables that a `<-` binds outside `std`.
    pub drawn: FxHashSet<VarId>,
    /// The variables that a pair pattern brings, for the pair or for a part of it.
    pub pattern_variables: FxHashSet<VarId>,
    /// For a variable that a `<-` binds to a whole pattern, that pattern as it is written.
    pub drawn_patterns: FxHashMap<VarId, String>,
    /// For the root of an open term, how many of its leading λs bind its hypotheses.
    pub open_terms: FxHashMap<TermId, u32>,
    /// How many primes a shadowed name is printed with: once a second `f` is declared, the first is `f'`.
    pub added_primes: FxHashMap<ValueName, usize>,
    /// Where each term was written. The terms of `std` have no site.
    pub sites: SecondaryMap<TermId, Option<Site>>,
    pub sources: Vec<Source>,
}

/// What a name in a term stands for, unless it is a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ValueName {
    Definition(DefinitionId),
    Constructor(DataId, Side),
    /// `True` or `False`.
    Truth(bool),
    /// A definition of `std`, by its position in [`Program::library`].
    Library(usize),
}

#[derive(Clone, Debug)]
pub enum LibraryDefinition {
    /// Nothing has mentioned it.
    Unchecked,
    Checked(DefinitionId),
    /// It has no meaning in this domain, for this reason.
    Refused(Arc<str>),
}

#[derive(Clone, Debug)]
pub struct Definition {
    pub name: String,
    /// The definition is polymorphic in every variable of this term's type.
    pub body: TermId,
    /// For a `def rec`, which of the body's leading λs binds the parameter that shrinks.
    pub shrinking_parameter: Option<u32>,
    pub tabling: Option<Tabling>,
    /// Whether its type has a `number`. Where that is a weight, a copy is used in its place.
    pub has_numbers: bool,
    /// For such a copy, the definition as it was written.
    pub original: Option<DefinitionId>,
}

/// For a `def rec` that gives a `Dist`. Its body starts with a λ for each argument.
#[derive(Clone, Copy, Debug)]
pub struct Tabling {
    /// The first of the definitions that may call one another.
    pub group: DefinitionId,
    pub arity: usize,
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
    Atom(Atom),
    /// All else that `std` adds. The operands are evaluated first, from left to right.
    Operation(Operation, Box<[TermId]>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    Primitive(Primitive),
    /// `{a: v, b: w}`, from `a`, `v`, `b` and `w`.
    Gather,
    /// `x <- d; rest`, from `d` and `λx. rest`.
    Draw,
    /// `iter n f x`, with an `Int` for its count.
    Repeat,
    /// The value of its operand, which is a `do` or the statements that remain of a `do`. The optimiser
    /// may cache the operand, so that it is computed once for each value of its variables.
    Share,
    /// An `Int`, as a `number`. It does nothing, since a `number` that core still has is an `Int`.
    ToNumber,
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

impl Program {
    pub fn add(&mut self, term: Term, ty: TypeId, site: Option<Site>) -> TermId {
        let id = self.terms.push(Typed { term, ty });
        self.sites[id] = site;
        id
    }

    /// What a message calls the draw that binds this variable, unless the source gives it no name.
    pub fn pattern(&self, outcome: VarId) -> Option<&str> {
        let name = self.drawn_patterns.get(&outcome).unwrap_or(&self.variables[outcome].name);
        (name != "_").then_some(name)
    }

    /// A name of `std` as its definition, if it has been checked, and any other as it is.
    pub fn checked(&self, value: ValueName) -> ValueName {
        match value {
            ValueName::Library(position)
                if let LibraryDefinition::Checked(id) = self.library[position] =>
            {
                ValueName::Definition(id)
            }
            _ => value,
        }
    }

    /// The definition as it was written, of which this may be a copy.
    pub fn original(&self, id: DefinitionId) -> DefinitionId {
        self.definitions[id].original.unwrap_or(id)
    }

    /// The definitions that may call one another, this one among them.
    pub fn group_of(&self, id: DefinitionId) -> Vec<DefinitionId> {
        let group =
            |id: DefinitionId| self.definitions[id].tabling.map_or(id, |tabling| tabling.group);
        let members = self.definitions.keys().skip(group(id).as_u32() as usize);
        members.take_while(|&member| group(member) == group(id)).collect()
    }

    /// A name that nothing else in the program is printed with.
    pub fn distinct_name(&self, value: ValueName) -> Cow<'_, str> {
        let name = match value {
            ValueName::Definition(definition) => &self.definitions[definition].name,
            ValueName::Library(_) => {
                unreachable!("a term mentions only definitions that are checked")
            }
            ValueName::Constructor(data, side) => self.types.side_name(Sum::Data(data), side),
            ValueName::Truth(truth) => self.types.side_name(Sum::Bool, truth.into()),
        };
        match self.added_primes.get(&value) {
            Some(&primes) => format!("{name}{}", "'".repeat(primes)).into(),
            None => name.into(),
        }
    }

    /// As [`Self::distinct_name`], for `inl` and `inr` too.
    pub fn side_name(&self, sum: Sum, side: Side) -> Cow<'_, str> {
        match sum {
            Sum::Either | Sum::Bool => self.types.side_name(sum, side).into(),
            Sum::Data(data) => self.distinct_name(ValueName::Constructor(data, side)),
        }
    }

    /// The hypotheses of a term, and what stands under them.
    pub fn opened(&self, mut term: TermId) -> (Vec<VarId>, TermId) {
        let mut hypotheses = Vec::new();
        for _ in 0..self.open_terms.get(&term).copied().unwrap_or(0) {
            let Term::Lambda(hypothesis, body) = self.terms[term].term else {
                unreachable!("each hypothesis has a λ")
            };
            hypotheses.push(hypothesis);
            term = body;
        }
        (hypotheses, term)
    }

    pub fn place(&self, term: TermId) -> Option<Place> {
        self.sites[term]?.place(&self.sources)
    }

    /// About how much memory the program takes.
    pub fn bytes(&self) -> usize {
        /// The memory for a name. A definition counts twice, since it has an entry in the scope too.
        const NAME_BYTES: usize = 96;

        let names = self.variables.len() + 2 * self.definitions.len();
        self.terms.len() * size_of::<(Typed, Option<Site>)>()
            + names * NAME_BYTES
            + self.types.bytes()
    }
}

impl Term {
    pub(crate) fn parts_mut(&mut self) -> SmallVec<[&mut TermId; 4]> {
        use Term::*;
        match self {
            Var(_) | Definition(_) | Star(_) | Atom(_) => smallvec![],
            Scale(_, t) | BotElim(t) | First(t) | Second(t) | Inject(_, _, t) | Lambda(_, t) => {
                smallvec![t]
            }
            Par(t, u) | TopElim(t, u) | Apply(t, u) | Pair(t, u) => smallvec![t, u],
            Iterate { function: t, start: u, .. } | Let { bound: t, body: u, .. } => {
                smallvec![t, u]
            }
            Case(case) => {
                let arms = case.arms.iter_mut().map(|arm| &mut arm.body);
                [&mut case.scrutinee].into_iter().chain(arms).chain(&mut case.otherwise).collect()
            }
            Operation(_, operands) => operands.iter_mut().collect(),
        }
    }

    /// The variables that the term itself binds or mentions.
    pub(crate) fn variables_mut(&mut self) -> SmallVec<[&mut VarId; 4]> {
        match self {
            Self::Var(variable) | Self::Lambda(variable, _) | Self::Let { variable, .. } => {
                smallvec![variable]
            }
            Self::Case(case) => case.arms.iter_mut().map(|arm| &mut arm.payload).collect(),
            _ => smallvec![],
        }
    }

    /// Visits each part, with the variable that is bound around it, if any.
    pub fn for_each_part(&self, visit: &mut impl FnMut(TermId, Option<VarId>)) {
        use Term::*;
        match *self {
            Var(_) | Definition(_) | Star(_) | Atom(_) => {}
            Scale(_, t) | BotElim(t) | First(t) | Second(t) | Inject(_, _, t) => visit(t, None),
            Par(t, u)
            | TopElim(t, u)
            | Apply(t, u)
            | Pair(t, u)
            | Iterate { function: t, start: u, .. } => {
                visit(t, None);
                visit(u, None);
            }
            Lambda(variable, body) => visit(body, Some(variable)),
            Let { variable, bound, body } => {
                visit(bound, None);
                visit(body, Some(variable));
            }
            Case(ref case) => {
                visit(case.scrutinee, None);
                case.arms.iter().for_each(|arm| visit(arm.body, Some(arm.payload)));
                case.otherwise.into_iter().for_each(|arm| visit(arm, None));
            }
            Operation(_, ref operands) => operands.iter().for_each(|&operand| visit(operand, None)),
        }
    }
}

impl Case {
    /// Which of the arms is for this side. `None` means the `_` arm.
    pub fn arm_index(&self, side: Side) -> Option<usize> {
        self.arms.binary_search_by_key(&side, |arm| arm.side).ok()
    }
}
