//! The pass back over a circuit, which gives the derivative of its total by every source at once
//! (Darwiche, "A Differential Approach to Inference in Bayesian Networks", 2003).
//!
//! A gate's *adjoint* is the derivative of the total by it. In a cycle the adjoints depend on one
//! another, and are the solution of linear equations.

use super::gate::{Cycle, Form, Place as _};
use super::storage::Storage;
use crate::solver::System;
use lp_base::diagnostic::Result;
use lp_runtime::Traced;
use lp_runtime::{Equations, Estimate, Wire};
use lp_scalar::{Arithmetic, Scalar};
use lp_value::answer::failure;

const GATES_PER_CHECK: usize = 1 << 12;

struct Pass<'a, D: Arithmetic> {
    tape: &'a Storage<D>,
    adjoints: Vec<D::Element>,
    /// Whether only runs of some weight count, as for marginals. A gradient is wanted at zero too.
    skips_zeros: bool,
}

/// The derivative of the logarithm of `total` by each source that it depends on, with its number.
pub(super) fn derivatives<D: Arithmetic>(
    tape: &Storage<D>,
    cycles: &[Cycle],
    total: Traced,
    skips_zeros: bool,
) -> Result<Vec<(u32, Scalar)>> {
    let (scalars, value) = (&tape.scalars, tape.scalar(tape.value(total)));
    // Starting near `1 / total` keeps the adjoints in the range of a double.
    let seed = scalars.power_near_reciprocal(&value);
    let divisor = scalars.multiply(&value, &seed);
    let mut pass = Pass { tape, adjoints: tape.column(tape.zero.clone())?, skips_zeros };
    pass.adjoints[total.index()] = seed.element(&tape.domain);

    let (mut derivatives, mut index) = (Vec::new(), total.index() + 1);
    let mut cycles = &cycles[..cycles.partition_point(|cycle| cycle.gates.end <= index)];
    while index > 0 {
        if let Some((cycle, earlier)) = cycles.split_last().filter(|it| it.0.gates.end == index) {
            pass.leave_cycle(cycle)?;
            (index, cycles) = (cycle.gates.start, earlier);
            continue;
        }
        index -= 1;
        if pass.adjoints[index] == tape.zero {
            continue;
        } else if D::FACTS.has_large_elements || index % GATES_PER_CHECK == 0 {
            tape.account.keep(tape.domain.heap_bytes(&pass.adjoints[index]))?;
        }
        match tape.gates[index].form() {
            Form::Source(number) => {
                let derivative =
                    scalars.signed_quotient(&tape.scalar(&pass.adjoints[index]), &divisor);
                derivatives
                    .push((number, derivative.ok_or_else(|| failure::out_of_range(scalars))?));
            }
            _ => pass.pass_on(index, index),
        }
    }
    Ok(derivatives)
}

impl<D: Arithmetic> Pass<'_, D> {
    /// Each operand of a gate that varies, with the derivative of the gate by it.
    #[inline(always)]
    fn for_each_slope(tape: &Storage<D>, index: usize, mut visit: impl FnMut(usize, Traced)) {
        let Form::Step { left, right, rest } = tape.gates[index].form() else { return };
        let mut visit = |operand: Traced, derivative| {
            operand.varies().then(|| visit(operand.index(), derivative))
        };
        visit(left, right);
        visit(right, left);
        rest.and_then(|rest| visit(rest, Traced::ONE));
    }

    /// Adds a gate's share to the adjoints of those of its operands that come before `bound`.
    #[inline(always)]
    fn pass_on(&mut self, index: usize, bound: usize) {
        let (tape, adjoint) = (self.tape, self.adjoints[index].clone());
        Self::for_each_slope(tape, index, |operand, derivative| {
            let Some(sum) = self.adjoints[..bound].get_mut(operand) else { return };
            let share = match derivative {
                Traced::ONE => adjoint.clone(),
                _ => tape.domain.multiply(&adjoint, tape.value(derivative)),
            };
            *sum = if *sum == tape.zero { share } else { tape.domain.add(sum, &share) };
        });
    }

    fn leave_cycle(&mut self, cycle: &Cycle) -> Result<()> {
        let (tape, members) = (self.tape, cycle.gates.clone());
        let incoming: Vec<_> =
            self.adjoints[members.clone()].iter().map(|it| tape.scalar(it)).collect();
        self.adjoints[members.clone()].fill(tape.zero.clone());
        // Newton's method takes no negative input, so the positive and the negative parts are solved separately.
        for is_negative in [false, true] {
            let unsigned =
                |it: &Scalar| if is_negative { tape.scalars.negated(it) } else { it.clone() };
            let part = |it: &Scalar| Some(unsigned(it)).filter(|it| tape.scalars.is_positive(it));
            let parts: Vec<_> = incoming.iter().map(part).collect();
            if parts.iter().any(Option::is_some) {
                for (index, solved) in members.clone().zip(self.solve(cycle, parts)?) {
                    let share = unsigned(&solved.weight).element(&tape.domain);
                    self.adjoints[index] = tape.domain.add(&self.adjoints[index], &share);
                }
            }
        }
        if !incoming.iter().all(|it| tape.scalars.is_finite(it)) {
            return Err(failure::out_of_range(&tape.scalars));
        }
        members.for_each(|index| self.pass_on(index, cycle.gates.start));
        Ok(())
    }

    /// The adjoint of each member, given what comes in from later gates.
    fn solve(&self, cycle: &Cycle, incoming: Vec<Option<Scalar>>) -> Result<Vec<Estimate>> {
        let (tape, members) = (self.tape, &cycle.gates);
        let is_negative = |it: &D::Element| tape.domain.compare(it, &tape.zero).is_lt();
        // Gates of weight zero are left out if possible: a loop with no exit, `x = 1 x`, has no finite adjoint.
        let skips_zeros = self.skips_zeros && !tape.values[members.clone()].iter().any(is_negative);

        let mut equations = Equations::default();
        let exact = |weight| Estimate { weight, error: 0.0 };
        let mut sums: Vec<Option<Wire>> =
            incoming.into_iter().map(|it| Some(equations.constant(exact(it?)))).collect();
        for index in members.clone().filter(|&it| !skips_zeros || tape.values[it] != tape.zero) {
            let own = equations.unknown(0, (index - members.start) as u32);
            Self::for_each_slope(tape, index, |operand, derivative| {
                let Some(sum) = operand.checked_sub(members.start).map(|it| &mut sums[it]) else {
                    return;
                };
                let mut share = own;
                if derivative != Traced::ONE {
                    let error =
                        if members.contains(&derivative.index()) { cycle.error } else { 0.0 };
                    let derivative = equations
                        .constant(Estimate { weight: tape.scalar(tape.value(derivative)), error });
                    share = equations.product(derivative, own);
                }
                *sum = Some(sum.map_or(share, |earlier| equations.sum(share, earlier)));
            });
        }
        let zero = equations.constant(exact(tape.scalar(&tape.zero)));
        equations.outputs = sums.into_iter().map(|sum| sum.unwrap_or(zero)).collect();

        let mut system = System::new(&[&equations], 0, &tape.account)?;
        match system.solve(&tape.scalars)? {
            Ok(mut solution) => Ok(solution.swap_remove(0)),
            Err((_, refusal)) => {
                Err(failure::no_derivative_in_recursion(refusal, &cycle.function, &tape.scalars))
            }
        }
    }
}
