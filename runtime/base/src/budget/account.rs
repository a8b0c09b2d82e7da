//! The memory that one stage holds.

use std::cell::Cell;
use std::ops::Deref;
use std::sync::atomic::Ordering::Relaxed;

use super::Budget;
use crate::diagnostic::Result;

/// The budget hears of changes in steps of this size, so that most cost only an addition.
const BATCH_BYTES: usize = 4 << 10;

/// Bytes that count against a budget until this is dropped.
#[derive(Debug)]
pub struct Account {
    budget: Budget,
    bytes: Cell<usize>,
    /// The part of `bytes` that has been added to the budget.
    posted: Cell<usize>,
    is_of_pages: bool,
}

#[doc(hidden)]
impl Budget {
    pub fn account(&self) -> Account {
        Account {
            budget: self.clone(),
            bytes: Cell::new(0),
            posted: Cell::new(0),
            is_of_pages: false,
        }
    }

    /// An account for pages that come straight from the system. They count on top of what a host measures.
    pub fn account_of_pages(&self) -> Account {
        let mut account = self.account();
        account.is_of_pages = true;
        account
    }

    /// An account for memory that is taken already.
    pub fn holding(&self, bytes: usize) -> Result<Account> {
        let account = self.account();
        account.add(bytes);
        account.check().map(|()| account)
    }
}

impl Account {
    /// Counts a unit of work that is about to take and keep this many bytes.
    #[inline]
    pub fn keep(&self, bytes: usize) -> Result<()> {
        self.budget.reserve(bytes)?;
        self.add(bytes);
        Ok(())
    }

    /// Counts bytes that are taken already. The next check finds out whether they pass the limit.
    #[inline]
    pub fn add(&self, bytes: usize) {
        self.set(self.bytes.get().saturating_add(bytes));
    }

    #[inline]
    pub fn release(&self, bytes: usize) {
        self.set(self.bytes.get() - bytes);
    }

    #[inline]
    pub fn set(&self, bytes: usize) {
        self.bytes.set(bytes);
        if bytes.abs_diff(self.posted.get()) >= BATCH_BYTES {
            self.post(bytes);
        }
    }

    pub fn bytes(&self) -> usize {
        self.bytes.get()
    }

    fn post(&self, bytes: usize) {
        let change = bytes.wrapping_sub(self.posted.replace(bytes));
        let held = self.budget.shared.held_bytes.fetch_add(change, Relaxed).wrapping_add(change);
        self.budget.shared.peak_bytes.fetch_max(held, Relaxed);
        if self.is_of_pages {
            self.budget.shared.page_bytes.fetch_add(change, Relaxed);
        }
    }
}

impl Deref for Account {
    type Target = Budget;

    fn deref(&self) -> &Budget {
        &self.budget
    }
}

impl Drop for Account {
    fn drop(&mut self) {
        self.post(0);
    }
}
