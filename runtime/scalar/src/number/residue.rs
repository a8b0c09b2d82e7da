//! Literals modulo `N`. They are fractions for as long as those fit, and residues after that.

use dashu_base::UnsignedAbs;
use dashu_int::UBig;
use dashu_int::fast_div::ConstDivisor;
use dashu_int::modular::Reduced;

use super::literal::{Precision, fraction, outside};
use super::{Number, too_many_digits};
use crate::expression::{self, Meaning, Operator};
use lp_base::diagnostic::Result;

pub(crate) fn residue_literal(literal: &str, modulus: u64) -> Result<u64> {
    let ring = ConstDivisor::new(modulus.into());
    let meaning = Modulo { ring: &ring, literal, domain: format!("mod {modulus}") };
    let residue = meaning.reduce(expression::evaluate(&meaning, literal)?)?.residue();
    Ok(residue.try_into().expect("a residue is small"))
}

struct Modulo<'a> {
    ring: &'a ConstDivisor,
    literal: &'a str,
    domain: String,
}

enum Operand<'a> {
    Number(Number),
    Residue(Reduced<'a>),
}

impl<'a> Modulo<'a> {
    fn reduce(&self, operand: Operand<'a>) -> Result<Reduced<'a>> {
        let (numerator, denominator) = match operand {
            Operand::Residue(residue) => return Ok(residue),
            Operand::Number(number) => fraction(number, self.literal, &self.domain)?.into_parts(),
        };
        Ok(self.ring.reduce(numerator) * self.inverse(&self.ring.reduce(denominator))?)
    }

    fn inverse(&self, residue: &Reduced<'a>) -> Result<Reduced<'a>> {
        residue
            .inv()
            .ok_or_else(|| outside(self.literal, &self.domain, "its denominator has no inverse"))
    }

    /// A residue is no exponent, since `N + 1` and `1` give different powers.
    fn power(&self, base: Reduced<'a>, exponent: Operand<'a>) -> Result<Reduced<'a>> {
        let Operand::Number(exponent) = exponent else { return Err(too_many_digits()) };
        let count = exponent
            .as_fraction()
            .filter(|fraction| fraction.is_int())
            .ok_or_else(too_many_digits)?;
        let size: UBig = count.numerator().unsigned_abs();
        Ok(if exponent.re.is_negative() { self.inverse(&base)? } else { base }.pow(&size))
    }
}

impl<'a> Meaning for Modulo<'a> {
    type Value = Operand<'a>;

    const NESTING: usize = Precision::NESTING;

    fn numeral_length(text: &str) -> usize {
        Precision::numeral_length(text)
    }

    fn numeral(&self, text: &str) -> Result<Operand<'a>> {
        Precision::Exact.numeral(text).map(Operand::Number)
    }

    fn name(&self, name: &str) -> Result<Operand<'a>> {
        Precision::Exact.name(name).map(Operand::Number)
    }

    fn call(&self, function: &str, argument: Operand<'a>) -> Result<Operand<'a>> {
        let Operand::Number(argument) = argument else { return Err(too_many_digits()) };
        Precision::Exact.call(function, argument).map(Operand::Number)
    }

    fn negate(&self, operand: Operand<'a>) -> Result<Operand<'a>> {
        Ok(match operand {
            Operand::Number(number) => Operand::Number(number.negated()),
            Operand::Residue(residue) => Operand::Residue(-residue),
        })
    }

    fn combine(
        &self,
        operator: Operator,
        left: Operand<'a>,
        right: Operand<'a>,
    ) -> Result<Operand<'a>> {
        if let (Operand::Number(left), Operand::Number(right)) = (&left, &right) {
            match Precision::Exact.combine(operator, left.clone(), right.clone()) {
                Err(error) if error.is_limit() => {}
                exact => return exact.map(Operand::Number),
            }
        }
        let left = self.reduce(left)?;
        Ok(Operand::Residue(match operator {
            Operator::Add => left + self.reduce(right)?,
            Operator::Subtract => left - self.reduce(right)?,
            Operator::Multiply => left * self.reduce(right)?,
            Operator::Divide => left * self.inverse(&self.reduce(right)?)?,
            Operator::Power => self.power(left, right)?,
        }))
    }
}
