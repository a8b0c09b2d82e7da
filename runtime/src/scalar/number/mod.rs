//! The numbers that literals stand for, before a domain takes them.
//!
//! Arithmetic is exact for as long as it can be. From the first irrational step on, it has the
//! precision of a double, with a wide exponent.

mod decimal;
mod functions;
mod quantity;
mod wide;

use dashu_ratio::RBig;

pub(super) use self::decimal::Decimal;
pub use self::quantity::Quantity;
pub(super) use self::wide::Wide;
use super::expression::{self, Meaning, Operator};
use crate::diagnostic::{Diagnostic, Result, nearest_name};
use crate::limits;
use crate::syntax::{self, quoted};

#[derive(Clone, Debug)]
pub(super) struct Number {
    pub(super) re: Quantity,
    pub(super) im: Quantity,
}

const CONSTANTS: [&str; 6] = ["pi", "i", "inf", "nan", "true", "false"];
const FUNCTIONS: [&str; 5] = ["sqrt", "exp", "log", "sin", "cos"];

/// The error for a literal that a domain does not hold.
pub(super) fn outside(literal: &str, domain: &str, reason: &str) -> Diagnostic {
    Diagnostic::fault(format!("{} is not a scalar of `{domain}`", quoted(literal)))
        .with_label(reason)
}

/// A literal's value, for a domain with no imaginary numbers.
pub(super) fn real_literal(literal: &str, domain: &str) -> Result<Quantity> {
    let number = Number::evaluate(literal)?;
    if number.im.is_zero() {
        return Ok(number.re);
    }
    Err(outside(literal, domain, "this has an imaginary part")
        .with_hint("`scalars complex` has such numbers"))
}

/// A literal's value, for a domain that never rounds.
pub(super) fn exact_literal(literal: &str, domain: &str) -> Result<RBig> {
    match real_literal(literal, domain)? {
        Quantity::Exact(fraction) => Ok(fraction),
        Quantity::Rounded(_) => Err(outside(literal, domain, "this has no exact value")
            .with_hint("`scalars real` has such numbers")),
    }
}

impl Number {
    pub(super) fn evaluate(literal: &str) -> Result<Self> {
        expression::evaluate::<Self>(literal)
    }

    fn real(re: impl Into<Quantity>) -> Self {
        Self { re: re.into(), im: Quantity::ZERO }
    }

    fn imaginary(im: Quantity) -> Self {
        Self { re: Quantity::ZERO, im }
    }

    fn is_real(&self) -> bool {
        self.im.is_zero()
    }

    fn add(&self, other: &Self) -> Self {
        Self { re: self.re.add(&other.re), im: self.im.add(&other.im) }
    }

    fn negated(&self) -> Self {
        Self { re: self.re.negated(), im: self.im.negated() }
    }

    fn multiply(&self, other: &Self) -> Self {
        if self.is_real() && other.is_real() {
            return Self::real(self.re.multiply(&other.re));
        }
        // A part that is absent stays so, or `inf*i` would have a real part of NaN.
        let times = |a: &Quantity, b: &Quantity| {
            if a.is_zero() || b.is_zero() { Quantity::ZERO } else { a.multiply(b) }
        };
        Self {
            re: times(&self.re, &other.re).add(&times(&self.im, &other.im).negated()),
            im: times(&self.re, &other.im).add(&times(&self.im, &other.re)),
        }
    }

    fn divide(&self, divisor: &Self) -> Result<Self> {
        let Self { re, im } = divisor;
        if !divisor.is_real() {
            let conjugate = Self { re: re.clone(), im: im.negated() };
            let norm = re.multiply(re).add(&im.multiply(im));
            return self.multiply(&conjugate).divide(&Self::real(norm));
        }
        if re.is_zero() {
            return Err(Diagnostic::fault("division by zero"));
        }
        let im = if self.is_real() { Quantity::ZERO } else { self.im.divide(re) };
        Ok(Self { re: self.re.divide(re), im })
    }

    fn within_limit(self) -> Result<Self> {
        self.re.check_digits()?;
        self.im.check_digits()?;
        Ok(self)
    }
}

impl Meaning for Number {
    type Value = Self;

    const NESTING: usize = 2 * limits::NESTING;

    fn numeral_length(text: &str) -> usize {
        let digits = syntax::decimal_length(text);
        let is_imaginary = digits > 0
            && text[digits..]
                .strip_prefix('i')
                .is_some_and(|rest| !rest.starts_with(syntax::continues_name));
        digits + usize::from(is_imaginary)
    }

    fn numeral(text: &str) -> Result<Self> {
        let size = Quantity::Exact(Decimal::parse(text.trim_end_matches('i'))?.to_fraction()?);
        if text.ends_with('i') { Self::imaginary(size) } else { Self::real(size) }.within_limit()
    }

    fn name(name: &str) -> Result<Self> {
        Ok(match name {
            "pi" | "π" => Self::real(std::f64::consts::PI),
            "i" => Self::imaginary(Quantity::ONE),
            "inf" => Self::real(f64::INFINITY),
            "nan" => Self::real(f64::NAN),
            "true" => Self::real(Quantity::ONE),
            "false" => Self::real(Quantity::ZERO),
            "e" => return Err(unknown("constant", name, &[]).with_hint("write `exp(1)`")),
            _ if FUNCTIONS.contains(&name) => {
                return Err(Diagnostic::fault(format!(
                    "`{name}` needs an argument in parentheses"
                )));
            }
            _ => {
                return Err(unknown("constant", name, &CONSTANTS)
                    .with_note("brackets are worked out when compiling, and see no variables")
                    .with_note("only `scalars free` and `scalars table` have scalars with names"));
            }
        })
    }

    fn call(function: &str, argument: Self) -> Result<Self> {
        match function {
            "sqrt" => Ok(argument.sqrt()),
            "exp" => argument.exp(),
            "log" => Ok(argument.log()),
            "sin" => Ok(argument.sin()),
            "cos" => Ok(argument.cos()),
            _ => Err(unknown("function", function, &FUNCTIONS)),
        }
    }

    fn negate(operand: Self) -> Result<Self> {
        Ok(operand.negated())
    }

    fn combine(operator: Operator, left: Self, right: Self) -> Result<Self> {
        match operator {
            Operator::Add => left.add(&right),
            Operator::Subtract => left.add(&right.negated()),
            Operator::Multiply => left.multiply(&right),
            Operator::Divide => left.divide(&right)?,
            Operator::Power => left.power(&right)?,
        }
        .within_limit()
    }
}

fn unknown(kind: &str, name: &str, known: &[&str]) -> Diagnostic {
    let error = Diagnostic::fault(format!("unknown {kind} {} in this scalar", quoted(name)));
    match nearest_name(name, known.iter().copied()) {
        Some(near) => error.with_hint(format!("did you mean `{near}`?")),
        None if known.is_empty() => error,
        None => error.with_hint(format!("the {kind}s are `{}`", known.join("`, `"))),
    }
}

fn too_many_digits() -> Diagnostic {
    Diagnostic::limit(format!("this number passes the limit of {} digits", limits::SCALAR_DIGITS))
}
