//! Numbers with twice the digits of a double, as an unevaluated sum of two (Dekker, 1971).

use super::field::{Float, lost_in_sum};

#[derive(Clone, Copy)]
pub(super) struct Precise<T> {
    /// The nearest number with the usual digits.
    pub(super) high: T,
    pub(super) low: T,
}

impl<T: Float> Precise<T> {
    #[inline(always)]
    pub(super) fn of(high: T) -> Self {
        Self { high, low: T::ZERO }
    }

    #[inline(always)]
    fn sum_of(a: T, b: T) -> Self {
        Self { high: a.plus(b), low: lost_in_sum(a, b) }
    }

    #[inline(always)]
    pub(super) fn plus(self, other: Self) -> Self {
        let Self { high, low } = Self::sum_of(self.high, other.high);
        Self::sum_of(high, low.plus(self.low).plus(other.low))
    }

    #[inline(always)]
    pub(super) fn minus(self, other: Self) -> Self {
        self.plus(other.negated())
    }

    #[inline(always)]
    pub(super) fn negated(self) -> Self {
        Self { high: self.high.negated(), low: self.low.negated() }
    }

    #[inline(always)]
    pub(super) fn times(self, other: Self) -> Self {
        let (a, b) = (self.high, other.high);
        let cross = a.times(other.low).plus(self.low.times(b));
        Self::sum_of(a.times(b), a.lost_in_product(b).plus(cross))
    }

    pub(super) fn over(self, divisor: Self) -> Self {
        let quotient = self.high.over(divisor.high);
        let rest = self.minus(divisor.times(Self::of(quotient)));
        Self::sum_of(quotient, rest.high.over(divisor.high))
    }
}
