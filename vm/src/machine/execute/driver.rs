//! Sets the machine up, and sees to limits, collection and progress whenever it pauses.

use std::slice;
use std::time::{Duration, Instant};

use lp_runtime::budget::Budget;
use lp_runtime::diagnostic::{Diagnostic, Result};
use lp_runtime::heap::{Exhausted, Heap, Layouts, Word};
use lp_runtime::scalar::Arithmetic;
use lp_runtime::types::Type;

use super::cases::Pending;
use super::dispatch::{Exit, link, resume};
use super::stack::{Frame, Stack};
use super::{Machine, Paused};
use crate::machine::code::Operation;
use crate::machine::translate::translate;
use crate::machine::{Outcome, Progress, Run, Settings, Statistics};

/// Between pauses the nursery may overflow, by what this many steps allocate in small objects.
const STEPS_PER_PAUSE: u64 = 1 << 10;
const REPORT_INTERVAL: Duration = Duration::from_millis(10);

pub(in crate::machine) fn run<D: Arithmetic>(domain: &D, run: Run) -> Result<Outcome> {
    let Run { module, arguments, settings, report } = run;
    let mut layouts = Layouts::new(module.types.clone(), D::CELL_WORDS);
    let mut code = translate(module, arguments.len(), &mut layouts)?;
    let mut heap =
        Heap::new(domain.clone(), code.built_ins, settings.max_memory, settings.tiny_heap);

    let mut constants = vec![Word::NONE];
    let one = module.domain.one();
    constants.extend(one.is_none().then_some(Word::NONE));
    for scalar in one.iter().chain(module.constants.values()) {
        constants.push(heap.scalar(scalar).map_err(|Exhausted| heap.exhaustion())?);
    }
    let mut ty = module.main_type();
    for argument in arguments {
        let Type::Function(parameter, result) = layouts.types[ty] else {
            return Err(Diagnostic::fault("there are more arguments than `main` takes"));
        };
        constants.push(heap.import(argument, parameter, &mut layouts)?);
        ty = result;
    }
    constants.resize(code.constant_count, Word::NONE);
    let stack = Stack::new(constants, code.largest_frame);
    heap.charge(stack.bytes()).map_err(|Exhausted| heap.exhaustion())?;

    let ops = link(&mut code);
    let paused =
        Paused { op: &raw const ops[code.start.index()], frame: stack.frame_at(0), live: 0 };
    let mut machine = Machine {
        heap,
        stack,
        ops,
        code,
        layouts,
        fuel: 0,
        turns: 0,
        pending: Vec::new(),
        pending_frame: Frame::NONE,
        outermost_loop: None,
        paused,
    };
    let (result, steps) = machine.drive(settings, report)?;

    let usage = machine.heap.usage();
    let statistics = Statistics {
        steps,
        allocated_bytes: usage.allocated_bytes,
        peak_bytes: usage.peak_bytes as u64,
        collections: usage.collections,
    };
    // SAFETY: by the verifier's check of types, `main` has its type, so its result has this one.
    let value = unsafe { machine.heap.export(result, ty, &mut machine.layouts)? };
    Ok(Outcome { value, statistics })
}

impl<D: Arithmetic> Machine<D> {
    /// Runs to the end, and gives the result and the number of steps.
    fn drive(
        &mut self,
        settings: &Settings,
        report: &mut dyn FnMut(Progress),
    ) -> Result<(Word, u64)> {
        let max_steps = settings.max_steps.unwrap_or(u64::MAX);
        let steps_per_pause = if settings.tiny_heap { 1 } else { STEPS_PER_PAUSE };
        let (mut steps, mut reported, budget) = (0, Instant::now(), Budget::default());
        loop {
            let granted = (max_steps - steps).min(steps_per_pause - 1) + 1;
            self.fuel = granted;
            let exit = self.run_until_pause().map_err(|Exhausted| self.heap.exhaustion())?;
            steps += granted - self.fuel;
            if steps > max_steps {
                let message = format!("the run needs more than its limit of {max_steps} steps");
                return Err(Diagnostic::limit(message).with_hint("`--max-steps` sets the limit"));
            }
            if let Exit::Halt = exit {
                return Ok((self.result(), steps));
            }
            self.make_room().map_err(|Exhausted| self.heap.exhaustion())?;
            budget.check()?;
            if reported.elapsed() >= REPORT_INTERVAL {
                report(Progress { steps, iteration: self.iteration() });
                reported = Instant::now();
            }
        }
    }

    fn run_until_pause(&mut self) -> Result<Exit, Exhausted> {
        loop {
            // SAFETY: the code is translated from a verified module, and `paused` is its start or
            // where it left off.
            match unsafe { resume(self)? } {
                Exit::Continue => {}
                exit => return Ok(exit),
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
    fn make_room(&mut self) -> Result<(), Exhausted> {
        let Paused { frame, live, .. } = self.paused;
        let position = self.stack.position(frame);
        let used = position + live as usize;
        if self.heap.wants_collection() {
            // SAFETY: the stack up to the live registers and the pending cases hold every word
            // that will be read again, and nothing that is uninitialised or stale.
            unsafe {
                let stack = slice::from_raw_parts_mut(self.stack.frame_at(0).register(0), used);
                let mut held: Vec<_> =
                    self.pending.iter_mut().flat_map(Pending::roots).map(|root| *root).collect();
                self.heap.collect(&mut [stack, &mut held])?;
                let roots = self.pending.iter_mut().flat_map(Pending::roots);
                roots.zip(held).for_each(|(root, moved)| *root = moved);
            }
        }
        if frame > self.stack.limit {
            let positions: Vec<_> =
                self.pending.iter().map(|p| self.stack.position(p.frame)).collect();
            self.heap.charge(self.stack.bytes())?;
            // SAFETY: as above.
            unsafe { self.stack.grow(used)? };
            self.paused.frame = self.stack.frame_at(position);
            for (pending, position) in self.pending.iter_mut().zip(positions) {
                pending.frame = self.stack.frame_at(position);
                self.pending_frame = pending.frame;
            }
        }
        Ok(())
    }

    fn iteration(&self) -> Option<(u64, u64)> {
        let (position, count) = self.outermost_loop?;
        // SAFETY: a running loop keeps its counter at this position.
        Some((unsafe { self.stack.frame_at(position).register(0).read() }.number(), count))
    }
}
