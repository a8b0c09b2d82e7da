//! Diagnostics as Python's exceptions and warnings.

use lpc::{Diagnostic, DiagnosticKind, Diagnostics, Limit, Severity, Style};
use pyo3::prelude::*;

const ERRORS: &str = "lambda_parallel._errors";

pub fn exception(py: Python, errors: impl Into<Diagnostics>) -> PyErr {
    let errors = Diagnostics(errors.into().0.into_iter().map(with_limit_named).collect());
    let first =
        errors.0.iter().find(|error| error.severity == Severity::Error).unwrap_or(&errors.0[0]);
    let place = first.place().map(|place| {
        let (line, column) = place.source().line_and_column(place.range().start);
        (place.source().name(), line, column, place.text())
    });
    let kind = format!("{:?}", first.kind);
    let kind = kind.split(|character: char| !character.is_alphabetic()).next();
    let rendered = errors.render(Style::Plain);
    let fields = (rendered.trim_end(), kind, &first.message, place);
    match py.import(ERRORS).and_then(|errors| errors.call_method1("error", fields)) {
        Ok(error) => PyErr::from_value(error),
        Err(error) => error,
    }
}

pub fn refusal(py: Python, kind: DiagnosticKind, message: impl Into<String>) -> PyErr {
    exception(py, Diagnostic::error(kind, message))
}

pub fn warn(py: Python, diagnostics: &[Diagnostic]) -> PyResult<()> {
    let is_told = |diagnostic: &&Diagnostic| match diagnostic.kind {
        // An empty `Dist` speaks for itself, but does not say which statement emptied it.
        DiagnosticKind::NoOutcome => diagnostic.place().is_some(),
        _ => diagnostic.severity == Severity::Warning,
    };
    diagnostics.iter().filter(is_told).try_for_each(|warning| {
        py.import(ERRORS)?
            .call_method1("warn", (warning.render(Style::Plain).trim_end(),))
            .map(drop)
    })
}

fn with_limit_named(error: Diagnostic) -> Diagnostic {
    let field = match error.kind {
        DiagnosticKind::Limit(Limit::Steps) => "steps",
        DiagnosticKind::Limit(Limit::Memory) => "memory",
        DiagnosticKind::Limit(Limit::Calls) => "calls",
        _ => return error,
    };
    error.with_hint(format!("`Limits({field}=…)` sets the limit"))
}
