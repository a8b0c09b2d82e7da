//! Recursion to a depth that the user controls.

use super::Budget;
use super::account::Account;
use crate::diagnostic::Result;

/// The most native stack that one level of a recursion may use, in a debug build too.
const RED_ZONE: usize = 128 << 10;
const SEGMENT_BYTES: usize = 2 << 20;
/// A segment lies between guard pages.
const GUARD_BYTES: usize = 256 << 10;

/// Permission to recurse one level: on the present stack, or on a new segment that the budget is charged for.
#[must_use]
pub struct StackRoom(Option<Box<Account>>);

#[doc(hidden)]
impl Budget {
    /// Use as `budget.deeper()?.run(|| …)` around each level of a recursion.
    #[inline]
    pub fn deeper(&self) -> Result<StackRoom> {
        match stacker::remaining_stack() {
            Some(RED_ZONE..) => Ok(StackRoom(None)),
            _ => self.new_segment(),
        }
    }

    #[cold]
    fn new_segment(&self) -> Result<StackRoom> {
        let account = self.account();
        account.keep(SEGMENT_BYTES + GUARD_BYTES)?;
        account.release(GUARD_BYTES);
        Ok(StackRoom(Some(Box::new(account))))
    }
}

impl StackRoom {
    #[inline]
    pub fn run<R>(self, level: impl FnOnce() -> R) -> R {
        match self.0 {
            None => level(),
            Some(_account) => stacker::grow(SEGMENT_BYTES, level),
        }
    }
}
