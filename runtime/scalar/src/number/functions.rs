//! The named functions of bracket arithmetic.

use std::f64::consts::{LN_2, PI};

use dashu_ratio::RBig;

use super::quantity::Quantity;
use super::wide::Wide;
use super::{Number, part_product, too_many_digits};
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result};

type Function = fn(&Number) -> Result<Number>;

pub(super) const FUNCTIONS: [(&str, Function); 16] = [
    ("sqrt", |z| Ok(z.sqrt())),
    ("abs", |z| Ok(Number::real(z.modulus()))),
    ("exp", Number::exp),
    ("log", |z| Ok(z.log())),
    ("ln", |z| Ok(z.log())),
    ("log2", |z| z.log_to_base(libm::log2, 2)),
    ("log10", |z| z.log_to_base(libm::log10, 10)),
    ("sin", Number::sin),
    ("cos", Number::cos),
    ("tan", Number::tan),
    ("asin", |z| Ok(Number::real(odd(z.within_one("asin")?, libm::asin)))),
    ("acos", Number::acos),
    ("atan", |z| Ok(Number::real(odd(z.real_argument("atan")?, libm::atan)))),
    ("sinh", |z| Ok(z.times_i().sin()?.times_i().negated())),
    ("cosh", |z| z.times_i().cos()),
    ("tanh", |z| Ok(z.times_i().tan()?.times_i().negated())),
];

/// Within this of one, rounding a number first would cost its logarithm several digits.
const NEAR_ONE: f64 = 1.0 / 1024.0;
/// Past this, rounding an angle first would cost its sine several digits.
const LARGE_ANGLE: f64 = 1024.0;

impl Number {
    pub(super) fn exp(&self) -> Result<Self> {
        let size = real_exp(&self.re)?;
        let [sin, cos] = sin_cos(&self.im)?;
        Ok(Self::real(size).multiply(&Self { re: cos, im: sin }))
    }

    pub(super) fn log(&self) -> Self {
        if self.is_real() {
            let im = if self.re.is_negative() { PI.into() } else { Quantity::ZERO };
            return Self { re: real_log(&self.re.abs()), im };
        }
        Self { re: real_log(&self.norm()).times_power_of_two(-1), im: self.angle() }
    }

    fn angle(&self) -> Quantity {
        let (re, im) = (self.re.to_wide(), self.im.to_wide());
        if !self.is_finite() {
            return libm::atan2(im.to_f64(), re.to_f64()).into();
        }
        if !self.re.is_negative() && is_tiny(im.divide(re)) {
            return self.im.divide(&self.re);
        }
        let twos = re.exponent.max(im.exponent);
        let scaled = self.map(|part| part.times_power_of_two(-twos));
        libm::atan2(scaled.im.to_f64().copysign(im.mantissa), scaled.re.to_f64()).into()
    }

    fn log_to_base(&self, on_doubles: fn(f64) -> f64, base: u8) -> Result<Self> {
        match self.re.to_wide().as_double() {
            Some(x) if self.is_real() && x > 0.0 && (x - 1.0).abs() >= NEAR_ONE => {
                Ok(Self::real(on_doubles(x)))
            }
            _ if self.as_fraction().is_some_and(RBig::is_one) => Ok(self.log()),
            _ => {
                let rounded = self.log().divide(&Self::real(libm::log(base.into())))?;
                let whole = rounded.re.to_f64().round();
                Ok(if self.is_power(base, whole) { Self::real(whole) } else { rounded })
            }
        }
    }

    fn is_power(&self, base: u8, exponent: f64) -> bool {
        self.as_fraction().is_some_and(|fraction| {
            exponent.is_finite() && *fraction == RBig::from(base).pow(exponent as isize)
        })
    }

    fn sin(&self) -> Result<Self> {
        let ([sin, cos], [sinh, cosh]) = (sin_cos(&self.re)?, sinh_cosh(&self.im)?);
        Ok(Self { re: part_product(&sin, &cosh), im: part_product(&cos, &sinh) })
    }

    fn cos(&self) -> Result<Self> {
        let ([sin, cos], [sinh, cosh]) = (sin_cos(&self.re)?, sinh_cosh(&self.im)?);
        Ok(Self { re: part_product(&cos, &cosh), im: part_product(&sin, &sinh).negated() })
    }

    /// `(sin a cos a + i sinh b cosh b) / (cos² a + sinh² b)`, in which nothing cancels.
    fn tan(&self) -> Result<Self> {
        if self.is_real() && self.re.to_f64().abs() <= LARGE_ANGLE {
            return Ok(Self::real(odd(&self.re, libm::tan)));
        }
        let ([sin, cos], [sinh, cosh]) = (sin_cos(&self.re)?, sinh_cosh(&self.im)?);
        let numerator = Self { re: part_product(&sin, &cos), im: part_product(&sinh, &cosh) };
        numerator.divide(&Self::real(Self { re: cos, im: sinh }.norm()))
    }

    fn acos(&self) -> Result<Self> {
        let x = self.within_one("acos")?;
        let gap = Quantity::ONE.add(&x.negated());
        if gap.to_f64() >= NEAR_ONE {
            return Ok(Self::real(libm::acos(x.to_f64())));
        }
        let half_chord = Self::real(gap.times_power_of_two(-1)).sqrt().re;
        Ok(Self::real(odd(&half_chord, libm::asin).times_power_of_two(1)))
    }

    fn times_i(&self) -> Self {
        Self { re: self.im.negated(), im: self.re.clone() }
    }

    fn real_argument(&self, function: &str) -> Result<&Quantity> {
        self.is_real().then_some(&self.re).ok_or_else(|| takes(function, "a real number"))
    }

    fn within_one(&self, function: &str) -> Result<&Quantity> {
        let x = self.real_argument(function)?;
        let is_within = !Quantity::ONE.add(&x.abs().negated()).is_negative();
        is_within.then_some(x).ok_or_else(|| takes(function, "a number from -1 to 1"))
    }
}

fn takes(function: &str, argument: &str) -> Diagnostic {
    Diagnostic::error(DiagnosticKind::Scalar, format!("`{function}` takes {argument}"))
}

fn is_tiny(x: Wide) -> bool {
    x.exponent < -1000
}

/// A function with derivative one at zero. Below the range of doubles, it is its argument.
fn odd(x: &Quantity, on_doubles: fn(f64) -> f64) -> Quantity {
    match x {
        _ if x.is_zero() => x.clone(),
        _ if is_tiny(x.to_wide()) => Quantity::Rounded(x.to_wide()),
        _ => on_doubles(x.to_f64()).into(),
    }
}

fn is_exactly_zero(x: &Quantity) -> bool {
    matches!(x, Quantity::Exact(zero) if zero.is_zero())
}

fn sin_cos(angle: &Quantity) -> Result<[Quantity; 2]> {
    let x = angle.to_f64();
    if is_exactly_zero(angle) {
        return Ok([Quantity::ZERO, Quantity::ONE]);
    }
    if x.is_infinite() && angle.is_finite() {
        return Err(Diagnostic::error(
            DiagnosticKind::Scalar,
            "this angle is too large for a double",
        ));
    }
    let [sin, cos] = [odd(angle, libm::sin), libm::cos(x).into()];
    let (Quantity::Exact(exact), true, Ok(rounded)) =
        (angle, x.abs() > LARGE_ANGLE, RBig::try_from(x))
    else {
        return Ok([sin, cos]);
    };
    // Rotate by the part of the angle that rounding to a double lost.
    let [more_sin, more_cos] = sin_cos(&Quantity::Exact(exact - rounded))?;
    let turned = Number { re: cos, im: sin }.multiply(&Number { re: more_cos, im: more_sin });
    Ok([turned.im, turned.re])
}

fn sinh_cosh(x: &Quantity) -> Result<[Quantity; 2]> {
    if x.is_zero() {
        return Ok([Quantity::ZERO, Quantity::ONE]);
    }
    let cosh = libm::cosh(x.to_f64());
    if cosh.is_finite() {
        return Ok([odd(x, libm::sinh), cosh.into()]);
    }
    let half = real_exp(&x.abs())?.times_power_of_two(-1);
    Ok([if x.is_negative() { half.negated() } else { half.clone() }, half])
}

/// The argument must not be negative.
pub(super) fn real_log(x: &Quantity) -> Quantity {
    let excess = x.add(&Quantity::ONE.negated());
    if excess.to_f64().abs() < NEAR_ONE {
        return odd(&excess, libm::log1p);
    }
    let x = x.to_wide();
    let beyond_doubles = || libm::log(x.mantissa) + x.exponent as f64 * LN_2;
    x.as_double().map_or_else(beyond_doubles, libm::log).into()
}

pub(super) fn real_exp(exponent: &Quantity) -> Result<Quantity> {
    /// What `LN_2` lacks of the true logarithm.
    const LN_2_REMAINDER: f64 = 2.319_046_813_846_299_6e-17;
    /// Past this, a double no longer tells where the exponent lies between two multiples of ln 2.
    const MAX_EXPONENT: f64 = 1e15;

    let x = exponent.to_f64();
    if is_exactly_zero(exponent) {
        Ok(Quantity::ONE)
    } else if x == 1.0 {
        // `libm` is one unit too high in the last place, for `exp(1)`, where users would notice.
        Ok(std::f64::consts::E.into())
    } else if libm::exp(x).is_normal() || !exponent.is_finite() {
        Ok(libm::exp(x).into())
    } else if x.abs() > MAX_EXPONENT {
        Err(too_many_digits())
    } else {
        let twos = (x / LN_2).round();
        let rest = libm::fma(twos, -LN_2, x) - twos * LN_2_REMAINDER;
        Ok(Quantity::Rounded(Wide::new(libm::exp(rest), twos as i64)))
    }
}
