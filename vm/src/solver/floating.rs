//! Solves a group in floating numbers, each with a bound on its error.

use lp_bytecode::primitive::Primitive;
use lp_bytecode::refusal::Refusal;
use lp_runtime::{Estimate, Gate, ROUNDING};
use lp_scalar::{Domain, Wide};

use super::cycle::{Cycle, Degree};
use super::effort::{Effort, Stop};
use super::field::Float;
use super::graph::Solver;
use super::iterate;
use super::newton::{self, Bounded};
use super::sparse::{Inverse, Method};

pub(super) struct Floating<'a, T> {
    domain: &'a Domain,
    is_strict: bool,
    /// Each outcome of a chain has a cycle of its own, and often they have the same matrix.
    latest_inverse: Option<Inverse<T>>,
}

impl<'a, T: Float> Floating<'a, T> {
    pub(super) fn new(domain: &'a Domain, is_strict: bool) -> Self {
        Self { domain, is_strict, latest_inverse: None }
    }

    fn by_newton(
        &mut self,
        cycle: &Cycle<Bounded<T>>,
        degree: Degree,
        effort: &mut Effort,
    ) -> Result<Vec<Bounded<T>>, Stop> {
        let allowed = effort.left;
        for method in [Method::Likeliest, Method::Elimination, Method::Sweeps(usize::MAX)] {
            match newton::solve(cycle, degree, method, &mut self.latest_inverse, effort) {
                Err(Stop::Refusal(Refusal::TooMuchWork)) => effort.left = allowed,
                solved => return solved,
            }
        }
        Err(Refusal::TooMuchWork.into())
    }

    fn by_iteration(
        &self,
        cycle: &Cycle<Bounded<T>>,
        effort: &mut Effort,
    ) -> Result<Vec<Bounded<T>>, Stop> {
        let inputs =
            cycle.inputs.iter().map(|input| self.estimate(input)).collect::<Result<_, _>>()?;
        let solved =
            iterate::solve(&Cycle { gates: cycle.gates.clone(), inputs }, self.domain, effort)?;
        solved.iter().map(|estimate| self.value(estimate)).collect()
    }
}

impl<T: Float> Solver for Floating<'_, T> {
    type Value = Bounded<T>;

    #[inline]
    fn value(&self, estimate: &Estimate) -> Result<Bounded<T>, Stop> {
        let value = self.domain.parts(&estimate.weight).and_then(T::of_parts);
        let error = T::of_parts([estimate.error, Wide::ZERO]);
        value.zip(error).map(|(value, error)| Bounded { value, error }).ok_or(Stop::OutOfRange)
    }

    fn estimate(&self, bounded: &Bounded<T>) -> Result<Estimate, Stop> {
        let weight = self.domain.nearest(bounded.value.parts()).ok();
        let weight =
            weight.filter(|weight| !self.domain.has_diverged(weight)).ok_or(Refusal::Diverges)?;
        // A weight that has underflowed is as right as its domain allows.
        let has_vanished = bounded.value != T::ZERO && self.domain.is_zero(&weight);
        Ok(Estimate {
            weight,
            error: if has_vanished { Wide::ZERO } else { bounded.error.parts()[0] },
        })
    }

    #[inline]
    fn evaluate(&self, gate: Gate<&Bounded<T>>, _: &mut Effort) -> Result<Bounded<T>, Stop> {
        let (value, error) = match gate {
            Gate::Unknown(&same) => return Ok(same),
            Gate::Sum(a, b) | Gate::Apply(Primitive::Plus, a, b) => {
                (a.value.plus(b.value), a.error.plus(b.error))
            }
            Gate::Apply(Primitive::Minus, a, b) => (a.value.minus(b.value), a.error.plus(b.error)),
            Gate::Product(a, b) => {
                let of_a = a.error.times(b.value.size().plus(b.error));
                (a.value.times(b.value), of_a.plus(b.error.times(a.value.size())))
            }
            Gate::Apply(primitive, a, b) => {
                let operands = [self.estimate(a)?, self.estimate(b)?];
                return self.value(&Estimate::apply(primitive, operands.each_ref(), self.domain)?);
            }
            Gate::Constant(_) => unreachable!("a constant is not computed"),
        };
        let error =
            if error == T::ZERO { error } else { error.plus(value.size().scaled(ROUNDING)) };
        value.is_in_range().then_some(Bounded { value, error }).ok_or(Stop::OutOfRange)
    }

    fn solve(
        &mut self,
        cycle: &Cycle<Bounded<T>>,
        effort: &mut Effort,
    ) -> Result<Vec<Bounded<T>>, Stop> {
        let degree = cycle.degree();
        let has_signs = || {
            cycle.inputs.iter().any(|input| !input.value.is_unsigned())
                || cycle.gates.iter().any(|gate| matches!(gate, Gate::Apply(Primitive::Minus, ..)))
        };
        if degree == Degree::Other || degree == Degree::Polynomial && has_signs() {
            return self.by_iteration(cycle, effort);
        }
        match self.by_newton(cycle, degree, effort) {
            // Terms of mixed signs may converge though their sizes do not, as the amplitudes of a walk do.
            Err(Stop::Refusal(refusal)) if !self.is_strict && has_signs() => {
                self.by_iteration(cycle, effort).map_err(|stop| match stop {
                    Stop::Refusal(_) if refusal == Refusal::TooSensitive => refusal.into(),
                    stop => stop,
                })
            }
            solved => solved,
        }
    }
}
