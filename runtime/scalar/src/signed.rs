//! Signs and sizes, for derivatives and for the domains whose weights are never negative.

use lp_base::diagnostic::Result;

use crate::number::outside;
use crate::{Calculation, Domain, Scalar, Wide};

/// A double holds a power of two up to this, and its reciprocal.
const MAX_EXPONENT: i64 = 1000;

#[doc(hidden)]
impl Domain {
    /// Whether the number may be the weight of an outcome or of a constructor.
    pub fn can_weigh(&self, scalar: &Scalar) -> bool {
        !self.facts().refuses_negative_weights
            || !self.parts(scalar).is_some_and(|[re, _]| re.is_negative())
    }

    /// As [`Self::literal`], for a program without `std`, in which every scalar is a weight.
    pub fn unsigned_literal(&self, text: &str) -> Result<Scalar> {
        let scalar = self.literal(text)?;
        if self.can_weigh(&scalar) {
            return Ok(scalar);
        }
        Err(outside(text, self.name(), "this is negative")
            .with_hint("`scalars real` has such numbers"))
    }

    pub fn is_finite(&self, scalar: &Scalar) -> bool {
        self.parts(scalar).is_none_or(|parts| parts.iter().all(|part| part.is_finite()))
    }

    /// The absolute value, as near as a wide double holds it. It is zero where weights have no size.
    pub fn size(&self, scalar: &Scalar) -> Wide {
        match self.parts(scalar) {
            Some([re, im]) if im.is_zero() => re.abs(),
            Some([re, im]) => re.multiply(re).add(im.multiply(im)).sqrt(),
            None => {
                let mass = self.mass(scalar).map_or(Wide::ZERO, |mass| mass.to_wide().abs());
                if self.has_amplitudes() { mass.sqrt() } else { mass }
            }
        }
    }

    /// Whether a number may depend on itself: weights add up, and can be divided.
    pub fn solves_numbers(&self) -> bool {
        self.facts().sums_probabilities() || self.has_amplitudes()
    }

    pub fn is_positive(&self, scalar: &Scalar) -> bool {
        self.zero().is_some_and(|zero| self.compare(scalar, &zero).is_gt())
    }

    /// The negative of a scalar, in a domain that has gradients.
    pub fn negated(&self, scalar: &Scalar) -> Scalar {
        let negated =
            self.zero().and_then(|zero| self.calculate(Calculation::Subtract, &zero, scalar).ok());
        negated.unwrap_or_else(|| scalar.clone())
    }

    /// `a / b`, or `None` if that is not finite. The divisor may be subnormal.
    pub fn finite_quotient(&self, a: &Scalar, b: &Scalar) -> Option<Scalar> {
        let quotient = match self.parts(a).zip(self.parts(b)) {
            Some(([a, _], [b, _])) => self.nearest([a.divide(b), Wide::ZERO]),
            None => self.calculate(Calculation::Divide, a, b),
        };
        quotient.ok().filter(|quotient| self.is_finite(quotient))
    }

    /// A factor that brings a number near to one, and changes none of its digits.
    pub fn power_near_reciprocal(&self, scalar: &Scalar) -> Scalar {
        let exponent =
            self.parts(scalar).map(|[re, _]| re.exponent.clamp(-MAX_EXPONENT, MAX_EXPONENT));
        let power = exponent
            .and_then(|exponent| self.nearest([Wide::new(1.0, -exponent), Wide::ZERO]).ok());
        power.or_else(|| self.one()).expect("the domain is one of numbers")
    }
}
