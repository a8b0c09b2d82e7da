//! The machine's own call stack.

use std::hint::select_unpredictable;
use std::ptr;

use lp_runtime::heap::{Aborted, Weighted, Word};

use crate::machine::code::{Operand, Register, WeightedOperand};

const FIRST_WORDS: usize = 1 << 10;

/// The address of a function's first register.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) struct Frame(*mut Word);

pub(super) struct Stack {
    /// Only the capacity is used, so that pages are not touched before a frame needs them.
    words: Vec<Word>,
    /// The base, shifted so that a constant's operand is its offset from here.
    constants: *mut Word,
    /// A frame that starts no higher has room for itself and for its callee's arguments.
    pub(super) limit: Frame,
    margin: usize,
}

impl Frame {
    pub(super) const NONE: Self = Self(ptr::null_mut());

    #[inline(always)]
    pub(super) fn register(self, register: Register) -> *mut Word {
        self.0.wrapping_add(register as usize)
    }

    /// The frame of a call whose result goes to this register.
    #[inline(always)]
    pub(super) fn callee(self, to: Register) -> Self {
        Self(self.register(to).wrapping_add(1))
    }

    #[inline(always)]
    pub(super) fn caller(self, to: Register) -> Self {
        Self(self.link().wrapping_sub(to as usize))
    }

    /// Holds the instruction that made the call, and then its result.
    #[inline(always)]
    pub(super) fn link(self) -> *mut Word {
        self.0.wrapping_sub(1)
    }
}

impl Stack {
    /// A stack that holds these constants.
    pub(super) fn new(mut words: Vec<Word>, largest_frame: usize) -> Self {
        let margin = 2 * (largest_frame + 1);
        words.reserve_exact(FIRST_WORDS + margin);
        let mut stack = Self { words, constants: ptr::null_mut(), limit: Frame::NONE, margin };
        stack.locate();
        stack
    }

    pub(super) fn bytes(&self) -> usize {
        self.words.capacity() * size_of::<Word>()
    }

    /// The words to grow by: as many as there are, or fewer near the limit on memory.
    pub(super) fn growth(&self, room_bytes: usize) -> usize {
        self.words.capacity().min(room_bytes / 4 / size_of::<Word>()).max(FIRST_WORDS + self.margin)
    }

    /// Makes room for `more` words, which may move every frame.
    ///
    /// # Safety
    /// The first `used` words are initialised.
    pub(super) unsafe fn grow(&mut self, used: usize, more: usize) -> Result<(), Aborted> {
        // SAFETY: as the caller promises.
        unsafe { self.words.set_len(used) };
        self.words.try_reserve_exact(self.words.capacity() + more - used).map_err(|_| Aborted)?;
        self.locate();
        Ok(())
    }

    fn locate(&mut self) {
        let base = self.words.as_mut_ptr();
        self.constants = base.wrapping_offset(-(Operand::constant(0).0 as isize));
        self.limit = Frame(base.wrapping_add(self.words.capacity() - self.margin));
    }

    #[inline(always)]
    pub(super) fn place(&self, frame: Frame, Operand(offset): Operand) -> *mut Word {
        select_unpredictable(offset < 0, self.constants, frame.0).wrapping_offset(offset as isize)
    }

    /// # Safety
    /// The operand belongs to an instruction that runs in this frame.
    #[inline(always)]
    pub(super) unsafe fn read_weighted(&self, frame: Frame, operand: WeightedOperand) -> Weighted {
        // SAFETY: as the caller promises.
        unsafe {
            Weighted {
                weight: *self.place(frame, operand.weight),
                value: *self.place(frame, operand.value),
            }
        }
    }

    #[inline(always)]
    pub(super) fn frame_at(&self, position: usize) -> Frame {
        Frame(self.place(Frame::NONE, Operand::constant(0)).wrapping_add(position))
    }

    #[inline(always)]
    pub(super) fn position(&self, frame: Frame) -> usize {
        (frame.0.addr() - self.frame_at(0).0.addr()) / size_of::<Word>()
    }
}
