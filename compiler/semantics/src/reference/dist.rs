//! Plain values, their order, and the `Dist`s over them.

use std::cmp::Ordering;

use lp_base::diagnostic::Result;
use lp_bytecode::primitive::failure;
use lp_bytecode::types::Types;
use lp_value::answer;

use super::Magmas;
use super::bimagma::BiMagma;
use super::element::{Dist, Element};
use crate::reference::Meter;

type Entries<S> = Vec<(Element<S>, <S as BiMagma>::Scalar)>;

const ENTRIES_COPIED_PER_STEP: usize = 16;

impl<S: BiMagma> Magmas<'_, S> {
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
                    if !domain.is_one(weight) || self.scalars.varies(sides[0].1.as_scalar()) {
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
        self.compare_by(a, b, &|a, b| {
            let (domain, a) = self.scalars.number(a)?;
            let (_, b) = self.scalars.number(b)?;
            Ok(domain.compare(a, b))
        })
    }

    /// As [`Self::compare`], but *twins* differ: equal values whose weights have different origins.
    fn compare_outcomes(&self, a: &Element<S>, b: &Element<S>) -> Result<Ordering> {
        match self.compare(a, b)? {
            Ordering::Equal if S::HAS_ORIGINS => {
                self.compare_by(a, b, &|a, b| Ok(self.scalars.compare_origins(a, b)))
            }
            order => Ok(order),
        }
    }

    fn compare_by(
        &self,
        a: &Element<S>,
        b: &Element<S>,
        scalars: &impl Fn(&S::Scalar, &S::Scalar) -> Result<Ordering>,
    ) -> Result<Ordering> {
        self.meter.step()?;
        let compare = |a, b| self.compare_by(a, b, scalars);
        let then = |first: Ordering, second: &dyn Fn() -> Result<Ordering>| {
            if first.is_eq() { second() } else { Ok(first) }
        };
        self.meter.deeper()?.run(|| match (a, b) {
            _ if a.address().is_some() && a.address() == b.address() => Ok(Ordering::Equal),
            (Element::Atom(a), Element::Atom(b)) => Ok(a.cmp(b)),
            (Element::Scalar(a), Element::Scalar(b)) => scalars(a, b),
            (Element::Pair(a), Element::Pair(b)) => {
                then(compare(&a[0], &b[0])?, &|| compare(&a[1], &b[1]))
            }
            (Element::Pokeball(_, a), Element::Pokeball(_, b)) => {
                then(a[0].0.cmp(&b[0].0), &|| compare(&a[0].1, &b[0].1))
            }
            (Element::Map(p), Element::Map(q)) => {
                let mut orders = a.parts().zip(b.parts()).map(|(a, b)| compare(a, b));
                let difference = orders.find(|order| !matches!(order, Ok(Ordering::Equal)));
                difference.unwrap_or(Ok(p.len().cmp(&q.len())))
            }
            _ => {
                let (p, q) = (&a.as_dist().entries, &b.as_dist().entries);
                for ((a, v), (b, w)) in p.iter().zip(q) {
                    let order = then(compare(a, b)?, &|| scalars(v, w))?;
                    if order.is_ne() {
                        return Ok(order);
                    }
                }
                Ok(p.len().cmp(&q.len()))
            }
        })
    }

    /// Fails if the value holds a `Dist` with twins, which `reader` would treat as different outcomes.
    pub(super) fn refuse_twins(&self, reader: &str, value: &Element<S>) -> Result<()> {
        let mut pending = Vec::from_iter(S::HAS_ORIGINS.then_some(value));
        while let Some(value) = pending.pop() {
            self.meter.step()?;
            pending.extend(value.parts());
            let Element::Dist(dist) = value else { continue };
            pending.extend(dist.entries.iter().map(|(outcome, _)| outcome));
            for pair in dist.entries.windows(2) {
                if self.compare(&pair[0].0, &pair[1].0)?.is_eq() {
                    return Err(answer::failure::twins(reader));
                }
            }
        }
        Ok(())
    }

    /// The weight of an outcome, if it is there.
    pub(super) fn weight_of<'e>(
        &self,
        reader: &str,
        outcome: &Element<S>,
        dist: &'e Element<S>,
    ) -> Result<Option<&'e S::Scalar>> {
        [outcome, dist].into_iter().try_for_each(|value| self.refuse_twins(reader, value))?;
        let entries = &dist.as_dist().entries;
        Ok(search(entries, |(other, _)| self.compare(other, outcome))?
            .ok()
            .map(|at| &entries[at].1))
    }

    /// `p ∗ q`, side by side. Of equal outcomes, the left is kept.
    pub(super) fn combine_dists(&self, p: Dist<S>, q: Dist<S>) -> Result<Element<S>> {
        let is_open = p.is_open || q.is_open;
        let few_are_left = p.entries.len() <= q.entries.len();
        let (few, many) = if few_are_left { (p, q) } else { (q, p) };
        Ok(Element::dist(
            self.insert_all(few.entries, few_are_left, many.entries, S::alternatives)?,
            is_open,
            self.meter,
        ))
    }

    /// `{a: v, b: w}`, where equal outcomes add from left to right.
    pub(super) fn gather(&self, entries: Entries<S>) -> Result<Element<S>> {
        Ok(Element::dist(self.insert_all(entries, false, Vec::new(), S::sum)?, false, self.meter))
    }

    fn insert_all(
        &self,
        new: Entries<S>,
        are_left: bool,
        mut entries: Entries<S>,
        add: impl Fn(&S, &S::Scalar, &S::Scalar, &Meter) -> Result<S::Scalar>,
    ) -> Result<Entries<S>> {
        for (outcome, weight) in new {
            match search(&entries, |(other, _)| self.compare_outcomes(other, &outcome))? {
                Ok(at) if are_left => {
                    entries[at] = (outcome, add(self.scalars, &weight, &entries[at].1, self.meter)?)
                }
                Ok(at) => entries[at].1 = add(self.scalars, &entries[at].1, &weight, self.meter)?,
                Err(at) => {
                    self.meter.spend((entries.len() - at) / ENTRIES_COPIED_PER_STEP, 0)?;
                    entries.insert(at, (outcome, weight));
                }
            }
        }
        Ok(entries)
    }
}

/// A binary search whose comparison may fail. Gives the index of the item, or the index to insert it at.
pub(super) fn search<T>(
    items: &[T],
    compare: impl Fn(&T) -> Result<Ordering>,
) -> Result<Result<usize, usize>> {
    let (mut low, mut high) = (0, items.len());
    while low < high {
        let middle = low.midpoint(high);
        match compare(&items[middle])? {
            Ordering::Less => low = middle + 1,
            Ordering::Equal => return Ok(Ok(middle)),
            Ordering::Greater => high = middle,
        }
    }
    Ok(Err(low))
}
