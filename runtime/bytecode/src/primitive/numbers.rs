//! What the primitives do to integers and weights.

use super::{Primitive, failure};
use lp_base::diagnostic::Result;
use lp_scalar::{Calculation, Domain, Fault, Scalar};

/// A primitive from two `Int`s to an `Int`.
#[inline(always)]
pub fn on_integers(primitive: Primitive, a: i64, b: i64) -> Result<i64, Fault> {
    let was_rounded_up = |remainder: i64| remainder != 0 && (remainder < 0) != (b < 0);
    let result = match primitive {
        Primitive::Add => a.checked_add(b),
        Primitive::Subtract => a.checked_sub(b),
        Primitive::Multiply => a.checked_mul(b),
        _ if b == 0 => return Err(Fault::DivisionByZero),
        Primitive::Quotient => {
            a.checked_div(b).map(|quotient| quotient - i64::from(was_rounded_up(a % b)))
        }
        _ => Some(a.wrapping_rem(b))
            .map(|remainder| if was_rounded_up(remainder) { remainder + b } else { remainder }),
    };
    result.ok_or(Fault::Overflow)
}

pub fn ratio(a: i64, b: i64, domain: &Domain) -> Result<Scalar> {
    domain
        .ratio(a, b)
        .map_err(|fault| failure::of_weights(Primitive::Ratio, &[a, b], fault, domain))
}

/// A primitive from weights to a weight.
pub fn on_weights(primitive: Primitive, operands: &[Scalar], domain: &Domain) -> Result<Scalar> {
    let result = match (primitive, operands) {
        (Primitive::Plus, [a, b]) => domain.calculate(Calculation::Add, a, b),
        (Primitive::Minus, [a, b]) => domain.calculate(Calculation::Subtract, a, b),
        (_, [a, b]) => domain.calculate(Calculation::Divide, a, b),
        (Primitive::Conjugate, [a]) => domain.conjugate(a),
        (Primitive::Chance, [a]) => domain.chance(a),
        (_, [a]) => domain.apply(primitive.name(), a),
        _ => return zero(primitive, domain),
    };
    result.map_err(|fault| {
        let operands: Vec<_> = operands.iter().map(|operand| domain.display(operand)).collect();
        failure::of_weights(primitive, &operands, fault, domain)
    })
}

/// The zero that a primitive gives for what is absent.
pub fn zero(primitive: Primitive, domain: &Domain) -> Result<Scalar> {
    domain.zero().ok_or_else(|| failure::no_zero(primitive))
}

/// The weights of `False` and of `True`. A weight that is zero is `None`.
pub fn flip(chance: &Scalar, domain: &Domain) -> Result<[Option<Scalar>; 2]> {
    let refusal = || failure::bad_chance(chance, domain);
    let (zero, one) = domain.zero().zip(domain.one()).ok_or_else(refusal)?;
    let is_ordered = domain.element_count().is_none();
    if is_ordered && (domain.compare(chance, &zero).is_lt() || domain.compare(chance, &one).is_gt())
    {
        return Err(refusal());
    }
    let rest = domain.calculate(Calculation::Subtract, &one, chance).map_err(|_| refusal())?;
    Ok([rest, chance.clone()]
        .map(|weight| domain.compare(&weight, &zero).is_ne().then_some(weight)))
}

/// `w1 ∥ (w2 ∥ w3)`, as a draw adds them.
pub fn total(weights: &[Scalar], domain: &Domain) -> Result<Scalar> {
    let sum = weights.iter().rev().cloned().reduce(|later, weight| domain.add(&weight, &later));
    sum.map_or_else(|| zero(Primitive::Total, domain), Ok)
}

/// The total, if it is fit to divide by.
pub fn divisor(weights: &[Scalar], domain: &Domain) -> Result<Scalar> {
    checked_total(total(weights, domain)?, domain)
}

pub fn normalised(weights: &[Scalar], domain: &Domain) -> Result<Vec<Scalar>> {
    let divisor = match domain.has_amplitudes() {
        true => domain.norm(weights).map_err(|fault| failure::bad_total(fault, domain))?,
        false => total(weights, domain)?,
    };
    let primitive = if domain.has_costs() { Primitive::Minus } else { Primitive::Over };
    let divisor = checked_total(divisor, domain)?;
    weights
        .iter()
        .map(|weight| on_weights(primitive, &[weight.clone(), divisor.clone()], domain))
        .collect()
}

fn checked_total(total: Scalar, domain: &Domain) -> Result<Scalar> {
    let check = match () {
        () if domain.is_zero(&total) => Err(Fault::DivisionByZero),
        () if domain.has_diverged(&total) => Err(Fault::Overflow),
        () if domain.has_costs() => Ok(()),
        () => domain.check_divisor(&total),
    };
    check.map(|()| total).map_err(|fault| failure::bad_total(fault, domain))
}
