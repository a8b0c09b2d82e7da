//! Sets the machine up, and sees to limits, collection and progress whenever it pauses.

use std::slice;

use lp_runtime::budget::{Budget, Progress};
use lp_runtime::bytecode::Site;
use lp_runtime::circuit::Recorder;
use lp_runtime::diagnostic::{Diagnostic, DiagnosticKind, Limit, Result};
use lp_runtime::fixpoint::Refusal;
use lp_runtime::heap::{Aborted, Heap, Layouts, Sums, Usage, Weights, Word};
use lp_runtime::question::Parameters;
use lp_runtime::types::{Type, TypeId};
use lp_runtime::value::ValueGraph;

use super::cases::Pending;
use super::dispatch::{Exit, resume};
use super::link::link;
use super::liveness::Resumption;
use super::roots::MachineRoots;
use super::stack::{Frame, Stack};
use super::tables::{Calls, Marks, Shares};
use super::{Machine, Paused};
use crate::machine::code::{Address, Operation};
use crate::machine::translate::translate;
use crate::machine::{Run, Statistics};

const STEPS_PER_PAUSE: u64 = 1 << 10;
const PAUSES_PER_REPORT: u64 = 64;

pub(in crate::machine) fn run<D: Weights>(domain: D, run: Run) -> Result<(ValueGraph, Statistics)> {
    let (mut machine, ty) = Machine::load(domain, run, None)?;
    let (result, statistics) = machine.complete(run)?;
    // SAFETY: by the verifier's check of types, `main` has its type, so its result has this one.
    let value = unsafe {
        let result = machine.heap.keep_only(result).map_err(|Aborted| machine.heap.failure())?;
        machine.heap.export(result, ty, &mut machine.layouts)?
    };
    Ok((value, statistics))
}

impl<D: Weights> Machine<D> {
    /// A machine at the start of a run, and the type of its result.
    pub(super) fn load(
        domain: D,
        run: Run,
        parameters: Option<&Parameters>,
    ) -> Result<(Self, TypeId)> {
        let Run { module, arguments, budget, tiny_heap } = run;
        let account = budget.holding(module.types.bytes())?;
        let mut layouts = Layouts::new(module.types.clone());
        let code = translate(module, arguments.len(), &mut layouts, &account)?;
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
        let ops = link(&code);
        let frame = stack.frame_at(code.recipes.len());
        let paused = Paused { op: ops.as_ptr().wrapping_add(code.start.index()), frame, live: 0 };
        let machine = Self {
            heap,
            stack,
            ops,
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

    /// Gives the result, or an error with its place.
    pub(super) fn complete(&mut self, run: Run) -> Result<(Word, Statistics)> {
        let (result, steps) = self.drive(run.budget, run.tiny_heap).map_err(|error| match self
            .site_of_failure()
            .and_then(|site| site.place(&run.module.sources))
        {
            Some(place) if error.is_failure() => error.at(place),
            _ if error.kind == DiagnosticKind::Limit(Limit::Memory)
                && let Some(function) = self.calls.innermost(&self.code.tabled_names) =>
            {
                error
                    .with_note(format!("the recursion of `{function}` had not ended"))
                    .with_hint("if its arguments or outcomes grow without end, give it a bound")
            }
            _ => error,
        })?;
        self.calls = Calls::new(run.budget);
        let Usage { allocated_bytes, peak_bytes, collections } = self.heap.usage();
        Ok((
            result,
            Statistics { steps, allocated_bytes, peak_bytes: peak_bytes as u64, collections },
        ))
    }

    /// Runs to the end, and gives the result and the number of steps.
    fn drive(&mut self, budget: &Budget, tiny_heap: bool) -> Result<(Word, u64)> {
        let steps_per_pause = if tiny_heap { 1 } else { STEPS_PER_PAUSE };
        let (mut steps, mut pauses, tables) = (0, 0_u64, budget.account());
        loop {
            let granted = (budget.max_steps() - steps).min(steps_per_pause - 1) + 1;
            self.heap.countdown.grant(granted);
            let exit = self.run_until_pause().map_err(|Aborted| self.heap.failure())?;
            steps += granted - self.heap.countdown.unused_steps();
            budget.check_steps(steps, "the run")?;
            self.heap.recorder().and_then(Recorder::failure).map_or(Ok(()), Err)?;
            if let Exit::Halt = exit {
                return Ok((self.result(), steps));
            }
            if self.calls.is_descending_endlessly(steps)
                && let Some(function) = self.calls.innermost(&self.code.tabled_names)
            {
                return Err(Refusal::NoneReturns.explain(function, self.heap.scalars()));
            }
            let equations = self.heap.equations.as_ref().map_or(0, |it| it.bytes());
            tables.set(
                self.sums.bytes()
                    + self.calls.bytes()
                    + self.shares.bytes()
                    + self.marks.bytes()
                    + equations,
            );
            self.make_room(tiny_heap).map_err(|Aborted| self.heap.failure())?;
            budget.check()?;
            pauses += 1;
            if pauses.is_multiple_of(PAUSES_PER_REPORT) {
                budget.report(Progress { steps, iteration: self.iteration() });
            }
        }
    }

    fn run_until_pause(&mut self) -> Result<Exit, Aborted> {
        loop {
            // SAFETY: the code is translated from a verified module, and `paused` is its start or
            // where it left off.
            match unsafe { resume(self)? } {
                Exit::Continue => {}
                exit => return Ok(exit),
            }
        }
    }

    /// The code of `std` has no sites, so a failure there belongs to the nearest caller that has.
    fn site_of_failure(&self) -> Option<Site> {
        let (mut op, mut frame) = self.culprit?;
        loop {
            let site = *self.code.sites.get(self.index_of(op))?;
            if site.is_some() || self.stack.position(frame) == self.code.recipes.len() {
                return site;
            }
            // SAFETY: every frame but the outermost has a link to the instruction that called it.
            unsafe {
                op = std::ptr::with_exposed_provenance(frame.link().read().number() as usize);
                frame = frame.caller((*op).to);
            }
        }
    }

    fn result(&self) -> Word {
        // SAFETY: the machine stopped at this instruction, in this frame.
        unsafe {
            match (*self.paused.op).operation {
                Operation::Halt { result } => self.read(self.paused.frame, result),
                _ => unreachable!("control never reaches an entry"),
            }
        }
    }

    /// Collects and grows the stack, as far as either is due.
    fn make_room(&mut self, tiny_heap: bool) -> Result<(), Aborted> {
        let Paused { frame, live, .. } = self.paused;
        let position = self.stack.position(frame);
        let used = position + live as usize;
        if self.heap.wants_collection() {
            self.collect(tiny_heap)?;
        }
        if frame > self.stack.limit {
            let positions: Vec<_> =
                self.pending.iter().map(|p| self.stack.position(p.frame)).collect();
            let more = self.stack.growth(self.heap.room());
            self.heap.charge(more * size_of::<Word>())?;
            // SAFETY: the stack is initialised up to the live registers.
            unsafe { self.stack.grow(used, more)? };
            self.paused.frame = self.stack.frame_at(position);
            for (pending, position) in self.pending.iter_mut().zip(positions) {
                pending.frame = self.stack.frame_at(position);
                self.pending_frame = pending.frame;
            }
        }
        Ok(())
    }

    fn collect(&mut self, tiny_heap: bool) -> Result<(), Aborted> {
        let Paused { op, frame, live } = self.paused;
        let position = self.stack.position(frame);
        let innermost = (position, Resumption { at: Address::of(self.index_of(op)), live });
        // SAFETY: the stack up to the live registers and the pending cases hold every word that will
        // be read again, and nothing that is uninitialised or stale. A case's table is in the code.
        unsafe {
            let unfinished =
                |it: &Pending| Some((self.stack.position(it.frame), &*it.unfinished_table()?));
            let mut roots = MachineRoots {
                stack: slice::from_raw_parts_mut(
                    self.stack.frame_at(0).register(0),
                    position + live as usize,
                ),
                unfinished: self.pending.iter().filter_map(unfinished).collect(),
                held: self.pending.iter_mut().flat_map(Pending::roots).map(|root| *root).collect(),
                sums: &mut self.sums,
                calls: &mut self.calls,
                shares: &mut self.shares,
                marks: &mut self.marks,
                innermost,
                ops: &self.ops,
                code: &self.code,
                always_forgets: tiny_heap,
            };
            self.heap.collect(&mut roots)?;
            let held = self.pending.iter_mut().flat_map(Pending::roots);
            held.zip(roots.held).for_each(|(root, moved)| *root = moved);
        }
        self.calls.age();
        self.shares.age();
        self.marks.age();
        Ok(())
    }

    fn iteration(&self) -> Option<(u64, u64)> {
        let (position, count) = self.outermost_loop?;
        // SAFETY: a running loop keeps its counter at this position.
        Some((unsafe { self.stack.frame_at(position).register(0).read() }.number(), count))
    }
}
