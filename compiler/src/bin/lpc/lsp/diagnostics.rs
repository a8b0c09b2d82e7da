//! The library's diagnostics in the protocol's terms.

use lpc::{Diagnostic, Place, Severity};
use serde_json::{Value as Json, json};

use super::lines::Lines;
use super::workspace::{File, Workspace};

/// The parameters of a `publishDiagnostics`.
pub(super) fn publication(workspace: &Workspace, file: &File) -> Json {
    let lines = workspace.lines(file.document.source());
    let diagnostics = (file.document.diagnostics().iter())
        .map(|diagnostic| converted(diagnostic, workspace, file, &lines));
    let mut params = json!({ "uri": file.uri, "diagnostics": Vec::from_iter(diagnostics) });
    if let Some(version) = workspace.version(&file.uri)
        && workspace.client.has_versioned_diagnostics
    {
        params["version"] = version.into();
    }
    params
}

/// `lines` are those of `file`.
pub(super) fn converted(
    diagnostic: &Diagnostic,
    workspace: &Workspace,
    file: &File,
    lines: &Lines,
) -> Json {
    let mut message = explanation(diagnostic);
    let mut related = Vec::new();
    for label in diagnostic.labels.iter().skip(1) {
        let source = label.place.source();
        if !workspace.client.has_related_information {
            let (line, _) = source.line_and_column(label.place.range().start);
            let name = source.path().file_name().unwrap_or_default().display();
            message += &format!("\n{name}, line {line}: {}", label.text);
        } else if let Some(uri) = workspace.uri(source, file) {
            let range = workspace.lines(source).range(label.place.range());
            related
                .push(json!({ "location": { "uri": uri, "range": range }, "message": label.text }));
        }
    }
    let severity = match diagnostic.severity {
        Severity::Error => 1,
        Severity::Warning => 2,
        _ => 3,
    };
    let range = lines.range(diagnostic.place().map_or(0..0, Place::range));
    let mut converted =
        json!({ "range": range, "severity": severity, "source": "lpc", "message": message });
    if !related.is_empty() {
        converted["relatedInformation"] = related.into();
    }
    converted
}

/// The message, with its first label, its notes and its hint on further lines.
pub(super) fn explanation(diagnostic: &Diagnostic) -> String {
    let label =
        diagnostic.labels.first().map(|label| label.text.clone()).filter(|text| !text.is_empty());
    let notes = diagnostic.notes.iter().map(|note| format!("note: {note}"));
    let hint = diagnostic.hint.iter().map(|hint| format!("help: {hint}"));
    Vec::from_iter([diagnostic.message.clone()].into_iter().chain(label).chain(notes).chain(hint))
        .join("\n")
}
