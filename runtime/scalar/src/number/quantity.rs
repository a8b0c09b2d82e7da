//! A real number, exact or rounded.

use dashu_base::{BitTest, Sign, UnsignedAbs};
use dashu_int::UBig;
use dashu_ratio::RBig;

use super::wide::{Wide, shifted_quotient};
use lp_base::limits;

/// The bits of the least number with too many digits.
pub(super) const LIMIT_BITS: usize =
    (limits::SCALAR_DIGITS as f64 * std::f64::consts::LOG2_10) as usize + 1;

#[derive(Clone, Debug)]
pub enum Quantity {
    Exact(RBig),
    Rounded(Wide),
}

impl Quantity {
    pub const ZERO: Self = Self::Exact(RBig::ZERO);
    pub const ONE: Self = Self::Exact(RBig::ONE);

    pub fn is_zero(&self) -> bool {
        match self {
            Self::Exact(fraction) => fraction.is_zero(),
            Self::Rounded(wide) => wide.mantissa == 0.0,
        }
    }

    pub fn is_negative(&self) -> bool {
        match self {
            Self::Exact(fraction) => fraction.sign() == Sign::Negative,
            Self::Rounded(wide) => wide.mantissa < 0.0,
        }
    }

    pub fn is_finite(&self) -> bool {
        !matches!(self, Self::Rounded(wide) if !wide.mantissa.is_finite())
    }

    pub fn add(&self, other: &Self) -> Self {
        self.combine(other, |a, b| a + b, Wide::add)
    }

    pub fn multiply(&self, other: &Self) -> Self {
        self.combine(other, |a, b| a * b, Wide::multiply)
    }

    /// The divisor must not be zero.
    pub fn divide(&self, divisor: &Self) -> Self {
        self.combine(divisor, |a, b| a / b, Wide::divide)
    }

    pub fn negated(&self) -> Self {
        match self {
            Self::Exact(fraction) => Self::Exact(-fraction),
            Self::Rounded(wide) => Self::Rounded(wide.negated()),
        }
    }

    fn combine(
        &self,
        other: &Self,
        exact: fn(&RBig, &RBig) -> RBig,
        rounded: fn(Wide, Wide) -> Wide,
    ) -> Self {
        match (self, other) {
            (Self::Exact(a), Self::Exact(b)) => Self::Exact(exact(a, b)),
            _ => Self::Rounded(rounded(self.to_wide(), other.to_wide())),
        }
    }

    /// The nearest double.
    pub fn to_f64(&self) -> f64 {
        match self {
            Self::Exact(fraction) => fraction.to_f64().value(),
            Self::Rounded(wide) => wide.to_f64(),
        }
    }

    /// The nearest wide double.
    pub fn to_wide(&self) -> Wide {
        match self {
            Self::Exact(fraction) => {
                let size =
                    Wide::ratio(&fraction.numerator().unsigned_abs(), fraction.denominator(), 0);
                if self.is_negative() { size.negated() } else { size }
            }
            Self::Rounded(wide) => *wide,
        }
    }

    pub fn abs(&self) -> Self {
        if self.is_negative() { self.negated() } else { self.clone() }
    }

    /// The product stays exact unless it would need too many digits.
    pub(super) fn times_power_of_two(&self, twos: i64) -> Self {
        match self {
            Self::Exact(fraction)
                if fraction.is_zero() || twos.unsigned_abs() < LIMIT_BITS as u64 =>
            {
                let factor =
                    RBig::from(UBig::ONE << (twos.unsigned_abs() as usize).min(LIMIT_BITS));
                Self::Exact(if twos < 0 { fraction / factor } else { fraction * factor })
            }
            _ => Self::Rounded(Wide::new(self.to_wide().mantissa, self.to_wide().exponent + twos)),
        }
    }

    /// The number cut to about `bits` leading bits, or a wide double if even that needs too many digits.
    pub(super) fn shortened(&self, bits: usize) -> Self {
        let (Self::Exact(fraction), false) = (self, self.is_zero()) else { return self.clone() };
        let shift = bits as i64 - self.to_wide().exponent;
        if shift.unsigned_abs() as usize > LIMIT_BITS / 2 {
            return Self::Rounded(self.to_wide());
        }
        let (leading, _) =
            shifted_quotient(&fraction.numerator().unsigned_abs(), fraction.denominator(), shift);
        Self::Exact(RBig::from(leading) * fraction.sign()).times_power_of_two(-shift)
    }

    pub(super) fn is_too_long(&self) -> bool {
        let is_too_long = |number: &UBig| {
            number.bit_len() >= LIMIT_BITS
                && *number >= UBig::from(10_u8).pow(limits::SCALAR_DIGITS)
        };
        matches!(self, Self::Exact(fraction) if is_too_long(&fraction.numerator().unsigned_abs()) || is_too_long(fraction.denominator()))
    }
}

impl From<f64> for Quantity {
    fn from(double: f64) -> Self {
        Self::Rounded(double.into())
    }
}
