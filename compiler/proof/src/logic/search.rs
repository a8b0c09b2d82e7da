//! The decision procedure, after Fiorentini, "Efficient SAT-based Proof Search in Intuitionistic Propositional Logic"
//! (2021).
//!
//! It tries to build a Kripke model in which the goal fails. Where a world lacks `A -> B`, some world above it must
//! have `A` and lack `B`. If the solver finds none, the world should have had `A -> B`: that becomes a clause, and the
//! search starts again.

use cranelift_entity::EntityRef;
use fixedbitset::FixedBitSet;
use lp_base::budget::{Budget, steps_text};
use lp_base::diagnostic::{Diagnostic, Limit, Result};

use super::clauses::{self, Clause, Implication, Rule};
use super::sequent::{Formula, Sequent};
use super::solver::{Answer, Log, Solver};

pub(super) enum Outcome {
    /// The goal follows from these clauses by unit propagation.
    Proved(Log),
    /// The formulas that each world has. The first lies below all others.
    Refuted(Vec<FixedBitSet>),
}

pub(super) fn run(sequent: &Sequent, budget: &Budget) -> Result<Outcome> {
    let (clauses, implications) = clauses::of(sequent);
    let mut solver = Solver::new(sequent.shapes.len(), clauses, budget);
    let goal = sequent.opened().1;
    loop {
        let root = match solver.ask([].into_iter(), goal, budget.max_steps())? {
            Answer::Satisfied(root) => root,
            Answer::Derived(_) => return Ok(Outcome::Proved(solver.take_log())),
            Answer::Open => return Err(out_of_steps(budget)),
        };
        if let Some(worlds) = grow(root, &implications, &mut solver, budget)? {
            return Ok(Outcome::Refuted(worlds));
        }
    }
}

/// The worlds of a Kripke model, or `None` once the solver has been given a new clause.
fn grow(
    root: FixedBitSet,
    implications: &[Implication],
    solver: &mut Solver,
    budget: &Budget,
) -> Result<Option<Vec<FixedBitSet>>> {
    let mut worlds = vec![root];
    let mut unchecked = vec![(0, implications.iter())];
    let account = budget.account();
    while let Some((position, rest)) = unchecked.last_mut() {
        let Some(&Implication { whole, premise, conclusion }) = rest.next() else {
            unchecked.pop();
            continue;
        };
        let world = &worlds[*position];
        let refutes = |other: &FixedBitSet| {
            other[premise.index()] && !other[conclusion.index()] && world.is_subset(other)
        };
        if world[whole.index()] || refutes(world) || worlds.iter().rev().any(refutes) {
            budget.tick()?;
            continue;
        }
        let assumptions = [premise].into_iter().chain(world.ones().map(Formula::new));
        match solver.ask(assumptions, conclusion, budget.max_steps())? {
            Answer::Satisfied(above) => {
                account.keep(size_of_val(above.as_slice()) + size_of_val(&above))?;
                unchecked.push((worlds.len(), implications.iter()));
                worlds.push(above);
            }
            Answer::Derived(mut used) => {
                used.retain(|&assumption| assumption != premise);
                solver.add(Clause::new(&used, &[whole], Rule::Abstraction(premise, conclusion)));
                return Ok(None);
            }
            Answer::Open => return Err(out_of_steps(budget)),
        }
    }
    Ok(Some(worlds))
}

fn out_of_steps(budget: &Budget) -> Diagnostic {
    Diagnostic::limit(
        Limit::Steps,
        format!("the search needs more than its limit of {}", steps_text(budget.max_steps())),
    )
}
