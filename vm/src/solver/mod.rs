//! The least fixed point of a group of calls that depend on one another.
//!
//! No control flow depends on the weights of a call that is still being solved. So once the outcomes
//! of each call are known, its body is a circuit of sums and products, which computes the call's
//! weights from those of other calls. This module solves those [`Equations`], one strongly
//! connected part at a time. A part with no cycle is plain arithmetic. A cycle is
//! [iterated](iterate) until nothing changes or, where sums of positive numbers round, solved by
//! [Newton's method](newton).

mod components;
mod effort;
mod eliminate;
mod equations;
mod iterate;
mod newton;
mod precise;

use self::components::components;
use self::effort::{Effort, Stop};
pub(crate) use self::equations::Gate;
use self::equations::{Cycle, Input};
use lp_base::budget::{Account, Budget};
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result};
use lp_bytecode::refusal::Refusal;
use lp_runtime::{ACCURACY, Equations, Estimate, Node, Wire};
use lp_scalar::Domain;

/// What is charged for a node, its value and its place in the search for components.
const BYTES_PER_NODE: usize = 96;

/// The weights of each call's outcomes, or the position of a call that has none, and why.
pub(crate) type Solution = Result<Vec<Vec<Estimate>>, (usize, Refusal)>;

/// The equations of a group as one graph.
pub(crate) struct System {
    nodes: Vec<Gate<u32>>,
    values: Vec<Option<Estimate>>,
    /// The first node of each call.
    starts: Vec<u32>,
    /// The node of each outcome of each call.
    outputs: Vec<Vec<u32>>,
    account: Account,
}

impl System {
    /// The equations of the calls that are numbered from `first_call` on.
    pub(crate) fn new(group: &[&Equations], first_call: u32, budget: &Budget) -> Result<Self> {
        let account = budget.account();
        account.keep(group.iter().map(|call| call.nodes.len()).sum::<usize>() * BYTES_PER_NODE)?;
        Self::joined(group, first_call, account).ok_or_else(|| {
            Diagnostic::error(
                DiagnosticKind::Bytecode,
                "a recursion mixes the results of unrelated calls",
            )
            .with_hint("build it again from source")
        })
    }

    pub(crate) fn solve(&mut self, domain: &Domain) -> Result<Solution> {
        let budget = Budget::clone(&self.account);
        let mut effort = Effort::new(&budget);
        let (order, ends) = components(self.nodes.len(), |node| self.nodes[node].operands());
        for (start, end) in [0].into_iter().chain(ends.iter().copied()).zip(ends.iter().copied()) {
            let members = &order[start..end];
            match self.solve_component(members, domain, &mut effort) {
                Ok(()) => {}
                Err(Stop::Failure(diagnostic)) => return Err(diagnostic),
                Err(Stop::Refusal(refusal)) => {
                    let call = self.starts.partition_point(|&start| start <= members[0]) - 1;
                    return Ok(Err((call, refusal)));
                }
            }
        }

        let weights = |call: &Vec<u32>| {
            call.iter().map(|&node| self.value(node).clone().snapped_to_one(domain)).collect()
        };
        let solution: Vec<Vec<Estimate>> = self.outputs.iter().map(weights).collect();
        Ok(
            match solution
                .iter()
                .position(|call| call.iter().any(|estimate| estimate.error > ACCURACY))
            {
                Some(call) => Err((call, Refusal::Cancels)),
                None => Ok(solution),
            },
        )
    }

    pub(crate) fn gates(&self) -> &[Gate<u32>] {
        &self.nodes
    }

    pub(crate) fn outputs(&self) -> &[Vec<u32>] {
        &self.outputs
    }

    /// The value of a node, if it has been solved.
    pub(crate) fn estimate(&self, node: u32) -> Option<&Estimate> {
        self.values[node as usize].as_ref()
    }

    /// `None` if a wire leads nowhere, which only bytecode that the compiler did not write can
    /// cause.
    fn joined(group: &[&Equations], first_call: u32, account: Account) -> Option<Self> {
        let mut starts = vec![0_u32];
        for call in group {
            call.outputs
                .iter()
                .all(|output| (output.0 as usize) < call.nodes.len())
                .then_some(())?;
            starts.push(starts.last()?.checked_add(call.nodes.len().try_into().ok()?)?);
        }
        let (mut nodes, mut values) = (Vec::new(), Vec::new());
        for (call, &start) in group.iter().zip(&starts) {
            for (own, &node) in (0..).zip(&call.nodes) {
                let earlier = |wire: Wire| (wire.0 < own).then(|| start + wire.0);
                let (gate, value) = match node {
                    Node::Constant(index) => {
                        (Gate::Constant, Some(call.constants[index as usize].clone()))
                    }
                    Node::Sum(a, b) => (Gate::Sum(earlier(a)?, earlier(b)?), None),
                    Node::Product(a, b) => (Gate::Product(earlier(a)?, earlier(b)?), None),
                    Node::Unknown { call, outcome } => {
                        let call = call.checked_sub(first_call)? as usize;
                        let output = group.get(call)?.outputs.get(outcome as usize)?;
                        (Gate::Unknown(starts[call] + output.0), None)
                    }
                };
                nodes.push(gate);
                values.push(value);
            }
        }
        let outputs = |(call, start): (&&Equations, &u32)| {
            call.outputs.iter().map(|wire| start + wire.0).collect()
        };
        let outputs = group.iter().zip(&starts).map(outputs).collect();
        Some(Self { nodes, values, starts, outputs, account })
    }

    fn value(&self, node: u32) -> &Estimate {
        self.estimate(node).expect("a component comes after those that it reads")
    }

    fn solve_component(
        &mut self,
        members: &[u32],
        domain: &Domain,
        effort: &mut Effort,
    ) -> Result<(), Stop> {
        if let &[node] = members
            && !self.nodes[node as usize].operands().contains(&node)
        {
            let value = match self.nodes[node as usize] {
                Gate::Constant => return Ok(()),
                Gate::Unknown(definition) => self.value(definition).clone(),
                Gate::Sum(a, b) => self.value(a).sum(self.value(b), domain),
                Gate::Product(a, b) => self.value(a).product(self.value(b), domain),
            };
            effort.budget.reserve(domain.heap_bytes(&value.weight))?;
            self.values[node as usize] = Some(value);
            return Ok(());
        }
        let cycle = self.cycle(members);
        let values = match newton::positive_inputs(&cycle, domain) {
            Some(inputs) => newton::solve(&cycle, &inputs, domain, effort)?,
            None => iterate::solve(&cycle, domain, effort)?,
        };
        for (&member, value) in members.iter().zip(values) {
            self.values[member as usize] = Some(value);
        }
        Ok(())
    }

    /// Cuts a component out of the graph. `members` must ascend.
    fn cycle(&self, members: &[u32]) -> Cycle {
        let mut inputs = Vec::new();
        let mut input = |node| match members.binary_search(&node) {
            Ok(member) => Input::Member(member as u32),
            Err(_) => {
                inputs.push(self.value(node).clone());
                Input::Known(inputs.len() as u32 - 1)
            }
        };
        let gates =
            members.iter().map(|&member| self.nodes[member as usize].map(&mut input)).collect();
        Cycle { gates, inputs }
    }
}
