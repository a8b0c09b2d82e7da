//! The definition of the fixed point: start every weight absent, and compute them all again until
//! none changes. Only what a change reaches is computed again.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::effort::{Effort, Stop};
use super::equations::{Cycle, Gate, Input};
use lp_bytecode::refusal::{Refusal, patience};
use lp_runtime::ACCURACY;
use lp_runtime::Estimate;
use lp_scalar::{Domain, Wide};

/// Rounded sums of mixed signs may dither for ever in their last bits. A relative change this small
/// is ignored.
const DITHER: f64 = 4.0 * f64::EPSILON;
/// The cost of an operation on scalars, in operations on doubles.
const WORK_PER_OPERATION: usize = 2;

pub(super) fn solve(
    cycle: &Cycle,
    domain: &Domain,
    effort: &mut Effort,
) -> Result<Vec<Estimate>, Stop> {
    let readers = cycle.readers();
    let count = cycle.gates.len();
    let unknowns = cycle.gates.iter().filter(|gate| matches!(gate, Gate::Unknown(_))).count();
    let mut values: Vec<Option<Estimate>> = vec![None; count];
    let mut peaks = vec![Wide::ZERO; count];
    let mut stale: BinaryHeap<_> = (0..count as u32).map(Reverse).collect();
    for round in 1..=patience(unknowns, domain) {
        let mut updates = Vec::new();
        let mut due = Vec::new();
        while let Some(Reverse(member)) = stale.pop() {
            if stale.peek() == Some(&Reverse(member)) {
                continue;
            }
            let gate = cycle.gates[member as usize];
            if let Gate::Unknown(_) = gate {
                due.push(member);
                continue;
            }
            let value = evaluate(gate, cycle, &values, domain, effort)?;
            if value.as_ref().map(|new| &new.weight)
                != values[member as usize].as_ref().map(|old| &old.weight)
            {
                values[member as usize] = value;
                stale.extend(readers[member as usize].iter().copied().map(Reverse));
            }
        }
        for member in due.into_iter().map(|member| member as usize) {
            let Some(new) = evaluate(cycle.gates[member], cycle, &values, domain, effort)? else {
                continue;
            };
            if domain.has_diverged(&new.weight) {
                return Err(Refusal::Diverges.into());
            }
            if values[member]
                .as_ref()
                .is_none_or(|old| has_changed(old, &new, &mut peaks[member], domain))
            {
                updates.push((member, Estimate { error: 0.0, ..new }));
            }
        }
        if updates.is_empty() {
            return settled(values, round, cycle, domain, effort);
        }
        for (member, value) in updates {
            values[member] = Some(value);
            stale.extend(readers[member].iter().copied().map(Reverse));
        }
    }
    Err(Refusal::NeverSettles.into())
}

/// A sum with an absent operand is its other operand. A product with an absent operand is absent.
fn evaluate(
    gate: Gate<Input>,
    cycle: &Cycle,
    values: &[Option<Estimate>],
    domain: &Domain,
    effort: &mut Effort,
) -> Result<Option<Estimate>, Stop> {
    let gate = gate.map(&mut |input| match input {
        Input::Member(member) => values[member as usize].as_ref(),
        Input::Known(index) => Some(&cycle.inputs[index as usize]),
    });
    let blocks: usize =
        gate.operands().into_iter().flatten().map(|operand| domain.blocks(&operand.weight)).sum();
    let work = WORK_PER_OPERATION + 32 * blocks * (blocks + 1);
    effort.spend(work).map_err(|stop| match stop {
        Stop::Refusal(_) if blocks > 0 => Refusal::NeverSettles.into(),
        stop => stop,
    })?;
    Ok(match gate {
        Gate::Sum(Some(a), Some(b)) => Some(a.sum(b, domain)),
        Gate::Product(Some(a), Some(b)) => Some(a.product(b, domain)),
        Gate::Unknown(only) | Gate::Sum(only, None) | Gate::Sum(None, only) => only.cloned(),
        Gate::Product(..) | Gate::Constant => None,
    })
}

/// `peak` is the greatest size that the weight has had.
fn has_changed(old: &Estimate, new: &Estimate, peak: &mut Wide, domain: &Domain) -> bool {
    let parts = domain.parts(&old.weight).zip(domain.parts(&new.weight));
    let Some((old, new)) = parts.filter(|_| domain.rounds_sums()) else {
        return old.weight != new.weight;
    };
    *peak = peak.max(new[0].abs()).max(new[1].abs());
    let change = new[0].subtract(old[0]).abs().max(new[1].subtract(old[1]).abs());
    change.compare(peak.multiply(DITHER.into())).is_gt()
}

/// Gives the settled values their error bound. Where sums round, each iteration has added its own
/// rounding error and the error of the inputs.
fn settled(
    values: Vec<Option<Estimate>>,
    rounds: usize,
    cycle: &Cycle,
    domain: &Domain,
    effort: &mut Effort,
) -> Result<Vec<Estimate>, Stop> {
    let inherited = cycle.inputs.iter().map(|input| input.error).fold(0.0, f32::max);
    let error_bound =
        if domain.rounds_sums() { rounds as f32 * (DITHER as f32 + inherited) } else { 0.0 };
    if error_bound > ACCURACY {
        return Err(Refusal::TooSensitive.into());
    }
    let mut values: Vec<_> =
        values.into_iter().map(|value| Some(Estimate { error: error_bound, ..value? })).collect();
    // One more round shows which sums cancel.
    for (member, &gate) in cycle.gates.iter().enumerate() {
        if error_bound > 0.0 && !matches!(gate, Gate::Unknown(_)) {
            values[member] = evaluate(gate, cycle, &values, domain, effort)?;
        }
    }
    Ok(values.into_iter().collect::<Option<_>>().ok_or(Refusal::Malformed)?)
}
