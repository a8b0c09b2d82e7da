//! Sets a machine up, and sees to limits, collection and progress whenever its engine pauses.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use lp_base::budget::{Budget, Progress};
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Limit, Result};
use lp_bytecode::primitive::Primitive;
use lp_bytecode::question::Question;
use lp_bytecode::refusal::Refusal;
use lp_bytecode::types::{Type, TypeId};
use lp_runtime::heap::Usage;
use lp_runtime::{Aborted, RunDomain, Sums, Tape, Value, needs_tracking};
use lp_value::ValueGraph;
use lp_value::answer::{Answer, Parameters};

use super::answer::read_answer;
use super::arena::Arena;
use super::executable::{Executable, Translation};
use super::interpreter::Interpreter;
use super::observer::Observer;
use super::position::position;
use super::runner::{Engine, Runner, Statistics};
use super::stack::Stack;
use super::state::{Control, Exit, Machine};
use super::tables::{Calls, SharedResults, TrailEntries};
use crate::tape::Recorder;

/// A report of progress looks no deeper than this, so that it costs a deep recursion nothing.
const MAX_REPORTED_FRAMES: usize = 256;

/// One application of `main`.
#[derive(Clone, Copy)]
pub struct Invocation<'a> {
    pub module: &'a Executable,
    pub arguments: &'a [ValueGraph],
    pub budget: &'a Budget,
    pub engine: Engine,
    /// Collect at every chance. For tests.
    pub tiny_heap: bool,
    /// Watches the run, which is then interpreted.
    pub observer: Option<&'a Rc<RefCell<Observer>>>,
}

/// An invocation, with what every attempt at it needs. A program is pure, so one engine can give up at any point and
/// leave the whole run to another.
pub(super) struct Job<'a, T> {
    pub(super) invocation: Invocation<'a>,
    pub(super) translation: &'a Translation,
    /// Whether numbers may carry error bounds, or stand for calls that are still being solved.
    tracks: bool,
    question: Option<Question>,
    /// The weights that a gradient is taken by.
    parameters: Option<&'a Parameters<'a>>,
    /// Reads what is wanted off a machine that has halted, given its recorder if it has one.
    read: &'a dyn Fn(&mut Arena, Option<&Recorder>) -> Result<T>,
}

impl<'a> Invocation<'a> {
    /// With no arguments.
    pub fn new(module: &'a Executable, engine: Engine, budget: &'a Budget) -> Self {
        Self { module, arguments: &[], budget, engine, tiny_heap: false, observer: None }
    }

    /// The value, whatever the module asks.
    pub fn value(self) -> Result<(ValueGraph, Statistics)> {
        let ty = self.result_type()?;
        self.complete(None, None, &|arena, _| arena.export_result(ty)).map(with_error_bound)
    }

    pub fn answer(self, question: Question) -> Result<(Answer, Statistics)> {
        let module = self.module;
        let outcome = question.outcome(self.result_type()?, &module.types)?;
        question.check_domain(&module.domain)?;
        let parameters = (!question.has_trails())
            .then(|| Parameters::of(self.arguments, &module.types, &module.domain));
        self.complete(Some(question), parameters.as_ref(), &|arena, recorder| {
            let recorder = recorder.expect("a question is recorded");
            let arguments = (self.arguments.len(), parameters.as_ref());
            arena.enter(|machine| {
                let answer = read_answer(machine, recorder, module, outcome, arguments)?;
                Ok((
                    answer,
                    machine.heap.relative_error(machine.result).max(machine.heap.exported_error),
                ))
            })
        })
        .map(with_error_bound)
    }

    /// The type of each argument, and then of the result.
    fn types(self) -> Result<Vec<TypeId>> {
        let mut types = vec![self.module.main_type()];
        for position in 0..self.arguments.len() {
            let Type::Function(parameter, result) = self.module.types[types[position]] else {
                let message = "there are more arguments than `main` takes";
                return Err(Diagnostic::error(DiagnosticKind::Argument, message));
            };
            types[position] = parameter;
            types.push(result);
        }
        Ok(types)
    }

    fn result_type(self) -> Result<TypeId> {
        Ok(self.types()?[self.arguments.len()])
    }

    pub(super) fn complete<T>(
        self,
        question: Option<Question>,
        parameters: Option<&Parameters>,
        read: &dyn Fn(&mut Arena, Option<&Recorder>) -> Result<T>,
    ) -> Result<(T, Statistics)> {
        let account = self.budget.holding(self.module.types.bytes())?;
        let translation = &self.module.translation(self.arguments.len(), &account)?;
        let job = Job { invocation: self, translation, tracks: false, question, parameters, read };
        self.budget.reset_peak();
        let (result, statistics) = match job.run() {
            Err(failure) if needs_tracking(&failure) => Job { tracks: true, ..job }.run(),
            ended => ended,
        }?;
        let peak_bytes = statistics.peak_bytes.max(self.budget.peak_bytes() as u64);
        Ok((result, Statistics { peak_bytes, ..statistics }))
    }
}

fn with_error_bound<T>(
    ((result, error_bound), statistics): ((T, f32), Statistics),
) -> (T, Statistics) {
    (result, Statistics { error_bound, ..statistics })
}

impl<T> Job<'_, T> {
    fn run(&self) -> Result<(T, Statistics)> {
        match self.invocation.engine {
            _ if self.invocation.observer.is_some() => self.interpret_to_the_end(),
            #[cfg(native)]
            Engine::Auto => self.run_on_the_better_engine(),
            #[cfg(native)]
            Engine::Native => self.run_natively().map_err(|failure| failure.error),
            #[cfg(not(native))]
            Engine::Native => Err(super::runner::no_native_code()),
            _ => self.interpret_to_the_end(),
        }
    }

    pub(super) fn interpret_to_the_end(&self) -> Result<(T, Statistics)> {
        Ok(self.interpret(None)?.expect("it has no reason to give up"))
    }

    /// Gives `None` once the run has taken more than `max_work`.
    pub(super) fn interpret(&self, max_work: Option<u64>) -> Result<Option<(T, Statistics)>> {
        let mut arena = Arena::default();
        let recorder = self.load(&mut arena)?;
        let mut interpreter =
            arena.enter(|machine| Interpreter::new(machine, max_work, self.invocation.observer));
        let Some(statistics) = drive(&mut arena, &mut interpreter, self.invocation)? else {
            return Ok(None);
        };
        Ok(Some((self.read(&mut arena, recorder)?, statistics)))
    }

    pub(super) fn read(&self, arena: &mut Arena, recorder: Option<Rc<Recorder>>) -> Result<T> {
        (self.read)(arena, recorder.as_deref())
    }

    /// Puts a machine at the start of the run in the arena, and gives the recorder of its question.
    pub(super) fn load(&self, arena: &mut Arena) -> Result<Option<Rc<Recorder>>> {
        let Invocation { module, budget, .. } = self.invocation;
        let recorder =
            self.question.map(|question| Rc::new(Recorder::new(question, &module.domain, budget)));
        let tape = recorder.clone().map(|recorder| recorder as Rc<dyn Tape>);
        let domain = RunDomain::new(&module.domain, tape, self.tracks);
        load(
            arena,
            self.invocation,
            self.translation,
            (domain, recorder.clone()),
            self.parameters,
        )?;
        let reads_limits = !self.translation.code.tabled.is_empty()
            && module.domain.rounds_sums()
            && module.uses(Primitive::reads_weights);
        arena.enter(|machine| machine.calls.reads_limits = reads_limits);
        Ok(recorder)
    }
}

pub(super) fn load(
    arena: &mut Arena,
    invocation: Invocation,
    Translation { code, layouts, .. }: &Translation,
    (domain, recorder): (RunDomain, Option<Rc<Recorder>>),
    parameters: Option<&Parameters>,
) -> Result<()> {
    let Invocation { module, arguments, budget, tiny_heap, .. } = invocation;
    let rounds_derivatives = module.domain.rounds_sums()
        && recorder.as_ref().is_some_and(|recorder| recorder.question().differentiates());
    arena.load((domain, code.built_ins), budget, tiny_heap, |heap, memory| Machine {
        heap,
        stack: Stack::new(memory, code.recipes.len(), code.largest_frame),
        code: Arc::clone(code),
        layouts: layouts.clone(),
        control: Control::default(),
        #[cfg(native)]
        link: super::state::Link::default(),
        sums: Sums::default(),
        calls: Calls::new(budget, recorder),
        shared: SharedResults::new(code.sharing_count, rounds_derivatives),
        trail: TrailEntries::default(),
        key: Vec::new(),
        result: Value::NONE,
        has_tiny_heap: tiny_heap,
    });
    arena.try_enter(|Machine { heap, stack, .. }| {
        heap.charge(stack.bytes())?;
        let one = module.domain.one();
        let scalars = [one.as_ref()].into_iter().chain(module.constants.values().map(Some));
        // The constants start with `Operand::ABSENT`, and then `Operand::NEUTRAL` and the module's scalars.
        for (constant, scalar) in stack.constants()[1..].iter_mut().zip(scalars) {
            *constant = scalar.map_or(Ok(Value::NONE), |scalar| heap.scalar(scalar))?;
        }
        Ok(())
    })?;
    let types = invocation.types()?;
    arena.enter(|Machine { heap, stack, layouts, .. }| {
        for (position, argument) in arguments.iter().enumerate() {
            let number = |node| parameters?.number(position, node);
            stack.constants()[code.arguments.start + position] =
                heap.import(argument, types[position], &number, layouts)?;
        }
        Ok(())
    })
}

/// Runs until the machine halts, and gives what that cost; or `None` if the engine gives up. An error has its place.
pub(super) fn drive(
    arena: &mut Arena,
    runner: &mut dyn Runner,
    invocation: Invocation,
) -> Result<Option<Statistics>> {
    let steps = count_steps(arena, runner, invocation);
    arena.enter(|machine| {
        let steps = steps.map_err(|error| explain(error, machine, runner, invocation.module))?;
        // The tables of calls can be large, and the result needs room to be copied.
        machine.calls = Calls::new(invocation.budget, None);
        machine.shared = SharedResults::new(0, false);
        let Usage { allocated_bytes, peak_bytes, collections } = machine.heap.usage();
        let (peak_bytes, engine) = (peak_bytes as u64, runner.engine());
        Ok(steps.map(|steps| Statistics {
            steps,
            allocated_bytes,
            peak_bytes,
            collections,
            engine,
            compiled_bytes: 0,
            error_bound: 0.0,
        }))
    })
}

fn explain(
    error: Diagnostic,
    machine: &mut Machine,
    runner: &dyn Runner,
    module: &Executable,
) -> Diagnostic {
    if error.is_failure()
        && let Some(place) =
            runner.site_of_failure(machine).and_then(|site| site.place(&module.sources))
    {
        return error.at(place);
    }
    let is_stopped = error.is_limit() || error.kind == DiagnosticKind::Cancelled;
    let error = match is_stopped.then(|| position(machine, runner, &module.sources, usize::MAX)) {
        Some(Some(position)) => position.explain(error),
        _ => error,
    };
    match machine.calls.innermost(&machine.code.tabled) {
        Some(function) if error.kind == DiagnosticKind::Limit(Limit::Memory) => error
            .with_note(format!("the recursion of `{function}` had not ended"))
            .with_hint("if its arguments or outcomes grow without end, give it a bound"),
        _ => error,
    }
}

fn count_steps(
    arena: &mut Arena,
    runner: &mut dyn Runner,
    invocation: Invocation,
) -> Result<Option<u64>> {
    let Invocation { module, budget, .. } = invocation;
    let tables = budget.account();
    let mut steps = 0;
    for pause in 1_u64.. {
        let (exit, taken) =
            arena.try_enter(|machine| resume(machine, runner, budget.max_steps() - steps))?;
        steps += taken;
        budget.check_steps(steps, "the run")?;
        arena.enter(|machine| machine.heap.tape().and_then(Tape::failure)).map_or(Ok(()), Err)?;
        match exit {
            Exit::Halt => break,
            Exit::Continue => continue,
            Exit::Pause if arena.enter(|machine| runner.gives_up(machine, taken)) => {
                return Ok(None);
            }
            Exit::Pause => {}
        }
        arena.enter(|machine| {
            tables.set(machine.table_bytes());
            machine.check_descent(steps)
        })?;
        // SAFETY: this is a pause, and a failure ends the run.
        #[allow(unsafe_code)]
        let room = unsafe { runner.make_room(arena) };
        room.map_err(|Aborted| arena.enter(|machine| machine.heap.failure()))?;
        budget.check()?;
        if pause.is_multiple_of(runner.pauses_per_report()) {
            arena.enter(|machine| {
                let progress = Progress { steps, iteration: runner.iteration(machine) };
                budget.report(progress, || {
                    position(machine, runner, &module.sources, MAX_REPORTED_FRAMES)
                });
            });
        }
    }
    tables.set(arena.enter(|machine| machine.table_bytes()));
    Ok(Some(steps))
}

/// Lets the engine take one step more than are left, at most. Gives why it stopped, and the steps that it took.
fn resume(
    machine: &mut Machine,
    runner: &mut dyn Runner,
    steps_left: u64,
) -> Result<(Exit, u64), Aborted> {
    let max_steps = runner.max_steps(machine)?;
    let max_steps =
        if machine.has_tiny_heap || machine.heap.wants_collection() { 1 } else { max_steps };
    let granted = steps_left.min(max_steps - 1) + 1;
    machine.heap.countdown.grant(granted);
    let exit = runner.resume(machine)?;
    Ok((exit, granted - machine.heap.countdown.unused_steps()))
}

impl Machine<'_> {
    /// What the run holds outside the heap, and the heap has not counted.
    fn table_bytes(&self) -> usize {
        let equations = self.heap.equations.as_ref().map_or(0, |equations| equations.bytes());
        self.sums.bytes()
            + self.calls.bytes()
            + self.shared.bytes()
            + self.trail.bytes()
            + equations
    }

    fn check_descent(&mut self, steps: u64) -> Result<()> {
        if self.calls.is_descending_endlessly(steps)
            && let Some(function) = self.calls.innermost(&self.code.tabled)
        {
            return Err(Refusal::NoneReturns.explain(function, self.heap.scalars()));
        }
        Ok(())
    }
}
