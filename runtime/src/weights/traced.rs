//! The weights of a run that asks a question.

use lp_base::diagnostic::Diagnostic;
use lp_scalar::{Cell, Scalar};

/// A weight in a run that asks a question. It names a gate of the tape, in a way that only the tape knows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Traced(pub u32);

/// Records the arithmetic of a run, as gates.
///
/// No operation fails, since the machine's arithmetic cannot. One that cannot be recorded gives the weight one, and
/// the machine finds [`Self::failure`] at its next pause.
pub trait Tape {
    fn constant(&self, value: &Scalar) -> Traced;
    /// An input of the circuit: a weight of an argument, or an entry of a trail.
    fn source(&self, number: u32, value: &Scalar) -> Traced;
    /// The result of some function of these weights, each with the derivative by it.
    fn derived(&self, value: &Scalar, operands: &[(Traced, Scalar)]) -> Traced;
    /// A sum within one run, as of the equal outcomes of a literal.
    fn add(&self, left: Traced, right: Traced) -> Traced;
    fn multiply(&self, left: Traced, right: Traced) -> Traced;
    /// `left × right + rest`, where the two terms are different runs.
    fn add_runs(&self, left: Traced, right: Traced, rest: Traced) -> Traced;
    /// A weight as `entries` reads it: with its derivatives, but with no trail.
    fn read(&self, weight: Traced) -> Traced;

    fn value(&self, weight: Traced) -> Scalar;
    /// As [`Self::value`], but the weight of a recursion that has no sum is zero, and no failure.
    fn value_or_zero(&self, weight: Traced) -> Scalar;
    /// A number that two weights have in common only if either may stand for the other.
    fn origin(&self, weight: Traced) -> u32;
    /// Whether a gradient is taken, and depends on this weight.
    fn has_derivative(&self, weight: Traced) -> bool;
    /// Whether a gradient is taken.
    fn has_derivatives(&self) -> bool;

    fn failure(&self) -> Option<Diagnostic>;
}

impl Traced {
    /// Every constant that equals one is this.
    pub const ONE: Self = Self(0);

    #[inline(always)]
    pub(super) fn of_cell([bits, _]: Cell) -> Self {
        Self(bits as u32)
    }

    #[inline(always)]
    pub(super) fn cell(self) -> Cell {
        [self.0.into(), 0]
    }
}
