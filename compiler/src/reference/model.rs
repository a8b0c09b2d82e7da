//! The operations that make each type an action magma: the combination `∗` and the action `•`.

use std::cmp::Ordering;
use std::hash::Hash;

use lp_runtime::diagnostic::Result;
use lp_runtime::scalar::{Domain, Scalar};
use lp_runtime::stack::deeper;
use lp_runtime::types::Side;

use super::{Element, Meter};

/// A set with two operations and no laws. It is a program's own domain, or for `equiv` that
/// domain extended with unknowns.
pub trait BiMagma: Sized + 'static {
    type Scalar: Clone + Eq + Hash;

    fn constant(&self, scalar: &Scalar) -> Self::Scalar;
    fn sum(&self, a: &Self::Scalar, b: &Self::Scalar, meter: &Meter) -> Result<Self::Scalar>;
    fn product(&self, a: &Self::Scalar, b: &Self::Scalar, meter: &Meter) -> Result<Self::Scalar>;
}

/// The model over one bi-magma.
pub struct Model<'a, S> {
    pub scalars: &'a S,
    pub meter: &'a Meter,
}

type Sides<S> = [(Side, Element<S>)];

impl<S: BiMagma> Model<'_, S> {
    /// `p ∗ q`
    pub fn combine(&self, p: &Element<S>, q: &Element<S>) -> Result<Element<S>> {
        self.meter.step()?;
        deeper(|| {
            Ok(match p {
                Element::Scalar(a) => {
                    Element::Scalar(self.scalars.sum(a, q.as_scalar(), self.meter)?)
                }
                Element::Pair(p) => {
                    let q = q.as_pair();
                    Element::pair(self.combine(&p[0], &q[0])?, self.combine(&p[1], &q[1])?)
                }
                Element::Pokeball(sum, p) => {
                    Element::pokeball(*sum, self.combine_sides(p, q.as_pokeball())?)
                }
                Element::Function(_) => {
                    let (f, g) = (p.clone(), q.clone());
                    Element::function(move |it, a| {
                        it.model.combine(&it.apply(&f, a.clone())?, &it.apply(&g, a)?)
                    })
                }
            })
        })
    }

    /// The pokeball's nine cases: side by side, and a side that only one has is kept as it is.
    fn combine_sides(&self, mut p: &Sides<S>, mut q: &Sides<S>) -> Result<Box<Sides<S>>> {
        self.meter.spend(p.len() + q.len(), size_of_val(p) + size_of_val(q))?;
        let mut sides = Vec::with_capacity(p.len().max(q.len()));
        while let ([left, p_rest @ ..], [right, q_rest @ ..]) = (p, q) {
            let side;
            (side, p, q) = match left.0.cmp(&right.0) {
                Ordering::Less => (left.clone(), p_rest, q),
                Ordering::Greater => (right.clone(), p, q_rest),
                Ordering::Equal => ((left.0, self.combine(&left.1, &right.1)?), p_rest, q_rest),
            };
            sides.push(side);
        }
        sides.extend(p.iter().chain(q).cloned());
        Ok(sides.into())
    }

    /// `s • p`
    pub fn act(&self, s: &S::Scalar, p: &Element<S>) -> Result<Element<S>> {
        self.meter.step()?;
        deeper(|| {
            Ok(match p {
                Element::Scalar(a) => Element::Scalar(self.scalars.product(s, a, self.meter)?),
                Element::Pair(p) => Element::pair(self.act(s, &p[0])?, self.act(s, &p[1])?),
                Element::Pokeball(sum, p) => {
                    let mut sides = Vec::with_capacity(p.len());
                    for (side, payload) in p.iter() {
                        sides.push((*side, self.act(s, payload)?));
                    }
                    Element::pokeball(*sum, sides)
                }
                Element::Function(_) => {
                    let (s, f) = (s.clone(), p.clone());
                    Element::function(move |it, a| it.model.act(&s, &it.apply(&f, a)?))
                }
            })
        })
    }
}

/// Arithmetic on large numbers is charged by their size, or squaring would outrun any meter.
const BYTES_PER_STEP: usize = 32;
/// Long multiplication needs room for this many copies of its result.
const COPIES_IN_A_PRODUCT: usize = 8;

impl BiMagma for Domain {
    type Scalar = Scalar;

    fn constant(&self, scalar: &Scalar) -> Scalar {
        scalar.clone()
    }

    fn sum(&self, a: &Scalar, b: &Scalar, meter: &Meter) -> Result<Scalar> {
        let bytes = self.heap_bytes(a) + self.heap_bytes(b);
        meter.spend(bytes / BYTES_PER_STEP, bytes)?;
        Ok(self.add(a, b))
    }

    fn product(&self, a: &Scalar, b: &Scalar, meter: &Meter) -> Result<Scalar> {
        let [a_bytes, b_bytes] = [a, b].map(|scalar| self.heap_bytes(scalar));
        let steps = (a_bytes / BYTES_PER_STEP + 1).saturating_mul(b_bytes / BYTES_PER_STEP + 1);
        meter.spend(steps, (a_bytes + b_bytes) * COPIES_IN_A_PRODUCT)?;
        Ok(self.multiply(a, b))
    }
}
