//! The arithmetic of a run that asks a question. Each operation adds a gate.

use std::cell::{OnceCell, RefCell};

use super::best::Found;
use super::gate::{Cycle, Form, Gate, Place as _, UNSOLVED, VARIES};
use super::recording::{self, Recording};
use super::trails::EntryOrder;
use crate::solver::{self, System};
use lp_base::budget::Budget;
use lp_base::diagnostic::{Diagnostic, Result};
use lp_bytecode::question::Question;
use lp_runtime::{Estimate, Tape, Traced};
use lp_scalar::{Domain, Scalar};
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
pub(crate) type Solved = Vec<Vec<(Traced, f32)>>;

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
        let solution = (flags & UNSOLVED == 0).then(|| system.solve(&self.domain)).transpose()?;
        if let Some(Err((call, refusal))) = solution {
            let diagnostic = refusal.explain(function(call), &self.domain);
            // The best runs need no sum, so they are found even where the sum is refused, as in
            // `rational`.
            let Question::Best(_) = self.question else { return Err(diagnostic) };
            _ = self.refusal.set(diagnostic);
            flags |= UNSOLVED;
        }

        let start = self.recording.borrow().gates().len();
        let mut constants = origins.iter().copied();
        let mut members = (start..).map(|index| Traced::at(index, flags));
        let place = |gate: &solver::Gate<u32>| match gate {
            solver::Gate::Constant => constants.next(),
            _ => members.next(),
        };
        let weights: Vec<_> = system.gates().iter().filter_map(place).collect();
        let unknown =
            Estimate { weight: self.domain.zero().expect("the domain has numbers"), error: 0.0 };
        let mut recording = self.recording.borrow_mut();
        let mut error_bound = 0.0_f32;
        for (node, gate) in (0..).zip(system.gates()).filter(|_| flags & VARIES != 0) {
            let gate = match gate.map(&mut |operand| weights[operand as usize]) {
                solver::Gate::Constant => continue,
                solver::Gate::Unknown(definition) => Gate::step(definition, Traced::ONE, None),
                solver::Gate::Sum(a, b) => Gate::step(a, Traced::ONE, Some(b)),
                solver::Gate::Product(a, b) => Gate::step(a, b, None),
            };
            let estimate = system.estimate(node).unwrap_or(&unknown);
            error_bound = error_bound.max(estimate.error);
            recording.push(gate, &estimate.weight, flags)?;
        }
        let gates = start..recording.gates().len();
        if !gates.is_empty() {
            recording.add_cycle(Cycle { gates, error_bound, function: function(0).to_owned() });
        }

        let solution = solution.and_then(Result::ok).unwrap_or_default();
        let mut output = |call: usize, (outcome, &node): (usize, &u32)| {
            let estimate = solution.get(call).map_or(&unknown, |call| &call[outcome]);
            let gate = Gate::step(weights[node as usize], Traced::ONE, None);
            Ok((recording.push(gate, &estimate.weight, flags)?, estimate.error))
        };
        let calls = system.outputs().iter().enumerate();
        calls
            .map(|(call, nodes)| {
                nodes.iter().enumerate().map(|outcome| output(call, outcome)).collect()
            })
            .collect()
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
        self.question == Question::Gradient && weight.varies()
    }

    fn failure(&self) -> Option<Diagnostic> {
        self.failure.get().cloned()
    }
}
