//! A question about a term that waits for more of its type to be known.

use super::graph::Ty;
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
    Number,
}
