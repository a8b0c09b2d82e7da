//! The library's places and diagnostics in the protocol's terms, where a column counts UTF-16 units.

use std::ops::Range;

use lpc::{Diagnostic, Edit, Place, Severity, Source};
use lsp_types::{self as lsp, DiagnosticSeverity, Location, Position, TextEdit, Uri};

pub(super) struct Lines<'a> {
    text: &'a str,
    starts: Vec<usize>,
}

impl<'a> Lines<'a> {
    pub(super) fn of(text: &'a str) -> Self {
        let bytes = text.as_bytes();
        let ends_line = |&at: &usize| {
            bytes[at] == b'\n' || bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n')
        };
        let later = (0..bytes.len()).filter(ends_line).map(|at| at + 1);
        Self { text, starts: [0].into_iter().chain(later).collect() }
    }

    /// A position past the end of its line is that end.
    pub(super) fn offset(&self, position: Position) -> usize {
        let Some(&start) = self.starts.get(position.line as usize) else { return self.text.len() };
        let mut units = 0;
        let is_past = |character: char| {
            units += character.len_utf16();
            units > position.character as usize || matches!(character, '\r' | '\n')
        };
        self.text[start..].find(is_past).map_or(self.text.len(), |length| start + length)
    }

    pub(super) fn bytes(&self, range: lsp::Range) -> Range<usize> {
        let start = self.offset(range.start);
        start..self.offset(range.end).max(start)
    }

    fn position(&self, offset: usize) -> Position {
        let line = self.starts.partition_point(|&start| start <= offset) - 1;
        let before = &self.text[self.starts[line]..self.text.floor_char_boundary(offset)];
        let units = if before.is_ascii() { before.len() } else { before.encode_utf16().count() };
        Position::new(line as u32, units as u32)
    }

    pub(super) fn range(&self, bytes: Range<usize>) -> lsp::Range {
        lsp::Range::new(self.position(bytes.start), self.position(bytes.end))
    }

    pub(super) fn edit(&self, edit: &Edit) -> TextEdit {
        TextEdit::new(self.range(edit.range.clone()), edit.text.clone())
    }
}

pub(super) fn location(place: &Place, uri: Uri) -> Location {
    Location::new(uri, Lines::of(place.source().text()).range(place.range()))
}

/// `lines` are those of the source that it is in.
pub(super) fn diagnostic(
    diagnostic: &Diagnostic,
    lines: &Lines,
    uri: impl Fn(&Source) -> Option<Uri>,
) -> lsp::Diagnostic {
    let related = diagnostic.labels.iter().skip(1).filter_map(|label| {
        let location = location(&label.place, uri(label.place.source())?);
        Some(lsp::DiagnosticRelatedInformation { location, message: label.text.clone() })
    });
    lsp::Diagnostic {
        range: lines.range(diagnostic.place().map_or(0..0, Place::range)),
        severity: Some(match diagnostic.severity {
            Severity::Error => DiagnosticSeverity::ERROR,
            Severity::Warning => DiagnosticSeverity::WARNING,
            _ => DiagnosticSeverity::INFORMATION,
        }),
        source: Some("lpc".into()),
        message: explanation(diagnostic),
        related_information: Some(Vec::from_iter(related)).filter(|it| !it.is_empty()),
        ..Default::default()
    }
}

pub(super) fn explanation(diagnostic: &Diagnostic) -> String {
    let label = diagnostic.labels.first().map(|it| it.text.clone()).filter(|it| !it.is_empty());
    let notes = diagnostic.notes.iter().map(|note| format!("note: {note}"));
    let hint = diagnostic.hint.iter().map(|hint| format!("help: {hint}"));
    Vec::from_iter([diagnostic.message.clone()].into_iter().chain(label).chain(notes).chain(hint))
        .join("\n")
}
