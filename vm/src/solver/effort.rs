//! The bound on the work of solving one group of calls.

use lp_base::budget::Budget;
use lp_base::diagnostic::{Diagnostic, Result};
use lp_bytecode::refusal::{CallLimits, Refusal};

pub(super) enum Stop {
    Refusal(Refusal),
    Failure(Diagnostic),
}

/// The work that is left for one group.
pub(super) struct Effort<'a> {
    pub(super) budget: &'a Budget,
    pub(super) left: u64,
}

impl<'a> Effort<'a> {
    pub(super) fn new(budget: &'a Budget) -> Self {
        Self { budget, left: CallLimits::of(budget).work }
    }

    pub(super) fn spend(&mut self, work: usize) -> Result<(), Stop> {
        self.left = self.left.checked_sub(work as u64).ok_or(Refusal::TooMuchWork)?;
        Ok(self.budget.reserve(work)?)
    }
}

impl From<Refusal> for Stop {
    fn from(refusal: Refusal) -> Self {
        Self::Refusal(refusal)
    }
}

impl From<Diagnostic> for Stop {
    fn from(error: Diagnostic) -> Self {
        Self::Failure(error)
    }
}
