//! Values of unknown types as sums of unknowns, where the domain's laws allow that.
//!
//! There is no empty sum, and a term whose coefficient is zero stays: `0 • t ∥ u` has the sides of `t`, and `u` may not.

use std::collections::BTreeMap;
use std::rc::Rc;

use lp_base::diagnostic::Result;
use lp_scalar::{Domain, Scalar};

use super::choices::Cases;
use super::weights::Weights;
use crate::reference::{BiMagma, Meter};

pub(super) struct Linear<W: Weights> {
    weights: W,
    one: W::Scalar,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Combination<S> {
    Weight(S),
    /// The coefficient of each unknown.
    Value(Rc<BTreeMap<u32, S>>),
}

impl<W: Weights> Linear<W> {
    pub(super) fn over(weights: W, domain: &Domain) -> Self {
        Self {
            one: weights.constant(&domain.one().expect("a domain that acts linearly has a one")),
            weights,
        }
    }
}

impl<W: Weights> BiMagma for Linear<W> {
    type Scalar = Combination<W::Scalar>;

    fn constant(&self, scalar: &Scalar) -> Self::Scalar {
        Combination::Weight(self.weights.constant(scalar))
    }

    fn sum(&self, a: &Self::Scalar, b: &Self::Scalar, meter: &Meter) -> Result<Self::Scalar> {
        match (a, b) {
            (Combination::Weight(a), Combination::Weight(b)) => {
                self.weights.sum(a, b, meter).map(Combination::Weight)
            }
            (Combination::Value(a), Combination::Value(b)) => {
                meter.spend(
                    a.len() + b.len(),
                    (a.len() + b.len()) * size_of::<(u32, W::Scalar)>(),
                )?;
                let mut sum = BTreeMap::clone(a);
                for (unknown, right) in b.iter() {
                    sum.insert(
                        *unknown,
                        a.get(unknown).map_or(Ok(right.clone()), |left| {
                            self.weights.sum(left, right, meter)
                        })?,
                    );
                }
                Ok(Combination::Value(Rc::new(sum)))
            }
            _ => unreachable!("both sides of `∥` have one type"),
        }
    }

    fn product(&self, a: &Self::Scalar, b: &Self::Scalar, meter: &Meter) -> Result<Self::Scalar> {
        let Combination::Weight(factor) = a else { unreachable!("only a weight scales") };
        match b {
            Combination::Weight(b) => {
                self.weights.product(factor, b, meter).map(Combination::Weight)
            }
            Combination::Value(terms) => {
                meter.spend(terms.len(), terms.len() * size_of::<(u32, W::Scalar)>())?;
                let scaled = terms.iter().map(|(&unknown, coefficient)| {
                    Ok((unknown, self.weights.product(factor, coefficient, meter)?))
                });
                Ok(Combination::Value(Rc::new(scaled.collect::<Result<_>>()?)))
            }
        }
    }
}

impl<W: Weights> Weights for Linear<W> {
    fn argument(&self, cases: &Cases) -> Result<Self::Scalar> {
        self.weights.argument(cases).map(Combination::Weight)
    }

    fn value(&self, cases: &Cases) -> Result<Self::Scalar> {
        Ok(Combination::Value(Rc::new(BTreeMap::from([(cases.fresh_unknown(), self.one.clone())]))))
    }
}
