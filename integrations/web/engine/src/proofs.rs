//! Reductions, trees and proof search.

use lpc::{
    Decision, Diagnostic, DiagnosticKind, Diagnostics, Diagram, Inference, Limit, Notation,
    Options, ProofTerm, Redex, ReportFormat, ReportOptions, Source, Strategy, Term, TreeStyle,
};
use serde_json::{Value as Json, json};

use crate::report::Report;
use crate::request::{Request, Style};

/// A term with more nodes is too large for a reader to pick a redex from.
const MAX_TERM_NODES: usize = 5_000;
const MAX_WORLDS_DRAWN: usize = 200;

/// Each term of the reduction that the request's choices make, with all of its redexes.
pub fn reduce(request: &Request, report: &mut Report) -> Result<Json, Diagnostics> {
    let main = request.main(Options::with_open_main, report)?;
    let reduction = main.reduce(Strategy::default(), &request.budget())?;
    let mut term = reduction.term().expect("it has not begun").clone();
    let mut stages = vec![stage(&term, request.notation())?];
    for &choice in &request.choices {
        let Some(step) = term.contract(choice)? else { break };
        term = step.result;
        stages.push(stage(&term, request.notation())?);
    }
    Ok(json!({ "type": main.ty().brief(request.notation()), "stages": stages }))
}

fn stage(term: &ProofTerm, notation: Notation) -> Result<Json, Diagnostic> {
    if term.size() > MAX_TERM_NODES {
        let message =
            format!("the term has {} nodes, and at most {MAX_TERM_NODES} are shown", term.size());
        return Err(Diagnostic::error(DiagnosticKind::Limit(Limit::Fixed), message));
    }
    let text = term.text(notation)?;
    // The page counts in UTF-16. This maps each offset in bytes to an offset in UTF-16 units.
    let mut units = vec![0; text.len() + 1];
    text.char_indices().for_each(|(at, character)| {
        units[at + character.len_utf8()] = units[at] + character.len_utf16()
    });
    let redex = |Redex { rule, range, .. }| {
        json!({
            "rule": rule.name(),
            "from": units[range.start],
            "to": units[range.end],
        })
    };
    let redexes = Vec::from_iter(term.redexes(notation)?.into_iter().map(redex));
    Ok(json!({ "text": text, "redexes": redexes }))
}

pub fn derive(request: &Request, report: &mut Report) -> Result<Json, Diagnostics> {
    Ok(tree(&request.main(Options::with_open_main, report)?, request, report)?)
}

fn tree(term: &Term, request: &Request, report: &mut Report) -> Result<Json, Diagnostic> {
    let mut options = ReportOptions::default();
    options.notation = request.notation();
    options.tree_style = match request.style {
        Style::Terms => TreeStyle::Terms,
        Style::Sequents => TreeStyle::Sequents,
        Style::Formulas => TreeStyle::Formulas,
    };
    let inference = |inference: Inference| {
        json!({
            "rule": inference.rule,
            "judgement": inference.judgement,
            "premises": inference.premises,
            "numbers": inference.numbers,
            "isAssumption": inference.is_assumption,
        })
    };
    let inferences =
        Vec::from_iter(term.derive(&options, &request.budget())?.into_iter().map(inference));
    let mut written = |format| {
        let mut text = Vec::new();
        options.format = format;
        let notes = term.write_derivation(&options, &request.budget(), &mut text)?;
        Ok::<_, Diagnostic>((String::from_utf8_lossy(&text).into_owned(), notes))
    };
    let (latex, notes) = written(ReportFormat::Latex)?;
    let (bussproofs, _) = written(ReportFormat::Bussproofs)?;
    report.add(&notes);
    Ok(json!({ "inferences": inferences, "latex": latex, "bussproofs": bussproofs }))
}

pub fn prove(request: &Request, report: &mut Report) -> Result<Json, Diagnostics> {
    let program = request.scope(&request.options()?, report)?;
    let notation = request.notation();
    let budget = request.budget().with_max_steps(lpc::DEFAULT_PROOF_STEPS);
    let decision =
        program.prove(&Source::new("<formula>", &request.formula), 1, notation, &budget)?;
    let text = decision.text(notation);
    Ok(match &decision {
        Decision::Theorem { formula, term, .. } => {
            let claim = Source::new("<proof>", format!("({term} : {formula})"));
            let tree = program.term(&claim, &budget).and_then(|term| tree(&term, request, report));
            json!({ "verdict": "theorem", "text": text, "tree": tree.ok() })
        }
        Decision::NonTheorem { worlds, .. } => {
            let model = (worlds.len() <= MAX_WORLDS_DRAWN).then(|| {
                let diagram = Diagram::new(worlds);
                let worlds = worlds.iter().map(|world| json!({ "atoms": world.atoms, "above": world.above }));
                json!({ "worlds": Vec::from_iter(worlds), "levels": diagram.levels(), "latex": diagram.latex() })
            });
            json!({ "verdict": "non-theorem", "text": text, "model": model })
        }
        Decision::Unknown(_) => json!({ "verdict": "unknown", "text": text }),
    })
}
