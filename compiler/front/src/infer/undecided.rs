//! A question about a term that waits for more of its type to be known.

use super::graph::Ty;
use super::reason::Reason;
use crate::syntax::tree::ExprId;

#[derive(Clone, Copy)]
pub(super) struct Undecided {
    pub member: usize,
    pub id: ExprId,
    pub ty: Ty,
    pub question: Question,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Question {
    /// The type is combined or scaled, so it is no `Int`.
    Weighted,
    Bracket,
    /// The term stands to the left of `*`, and this type to the right.
    Factor(Ty),
    /// The term selects a field, of this type.
    Field(Ty),
}

/// A number on its way from a term to the place where it stands.
#[derive(Clone, Copy)]
pub(super) struct Flow {
    pub member: usize,
    pub id: ExprId,
    pub from: Ty,
    pub to: Ty,
    pub reason: Reason,
    pub kind: FlowKind,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum FlowKind {
    Value,
    /// From an exponent to its power, which converts nothing.
    Exponent,
}
