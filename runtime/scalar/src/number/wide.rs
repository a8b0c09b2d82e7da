//! A double's precision with an exponent of sixty bits.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};

use dashu_base::{BitTest, DivRem};
use dashu_int::UBig;

use lp_base::limits::WIDE_EXPONENT;

/// `mantissa × 2^exponent`. Wherever a double would be normal, arithmetic gives the same bits.
///
/// A result whose exponent passes [`WIDE_EXPONENT`] is NaN, so it cannot pass for an answer.
#[derive(Clone, Copy, Debug)]
pub struct Wide {
    /// At least 1 and less than 2 in size, unless it is zero, infinite or NaN.
    pub mantissa: f64,
    /// Zero has the least exponent, and what is not finite the greatest, so sums need no special case.
    pub exponent: i64,
}

pub(super) const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;
const BIAS: i64 = 1023;

#[expect(clippy::should_implement_trait, reason = "named as a domain's operations are")]
impl Wide {
    pub const ZERO: Self = Self { mantissa: 0.0, exponent: -2 * WIDE_EXPONENT };
    pub const ONE: Self = Self { mantissa: 1.0, exponent: 0 };
    const NOT_FINITE_EXPONENT: i64 = 2 * WIDE_EXPONENT;

    /// `factor × 2^exponent`, for a factor that is not subnormal.
    #[inline(always)]
    pub fn new(factor: f64, exponent: i64) -> Self {
        let bits = factor.to_bits();
        let shift = ((bits >> FRACTION_BITS) & 0x7ff) as i64 - BIAS;
        let exponent = exponent.wrapping_add(shift);
        if shift.abs() < BIAS && (-WIDE_EXPONENT..=WIDE_EXPONENT).contains(&exponent) {
            let mantissa = f64::from_bits(bits.wrapping_sub((shift << FRACTION_BITS) as u64));
            Self { mantissa, exponent }
        } else if factor == 0.0 {
            Self::ZERO
        } else {
            let mantissa = if factor.is_infinite() { factor } else { f64::NAN };
            Self { mantissa, exponent: Self::NOT_FINITE_EXPONENT }
        }
    }

    /// The nearest to `numerator / denominator × 2^exponent`.
    pub(super) fn ratio(numerator: &UBig, denominator: &UBig, exponent: i64) -> Self {
        // The quotient gets 63 or 64 bits, the last of which says whether any were lost.
        let shift = 63 + denominator.bit_len() as i64 - numerator.bit_len() as i64;
        let (quotient, remainder) = shifted_quotient(numerator, denominator, shift);
        let bits = u64::try_from(quotient).expect("64 bits") | u64::from(!remainder.is_zero());
        Self::new(bits as f64, exponent - shift)
    }

    #[inline(always)]
    pub fn add(self, other: Self) -> Self {
        let (large, small) =
            if self.exponent >= other.exponent { (self, other) } else { (other, self) };
        // Any gap beyond 64 bits rounds to the same sum.
        let gap = (large.exponent - small.exponent).min(64);
        Self::new(large.mantissa + small.mantissa * power_of_two(-gap), large.exponent)
    }

    #[inline(always)]
    pub fn multiply(self, other: Self) -> Self {
        Self::new(self.mantissa * other.mantissa, self.exponent + other.exponent)
    }

    pub fn divide(self, divisor: Self) -> Self {
        Self::new(self.mantissa / divisor.mantissa, self.exponent - divisor.exponent)
    }

    /// The greater of two numbers.
    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        let key =
            |wide: Self| (i128::from(wide.exponent) << 64) | i128::from(wide.mantissa.to_bits());
        if (self.mantissa.to_bits() | other.mantissa.to_bits()) as i64 >= 0 {
            return if key(other) > key(self) { other } else { self };
        }
        std::hint::cold_path();
        if other.compare(self).is_gt() { other } else { self }
    }

    /// The order by size. NaN comes last.
    pub fn compare(self, other: Self) -> Ordering {
        let key = |wide: Self| match wide.mantissa {
            mantissa if mantissa.is_nan() => (2, 0, 0),
            0.0 => (0, 0, 0),
            ..0.0 => (-1, -wide.exponent, !wide.mantissa.to_bits()),
            _ => (1, wide.exponent, wide.mantissa.to_bits()),
        };
        key(self).cmp(&key(other))
    }

    pub fn is_zero(self) -> bool {
        self.mantissa == 0.0
    }

    pub fn is_finite(self) -> bool {
        self.mantissa.is_finite()
    }

    pub fn is_negative(self) -> bool {
        self.mantissa < 0.0
    }

    pub fn subtract(self, other: Self) -> Self {
        self.add(other.negated())
    }

    pub fn negated(self) -> Self {
        Self::new(-self.mantissa, self.exponent)
    }

    pub fn abs(self) -> Self {
        Self::new(self.mantissa.abs(), self.exponent)
    }

    /// The number must not be negative.
    pub fn sqrt(self) -> Self {
        Self::new((self.mantissa * (1 + (self.exponent & 1)) as f64).sqrt(), self.exponent >> 1)
    }

    /// The nearest double.
    pub fn to_f64(self) -> f64 {
        // The first product is exact, so a subnormal result is rounded only once.
        let exponent = self.exponent.clamp(-2000, 2000);
        self.mantissa * power_of_two(exponent / 2) * power_of_two(exponent - exponent / 2)
    }

    /// The same number as a double of full precision, if there is one.
    pub fn as_double(self) -> Option<f64> {
        let is_ordinary = self.mantissa.is_normal();
        (!is_ordinary || (2 - BIAS..=BIAS).contains(&self.exponent)).then(|| self.to_f64())
    }
}

/// The quotient and remainder of `numerator × 2^shift / denominator`.
pub(super) fn shifted_quotient(numerator: &UBig, denominator: &UBig, shift: i64) -> (UBig, UBig) {
    (numerator << shift.max(0) as usize).div_rem(denominator << (-shift).max(0) as usize)
}

#[inline(always)]
fn power_of_two(exponent: i64) -> f64 {
    f64::from_bits(((exponent + BIAS) as u64) << FRACTION_BITS)
}

impl From<f64> for Wide {
    #[inline]
    fn from(double: f64) -> Self {
        match double.abs() {
            ..1e-300 => Self::new(double * power_of_two(128), -128),
            1e300.. => Self::new(double * power_of_two(-128), 128),
            _ => Self::new(double, 0),
        }
    }
}

impl PartialEq for Wide {
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        (self.mantissa.to_bits(), self.exponent) == (other.mantissa.to_bits(), other.exponent)
    }
}

impl Eq for Wide {}

impl Hash for Wide {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.mantissa.to_bits(), self.exponent).hash(state);
    }
}
