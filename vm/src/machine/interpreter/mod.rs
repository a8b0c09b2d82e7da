//! Interprets register code. Each instruction holds its handler, which ends by jumping to the next.
//!
//! # Safety
//!
//! Each handler has the contract of [`Handler`](super::state::Handler), and checks nothing. It relies on the verifier for
//! types, indices and coverage, and on the translator for this: an instruction reads only live registers, writes only
//! within `largest_frame`, and jumps only to instructions.

#![allow(unsafe_code)]

mod calls;
mod cases;
mod dispatch;
mod draws;
mod frames;
mod link;
mod loops;
mod observed;
mod primitives;
mod tabled;
mod values;

use std::cell::RefCell;
use std::rc::Rc;

use lp_code::{Address, Instruction, Operation};
use lp_runtime::{Aborted, Word};

use super::arena::Arena;
use super::observer::Observer;
use super::runner::{Engine, Runner};
use super::state::{Control, Exit, Flow, Machine, Paused};

const STEPS_PER_PAUSE: u64 = 1 << 10;

/// Work is counted in plain steps. A step counts once more for each so many instructions that it runs, and bytes that it allocates.
const INSTRUCTIONS_PER_WORK: u64 = 4;
const BYTES_PER_WORK: u64 = 32;
const MAX_SAMPLED_INSTRUCTIONS: usize = 1 << 10;

/// Where it is in the code is kept in the machine, where the handlers find it.
pub(super) struct Interpreter {
    work: u64,
    /// It gives up after so much work.
    max_work: Option<u64>,
    /// Whether the machine's `paused` is where the run is.
    is_paused: bool,
}

impl Interpreter {
    pub(super) fn new(
        m: &mut Machine,
        max_work: Option<u64>,
        observer: Option<&Rc<RefCell<Observer>>>,
    ) -> Self {
        link::link(m);
        observer.into_iter().for_each(|observer| observed::attach(m, observer));
        m.control.paused =
            Paused { op: m.op_at(m.code.start), frame: m.stack.first_frame(), live: 0 };
        Self { work: 0, max_work, is_paused: false }
    }
}

impl Runner for Interpreter {
    fn engine(&self) -> Engine {
        Engine::Interpreter
    }

    fn pauses_per_report(&self) -> u64 {
        64
    }

    fn max_steps(&mut self, _: &mut Machine) -> Result<u64, Aborted> {
        Ok(STEPS_PER_PAUSE)
    }

    fn resume(&mut self, m: &mut Machine) -> Flow {
        if let Some((observer, _)) = &m.control.observer {
            observer.borrow_mut().resume(m.heap.countdown.unused_steps());
        }
        let flow = loop {
            let Paused { op, frame, .. } = m.control.paused;
            // SAFETY: the code is translated from a verified module, and this is its start or where it left off.
            match unsafe { (*op).handler.get()(op, frame, m) } {
                Ok(Exit::Continue) => {}
                flow => break flow,
            }
        };
        if let Some((observer, _)) = &m.control.observer {
            observer.borrow_mut().suspend(m.heap.countdown.unused_steps());
        }
        self.is_paused = matches!(flow, Ok(Exit::Pause));
        flow
    }

    unsafe fn make_room(&mut self, arena: &mut Arena) -> Result<(), Aborted> {
        // SAFETY: the caller's promise is the same.
        unsafe { frames::collect_if_due(arena)? };
        arena.enter(|m| if m.control.paused.frame > m.stack.limit { grow_stack(m) } else { Ok(()) })
    }

    fn gives_up(&mut self, m: &Machine, steps: u64) -> bool {
        let Some(max_work) = self.max_work else { return false };
        self.work += steps * work_per_step(m);
        self.work + m.heap.usage().allocated_bytes / BYTES_PER_WORK > max_work
    }

    fn iteration(&self, m: &Machine) -> Option<(u64, u64)> {
        let (position, count) = m.control.outermost_loop?;
        // SAFETY: a running loop keeps its counter at this position.
        Some((unsafe { m.stack.frame_at(position).register(0).read() }.count(), count))
    }

    fn has_culprit(&self, m: &Machine) -> bool {
        m.control.culprit.is_some()
    }

    fn visit_frames(&self, m: &Machine, visit: &mut dyn FnMut(Address) -> bool) {
        let Paused { op, frame, .. } = m.control.paused;
        let innermost = m.control.culprit.or(self.is_paused.then_some((op, frame)));
        let Some((mut op, mut frame)) = innermost else {
            // The frames have changed since the last pause, which is still the best guess at the place.
            visit(Address::of(m.index_of(op)));
            return;
        };
        while visit(Address::of(m.index_of(op))) && frame != m.stack.first_frame() {
            // SAFETY: every frame but the first has a link to the instruction that called it. A link is no address of
            // the heap, so no failure has spoilt it.
            unsafe {
                op = dispatch::linked(frame.link().read());
                frame = frame.caller((*op).to);
            }
        }
    }
}

fn grow_stack(m: &mut Machine) -> Result<(), Aborted> {
    let Control { paused, pending, pending_frame, .. } = &mut m.control;
    let position = m.stack.position(paused.frame);
    let pending_positions: Vec<_> =
        pending.iter().map(|case| m.stack.position(case.frame)).collect();
    let more = m.stack.growth(m.heap.budget().room());
    m.heap.charge(more * size_of::<Word>())?;
    // SAFETY: the stack has been written up to the live registers.
    unsafe { m.stack.grow(position + paused.live as usize, more)? };
    paused.frame = m.stack.frame_at(position);
    for (case, position) in pending.iter_mut().zip(pending_positions) {
        case.frame = m.stack.frame_at(position);
        *pending_frame = case.frame;
    }
    Ok(())
}

/// The straight code that lies ahead, past a call, is a sample of what a step runs.
fn work_per_step(m: &Machine) -> u64 {
    let ahead = match m.code.instructions.get(m.index_of(m.control.paused.op)..).unwrap_or_default()
    {
        [Instruction { operation: Operation::Call { entry, .. }, .. }, ..] => {
            &m.code.instructions[entry.next().index()..]
        }
        ahead => ahead,
    };
    let sample = ahead.iter().take(MAX_SAMPLED_INSTRUCTIONS);
    let straight = sample.take_while(|instruction| instruction.operation.only_makes_a_value());
    1 + straight.count() as u64 / INSTRUCTIONS_PER_WORK
}
