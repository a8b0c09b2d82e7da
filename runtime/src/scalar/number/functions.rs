//! Powers and the named functions of bracket arithmetic.

use std::f64::consts::LN_2;

use dashu_base::{BitTest, UnsignedAbs};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use num_complex::Complex64;

use super::{Number, Quantity, Wide, too_many_digits};
use crate::diagnostic::Result;

impl Number {
    pub(super) fn power(&self, exponent: &Self) -> Result<Self> {
        if let Some(fraction) = exponent.as_fraction() {
            let root = match usize::try_from(fraction.denominator()) {
                Ok(1) => Some(self.clone()),
                Ok(2) if fraction.numerator().is_one() => return Ok(self.sqrt()),
                Ok(2) => Some(self.sqrt()),
                Ok(degree) => self.exact_root(degree),
                Err(_) => None,
            };
            if let Some(root @ Self { re: Quantity::Exact(_), im: Quantity::Exact(_) }) = root {
                return root.whole_power(fraction.numerator());
            }
        }
        if self.is_real() && self.re.is_zero() && exponent.re.is_negative() {
            return Self::real(Quantity::ONE).divide(self);
        }
        if let (true, true, Some(base)) =
            (self.is_real(), exponent.is_real(), self.re.to_wide().as_double())
        {
            let power = base.powf(exponent.re.to_f64());
            if power.is_normal() || !base.is_normal() || !exponent.re.is_finite() {
                return Ok(Self::real(power));
            }
        }
        match exponent.as_fraction() {
            Some(whole) if whole.is_int() => self.whole_power(whole.numerator()),
            _ => self.log().multiply(exponent).exp(),
        }
    }

    /// By repeated squaring, which meets the limit on digits within twenty steps if it ever will.
    fn whole_power(&self, exponent: &IBig) -> Result<Self> {
        let one = Self::real(Quantity::ONE);
        let count = exponent.unsigned_abs();
        let mut power = one.clone();
        for bit in (0..count.bit_len()).rev() {
            power = power.multiply(&power).within_limit()?;
            if count.bit(bit) {
                power = power.multiply(self);
            }
        }
        if self.re.is_finite() && self.im.is_finite() && !power.re.is_finite() {
            return Err(too_many_digits());
        }
        if *exponent < IBig::ZERO { one.divide(&power) } else { Ok(power) }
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
            return self.in_doubles(Complex64::sqrt);
        }
        if self.re.is_negative() {
            return Self::imaginary(self.negated().sqrt().re);
        }
        self.exact_root(2).unwrap_or_else(|| {
            let Wide { mantissa, exponent } = self.re.to_wide();
            let root = (mantissa * (1 + (exponent & 1)) as f64).sqrt();
            Self::real(Quantity::Rounded(Wide::new(root, exponent >> 1)))
        })
    }

    pub(super) fn exp(&self) -> Result<Self> {
        let size = Self::real(real_exp(&self.re)?);
        let angle = Self::real(self.im.clone());
        Ok(size.multiply(&Self { re: angle.cos().re, im: angle.sin().re }))
    }

    pub(super) fn log(&self) -> Self {
        if self.as_fraction().is_some_and(RBig::is_one) {
            return Self::real(Quantity::ZERO);
        }
        if !self.is_real() {
            return self.in_doubles(Complex64::ln);
        }
        let size = self.re.to_wide().abs();
        let wide_log = || size.mantissa.ln() + size.exponent as f64 * LN_2;
        let im = if self.re.is_negative() { std::f64::consts::PI.into() } else { Quantity::ZERO };
        Self { re: size.as_double().map_or_else(wide_log, f64::ln).into(), im }
    }

    pub(super) fn sin(&self) -> Self {
        match self.is_real() {
            // Below the range of doubles, a sine is its angle.
            true if self.re.is_zero() || self.re.to_wide().exponent < -1000 => self.clone(),
            true => Self::real(self.re.to_f64().sin()),
            false => self.in_doubles(Complex64::sin),
        }
    }

    pub(super) fn cos(&self) -> Self {
        match self.is_real() {
            true if self.as_fraction().is_some_and(RBig::is_zero) => Self::real(Quantity::ONE),
            true => Self::real(self.re.to_f64().cos()),
            false => self.in_doubles(Complex64::cos),
        }
    }

    fn in_doubles(&self, function: fn(Complex64) -> Complex64) -> Self {
        let Complex64 { re, im } = function(Complex64::new(self.re.to_f64(), self.im.to_f64()));
        Self { re: re.into(), im: im.into() }
    }

    fn as_fraction(&self) -> Option<&RBig> {
        match self {
            Self { re: Quantity::Exact(re), im: Quantity::Exact(im) } if im.is_zero() => Some(re),
            _ => None,
        }
    }
}

fn real_exp(exponent: &Quantity) -> Result<Quantity> {
    /// What `LN_2` lacks of the true logarithm.
    const LN_2_REMAINDER: f64 = 2.319_046_813_846_299_6e-17;
    /// Past this, a double no longer tells where the exponent lies between two multiples of ln 2.
    const LARGEST_EXPONENT: f64 = 1e15;
    let x = exponent.to_f64();
    if matches!(exponent, Quantity::Exact(zero) if zero.is_zero()) {
        Ok(Quantity::ONE)
    } else if x.exp().is_normal() || !exponent.is_finite() {
        Ok(x.exp().into())
    } else if x.abs() > LARGEST_EXPONENT {
        Err(too_many_digits())
    } else {
        let twos = (x / LN_2).round();
        let rest = twos.mul_add(-LN_2, x) - twos * LN_2_REMAINDER;
        Ok(Quantity::Rounded(Wide::new(rest.exp(), twos as i64)))
    }
}
