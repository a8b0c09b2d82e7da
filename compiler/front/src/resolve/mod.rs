//! Finds what each name, scalar and annotation stands for, and makes every check that needs no
//! inference.
//!
//! This is the only place that knows the rules of scope. To compile, it stops at a declaration's first error. For an
//! editor it goes over the declaration again with a [`Recorder`], passes over every error, and notes all that it finds.

mod arms;
mod data;
mod literals;
mod patterns;
mod record;
mod records;
mod terms;
mod types;
mod unknown;

use std::cell::RefCell;
use std::ops::Deref;

use cranelift_entity::SecondaryMap;
use lp_base::budget::Account;
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Limit, Result};
use lp_base::source::Place;
use lp_bytecode::primitive::Primitive;
use lp_bytecode::types::{Side, Sum, TypeId};
use lp_scalar::{Domain, Scalar};
use rustc_hash::FxHashMap;

pub(super) use self::data::{alias, data, proposition};
pub(super) use self::record::Recorder;
pub use self::record::{Binding, NameRecord};
pub(super) use self::terms::{FreeName, Owner, free_names, term};
pub(super) use self::types::{record_type_declaration, standalone_type};
pub(super) use self::unknown::likely_meant;
use super::names::Names;
use super::syntax::tree::{Arm, ExprId, Pattern, PatternId, Tree, TypeExprId};
use super::text::{Dialect, Span, Text};
use crate::core::DefinitionId;
use crate::names::Entry;

/// One declaration, in its scope.
#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub scope: Scope<'a>,
    pub tree: &'a Tree,
    /// Present only in the pass for an editor, whose results are not used.
    pub recorder: Option<&'a RefCell<Recorder>>,
}

/// What a declaration sees.
#[derive(Clone, Copy)]
pub(super) struct Scope<'a> {
    pub text: &'a Text,
    pub names: &'a Names,
    pub budget: &'a Account,
    /// Whether a domain was named, which is what allows scalars to be written.
    pub has_domain: bool,
    /// Whether to search for what an unknown name meant, which takes a pass over the program.
    pub suggests_names: bool,
    pub dialect: Dialect,
    /// The text's position among the program's sources. `std` has none.
    pub source: Option<u32>,
}

impl<'a> Scope<'a> {
    pub(super) fn with(self, tree: &'a Tree) -> Context<'a> {
        Context { scope: self, tree, recorder: None }
    }
}

impl Context<'_> {
    fn record(self, write: impl FnOnce(&mut Recorder)) {
        if let Some(recorder) = self.recorder {
            write(&mut recorder.borrow_mut());
        }
    }

    /// Records a mention of a name that is no variable in scope.
    fn record_value(self, name: Span) {
        self.record(|recorder| match self.names.values.get(&*self.text.name(name)) {
            Some(entry) => recorder.mention_entry(self.text, name, entry),
            None => recorder.mention_unknown(self.text, name),
        });
    }

    /// Records a mention of a field. With no record given, it is the one that inference found, or else the latest.
    fn record_field(self, name: Span, record: Option<Sum>) {
        self.record(|recorder| {
            let record = record.or_else(|| recorder.selected_at(name).map(Sum::Data));
            let mut entries = self.names.fields.get(&*self.text.name(name)).into_iter().flatten();
            let is_meant =
                |entry: &&Entry<_>| record.is_none() || entry.meaning.map(Sum::Data) == record;
            entries
                .rfind(is_meant)
                .into_iter()
                .for_each(|entry| recorder.mention_entry(self.text, name, entry));
        });
    }

    /// While recording, an error in the program is passed over, so that the names after it are resolved too.
    fn tolerate<T: Default>(self, outcome: Result<T, Rejection>) -> Result<T, Rejection> {
        match outcome {
            Err(Rejection::Error(ref error)) if !is_about_program(error) => outcome,
            Err(_) if self.recorder.is_some() => Ok(T::default()),
            _ => outcome,
        }
    }
}

/// Whether the text itself is the cause of an error, and not a lack of memory or a cancellation.
pub(super) fn is_about_program(error: &Diagnostic) -> bool {
    error.is_fault() || error.kind == DiagnosticKind::Limit(Limit::Fixed)
}

impl<'a> Deref for Context<'a> {
    type Target = Scope<'a>;

    fn deref(&self) -> &Scope<'a> {
        &self.scope
    }
}

/// Why a declaration is not accepted.
pub(super) enum Rejection {
    Error(Diagnostic),

    /// It depends on a declaration whose error has been reported.
    FollowOn,
}

/// A term in which every name has a meaning.
pub(super) struct Resolved<'a> {
    pub text: &'a Text,
    pub tree: &'a Tree,
    pub scope: Scope<'a>,
    pub root: ExprId,
    /// The constructor of each pattern that names one.
    pub sides: FxHashMap<PatternId, (Sum, Side)>,
    /// The last of the adjacent `def rec`s that the term mentions: its position in the group, and the mention.
    pub latest_member: Option<(usize, ExprId)>,
    pub warnings: Vec<Diagnostic>,
    /// The meaning of each leaf of the tree.
    pub meanings: SecondaryMap<ExprId, Meaning>,
    /// The type that each annotation writes. In these types, `Var(n)` is the nth of the `type_variables`.
    pub annotations: FxHashMap<TypeExprId, TypeId>,
    pub type_variables: Vec<String>,
    /// Whether some name is [`Meaning::Unknown`]. Such a term is checked, and goes no further.
    pub has_gaps: bool,
    /// Each `?`, with the variables that it sees, outermost first.
    pub holes: Vec<(ExprId, Vec<PatternId>)>,
    /// A type without variables that the caller requires of the term.
    pub goal: Option<TypeId>,
}

#[derive(Clone, Default)]
pub(super) enum Meaning {
    Local(PatternId),
    /// A definition, with its type.
    Definition(DefinitionId, TypeId),
    /// One of the `def rec`s that are being defined, by its place among them.
    Member(usize),
    /// In `std`, a name such as `_flip`.
    Primitive(Primitive),
    /// A whole numeral, which is an `Int` or a weight as its use demands.
    Numeral,
    /// `[t]`, which is a scalar or a list of one element, as its type will tell. `is_named` says that `t` uses a name of
    /// the domain, as in `[sqrt(2)]`. Then `t` is not resolved as a term, and the list would hold the scalar.
    Bracket {
        is_named: bool,
    },
    /// A record, with the term for each of its fields unless that is copied.
    Record(Sum, Box<[Option<ExprId>]>),
    /// A selection, with the last record to declare its field, and whether that is the only one.
    Field {
        latest: Sum,
        is_unique: bool,
    },
    /// A character or a string.
    Text(String),
    /// A literal, or `()`.
    Scalar(Scalar),
    /// `inl`, `inr` or a constructor.
    Injection(Sum, Side),
    /// `fst` is 0 and `snd` is 1.
    Projection(Side),
    /// `error`
    Absurdity,
    Hole,
    /// A name whose declaration has an error. It fits any type.
    #[default]
    Unknown,
}

impl Resolved<'_> {
    /// The constructor that a pattern starts with, and the pattern for its payload.
    pub(super) fn side(&self, id: PatternId) -> Option<(Sum, Side, Option<PatternId>)> {
        let &(sum, side) = self.sides.get(&id)?;
        Some((sum, side, self.tree.subpatterns(id).pop()))
    }

    /// Whether the pattern holds no constructor, literal or list.
    pub(super) fn is_simple(&self, id: PatternId) -> bool {
        self.tree.patterns_in(id).all(|part| match self.tree.pattern(part) {
            Pattern::Literal(_) | Pattern::List(_) | Pattern::Cons(..) => false,
            _ => !self.sides.contains_key(&part),
        })
    }

    /// Whether each arm is `_`, or one constructor of a pokeball around a simple pattern.
    pub(super) fn is_flat(&self, arms: &[Arm]) -> bool {
        arms.iter().all(|arm| match self.side(arm.pattern) {
            Some((sum, _, payload)) => {
                sum != Sum::Bool && payload.is_none_or(|payload| self.is_simple(payload))
            }
            None => matches!(self.tree.pattern(arm.pattern), Pattern::Wildcard),
        })
    }

    pub(super) fn has_std(&self) -> bool {
        self.scope.dialect == Dialect::Std
    }

    /// The weight of `()` or of a bare constructor.
    pub(super) fn one(&self, id: ExprId, domain: &Domain) -> Result<Scalar> {
        domain.one().ok_or_else(|| {
            self.error(
                DiagnosticKind::Scalar,
                id,
                format!("{} has weight one, but the table has no `one`", self.quote(id)),
            )
            .with_hint("add `one ELEMENT` to the table, or write the weight, as in `[a]`")
        })
    }

    pub(super) fn place(&self, id: ExprId) -> Place {
        self.text.place(self.tree.span(id))
    }

    pub(super) fn error(&self, kind: DiagnosticKind, id: ExprId, message: String) -> Diagnostic {
        self.text.error(kind, self.tree.span(id), message)
    }

    pub(super) fn quote(&self, id: ExprId) -> String {
        self.text.quote(self.tree.span(id))
    }
}

impl From<Diagnostic> for Rejection {
    fn from(error: Diagnostic) -> Self {
        Self::Error(error)
    }
}
