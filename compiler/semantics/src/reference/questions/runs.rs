//! Each weight carries a list of its best runs (Goodman, "Semiring Parsing", 1999).

use std::cell::RefCell;
use std::cmp::Ordering;
use std::rc::Rc;

use lp_base::diagnostic::Result;
use lp_scalar::{Domain, Scalar};
use lp_value::answer::failure;

use crate::reference::{BiMagma, Meter};

const ENTRIES_COPIED_PER_STEP: usize = 16;

pub(super) struct BestRuns {
    domain: Domain,
    count: usize,
    /// For each trail entry, its index among the entries sorted by name and value.
    ranks: RefCell<Vec<usize>>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Listed {
    /// The sum of all its runs.
    pub(super) value: Scalar,
    /// Best first. `None` for a constant, which is one run that draws nothing.
    runs: Option<Rc<[Candidate]>>,
    /// A weight in one of its runs that is neither zero nor positive, so that the runs cannot be ranked.
    negative: Option<Scalar>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Candidate {
    pub(super) weight: Scalar,
    pub(super) trail: Rc<[u32]>,
}

impl BestRuns {
    pub(super) fn new(domain: &Domain, count: usize) -> Self {
        Self { domain: domain.clone(), count, ranks: RefCell::default() }
    }

    /// The best runs of several weights, each with the position of the weight that it belongs to.
    pub(super) fn best_of_all<'a>(
        &self,
        weights: impl Iterator<Item = &'a Listed>,
    ) -> Result<Vec<(Candidate, usize)>> {
        let mut all = Vec::new();
        for (position, weight) in weights.enumerate() {
            if let Some(negative) = &weight.negative {
                return Err(failure::negative_run(negative, &self.domain));
            }
            all.extend(self.runs(weight).iter().map(|run| (run.clone(), position)));
        }
        all.sort_by(|(a, _), (b, _)| self.compare(a, b));
        all.truncate(self.count);
        Ok(all)
    }

    /// The better run is less. Ties in weight go to the shorter trail, and then to the trail whose entries sort first.
    fn compare(&self, a: &Candidate, b: &Candidate) -> Ordering {
        let weights = self.domain.compare(&a.weight, &b.weight);
        let ranks = self.ranks.borrow();
        let rank = |&entry: &u32| ranks[entry as usize];
        (if self.domain.has_costs() { weights } else { weights.reverse() })
            .then(a.trail.len().cmp(&b.trail.len()))
            .then_with(|| a.trail.iter().map(rank).cmp(b.trail.iter().map(rank)))
    }

    fn runs(&self, weight: &Listed) -> Rc<[Candidate]> {
        weight.runs.clone().unwrap_or_else(|| {
            self.best(vec![Candidate { weight: weight.value.clone(), trail: Rc::default() }])
        })
    }

    fn best(&self, mut runs: Vec<Candidate>) -> Rc<[Candidate]> {
        runs.retain(|run| !self.domain.is_zero(&run.weight));
        runs.sort_by(|a, b| self.compare(a, b));
        runs.into_iter().take(self.count).collect()
    }

    fn listed(&self, value: Scalar, runs: Vec<Candidate>, [a, b]: [&Listed; 2]) -> Listed {
        Listed {
            value,
            runs: Some(self.best(runs)),
            negative: a.negative.clone().or(b.negative.clone()),
        }
    }
}

impl BiMagma for BestRuns {
    type Scalar = Listed;
    const HAS_ORIGINS: bool = true;

    fn constant(&self, value: &Scalar) -> Listed {
        let is_negative = !(self.domain.has_costs()
            || self.domain.is_zero(value)
            || self.domain.is_positive(value));
        Listed { value: value.clone(), runs: None, negative: is_negative.then(|| value.clone()) }
    }

    /// A sum within one run, whose operands are constants. The weights of different runs add by `alternatives`.
    fn sum(&self, a: &Listed, b: &Listed, meter: &Meter) -> Result<Listed> {
        Ok(self.constant(&self.domain.sum(&a.value, &b.value, meter)?))
    }

    fn alternatives(&self, a: &Listed, b: &Listed, meter: &Meter) -> Result<Listed> {
        let runs = [self.runs(a), self.runs(b)].concat();
        meter.spend(runs.len(), size_of_val(&*runs))?;
        Ok(self.listed(self.domain.sum(&a.value, &b.value, meter)?, runs, [a, b]))
    }

    fn product(&self, a: &Listed, b: &Listed, meter: &Meter) -> Result<Listed> {
        let value = self.domain.product(&a.value, &b.value, meter)?;
        if !self.varies(a) && !self.varies(b) {
            return Ok(self.constant(&value));
        }
        let seconds = self.runs(b);
        let mut runs = Vec::new();
        for (better, first) in self.runs(a).iter().enumerate() {
            // The product of the ith and the jth best is no better than i·j products, so i·j ≤ count is enough.
            for second in seconds.iter().take(self.count / (better + 1)) {
                let trail: Rc<[u32]> = [&*first.trail, &*second.trail].concat().into();
                meter.spend(trail.len() / ENTRIES_COPIED_PER_STEP, size_of_val(&*trail))?;
                runs.push(Candidate {
                    weight: self.domain.product(&first.weight, &second.weight, meter)?,
                    trail,
                });
            }
        }
        Ok(self.listed(value, runs, [a, b]))
    }

    fn number<'a>(&'a self, weight: &'a Listed) -> Result<(&'a Domain, &'a Scalar)> {
        Ok((&self.domain, &weight.value))
    }

    fn varies(&self, weight: &Listed) -> bool {
        weight.runs.is_some()
    }

    fn compare_origins(&self, a: &Listed, b: &Listed) -> Ordering {
        let (p, q) = (self.runs(a), self.runs(b));
        let mut orders = p.iter().zip(&*q).map(|(p, q)| self.compare(p, q));
        orders.find(|order| order.is_ne()).unwrap_or(p.len().cmp(&q.len()))
    }

    fn source(&self, entry: u32, one: &Scalar) -> Listed {
        Listed {
            runs: Some([Candidate { weight: one.clone(), trail: [entry].into() }].into()),
            ..self.constant(one)
        }
    }

    fn rank_trail_entry(&self, rank: usize) {
        let ranks = &mut *self.ranks.borrow_mut();
        ranks.iter_mut().filter(|other| **other >= rank).for_each(|other| *other += 1);
        ranks.push(rank);
    }
}
