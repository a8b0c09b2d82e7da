//! Counts the steps of an evaluation, so that it can be stopped.

use std::cell::Cell;

use lp_runtime::budget::Budget;
use lp_runtime::diagnostic::{Diagnostic, Result};

/// Stops work when its steps are spent, when memory runs short, or on Ctrl-C.
pub struct Meter {
    limit: u64,
    spent: Cell<u64>,
    budget: Budget,
}

impl Meter {
    pub fn new(limit: u64) -> Self {
        Self { limit, spent: Cell::new(0), budget: Budget::default() }
    }

    pub fn unlimited() -> Self {
        Self::new(u64::MAX)
    }

    pub fn spent(&self) -> u64 {
        self.spent.get()
    }

    pub fn step(&self) -> Result<()> {
        self.spend(1, 0)
    }

    /// Accounts for work before it is done, with the bytes that it takes at once.
    pub fn spend(&self, steps: usize, bytes: usize) -> Result<()> {
        self.spent.set(self.spent().saturating_add(steps as u64));
        if self.spent() > self.limit {
            return Err(Diagnostic::limit(format!("it takes more than {} steps", self.limit)));
        }
        self.budget.reserve(bytes)
    }
}
