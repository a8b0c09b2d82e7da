//! The equations of a whole group as one graph, and the walk over its strongly connected parts.

use lp_base::budget::Budget;
use lp_bytecode::primitive::Primitive;
use lp_bytecode::refusal::Refusal;
use lp_runtime::{Equations, Estimate, Gate, Unknown, Wire};
use lp_scalar::Domain;

use super::components::components;
use super::cycle::{Cycle, Input};
use super::effort::{Effort, Stop};

pub(super) struct Graph<'a> {
    /// An unknown has the gate that defines it for its operand.
    pub(super) gates: Vec<Gate<u32>>,
    constants: Vec<&'a Estimate>,
    /// The first gate of each call, and its outputs.
    calls: Vec<(u32, &'a [Wire])>,
}

/// One way to hold the values of gates, and to find them.
pub(super) trait Solver {
    type Value: Clone;

    fn value(&self, estimate: &Estimate) -> Result<Self::Value, Stop>;

    fn estimate(&self, value: &Self::Value) -> Result<Estimate, Stop>;

    /// A gate that is no constant, and in no cycle.
    fn evaluate(&self, gate: Gate<&Self::Value>, effort: &mut Effort) -> Result<Self::Value, Stop>;

    /// The value of each member.
    fn solve(
        &mut self,
        cycle: &Cycle<Self::Value>,
        effort: &mut Effort,
    ) -> Result<Vec<Self::Value>, Stop>;
}

impl<'a> Graph<'a> {
    /// `None` if a wire leads nowhere, which only bytecode that the compiler did not write can cause.
    pub(super) fn joined(group: &[&'a Equations], first_call: u32) -> Option<Self> {
        let mut calls = Vec::with_capacity(group.len());
        let mut count = 0_u32;
        for call in group {
            call.outputs
                .iter()
                .all(|output| (output.0 as usize) < call.gates.len())
                .then_some(())?;
            calls.push((count, &call.outputs[..]));
            count = count.checked_add(call.gates.len().try_into().ok()?)?;
        }
        let definition = |Unknown { call, outcome }| {
            let (start, outputs) = calls.get(call.checked_sub(first_call)? as usize)?;
            Some(start + outputs.get(outcome as usize)?.0)
        };
        let (mut gates, mut constants) = (Vec::with_capacity(count as usize), Vec::new());
        for (call, &(start, _)) in group.iter().zip(&calls) {
            for (own, &gate) in (0..).zip(&call.gates) {
                let mut is_sound = true;
                let earlier = |Wire(wire)| {
                    is_sound &= wire < own;
                    start.wrapping_add(wire)
                };
                gates.push(match gate.convert(earlier, definition) {
                    Gate::Constant(index) => Gate::Constant(constants.len() as u32 + index),
                    Gate::Unknown(None) => return None,
                    gate => gate.convert(|operand| operand, Option::unwrap_or_default),
                });
                is_sound.then_some(())?;
            }
            constants.extend(&call.constants);
        }
        Some(Self { gates, constants, calls })
    }

    pub(super) fn outputs(&self) -> impl Iterator<Item = impl Iterator<Item = u32>> {
        self.calls.iter().map(|&(start, outputs)| outputs.iter().map(move |wire| start + wire.0))
    }

    pub(super) fn call_of(&self, gate: u32) -> usize {
        self.calls.partition_point(|&(start, _)| start <= gate) - 1
    }

    /// The value of each gate, or one that has none, and why.
    pub(super) fn solve<S: Solver>(
        &self,
        solver: &mut S,
        domain: &Domain,
        budget: &Budget,
    ) -> Result<Vec<S::Value>, (u32, Stop)> {
        let zero = domain.zero().map(Estimate::exact);
        let Some(first) = self.constants.first().copied().or(zero.as_ref()) else {
            return self.gates.is_empty().then(Vec::new).ok_or((0, Refusal::Malformed.into()));
        };
        let mut effort = Effort::new(budget);
        // Each gate holds some value from the start, and its own before it is read.
        let mut values = vec![solver.value(first).map_err(|stop| (0, stop))?; self.gates.len()];
        for (value, &gate) in values.iter_mut().zip(&self.gates) {
            if let Gate::Constant(index) = gate {
                *value = solver.value(self.constants[index as usize]).map_err(|stop| (0, stop))?;
            }
        }
        let mut positions = vec![u32::MAX; self.gates.len()];
        let (order, ends) = components(&self.gates);
        for (start, &end) in [0].iter().chain(&ends).zip(&ends) {
            let members = &order[*start as usize..end as usize];
            let blame = |stop| (members[0], stop);
            if let &[only] = members
                && let gate = self.gates[only as usize]
                && !matches!(gate, Gate::Unknown(definition) if definition == only)
            {
                let value =
                    solver.evaluate(gate.map(|operand| &values[operand as usize]), &mut effort);
                values[only as usize] = value.map_err(blame)?;
                continue;
            }
            let cycle = self.cut(members, &values, &mut positions);
            for (&member, value) in
                members.iter().zip(solver.solve(&cycle, &mut effort).map_err(blame)?)
            {
                values[member as usize] = value;
            }
        }
        Ok(values)
    }

    /// Cuts a component out of the graph. `members` must ascend. `positions` is room to work in.
    fn cut<V: Clone>(&self, members: &[u32], values: &[V], positions: &mut [u32]) -> Cycle<V> {
        (0..).zip(members).for_each(|(position, &member)| positions[member as usize] = position);
        let mut inputs = Vec::with_capacity(members.len());
        let mut gates = Vec::with_capacity(members.len());
        for &member in members {
            let input = |gate: u32| match positions[gate as usize] {
                u32::MAX => {
                    inputs.push(values[gate as usize].clone());
                    Input::Known(inputs.len() as u32 - 1)
                }
                position => Input::Member(position),
            };
            let gate = match self.gates[member as usize] {
                Gate::Apply(Primitive::Plus, a, b) => Gate::Sum(a, b),
                Gate::Apply(Primitive::Total, a, _) => Gate::Unknown(a),
                gate => gate,
            };
            gates.push(
                gate.convert(input, |definition| Input::Member(positions[definition as usize])),
            );
        }
        members.iter().for_each(|&member| positions[member as usize] = u32::MAX);
        Cycle { gates, inputs }
    }
}
