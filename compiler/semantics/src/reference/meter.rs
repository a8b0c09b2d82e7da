//! Counts the steps and the memory of an evaluation, so that it can be stopped.

use std::cell::Cell;
use std::rc::Rc;

use lp_base::budget::{Account, Budget, StackRoom, steps_text};
use lp_base::diagnostic::{Diagnostic, Limit, Result};

use super::shared::Pool;

/// Stops work when its steps are spent, or when its budget says so.
pub struct Meter {
    max_steps: u64,
    limit: Limit,
    spent: Cell<u64>,
    /// Counts the memory of the elements.
    pub(super) pool: Rc<Pool>,
    /// Counts the memory that the domain's scalars share.
    pub(super) scalars: Account,
}

impl Meter {
    /// A meter with the budget's limit on steps.
    pub fn of(budget: &Budget) -> Self {
        Self { limit: Limit::Steps, ..Self::for_stage(budget.max_steps(), budget) }
    }

    /// For a stage of a comparison, which has steps of its own.
    pub fn for_stage(max_steps: u64, budget: &Budget) -> Self {
        let pool = Rc::new(Pool::new(budget));
        let scalars = budget.account();
        Self { max_steps, limit: Limit::ComparisonSteps, spent: Cell::new(0), pool, scalars }
    }

    pub fn budget(&self) -> &Budget {
        &self.scalars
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
        if self.spent() > self.max_steps {
            return Err(Diagnostic::limit(
                self.limit,
                format!("it takes more than {}", steps_text(self.max_steps)),
            ));
        }
        self.budget().reserve(bytes)
    }

    pub fn deeper(&self) -> Result<StackRoom> {
        self.budget().deeper()
    }
}
