//! The field of `√2` and `i`, which has every amplitude of a Clifford+T circuit.

use std::cmp::Ordering;
use std::fmt::{self, Display, Formatter};

use dashu_base::{Sign, UnsignedAbs};
use dashu_ratio::RBig;

use super::surd::Surd;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Amplitude {
    pub(crate) re: Surd,
    pub(crate) im: Surd,
}

impl From<Surd> for Amplitude {
    fn from(re: Surd) -> Self {
        Self { re, im: Surd::default() }
    }
}

impl From<RBig> for Amplitude {
    fn from(fraction: RBig) -> Self {
        Surd::from(fraction).into()
    }
}

impl Amplitude {
    /// `a + b√2 + (c + d√2)i`
    pub(crate) fn new([a, b, c, d]: [RBig; 4]) -> Self {
        Self { re: Surd { whole: a, root: b }, im: Surd { whole: c, root: d } }
    }

    pub(crate) fn coefficients(&self) -> [&RBig; 4] {
        [&self.re.whole, &self.re.root, &self.im.whole, &self.im.root]
    }

    pub(super) fn as_fraction(&self) -> Option<&RBig> {
        let [first, others @ ..] = self.coefficients();
        others.iter().all(|other| other.is_zero()).then_some(first)
    }

    pub(crate) fn add(&self, other: &Self) -> Self {
        Self { re: self.re.add(&other.re), im: self.im.add(&other.im) }
    }

    pub(crate) fn negated(&self) -> Self {
        Self { re: self.re.negated(), im: self.im.negated() }
    }

    pub(crate) fn conjugate(&self) -> Self {
        Self { re: self.re.clone(), im: self.im.negated() }
    }

    pub(crate) fn multiply(&self, other: &Self) -> Self {
        Self {
            re: self.re.multiply(&other.re).add(&self.im.multiply(&other.im).negated()),
            im: self.re.multiply(&other.im).add(&self.im.multiply(&other.re)),
        }
    }

    /// `None` if the divisor is zero.
    pub(crate) fn divide(&self, divisor: &Self) -> Option<Self> {
        Some(
            self.multiply(&divisor.conjugate())
                .multiply(&divisor.squared_magnitude().re.inverse()?.into()),
        )
    }

    pub(crate) fn squared_magnitude(&self) -> Self {
        self.re.multiply(&self.re).add(&self.im.multiply(&self.im)).into()
    }

    /// The principal root, if it is in the field.
    pub(crate) fn sqrt(&self) -> Option<Self> {
        let magnitude = self.squared_magnitude().re.sqrt()?;
        let (re, im) = (
            magnitude.add(&self.re).halved().sqrt()?,
            magnitude.add(&self.re.negated()).halved().sqrt()?,
        );
        Some(Self { re, im: if self.im.sign().is_lt() { im.negated() } else { im } })
    }

    /// Orders by the real part, and then by the imaginary part.
    pub(crate) fn compare(&self, other: &Self) -> Ordering {
        let difference = self.add(&other.negated());
        difference.re.sign().then_with(|| difference.im.sign())
    }
}

/// A fraction, or a sum in brackets such as `[1/2-3*sqrt(2)*i/4]`.
impl Display for Amplitude {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        if let Some(fraction) = self.as_fraction() {
            return write!(out, "{fraction}");
        }
        out.write_str("[")?;
        let terms = self.coefficients().into_iter().zip(["", "sqrt(2)", "i", "sqrt(2)*i"]);
        for (position, (coefficient, unit)) in
            terms.filter(|(coefficient, _)| !coefficient.is_zero()).enumerate()
        {
            let sign = if coefficient.sign() == Sign::Negative {
                "-"
            } else if position > 0 {
                "+"
            } else {
                ""
            };
            match coefficient.numerator().unsigned_abs() {
                size if unit.is_empty() => write!(out, "{sign}{size}")?,
                size if size.is_one() => write!(out, "{sign}{unit}")?,
                size => write!(out, "{sign}{size}*{unit}")?,
            }
            if !coefficient.is_int() {
                write!(out, "/{}", coefficient.denominator())?;
            }
        }
        out.write_str("]")
    }
}
