//! Proof search, with the check of what it finds.

use lp_base::budget::Budget;
use lp_base::diagnostic::{DiagnosticKind, Diagnostics, Result};
use lp_base::source::Source;
use lp_bytecode::types::{Notation, TypeNamer};

use super::program::Program;
use lp_front::CheckedProgram;
use lp_front::core::Problem;
use lp_proof::logic::{self, Decision, Finding};
use lp_proof::normalise;

/// A proof with lemmas is replaced by its normal form only within these limits, on nodes and on steps.
const MAX_NORMAL_FORM_SIZE: usize = 1_000;
const MAX_NORMALISING_STEPS: u64 = 50_000;

impl Program {
    /// Decides a formula of intuitionistic propositional logic, a sequent with no term, or a TPTP problem. A theorem
    /// gets up to `proofs` different proofs, smallest first. A limit that the search reaches makes the decision unknown.
    pub fn prove(
        &self,
        formula: &Source,
        proofs: usize,
        notation: Notation,
        budget: &Budget,
    ) -> Result<Decision> {
        let mut checked = self.copy(budget)?;
        let problem = checked.add_problem(formula.clone(), budget)?;
        match decide(&problem, &mut checked, proofs.max(1), notation, budget) {
            Err(error) if error.kind != DiagnosticKind::Cancelled => Ok(Decision::Unknown(error)),
            decision => decision,
        }
    }
}

fn decide(
    problem: &Problem,
    checked: &mut CheckedProgram,
    max_proofs: usize,
    notation: Notation,
    budget: &Budget,
) -> Result<Decision> {
    let (text, proofs, is_normal) =
        match logic::decide(problem, &checked.program.types, max_proofs, notation, budget)? {
            Finding::Refutation { worlds, is_classical } => {
                return Ok(Decision::NonTheorem { worlds, is_classical });
            }
            Finding::Proofs { text, count, is_normal } => (text, count, is_normal),
        };
    let goal = problem.implication(&mut checked.program.types);
    let check = |checked: &mut CheckedProgram, text: &str| {
        checked
            .add_closed_term(Source::new("<proof>", text), Some(goal), budget)
            .map_err(Diagnostics::into_first)
    };
    let formula = TypeNamer::new(&checked.program.types, notation).full(goal);
    let proof = check(checked, &text)?;
    let normal = (!is_normal).then(|| {
        normalise(&checked.program, proof, &budget.clone().with_max_steps(MAX_NORMALISING_STEPS))
    });
    let Some(normal) =
        normal.and_then(Result::ok).filter(|normal| normal.size() <= MAX_NORMAL_FORM_SIZE)
    else {
        return Ok(Decision::Theorem { term: text, formula, proofs });
    };
    let term = normal.text(notation)?;
    check(checked, &term).map(|_| Decision::Theorem { term, formula, proofs })
}
