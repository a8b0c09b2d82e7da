//! The limit of a group of calls that depend on one another.
//!
//! Once the outcomes of each call are known and its comparisons are [decided](decisions), its body is a circuit, which
//! computes the call's weights from those of other calls. This module solves those [`Equations`], one strongly
//! connected part at a time. A part with no cycle is plain arithmetic. A cycle is solved by [Newton's method](newton)
//! where sums round, and [exactly](exact) where they do not and it is linear. Any other is [iterated](iterate).

mod affine;
mod components;
mod cycle;
mod decisions;
mod effort;
mod exact;
mod field;
mod floating;
mod graph;
mod iterate;
mod newton;
mod precise;
mod sparse;

use lp_base::budget::{Account, Budget};
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result};
use lp_bytecode::primitive::{Primitive, numbers};
use lp_bytecode::refusal::Refusal;
use lp_runtime::{Equations, Estimate, Gate, Presents};
use lp_scalar::{Domain, Wide, underflow};

pub(crate) use self::decisions::{Decisions, Progress, keeps_to_tie};
use self::effort::Stop;
use self::exact::Scalars;
use self::field::Complex;
use self::floating::Floating;
use self::graph::{Graph, Solver};

/// What is charged for a gate, its value and its place in the search for components.
const BYTES_PER_GATE: usize = 96;

/// A solution, or the position of a call that has none, and why.
pub(crate) type Outcome = Result<Solution, (usize, Refusal)>;

pub(crate) struct Solution {
    /// The weights of each call's outcomes, or its number.
    pub(crate) outputs: Presents,
    /// The value of every gate, if those were wanted.
    pub(crate) gates: Vec<Estimate>,
}

/// The equations of a group, and how to solve them.
pub(crate) struct System<'a> {
    graph: Graph<'a>,
    account: Account,
    pub(crate) wants_gates: bool,
    /// Whether a linear cycle must converge absolutely. If not, one with mixed signs is still iterated.
    is_strict: bool,
}

impl<'a> System<'a> {
    /// The equations of the calls that are numbered from `first_call` on.
    pub(crate) fn new(group: &[&'a Equations], first_call: u32, budget: &Budget) -> Result<Self> {
        let account = budget.account();
        account.keep(group.iter().map(|call| call.gates.len()).sum::<usize>() * BYTES_PER_GATE)?;
        let graph = Graph::joined(group, first_call).ok_or_else(|| {
            Diagnostic::error(
                DiagnosticKind::Bytecode,
                "a recursion mixes the results of unrelated calls",
            )
            .with_hint("build it again from source")
        })?;
        Ok(Self { graph, account, wants_gates: false, is_strict: false })
    }

    pub(crate) fn gates(&self) -> &[Gate<u32>] {
        &self.graph.gates
    }

    /// The gates of each call's outputs.
    pub(crate) fn outputs(&self) -> impl Iterator<Item = impl Iterator<Item = u32>> {
        self.graph.outputs()
    }

    /// Uses the quickest numbers that hold the weights.
    pub(crate) fn solve(&self, domain: &Domain) -> Result<Outcome> {
        let is_strict = self.is_strict;
        let mut solved = Err((0, Stop::OutOfRange));
        let is_unfit = |solved: &_| matches!(solved, Err((_, Stop::OutOfRange)));
        if domain.rounds_sums() {
            solved = self.solve_with(Floating::<f64>::new(domain, is_strict), domain);
            if is_unfit(&solved) {
                solved = self.solve_with(Floating::<Wide>::new(domain, is_strict), domain);
            }
            if is_unfit(&solved) {
                solved = self.solve_with(Floating::<Complex>::new(domain, is_strict), domain);
            }
        }
        if is_unfit(&solved) {
            solved = self.solve_with(Scalars { domain, is_strict }, domain);
        }
        match solved {
            Ok(solution) => Ok(Ok(solution)),
            Err((_, Stop::Failure(failure))) => Err(failure),
            Err((gate, Stop::Refusal(refusal))) => Ok(Err((self.graph.call_of(gate), refusal))),
            Err((_, Stop::OutOfRange)) => unreachable!("a domain's scalars hold its weights"),
        }
    }

    fn solve_with<S: Solver>(
        &self,
        mut solver: S,
        domain: &Domain,
    ) -> Result<Solution, (u32, Stop)> {
        // An error bound that underflows is no lost weight.
        let (values, _) = underflow::watch(|| self.graph.solve(&mut solver, domain, &self.account));
        let values = values?;
        let estimate =
            |gate: u32| solver.estimate(&values[gate as usize]).map_err(|stop| (gate, stop));
        for &gate in &self.graph.gates {
            if let Gate::Apply(Primitive::Divisor, total, _) = gate {
                numbers::divisor(&[estimate(total)?.weight], domain)
                    .map_err(|error| (total, error.into()))?;
            }
        }
        let output = |gate| Ok(estimate(gate)?.snapped(domain));
        let wanted = if self.wants_gates { values.len() as u32 } else { 0 };
        Ok(Solution {
            outputs: self
                .outputs()
                .map(|gates| gates.map(output).collect())
                .collect::<Result<_, _>>()?,
            gates: (0..wanted).map(estimate).collect::<Result<_, _>>()?,
        })
    }
}
