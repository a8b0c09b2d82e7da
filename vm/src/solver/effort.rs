//! The bound on the work of solving one group of calls.

use lp_base::budget::Budget;
use lp_base::diagnostic::Diagnostic;
use lp_bytecode::refusal::{CallLimits, Refusal};

/// Work is counted in the multiplications of a dense loop over doubles. An operation on scalars takes as long as so many.
pub(super) const WORK_PER_SCALAR: u64 = 200;

pub(super) enum Stop {
    Refusal(Refusal),
    Failure(Diagnostic),
    /// The numbers that are being used cannot hold some weight.
    OutOfRange,
}

/// The work that is left for one group.
pub(super) struct Effort<'a> {
    pub(super) budget: &'a Budget,
    pub(super) left: u64,
    /// The work since the budget was last asked.
    unchecked: u64,
}

impl<'a> Effort<'a> {
    const WORK_PER_CHECK: u64 = 1 << 20;

    pub(super) fn new(budget: &'a Budget) -> Self {
        Self {
            budget,
            left: CallLimits::of(budget).work.saturating_mul(WORK_PER_SCALAR),
            unchecked: 0,
        }
    }

    #[inline]
    pub(super) fn spend(&mut self, work: u64) -> Result<(), Stop> {
        self.left = self.left.checked_sub(work).ok_or(Refusal::TooMuchWork)?;
        self.unchecked += work;
        if self.unchecked > Self::WORK_PER_CHECK {
            self.unchecked = 0;
            self.budget.check()?;
        }
        Ok(())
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
