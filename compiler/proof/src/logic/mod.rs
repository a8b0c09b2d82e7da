//! Proof search in intuitionistic propositional logic.
//!
//! `search` decides a sequent on a SAT solver, and ends with a Kripke model or with a log of clauses. `replay` finds
//! how each clause that matters follows from earlier ones, and `rebuild` writes that as a term. For a small sequent,
//! `short` finds the least normal proof in its place.

mod classical;
mod clauses;
mod decision;
mod diagram;
mod kripke;
mod rebuild;
mod replay;
mod search;
mod sequent;
mod short;
mod solver;
mod terms;

use lp_base::budget::Budget;
use lp_base::diagnostic::Result;
use lp_bytecode::types::{Notation, Types};
use lp_front::core::Problem;

use self::classical::{Classical, TruthTable};
pub use self::decision::{Decision, World};
pub use self::diagram::Diagram;
use self::kripke::KripkeModel;
use self::search::Outcome;
use self::sequent::Sequent;
use self::terms::Builder;

/// The steps that the `lpc` command gives a search.
pub const DEFAULT_MAX_STEPS: u64 = 1_000_000;

/// The solver's steps for finding a classical counterexample: before the search, and after it has found no proof.
const CLASSICAL_STEPS: [u64; 2] = [1_000, 30_000];
/// What the search for a short proof may cost: for a theorem, and for a hole.
const SHORT_STEPS: u64 = 400_000;
const HOLE_STEPS: u64 = 20_000;

/// A verdict whose proof no type checker has seen yet.
pub enum Finding {
    /// Different proofs, joined by `||`, and whether they are known to be normal.
    Proofs {
        text: String,
        count: usize,
        is_normal: bool,
    },
    Refutation {
        worlds: Vec<World>,
        is_classical: Option<bool>,
    },
}

/// Decides a problem. A proof starts with a λ for each hypothesis.
pub fn decide(
    problem: &Problem,
    types: &Types,
    max_proofs: usize,
    notation: Notation,
    budget: &Budget,
) -> Result<Finding> {
    let sequent = Sequent::of(problem, types, budget)?;
    let refutation = |model: KripkeModel, is_classical| {
        Ok(Finding::Refutation { worlds: model.presented(&sequent, budget)?, is_classical })
    };
    let mut classical = Classical::new(&sequent, budget)?;
    if let TruthTable::Fails(world) = classical.decide(CLASSICAL_STEPS[0])? {
        return refutation(KripkeModel::of(&[world], budget)?, Some(false));
    }
    let log = match search::run(&sequent, budget)? {
        Outcome::Proved(log) => log,
        Outcome::Refuted(worlds) => {
            return match classical.decide(CLASSICAL_STEPS[1])? {
                TruthTable::Fails(world) => {
                    refutation(KripkeModel::of(&[world], budget)?, Some(false))
                }
                TruthTable::Holds => refutation(KripkeModel::of(&worlds, budget)?, Some(true)),
                TruthTable::Unknown => refutation(KripkeModel::of(&worlds, budget)?, None),
            };
        }
    };
    let mut builder = Builder::new(&sequent, types, budget);
    let short = short::proofs(&sequent, max_proofs, SHORT_STEPS, &mut builder, budget)?;
    let count = short.len().max(1);
    let is_normal = !short.is_empty();
    let root = match builder.side_by_side(short) {
        Some(root) => root,
        None => {
            rebuild::term(&sequent, &log, replay::lemmas(&sequent, &log, budget)?, &mut builder)?
        }
    };
    Ok(Finding::Proofs { text: builder.text(root, 0, notation)?, count, is_normal })
}

/// A short proof in which the hypotheses are free, if one is found at once.
pub fn fill(problem: &Problem, types: &Types, budget: &Budget) -> Result<Option<String>> {
    let sequent = Sequent::of(problem, types, budget)?;
    let mut builder = Builder::new(&sequent, types, budget);
    let proof = short::proofs(&sequent, 1, HOLE_STEPS, &mut builder, budget)?.pop();
    proof.map(|root| builder.text(root, problem.hypotheses.len(), Notation::Ascii)).transpose()
}
