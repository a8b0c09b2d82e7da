//! Chooses between the engines, so that the choice is never much worse than the interpreter alone.
//!
//! A run is interpreted until it has cost more than compiling would, and then starts again as native code. If native
//! code cannot be had, or takes memory that the run needs, the run goes back to the interpreter.

use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Limit, Result};

use super::driver::{Job, drive};
use super::native::{Native, NativeCode};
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

/// A run that passes its limit on memory might fit in the interpreter, if native code took one part in so many of it.
const SIGNIFICANT_OVERHEAD: usize = 16;

pub(super) struct Failure {
    pub(super) error: Diagnostic,
    /// Whether the interpreter might have done better.
    pub(super) interpreter_might_succeed: bool,
}

impl<T> Job<'_, T> {
    pub(super) fn run_natively(&self) -> Result<(T, Statistics), Failure> {
        let mut code = self.translation.take_native_code();
        let mut overhead_bytes = 0;
        let ended = self.run_with(&mut code, &mut overhead_bytes);
        self.translation.keep_native_code(code);
        ended.map_err(|error| Failure {
            interpreter_might_succeed: match error.kind {
                // Native code reserves a stack, so the system may refuse it memory that the interpreter would get.
                DiagnosticKind::NoNativeCode | DiagnosticKind::Limit(Limit::SystemMemory) => true,
                DiagnosticKind::Limit(Limit::Memory) => {
                    overhead_bytes >= self.invocation.budget.max_memory() / SIGNIFICANT_OVERHEAD
                }
                _ => false,
            },
            error,
        })
    }

    /// Also tells the memory that native code wanted, beyond what the interpreter would have.
    fn run_with(
        &self,
        code: &mut NativeCode,
        overhead_bytes: &mut usize,
    ) -> Result<(T, Statistics)> {
        let recorder = self.load(&mut code.arena)?;
        let (arena, compiled) = code.for_loaded_machine()?;
        let bytes_before = compiled.bytes();
        *overhead_bytes = bytes_before;
        let mut native = arena.enter(|machine| Native::new(machine, compiled))?;
        let ended = drive(arena, &mut native, self.invocation);
        *overhead_bytes = native.overhead_bytes();
        drop(native);
        let statistics = ended?.expect("native code does not give up");
        let compiled_bytes = (compiled.bytes() - bytes_before) as u64;
        Ok((self.read(arena, recorder)?, Statistics { compiled_bytes, ..statistics }))
    }

    pub(super) fn run_on_the_better_engine(&self) -> Result<(T, Statistics)> {
        if let Some(done) = self.interpret(self.work_before_native_code())? {
            return Ok(done);
        }
        self.run_natively().or_else(|failure| match failure.interpreter_might_succeed {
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
        let patience = if code.tabled.is_empty() { 1 } else { PATIENCE_WITH_TABLES };
        let hopeful = patience * WORK_PER_INSTRUCTION * code.instructions.len() as u64;
        let prudent =
            WORK_PER_MICROSECOND * cost.microseconds.saturating_sub(MAX_RISKED_MICROSECONDS);
        Some(WORK_BEFORE_COMPILING + hopeful.max(prudent))
    }
}
