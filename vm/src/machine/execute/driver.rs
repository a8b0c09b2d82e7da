//! Sets the machine up, chooses its engine, and sees to limits, collection and progress whenever it pauses.

use lp_base::budget::Progress;

use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Limit, Result};
use lp_bytecode::refusal::Refusal;
use lp_bytecode::types::{Type, TypeId};
use lp_runtime::circuit::Recorder;
use lp_runtime::heap::{Aborted, Heap, Sums, Usage, Weights, Word};
use lp_value::ValueGraph;
use lp_value::answer::Parameters;

use super::dispatch::Exit;
use super::interpreter::Interpreter;
use super::runner::Runner;
use super::stack::{Frame, Stack};
use super::tables::{Calls, Marks, Shares};
use super::{Machine, Paused};
use crate::machine::code::Code;
use crate::machine::translation::Translation;
use crate::machine::{Engine, Run, Statistics};

/// The interpreter's work, in steps, after which a run starts again as native code: about what compiling it costs.
const WORK_BEFORE_COMPILING: u64 = 30_000;
const WORK_PER_INSTRUCTION: u64 = 400;
/// A step that allocates this much counts for two.
const BYTES_PER_WORK: u64 = 32;
/// Compiling pays later by this factor if there are tabled calls, since native code does not speed the table up.
const PATIENCE_WITH_TABLES: u64 = 8;

/// The most that compiling is expected to take for each instruction and listed operand. With less room, a run stays in the interpreter.
const BYTES_PER_COMPILED_PART: usize = 32 << 10;

pub(super) struct Completed<D: Weights> {
    pub(super) machine: Machine<D>,
    pub(super) result: Word,
    ty: TypeId,
    pub(super) statistics: Statistics,
}

pub(in crate::machine) fn run<D: Weights>(
    domain: &dyn Fn() -> Result<D>,
    run: Run,
) -> Result<(ValueGraph, Statistics)> {
    let Completed { mut machine, result, ty, statistics } = complete(domain, run, None)?;
    // SAFETY: by the verifier's check of types, `main` has its type, so its result has this one.
    let value = unsafe {
        let result = machine.heap.keep_only(result).map_err(|Aborted| machine.heap.failure())?;
        machine.heap.export(result, ty, &mut machine.layouts)?
    };
    Ok((value, statistics))
}

/// A program is pure, so one engine can give up at any point and leave the whole run to another.
pub(super) fn complete<D: Weights>(
    domain: &dyn Fn() -> Result<D>,
    run: Run,
    parameters: Option<&Parameters>,
) -> Result<Completed<D>> {
    let (mut engine, mut may_change) = match run.engine {
        Engine::Auto => (Engine::Interpreter, cfg!(native)),
        engine => (engine, false),
    };
    loop {
        let (mut machine, ty) = Machine::load(domain()?, run, parameters)?;
        let ended = match engine {
            Engine::Native => machine.run_natively(run),
            _ => {
                let may_compile =
                    may_change && run.budget.room() >= bytes_to_compile(&machine.code);
                let most_work =
                    if may_compile { work_before_compiling(&machine.code) } else { u64::MAX };
                let mut interpreter = Interpreter::new(&mut machine);
                machine.drive(&mut interpreter, run, most_work)
            }
        };
        match ended {
            Ok(Some((result, statistics))) => {
                return Ok(Completed { machine, result, ty, statistics });
            }
            Ok(None) => engine = Engine::Native,
            Err(error)
                if may_change && engine == Engine::Native && is_lack_of_native_code(&error) =>
            {
                (engine, may_change) = (Engine::Interpreter, false);
            }
            Err(error) => return Err(error),
        }
    }
}

/// Native code reserves a stack, so the system may refuse it memory that the interpreter would get.
fn is_lack_of_native_code(error: &Diagnostic) -> bool {
    matches!(error.kind, DiagnosticKind::NoNativeCode | DiagnosticKind::Limit(Limit::SystemMemory))
}

fn bytes_to_compile(code: &Code) -> usize {
    BYTES_PER_COMPILED_PART.saturating_mul(code.instructions.len() + code.lists.len())
}

fn work_before_compiling(code: &Code) -> u64 {
    let patience = if code.tabled_names.is_empty() { 1 } else { PATIENCE_WITH_TABLES };
    WORK_BEFORE_COMPILING + patience * WORK_PER_INSTRUCTION * code.instructions.len() as u64
}

impl<D: Weights> Machine<D> {
    /// A machine at the start of a run, and the type of its result.
    fn load(domain: D, run: Run, parameters: Option<&Parameters>) -> Result<(Self, TypeId)> {
        let Run { module, arguments, budget, tiny_heap, .. } = run;
        let account = budget.holding(module.types.bytes())?;
        let Translation { code, mut layouts, .. } = run
            .translation
            .unwrap_or(&Default::default())
            .get(module, arguments.len(), &account)?;
        let mut heap = Heap::new(domain, module.domain.clone(), code.built_ins, budget, tiny_heap);

        let mut constants = vec![Word::NONE];
        let one = module.domain.one();
        constants.extend(one.is_none().then_some(Word::NONE));
        for scalar in one.iter().chain(module.constants.values()) {
            constants.push(heap.scalar(scalar).map_err(|Aborted| heap.failure())?);
        }
        let mut ty = module.main_type();
        for (position, argument) in arguments.iter().enumerate() {
            let Type::Function(parameter, result) = layouts.types[ty] else {
                return Err(Diagnostic::error(
                    DiagnosticKind::Argument,
                    "there are more arguments than `main` takes",
                ));
            };
            let number = |node| parameters?.number(position, node);
            // SAFETY: the layouts are this domain's, and a failure ends the run.
            constants.push(unsafe { heap.import(argument, parameter, &number, &mut layouts)? });
            ty = result;
        }
        constants.resize(code.recipes.len(), Word::NONE);

        let stack = Stack::new(constants, code.largest_frame);
        heap.charge(stack.bytes()).map_err(|Aborted| heap.failure())?;
        let paused =
            Paused { op: std::ptr::null(), frame: stack.frame_at(code.recipes.len()), live: 0 };
        let machine = Self {
            heap,
            stack,
            ops: Vec::new(),
            code,
            layouts,
            pending: Vec::new(),
            pending_frame: Frame::NONE,
            outermost_loop: None,
            paused,
            sums: Sums::default(),
            calls: Calls::new(budget),
            shares: Shares::default(),
            marks: Marks::default(),
            keys: Vec::new(),
            culprit: None,
            _account: account,
        };
        Ok((machine, ty))
    }

    #[cfg(native)]
    fn run_natively(&mut self, run: Run) -> Result<Option<(Word, Statistics)>> {
        let mut native = super::native::Native::new(self)?;
        self.drive(&mut native, run, u64::MAX)
    }

    #[cfg(not(native))]
    fn run_natively(&mut self, _: Run) -> Result<Option<(Word, Statistics)>> {
        Err(Diagnostic::error(DiagnosticKind::NoNativeCode, "this build cannot make native code"))
    }

    /// Gives the result, or an error with its place, or `None` once the run has taken over `most_work`.
    fn drive<R: Runner<D>>(
        &mut self,
        runner: &mut R,
        run: Run,
        most_work: u64,
    ) -> Result<Option<(Word, Statistics)>> {
        let steps = self.count_steps(runner, run, most_work).map_err(|error| {
            match runner.site_of_failure(self).and_then(|site| site.place(&run.module.sources)) {
                Some(place) if error.is_failure() => error.at(place),
                _ if error.kind == DiagnosticKind::Limit(Limit::Memory)
                    && let Some(function) = self.calls.innermost(&self.code.tabled_names) =>
                {
                    error
                        .with_note(format!("the recursion of `{function}` had not ended"))
                        .with_hint("if its arguments or outcomes grow without end, give it a bound")
                }
                _ => error,
            }
        })?;
        self.calls = Calls::new(run.budget);
        let Usage { allocated_bytes, peak_bytes, collections } = self.heap.usage();
        let peak_bytes = peak_bytes as u64;
        Ok(steps.map(|steps| {
            (
                runner.result(self),
                Statistics { steps, allocated_bytes, peak_bytes, collections, engine: R::ENGINE },
            )
        }))
    }

    /// Runs to the end, unless that takes too much work.
    fn count_steps<R: Runner<D>>(
        &mut self,
        runner: &mut R,
        run: Run,
        most_work: u64,
    ) -> Result<Option<u64>> {
        let Run { budget, tiny_heap, .. } = run;
        let (mut steps, mut work, mut pauses, tables) = (0, 0, 0_u64, budget.account());
        loop {
            let most_steps = runner.most_steps(self).map_err(|Aborted| self.heap.failure())?;
            let most_steps = if tiny_heap || self.heap.wants_collection() { 1 } else { most_steps };
            let granted = (budget.max_steps() - steps).min(most_steps - 1) + 1;
            self.heap.countdown.grant(granted);
            let exit = runner.resume(self).map_err(|Aborted| self.heap.failure())?;
            let taken = granted - self.heap.countdown.unused_steps();
            steps += taken;
            if most_work != u64::MAX {
                work += taken * runner.work_per_step(self);
            }
            budget.check_steps(steps, "the run")?;
            self.heap.recorder().and_then(Recorder::failure).map_or(Ok(()), Err)?;
            match exit {
                Exit::Halt => return Ok(Some(steps)),
                Exit::Continue => continue,
                Exit::Pause
                    if work + self.heap.usage().allocated_bytes / BYTES_PER_WORK > most_work =>
                {
                    return Ok(None);
                }
                Exit::Pause => {
                    self.check_descent(steps)?;
                    let equations = self.heap.equations.as_ref().map_or(0, |it| it.bytes());
                    tables.set(
                        self.sums.bytes()
                            + self.calls.bytes()
                            + self.shares.bytes()
                            + self.marks.bytes()
                            + equations,
                    );
                    runner.make_room(self, tiny_heap).map_err(|Aborted| self.heap.failure())?;
                    budget.check()?;
                }
            }
            pauses += 1;
            if pauses.is_multiple_of(R::PAUSES_PER_REPORT) {
                budget.report(Progress { steps, iteration: runner.iteration(self) });
            }
        }
    }

    fn check_descent(&mut self, steps: u64) -> Result<()> {
        match self
            .calls
            .is_descending_endlessly(steps)
            .then(|| self.calls.innermost(&self.code.tabled_names))
        {
            Some(Some(function)) => {
                Err(Refusal::NoneReturns.explain(function, self.heap.scalars()))
            }
            _ => Ok(()),
        }
    }
}
