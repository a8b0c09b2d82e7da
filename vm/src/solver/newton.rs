//! Newton's method for a cycle of weights that are not negative.
//!
//! From zero the method rises to the least fixed point, and meets a pivot that is not positive if
//! there is none (Etessami and Yannakakis, "Recursive Markov chains", 2009). A linear cycle takes
//! one step. Residuals have twice the digits of a double, so the one error left is that of the
//! inputs: 0.999999 is no double. The same linear system tells how far that error can move the
//! limit.

use super::effort::{Effort, Stop};
use super::eliminate::{Factors, Row};
use super::equations::{Cycle, Gate, Input};
use super::precise::Precise;
use lp_bytecode::refusal::Refusal;
use lp_runtime::ACCURACY;
use lp_runtime::Estimate;
use lp_scalar::{Domain, Wide};

/// The unit roundoff: the greatest relative error of rounding to a double.
const ROUNDING: f64 = f64::EPSILON / 2.0;
/// A weight that leaves this many of its last bits zero, such as 0.375, was never rounded.
const SPARE_BITS: u32 = 26;
/// At a double root, as of `x = 0.5 + 0.5 x²`, each step gains only one bit.
const MAX_STEPS: usize = 200;
/// A step this small leaves nothing to gain.
const SETTLED: f64 = f64::EPSILON / 16.0;
/// Elimination may fill in a cycle with more members, so plain sweeps are tried first.
const LARGE_CYCLE: usize = 20_000;
const EARLY_SWEEPS: usize = 200;

/// A weight, and a bound on its absolute error.
#[derive(Clone, Copy)]
pub(super) struct Bounded {
    value: Wide,
    error_bound: Wide,
}

/// The cycle's inputs, if Newton's method applies: sums round, and each input is real, finite and not negative.
pub(super) fn positive_inputs(cycle: &Cycle, domain: &Domain) -> Option<Vec<Bounded>> {
    let bounded = |input: &Estimate| {
        let [value, im] = domain.parts(&input.weight).filter(|_| domain.rounds_sums())?;
        let is_exact = value.mantissa.to_bits().trailing_zeros() >= SPARE_BITS;
        let relative_error = f64::from(input.error) + if is_exact { 0.0 } else { ROUNDING };
        let is_positive = im.is_zero() && value.is_finite() && !value.is_negative();
        is_positive.then(|| Bounded { value, error_bound: value.multiply(relative_error.into()) })
    };
    cycle.inputs.iter().map(bounded).collect::<Option<Vec<_>>>().filter(|inputs| !inputs.is_empty())
}

pub(super) fn solve(
    cycle: &Cycle,
    inputs: &[Bounded],
    domain: &Domain,
    effort: &mut Effort,
) -> Result<Vec<Estimate>, Stop> {
    let solver =
        Solver { gates: &cycle.gates, inputs, is_positive: positive_members(cycle, inputs) };
    let early =
        if cycle.gates.len() > LARGE_CYCLE { solver.sweep(EARLY_SWEEPS, effort)? } else { None };
    let allowed = effort.left;
    let solution = match early.map_or_else(|| solver.newton(effort), Ok) {
        Err(Stop::Refusal(Refusal::TooMuchWork)) => {
            effort.left = allowed;
            solver.sweep(usize::MAX, effort)?.ok_or(Refusal::NeverSettles)?
        }
        solution => solution?,
    };
    let estimate = |Bounded { value, error_bound }| {
        let relative_error = if error_bound.is_zero() {
            0.0
        } else {
            error_bound.divide(value).abs().to_f64() as f32
        };
        let weight =
            domain.nearest([value, Wide::ZERO]).ok().filter(|weight| !domain.has_diverged(weight));
        let weight = weight.ok_or(Refusal::Diverges)?;
        Ok((relative_error <= ACCURACY)
            .then_some(Estimate { weight, error: relative_error })
            .ok_or(Refusal::TooSensitive)?)
    };
    solution.into_iter().map(estimate).collect()
}

/// Which members are not zero. The others must be left out: `x = 0 + 1 x` has a pivot of zero.
fn positive_members(cycle: &Cycle, inputs: &[Bounded]) -> Vec<bool> {
    let readers = cycle.readers();
    let mut is_positive = vec![false; cycle.gates.len()];
    let mut pending: Vec<_> = (0..cycle.gates.len() as u32).collect();
    while let Some(member) = pending.pop().map(|member| member as usize) {
        let gate = cycle.gates[member].map(&mut |input| match input {
            Input::Member(other) => is_positive[other as usize],
            Input::Known(index) => !inputs[index as usize].value.is_zero(),
        });
        let holds = matches!(
            gate,
            Gate::Unknown(true)
                | Gate::Sum(true, _)
                | Gate::Sum(_, true)
                | Gate::Product(true, true)
        );
        if holds && !std::mem::replace(&mut is_positive[member], true) {
            pending.extend(&readers[member]);
        }
    }
    is_positive
}

struct Solver<'a> {
    gates: &'a [Gate<Input>],
    inputs: &'a [Bounded],
    is_positive: Vec<bool>,
}

impl Solver<'_> {
    fn newton(&self, effort: &mut Effort) -> Result<Vec<Bounded>, Stop> {
        let is_linear = !self
            .gates
            .iter()
            .any(|gate| matches!(gate, Gate::Product(Input::Member(_), Input::Member(_))));
        let mut values = vec![Precise::ZERO; self.gates.len()];
        self.evaluate(&mut values);
        let mut factors = Factors::new(self.jacobian(&values), effort)?;
        for _ in 0..MAX_STEPS {
            effort.spend(8 * self.gates.len())?;
            let steps = factors.solve(self.residuals(&values));
            for (value, &step) in values.iter_mut().zip(&steps) {
                *value = value.add(Precise::of(step));
            }
            self.evaluate(&mut values);
            let residuals = self.residuals(&values);
            let is_within = |tolerance: f64| {
                let sizes = steps
                    .iter()
                    .zip(&residuals)
                    .map(|(step, residual)| step.abs().max(residual.abs()));
                sizes.zip(&values).all(|(size, value)| {
                    size.compare(value.high.multiply(tolerance.into())).is_le()
                })
            };
            let is_done = match is_within(SETTLED) || is_linear {
                true => is_within(SETTLED),
                false => match Factors::new(self.jacobian(&values), effort) {
                    // At a double root the pivot tends to zero as the steps converge, so this is no failure.
                    Err(Stop::Refusal(Refusal::TooSensitive)) if is_within(16.0 * ROUNDING) => true,
                    next => next.map(|next| factors = next).map(|()| false)?,
                },
            };
            if is_done {
                let error_bounds = factors.solve(self.input_errors(&values));
                return Ok(values
                    .iter()
                    .zip(error_bounds)
                    .map(|(value, error_bound)| Bounded { value: value.high, error_bound })
                    .collect());
            }
        }
        Err(Refusal::TooSensitive.into())
    }

    fn operand(&self, input: Input, values: &[Precise]) -> Precise {
        match input {
            Input::Member(member) => values[member as usize],
            Input::Known(index) => Precise::of(self.inputs[index as usize].value),
        }
    }

    /// Brings the sums and products up to date with the unknowns.
    fn evaluate(&self, values: &mut [Precise]) {
        for (member, gate) in self.gates.iter().enumerate() {
            values[member] = match gate.map(&mut |input| self.operand(input, values)) {
                Gate::Sum(a, b) => a.add(b),
                Gate::Product(a, b) => a.multiply(b),
                Gate::Unknown(_) | Gate::Constant => continue,
            };
        }
    }

    fn residuals(&self, values: &[Precise]) -> Vec<Wide> {
        let residual = |(gate, value): (&Gate<Input>, &Precise)| match *gate {
            Gate::Unknown(definition) => self.operand(definition, values).excess_over(*value),
            _ => Wide::ZERO,
        };
        self.gates.iter().zip(values).map(residual).collect()
    }

    /// The derivative of a member by each of its operands.
    fn derivatives(
        &self,
        member: usize,
        values: &[Precise],
    ) -> impl Iterator<Item = (Input, Wide)> {
        let high = |input| self.operand(input, values).high;
        let derivatives = match self.gates[member] {
            _ if !self.is_positive[member] => [None, None],
            Gate::Unknown(a) => [Some((a, Wide::ONE)), None],
            Gate::Sum(a, b) => [Some((a, Wide::ONE)), Some((b, Wide::ONE))],
            Gate::Product(a, b) => [Some((a, high(b))), Some((b, high(a)))],
            Gate::Constant => [None, None],
        };
        derivatives.into_iter().flatten()
    }

    fn jacobian(&self, values: &[Precise]) -> Vec<Row> {
        let row = |member| {
            let mut row = Row::default();
            for (input, derivative) in self.derivatives(member, values) {
                if let Input::Member(other) = input {
                    row.entry(other)
                        .and_modify(|sum| *sum = sum.add(derivative))
                        .or_insert(derivative);
                }
            }
            row
        };
        (0..self.gates.len()).map(row).collect()
    }

    /// How much the errors of the inputs move each member, while the others stand still.
    fn input_errors(&self, values: &[Precise]) -> Vec<Wide> {
        let term = |(input, derivative): (Input, Wide)| match input {
            Input::Known(index) => derivative.multiply(self.inputs[index as usize].error_bound),
            Input::Member(_) => Wide::ZERO,
        };
        let error_bound =
            |member| self.derivatives(member, values).map(term).fold(Wide::ZERO, Wide::add);
        (0..self.gates.len()).map(error_bound).collect()
    }

    /// Plain iteration, until no bit changes. A sum that has stopped growing only because its terms
    /// round away would have taken far more sweeps to get there.
    fn sweep(&self, max_sweeps: usize, effort: &mut Effort) -> Result<Option<Vec<Bounded>>, Stop> {
        let mut values =
            vec![Bounded { value: Wide::ZERO, error_bound: Wide::ZERO }; self.gates.len()];
        for _ in 0..max_sweeps {
            effort.spend(self.gates.len() / 4 + 1)?;
            let mut has_changed = false;
            for (member, gate) in self.gates.iter().enumerate() {
                let gate = gate.map(&mut |input| match input {
                    Input::Member(other) => values[other as usize],
                    Input::Known(index) => self.inputs[index as usize],
                });
                let (value, error_bound) = match gate {
                    Gate::Sum(a, b) => (a.value.add(b.value), a.error_bound.add(b.error_bound)),
                    Gate::Product(a, b) => (
                        a.value.multiply(b.value),
                        a.value.multiply(b.error_bound).add(a.error_bound.multiply(b.value)),
                    ),
                    Gate::Unknown(definition) => (definition.value, definition.error_bound),
                    Gate::Constant => continue,
                };
                has_changed |= value != values[member].value;
                values[member] = Bounded {
                    value,
                    error_bound: error_bound.add(value.multiply(ROUNDING.into())),
                };
            }
            if !has_changed {
                return Ok(Some(values));
            }
        }
        Ok(None)
    }
}
