//! Chooses between the engines, so that the choice is never much worse than the interpreter alone.
//!
//! A run is interpreted until it has cost more than compiling would, and then starts again as native code. If native
//! code cannot be had, or takes memory that the run needs, the run goes back to the interpreter.

use lp_base::diagnostic::Result;

use super::driver::Job;
use super::runner::Statistics;

/// Work is counted in plain steps of the interpreter, which takes about so many in a microsecond.
const WORK_PER_MICROSECOND: u64 = 40;

/// The least work before native code is made, and before native code that has been kept is started.
const WORK_BEFORE_COMPILING: u64 = 30_000;
const WORK_BEFORE_REUSING: u64 = 3_000;

/// A small program is compiled after this much more for each instruction. That is sooner than it pays, in the hope of a long run.
const WORK_PER_INSTRUCTION: u64 = 400;

/// The most that this hope may lose. Beyond it, a run must have cost what compiling will.
const MAX_RISKED_MICROSECONDS: u64 = 20_000;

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
        let cost = self.translation.compile_cost;
        if self.invocation.budget.room() < cost.bytes {
            return None;
        } else if self.translation.has_idle_native_code() {
            return Some(WORK_BEFORE_REUSING);
        }
        let patience = if code.tabled_names.is_empty() { 1 } else { PATIENCE_WITH_TABLES };
        let hopeful = patience * WORK_PER_INSTRUCTION * code.instructions.len() as u64;
        let prudent =
            WORK_PER_MICROSECOND * cost.microseconds.saturating_sub(MAX_RISKED_MICROSECONDS);
        Some(WORK_BEFORE_COMPILING + hopeful.max(prudent))
    }
}
