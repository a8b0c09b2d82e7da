//! Numbers with twice the digits of a double, as an unevaluated sum of two (Dekker, 1971).

use lp_scalar::Wide;

#[derive(Clone, Copy)]
pub(super) struct Precise {
    /// The nearest wide double.
    pub(super) high: Wide,
    low: Wide,
}

impl Precise {
    pub(super) const ZERO: Self = Self::of(Wide::ZERO);

    pub(super) const fn of(high: Wide) -> Self {
        Self { high, low: Wide::ZERO }
    }

    /// The exact sum of two wide doubles.
    fn sum_of(a: Wide, b: Wide) -> Self {
        let high = a.add(b);
        let part_from_b = high.subtract(a);
        Self { high, low: a.subtract(high.subtract(part_from_b)).add(b.subtract(part_from_b)) }
    }

    pub(super) fn add(self, other: Self) -> Self {
        let Self { high, low } = Self::sum_of(self.high, other.high);
        Self::sum_of(high, low.add(self.low).add(other.low))
    }

    pub(super) fn multiply(self, other: Self) -> Self {
        let (a, b) = (self.high, other.high);
        let lost = libm::fma(a.mantissa, b.mantissa, -(a.mantissa * b.mantissa));
        let cross = a.multiply(other.low).add(self.low.multiply(b));
        Self::sum_of(a.multiply(b), Wide::new(lost, a.exponent + b.exponent).add(cross))
    }

    pub(super) fn excess_over(self, other: Self) -> Wide {
        self.add(Self { high: other.high.negated(), low: other.low.negated() }).high
    }
}
