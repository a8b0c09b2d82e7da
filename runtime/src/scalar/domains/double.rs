//! The double that `real`, `complex` and `tropical` are made of.

use std::fmt::{self, Display};

use crate::diagnostic::Result;
use crate::scalar::number::{Precision, outside, real_literal};
use crate::scalar::{Quantity, encoding};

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

    pub(super) fn literal(text: &str, domain: &str) -> Result<Self> {
        Self::nearest(&real_literal(text, domain, Precision::Rounded)?, text, domain)
    }

    /// Rounds the value of a literal. The result is never `-0`, nor infinite by accident.
    pub(super) fn nearest(number: &Quantity, literal: &str, domain: &str) -> Result<Self> {
        let double = number.to_f64();
        if double.is_infinite() && number.is_finite() {
            // A number that no domain can hold exactly is past a limit, and no other is worth a hint.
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
