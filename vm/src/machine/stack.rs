//! The machine's own stack: the constants, and then the interpreter's frames.
//!
//! Only the words that the translator calls live are values. The others may be stale, or not written at all.

#![allow(unsafe_code)]

use std::hint::select_unpredictable;
use std::{ptr, slice};

use lp_code::{Operand, Register};
use lp_runtime::{Aborted, Value, Word};

const FIRST_WORDS: usize = 1 << 10;

/// The address of a function's first register.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) struct Frame<'gc>(*mut Value<'gc>);

pub(super) struct Stack<'gc> {
    /// Only the capacity is used, so that pages are not touched before a frame needs them.
    memory: Vec<Word>,
    /// The base, shifted so that a constant's operand is its offset from here.
    origin: *mut Value<'gc>,
    constant_count: usize,
    /// A frame that starts no higher has room for itself and for its callee's arguments.
    pub(super) limit: Frame<'gc>,
    margin: usize,
}

impl<'gc> Frame<'gc> {
    pub(super) const NONE: Self = Self(ptr::null_mut());

    #[inline(always)]
    pub(super) fn register(self, register: Register) -> *mut Value<'gc> {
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
    pub(super) fn link(self) -> *mut Value<'gc> {
        self.0.wrapping_sub(1)
    }
}

impl<'gc> Stack<'gc> {
    /// A stack of so many constants, all absent.
    pub(super) fn new(mut memory: Vec<Word>, constant_count: usize, largest_frame: usize) -> Self {
        let margin = 2 * (largest_frame + 1);
        memory.clear();
        memory.reserve_exact(constant_count + FIRST_WORDS + margin);
        memory.resize(constant_count, Word::NONE);
        let mut stack =
            Self { memory, origin: ptr::null_mut(), constant_count, limit: Frame::NONE, margin };
        stack.locate();
        stack
    }

    pub(super) fn into_memory(self) -> Vec<Word> {
        self.memory
    }

    pub(super) fn bytes(&self) -> usize {
        self.memory.capacity() * size_of::<Word>()
    }

    /// The words to grow by: as many as there are, or fewer near the limit on memory.
    pub(super) fn growth(&self, room_bytes: usize) -> usize {
        self.memory
            .capacity()
            .min(room_bytes / 4 / size_of::<Word>())
            .max(FIRST_WORDS + self.margin)
    }

    /// Makes room for `more` words, which may move every frame.
    ///
    /// # Safety
    /// The first `used` words have been written, and they take in the constants.
    pub(super) unsafe fn grow(&mut self, used: usize, more: usize) -> Result<(), Aborted> {
        // SAFETY: so many words are initialised.
        unsafe { self.memory.set_len(used) };
        self.memory.try_reserve_exact(self.memory.capacity() + more - used).map_err(|_| Aborted)?;
        self.locate();
        Ok(())
    }

    fn locate(&mut self) {
        let base = self.memory.as_mut_ptr().cast::<Value>();
        self.origin = base.wrapping_offset(-(Operand::constant(0).0 as isize));
        self.limit = Frame(base.wrapping_add(self.memory.capacity() - self.margin));
    }

    /// Each is [`Value::NONE`] until it has been built, and again once it has been forgotten.
    pub(super) fn constants(&mut self) -> &mut [Value<'gc>] {
        // SAFETY: the stack starts with the constants, which are roots.
        unsafe { slice::from_raw_parts_mut(self.frame_at(0).0, self.constant_count) }
    }

    #[inline(always)]
    pub(super) fn place(&self, frame: Frame<'gc>, Operand(offset): Operand) -> *mut Value<'gc> {
        select_unpredictable(offset < 0, self.origin, frame.0).wrapping_offset(offset as isize)
    }

    /// A function that reads operands.
    ///
    /// # Safety
    /// The function is given only operands of an instruction that is running in this frame, before the next pause.
    #[inline(always)]
    pub(super) unsafe fn reader(
        &self,
        frame: Frame<'gc>,
    ) -> impl Fn(Operand) -> Value<'gc> + Copy + use<'gc> {
        let origin = self.origin;
        move |Operand(offset)| {
            let base = select_unpredictable(offset < 0, origin, frame.0);
            // SAFETY: the translator makes an instruction read only constants and live registers.
            unsafe { base.wrapping_offset(offset as isize).read() }
        }
    }

    /// The frame after the constants. Native code passes through it what machine registers cannot.
    #[inline(always)]
    pub(super) fn first_frame(&self) -> Frame<'gc> {
        self.frame_at(self.constant_count)
    }

    #[inline(always)]
    pub(super) fn frame_at(&self, position: usize) -> Frame<'gc> {
        Frame(self.place(Frame::NONE, Operand::constant(0)).wrapping_add(position))
    }

    #[inline(always)]
    pub(super) fn position(&self, frame: Frame<'gc>) -> usize {
        (frame.0.addr() - self.frame_at(0).0.addr()) / size_of::<Word>()
    }
}
