//! Passes control from one instruction's handler to the next.

use std::ptr;

use lp_code::Address;
use lp_runtime::{Aborted, Value};

use crate::machine::stack::Frame;
use crate::machine::state::{Exit, Flow, Machine, Op, Paused};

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
