//! Decimal numerals: their exact values, and their conversion to and from wide doubles.

use std::fmt::{self, Display};

use dashu_base::BitTest;
use dashu_int::UBig;
use dashu_ratio::RBig;

use super::wide::{FRACTION_BITS, shifted_quotient};
use super::{Wide, too_many_digits};
use lp_base::diagnostic::Result;
use lp_base::limits;

/// `digits × 10^exponent`.
pub(crate) struct Decimal {
    digits: UBig,
    exponent: i64,
}

/// Bits kept of a power of five, beyond those that the digits at hand call for.
const GUARD_BITS: usize = 256;

impl Decimal {
    /// Reads text that [`lp_base::syntax::decimal_length`] has measured.
    pub(crate) fn parse(text: &str) -> Result<Self> {
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let fraction = fraction.trim_end_matches('0');
        let digits = [whole, fraction].concat();
        let digits = digits.trim_start_matches('0');
        if digits.is_empty() {
            return Ok(Self { digits: UBig::ZERO, exponent: 0 });
        }
        match exponent.replace('−', "-").parse::<i64>() {
            Ok(exponent)
                if digits.len() <= limits::SCALAR_DIGITS
                    && exponent.unsigned_abs() <= limits::WIDE_EXPONENT as u64 =>
            {
                let digits = digits.parse().expect("only digits were measured");
                Ok(Self { digits, exponent: exponent - fraction.len() as i64 })
            }
            _ => Err(too_many_digits()),
        }
    }

    pub(super) fn to_fraction(&self) -> Result<RBig> {
        if self.exponent.unsigned_abs() > 2 * limits::SCALAR_DIGITS as u64 {
            return Err(too_many_digits());
        }
        let scale = UBig::from(10_u8).pow(self.exponent.unsigned_abs() as usize);
        Ok(match self.exponent {
            0.. => RBig::from(&self.digits * scale),
            _ => RBig::from_parts(self.digits.clone().into(), scale),
        })
    }

    /// The nearest wide double, in time that grows with the exponent's length and not its size.
    pub(crate) fn to_wide(&self) -> Wide {
        let (numerator, denominator, twos) = self.as_ratio();
        Wide::ratio(&numerator, &denominator, twos)
    }

    /// The number as `numerator / denominator × 2^twos`. It is exact whenever the number could
    /// lie halfway between two wide doubles, and otherwise good to about two hundred bits.
    fn as_ratio(&self) -> (UBig, UBig, i64) {
        let precision = GUARD_BITS + 2 * self.digits.bit_len();
        let (fives, twos) = power_of_five(self.exponent.unsigned_abs(), precision);
        match self.exponent {
            0.. => (&self.digits * fives, UBig::ONE, self.exponent + twos),
            _ => (self.digits.clone(), fives, self.exponent - twos),
        }
    }

    /// The fewest digits that read back as a positive number outside the range of doubles.
    pub(crate) fn shortest(wide: Wide) -> Self {
        /// log₁₀ 2, with 64 bits after the point.
        const LOG10_2: i128 = 0x4d10_4d42_7de7_fbcc;
        const WORKING_DIGITS: i64 = 35;
        let mantissa = (wide.mantissa * (1_u64 << FRACTION_BITS) as f64) as u64;
        let exponent = ((i128::from(wide.exponent) * LOG10_2) >> 64) as i64 - WORKING_DIGITS;
        let scaled = Self { digits: mantissa.into(), exponent: -exponent };
        let (numerator, denominator, twos) = scaled.as_ratio();
        let shift = twos + wide.exponent - i64::from(FRACTION_BITS);
        let exact = shifted_quotient(&numerator, &denominator, shift).0;
        let exact = u128::try_from(exact).expect("at most 37 digits");

        // Whatever is nearer to this number than to its neighbours reads back as it.
        let above = exact / u128::from(2 * mantissa);
        let below = if mantissa.is_power_of_two() { above / 2 } else { above };
        let reads_back = |digits: &u128| (exact - below + 2..exact + above - 2).contains(digits);
        let rounded_to = |dropped: u32| {
            let unit = 10_u128.pow(dropped);
            let down = exact / unit * unit;
            let candidates = [down, down + unit].into_iter().filter(reads_back);
            let nearest = candidates.min_by_key(|digits| digits.abs_diff(exact))?;
            Some(Self { digits: (nearest / unit).into(), exponent: exponent + i64::from(dropped) })
        };
        (0..=38).rev().find_map(rounded_to).expect("all the digits read back")
    }
}

/// `5^exponent` as `mantissa × 2^twos`, with the mantissa cut to `precision` bits.
fn power_of_five(exponent: u64, precision: usize) -> (UBig, i64) {
    let (mut mantissa, mut twos) = (UBig::ONE, 0);
    for bit in (0..exponent.bit_len()).rev() {
        mantissa = mantissa.sqr() * if exponent.bit(bit) { 5_u8 } else { 1 };
        let excess = mantissa.bit_len().saturating_sub(precision);
        mantissa >>= excess;
        twos = 2 * twos + excess as i64;
    }
    (mantissa, twos)
}

/// Scientific notation: `2.5e-4000`.
impl Display for Decimal {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let digits = self.digits.to_string();
        let (first, rest) = digits.split_at(1);
        let point = if rest.is_empty() { "" } else { "." };
        write!(out, "{first}{point}{rest}e{}", self.exponent + rest.len() as i64)
    }
}
