//! Scalars from a caller's own numbers. Each is what the number's shortest literal would give.

use crate::number::exact_literal;
use crate::{Domain, Numbers, Scalar, Wide};
use lp_base::diagnostic::Result;
use lp_base::syntax::numeral_length;

/// Where there is no direct way, the literal gives the scalar or words the error. That is so in `free` and in a
/// `table`, whose scalars are names, and for a double in an exact domain, where `0.1` means one tenth.
#[doc(hidden)]
impl Domain {
    pub fn fraction(&self, numerator: i64, denominator: i64) -> Result<Scalar> {
        match (self.numbers(), denominator) {
            (Numbers::Exact | Numbers::Floating, _)
                if let Ok(scalar) = self.ratio(numerator, denominator) =>
            {
                Ok(scalar)
            }
            (_, 1) => self.literal(&numerator.to_string()),
            (_, 0..) => self.literal(&format!("{numerator}/{denominator}")),
            _ => {
                self.literal(&format!("{}/{}", -i128::from(numerator), denominator.unsigned_abs()))
            }
        }
    }

    pub fn real(&self, number: f64) -> Result<Scalar> {
        match self.of_doubles([number, 0.0]) {
            Some(scalar) => Ok(scalar),
            None if number.is_finite() => self.literal(&digits(number)),
            None => self.literal(&format!("[{}]", digits(number))),
        }
    }

    pub fn complex(&self, re: f64, im: f64) -> Result<Scalar> {
        let literal = || self.literal(&format!("[({})+({})*i]", digits(re), digits(im)));
        self.of_doubles([re, im]).map_or_else(literal, Ok)
    }

    /// A subnormal is left out, since `prob` holds its decimal more precisely than the double does.
    fn of_doubles(&self, parts: [f64; 2]) -> Option<Scalar> {
        let are_normal = parts.iter().all(|&part| part.is_normal() || part == 0.0);
        are_normal.then(|| self.nearest(parts.map(Wide::from)).ok())?
    }
}

fn digits(number: f64) -> String {
    format!("{number:?}").to_lowercase()
}

/// The value of a numeral such as `3`, `3.0` or `1e3`, with no rounding. The error says why it is no `Int`.
pub fn int_of_numeral(numeral: &str) -> Result<i64, &'static str> {
    if let Ok(number) = numeral.parse()
        && !numeral.starts_with('+')
    {
        return Ok(number);
    }
    if numeral.is_empty() || numeral_length(numeral) < numeral.len() {
        return Err("is not a whole number");
    }
    match exact_literal(numeral, "int") {
        Ok(fraction) if fraction.is_int() => {
            fraction.numerator().try_into().map_err(|_| "does not fit in 64 bits")
        }
        Err(error) if error.is_limit() => Err("has too many digits"),
        _ => Err("is not a whole number"),
    }
}
