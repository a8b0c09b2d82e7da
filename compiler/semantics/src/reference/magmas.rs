//! The operations that make each type an action magma: the combination `∗` and the action `•`.

use lp_base::diagnostic::Result;
use lp_bytecode::primitive::failure;

use super::Magmas;
use super::bimagma::BiMagma;
use super::element::{Element, Origin, Sides};

impl<S: BiMagma> Magmas<'_, S> {
    /// `p ∗ q`
    pub fn combine(&self, p: Element<S>, q: Element<S>) -> Result<Element<S>> {
        let meter = self.meter;
        meter.step()?;
        meter.deeper()?.run(|| {
            Ok(match (p, q) {
                (Element::Scalar(a), q) => {
                    Element::Scalar(self.scalars.sum(&a, q.as_scalar(), meter)?)
                }
                (Element::Pair(p), Element::Pair(q)) => {
                    let ([p1, p2], [q1, q2]) = (p.into_inner(), q.into_inner());
                    Element::pair(self.combine(p1, q1)?, self.combine(p2, q2)?, meter)
                }
                (Element::Pokeball(sum, p), Element::Pokeball(_, q)) => Element::pokeball(
                    sum,
                    self.combine_sides(p.into_inner(), q.into_inner())?,
                    meter,
                ),
                (Element::Atom(a), Element::Atom(b)) => return Err(failure::combined_atoms(a, b)),
                (Element::Map(_), _) => return Err(failure::weighted_map()),
                (Element::Dist(p), Element::Dist(q)) => {
                    self.combine_dists(p.into_inner(), q.into_inner())?
                }
                (f, g) => Element::function_from(
                    Origin::Pointwise([f.clone(), g.clone()]),
                    meter,
                    move |interpretation, a| {
                        interpretation.magmas.combine(
                            interpretation.apply(&f, a.clone())?,
                            interpretation.apply(&g, a)?,
                        )
                    },
                ),
            })
        })
    }

    /// The pokeball's nine cases: side by side, and a side that only one operand has is kept as it is.
    /// The operand with fewer sides goes into the other, so a long sum is not quadratic.
    fn combine_sides(&self, p: Sides<S>, q: Sides<S>) -> Result<Sides<S>> {
        let few_are_left = p.len() <= q.len();
        let (few, mut sides) = if few_are_left { (p, q) } else { (q, p) };
        self.meter.spend(few.len() + sides.len() / SIDES_COPIED_PER_STEP, 0)?;
        for (side, new) in few {
            match sides.binary_search_by_key(&side, |&(side, _)| side) {
                Err(at) => sides.insert(at, (side, new)),
                Ok(at) => {
                    let last = sides.len() - 1;
                    let (_, old) = sides.swap_remove(at);
                    let (left, right) = if few_are_left { (new, old) } else { (old, new) };
                    sides.push((side, self.combine(left, right)?));
                    sides.swap(at, last);
                }
            }
        }
        Ok(sides)
    }

    /// `s • p`
    pub fn act(&self, s: &S::Scalar, p: &Element<S>) -> Result<Element<S>> {
        let meter = self.meter;
        meter.step()?;
        meter.deeper()?.run(|| {
            Ok(match p {
                Element::Scalar(a) => Element::Scalar(self.scalars.product(s, a, meter)?),
                Element::Pair(p) => Element::pair(self.act(s, &p[0])?, self.act(s, &p[1])?, meter),
                Element::Pokeball(sum, p) => {
                    let mut sides = Sides::with_capacity(p.len());
                    for (side, payload) in p.iter() {
                        sides.push((*side, self.act(s, payload)?));
                    }
                    Element::pokeball(*sum, sides, meter)
                }
                Element::Function(_) => {
                    let s = s.clone();
                    let f = p.clone();
                    let origin = Origin::Pointwise([Element::Scalar(s.clone()), f.clone()]);
                    Element::function_from(origin, meter, move |interpretation, a| {
                        interpretation.magmas.act(&s, &interpretation.apply(&f, a)?)
                    })
                }
                Element::Atom(_) | Element::Map(_) => match (self.scalars.number(s)?, p) {
                    ((domain, number), _) if domain.is_one(number) && !self.scalars.varies(s) => {
                        p.clone()
                    }
                    ((domain, s), &Element::Atom(atom)) => {
                        return Err(failure::scaled_atom(domain.display(s), atom));
                    }
                    _ => return Err(failure::weighted_map()),
                },
                Element::Dist(p) => {
                    let scaled = |(a, w): &(Element<S>, _)| {
                        Ok((a.clone(), self.scalars.product(s, w, meter)?))
                    };
                    Element::dist(
                        p.entries.iter().map(scaled).collect::<Result<_>>()?,
                        p.is_open,
                        meter,
                    )
                }
            })
        })
    }
}

const SIDES_COPIED_PER_STEP: usize = 16;
