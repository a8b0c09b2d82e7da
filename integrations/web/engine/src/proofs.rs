//! Reductions, trees and proof search.

use lpc::{
    Decision, Diagnostic, DiagnosticKind, Diagnostics, Diagram, Inference, Limit, Notation,
    Options, ProofTerm, Redex, ReportFormat, ReportOptions, Source, Strategy, Term, TreeStyle,
};
use serde_json::{Value as Json, json};

use crate::report::Report;
use crate::request::{Request, Style};

/// Nobody can pick a redex out of a larger term.
const LARGEST_TERM: usize = 5_000;
const MAX_WORLDS_DRAWN: usize = 200;

/// Each term on the way that the request has chosen, with all of its redexes.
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
    if term.size() > LARGEST_TERM {
        let message =
            format!("the term has {} nodes, and at most {LARGEST_TERM} are shown", term.size());
        return Err(Diagnostic::error(DiagnosticKind::Limit(Limit::Fixed), message));
    }
    let text = term.text(notation)?;
    // The page counts in UTF-16. This has that count for each offset in bytes.
    let mut units = vec![0; text.len() + 1];
    text.char_indices().for_each(|(at, it)| units[at + it.len_utf8()] = units[at] + it.len_utf16());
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
    let inference = |it: Inference| {
        json!({
            "rule": it.rule,
            "judgement": it.judgement,
            "premises": it.premises,
            "numbers": it.numbers,
            "isAssumption": it.is_assumption,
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
    let ((latex, notes), (bussproofs, _)) =
        (written(ReportFormat::Latex)?, written(ReportFormat::Bussproofs)?);
    report.add(&notes);
    Ok(json!({ "inferences": inferences, "latex": latex, "bussproofs": bussproofs }))
}

pub fn prove(request: &Request, report: &mut Report) -> Result<Json, Diagnostics> {
    let (program, notation) = (request.scope(&request.options()?, report)?, request.notation());
    let budget = request.budget().with_max_steps(lpc::DEFAULT_PROOF_STEPS);
    let decision =
        program.prove(&Source::new("<formula>", &request.formula), 1, notation, &budget)?;
    let text = decision.text(notation);
    Ok(match &decision {
        Decision::Theorem { formula, term, .. } => {
            let claim = Source::new("<proof>", format!("({term} : {formula})"));
            let tree = program.term(&claim, &budget).and_then(|it| tree(&it, request, report));
            json!({ "verdict": "theorem", "text": text, "tree": tree.ok() })
        }
        Decision::NonTheorem { worlds, .. } => {
            let model = (worlds.len() <= MAX_WORLDS_DRAWN).then(|| {
                let diagram = Diagram::new(worlds);
                let worlds = worlds.iter().map(|it| json!({ "atoms": it.atoms, "above": it.above }));
                json!({ "worlds": Vec::from_iter(worlds), "levels": diagram.levels(), "latex": diagram.latex() })
            });
            json!({ "verdict": "non-theorem", "text": text, "model": model })
        }
        Decision::Unknown(_) => json!({ "verdict": "unknown", "text": text }),
    })
}
