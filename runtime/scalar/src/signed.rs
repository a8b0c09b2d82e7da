//! The arithmetic of derivatives, which may be negative in `prob` too.

use super::domains::with_domain;
use super::number::Number;
use super::{Arithmetic, Calculation, Domain, Scalar, Wide};

/// A double holds a power of two up to this, and its reciprocal.
const MAX_EXPONENT: i64 = 1000;

#[doc(hidden)]
impl Domain {
    pub fn is_finite(&self, scalar: &Scalar) -> bool {
        self.parts(scalar).is_none_or(|parts| parts.iter().all(|part| part.is_finite()))
    }

    pub fn is_positive(&self, scalar: &Scalar) -> bool {
        self.zero().is_some_and(|zero| self.compare(scalar, &zero).is_gt())
    }

    /// The negative of a scalar, in a domain that has gradients.
    pub fn negated(&self, scalar: &Scalar) -> Scalar {
        let negated = match (self.parts(scalar), self.zero()) {
            (Some([re, _]), _) => self.signed(re.negated()),
            (_, zero) => {
                zero.and_then(|zero| self.calculate(Calculation::Subtract, &zero, scalar).ok())
            }
        };
        negated.unwrap_or_else(|| scalar.clone())
    }

    /// `a / b`, or `None` if that is not finite.
    pub fn signed_quotient(&self, a: &Scalar, b: &Scalar) -> Option<Scalar> {
        match self.parts(a).zip(self.parts(b)) {
            Some(([a, _], [b, _])) => self.signed(a.divide(b)),
            None => self.calculate(Calculation::Divide, a, b).ok(),
        }
        .filter(|quotient| self.is_finite(quotient))
    }

    /// As [`Self::apply`], but the result may be negative.
    pub fn apply_signed(&self, function: &str, operand: &Scalar) -> Option<Scalar> {
        self.signed(Number::apply(function, self.parts(operand)?)?[0])
    }

    /// A factor that brings a number near to one, and changes none of its digits.
    pub fn power_near_reciprocal(&self, scalar: &Scalar) -> Scalar {
        let exponent =
            self.parts(scalar).map(|[re, _]| re.exponent.clamp(-MAX_EXPONENT, MAX_EXPONENT));
        let power = exponent.and_then(|exponent| self.signed(Wide::new(1.0, -exponent)));
        power.or_else(|| self.one()).expect("the domain is one of numbers")
    }

    fn signed(&self, number: Wide) -> Option<Scalar> {
        with_domain!(self, domain => Some(Scalar::new(domain, domain.nearest_signed(number)?)))
    }
}
