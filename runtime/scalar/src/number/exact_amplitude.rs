//! Literals as exact amplitudes. A multiple of π may stand inside `exp`, `sin`, `cos` and `tan`.

use dashu_base::{BitTest, RemEuclid, Sign, UnsignedAbs};
use dashu_int::IBig;
use dashu_ratio::RBig;

use super::amplitude::Amplitude;
use super::literal::{Precision, outside};
use super::{Number, Quantity, too_many_digits};
use crate::expression::{self, Meaning, Operator};
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result};

pub(crate) fn amplitude_literal(literal: &str, domain: &str) -> Result<Amplitude> {
    let meaning = InField { literal, domain };
    meaning.number(expression::evaluate(&meaning, literal)?)
}

struct InField<'a> {
    literal: &'a str,
    domain: &'a str,
}

/// `coefficient × π^pis`
struct Operand {
    coefficient: Amplitude,
    pis: i64,
}

impl InField<'_> {
    fn outside(&self) -> Diagnostic {
        outside(
            self.literal,
            self.domain,
            "this, or a part of it, is not of the form a + b√2 + (c + d√2)i",
        )
        .with_hint("`scalars complex` has such numbers, rounded")
    }

    fn number(&self, operand: Operand) -> Result<Amplitude> {
        self.multiple(operand, 0)
    }

    fn multiple(&self, Operand { coefficient, pis }: Operand, wanted: i64) -> Result<Amplitude> {
        if pis == wanted || coefficient == Amplitude::default() {
            Ok(coefficient)
        } else {
            Err(self.outside())
        }
    }

    fn exact(&self, number: Number) -> Result<Amplitude> {
        let Number { re: Quantity::Exact(re), im: Quantity::Exact(im) } = number else {
            return Err(self.outside());
        };
        Ok(Amplitude::new([re, RBig::ZERO, im, RBig::ZERO]))
    }

    /// `cos(angle × π - lag × π/12)`
    fn cosine(&self, angle: &Amplitude, lag: i8) -> Result<Amplitude> {
        let twelfths = angle
            .as_fraction()
            .map(|multiple| multiple * RBig::from(12))
            .filter(RBig::is_int)
            .ok_or_else(|| self.outside())?;
        let turn = i8::try_from((twelfths.into_parts().0 - lag).rem_euclid(IBig::from(24)))
            .expect("it is below 24");
        let half = RBig::ONE / RBig::from(2);
        let turn = turn.min(24 - turn);
        let [whole, root] = match turn.min(12 - turn) {
            0 => [RBig::ONE, RBig::ZERO],
            3 => [RBig::ZERO, half],
            4 => [half, RBig::ZERO],
            6 => [RBig::ZERO; 2],
            _ => return Err(self.outside()),
        };
        let size = Amplitude::new([whole, root, RBig::ZERO, RBig::ZERO]);
        Ok(if turn > 6 { size.negated() } else { size })
    }

    fn sine(&self, angle: &Amplitude) -> Result<Amplitude> {
        self.cosine(angle, 6)
    }

    fn power(&self, mut base: Amplitude, exponent: &Amplitude) -> Result<Amplitude> {
        let exponent = exponent.as_fraction().ok_or_else(|| self.outside())?;
        let halvings = exponent.denominator().bit_len() - 1;
        if exponent.denominator().trailing_zeros() != Some(halvings) || halvings > u8::BITS as usize
        {
            let real = |fraction: &RBig| Number::real(Quantity::Exact(fraction.clone()));
            let base = base.as_fraction().ok_or_else(|| self.outside())?;
            return self.exact(Precision::Exact.combine(
                Operator::Power,
                real(base),
                real(exponent),
            )?);
        }
        for _ in 0..halvings {
            base = base.sqrt().ok_or_else(|| self.outside())?;
        }
        let count = exponent.numerator().unsigned_abs();
        let mut power = Amplitude::from(RBig::ONE);
        for bit in (0..count.bit_len()).rev() {
            let square = power.multiply(&power);
            power = within_limit(if count.bit(bit) { square.multiply(&base) } else { square })?;
        }
        if exponent.sign() == Sign::Negative {
            quotient(&RBig::ONE.into(), &power)
        } else {
            Ok(power)
        }
    }
}

fn plain(coefficient: Amplitude) -> Operand {
    Operand { coefficient, pis: 0 }
}

fn quotient(a: &Amplitude, b: &Amplitude) -> Result<Amplitude> {
    a.divide(b).ok_or_else(|| Diagnostic::error(DiagnosticKind::Scalar, "division by zero"))
}

fn within_limit(number: Amplitude) -> Result<Amplitude> {
    let is_too_long = number
        .coefficients()
        .into_iter()
        .any(|coefficient| Quantity::Exact(coefficient.clone()).is_too_long());
    if is_too_long { Err(too_many_digits()) } else { Ok(number) }
}

impl Meaning for InField<'_> {
    type Value = Operand;

    const NESTING: usize = Precision::NESTING;

    fn numeral_length(text: &str) -> usize {
        Precision::numeral_length(text)
    }

    fn numeral(&self, text: &str) -> Result<Operand> {
        self.exact(Precision::Exact.numeral(text)?).map(plain)
    }

    fn name(&self, name: &str) -> Result<Operand> {
        match name {
            "pi" | "π" => Ok(Operand { coefficient: RBig::ONE.into(), pis: 1 }),
            _ => self.exact(Precision::Exact.name(name)?).map(plain),
        }
    }

    fn call(&self, function: &str, argument: Operand) -> Result<Operand> {
        let i = Amplitude::new([RBig::ZERO, RBig::ZERO, RBig::ONE, RBig::ZERO]);
        Ok(plain(match function {
            "sqrt" => self.number(argument)?.sqrt().ok_or_else(|| self.outside())?,
            "abs" => {
                self.number(argument)?.squared_magnitude().sqrt().ok_or_else(|| self.outside())?
            }
            "cos" => self.cosine(&self.multiple(argument, 1)?, 0)?,
            "sin" => self.sine(&self.multiple(argument, 1)?)?,
            "tan" => {
                let angle = self.multiple(argument, 1)?;
                quotient(&self.sine(&angle)?, &self.cosine(&angle, 0)?)?
            }
            "exp" => {
                let angle = self.multiple(argument, 1)?.multiply(&i.negated());
                self.cosine(&angle, 0)?.add(&i.multiply(&self.sine(&angle)?))
            }
            _ => {
                let fraction =
                    self.number(argument)?.as_fraction().cloned().ok_or_else(|| self.outside())?;
                self.exact(
                    Precision::Exact.call(function, Number::real(Quantity::Exact(fraction)))?,
                )?
            }
        }))
    }

    fn negate(&self, operand: Operand) -> Result<Operand> {
        Ok(Operand { coefficient: operand.coefficient.negated(), ..operand })
    }

    fn combine(&self, operator: Operator, left: Operand, right: Operand) -> Result<Operand> {
        let (coefficient, pis) = match operator {
            Operator::Subtract => return self.combine(Operator::Add, left, self.negate(right)?),
            Operator::Add if left.coefficient == Amplitude::default() => return Ok(right),
            Operator::Add => (left.coefficient.add(&self.multiple(right, left.pis)?), left.pis),
            Operator::Multiply => {
                (left.coefficient.multiply(&right.coefficient), left.pis + right.pis)
            }
            Operator::Divide => {
                (quotient(&left.coefficient, &right.coefficient)?, left.pis - right.pis)
            }
            Operator::Power => (self.power(self.number(left)?, &self.number(right)?)?, 0),
        };
        Ok(Operand { coefficient: within_limit(coefficient)?, pis })
    }
}
