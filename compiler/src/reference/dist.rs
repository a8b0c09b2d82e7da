//! Plain values, their order, and the `Dist`s over them.

use std::cmp::Ordering;

use lp_runtime::diagnostic::Result;
use lp_runtime::primitive::failure;
use lp_runtime::types::Types;

use super::Model;
use super::bimagma::BiMagma;
use super::element::{Dist, Element};

type Entries<S> = Vec<(Element<S>, <S as BiMagma>::Scalar)>;

const ENTRIES_COPIED_PER_STEP: usize = 16;

impl<S: BiMagma> Model<'_, S> {
    /// No function, one side to each pokeball, and weight one on each bare constructor.
    pub(super) fn is_plain(&self, value: &Element<S>, types: &Types) -> Result<bool> {
        let mut pending = vec![value];
        while let Some(value) = pending.pop() {
            self.meter.step()?;
            match value {
                Element::Function(_) => return Ok(false),
                Element::Dist(dist) if dist.is_open => {
                    return Err(failure::still_being_solved("this"));
                }
                Element::Pokeball(_, sides) if sides.len() > 1 => return Ok(false),
                Element::Pokeball(sum, sides) if types.is_bare(*sum, sides[0].0) => {
                    let (domain, weight) = self.scalars.number(sides[0].1.as_scalar())?;
                    if !domain.is_one(weight) {
                        return Ok(false);
                    }
                }
                _ => pending.extend(value.parts().rev()),
            }
        }
        Ok(true)
    }

    /// The order of plain values: by side, by size, and from left to right.
    pub(super) fn compare(&self, a: &Element<S>, b: &Element<S>) -> Result<Ordering> {
        self.meter.step()?;
        let both = |a: [&Element<S>; 2], b: [&Element<S>; 2]| match self.compare(a[0], b[0])? {
            Ordering::Equal => self.compare(a[1], b[1]),
            order => Ok(order),
        };
        self.meter.deeper()?.run(|| match (a, b) {
            _ if a.address().is_some() && a.address() == b.address() => Ok(Ordering::Equal),
            (Element::Atom(a), Element::Atom(b)) => Ok(a.cmp(b)),
            (Element::Scalar(a), Element::Scalar(b)) => {
                let ((domain, a), (_, b)) = (self.scalars.number(a)?, self.scalars.number(b)?);
                Ok(domain.compare(a, b))
            }
            (Element::Pair(a), Element::Pair(b)) => both(a.each_ref(), b.each_ref()),
            (Element::Pokeball(_, a), Element::Pokeball(_, b)) => match a[0].0.cmp(&b[0].0) {
                Ordering::Equal => self.compare(&a[0].1, &b[0].1),
                order => Ok(order),
            },
            _ => {
                let (p, q) = (&a.as_dist().entries, &b.as_dist().entries);
                for ((a, v), (b, w)) in p.iter().zip(q) {
                    let order =
                        both([a, &Element::Scalar(v.clone())], [b, &Element::Scalar(w.clone())])?;
                    if order.is_ne() {
                        return Ok(order);
                    }
                }
                Ok(p.len().cmp(&q.len()))
            }
        })
    }

    /// Where an outcome is among the entries, or would go.
    pub(super) fn locate(
        &self,
        outcome: &Element<S>,
        entries: &Entries<S>,
    ) -> Result<Result<usize, usize>> {
        let (mut low, mut high) = (0, entries.len());
        while low < high {
            let middle = low.midpoint(high);
            match self.compare(&entries[middle].0, outcome)? {
                Ordering::Less => low = middle + 1,
                Ordering::Equal => return Ok(Ok(middle)),
                Ordering::Greater => high = middle,
            }
        }
        Ok(Err(low))
    }

    /// `p ∗ q`, side by side. Of equal outcomes, the left is kept.
    pub(super) fn combine_dists(&self, p: Dist<S>, q: Dist<S>) -> Result<Element<S>> {
        let (is_open, few_are_left) = (p.is_open || q.is_open, p.entries.len() <= q.entries.len());
        let (few, many) = if few_are_left { (p, q) } else { (q, p) };
        Ok(Element::dist(
            self.insert_all(few.entries, few_are_left, many.entries)?,
            is_open,
            self.meter,
        ))
    }

    /// `{a: v, b: w}`, where equal outcomes add from left to right.
    pub(super) fn gather(&self, entries: Entries<S>) -> Result<Element<S>> {
        Ok(Element::dist(self.insert_all(entries, false, Vec::new())?, false, self.meter))
    }

    fn insert_all(
        &self,
        new: Entries<S>,
        are_left: bool,
        mut entries: Entries<S>,
    ) -> Result<Entries<S>> {
        for (outcome, weight) in new {
            match self.locate(&outcome, &entries)? {
                Ok(at) if are_left => {
                    entries[at] = (outcome, self.scalars.sum(&weight, &entries[at].1, self.meter)?)
                }
                Ok(at) => entries[at].1 = self.scalars.sum(&entries[at].1, &weight, self.meter)?,
                Err(at) => {
                    self.meter.spend((entries.len() - at) / ENTRIES_COPIED_PER_STEP, 0)?;
                    entries.insert(at, (outcome, weight));
                }
            }
        }
        Ok(entries)
    }
}
