//! The tables of results that a run keeps outside the heap. Their words are roots.

mod calls;
mod keys;
mod marks;
mod shares;

pub(super) use self::calls::{Calls, Recalled, Recorded};
pub(super) use self::keys::Key;
pub(super) use self::marks::Marks;
pub(super) use self::shares::Shares;
