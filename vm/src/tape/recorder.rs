//! The arithmetic of a run that asks a question. Each operation adds a gate.

use std::cell::{OnceCell, RefCell};

use super::best::Found;
use super::gate::{Cycle, Form, Gate, Place as _, UNSOLVED, VARIES};
use super::recording::{self, Recording};
use super::trails::EntryOrder;
use crate::solver::System;
use lp_base::budget::Budget;
use lp_base::diagnostic::{Diagnostic, Result};
use lp_bytecode::primitive::derivative;
use lp_bytecode::question::Question;
use lp_runtime::{ACCURACY, Estimate, Gate as Node, Tape, Traced};
use lp_scalar::{Domain, Scalar, Wide};
use lp_value::answer::failure;

/// The tape of one run, with the passes over it.
pub(crate) struct Recorder {
    question: Question,
    domain: Domain,
    recording: Box<RefCell<dyn Recording>>,
    /// The extra flags of a sum of different runs: `VARIES` for best runs, which must see each term
    /// of the sum.
    flags_of_runs: u32,
    failure: OnceCell<Diagnostic>,
    /// Why the weights with the flag `UNSOLVED` have no value.
    refusal: OnceCell<Diagnostic>,
}

/// The weight of each outcome of each call, with its error bound.
pub(crate) type Solved = Vec<Vec<(Traced, Wide)>>;

/// The second operand of a step in a cycle, while the places of the cycle's gates are not yet known.
enum Factor {
    Known(Traced),
    Node(u32),
}

/// The same, for what the step adds.
#[derive(Clone, Copy)]
enum Rest {
    None,
    Node(u32),
    Previous,
}

impl Recorder {
    /// The question must be one that can be asked in the domain.
    pub(crate) fn new(question: Question, domain: &Domain, budget: &Budget) -> Self {
        let recording =
            recording::start(question, domain, budget).expect("the domain is one of numbers");
        Self {
            question,
            domain: domain.clone(),
            recording,
            flags_of_runs: if question.run_count().is_some() { VARIES } else { 0 },
            failure: OnceCell::new(),
            refusal: OnceCell::new(),
        }
    }

    pub(crate) fn question(&self) -> Question {
        self.question
    }

    pub(crate) fn domain(&self) -> &Domain {
        &self.domain
    }

    #[inline(always)]
    fn or_fail<T>(&self, result: Result<T>, instead: T) -> T {
        result.unwrap_or_else(|error| {
            _ = self.failure.set(error);
            instead
        })
    }

    fn push(&self, gate: Gate, value: &Scalar, flags: u32) -> Traced {
        self.or_fail(self.recording.borrow_mut().push(gate, value, flags), Traced::ONE)
    }

    #[inline(always)]
    fn step(&self, left: Traced, right: Traced, rest: Option<Traced>, flags: u32) -> Traced {
        let flags = flags | left.flags() | right.flags() | rest.map_or(0, Traced::flags);
        self.or_fail(
            self.recording.borrow_mut().compute(Gate::step(left, right, rest), flags),
            Traced::ONE,
        )
    }

    /// Solves the equations of a group of calls, and records them. `origins` are the gates of their
    /// constants, and `function` gives the name of each call's function.
    pub(crate) fn solve<'a>(
        &self,
        mut system: System,
        origins: &[Traced],
        function: &dyn Fn(usize) -> &'a str,
    ) -> Result<Solved> {
        let mut flags =
            origins.iter().fold(self.flags_of_runs, |flags, origin| flags | origin.flags());
        system.wants_gates = true;
        let solution = (flags & UNSOLVED == 0).then(|| system.solve(&self.domain)).transpose()?;
        if let Some(Err((call, refusal))) = solution {
            _ = self.refusal.set(refusal.explain(function(call), &self.domain));
            flags |= UNSOLVED;
        }
        // The best runs need no sum, so they are found even where the sum is refused, unless it is read as a number.
        let needs_sum = self.question.run_count().is_none()
            || system.gates().iter().any(|gate| matches!(gate, Node::Apply(..)));
        if let Some(refusal) = self.refusal.get().filter(|_| flags & UNSOLVED != 0 && needs_sum) {
            return Err(refusal.clone());
        }
        let solution = solution.and_then(Result::ok);
        let unknown = Estimate::exact(self.domain.zero().expect("the domain has numbers"));
        let value = |gate: u32| {
            solution.as_ref().map_or(&unknown, |solution| &solution.gates[gate as usize])
        };
        let weights = match flags & VARIES {
            0 => vec![Traced::ONE; system.gates().len()],
            _ => self.record_cycle(system.gates(), origins, &value, (flags, function(0)))?,
        };
        let output = |call: usize, (outcome, gate): (usize, u32)| {
            let estimate =
                solution.as_ref().map_or(&unknown, |solution| &solution.outputs[call][outcome]);
            (
                self.push(
                    Gate::step(weights[gate as usize], Traced::ONE, None),
                    &estimate.weight,
                    flags,
                ),
                estimate.error,
            )
        };
        let calls = system.outputs().enumerate();
        Ok(calls
            .map(|(call, gates)| gates.enumerate().map(|gate| output(call, gate)).collect())
            .collect())
    }

    /// Puts the gates of a solved group on the tape, and gives the weight of each.
    fn record_cycle<'a>(
        &self,
        nodes: &[Node<u32>],
        origins: &[Traced],
        value: &dyn Fn(u32) -> &'a Estimate,
        (flags, function): (u32, &str),
    ) -> Result<Vec<Traced>> {
        // A primitive is a step for each operand, with the derivative by that. Those constants must come before the cycle.
        let mut steps = Vec::new();
        let mut weights = Vec::new();
        let mut last_steps = Vec::new();
        for (own, &node) in (0..).zip(nodes) {
            let mut weight = None;
            match node {
                Node::Constant(index) => weight = Some(origins[index as usize]),
                Node::Unknown(a) => steps.push((own, a, Factor::Known(Traced::ONE), Rest::None)),
                Node::Sum(a, b) => steps.push((own, a, Factor::Known(Traced::ONE), Rest::Node(b))),
                Node::Product(a, b) => steps.push((own, a, Factor::Node(b), Rest::None)),
                // A number has no trail.
                Node::Apply(..) if !self.has_derivatives() => {
                    weight = Some(self.constant(&value(own).weight))
                }
                Node::Apply(primitive, a, b) => {
                    let operands = [a, b].map(|operand| value(operand).weight.clone());
                    let is_constant = |node: u32| matches!(nodes[node as usize], Node::Constant(index) if !origins[index as usize].varies());
                    let mut rest = Rest::None;
                    for (position, operand) in
                        [a, b].into_iter().take(primitive.arity()).enumerate()
                    {
                        let slope = match is_constant(operand) {
                            true => self.domain.zero().expect("the domain has numbers"),
                            false => derivative(
                                primitive,
                                &operands[..primitive.arity()],
                                position,
                                &value(own).weight,
                                &self.domain,
                            )?,
                        };
                        steps.push((own, operand, Factor::Known(self.constant(&slope)), rest));
                        rest = Rest::Previous;
                    }
                }
            }
            weights.push(weight);
            last_steps.push(steps.len());
        }
        let mut recording = self.recording.borrow_mut();
        let start = recording.gates().len();
        let weight = |(weight, end): (Option<_>, usize)| {
            weight.unwrap_or_else(|| Traced::at(start + end - 1, flags))
        };
        let weights = Vec::from_iter(weights.into_iter().zip(last_steps).map(weight));
        let mut error_bound = 0.0_f32;
        for (index, (own, left, right, rest)) in (start..).zip(steps) {
            let right = match right {
                Factor::Known(known) => known,
                Factor::Node(node) => weights[node as usize],
            };
            let rest = match rest {
                Rest::None => None,
                Rest::Node(node) => Some(weights[node as usize]),
                Rest::Previous => Some(Traced::at(index - 1, flags)),
            };
            error_bound = error_bound.max(value(own).relative_error(&self.domain).min(ACCURACY));
            recording.push(
                Gate::step(weights[left as usize], right, rest),
                &value(own).weight,
                flags,
            )?;
        }
        let gates = start..recording.gates().len();
        if !gates.is_empty() {
            recording.add_cycle(Cycle { gates, error_bound, function: function.to_owned() });
        }
        Ok(weights)
    }

    /// `w1 ∥ (w2 ∥ w3)`, as `total` adds them.
    pub(crate) fn total(&self, weights: &[Traced]) -> Result<Traced> {
        let total = weights
            .iter()
            .copied()
            .rev()
            .reduce(|rest, weight| self.add_runs(weight, Traced::ONE, rest));
        self.failure().map_or_else(|| total.ok_or_else(failure::impossible), Err)
    }

    /// The value of a total, or why it has none.
    pub(crate) fn sum(&self, total: Traced) -> Result<Scalar> {
        let refusal = self.refusal.get().filter(|_| total.is_unsolved());
        refusal.cloned().map_or_else(|| Ok(self.value(total)), Err)
    }

    /// The derivative of the total's logarithm by each source that it depends on. For a trail
    /// entry, the derivative is how often a run is expected to have the entry.
    pub(crate) fn derivatives(&self, total: Traced) -> Result<Vec<(u32, Scalar)>> {
        failure::check_total(&self.sum(total)?, &self.domain)?;
        self.recording.borrow().derivatives(total, self.question == Question::Marginals)
    }

    pub(crate) fn best(
        &self,
        outcomes: &[Traced],
        count: usize,
        order: EntryOrder,
    ) -> Result<Vec<Found>> {
        self.recording.borrow().best(outcomes, count, order)
    }

    /// Visits the sources as the runs meet them, one run after another, while `visit` says to go on.
    pub(crate) fn visit_sources(&self, total: Traced, mut visit: impl FnMut(u32) -> bool) {
        let recording = self.recording.borrow();
        let gates = recording.gates();
        let mut pending = vec![total];
        let mut is_seen = vec![false; gates.len()];
        while let Some(weight) = pending.pop() {
            if !weight.varies() || std::mem::replace(&mut is_seen[weight.index()], true) {
                continue;
            }
            match gates[weight.index()].form() {
                Form::Source(number) if !visit(number) => return,
                _ => pending.extend(gates[weight.index()].operands().iter().rev()),
            }
        }
    }
}

impl Tape for Recorder {
    fn constant(&self, value: &Scalar) -> Traced {
        self.push(Gate::CONSTANT, value, 0)
    }

    fn source(&self, number: u32, value: &Scalar) -> Traced {
        self.push(Gate::source(number), value, VARIES)
    }

    fn derived(&self, value: &Scalar, operands: &[(Traced, Scalar)]) -> Traced {
        let add_term = |rest, (operand, derivative): &(Traced, Scalar)| {
            Some(self.push(Gate::step(*operand, self.constant(derivative), rest), value, VARIES))
        };
        operands.iter().fold(None, add_term).unwrap_or_else(|| self.constant(value))
    }

    fn add(&self, left: Traced, right: Traced) -> Traced {
        self.step(left, Traced::ONE, Some(right), 0)
    }

    fn multiply(&self, left: Traced, right: Traced) -> Traced {
        self.step(left, right, None, 0)
    }

    fn add_runs(&self, left: Traced, right: Traced, rest: Traced) -> Traced {
        self.step(left, right, Some(rest), self.flags_of_runs)
    }

    fn read(&self, weight: Traced) -> Traced {
        let is_kept = self.question == Question::Gradient || !weight.varies();
        if is_kept { weight } else { self.constant(&self.value(weight)) }
    }

    fn value(&self, weight: Traced) -> Scalar {
        if let Some(refusal) = self.refusal.get().filter(|_| weight.is_unsolved()) {
            _ = self.failure.set(refusal.clone());
        }
        self.value_or_zero(weight)
    }

    fn value_or_zero(&self, weight: Traced) -> Scalar {
        self.recording.borrow().value(weight)
    }

    fn origin(&self, weight: Traced) -> u32 {
        match weight {
            Traced::ONE => u32::MAX,
            _ => self.or_fail(self.recording.borrow_mut().origin(weight), 0),
        }
    }

    fn has_derivative(&self, weight: Traced) -> bool {
        self.has_derivatives() && weight.varies()
    }

    fn has_derivatives(&self) -> bool {
        self.question == Question::Gradient
    }

    fn failure(&self) -> Option<Diagnostic> {
        self.failure.get().cloned()
    }
}
