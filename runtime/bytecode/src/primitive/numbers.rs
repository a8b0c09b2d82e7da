//! What the primitives do to integers and weights.

use std::cmp::Ordering;

use super::{Primitive, failure};
use lp_base::budget::Budget;
use lp_base::diagnostic::Result;
use lp_scalar::{Calculation, Domain, Fault, Scalar, Special, Wide};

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

/// `a ^ b`, of two `Int`s.
pub fn int_power(base: i64, exponent: i64) -> Result<i64> {
    let power = match base {
        _ if exponent < 0 => return Err(failure::negative_exponent(base, exponent)),
        -1..=1 if exponent > 0 => Some(if exponent % 2 == 0 { base * base } else { base }),
        _ => u32::try_from(exponent).ok().and_then(|exponent| base.checked_pow(exponent)),
    };
    power
        .ok_or_else(|| failure::of_integers(Primitive::IntPower, [base, exponent], Fault::Overflow))
}

pub fn power(base: &Scalar, exponent: i64, domain: &Domain, budget: &Budget) -> Result<Scalar> {
    domain.whole_power(base, exponent, budget)?.map_err(|fault| {
        failure::of_weights(
            Primitive::Power,
            &[domain.text(base), exponent.to_string()],
            fault,
            domain,
        )
    })
}

pub fn combinations(n: i64, k: i64, domain: &Domain, budget: &Budget) -> Result<Scalar> {
    let refusal = |fault| failure::of_weights(Primitive::Combinations, &[n, k], fault, domain);
    domain.combinations(n, k, budget)?.map_err(refusal)
}

pub fn floor(weight: &Scalar, domain: &Domain) -> Result<i64> {
    domain.floor(weight).map_err(|_| failure::no_whole_part(weight, domain))
}

/// Fails unless the number may be the weight of an outcome or of a constructor.
pub fn check_weight(weight: &Scalar, domain: &Domain) -> Result<()> {
    if domain.can_weigh(weight) { Ok(()) } else { Err(failure::negative_weight(weight, domain)) }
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
        (Primitive::Raise, [a, b]) => domain.power(a, b),
        (Primitive::Poisson, [a, b]) => domain.poisson(a, b),
        (_, [a, b]) => domain.calculate(Calculation::Divide, a, b),
        (Primitive::Erf, [a]) => domain.special(Special::Erf, a),
        (Primitive::LogGamma, [a]) => domain.special(Special::LogGamma, a),
        (Primitive::NormalCdf, [a]) => domain.special(Special::NormalCdf, a),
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
pub fn flip(given: &Scalar, domain: &Domain) -> Result<[Option<Scalar>; 2]> {
    let refusal = || failure::bad_chance(given, domain);
    let (zero, one) = domain.zero().zip(domain.one()).ok_or_else(refusal)?;
    let is_ordered = domain.element_count().is_none();
    let passed_end = [(&zero, Ordering::Less), (&one, Ordering::Greater)]
        .into_iter()
        .find(|&(end, beyond)| is_ordered && domain.compare(given, end) == beyond);
    let chance = match passed_end {
        Some((end, _)) if is_within_rounding(given, end, domain) => end,
        Some(_) => return Err(refusal()),
        None => given,
    };
    let rest = domain.calculate(Calculation::Subtract, &one, chance).map_err(|_| refusal())?;
    Ok([rest, chance.clone()]
        .map(|weight| domain.compare(&weight, &zero).is_ne().then_some(weight)))
}

/// Whether a floating chance has passed 0 or 1 by no more than the rounding of a sum explains.
fn is_within_rounding(chance: &Scalar, end: &Scalar, domain: &Domain) -> bool {
    const MAX_EXCESS: f64 = 1e-12;
    let is_near = |([chance, _], [end, _]): ([Wide; 2], [Wide; 2])| {
        chance.subtract(end).abs().compare(MAX_EXCESS.into()).is_le()
    };
    domain.parts(chance).zip(domain.parts(end)).is_some_and(is_near)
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
