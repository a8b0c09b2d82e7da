//! Weights as ordinary numbers: their order, `+`, `-` and `/`, and the functions on them.

use std::cmp::Ordering;

use super::domains::{Amplitudes, with_domain};
use super::number::{Amplitude, Number};
use super::{Arithmetic, Calculation, Domain, Numbers, Scalar, Wide, facts};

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
        with_domain!(self, domain => facts(domain).numbers)
    }

    /// Whether a weight's probability is its squared magnitude.
    pub fn has_amplitudes(&self) -> bool {
        matches!(self, Self::Complex(_) | Self::Quantum(_))
    }

    /// Whether weights are costs, which add where probabilities multiply.
    pub fn has_costs(&self) -> bool {
        matches!(self, Self::Tropical(_))
    }

    /// Whether `∥` rounds a sum, where it might keep one operand or be exact.
    pub fn rounds_sums(&self) -> bool {
        matches!(self, Self::Real(_) | Self::Complex(_) | Self::Prob(_))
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
            let result = domain.calculate(calculation, &a.borrow(domain), &b.borrow(domain));
            result.map(|it| Scalar::new(domain, it)).ok_or(Fault::OutsideDomain)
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
        let [numerator, denominator] = [numerator, denominator].map(|it| sign * i128::from(it));
        with_domain!(self, domain => {
            let result = domain.ratio(numerator, denominator);
            result.map(|it| Scalar::new(domain, it)).ok_or(Fault::OutsideDomain)
        })
    }

    /// A function that bracket arithmetic has, such as `sqrt`, in a floating domain. `quantum` has just that one.
    pub fn apply(&self, function: &str, operand: &Scalar) -> Result<Scalar, Fault> {
        if let Self::Quantum(_) = self {
            return map_amplitude(operand, |it| it.sqrt().filter(|_| function == "sqrt"));
        }
        self.map_parts(operand, |parts| Number::apply(function, parts))
    }

    pub fn conjugate(&self, operand: &Scalar) -> Result<Scalar, Fault> {
        if let Self::Quantum(_) = self {
            return map_amplitude(operand, |it| Some(it.conjugate()));
        }
        self.map_parts(operand, |[re, im]| Some([re, im.negated()]))
    }

    /// The weight itself or, of an amplitude, its squared magnitude.
    pub fn chance(&self, weight: &Scalar) -> Result<Scalar, Fault> {
        match self {
            Self::Quantum(_) => map_amplitude(weight, |it| Some(it.squared_magnitude())),
            Self::Complex(_) => {
                self.map_parts(weight, |parts| Some([squared_magnitude(parts), Wide::ZERO]))
            }
            _ => Ok(weight.clone()),
        }
    }

    /// The square root of the sum of the squared magnitudes.
    pub fn norm(&self, weights: &[Scalar]) -> Result<Scalar, Fault> {
        if let Self::Quantum(domain) = self {
            let sum = weights.iter().fold(Amplitude::default(), |sum, it| {
                sum.add(&it.borrow(domain).squared_magnitude())
            });
            return map_amplitude(&Scalar::new(domain, sum), Amplitude::sqrt);
        }
        let squares = weights.iter().filter_map(|weight| self.parts(weight)).map(squared_magnitude);
        self.nearest([squares.rfold(Wide::ZERO, Wide::add).sqrt(), Wide::ZERO])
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
        with_domain!(self, domain => {
            domain.nearest(parts).map(|it| Scalar::new(domain, it)).ok_or(Fault::OutsideDomain)
        })
    }

    fn map_parts(
        &self,
        operand: &Scalar,
        change: impl FnOnce([Wide; 2]) -> Option<[Wide; 2]>,
    ) -> Result<Scalar, Fault> {
        self.nearest(self.parts(operand).and_then(change).ok_or(Fault::OutsideDomain)?)
    }
}

fn map_amplitude(
    operand: &Scalar,
    change: impl FnOnce(&Amplitude) -> Option<Amplitude>,
) -> Result<Scalar, Fault> {
    change(&operand.borrow(&Amplitudes))
        .map(|it| Scalar::new(&Amplitudes, it))
        .ok_or(Fault::OutsideDomain)
}

fn squared_magnitude([re, im]: [Wide; 2]) -> Wide {
    re.multiply(re).add(im.multiply(im))
}

fn has_lost_digits(size: Wide) -> bool {
    super::underflow::digits_left(size.to_f64())
        .is_some_and(|digits| digits < super::underflow::MIN_DIGITS)
}
