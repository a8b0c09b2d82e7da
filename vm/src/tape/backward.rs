//! The backward pass over a circuit, which gives the derivative of its total by every source at
//! once (Darwiche, "A Differential Approach to Inference in Bayesian Networks", 2003).
//!
//! A gate's *adjoint* is the derivative of the total by that gate. In a cycle the adjoints depend
//! on one another, and are the solution of linear equations.

use super::circuit::Circuit;
use super::gate::{Cycle, Form, Place as _};
use crate::solver::System;
use lp_base::diagnostic::Result;
use lp_bytecode::refusal::Refusal;
use lp_runtime::{ACCURACY, Equations, Estimate, Gate, Traced, Wire};
use lp_scalar::{Arithmetic, Scalar, Wide};
use lp_value::answer::failure;

const GATES_PER_CHECK: usize = 1 << 12;

struct Pass<'a, D: Arithmetic> {
    circuit: &'a Circuit<D>,
    adjoints: Vec<D::Element>,
    /// Whether runs of weight zero are left out, as for marginals. A gradient needs them.
    skips_zeros: bool,
}

/// The derivative of the logarithm of `total` by each source that `total` depends on, with the
/// source's number.
pub(super) fn derivatives<D: Arithmetic>(
    circuit: &Circuit<D>,
    cycles: &[Cycle],
    total: Traced,
    skips_zeros: bool,
) -> Result<Vec<(u32, Scalar)>> {
    let scalars = &circuit.scalars;
    let value = circuit.scalar(circuit.value(total));
    // Starting near `1 / total` keeps the adjoints in the range of a double.
    let seed = scalars.power_near_reciprocal(&value);
    let divisor = scalars.multiply(&value, &seed);
    let mut pass = Pass { circuit, adjoints: circuit.column(circuit.zero.clone())?, skips_zeros };
    pass.adjoints[total.index()] = seed.element(&circuit.domain);

    let mut derivatives = Vec::new();
    let mut index = total.index() + 1;
    let mut cycles = &cycles[..cycles.partition_point(|cycle| cycle.gates.end <= index)];
    while index > 0 {
        if let Some((cycle, earlier)) =
            cycles.split_last().filter(|(last, _)| last.gates.end == index)
        {
            pass.leave_cycle(cycle)?;
            (index, cycles) = (cycle.gates.start, earlier);
            continue;
        }
        index -= 1;
        if pass.adjoints[index] == circuit.zero {
            continue;
        } else if D::FACTS.has_large_elements || index.is_multiple_of(GATES_PER_CHECK) {
            circuit.account.keep(circuit.domain.heap_bytes(&pass.adjoints[index]))?;
        }
        match circuit.gates[index].form() {
            Form::Source(number) => {
                let derivative =
                    scalars.finite_quotient(&circuit.scalar(&pass.adjoints[index]), &divisor);
                derivatives
                    .push((number, derivative.ok_or_else(|| failure::out_of_range(scalars))?));
            }
            _ => pass.propagate(index, index),
        }
    }
    Ok(derivatives)
}

impl<D: Arithmetic> Pass<'_, D> {
    /// Visits each varying operand of a gate, with the gate's derivative by that operand.
    #[inline(always)]
    fn for_each_derivative(
        circuit: &Circuit<D>,
        index: usize,
        mut visit: impl FnMut(usize, Traced),
    ) {
        let Form::Step { left, right, rest } = circuit.gates[index].form() else { return };
        let mut visit = |operand: Traced, derivative| {
            operand.varies().then(|| visit(operand.index(), derivative))
        };
        visit(left, right);
        visit(right, left);
        rest.and_then(|rest| visit(rest, Traced::ONE));
    }

    /// Adds a gate's term to the adjoint of each of its operands that comes before `bound`.
    #[inline(always)]
    fn propagate(&mut self, index: usize, bound: usize) {
        let circuit = self.circuit;
        let adjoint = self.adjoints[index].clone();
        Self::for_each_derivative(circuit, index, |operand, derivative| {
            let Some(sum) = self.adjoints[..bound].get_mut(operand) else { return };
            let term = match derivative {
                Traced::ONE => adjoint.clone(),
                _ => circuit.domain.multiply(&adjoint, circuit.value(derivative)),
            };
            *sum = if *sum == circuit.zero { term } else { circuit.domain.add(sum, &term) };
        });
    }

    /// Solves for the adjoints of a cycle's members, and propagates them to the gates before it.
    fn leave_cycle(&mut self, cycle: &Cycle) -> Result<()> {
        let circuit = self.circuit;
        let members = cycle.gates.clone();
        let incoming: Vec<_> =
            self.adjoints[members.clone()].iter().map(|adjoint| circuit.scalar(adjoint)).collect();
        if !incoming.iter().all(|adjoint| circuit.scalars.is_finite(adjoint)) {
            return Err(failure::out_of_range(&circuit.scalars));
        } else if incoming.iter().all(|adjoint| circuit.scalars.is_zero(adjoint)) {
            return Ok(());
        }
        for (index, solved) in members.clone().zip(self.solve(cycle, incoming)?) {
            self.adjoints[index] = solved.weight.element(&circuit.domain);
        }
        members.for_each(|index| self.propagate(index, cycle.gates.start));
        Ok(())
    }

    /// The adjoint of each member, given what comes in from later gates.
    fn solve(&self, cycle: &Cycle, incoming: Vec<Scalar>) -> Result<Vec<Estimate>> {
        let circuit = self.circuit;
        let members = &cycle.gates;
        let is_negative = |value: &D::Element| circuit.domain.compare(value, &circuit.zero).is_lt();
        // Gates of weight zero are left out if possible: a loop with no exit, `x = 1 x`, has no finite adjoint.
        let skips_zeros =
            self.skips_zeros && !circuit.values[members.clone()].iter().any(is_negative);

        let mut equations = Equations::default();
        let scalars = &circuit.scalars;
        let given = |adjoint| {
            (!scalars.is_zero(&adjoint)).then(|| equations.constant(Estimate::exact(adjoint)))
        };
        let mut sums: Vec<Option<Wire>> = incoming.into_iter().map(given).collect();
        for index in
            members.clone().filter(|&member| !skips_zeros || circuit.values[member] != circuit.zero)
        {
            let own = equations.unknown(0, (index - members.start) as u32);
            Self::for_each_derivative(circuit, index, |operand, derivative| {
                let Some(sum) = operand.checked_sub(members.start).map(|offset| &mut sums[offset])
                else {
                    return;
                };
                let mut term = own;
                if derivative != Traced::ONE {
                    let error_bound =
                        if members.contains(&derivative.index()) { cycle.error_bound } else { 0.0 };
                    let weight = circuit.scalar(circuit.value(derivative));
                    let error = scalars.size(&weight).multiply(f64::from(error_bound).into());
                    let derivative = equations.constant(Estimate { weight, error });
                    term = equations.add(Gate::Product(derivative, own));
                }
                *sum = Some(sum.map_or(term, |earlier| equations.add(Gate::Sum(term, earlier))));
            });
        }
        let zero = equations.constant(Estimate::exact(circuit.scalar(&circuit.zero)));
        equations.outputs = sums.into_iter().map(|sum| sum.unwrap_or(zero)).collect();

        let refusal = match System::new(&[&equations], 0, &circuit.account)?.solve(scalars)? {
            Ok(mut solution) => {
                let adjoints = solution.outputs.swap_remove(0).into_vec();
                let scale = adjoints
                    .iter()
                    .fold(Wide::ZERO, |scale, adjoint| scale.max(scalars.size(&adjoint.weight)));
                let allowed = scale.multiply(f64::from(ACCURACY).into());
                if adjoints.iter().all(|adjoint| adjoint.error.compare(allowed).is_le()) {
                    return Ok(adjoints);
                }
                Refusal::TooSensitive
            }
            Err((_, refusal)) => refusal,
        };
        Err(failure::no_derivative_in_recursion(refusal, &cycle.function, scalars))
    }
}
