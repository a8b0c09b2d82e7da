//! Powers and the special functions behind the likelihoods, on real numbers with a wide exponent.
//!
//! Each keeps its relative accuracy in the far tails, where a double would underflow.

use std::f64::consts::{FRAC_1_SQRT_2, TAU};

use super::functions::{real_exp, real_log};
use super::{Quantity, Wide};

/// From here on, the asymptotic series of the gamma function are as accurate as a double.
const ASYMPTOTIC: f64 = 15.0;

/// `None` if the exponent is so large that no digit of the result would be right.
fn exp(exponent: f64) -> Option<Wide> {
    real_exp(&exponent.into()).ok().map(|power| power.to_wide())
}

fn log(x: Wide) -> f64 {
    real_log(&Quantity::Rounded(x)).to_f64()
}

/// `None` if the power is not a real number.
pub(crate) fn power(base: Wide, exponent: f64) -> Option<Wide> {
    if base.is_negative() {
        let size = power(base.abs(), exponent).filter(|_| exponent.fract() == 0.0)?;
        return Some(if exponent % 2.0 == 0.0 { size } else { size.negated() });
    }
    let Some(double) = base.as_double() else {
        // The power of two is split exactly into a whole part and a fraction.
        let twos = base.exponent as f64;
        let whole = (twos * exponent).round();
        let scale = Wide::new(libm::exp2(libm::fma(twos, exponent, -whole)), whole as i64);
        return Some(power(base.mantissa.into(), exponent)?.multiply(scale));
    };
    if !double.is_normal() || !exponent.is_finite() {
        return Some(libm::pow(double, exponent).into());
    }
    // Take a root that a double holds, and square it back.
    let mut roots =
        (0..).map(|halvings| (halvings, libm::pow(double, libm::scalbn(exponent, -halvings))));
    let (halvings, root) = roots.find(|(_, root)| root.is_normal())?;
    Some((0..halvings).fold(Wide::from(root), |root, _| root.multiply(root)))
}

/// The logarithm of the gamma function's size.
pub(crate) fn log_gamma(x: Wide) -> Wide {
    let is_tiny = x.as_double().is_none() && x.exponent < 0;
    if is_tiny { -log(x.abs()) } else { libm::lgamma(x.to_f64()) }.into()
}

/// The derivative of [`log_gamma`].
pub(crate) fn digamma(x: f64) -> f64 {
    if x < 0.0 {
        return digamma(1.0 - x) - TAU / 2.0 / libm::tan(TAU / 2.0 * x.fract());
    } else if x < ASYMPTOTIC {
        return digamma(x + 1.0) - 1.0 / x;
    }
    let series = [1.0 / 12.0, -1.0 / 120.0, 1.0 / 252.0, -1.0 / 240.0, 1.0 / 132.0];
    libm::log(x) - 0.5 / x - polynomial(&series, 1.0 / (x * x)) / (x * x)
}

pub(crate) fn erf(x: Wide) -> Wide {
    match x.as_double() {
        None if x.exponent < 0 => x.multiply(std::f64::consts::FRAC_2_SQRT_PI.into()),
        _ => libm::erf(x.to_f64()).into(),
    }
}

/// The density of the standard normal distribution.
pub(crate) fn normal_density(z: f64) -> Option<Wide> {
    Some(exp(-0.5 * z * z)?.divide(TAU.sqrt().into()))
}

/// The mass of the standard normal distribution below `z`.
pub(crate) fn normal_cdf(z: f64) -> Option<Wide> {
    /// Below this, `erfc` is about to underflow, and Mills's asymptotic series has converged.
    const FAR_TAIL: f64 = -37.0;
    if z > FAR_TAIL || z.is_nan() {
        return Some((0.5 * libm::erfc(-z * FRAC_1_SQRT_2)).into());
    }
    let series = [1.0, -1.0, 3.0, -15.0, 105.0, -945.0, 10395.0];
    Some(normal_density(z)?.multiply((polynomial(&series, 1.0 / (z * z)) / -z).into()))
}

/// `mean^count × e^-mean / count!`, where the count need not be whole. Neither may be negative.
///
/// For a large count, the three logarithms would cancel. So this takes the saddle-point form of Loader,
/// "Fast and accurate computation of binomial probabilities" (2000).
pub(crate) fn poisson(mean: Wide, count: f64) -> Option<Wide> {
    if mean.is_negative() || count < 0.0 {
        return None;
    } else if count == 0.0 {
        return exp(-mean.to_f64());
    } else if mean.is_zero() {
        return Some(Wide::ZERO);
    } else if count < ASYMPTOTIC {
        return exp(count * log(mean) - mean.to_f64() - libm::lgamma(count + 1.0));
    }
    let series = [1.0 / 12.0, -1.0 / 360.0, 1.0 / 1260.0, -1.0 / 1680.0, 1.0 / 1188.0];
    let stirling_error = polynomial(&series, 1.0 / (count * count)) / count;
    Some(exp(-stirling_error - deviance(mean, count))?.divide((TAU * count).sqrt().into()))
}

/// `count × log(count / mean) + mean - count`, with no cancellation where the two are close.
fn deviance(wide_mean: Wide, count: f64) -> f64 {
    let mean = wide_mean.to_f64();
    let ratio = (count - mean) / (count + mean);
    if ratio.abs() >= 0.1 {
        return count * log(Wide::from(count).divide(wide_mean)) + mean - count;
    }
    let series: [f64; 9] = std::array::from_fn(|term| 1.0 / (2 * term + 3) as f64);
    let square = ratio * ratio;
    (count - mean) * ratio + 2.0 * count * ratio * square * polynomial(&series, square)
}

/// The coefficients start with the constant term.
fn polynomial(coefficients: &[f64], x: f64) -> f64 {
    coefficients.iter().rfold(0.0, |higher, coefficient| coefficient + x * higher)
}
