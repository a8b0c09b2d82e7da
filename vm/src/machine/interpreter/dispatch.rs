//! Passes control from one instruction's handler to the next.

use std::cell::Cell;
use std::ptr;

use lp_code::{Address, Code, Operation, Register};
use lp_runtime::{Aborted, Value};

use super::cases::Pending;
use crate::machine::runner::{Exit, Flow};
use crate::machine::stack::Frame;
use crate::machine::state::Machine;

pub(super) struct Op {
    pub(super) handler: Cell<Handler>,
    pub(super) to: Register,
    pub(super) operation: Operation,
}

/// Runs an instruction, and then the rest of the code until a pause.
///
/// # Safety
/// The instruction is among the machine's own, and of the kind that the handler was chosen for. Control has reached it,
/// in this frame, and the constants that it reads are built.
pub(super) type Handler = for<'gc> unsafe fn(*const Op, Frame<'gc>, &mut Machine<'gc>) -> Flow;

/// The interpreter's part of the machine.
pub(in crate::machine) struct Control<'gc> {
    pub(super) ops: Vec<Op>,
    /// Gives the handler for the instruction at an index, with the arithmetic of the run's domain.
    pub(super) choose_handler: fn(&Code, usize) -> Handler,
    pub(super) paused: Paused<'gc>,
    /// Cases that have more arms to run or to combine, innermost last.
    pub(super) pending: Vec<Pending<'gc>>,
    /// The frame of the last pending case, so that a return sees at a glance that it has none.
    pub(super) pending_frame: Frame<'gc>,
    /// The stack position of the outermost loop's counter, and its count.
    pub(super) outermost_loop: Option<(usize, u64)>,
    /// The instruction that has failed, and its frame.
    pub(super) culprit: Option<(*const Op, Frame<'gc>)>,
}

/// Where to go on, and how many registers of that frame are live.
#[derive(Clone, Copy)]
pub(super) struct Paused<'gc> {
    pub(super) op: *const Op,
    pub(super) frame: Frame<'gc>,
    pub(super) live: u32,
}

impl Default for Control<'_> {
    fn default() -> Self {
        Self {
            ops: Vec::new(),
            choose_handler: |_, _| unreachable!("the code has not been linked"),
            paused: Paused { op: ptr::null(), frame: Frame::NONE, live: 0 },
            pending: Vec::new(),
            pending_frame: Frame::NONE,
            outermost_loop: None,
            culprit: None,
        }
    }
}

/// Binds the fields of the instruction that a handler was chosen for.
macro_rules! fields {
    ($op:expr, $($pattern:tt)+) => {
        let lp_code::Operation::$($pattern)+ = (*$op).operation else {
            std::hint::unreachable_unchecked()
        };
    };
}
pub(super) use fields;

/// Goes on at an instruction. A handler must call this last, with no local borrowed, so that the
/// call compiles to a jump.
///
/// # Safety
/// Control has reached that instruction, in this frame.
#[inline(always)]
pub(super) unsafe fn next<'gc>(op: *const Op, frame: Frame<'gc>, m: &mut Machine<'gc>) -> Flow {
    if cfg!(sibling_calls) {
        // SAFETY: an instruction holds its own handler, or one that first builds its constants.
        unsafe { (*op).handler.get()(op, frame, m) }
    } else {
        bounce(op, frame, m)
    }
}

/// Goes on by way of the driver's loop, which empties the native stack.
#[inline(always)]
pub(super) fn bounce<'gc>(op: *const Op, frame: Frame<'gc>, m: &mut Machine<'gc>) -> Flow {
    m.control.paused = Paused { op, frame, live: 0 };
    Ok(Exit::Continue)
}

/// Stores an instruction's result, and goes on after it.
///
/// # Safety
/// The instruction runs in this frame, and the result has the type that the verifier found for it.
#[inline(always)]
pub(super) unsafe fn produce<'gc>(
    result: Value<'gc>,
    op: *const Op,
    frame: Frame<'gc>,
    m: &mut Machine<'gc>,
) -> Flow {
    // SAFETY: `to` is within the frame, and an instruction with a result is never the last.
    unsafe {
        frame.register((*op).to).write(result);
        next(op.add(1), frame, m)
    }
}

/// What a frame's link holds while the call at this instruction runs.
#[inline(always)]
pub(super) fn link_to<'gc>(call: *const Op) -> Value<'gc> {
    Value::of_count(call.expose_provenance() as u64)
}

/// The call that a link names.
#[inline(always)]
pub(super) fn linked(link: Value) -> *const Op {
    ptr::with_exposed_provenance(link.count() as usize)
}

impl<'gc> Machine<'gc> {
    pub(super) fn index_of(&self, op: *const Op) -> usize {
        (op.addr() - self.control.ops.as_ptr().addr()) / Address::STRIDE
    }

    #[inline(always)]
    pub(super) fn op_at(&self, address: Address) -> *const Op {
        const { assert!(size_of::<Op>() == Address::STRIDE) };
        debug_assert!(address.index() < self.control.ops.len());
        self.control.ops.as_ptr().wrapping_byte_add(address.0 as usize)
    }

    /// Passes a result on, and notes the place if it is a failure.
    #[inline(always)]
    pub(super) fn blaming<T>(
        &mut self,
        op: *const Op,
        frame: Frame<'gc>,
        result: Result<T, Aborted>,
    ) -> Result<T, Aborted> {
        result.inspect_err(|_| self.control.culprit = Some((op, frame)))
    }

    /// Hands over to the driver, which may collect and move the stack, then goes on at `op`.
    #[cold]
    pub(super) fn pause(&mut self, op: *const Op, frame: Frame<'gc>, live: u32) -> Flow {
        self.control.paused = Paused { op, frame, live };
        Ok(Exit::Pause)
    }

    /// Asked at a return, and before a primitive, which may allocate without bound. It also holds
    /// now and then for no reason, so that the native stack stays shallow even if a compiler has
    /// failed to make some handler's last call a jump.
    #[inline(always)]
    pub(super) fn should_pause(&mut self) -> bool {
        self.heap.countdown.turn()
    }

    /// Counts a step, and tells whether it is time to pause.
    #[inline(always)]
    pub(super) fn is_out_of_fuel(&mut self) -> bool {
        self.heap.countdown.step()
    }
}
