//! Chooses between the engines, so that the choice is never much worse than the interpreter alone.
//!
//! A run is interpreted until it has cost more than compiling would, and then starts again as native code. If native
//! code cannot be had, or takes memory that the run needs, the run goes back to the interpreter.

use lp_base::diagnostic::Result;

use super::driver::Job;
use super::runner::Statistics;

/// In the interpreter's steps: about what it costs to set the compiler up, and to start code that has been kept.
const WORK_BEFORE_COMPILING: u64 = 30_000;
const WORK_BEFORE_REUSING: u64 = 3_000;

/// The same, for each unit of [`lp_jit::cost`].
const WORK_PER_COST: u64 = 400;

/// Compiling pays later by this factor if there are tabled calls, since native code does not speed the table up.
const PATIENCE_WITH_TABLES: u64 = 8;

impl<T> Job<'_, T> {
    pub(super) fn run_on_the_better_engine(&self) -> Result<(T, Statistics)> {
        if let Some(done) = self.interpret(self.work_before_native_code())? {
            return Ok(done);
        }
        self.run_natively().or_else(|failure| match failure.is_the_engines {
            true => self.interpret_to_the_end(),
            false => Err(failure.error),
        })
    }

    /// `None` if there is no room to compile.
    fn work_before_native_code(&self) -> Option<u64> {
        let code = &self.translation.code;
        let cost = lp_jit::cost(code);
        if self.invocation.budget.room() < cost.bytes {
            return None;
        } else if self.translation.has_idle_native_code() {
            return Some(WORK_BEFORE_REUSING);
        }
        let patience = if code.tabled_names.is_empty() { 1 } else { PATIENCE_WITH_TABLES };
        Some(WORK_BEFORE_COMPILING + patience * WORK_PER_COST * cost.time)
    }
}
