//! Finds what each name, scalar and annotation stands for, and makes every check that needs no
//! inference.

mod arms;
mod data;
mod terms;
mod types;
mod unknown;

use cranelift_entity::SecondaryMap;
use lp_runtime::budget::Account;
use lp_runtime::diagnostic::{Diagnostic, DiagnosticKind, Result};
use lp_runtime::scalar::{Domain, Scalar};
use lp_runtime::source::Place;
use lp_runtime::types::{Side, Sum, TypeId};
use rustc_hash::FxHashMap;

pub(super) use self::data::{alias, data};
pub(super) use self::terms::{Owner, term};
pub(super) use self::types::lone_type;
use super::names::Names;
use super::syntax::tree::{Arm, ExprId, PatternId, Tree, TypeExprId};
use super::text::Text;
use crate::core::DefinitionId;

/// One declaration, and the names that it sees.
#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub text: &'a Text,
    pub tree: &'a Tree,
    pub names: &'a Names,
    pub budget: &'a Account,
    /// Whether a domain was named, which is what allows scalars to be written.
    pub has_domain: bool,
    /// Whether to search for what an unknown name meant, which takes a pass over the program.
    pub suggests_names: bool,
}

/// Why a declaration is not accepted.
pub(super) enum Rejection {
    Error(Diagnostic),
    /// A scalar in a program with no domain, which is worth saying only once.
    NoDomain(Diagnostic),
    /// It depends on a declaration whose error has been reported.
    FollowOn,
}

/// A term in which every name has a meaning.
pub(super) struct Resolved<'a> {
    pub text: &'a Text,
    pub tree: &'a Tree,
    pub root: ExprId,
    /// For each leaf of the tree.
    pub meanings: SecondaryMap<ExprId, Meaning>,
    /// In these, `Var(n)` is the nth of the `type_variables`.
    pub annotations: FxHashMap<TypeExprId, TypeId>,
    pub type_variables: Vec<String>,
    /// Whether some name is [`Meaning::Unknown`]. Such a term is checked, and goes no further.
    pub has_gaps: bool,
}

#[derive(Clone, Default)]
pub(super) enum Meaning {
    Local(PatternId),
    /// With its type.
    Definition(DefinitionId, TypeId),
    /// The `def rec` that is being defined.
    Itself,
    /// A literal, or `()`.
    Scalar(Scalar),
    /// `inl`, `inr` or a constructor.
    Injection(Sum, Side),
    /// `fst` is 0 and `snd` is 1.
    Projection(Side),
    /// `error`
    Absurdity,
    /// A name whose declaration has an error. It fits any type.
    #[default]
    Unknown,
}

impl Resolved<'_> {
    /// The side that an arm is for, or `None` for `_`.
    pub(super) fn side(&self, arm: &Arm) -> Option<(Sum, Side)> {
        match self.meanings[arm.head?] {
            Meaning::Injection(sum, side) => Some((sum, side)),
            _ => None,
        }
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
