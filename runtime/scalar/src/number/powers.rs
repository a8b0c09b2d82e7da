//! Powers and roots.

use dashu_base::{BitTest, UnsignedAbs};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use super::quantity::Quantity;
use super::{Number, too_many_digits};
use lp_base::diagnostic::Result;
use lp_base::limits::WIDE_EXPONENT;

/// The bits kept of a fraction that has grown too long: enough that it still rounds rightly after
/// any power that is allowed.
pub(super) const KEPT_BITS: usize = 512;
const MAX_EXPONENT_BITS: usize = 256;
/// Past this exponent, rounding the base first would cost more than the last few digits.
const LARGE_EXPONENT: f64 = 1024.0;

impl Number {
    /// With `may_round`, a whole power with too many digits keeps its leading digits.
    pub(super) fn power(&self, exponent: &Self, may_round: bool) -> Result<Self> {
        let is_large = exponent.re.to_f64().abs() > LARGE_EXPONENT;
        if let Some(fraction) = exponent.as_fraction() {
            let root = match usize::try_from(fraction.denominator()) {
                Ok(1) => Some(self.clone()),
                Ok(2) if fraction.numerator().is_one() => return Ok(self.sqrt()),
                Ok(2) => Some(self.sqrt()),
                Ok(degree) => self.exact_root(degree),
                Err(_) => None,
            };
            if let Some(root) = root.filter(Self::is_exact) {
                return root.whole_power(fraction.numerator(), may_round);
            }
            if is_large && may_round && self.is_exact() {
                let rest = self.power(&Self::real(Quantity::Exact(fraction.fract())), may_round)?;
                return Ok(self.whole_power(&fraction.trunc(), may_round)?.multiply(&rest));
            }
        } else if self.re.is_negative()
            && exponent.re.is_finite()
            && exponent.re.to_wide().exponent > 52
        {
            // A negative base needs the parity of the exponent, which rounding loses from 2^53 on.
            return Err(too_many_digits());
        }
        if self.is_real() && self.re.is_zero() && exponent.re.is_negative() {
            return Self::real(Quantity::ONE).divide(self);
        }
        if let (true, true, Some(base)) =
            (self.is_real(), exponent.is_real(), self.re.to_wide().as_double())
        {
            let power = libm::pow(base, exponent.re.to_f64());
            if power.is_normal() || !base.is_normal() || !exponent.re.is_finite() {
                return Ok(Self::real(power));
            }
        }
        match exponent.as_fraction() {
            Some(whole) if whole.is_int() => self.whole_power(whole.numerator(), may_round),
            _ => self.log().multiply(exponent).exp(),
        }
    }

    fn whole_power(&self, exponent: &IBig, may_round: bool) -> Result<Self> {
        let count = exponent.unsigned_abs();
        let power =
            self.short_power(&count).or_else(|| may_round.then(|| self.long_power(&count))?);
        let power = power.filter(|power| power.re.is_finite() || !self.is_finite());
        let power = power.ok_or_else(too_many_digits)?;
        if *exponent < IBig::ZERO { Self::real(Quantity::ONE).divide(&power) } else { Ok(power) }
    }

    /// A whole power, by repeated squaring, which meets the limit on digits within twenty steps if it ever will.
    fn short_power(&self, count: &UBig) -> Option<Self> {
        let mut power = Self::real(Quantity::ONE);
        for bit in (0..count.bit_len()).rev() {
            power = Some(power.multiply(&power)).filter(|square| !square.is_too_long())?;
            if count.bit(bit) {
                power = power.multiply(self);
            }
        }
        Some(power)
    }

    /// A power with too many digits, worked out as [`KEPT_BITS`] leading bits and a power of two that is kept apart.
    fn long_power(&self, count: &UBig) -> Option<Self> {
        if count.bit_len() > MAX_EXPONENT_BITS {
            return None;
        }
        let (base, base_twos) = self.leading_bits();
        let (mut power, mut twos) = (Self::real(Quantity::ONE), 0);
        for bit in (0..count.bit_len()).rev() {
            (power, twos) = (power.multiply(&power), 2 * twos);
            if count.bit(bit) {
                (power, twos) = (power.multiply(&base), twos + base_twos);
            }
            let more;
            (power, more) = power.leading_bits();
            twos = Some(twos + more).filter(|twos| twos.abs() < WIDE_EXPONENT)?;
        }
        Some(power.map(|part| part.times_power_of_two(twos)))
    }

    /// A short number of about size one, and the power of two that it is to be multiplied by.
    fn leading_bits(&self) -> (Self, i64) {
        let twos = self.re.to_wide().exponent.max(self.im.to_wide().exponent);
        (self.map(|part| part.times_power_of_two(-twos).shortened(KEPT_BITS)), twos)
    }

    /// The root of a fraction that is not negative, if that is a fraction too.
    fn exact_root(&self, degree: usize) -> Option<Self> {
        /// Higher roots are slow to find, and nobody expects them to be exact.
        const HIGHEST_DEGREE: usize = 64;

        let root = |number: &UBig| {
            Some(number.nth_root(degree)).filter(|root| root.pow(degree) == *number)
        };
        let fraction = self.as_fraction().filter(|_| degree <= HIGHEST_DEGREE)?;
        let numerator = root(fraction.numerator().as_ubig()?)?;
        let root = RBig::from_parts(numerator.into(), root(fraction.denominator())?);
        Some(Self::real(Quantity::Exact(root)))
    }

    pub(super) fn sqrt(&self) -> Self {
        if !self.is_real() {
            return self.complex_sqrt();
        }
        if self.re.is_negative() {
            return Self::imaginary(self.negated().sqrt().re);
        }
        self.exact_root(2)
            .unwrap_or_else(|| Self::real(Quantity::Rounded(self.re.to_wide().sqrt())))
    }

    /// The larger part is `√((|z| + |re|) / 2)`, and the smaller `|im|` over twice that. Nothing
    /// is subtracted, so no digit cancels.
    fn complex_sqrt(&self) -> Self {
        let (re, im) = (self.re.abs(), self.im.abs());
        let larger = Self::real(self.modulus().add(&re).times_power_of_two(-1)).sqrt().re;
        let (re, im) = match im.divide(&larger.times_power_of_two(1)) {
            _ if im.to_wide().mantissa.is_infinite() => (im.clone(), im),
            smaller if self.re.is_negative() => (smaller, larger),
            smaller => (larger, smaller),
        };
        Self { re, im: if self.im.is_negative() { im.negated() } else { im } }
    }

    pub(super) fn modulus(&self) -> Quantity {
        if self.is_real() { self.re.abs() } else { Self::real(self.norm()).sqrt().re }
    }
}
