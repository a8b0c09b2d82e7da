//! Newton's method, for a linear cycle or one of weights that are not negative.
//!
//! From zero the method rises to the least fixed point, and meets a pivot that is not positive if
//! there is none (Etessami and Yannakakis, "Recursive Markov chains", 2009). A linear cycle takes
//! one step, and the next only refine it. Residuals have twice the digits of a double, so the one error left is that of the
//! inputs: 0.999999 is no double. The same linear system tells how far that error can move the
//! limit.

use std::marker::PhantomData;

use lp_bytecode::primitive::Primitive;
use lp_bytecode::refusal::Refusal;
use lp_runtime::{ACCURACY, Gate, ROUNDING};

use super::cycle::{Cycle, Degree, Input, Rows};
use super::effort::{Effort, Stop};
use super::field::{Float, Floats};
use super::precise::Precise;
use super::sparse::{Inverse, Matrix, Method};

/// A weight that leaves this many of its last bits zero, such as 0.375, was never rounded.
const SPARE_BITS: u32 = 26;
/// At a double root, as of `x = 0.5 + 0.5 x²`, each step gains only one bit.
const MAX_STEPS: usize = 200;
/// A step this small leaves nothing to gain.
const SETTLED: f64 = f64::EPSILON / 16.0;
/// In a linear cycle, each step is smaller than the last by as much as the second was than the first. So after
/// a step this small, the next would be settled.
pub(super) const REFINED: f64 = 1e-10;
const WORK_PER_GATE: u64 = 20;

/// A weight, and a bound on its absolute error.
#[derive(Clone, Copy)]
pub(super) struct Bounded<T> {
    pub(super) value: T,
    pub(super) error: T,
}

impl<T: Float> Bounded<T> {
    /// How far the weight may be from the one that was written.
    #[inline(always)]
    pub(super) fn rounding(&self) -> T {
        // The other side of a likely `flip p` is `1 - p`: a small number, whose bits end where those of `p` do, and
        // which has all of the rounding of `p`.
        let units = self.value.real().abs() / ROUNDING;
        let whole = units as u64;
        if units < 0.5 / ROUNDING
            && whole as f64 == units
            && whole.trailing_zeros() < SPARE_BITS / 2
        {
            self.value.size().scaled(ROUNDING).larger(T::of(ROUNDING / 2.0))
        } else if self.value.spare_bits() >= SPARE_BITS {
            T::ZERO
        } else {
            self.value.size().scaled(ROUNDING)
        }
    }
}

struct Newton<'a, T> {
    cycle: &'a Cycle<Bounded<T>>,
    rows: Rows,
    is_nonzero: Vec<bool>,
    /// A member that has a row holds the present guess, and each other what follows from those.
    values: Vec<Precise<T>>,
    /// What each row's gate gives, less the guess.
    residuals: Vec<T>,
}

/// The value of each member. `latest` is the inverse that was last made, and is replaced.
pub(super) fn solve<T: Float>(
    cycle: &Cycle<Bounded<T>>,
    degree: Degree,
    method: Method,
    latest: &mut Option<Inverse<T>>,
    effort: &mut Effort,
) -> Result<Vec<Bounded<T>>, Stop> {
    let rows = cycle.rows();
    let mut newton = Newton {
        cycle,
        is_nonzero: cycle
            .nonzero_members(degree, |input| input.value == T::ZERO && input.error == T::ZERO),
        values: vec![Precise::of(T::ZERO); cycle.gates.len()],
        residuals: vec![T::ZERO; rows.members.len()],
        rows,
    };
    newton.evaluate();
    let matrix = newton.jacobian();
    let known = latest.take().filter(|inverse| inverse.matrix == matrix);
    let mut inverse = known.map_or_else(|| Inverse::new(matrix, method, effort), Ok)?;
    let mut last_length = None;
    for _ in 0..MAX_STEPS {
        effort.spend(WORK_PER_GATE * T::WORK.min(2) * cycle.gates.len() as u64)?;
        let steps = newton.step(&mut inverse, effort)?;
        let length = steps.iter().fold(T::ZERO, |longest, step| longest.larger(step.size()));
        let is_done = if degree == Degree::Linear {
            // A value that is zero by cancellation never settles, but the steps stop shrinking, or become negligible.
            let (first, last) = *last_length.get_or_insert((length, length.scaled(4.0)));
            last_length = Some((first, length));
            newton.is_within(&steps, REFINED)
                || !length.is_at_most(last.scaled(0.5))
                || length.is_at_most(first.scaled(1e-60))
        } else if newton.is_within(&steps, SETTLED) && newton.is_within(&newton.residuals, SETTLED)
        {
            true
        } else {
            match Inverse::new(newton.jacobian(), method, effort) {
                // At a double root the pivot tends to zero as the steps converge, so this is no failure.
                Err(Stop::Refusal(Refusal::TooSensitive))
                    if newton.is_within(&steps, 16.0 * ROUNDING) =>
                {
                    true
                }
                next => next.map(|next| inverse = next).map(|()| false)?,
            }
        };
        if is_done {
            let solved = newton.bounded(&mut inverse, effort)?;
            *latest = Some(inverse);
            return Ok(solved);
        }
    }
    Err(Refusal::TooSensitive.into())
}

impl<T: Float> Newton<'_, T> {
    #[inline(always)]
    fn operand(&self, input: Input) -> Precise<T> {
        match input {
            Input::Member(member) => self.values[member as usize],
            Input::Known(index) => Precise::of(self.cycle.inputs[index as usize].value),
        }
    }

    /// Brings the other members and the residuals up to date with the guess.
    fn evaluate(&mut self) {
        for (member, gate) in self.cycle.gates.iter().enumerate() {
            let value = match gate.map(|input| self.operand(input)) {
                Gate::Unknown(a) => a,
                Gate::Sum(a, b) => a.plus(b),
                Gate::Product(a, b) => a.times(b),
                Gate::Apply(Primitive::Minus, a, b) => a.minus(b),
                Gate::Apply(_, a, b) => a.over(b),
                Gate::Constant(_) => continue,
            };
            match self.rows.of(member) {
                Some(row) => self.residuals[row] = value.minus(self.values[member]).high,
                None => self.values[member] = value,
            }
        }
    }

    /// Improves the guess, and tells by how much.
    fn step(&mut self, inverse: &mut Inverse<T>, effort: &mut Effort) -> Result<Vec<T>, Stop> {
        let steps = inverse.solve(self.residuals.clone(), effort)?;
        for (&member, &step) in self.rows.members.iter().zip(&steps) {
            let value = &mut self.values[member as usize];
            *value = value.plus(Precise::of(step));
        }
        self.evaluate();
        let is_held = |value: &Precise<T>| value.high.is_in_range();
        self.values.iter().all(is_held).then_some(steps).ok_or(Stop::OutOfRange)
    }

    /// Whether each row's amount is at most this part of its value.
    fn is_within(&self, amounts: &[T], part: f64) -> bool {
        let values = self.rows.members.iter().map(|&member| self.values[member as usize].high);
        amounts
            .iter()
            .zip(values)
            .all(|(amount, value)| amount.size().is_at_most(value.size().scaled(part)))
    }

    /// The derivative of a member by its first or second operand.
    #[inline(always)]
    fn derivative(&self, member: usize, position: usize) -> T {
        let high = |input| self.operand(input).high;
        match (self.cycle.gates[member], position) {
            (Gate::Product(_, other), 0) | (Gate::Product(other, _), _) => high(other),
            (Gate::Apply(Primitive::Minus, ..), 1) => T::ONE.negated(),
            (Gate::Apply(Primitive::Over, _, divisor), 0) => T::ONE.over(high(divisor)),
            (Gate::Apply(Primitive::Over, a, b), _) => {
                high(a).over(high(b)).over(high(b)).negated()
            }
            _ => T::ONE,
        }
    }

    fn jacobian(&self) -> Matrix<T> {
        let derivative = |member, position| self.derivative(member, position);
        self.cycle.jacobian((&self.rows, &self.is_nonzero), &Floats(PhantomData), derivative)
    }

    /// Passes errors from the inputs and the rows on to the other members. Gives what reaches each row.
    fn spread(&self, errors: &mut [T], of_input: impl Fn(&Bounded<T>) -> T) -> Vec<T> {
        let mut shifts = Vec::from_iter(self.residuals.iter().map(|residual| residual.size()));
        for (member, gate) in
            self.cycle.gates.iter().enumerate().filter(|&(member, _)| self.is_nonzero[member])
        {
            let term = |(position, input)| {
                let error = match input {
                    Input::Member(other) => errors[other as usize],
                    Input::Known(index) => of_input(&self.cycle.inputs[index as usize]),
                };
                self.derivative(member, position).size().times(error)
            };
            let error = gate.operands().into_iter().enumerate().map(term).fold(T::ZERO, T::plus);
            match self.rows.of(member) {
                Some(row) => shifts[row] = shifts[row].plus(error),
                None => errors[member] = error,
            }
        }
        shifts
    }

    /// The values with their error bounds. It refuses a cycle that magnifies the rounding of its own weights too much.
    /// An error that the inputs bring with them is only passed on.
    fn bounded(
        &self,
        inverse: &mut Inverse<T>,
        effort: &mut Effort,
    ) -> Result<Vec<Bounded<T>>, Stop> {
        let whole = |input: &Bounded<T>| input.error.plus(input.rounding());
        let mut errors = vec![T::ZERO; self.values.len()];
        let of_rows = inverse.bound(self.spread(&mut errors, whole), effort)?;
        if !self.is_within(&of_rows, ACCURACY.into()) {
            let own = inverse.bound(self.spread(&mut errors, Bounded::rounding), effort)?;
            let scale =
                self.values.iter().fold(T::ZERO, |scale, value| scale.larger(value.high.size()));
            let terms = self.cycle.gates.iter().flat_map(|gate| match *gate {
                Gate::Sum(a, b) | Gate::Apply(Primitive::Minus, a, b) => Some([a, b]),
                _ => None,
            });
            let scale = terms
                .flatten()
                .fold(scale, |scale, term| scale.larger(self.operand(term).high.size()));
            if !own.iter().all(|error| error.is_at_most(scale.scaled(ACCURACY.into()))) {
                return Err(Refusal::TooSensitive.into());
            }
        }
        self.rows
            .members
            .iter()
            .zip(of_rows)
            .for_each(|(&member, error)| errors[member as usize] = error);
        self.spread(&mut errors, whole);
        let bounded = |(value, error): (&Precise<T>, T)| Bounded {
            value: value.high,
            error: error.plus(value.low.size()),
        };
        Ok(self.values.iter().zip(errors).map(bounded).collect())
    }
}
