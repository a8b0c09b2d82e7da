//! A group whose bodies compare weights that are still being solved: Bellman's equation.
//!
//! Its limit is that of computing every call again and again, so that is how it starts: by sweeps over the equations, in
//! doubles. A call whose [guard](lp_runtime::Guard) breaks runs again, and so decides anew, unless
//! that only selects the greater or the lesser side. Once the decisions have
//! stayed for a while, the equations are solved, and that is the limit if the guards still hold there.
//!
//! Where the sweeps are too slow, the present values jump to each solution in turn. That is policy iteration (Howard, 1960).

mod sweep;
mod ties;
mod values;

use lp_base::budget::Budget;
use lp_base::diagnostic::Result;
use lp_bytecode::primitive::Primitive;
use lp_bytecode::refusal::{CallLimits, Refusal};
use lp_runtime::{Equations, Estimate, Gate, Guard, Presents, Wire};
use lp_scalar::{Domain, Numbers, underflow};

use self::sweep::Sweep;
use self::ties::broken_guards;
pub(crate) use self::ties::keeps_to_tie;
use self::values::{NEAR, Values};
use super::affine::{self, Coefficient};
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

pub(crate) enum Progress {
    /// These calls of the group must run again. Each says whether its comparisons may only be level.
    RunAgain(Vec<(usize, bool)>),
    Done(Outcome),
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
