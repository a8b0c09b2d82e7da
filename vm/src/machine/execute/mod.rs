//! Runs register code. Each instruction holds its handler, which ends by jumping to the next.
//!
//! # Safety
//!
//! Handlers check nothing. They rely on the verifier for types, indices and coverage, and on the
//! translator for this: an instruction reads only initialised registers, writes only within
//! `largest_frame`, and jumps only to instructions. A handler is called only with its own kind of
//! instruction, and the frame of the function that holds it.
#![allow(unsafe_code)]

mod answer;
mod calls;
mod cases;
mod dispatch;
mod draws;
mod driver;
mod evaluate;
mod interpreter;
mod link;
mod liveness;
mod loops;
#[cfg(native)]
mod native;
mod primitives;
mod roots;
mod runner;
mod stack;
mod tabled;
mod tables;
mod values;

use std::sync::Arc;

use lp_base::budget::Account;
use lp_runtime::heap::{Aborted, Heap, Layouts, Sums, Weights, Word};

pub(super) use self::answer::answer;
use self::cases::Pending;
use self::dispatch::{Exit, Flow, Op};
pub(super) use self::driver::run;
use self::stack::{Frame, Stack};
use self::tables::{Calls, Marks, Shares};
use super::code::{Address, Code, Operand};

struct Machine<D: Weights> {
    heap: Heap<D>,
    stack: Stack,
    ops: Vec<Op<D>>,
    code: Arc<Code>,
    layouts: Layouts,

    /// Cases that have more arms to run or to combine, innermost last.
    pending: Vec<Pending>,
    /// The frame of the last of those, so that a return sees at a glance that it has none.
    pending_frame: Frame,
    /// The stack position of the outermost loop's counter, and its count.
    outermost_loop: Option<(usize, u64)>,
    paused: Paused<D>,
    sums: Sums,
    calls: Calls,
    shares: Shares,
    marks: Marks,
    /// Room for the keys of one `LookUp` or `Store`.
    keys: Vec<Word>,
    /// The instruction that has failed, and its frame.
    culprit: Option<(*const Op<D>, Frame)>,
    /// Holds the code and its types.
    _account: Account,
}

/// Where to go on.
struct Paused<D: Weights> {
    op: *const Op<D>,
    frame: Frame,
    live: u32,
}

impl<D: Weights> Machine<D> {
    /// # Safety
    /// The operand belongs to an instruction that runs in this frame.
    #[inline(always)]
    unsafe fn read(&self, frame: Frame, operand: Operand) -> Word {
        // SAFETY: as the caller promises.
        unsafe { self.stack.place(frame, operand).read() }
    }

    fn index_of(&self, op: *const Op<D>) -> usize {
        (op.addr() - self.ops.as_ptr().addr()) / Address::STRIDE
    }

    #[inline(always)]
    fn op_at(&self, address: Address) -> *const Op<D> {
        const { assert!(size_of::<Op<D>>() == Address::STRIDE) };
        debug_assert!(address.index() < self.ops.len());
        self.ops.as_ptr().wrapping_byte_add(address.0 as usize)
    }

    /// Passes a result on, and notes the place if it is a failure.
    #[inline(always)]
    fn blaming<T>(
        &mut self,
        op: *const Op<D>,
        frame: Frame,
        result: Result<T, Aborted>,
    ) -> Result<T, Aborted> {
        result.inspect_err(|_| self.culprit = Some((op, frame)))
    }

    /// Hands over to the driver, which may collect and move the stack, then goes on at `op`.
    #[cold]
    fn pause(&mut self, op: *const Op<D>, frame: Frame, live: u32) -> Flow {
        self.paused = Paused { op, frame, live };
        Ok(Exit::Pause)
    }

    /// Asked at a return, and before a primitive, which may allocate without bound. It also holds
    /// now and then for no reason, so that the native stack stays shallow even if a compiler has
    /// failed to make some handler's last call a jump.
    #[inline(always)]
    fn should_pause(&mut self) -> bool {
        self.heap.countdown.turn()
    }

    /// Counts a step, and tells whether it is time to pause.
    #[inline(always)]
    fn is_out_of_fuel(&mut self) -> bool {
        self.heap.countdown.step()
    }
}
