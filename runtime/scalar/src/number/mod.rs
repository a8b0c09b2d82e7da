//! The numbers that literals stand for, before a domain takes them.
//!
//! Arithmetic is exact for as long as it can be. From the first irrational step on, it has the
//! precision of a double, with a wide exponent. Every function comes from `libm`, so a constant
//! has the same bits on every machine.

mod amplitude;
mod decimal;
mod exact_amplitude;
mod functions;
mod literal;
mod powers;
mod quantity;
mod residue;
pub(super) mod special;
mod surd;
mod wide;

use dashu_ratio::RBig;

pub(super) use self::amplitude::Amplitude;
pub(super) use self::decimal::Decimal;
pub(super) use self::exact_amplitude::amplitude_literal;
pub use self::literal::is_arithmetic_name;
pub(super) use self::literal::{Precision, exact_literal, outside, real_literal};
pub use self::quantity::Quantity;
pub(super) use self::residue::residue_literal;
pub use self::wide::Wide;
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Limit, Result};
use lp_base::limits;

/// A complex number.
#[derive(Clone, Debug)]
pub(super) struct Number {
    pub(super) re: Quantity,
    pub(super) im: Quantity,
}

impl Number {
    /// A function of bracket arithmetic, on a floating number.
    pub(super) fn apply(function: &str, [re, im]: [Wide; 2]) -> Option<[Wide; 2]> {
        let (_, apply) = functions::FUNCTIONS.iter().find(|&&(name, _)| name == function)?;
        let result = apply(&Self { re: Quantity::Rounded(re), im: Quantity::Rounded(im) });
        result.ok().map(|result| result.parts())
    }

    /// The quotient of two floating numbers.
    pub(super) fn quotient(numbers: [[Wide; 2]; 2]) -> Option<[Wide; 2]> {
        let [a, b] =
            numbers.map(|[re, im]| Self { re: Quantity::Rounded(re), im: Quantity::Rounded(im) });
        a.divide(&b).ok().map(|result| result.parts())
    }

    fn parts(&self) -> [Wide; 2] {
        [self.re.to_wide(), self.im.to_wide()]
    }

    fn real(re: impl Into<Quantity>) -> Self {
        Self { re: re.into(), im: Quantity::ZERO }
    }

    fn imaginary(im: Quantity) -> Self {
        Self { re: Quantity::ZERO, im }
    }

    fn is_real(&self) -> bool {
        self.im.is_zero()
    }

    fn is_finite(&self) -> bool {
        self.re.is_finite() && self.im.is_finite()
    }

    fn is_exact(&self) -> bool {
        matches!(self, Self { re: Quantity::Exact(_), im: Quantity::Exact(_) })
    }

    fn as_fraction(&self) -> Option<&RBig> {
        match self {
            Self { re: Quantity::Exact(re), im: Quantity::Exact(im) } if im.is_zero() => Some(re),
            _ => None,
        }
    }

    fn map(&self, change: impl Fn(&Quantity) -> Quantity) -> Self {
        Self { re: change(&self.re), im: change(&self.im) }
    }

    fn add(&self, other: &Self) -> Self {
        Self { re: self.re.add(&other.re), im: self.im.add(&other.im) }
    }

    fn negated(&self) -> Self {
        self.map(Quantity::negated)
    }

    /// The square of the modulus.
    fn norm(&self) -> Quantity {
        self.re.multiply(&self.re).add(&self.im.multiply(&self.im))
    }

    fn multiply(&self, other: &Self) -> Self {
        if self.is_real() && other.is_real() {
            return Self::real(self.re.multiply(&other.re));
        }
        Self {
            re: part_product(&self.re, &other.re).add(&part_product(&self.im, &other.im).negated()),
            im: part_product(&self.re, &other.im).add(&part_product(&self.im, &other.re)),
        }
    }

    fn divide(&self, divisor: &Self) -> Result<Self> {
        let Self { re, im } = divisor;
        if !divisor.is_real() {
            let conjugate = Self { re: re.clone(), im: im.negated() };
            return self.multiply(&conjugate).divide(&Self::real(divisor.norm()));
        }
        if re.is_zero() {
            return Err(Diagnostic::error(DiagnosticKind::Scalar, "division by zero"));
        }
        let im = if self.is_real() { Quantity::ZERO } else { self.im.divide(re) };
        Ok(Self { re: self.re.divide(re), im })
    }

    fn is_too_long(&self) -> bool {
        self.re.is_too_long() || self.im.is_too_long()
    }
}

/// A part that is absent stays so, or `inf*i` would have a real part of NaN.
fn part_product(a: &Quantity, b: &Quantity) -> Quantity {
    if a.is_zero() || b.is_zero() { Quantity::ZERO } else { a.multiply(b) }
}

fn too_many_digits() -> Diagnostic {
    let message = format!("this number passes the limit of {} digits", limits::SCALAR_DIGITS);
    Diagnostic::limit(Limit::Fixed, message)
}
