//! The derivatives of the primitives that give weights, for both back ends.

use std::cmp::Ordering;

use lp_base::diagnostic::Result;
use lp_scalar::{Calculation, Domain, Scalar, Special};

use super::{Primitive, failure};

/// The derivative of a result by the operand at this position. The operands of `total` are the
/// weights of its `Dist`. The result of `flip p` is taken to be the weight of `False`, `1 - p`.
pub fn derivative(
    primitive: Primitive,
    operands: &[Scalar],
    position: usize,
    result: &Scalar,
    domain: &Domain,
) -> Result<Scalar> {
    let one = domain.one().ok_or_else(failure::no_one)?;
    Rules { domain, one, result }
        .derivative(primitive, operands, position)
        .filter(|derivative| domain.is_finite(derivative))
        .ok_or_else(|| failure::no_derivative(primitive, operands, domain))
}

struct Rules<'a> {
    domain: &'a Domain,
    one: Scalar,
    result: &'a Scalar,
}

impl Rules<'_> {
    fn derivative(
        &self,
        primitive: Primitive,
        operands: &[Scalar],
        position: usize,
    ) -> Option<Scalar> {
        use Primitive::*;
        let Self { domain, one, result } = self;
        let x = &operands[0];
        let reciprocal = |of: &Scalar| domain.finite_quotient(one, of);
        match (primitive, position) {
            (Minus, 1) | (Flip, _) => Some(domain.negated(one)),
            (Over, 0) => reciprocal(&operands[1]),
            (Over, _) => domain.finite_quotient(&domain.negated(result), &operands[1]),
            (Sqrt, _) => reciprocal(&domain.add(result, result)),
            (Exp, _) => Some((*result).clone()),
            (Log, _) => reciprocal(x),
            (Sin, _) => domain.apply("cos", x).ok(),
            (Cos, _) => domain.apply("sin", x).ok().map(|sine| domain.negated(&sine)),
            (Tan, _) => Some(domain.add(one, &domain.multiply(result, result))),
            (LogGamma, _) => domain.special(Special::Digamma, x).ok(),
            (NormalCdf, _) => domain.special(Special::NormalDensity, x).ok(),
            (Erf, _) => {
                // erf x = 2 Φ(√2 x) - 1
                let root = domain.real(std::f64::consts::SQRT_2).ok()?;
                let density =
                    domain.special(Special::NormalDensity, &domain.multiply(&root, x)).ok()?;
                Some(domain.multiply(&domain.add(&root, &root), &density))
            }
            (Power | Raise, 0) => self.by_base(x, &operands[1]),
            (Poisson, 0) => self.minus(&self.by_base(x, &operands[1])?, result),
            // Zero to a positive power stays zero as the power moves.
            (Raise | Poisson, _) if domain.is_zero(x) => {
                domain.is_positive(&operands[1]).then(|| x.clone())
            }
            (Raise, _) => Some(domain.multiply(result, &domain.apply("log", x).ok()?)),
            (Poisson, _) => {
                let digamma =
                    domain.special(Special::Digamma, &domain.add(&operands[1], one)).ok()?;
                Some(domain.multiply(result, &self.minus(&domain.apply("log", x).ok()?, &digamma)?))
            }
            _ => Some(one.clone()),
        }
    }

    /// The derivative of `base ^ exponent` by its base, times the other factors of the result. Those are one at zero.
    fn by_base(&self, base: &Scalar, exponent: &Scalar) -> Option<Scalar> {
        let domain = self.domain;
        if !domain.is_zero(base) {
            return domain.finite_quotient(&domain.multiply(exponent, self.result), base);
        }
        match domain.compare(exponent, &self.one) {
            Ordering::Equal => Some(self.one.clone()),
            Ordering::Less if !domain.is_zero(exponent) => None,
            Ordering::Less | Ordering::Greater => domain.zero(),
        }
    }

    fn minus(&self, a: &Scalar, b: &Scalar) -> Option<Scalar> {
        self.domain.calculate(Calculation::Subtract, a, b).ok()
    }
}
