//! Why a type is expected, for the message if it is not found.

use crate::syntax::tree::ExprId;

#[derive(Clone, Copy)]
pub(super) enum Reason {
    /// By the uses seen so far.
    Uses,
    Annotation,
    Argument {
        head: ExprId,
        position: usize,
    },
    /// The subject, an application, gives its head an argument at this position.
    Applied {
        position: usize,
    },
    Par,
    Arms,
    Weight,
    Scrutinee,
    Iterated,
    Condition,
    Branches,
    Arithmetic,
    Compared,
    Elements,
    /// What stands before `!`.
    Indexed,
    Keys,
    /// The value of a field in a record.
    Field,
    /// What this selection takes its field from.
    Selected(ExprId),
    /// What a `<-` draws from.
    Drawn,
    Statement,
    LastStatement,
}
