//! Runs, questions and networks.

use lpc::{
    Bar, Diagnostic, DiagnosticKind, Diagnostics, Format, Network, Optimisation, Options, Query,
    Question, Shape, Source,
};
use serde_json::{Value as Json, json};

use crate::report::{PROGRAM, Report};
use crate::request::{Asked, Request};

const MAX_BARS: usize = 500;
const MAX_TEXT_BYTES: usize = 1 << 20;

pub fn run(request: &Request, report: &mut Report) -> Result<Json, Diagnostics> {
    let budget = request.budget();
    let notation = request.notation();
    let main = request.main(Options::with_main, report)?;
    let main = match request.question {
        Asked::Value => main,
        Asked::Best => main.asking(Question::Best(request.count))?,
        Asked::Marginals => main.asking(Question::Marginals)?,
        Asked::Gradient => main.asking(Question::Gradient)?,
    };
    let argument = |(number, text)| {
        request
            .sample_file(text)
            .unwrap_or_else(|| Source::new(format!("<argument {number}>"), text))
    };
    let arguments = Vec::from_iter((1..).zip(request.arguments()).map(argument));
    let module = main.compile(Optimisation::Full, &budget)?;
    let outcome = if request.profile {
        let (outcome, profile) =
            module.profile(&module.read_arguments(&arguments, &budget)?, &budget);
        report.add_text(profile.to_string().trim_end());
        outcome
    } else {
        module.run(&arguments, &budget)
    };
    let mut value = outcome?.value;
    if request.probabilities {
        value = value.probabilities(&budget)?;
    }
    report.add(value.warnings());
    let total = match value.shape() {
        Shape::Marginals { total, .. } | Shape::Gradient { total, .. } => Some(total.to_string()),
        _ => None,
    };
    let bars = value.bars(notation, MAX_BARS + 1)?;
    let text = shown(|out| value.write(Format::Text, notation, out))?;
    Ok(result(&value.ty().brief(notation), text, total, bars))
}

pub fn check_network(request: &Request) -> Result<Json, Diagnostics> {
    let network = Network::read(PROGRAM, request.program.as_bytes(), &request.budget())?;
    let variables = network.variables().map(|(name, states)| [name.to_owned(), states.join(" | ")]);
    Ok(json!({ "definitions": Vec::from_iter(variables) }))
}

pub fn infer(request: &Request) -> Result<Json, Diagnostics> {
    let network = Network::read(PROGRAM, request.program.as_bytes(), &request.budget())?;
    let answer = network.infer(&query(request)?, &request.budget())?;
    let text = shown(|out| answer.write(Format::Text, out))?;
    Ok(result("", text, answer.total().map(|total| total.to_string()), answer.bars(MAX_BARS + 1)))
}

/// An argument is evidence, `Name=state`, or a variable to ask about.
fn query(request: &Request) -> Result<Query, Diagnostic> {
    let query = request.domain()?.into_iter().fold(Query::default(), Query::with_domain);
    let query = request.arguments().fold(query, |query, line| match line.split_once('=') {
        Some((variable, state)) => query.given(variable.trim(), state.trim()),
        None => query.about(line),
    });
    match request.question {
        Asked::Best => Ok(query.with_best(request.count)),
        Asked::Gradient => Err(Diagnostic::error(
            DiagnosticKind::Question,
            "a network takes no arguments, so it has no gradient",
        )),
        Asked::Value | Asked::Marginals => Ok(query),
    }
}

fn result(
    ty: &str,
    (text, is_text_cut): (String, bool),
    total: Option<String>,
    bars: Vec<Bar>,
) -> Json {
    let bar = |Bar { group, label, text, length, trail, .. }: &Bar| {
        json!({
            "group": group,
            "label": label,
            "text": text,
            "length": length,
            "trail": trail,
        })
    };
    json!({
        "type": ty,
        "text": text,
        "isTextCut": is_text_cut,
        "total": total,
        "bars": Vec::from_iter(bars.iter().take(MAX_BARS).map(bar)),
        "areBarsCut": bars.len() > MAX_BARS,
    })
}

/// The start of what is written, and whether there was more.
fn shown(
    write: impl FnOnce(&mut &mut [u8]) -> Result<(), Diagnostic>,
) -> Result<(String, bool), Diagnostic> {
    let mut bytes = vec![0; MAX_TEXT_BYTES];
    let mut rest = &mut bytes[..];
    let written = write(&mut rest);
    let is_cut = written.is_err() && rest.is_empty();
    let length = MAX_TEXT_BYTES - rest.len();
    if !is_cut {
        written?;
    }
    Ok((String::from_utf8_lossy(&bytes[..length]).into_owned(), is_cut))
}
