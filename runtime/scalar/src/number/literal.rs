//! What the numerals, names and operators in a literal mean as numbers.

use dashu_ratio::RBig;

use super::decimal::Decimal;
use super::functions::FUNCTIONS;
use super::powers::KEPT_BITS;
use super::quantity::Quantity;
use super::{Number, too_many_digits};
use crate::expression::{self, Meaning, Operator};
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result, nearest_name};
use lp_base::limits;
use lp_base::syntax::quoted;

const CONSTANTS: [&str; 6] = ["pi", "i", "inf", "nan", "true", "false"];

/// What becomes of a fraction with more than [`limits::SCALAR_DIGITS`] digits.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Precision {
    /// It is an error.
    Exact,
    /// It keeps its leading digits, for a domain that rounds in the end anyway.
    Rounded,
}

/// The error for a literal that a domain does not hold.
pub(crate) fn outside(literal: &str, domain: &str, reason: &str) -> Diagnostic {
    let message = format!("{} is not a scalar of `{domain}`", quoted(literal));
    Diagnostic::error(DiagnosticKind::Scalar, message).with_label(reason)
}

/// A literal's value, for a domain with no imaginary numbers.
pub(crate) fn real_literal(literal: &str, domain: &str, precision: Precision) -> Result<Quantity> {
    real_part(precision.evaluate(literal)?, literal, domain)
}

/// A literal's value, for a domain that never rounds.
pub(crate) fn exact_literal(literal: &str, domain: &str) -> Result<RBig> {
    fraction(Precision::Exact.evaluate(literal)?, literal, domain)
}

pub(super) fn fraction(number: Number, literal: &str, domain: &str) -> Result<RBig> {
    match real_part(number, literal, domain)? {
        Quantity::Exact(fraction) => Ok(fraction),
        Quantity::Rounded(_) => Err(outside(literal, domain, "this has no exact value")
            .with_hint("`scalars real` has such numbers")),
    }
}

fn real_part(number: Number, literal: &str, domain: &str) -> Result<Quantity> {
    if number.is_real() {
        return Ok(number.re);
    }
    Err(outside(literal, domain, "this has an imaginary part")
        .with_hint("`scalars complex` has such numbers"))
}

impl Precision {
    pub(crate) fn evaluate(self, literal: &str) -> Result<Number> {
        expression::evaluate(&self, literal)
    }

    fn within_limit(self, number: Number) -> Result<Number> {
        match self {
            _ if !number.is_too_long() => Ok(number),
            Self::Exact => Err(too_many_digits()),
            Self::Rounded => Ok(number.map(|part| part.shortened(KEPT_BITS))),
        }
    }
}

impl Meaning for Precision {
    type Value = Number;

    const NESTING: usize = 2 * limits::NESTING;

    fn numeral_length(text: &str) -> usize {
        expression::imaginary_numeral_length(text)
    }

    fn numeral(&self, text: &str) -> Result<Number> {
        let decimal = Decimal::parse(text.trim_end_matches('i'))?;
        let size = match decimal.to_fraction() {
            Err(_) if *self == Self::Rounded && decimal.to_wide().mantissa.is_finite() => {
                Quantity::Rounded(decimal.to_wide())
            }
            fraction => Quantity::Exact(fraction?),
        };
        self.within_limit(if text.ends_with('i') {
            Number::imaginary(size)
        } else {
            Number::real(size)
        })
    }

    fn name(&self, name: &str) -> Result<Number> {
        Ok(match name {
            "pi" | "π" => Number::real(std::f64::consts::PI),
            "i" => Number::imaginary(Quantity::ONE),
            "inf" => Number::real(f64::INFINITY),
            "nan" => Number::real(f64::NAN),
            "true" => Number::real(Quantity::ONE),
            "false" => Number::real(Quantity::ZERO),
            "e" => return Err(unknown("constant", name, &[]).with_hint("write `exp(1)`")),
            _ if FUNCTIONS.iter().any(|&(function, _)| function == name) => {
                let message = format!("`{name}` needs an argument in parentheses");
                return Err(Diagnostic::error(DiagnosticKind::Scalar, message));
            }
            _ => {
                return Err(unknown("constant", name, &CONSTANTS)
                    .with_note("brackets are worked out when compiling, and see no variables")
                    .with_note("only `scalars free` and `scalars table` have scalars with names"));
            }
        })
    }

    fn call(&self, function: &str, argument: Number) -> Result<Number> {
        match FUNCTIONS.iter().find(|&&(name, _)| name == function) {
            Some((_, apply)) => apply(&argument),
            None => Err(unknown("function", function, &FUNCTIONS.map(|(name, _)| name))),
        }
    }

    fn negate(&self, operand: Number) -> Result<Number> {
        Ok(operand.negated())
    }

    fn combine(&self, operator: Operator, left: Number, right: Number) -> Result<Number> {
        let result = match operator {
            Operator::Add => left.add(&right),
            Operator::Subtract => left.add(&right.negated()),
            Operator::Multiply => left.multiply(&right),
            Operator::Divide => left.divide(&right)?,
            Operator::Power => left.power(&right, *self == Self::Rounded)?,
        };
        // From finite operands, only an exponent that leaves its range gives NaN.
        if left.is_finite() && right.is_finite() && !result.is_finite() {
            return Err(too_many_digits());
        }
        self.within_limit(result)
    }
}

fn unknown(kind: &str, name: &str, known: &[&str]) -> Diagnostic {
    let message = format!("unknown {kind} {} in this scalar", quoted(name));
    let error = Diagnostic::error(DiagnosticKind::Scalar, message);
    match nearest_name(name, known.iter().copied()) {
        Some(near) => error.with_hint(format!("did you mean `{near}`?")),
        None if known.is_empty() => error,
        None => error.with_hint(format!("the {kind}s are `{}`", known.join("`, `"))),
    }
}

/// Whether bracket arithmetic has a constant or a function of this name.
pub fn is_arithmetic_name(name: &str) -> bool {
    name == "π"
        || CONSTANTS.contains(&name)
        || FUNCTIONS.iter().any(|&(function, _)| function == name)
}
