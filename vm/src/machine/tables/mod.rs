//! The tables of results that a run keeps outside the heap. Their values are roots.

mod cache;
mod calls;
mod keys;
mod shared;
mod trail;

pub(super) use self::calls::{Calls, Inserted, LookedUp};
pub(super) use self::keys::Key;
pub(super) use self::shared::SharedResults;
pub(super) use self::trail::TrailEntries;
