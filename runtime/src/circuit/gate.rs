//! The gates of a circuit, and the weights that name them.

use std::ops::Range;

use lp_base::limits;

/// A weight in a run that asks a question: the position of the gate that gives it, and two flags.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Traced(u32);

/// The weight is no constant, so the passes must look into it.
pub(super) const VARIES: u32 = 1 << 31;
/// It comes from a recursion whose sum was refused. It has best runs, and no value.
pub(super) const UNSOLVED: u32 = 1 << 30;
pub(super) const MAX_GATES: usize = limits::QUESTION_OPERATIONS - 1;
const _: () = assert!(MAX_GATES < UNSOLVED as usize);

/// `left × right + rest`, a source or a constant, in twelve bytes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Gate([Traced; 3]);

pub(super) enum Form {
    Constant,
    /// A weight of an argument, or the mark of a draw, by its number.
    Source(u32),
    /// In a trail, the draws of `left` come before those of `right`.
    Step {
        left: Traced,
        right: Traced,
        rest: Option<Traced>,
    },
}

/// The gates of a recursion. Only here may an operand come after its gate.
pub(super) struct Cycle {
    pub(super) gates: Range<usize>,
    /// A bound on the relative error of their values.
    pub(super) doubt: f32,
    pub(super) function: String,
}

impl Traced {
    /// Every constant that equals one is this.
    pub const ONE: Self = Self(0);
    const NONE: Self = Self(u32::MAX);

    #[inline(always)]
    pub(super) fn new(index: usize, flags: u32) -> Self {
        Self(index as u32 | flags)
    }

    #[inline(always)]
    pub fn from_bits(bits: u32) -> Self {
        Self(bits)
    }

    #[inline(always)]
    pub fn bits(self) -> u32 {
        self.0
    }

    #[inline(always)]
    pub(super) fn index(self) -> usize {
        (self.0 & !(VARIES | UNSOLVED)) as usize
    }

    #[inline(always)]
    pub(super) fn flags(self) -> u32 {
        self.0 & (VARIES | UNSOLVED)
    }

    #[inline(always)]
    pub fn varies(self) -> bool {
        self.0 & VARIES != 0
    }

    pub(super) fn is_unsolved(self) -> bool {
        self.0 & UNSOLVED != 0
    }
}

impl Gate {
    pub(super) const CONSTANT: Self = Self([Traced::NONE; 3]);

    pub(super) fn source(number: u32) -> Self {
        Self([Traced::NONE, Traced(number), Traced::NONE])
    }

    #[inline(always)]
    pub(super) fn step(left: Traced, right: Traced, rest: Option<Traced>) -> Self {
        Self([left, right, rest.unwrap_or(Traced::NONE)])
    }

    #[inline(always)]
    pub(super) fn form(self) -> Form {
        match self.0 {
            [Traced::NONE, Traced::NONE, _] => Form::Constant,
            [Traced::NONE, Traced(number), _] => Form::Source(number),
            [left, right, rest] => {
                Form::Step { left, right, rest: (rest != Traced::NONE).then_some(rest) }
            }
        }
    }

    /// In the order of a trail.
    #[inline(always)]
    pub(super) fn operands(&self) -> &[Traced] {
        match self.0 {
            [Traced::NONE, ..] => &[],
            [.., Traced::NONE] => &self.0[..2],
            _ => &self.0,
        }
    }
}
