//! The real numbers `a + b√2`, with rational `a` and `b`.

use std::cmp::Ordering;

use dashu_base::{Sign, SquareRootRem, UnsignedAbs};
use dashu_int::UBig;
use dashu_ratio::RBig;

use super::{Quantity, Wide};

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Surd {
    pub(crate) whole: RBig,
    /// What multiplies `√2`.
    pub(crate) root: RBig,
}

impl From<RBig> for Surd {
    fn from(whole: RBig) -> Self {
        Self { whole, root: RBig::ZERO }
    }
}

impl Surd {
    pub(super) fn add(&self, other: &Self) -> Self {
        Self { whole: &self.whole + &other.whole, root: &self.root + &other.root }
    }

    pub(super) fn negated(&self) -> Self {
        Self { whole: -&self.whole, root: -&self.root }
    }

    pub(super) fn multiply(&self, other: &Self) -> Self {
        Self {
            whole: &self.whole * &other.whole + &self.root * &other.root * RBig::from(2),
            root: &self.whole * &other.root + &self.root * &other.whole,
        }
    }

    pub(super) fn halved(&self) -> Self {
        Self { whole: &self.whole / RBig::from(2), root: &self.root / RBig::from(2) }
    }

    /// `(a + b√2)(a - b√2)`, which is zero only if the number is.
    fn norm(&self) -> RBig {
        self.whole.sqr() - self.root.sqr() * RBig::from(2)
    }

    pub(super) fn inverse(&self) -> Option<Self> {
        let norm = Some(self.norm()).filter(|norm| !norm.is_zero())?;
        Some(Self { whole: &self.whole / &norm, root: -&self.root / &norm })
    }

    /// How the number compares with zero, which the larger of its two terms decides.
    pub(super) fn sign(&self) -> Ordering {
        if self.norm() > RBig::ZERO { &self.whole } else { &self.root }.cmp(&RBig::ZERO)
    }

    /// The root that is not negative, if it is of this form.
    pub(super) fn sqrt(&self) -> Option<Self> {
        // If (x + y√2)² = a + b√2, then x² and 2y² have the sum a and the difference ±√(a² - 2b²).
        let difference = fraction_root(&self.norm())?;
        let two = RBig::from(2);
        let root = |difference: RBig| {
            let whole = fraction_root(&((&self.whole + &difference) / &two))?;
            let root =
                fraction_root(&((&self.whole - &difference) / two.sqr()))? * self.root.sign();
            Some(Self { whole, root })
        };
        let root = root(difference.clone()).or_else(|| root(-difference))?;
        Some(if root.sign().is_lt() { root.negated() } else { root })
    }

    pub fn rounded(&self) -> Wide {
        let wide = |fraction: RBig| Quantity::Exact(fraction).to_wide();
        let (whole, root) = (
            wide(self.whole.clone()),
            wide(self.root.clone()).multiply(std::f64::consts::SQRT_2.into()),
        );
        // Terms that cancel would lose their digits.
        if whole.multiply(root).is_negative() {
            wide(self.norm()).divide(whole.subtract(root))
        } else {
            whole.add(root)
        }
    }
}

fn fraction_root(fraction: &RBig) -> Option<RBig> {
    let root = |number: &UBig| {
        Some(number.sqrt_rem()).filter(|(_, rest)| rest.is_zero()).map(|(root, _)| root)
    };
    let numerator =
        Some(fraction.numerator().unsigned_abs()).filter(|_| fraction.sign() == Sign::Positive)?;
    Some(RBig::from_parts(root(&numerator)?.into(), root(fraction.denominator())?))
}
