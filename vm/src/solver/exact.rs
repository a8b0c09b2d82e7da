//! Solves a group in the domain's own scalars. Where they are exact and can be divided, a linear cycle is eliminated.

use std::marker::PhantomData;

use lp_bytecode::primitive::Primitive;
use lp_bytecode::refusal::Refusal;
use lp_runtime::{Estimate, Gate};
use lp_scalar::{Calculation, Domain, Numbers, Scalar, Wide};

use super::cycle::{Cycle, Degree, Input};
use super::effort::{Effort, Stop, WORK_PER_SCALAR};
use super::field::{Field, Floats};
use super::graph::Solver;
use super::iterate;
use super::sparse::Factors;

/// Where convergence is tested in floating numbers, each size is raised by this factor, so that rounding cannot pass the test.
const MARGIN: f64 = 1.0 + 1e-12;

pub(super) struct Scalars<'a> {
    pub(super) domain: &'a Domain,
    pub(super) is_strict: bool,
}

impl Solver for Scalars<'_> {
    type Value = Estimate;

    fn value(&self, estimate: &Estimate) -> Result<Estimate, Stop> {
        Ok(estimate.clone())
    }

    fn estimate(&self, value: &Estimate) -> Result<Estimate, Stop> {
        Ok(value.clone())
    }

    fn evaluate(&self, gate: Gate<&Estimate>, effort: &mut Effort) -> Result<Estimate, Stop> {
        let value = gate.evaluate(self.domain)?;
        effort.budget.reserve(self.domain.heap_bytes(&value.weight))?;
        Ok(value)
    }

    fn solve(
        &mut self,
        cycle: &Cycle<Estimate>,
        effort: &mut Effort,
    ) -> Result<Vec<Estimate>, Stop> {
        let domain = self.domain;
        if domain.numbers() != Numbers::Exact
            || !domain.solves_numbers()
            || cycle.degree() != Degree::Linear
        {
            return iterate::solve(cycle, domain, effort);
        }
        match self.eliminate(cycle, effort) {
            // Terms of mixed signs may still cancel, and so come to rest.
            Err(Stop::Refusal(Refusal::Diverges)) if !self.is_strict => {
                iterate::solve(cycle, domain, effort).map_err(|stop| match stop {
                    Stop::Refusal(_)
                        if cycle.inputs.iter().all(|input| self.is_unsigned(&input.weight)) =>
                    {
                        Refusal::Diverges.into()
                    }
                    Stop::Refusal(_) => Refusal::NotAbsolute.into(),
                    stop => stop,
                })
            }
            solved => solved,
        }
    }
}

impl Scalars<'_> {
    fn is_unsigned(&self, weight: &Scalar) -> bool {
        !self.domain.has_amplitudes() && self.domain.compare(weight, &self.zero()).is_ge()
    }

    fn eliminate(
        &self,
        cycle: &Cycle<Estimate>,
        effort: &mut Effort,
    ) -> Result<Vec<Estimate>, Stop> {
        let domain = self.domain;
        let rows = cycle.rows();
        let mut values = vec![Estimate::exact(self.zero()); cycle.gates.len()];
        // Brings the members that have no row up to date, and gives what each row's gate makes of them.
        let evaluate = |values: &mut [Estimate], effort: &mut Effort| {
            let mut results = Vec::new();
            for (member, gate) in cycle.gates.iter().enumerate() {
                let value = self.evaluate(
                    gate.map(|input| match input {
                        Input::Member(other) => &values[other as usize],
                        Input::Known(index) => &cycle.inputs[index as usize],
                    }),
                    effort,
                )?;
                match rows.of(member) {
                    Some(_) => results.push(value.weight),
                    None => values[member] = value,
                }
            }
            Ok::<_, Stop>(results)
        };
        let constants = evaluate(&mut values, effort)?;
        let known = |index: u32| &cycle.inputs[index as usize].weight;
        let derivative = |member: usize, position| match cycle.gates[member] {
            Gate::Product(Input::Known(factor), _) | Gate::Product(_, Input::Known(factor)) => {
                known(factor).clone()
            }
            Gate::Apply(Primitive::Minus, ..) if position == 1 => domain.negated(&self.one()),
            Gate::Apply(Primitive::Over, _, Input::Known(divisor)) => domain
                .finite_quotient(&self.one(), known(divisor))
                .expect("the gate has divided by it"),
            _ => self.one(),
        };
        let is_nonzero = cycle.nonzero_members(Degree::Linear, |input| self.is_zero(&input.weight));
        let matrix = cycle.jacobian((&rows, &is_nonzero), self, derivative);
        if !matrix.values().iter().all(|value| self.is_unsigned(value)) {
            let sizes = matrix.map(|value| domain.size(value).multiply(MARGIN.into()));
            Factors::<Wide>::of(&sizes, &Floats(PhantomData), effort).map_err(
                |stop| match stop {
                    Stop::Refusal(Refusal::TooSensitive) => Refusal::Diverges.into(),
                    stop => stop,
                },
            )?;
        }
        let solution = Factors::of(&matrix, self, effort)?.solve(constants, self, effort)?;
        for (&member, weight) in rows.members.iter().zip(solution) {
            values[member as usize].weight = weight;
        }
        evaluate(&mut values, effort)?;
        Ok(values)
    }
}

impl Field for Scalars<'_> {
    type Number = Scalar;

    fn zero(&self) -> Scalar {
        self.domain.zero().expect("the domain is one of numbers")
    }

    fn one(&self) -> Scalar {
        self.domain.one().expect("the domain is one of numbers")
    }

    fn is_zero(&self, a: &Scalar) -> bool {
        self.domain.is_zero(a)
    }

    fn add(&self, a: &Scalar, b: &Scalar) -> Scalar {
        self.domain.add(a, b)
    }

    fn multiply(&self, a: &Scalar, b: &Scalar) -> Scalar {
        self.domain.multiply(a, b)
    }

    fn gain(&self, a: &Scalar) -> Result<Scalar, Refusal> {
        let domain = self.domain;
        let pivot = domain.calculate(Calculation::Subtract, &self.one(), a).ok();
        let pivot = pivot.filter(|pivot| domain.has_amplitudes() || domain.is_positive(pivot));
        pivot.and_then(|pivot| domain.finite_quotient(&self.one(), &pivot)).ok_or(Refusal::Diverges)
    }

    /// To put a fraction in its lowest terms takes the square of its length.
    fn cost(&self, a: &Scalar) -> (u64, usize) {
        let bytes = self.domain.heap_bytes(a);
        let words = (bytes / size_of::<u64>()) as u64;
        (WORK_PER_SCALAR * (2 + words) + 2 * words * words, bytes)
    }
}
