//! The gates of a circuit, and the weights that name them.

use std::ops::Range;

use lp_base::limits;
use lp_runtime::Traced;

/// The flag of a weight that is not constant, so that the passes must visit its operands.
pub(super) const VARIES: u32 = 1 << 31;
/// The flag of a weight from a recursion whose sum was refused. It has best runs, but no value.
pub(super) const UNSOLVED: u32 = 1 << 30;
pub(super) const MAX_GATES: usize = limits::QUESTION_OPERATIONS - 1;
const _: () = assert!(MAX_GATES < UNSOLVED as usize);

/// `left × right + rest`, a source or a constant, in twelve bytes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Gate([Traced; 3]);

pub(super) enum Form {
    Constant,
    /// A weight of an argument, or a trail entry, by its number.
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
    /// A bound on the relative error of the gates' values.
    pub(super) error_bound: f32,
    pub(super) function: String,
}

/// Stands in a gate for an operand that it does not have.
const NONE: Traced = Traced(u32::MAX);

/// What a [`Traced`] is on this tape: the position of the gate that gives it, and two flags.
pub(super) trait Place: Copy {
    fn at(index: usize, flags: u32) -> Self;
    fn index(self) -> usize;
    fn flags(self) -> u32;

    #[inline(always)]
    fn varies(self) -> bool {
        self.flags() & VARIES != 0
    }

    fn is_unsolved(self) -> bool {
        self.flags() & UNSOLVED != 0
    }
}

impl Place for Traced {
    #[inline(always)]
    fn at(index: usize, flags: u32) -> Self {
        Self(index as u32 | flags)
    }

    #[inline(always)]
    fn index(self) -> usize {
        (self.0 & !(VARIES | UNSOLVED)) as usize
    }

    #[inline(always)]
    fn flags(self) -> u32 {
        self.0 & (VARIES | UNSOLVED)
    }
}

impl Gate {
    pub(super) const CONSTANT: Self = Self([NONE; 3]);

    pub(super) fn source(number: u32) -> Self {
        Self([NONE, Traced(number), NONE])
    }

    #[inline(always)]
    pub(super) fn step(left: Traced, right: Traced, rest: Option<Traced>) -> Self {
        Self([left, right, rest.unwrap_or(NONE)])
    }

    #[inline(always)]
    pub(super) fn form(self) -> Form {
        match self.0 {
            [NONE, NONE, _] => Form::Constant,
            [NONE, Traced(number), _] => Form::Source(number),
            [left, right, rest] => Form::Step { left, right, rest: (rest != NONE).then_some(rest) },
        }
    }

    /// The operands, in the order in which their draws enter a trail.
    #[inline(always)]
    pub(super) fn operands(&self) -> &[Traced] {
        match self.0 {
            [NONE, ..] => &[],
            [.., NONE] => &self.0[..2],
            _ => &self.0,
        }
    }
}
