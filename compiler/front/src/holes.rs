//! What is shown for a `?`: its goal, what it may use, and a term that fills it.

use lp_base::budget::Budget;
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result};
use lp_bytecode::types::{Notation, TypeNamer, Types};

use super::infer::Typing;
use super::resolve::Resolved;
use crate::core::Problem;

/// The prover is asked about only this many holes of a term, since each search may be slow.
const MAX_FILLED: usize = 20;

/// Finds a term for a hole, if it can. The front end has no prover, so its caller supplies this function.
pub type HoleFiller = fn(&Problem, &Types, &Budget) -> Result<Option<String>>;

pub(super) fn describe(
    term: &Resolved,
    typing: &Typing,
    types: &Types,
    fill: Option<HoleFiller>,
) -> Result<Vec<Diagnostic>> {
    let mut namer = TypeNamer::new(types, Notation::Ascii);
    let mut holes = Vec::new();
    for (id, variables) in &term.holes {
        let hypothesis = |&binder| {
            (
                Some(term.text.name(term.tree.patterns[binder].span).into_owned()),
                typing.patterns[binder],
            )
        };
        let problem = Problem {
            hypotheses: variables.iter().map(hypothesis).collect(),
            goal: typing.exprs[*id],
        };
        let stated = problem.hypotheses.iter().map(|&(_, ty)| ty).chain([problem.goal]);
        [typing.exprs[term.root]].into_iter().chain(stated).for_each(|ty| namer.keep_letters(ty));
        let lines = problem.hypotheses.iter().map(|(name, ty)| {
            format!("\n  {} : {}", name.as_deref().unwrap_or("_"), namer.brief(*ty))
        });
        let lines = lines.collect::<String>();
        let goal = namer.brief(problem.goal);

        let filling = fill
            .filter(|_| holes.len() < MAX_FILLED)
            .map(|fill| fill(&problem, types, term.scope.budget))
            .transpose()?
            .flatten();
        let hint = filling.as_ref().map(|term| format!("`{term}` would fill it"));
        let message = format!("the hole {} needs a proof of `{goal}`", term.quote(*id));
        let note = if lines.is_empty() {
            "there are no hypotheses".to_owned()
        } else {
            format!("the hypotheses are{lines}")
        };
        let error =
            term.error(DiagnosticKind::Hole { goal, filling }, *id, message).with_note(note);
        holes.push(hint.into_iter().fold(error, Diagnostic::with_hint));
    }
    Ok(holes)
}
