//! Weights with a bound on their error, and how arithmetic passes that bound on.

use lp_base::diagnostic::Result;
use lp_bytecode::primitive::{Primitive, numbers};
use lp_scalar::{Calculation, Domain, Scalar, Wide};

/// The greatest relative error that the limit of a recursion may have without a warning.
pub const ACCURACY: f32 = 1e-9;

/// The unit roundoff: the greatest relative error of rounding to a double.
pub const ROUNDING: f64 = f64::EPSILON / 2.0;

/// The relative error of a number that has no right digit. It is finite, since infinity marks an open `Dist`.
pub(crate) const NO_DIGITS: f32 = 1e30;

/// A function's slope is measured over at least this part of its operand, so that rounding does not hide it.
const LEAST_STEP: f64 = 1e-8;

/// A weight, and a bound on the absolute error that it has from the limits of recursions.
#[derive(Clone, Debug)]
pub struct Estimate {
    pub weight: Scalar,
    pub error: Wide,
}

impl Estimate {
    pub fn exact(weight: Scalar) -> Self {
        Self { weight, error: Wide::ZERO }
    }

    pub fn relative_error(&self, domain: &Domain) -> f32 {
        if self.error.is_zero() { 0.0 } else { relative(self.error, domain.size(&self.weight)) }
    }

    pub fn sum(&self, other: &Self, domain: &Domain) -> Self {
        Self::rounded(domain.add(&self.weight, &other.weight), self.error.add(other.error), domain)
    }

    pub fn product(&self, other: &Self, domain: &Domain) -> Self {
        let weight = domain.multiply(&self.weight, &other.weight);
        if self.error.is_zero() && other.error.is_zero() {
            return Self::exact(weight);
        }
        let sizes = [self, other].map(|operand| domain.size(&operand.weight));
        Self::rounded(weight, error_of_product(sizes, [self.error, other.error]), domain)
    }

    /// What a [`Gate::Apply`](crate::Gate::Apply) gives.
    pub fn apply(primitive: Primitive, operands: [&Self; 2], domain: &Domain) -> Result<Self> {
        let count = match primitive {
            // An `expect` over a call that has no weight yet is zero so far.
            Primitive::Divisor if domain.is_zero(&operands[0].weight) => {
                return Ok(Self::exact(numbers::ratio(1, 1, domain)?));
            }
            Primitive::Total | Primitive::Divisor => return Ok(operands[0].clone()),
            _ => primitive.arity(),
        };
        let function = |weights: &[Scalar]| numbers::on_weights(primitive, weights, domain);
        let weight = function(&operands.map(|operand| operand.weight.clone())[..count])?;
        let errors = operands.map(|operand| operand.error);
        let error = match primitive {
            _ if errors.iter().all(|error| error.is_zero()) => Wide::ZERO,
            Primitive::Plus | Primitive::Minus => errors[0].add(errors[1]),
            Primitive::Over => {
                error_of_quotient([&weight, &operands[1].weight].map(|w| domain.size(w)), errors)
            }
            _ => error_of_function(&operands[..count], &weight, |at| function(at).ok(), domain),
        };
        Ok(Self::rounded(weight, error, domain))
    }

    /// Whether the two might be equal, for all that their error bounds say.
    pub fn is_near(&self, other: &Self, domain: &Domain) -> bool {
        let difference = domain.calculate(Calculation::Subtract, &self.weight, &other.weight);
        let size = domain.size(&self.weight);
        let slack =
            self.error.add(other.error).add(rounding_error(size, domain).multiply(4.0.into()));
        domain.compare(&self.weight, &other.weight).is_eq()
            || difference.is_ok_and(|difference| domain.size(&difference).compare(slack).is_le())
    }

    /// Makes a limit 0 or 1 if its error bound cannot tell it from that. So `1 - total d` is 0, and not -1e-16.
    #[must_use]
    pub fn snapped(self, domain: &Domain) -> Self {
        let Some([re, im]) = domain.parts(&self.weight).filter(|_| !self.error.is_zero()) else {
            return self;
        };
        let is_accurate = self.error.compare(f64::from(ACCURACY / 3.0).into()).is_le();
        for whole in [Wide::ZERO].into_iter().chain(is_accurate.then_some(Wide::ONE)) {
            let distance = re.subtract(whole).abs().max(im.abs());
            if distance.compare(self.error.add(self.error)).is_lt()
                && let Ok(weight) = domain.nearest([whole, Wide::ZERO])
            {
                return Self { weight, error: self.error.add(distance) };
            }
        }
        self
    }

    /// Once a number has an error bound, that covers each later rounding too.
    fn rounded(weight: Scalar, error: Wide, domain: &Domain) -> Self {
        if error.is_zero() {
            return Self::exact(weight);
        }
        Self { error: error.add(rounding_error(domain.size(&weight), domain)), weight }
    }
}

pub(crate) fn relative(error: Wide, size: Wide) -> f32 {
    match size.is_zero() {
        _ if error.is_zero() => 0.0,
        true => NO_DIGITS,
        false => (error.divide(size).to_f64().max(1e-37) as f32).min(NO_DIGITS),
    }
}

fn rounding_error(size: Wide, domain: &Domain) -> Wide {
    if domain.rounds_sums() { size.multiply(ROUNDING.into()) } else { Wide::ZERO }
}

#[inline(always)]
pub(crate) fn error_of_product([a, b]: [Wide; 2], [a_error, b_error]: [Wide; 2]) -> Wide {
    a_error.multiply(b.add(b_error)).add(b_error.multiply(a))
}

#[inline(always)]
pub(crate) fn error_of_quotient([quotient, divisor]: [Wide; 2], errors: [Wide; 2]) -> Wide {
    errors[0].add(quotient.multiply(errors[1])).divide(divisor)
}

/// How far the result of a function moves as each operand moves by its error bound.
pub(crate) fn error_of_function(
    operands: &[&Estimate],
    result: &Scalar,
    function: impl Fn(&[Scalar]) -> Option<Scalar>,
    domain: &Domain,
) -> Wide {
    let shift = |(position, operand): (usize, &&Estimate)| {
        let step = operand.error.max(domain.size(&operand.weight).multiply(LEAST_STEP.into()));
        let moved_by = |step| {
            let mut weights = Vec::from_iter(operands.iter().map(|each| each.weight.clone()));
            weights[position] =
                domain.add(&operand.weight, &domain.nearest([step, Wide::ZERO]).ok()?);
            let change = domain.calculate(Calculation::Subtract, &function(&weights)?, result);
            Some(domain.size(&change.ok()?))
        };
        let change = [step, step.negated()].into_iter().filter_map(moved_by).reduce(Wide::max);
        change.map_or(domain.size(result), |change| change.multiply(operand.error.divide(step)))
    };
    let inexact = operands.iter().enumerate().filter(|(_, operand)| !operand.error.is_zero());
    inexact.map(shift).fold(Wide::ZERO, Wide::add)
}
