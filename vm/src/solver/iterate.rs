//! The definition of the limit: start every weight absent, and compute them all again until none changes. Only what a
//! change reaches is computed again.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use lp_bytecode::refusal::{Refusal, patience};
use lp_runtime::{ACCURACY, Estimate, Gate};
use lp_scalar::{Calculation, Domain, Wide};

use super::cycle::{Cycle, Input};
use super::effort::{Effort, Stop, WORK_PER_SCALAR};

/// Rounded sums of mixed signs may dither for ever in their last bits. A change this small, beside the greatest size
/// that a weight has had, is ignored.
const DITHER: f64 = 4.0 * f64::EPSILON;

struct Iteration<'a> {
    cycle: &'a Cycle<Estimate>,
    domain: &'a Domain,
    values: Vec<Option<Estimate>>,
    /// The greatest size that each unknown has had, where sums round.
    peaks: Vec<Wide>,
}

pub(super) fn solve(
    cycle: &Cycle<Estimate>,
    domain: &Domain,
    effort: &mut Effort,
) -> Result<Vec<Estimate>, Stop> {
    let readers = cycle.readers();
    let count = cycle.gates.len();
    let is_unknown = |member: usize| matches!(cycle.gates[member], Gate::Unknown(_));
    let mut iteration =
        Iteration { cycle, domain, values: vec![None; count], peaks: vec![Wide::ZERO; count] };
    let mut stale: BinaryHeap<_> = (0..count as u32).map(Reverse).collect();
    for round in 1..=patience((0..count).filter(|&member| is_unknown(member)).count(), domain) {
        let (mut updates, mut due) = (Vec::new(), Vec::new());
        while let Some(Reverse(next)) = stale.pop() {
            let member = next as usize;
            if stale.peek() == Some(&Reverse(next)) {
                continue;
            } else if is_unknown(member) {
                due.push(member);
                continue;
            }
            let value = iteration.evaluate(member, effort)?;
            if value.as_ref().map(|new| &new.weight)
                != iteration.values[member].as_ref().map(|old| &old.weight)
            {
                stale.extend(readers[member].iter().copied().map(Reverse));
            }
            iteration.values[member] = value;
        }
        for member in due {
            let Some(new) = iteration.evaluate(member, effort)? else { continue };
            if domain.has_diverged(&new.weight) {
                return Err(Refusal::Diverges.into());
            } else if iteration.has_changed(member, &new) {
                updates.push((member, Estimate::exact(new.weight)));
            }
        }
        if updates.is_empty() {
            return iteration.settled(round, effort);
        }
        for (member, value) in updates {
            iteration.values[member] = Some(value);
            stale.extend(readers[member].iter().copied().map(Reverse));
        }
    }
    Err(Refusal::NeverSettles.into())
}

impl Iteration<'_> {
    /// A sum with an absent operand is its other operand, and a product is absent. As a number, what is absent is zero.
    fn evaluate(&self, member: usize, effort: &mut Effort) -> Result<Option<Estimate>, Stop> {
        let domain = self.domain;
        let gate = self.cycle.gates[member].map(|input| match input {
            Input::Member(member) => self.values[member as usize].as_ref(),
            Input::Known(index) => Some(&self.cycle.inputs[index as usize]),
        });
        let blocks: usize = gate
            .operands()
            .into_iter()
            .flatten()
            .map(|operand| domain.blocks(&operand.weight))
            .sum();
        let work = WORK_PER_SCALAR * (2 + 32 * blocks * (blocks + 1)) as u64;
        effort.spend(work).map_err(|stop| match stop {
            Stop::Refusal(_) if blocks > 0 => Refusal::NeverSettles.into(),
            stop => stop,
        })?;
        Ok(match gate {
            Gate::Sum(Some(a), Some(b)) => Some(a.sum(b, domain)),
            Gate::Product(Some(a), Some(b)) => Some(a.product(b, domain)),
            Gate::Unknown(only) | Gate::Sum(only, None) | Gate::Sum(None, only) => only.cloned(),
            Gate::Product(..) | Gate::Constant(_) => None,
            Gate::Apply(primitive, a, b) => {
                let zero = self.zero()?;
                Some(Estimate::apply(
                    primitive,
                    [a, b].map(|operand| operand.unwrap_or(&zero)),
                    domain,
                )?)
            }
        })
    }

    fn zero(&self) -> Result<Estimate, Refusal> {
        self.domain.zero().map(Estimate::exact).ok_or(Refusal::Malformed)
    }

    fn has_changed(&mut self, member: usize, new: &Estimate) -> bool {
        let (domain, old, peak) = (self.domain, &self.values[member], &mut self.peaks[member]);
        if !domain.rounds_sums() {
            return old.as_ref().is_none_or(|old| old.weight != new.weight);
        }
        *peak = peak.max(domain.size(&new.weight));
        let change = old
            .as_ref()
            .and_then(|old| domain.calculate(Calculation::Subtract, &new.weight, &old.weight).ok());
        change
            .is_none_or(|change| domain.size(&change).compare(peak.multiply(DITHER.into())).is_gt())
    }

    /// Gives the settled values their error bounds. Where sums round, each round has added its own rounding, and the
    /// errors of the inputs. Those count as a part of each weight's peak, since a weight may since have cancelled.
    fn settled(mut self, rounds: usize, effort: &mut Effort) -> Result<Vec<Estimate>, Stop> {
        let (unknowns, others): (Vec<_>, Vec<_>) = (0..self.values.len())
            .partition(|&member| matches!(self.cycle.gates[member], Gate::Unknown(_)));
        if self.domain.rounds_sums() {
            if rounds as f64 * DITHER > ACCURACY.into() {
                return Err(Refusal::TooSensitive.into());
            }
            // What one round does to the least error shows where sums cancel.
            self.set_errors((&unknowns, &others), f64::EPSILON.into(), effort)?;
            let (mut part, mut of_zeros) = (Wide::from(DITHER), Wide::ZERO);
            for &member in &unknowns {
                let error = self.evaluate(member, effort)?.map_or(Wide::ZERO, |next| next.error);
                match self.peaks[member].is_zero() {
                    true => of_zeros = of_zeros.max(error),
                    false => part = part.max(error.divide(self.peaks[member])),
                }
            }
            for peak in self.peaks.iter_mut().filter(|peak| peak.is_zero()) {
                *peak = of_zeros.divide(part);
            }
            self.set_errors((&unknowns, &others), part.multiply((rounds as f64).into()), effort)?;
        }
        let zero = self.zero();
        Ok(self
            .values
            .into_iter()
            .map(|value| value.map_or_else(|| zero.clone(), Ok))
            .collect::<Result<_, _>>()?)
    }

    /// Gives each unknown this part of its peak for an error, and passes those on to the other members.
    fn set_errors(
        &mut self,
        (unknowns, others): (&[usize], &[usize]),
        part: Wide,
        effort: &mut Effort,
    ) -> Result<(), Stop> {
        for &member in unknowns {
            self.values[member]
                .iter_mut()
                .for_each(|value| value.error = self.peaks[member].multiply(part));
        }
        for &member in others {
            self.values[member] = self.evaluate(member, effort)?;
        }
        Ok(())
    }
}
