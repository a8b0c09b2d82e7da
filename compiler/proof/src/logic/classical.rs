//! Whether a sequent holds by truth tables.

use fixedbitset::FixedBitSet;
use lp_base::budget::Budget;
use lp_base::diagnostic::Result;

use super::clauses::{self, Clause, Rule};
use super::sequent::{Formula, Sequent};
use super::solver::{Answer, Solver};

pub(super) struct Classical {
    solver: Solver,
    goal: Formula,
}

pub(super) enum TruthTable {
    /// The formulas that are true in a row where the sequent fails.
    Fails(FixedBitSet),
    Holds,
    /// The steps ran out.
    Unknown,
}

impl Classical {
    /// Classically, an implication holds wherever its premise fails.
    pub(super) fn new(sequent: &Sequent, budget: &Budget) -> Result<Self> {
        let (mut clauses, implications) = clauses::of(sequent);
        clauses.extend(implications.iter().map(|implication| {
            Clause::new(&[], &[implication.premise, implication.whole], Rule::Resolution)
        }));
        let solver = Solver::new(sequent.shapes.len(), clauses, budget);
        budget.check().map(|()| Self { solver, goal: sequent.opened().1 })
    }

    pub(super) fn decide(&mut self, steps: u64) -> Result<TruthTable> {
        Ok(match self.solver.ask([].into_iter(), self.goal, steps)? {
            Answer::Satisfied(truths) => TruthTable::Fails(truths),
            Answer::Derived(_) => TruthTable::Holds,
            Answer::Open => TruthTable::Unknown,
        })
    }
}
