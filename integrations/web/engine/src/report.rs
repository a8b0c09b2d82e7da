//! A reply: the result, if there is one, and the diagnostics on the way to it.

use lpc::{Diagnostic, DiagnosticKind, Diagnostics, Severity, Style};
use serde_json::{Value as Json, json};

/// The name of the text in the editor.
pub const PROGRAM: &str = "program";

#[derive(Default)]
pub struct Report(Vec<Json>);

impl Report {
    pub fn refusal(reason: &str) -> Json {
        let error = Diagnostic::error(
            DiagnosticKind::Usage,
            format!("the request cannot be read: {reason}"),
        );
        Self::default().finish(Err(error.into()))
    }

    pub fn add(&mut self, diagnostics: &[Diagnostic]) {
        self.0.extend(diagnostics.iter().map(described));
    }

    /// Adds text that is shown whether or not there is a result.
    pub fn add_text(&mut self, text: &str) {
        self.0
            .push(json!({ "severity": "info", "range": null, "message": text, "rendered": text }));
    }

    pub fn finish(mut self, result: Result<Json, Diagnostics>) -> Json {
        let result = result.map_err(|errors| self.add(&errors.0)).ok();
        json!({ "result": result, "diagnostics": self.0 })
    }
}

fn described(diagnostic: &Diagnostic) -> Json {
    let severity = match diagnostic.severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
        Severity::Note => "info",
    };
    // The editor counts in UTF-16.
    let range = diagnostic.place().filter(|place| place.source().name() == PROGRAM).map(|place| {
        let units = |offset: usize| place.source().text()[..offset].encode_utf16().count();
        [place.range().start, place.range().end].map(units)
    });
    let lines = [&diagnostic.message].into_iter().chain(&diagnostic.notes).chain(&diagnostic.hint);
    json!({
        "severity": severity,
        "range": range,
        "message": Vec::from_iter(lines.map(String::as_str)).join("\n"),
        "rendered": diagnostic.render(Style::Plain).trim_end(),
    })
}
