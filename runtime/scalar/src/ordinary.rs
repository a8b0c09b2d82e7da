//! Weights as ordinary numbers: their order, `+`, `-` and `/`, and the functions on them.

use std::cmp::Ordering;

use super::domains::with_domain;
use super::{Arithmetic, Calculation, Domain, Meaning, Numbers, Scalar, Sum, Wide};

/// Why an operation has no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    Overflow,
    DivisionByZero,
    /// The divisor has lost its digits.
    Underflow,
    OutsideDomain,
}

#[doc(hidden)]
impl Domain {
    pub fn numbers(&self) -> Numbers {
        self.facts().numbers
    }

    /// Whether a weight's probability is its squared magnitude.
    pub fn has_amplitudes(&self) -> bool {
        self.facts().meaning == Meaning::Amplitude
    }

    /// Whether weights are costs, which add where probabilities multiply.
    pub fn has_costs(&self) -> bool {
        self.facts().meaning == Meaning::Cost
    }

    /// Whether `∥` rounds a sum, where it might keep one operand or be exact.
    pub fn rounds_sums(&self) -> bool {
        self.facts().sum == Sum::Rounded
    }

    pub fn zero(&self) -> Option<Scalar> {
        with_domain!(self, domain => Some(Scalar::new(domain, domain.zero()?)))
    }

    pub fn compare(&self, a: &Scalar, b: &Scalar) -> Ordering {
        with_domain!(self, domain => domain.compare(&a.borrow(domain), &b.borrow(domain)))
    }

    pub fn is_one(&self, scalar: &Scalar) -> bool {
        self.one().is_some_and(|one| self.compare(scalar, &one).is_eq())
    }

    /// In `unit` the one weight says that an outcome is there, so it is not zero.
    pub fn is_zero(&self, scalar: &Scalar) -> bool {
        !self.is_unit() && self.zero().is_some_and(|zero| self.compare(scalar, &zero).is_eq())
    }

    pub fn calculate(
        &self,
        calculation: Calculation,
        a: &Scalar,
        b: &Scalar,
    ) -> Result<Scalar, Fault> {
        if calculation == Calculation::Divide {
            self.check_divisor(b)?;
        }
        with_domain!(self, domain => {
            found(domain, domain.calculate(calculation, &a.borrow(domain), &b.borrow(domain)))
        })
    }

    pub fn check_divisor(&self, divisor: &Scalar) -> Result<(), Fault> {
        let size = self.parts(divisor).map(|[re, im]| re.abs().max(im.abs()));
        match size {
            Some(size) if size.is_zero() => Err(Fault::DivisionByZero),
            Some(size) if self.can_underflow() && has_lost_digits(size) => Err(Fault::Underflow),
            None if self.is_zero(divisor) => Err(Fault::DivisionByZero),
            _ => Ok(()),
        }
    }

    /// What the literal `numerator/denominator` would be.
    pub fn ratio(&self, numerator: i64, denominator: i64) -> Result<Scalar, Fault> {
        if denominator == 0 {
            return Err(Fault::DivisionByZero);
        }
        let sign = i128::from(denominator.signum());
        let [numerator, denominator] = [numerator, denominator].map(|part| sign * i128::from(part));
        with_domain!(self, domain => found(domain, domain.ratio(numerator, denominator)))
    }

    /// A function that bracket arithmetic has, such as `sqrt`, in a floating domain. `quantum` has just that one.
    pub fn apply(&self, function: &str, operand: &Scalar) -> Result<Scalar, Fault> {
        with_domain!(self, domain => found(domain, domain.apply(function, &operand.borrow(domain))))
    }

    pub fn conjugate(&self, operand: &Scalar) -> Result<Scalar, Fault> {
        with_domain!(self, domain => found(domain, domain.conjugate(&operand.borrow(domain))))
    }

    /// The weight itself or, of an amplitude, its squared magnitude.
    pub fn chance(&self, weight: &Scalar) -> Result<Scalar, Fault> {
        if !self.has_amplitudes() {
            return Ok(weight.clone());
        }
        with_domain!(self, domain => found(domain, domain.squared_magnitude(&weight.borrow(domain))))
    }

    /// The square root of the sum of the squared magnitudes.
    pub fn norm(&self, weights: &[Scalar]) -> Result<Scalar, Fault> {
        with_domain!(self, domain => {
            let elements = Vec::from_iter(weights.iter().map(|weight| weight.element(domain)));
            found(domain, domain.norm(&elements))
        })
    }

    /// Whether iteration has pushed a weight out of the numbers, where it no longer changes.
    pub fn has_diverged(&self, weight: &Scalar) -> bool {
        !self.is_finite(weight) && !self.is_zero(weight)
    }

    /// The real and the imaginary part, in a floating domain.
    pub fn parts(&self, scalar: &Scalar) -> Option<[Wide; 2]> {
        with_domain!(self, domain => domain.parts(&scalar.borrow(domain)))
    }

    pub fn nearest(&self, parts: [Wide; 2]) -> Result<Scalar, Fault> {
        with_domain!(self, domain => found(domain, domain.nearest(parts)))
    }
}

fn found<D: Arithmetic>(domain: &D, result: Option<D::Element>) -> Result<Scalar, Fault> {
    result.map(|element| Scalar::new(domain, element)).ok_or(Fault::OutsideDomain)
}

fn has_lost_digits(size: Wide) -> bool {
    super::underflow::digits_left(size.to_f64())
        .is_some_and(|digits| digits < super::underflow::MIN_DIGITS)
}
