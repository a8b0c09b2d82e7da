//! The double that `real`, `complex` and `tropical` are made of.

use std::cmp::Ordering;
use std::fmt::{self, Display};

use dashu_ratio::RBig;

use crate::number::{Precision, Wide, outside, real_literal};
use crate::{Calculation, Quantity, encoding, underflow};
use lp_base::diagnostic::Result;

/// A double's bits. There is only one NaN, so these can be compared and hashed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Double(u64);

const STANDARD_NAN: u64 = 0x7ff8 << 48;

impl Double {
    pub fn new(number: f64) -> Self {
        Self(if number.is_nan() { STANDARD_NAN } else { number.to_bits() })
    }

    pub(super) fn from_bits(bits: u64) -> Self {
        Self::new(f64::from_bits(bits))
    }

    pub(super) fn get(self) -> f64 {
        f64::from_bits(self.0)
    }

    pub(super) fn bits(self) -> u64 {
        self.0
    }

    /// The order by size, in which `-0` is `0` and NaN comes last.
    pub(super) fn compare(self, other: Self) -> Ordering {
        (self.get() + 0.0).total_cmp(&(other.get() + 0.0))
    }

    pub(super) fn calculate(self, calculation: Calculation, other: Self) -> Self {
        let (a, b) = (self.get(), other.get());
        let result = match calculation {
            Calculation::Add => a + b,
            Calculation::Subtract => a - b,
            Calculation::Divide => a / b,
        };
        Self::new(result + 0.0)
    }

    /// The nearest to a fraction.
    pub(super) fn ratio(numerator: i128, denominator: i128) -> Self {
        const EXACT: i128 = 1 << f64::MANTISSA_DIGITS;
        Self::new(match numerator.abs().max(denominator) {
            ..=EXACT => numerator as i64 as f64 / denominator as i64 as f64,
            _ => RBig::from_parts_signed(numerator.into(), denominator.into()).to_f64().value(),
        })
    }

    pub(super) fn rounded(wide: Wide) -> Self {
        Self::new(underflow::note(wide.to_f64(), || !wide.is_zero()) + 0.0)
    }

    pub(super) fn literal(text: &str, domain: &str) -> Result<Self> {
        Self::nearest(&real_literal(text, domain, Precision::Rounded)?, text, domain)
    }

    /// Rounds the value of a literal. The result is never `-0`, nor infinite by accident.
    pub(super) fn nearest(number: &Quantity, literal: &str, domain: &str) -> Result<Self> {
        let double = number.to_f64();
        if double.is_infinite() && number.is_finite() {
            // If it is too long for `rational` too, report that limit, since the hint below would mislead.
            Precision::Exact.evaluate(literal)?;
            return Err(outside(literal, domain, "this is too large for a double").with_hint(
                "infinity is `[inf]`; `scalars prob` and `rational` have larger numbers",
            ));
        }
        Ok(Self::new(double + 0.0))
    }

    /// The fewest digits that read back, as they stand inside brackets.
    pub(super) fn digits(self) -> impl Display {
        let number = self.get();
        fmt::from_fn(move |out| match number.abs() {
            0.0 => out.write_str("0"),
            1e-5..1e16 => write!(out, "{number}"),
            size if size.is_nan() => out.write_str("nan"),
            _ => write!(out, "{number:e}"),
        })
    }

    pub(super) fn json(self) -> impl Display {
        let quote = if self.get().is_finite() { "" } else { "\"" };
        fmt::from_fn(move |out| write!(out, "{quote}{self}{quote}"))
    }

    pub(super) fn encode(self, out: &mut Vec<u8>) {
        encoding::put_word(self.0, out);
    }

    pub(super) fn decode(bytes: &mut &[u8]) -> Option<Self> {
        encoding::take_word(bytes).map(Self::from_bits)
    }
}

impl Display for Double {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        if self.get().is_finite() {
            self.digits().fmt(out)
        } else {
            write!(out, "[{}]", self.digits())
        }
    }
}
