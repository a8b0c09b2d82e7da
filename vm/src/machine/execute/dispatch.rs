//! Passes control from one instruction's handler to the next.

use std::cell::Cell;

use lp_runtime::heap::{Aborted, Weights, Word};

use super::stack::Frame;
use super::{Machine, Paused};
use crate::machine::code::{Operation, Register};

pub(super) struct Op<D: Weights> {
    pub(super) handler: Cell<Handler<D>>,
    pub(super) to: Register,
    pub(super) operation: Operation,
}

pub(super) type Handler<D> = unsafe fn(*const Op<D>, Frame, &mut Machine<D>) -> Flow;

pub(super) type Flow = Result<Exit, Aborted>;

/// Why control is back with the driver.
#[derive(Clone, Copy)]
pub(super) enum Exit {
    Continue,
    Pause,
    Halt,
}

/// Binds the fields of the instruction that a handler was chosen for.
macro_rules! fields {
    ($op:expr, $($pattern:tt)+) => {
        let $crate::machine::code::Operation::$($pattern)+ = (*$op).operation else {
            std::hint::unreachable_unchecked()
        };
    };
}
pub(super) use fields;

/// Goes on at an instruction. A handler must call this last, with no local borrowed, so that the
/// call compiles to a jump.
///
/// # Safety
/// The frame is as that instruction expects it.
#[inline(always)]
pub(super) unsafe fn next<D: Weights>(op: *const Op<D>, frame: Frame, m: &mut Machine<D>) -> Flow {
    if cfg!(sibling_calls) {
        // SAFETY: as the caller promises.
        unsafe { (*op).handler.get()(op, frame, m) }
    } else {
        bounce(op, frame, m)
    }
}

/// Goes on by way of the driver's loop, which empties the native stack.
#[inline(always)]
pub(super) fn bounce<D: Weights>(op: *const Op<D>, frame: Frame, m: &mut Machine<D>) -> Flow {
    m.paused = Paused { op, frame, live: 0 };
    Ok(Exit::Continue)
}

/// Runs from where the machine paused.
///
/// # Safety
/// It did pause there, or is at its start.
pub(super) unsafe fn resume<D: Weights>(m: &mut Machine<D>) -> Flow {
    let Paused { op, frame, .. } = m.paused;
    // SAFETY: as the caller promises.
    unsafe { (*op).handler.get()(op, frame, m) }
}

/// Stores an instruction's result, and goes on after it.
///
/// # Safety
/// The instruction runs in this frame.
#[inline(always)]
pub(super) unsafe fn produce<D: Weights>(
    result: Word,
    op: *const Op<D>,
    frame: Frame,
    m: &mut Machine<D>,
) -> Flow {
    // SAFETY: `to` is within the frame, and an instruction with a result is never the last.
    unsafe {
        frame.register((*op).to).write(result);
        next(op.add(1), frame, m)
    }
}

#[cfg(test)]
mod tests {
    use crate::machine::code::Instruction;

    #[test]
    fn an_instruction_stays_small() {
        assert!(size_of::<Instruction>() <= 32);
    }
}
