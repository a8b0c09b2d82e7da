//! The derivatives of the primitives that give weights, for both back ends.

use super::{Primitive, failure};
use lp_base::diagnostic::Result;
use lp_scalar::{Domain, Scalar};

/// The derivative of a result by the operand at this position. The operands of `total` are the
/// weights of its `Dist`. The result of `flip p` is taken to be the weight of `False`, `1 - p`.
pub fn derivative(
    primitive: Primitive,
    operands: &[Scalar],
    position: usize,
    result: &Scalar,
    domain: &Domain,
) -> Result<Scalar> {
    use Primitive::*;
    let one = domain.one().ok_or_else(failure::no_one)?;
    let reciprocal = |of: &Scalar| domain.signed_quotient(&one, of);
    let derivative = match (primitive, position) {
        (Minus, 1) | (Flip, _) => Some(domain.negated(&one)),
        (Over, 0) => reciprocal(&operands[1]),
        (Over, _) => domain.signed_quotient(&domain.negated(result), &operands[1]),
        (Sqrt, _) => reciprocal(&domain.add(result, result)),
        (Exp, _) => Some(result.clone()),
        (Log, _) => reciprocal(&operands[0]),
        (Sin, _) => domain.apply_signed("cos", &operands[0]),
        (Cos, _) => domain.apply_signed("sin", &operands[0]).map(|sine| domain.negated(&sine)),
        _ => Some(one.clone()),
    };
    derivative
        .filter(|derivative| domain.is_finite(derivative))
        .ok_or_else(|| failure::no_derivative(primitive, operands, domain))
}
