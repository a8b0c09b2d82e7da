//! A group whose bodies compare weights that are still being solved: Bellman's equation.
//!
//! Its limit is that of computing every call again and again, so that is how it starts: by sweeps over the equations, in
//! doubles. A call whose [guard](lp_runtime::Guard) breaks runs again, and so decides anew, unless
//! that only selects the greater or the lesser side. Once the decisions have
//! stayed for a while, the equations are solved, and that is the limit if the guards still hold there.
//!
//! Where the sweeps are too slow, the present values jump to each solution in turn. That is policy iteration (Howard, 1960).

use std::cmp::Ordering;

use lp_base::budget::Budget;
use lp_base::diagnostic::Result;
use lp_bytecode::primitive::Primitive;
use lp_bytecode::refusal::{CallLimits, Refusal};
use lp_runtime::{Equations, Estimate, Gate, Guard, Presents, ROUNDING, Unknown, Wire};
use lp_scalar::{Domain, Numbers, Wide, underflow};

use super::affine::{self, Affine, Coefficient};
use super::newton::Bounded;
use super::{Outcome, Solution, System};

/// The decisions must stay for so many sweeps, or for so many gates if that is more, before the equations are solved.
const MIN_SWEEPS: usize = 2;
const MIN_GATES: usize = 4_000;
/// The gates that a run sweeps before it turns to policy iteration, are this many times its limit on work.
/// One group may take many times more.
const GATES_FOLLOWED: u64 = 2;
const GATES_IN_ALL: u64 = 20;
/// A sweep takes as long as so many gates, besides its own.
const GATES_PER_SWEEP: u64 = 50;
/// Solving a gate takes as long as sweeping so many.
const GATES_PER_SOLVE: u64 = 30;
/// Decisions that change in more rounds than this, and two for each call, never settle.
const MAX_ROUNDS: usize = 20_000;
/// Two sides this near, beside the greatest number of their body, may be level.
const LEVEL: f64 = 1e-12;
/// A solution this near to the sweeps is the one that they approach.
const NEAR: f64 = 1e-6;

#[derive(Default)]
pub(crate) struct Decisions {
    sweeps: Vec<Sweep>,
    /// The calls in the order in which their bodies first ended, so that most come after those that they read.
    pub(crate) order: Vec<usize>,
    slopes: Vec<Coefficient>,
    /// The sweeps since a decision changed, and those that must pass before the next solve.
    steady: usize,
    patience: Option<usize>,
    rounds: usize,
    jumps: usize,
    gates: u64,
}

/// A call in the latest sweep.
#[derive(Default)]
struct Sweep {
    /// The value of each gate that matters. It is empty if the equations are new.
    gates: Vec<f64>,
    affine: Option<Affine>,
}

pub(crate) enum Progress {
    /// These calls of the group must run again. Each says whether its comparisons may only be level.
    RunAgain(Vec<(usize, bool)>),
    Done(Outcome),
}

/// The present values of a group as doubles, side by side.
struct Values {
    first_call: usize,
    starts: Vec<usize>,
    values: Vec<f64>,
    /// What the latest sweep added to each.
    steps: Vec<f64>,
}

impl Decisions {
    /// Notes that a call has new equations.
    pub(crate) fn note_change(&mut self, member: usize) {
        self.sweeps.get_mut(member).into_iter().for_each(|sweep| sweep.gates.clear());
        self.steady = 0;
    }

    /// Goes on until some call must run again. `presents` has the group's values from `first_call` on, and
    /// `followed` counts the gates that the whole run has swept.
    pub(crate) fn advance(
        &mut self,
        (group, first_call): (&mut [&mut Equations], usize),
        (presents, followed): (&mut Presents, &mut u64),
        domain: &Domain,
        budget: &Budget,
    ) -> Result<Progress> {
        let refused = |refusal| Ok(Progress::Done(Err((0, refusal))));
        let work = CallLimits::of(budget).work;
        let size = group.iter().map(|call| call.gates.len()).sum::<usize>();
        let mut values = Values::of(group, first_call, presents, domain);
        let mut patience = *self.patience.get_or_insert(MIN_SWEEPS.max(MIN_GATES / size));
        // Why the present decisions have no limit, and how many sweeps are being taken at once to get past them.
        let mut runaway = None;
        self.sweeps.resize_with(group.len(), Sweep::default);
        for (call, sweep) in
            group.iter().zip(&mut self.sweeps).filter(|(_, sweep)| sweep.gates.is_empty())
        {
            sweep.prepare(call, domain, &mut self.slopes);
        }
        self.rounds += 1;
        if domain.has_amplitudes() {
            return refused(Refusal::Unordered);
        }
        loop {
            budget.check()?;
            if self.rounds > MAX_ROUNDS + 2 * group.len()
                || self.gates > GATES_IN_ALL.saturating_mul(work)
            {
                return refused(Refusal::Undecided);
            }
            if self.steady < patience || runaway.is_some() {
                self.steady += 1;
                let broken = self.sweep(group, &mut values, domain);
                if self.steady == 0 {
                    (self.rounds, runaway) = (self.rounds + 1, None);
                }
                [&mut self.gates, followed]
                    .into_iter()
                    .for_each(|count| *count += size as u64 + GATES_PER_SWEEP);
                if values.values.iter().any(|value| value.is_infinite()) {
                    return refused(Refusal::Diverges);
                } else if !broken.is_empty() {
                    values.write(presents, domain)?;
                    return Ok(Progress::RunAgain(broken));
                } else if let Some((refusal, stride)) = &mut runaway {
                    if values.is_at_rest() || !values.leap(*stride) {
                        return Ok(Progress::Done(Err(*refusal)));
                    }
                    *stride *= 2.0;
                    continue;
                } else if self.steady < patience && !values.is_at_rest() {
                    continue;
                }
            }

            self.gates += GATES_PER_SOLVE * size as u64;
            let outcome = self.solve(group, &values, domain, budget)?;
            let has_swept = !values.steps.is_empty();
            let may_jump = self.jumps > 0
                || values.is_at_rest()
                || *followed > GATES_FOLLOWED.saturating_mul(work);
            let mut solution = match outcome {
                Ok(solution) => solution,
                Err(refusal) if may_jump => {
                    runaway = Some((refusal, 1.0));
                    continue;
                }
                Err(_) => {
                    patience = 2 * self.steady.max(1);
                    continue;
                }
            };
            presents[first_call..].swap_with_slice(&mut solution.outputs);
            let solved = Values::of(group, first_call, presents, domain);
            let doubted = self.doubted(group, &solved, presents, domain)?;
            // Equations that are not linear may have other limits than the one that the sweeps approach.
            let is_approached = group
                .iter()
                .zip(&self.sweeps)
                .all(|(call, sweep)| sweep.affine.is_some() || is_linear(call))
                || has_swept && values.is_near(&solved);
            if is_approached && doubted.is_empty() {
                if has_swept && values.holds_on(&solved) {
                    return refused(Refusal::Undecided);
                }
                presents[first_call..].swap_with_slice(&mut solution.outputs);
                return Ok(Progress::Done(Ok(solution)));
            } else if is_approached && (may_jump || doubted.iter().all(|&(_, is_level)| is_level)) {
                // In a game the jumps may go round in a circle, so ever more sweeps come between them.
                (self.steady, self.patience) = (0, Some(self.jumps / 8));
                self.jumps += usize::from(may_jump);
                return Ok(Progress::RunAgain(doubted));
            } else if values.is_at_rest() {
                return refused(Refusal::Undecided);
            }
            patience = 2 * self.steady.max(1);
            self.patience = Some(patience);
        }
    }

    /// The limit of the present decisions.
    fn solve(
        &self,
        group: &[&mut Equations],
        values: &Values,
        domain: &Domain,
        budget: &Budget,
    ) -> Result<Outcome> {
        let calls = group
            .iter()
            .zip(&self.sweeps)
            .map(|(call, sweep)| Some((sweep.affine.as_ref()?, call.outputs.len())));
        let solved = calls.collect::<Option<Vec<_>>>().and_then(|calls| {
            underflow::watch(|| affine::solve(&calls, &|unknown| values.position(unknown), budget))
                .0
        });
        let Some(mut solved) = solved.map(Vec::into_iter) else {
            let equations = Vec::from_iter(group.iter().map(|call| &**call));
            return System {
                is_strict: true,
                ..System::new(&equations, values.first_call as u32, budget)?
            }
            .solve(domain);
        };
        let estimate = |Bounded { value, error }: Bounded<f64>| {
            Ok(Estimate { weight: domain.real(value)?, error: error.into() }.snapped(domain))
        };
        let outputs = group
            .iter()
            .map(|call| solved.by_ref().take(call.outputs.len()).map(estimate).collect());
        Ok(Ok(Solution { outputs: outputs.collect::<Result<_>>()?, gates: Vec::new() }))
    }

    /// Computes each call in turn. One whose guards break keeps its values, and is listed.
    fn sweep(
        &mut self,
        group: &mut [&mut Equations],
        values: &mut Values,
        domain: &Domain,
    ) -> Vec<(usize, bool)> {
        let mut broken = Vec::new();
        values.steps.clear();
        values.steps.resize(values.values.len(), 0.0);
        for &member in &self.order {
            let (call, sweep) = (&mut *group[member], &mut self.sweeps[member]);
            sweep.evaluate(call, values, domain);
            let mut breaks = call.guards.iter().any(|guard| sweep.breaks(guard));
            while breaks && sweep.reselect(call) {
                self.steady = 0;
                sweep.prepare(call, domain, &mut self.slopes);
                sweep.evaluate(call, values, domain);
                breaks = call.guards.iter().any(|guard| sweep.breaks(guard));
            }
            let gates = &sweep.gates;
            // A body that fails at the present values says why when it runs.
            if breaks || call.outputs.iter().any(|output| gates[output.0 as usize].is_nan()) {
                broken.push((
                    member,
                    call.guards.iter().all(|guard| !sweep.breaks(guard) || sweep.is_level(guard)),
                ));
                continue;
            }
            for (at, output) in (values.starts[member]..).zip(&call.outputs) {
                let new = gates[output.0 as usize];
                (values.steps[at], values.values[at]) = (new - values.values[at], new);
            }
        }
        broken
    }

    /// The calls whose guards do not hold at a solution, which is in `solved` and `presents`.
    fn doubted(
        &mut self,
        group: &mut [&mut Equations],
        solved: &Values,
        presents: &Presents,
        domain: &Domain,
    ) -> Result<Vec<(usize, bool)>> {
        let mut doubted = Vec::new();
        for (member, (call, sweep)) in group.iter_mut().zip(&mut self.sweeps).enumerate() {
            let gates = sweep.evaluate(call, solved, domain);
            let is_clear = |guard: &Guard| {
                let [a, b] = guard.sides.map(|Wire(side)| gates[side as usize]);
                a.partial_cmp(&b) == Some(guard.order)
                    && (a - b).abs() > NEAR * b.abs().min(a.abs())
                    && a.abs().max(b.abs()).is_normal()
            };
            if domain.numbers() == Numbers::Floating && call.guards.iter().all(is_clear) {
                continue;
            }
            let broken = broken_guards(call, presents, domain)?;
            if broken.iter().any(|&(guard, is_level)| !(is_level && call.guards[guard].is_tie)) {
                doubted.push((member, broken.iter().all(|&(_, is_level)| is_level)));
            }
        }
        Ok(doubted)
    }
}

/// Whether a call that has run again should keep its old equations: their guards are only level, and the new ones give
/// the same. A change there might be to an action that never ends, such as staying in place, which ties with the best.
pub(crate) fn keeps_to_tie(
    old: &mut Equations,
    new: &mut Equations,
    presents: &Presents,
    domain: &Domain,
) -> Result<bool> {
    let broken = broken_guards(old, presents, domain)?;
    let mut is_same = broken.iter().all(|&(_, is_level)| is_level);
    for (a, b) in old.outputs.clone().into_iter().zip(new.outputs.clone()) {
        is_same = is_same
            && old.value(a, presents, domain)?.is_near(&new.value(b, presents, domain)?, domain);
    }
    [&mut *old, new].into_iter().for_each(Equations::forget_values);
    broken.into_iter().for_each(|(guard, _)| old.guards[guard].is_tie |= is_same);
    Ok(is_same)
}

/// The position of each guard that does not hold at the present values, and whether its sides are level.
fn broken_guards(
    call: &mut Equations,
    presents: &Presents,
    domain: &Domain,
) -> Result<Vec<(usize, bool)>> {
    let mut broken = Vec::new();
    for (position, Guard { sides: [a, b], order, .. }) in
        call.guards.clone().into_iter().enumerate()
    {
        let (a, b) = (call.value(a, presents, domain)?, call.value(b, presents, domain)?);
        if domain.compare(&a.weight, &b.weight) != order {
            broken.push((position, a.is_near(&b, domain)));
            // What follows a broken guard may have no value, as a division that it guarded.
            if !a.is_near(&b, domain) {
                break;
            }
        }
    }
    call.forget_values();
    Ok(broken)
}

fn is_linear(call: &Equations) -> bool {
    let is_constant = |Wire(wire)| matches!(call.gates[wire as usize], Gate::Constant(_));
    call.gates.iter().all(|gate| match *gate {
        Gate::Product(a, b) => is_constant(a) || is_constant(b),
        Gate::Apply(Primitive::Over, _, divisor) => is_constant(divisor),
        Gate::Apply(primitive, ..) => {
            matches!(primitive, Primitive::Plus | Primitive::Minus | Primitive::Total)
        }
        _ => true,
    })
}

fn double(estimate: &Estimate, domain: &Domain) -> f64 {
    match domain.parts(&estimate.weight) {
        Some([re, _]) => re.to_f64(),
        None => domain.mass(&estimate.weight).map_or(f64::NAN, |mass| mass.to_f64()),
    }
}

impl Sweep {
    fn prepare(&mut self, call: &Equations, domain: &Domain, slopes: &mut Vec<Coefficient>) {
        self.affine = Affine::of(call, domain, slopes);
        self.gates.clear();
        self.gates.resize(call.gates.len(), 0.0);
        for (value, gate) in
            self.gates.iter_mut().zip(if self.affine.is_none() { &call.gates[..] } else { &[] })
        {
            if let Gate::Constant(index) = *gate {
                *value = double(&call.constants[index as usize], domain);
            }
        }
    }

    #[inline(always)]
    fn order(&self, guard: &Guard) -> Option<Ordering> {
        let [a, b] = guard.sides.map(|Wire(side)| self.gates[side as usize]);
        a.partial_cmp(&b)
    }

    fn is_level(&self, guard: &Guard) -> bool {
        let [a, b] = guard.sides.map(|Wire(side)| self.gates[side as usize]);
        let sizes = self.gates.iter().map(|gate| gate.abs()).filter(|size| size.is_finite());
        // A selection is cheap to change, so only rounding may excuse it.
        let scale = if guard.selection.is_some() {
            a.abs().min(b.abs())
        } else {
            sizes.fold(0.0, f64::max)
        };
        a == b || (a - b).abs() <= LEVEL * scale
    }

    #[inline(always)]
    fn breaks(&self, guard: &Guard) -> bool {
        self.order(guard) != Some(guard.order) && !(guard.is_tie && self.is_level(guard))
    }

    /// Changes each selection whose other side has come out better, and tells whether there was one.
    fn reselect(&self, call: &mut Equations) -> bool {
        let mut has_changed = false;
        for position in 0..call.guards.len() {
            let guard = &call.guards[position];
            if guard.selection.is_some() && self.order(guard).is_some() && self.breaks(guard) {
                call.reselect(position);
                has_changed = true;
            }
        }
        has_changed
    }

    /// Computes the call's outputs and the sides of its guards. A gate that has no value is NaN.
    #[inline]
    fn evaluate(&mut self, call: &Equations, values: &Values, domain: &Domain) -> &[f64] {
        let gates = &mut self.gates;
        let present = |unknown| values.position(unknown).map_or(0.0, |at| values.values[at]);
        if let Some(affine) = &self.affine {
            affine.evaluate(present).for_each(|(Wire(wire), value)| gates[wire as usize] = value);
            return gates;
        }
        for (at, gate) in call.gates.iter().enumerate() {
            gates[at] = match gate.convert(|Wire(wire)| gates[wire as usize], present) {
                Gate::Constant(_) => continue,
                Gate::Unknown(a) | Gate::Apply(Primitive::Total, a, _) => a,
                Gate::Sum(a, b) | Gate::Apply(Primitive::Plus, a, b) => a + b,
                Gate::Product(a, b) => a * b,
                Gate::Apply(Primitive::Minus, a, b) => a - b,
                Gate::Apply(Primitive::Over, a, b) if b != 0.0 => a / b,
                Gate::Apply(primitive, a, b) => {
                    apply(primitive, [a, b], domain).unwrap_or(f64::NAN)
                }
            };
        }
        gates
    }
}

#[cold]
fn apply(primitive: Primitive, operands: [f64; 2], domain: &Domain) -> Result<f64> {
    let [a, b] = operands.map(|operand| domain.real(operand).map(Estimate::exact));
    Ok(double(&Estimate::apply(primitive, [&a?, &b?], domain)?, domain))
}

impl Values {
    fn of(
        group: &[&mut Equations],
        first_call: usize,
        presents: &Presents,
        domain: &Domain,
    ) -> Self {
        let (mut starts, mut values) =
            (Vec::with_capacity(group.len()), Vec::with_capacity(group.len()));
        for (call, own) in group.iter().zip(&presents[first_call..]) {
            starts.push(values.len());
            let present = |outcome| own.get(outcome).map_or(0.0, |present| double(present, domain));
            values.extend((0..call.outputs.len()).map(present));
        }
        Self { first_call, starts, values, steps: Vec::new() }
    }

    #[inline(always)]
    fn position(&self, Unknown { call, outcome }: Unknown) -> Option<usize> {
        let start = self.starts.get((call as usize).wrapping_sub(self.first_call))?;
        Some(start + outcome as usize).filter(|&at| at < self.values.len())
    }

    /// Each has the error of a few roundings, by which sides may be level.
    fn write(&self, presents: &mut Presents, domain: &Domain) -> Result<()> {
        let ends = self.starts.iter().skip(1).copied().chain([self.values.len()]);
        for ((own, &start), end) in
            presents[self.first_call..].iter_mut().zip(&self.starts).zip(ends)
        {
            own.clear();
            for &value in &self.values[start..end] {
                own.push(Estimate {
                    weight: domain.real(value)?,
                    error: Wide::from(value.abs() * 16.0 * ROUNDING),
                });
            }
        }
        Ok(())
    }

    fn is_at_rest(&self) -> bool {
        let rests = |(step, value): (&f64, &f64)| step.abs() <= 8.0 * ROUNDING * value.abs();
        !self.steps.is_empty() && self.steps.iter().zip(&self.values).all(rests)
    }

    fn is_near(&self, other: &Self) -> bool {
        self.values
            .iter()
            .zip(&other.values)
            .all(|(a, b)| (a - b).abs() <= NEAR * a.abs().max(NEAR))
    }

    /// Whether some value only keeps what it once had, as `v = v` does. The solution has zero there, and the sweeps
    /// have whatever their order gave.
    fn holds_on(&self, solved: &Self) -> bool {
        let scale = self.values.iter().fold(0.0, |scale, value| value.abs().max(scale));
        let is_kept = |at: usize| self.steps[at] == 0.0 && self.values[at].abs() > NEAR * scale;
        (0..self.values.len()).any(|at| solved.values[at] == 0.0 && is_kept(at))
    }

    /// Takes the latest steps so many times more, and tells whether the values are still numbers.
    fn leap(&mut self, stride: f64) -> bool {
        self.values.iter_mut().zip(&self.steps).for_each(|(value, step)| *value += stride * step);
        self.values.iter().all(|value| value.abs() < 1e300)
    }
}
