//! Outside a formula, `-->` starts a comment. After a type it was probably meant as an arrow, so it gets a warning.

use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Severity};
use lp_base::syntax::{comment_length, is_space};

use super::lexer::long_arrow_length;
use crate::text::{Span, Text};

const MESSAGE: &str = "`-->` starts a comment, so the rest of its line is no part of the type";

/// The first `-->` in the space and comments after a type. A comment in the first column stands by itself.
pub(super) fn after(text: &Text, ty: Span) -> Option<Span> {
    let mut rest = text.after(ty);
    loop {
        rest = rest.trim_start_matches(is_space);
        let start = text.as_str().len() - rest.len();
        let arrow = Span::from(start..start + long_arrow_length(rest));
        match comment_length(rest) {
            0 => return None,
            _ if text.is_in_first_column(arrow) => return None,
            length if arrow.range().is_empty() => rest = &rest[length..],
            _ => return Some(arrow),
        }
    }
}

pub(super) fn warning(text: &Text, arrow: Span) -> Diagnostic {
    text.error(DiagnosticKind::Syntax, arrow, MESSAGE)
        .with_severity(Severity::Warning)
        .with_hint("\"implies\" is written `->`; for a comment, put a space after `--`")
}

/// A text with errors gives no warnings, and yet a lost arrow may be their cause. So the warning about a `-->` becomes
/// a note on the first error from its line on, unless that error has such a note.
pub(crate) fn note_long_arrows(errors: &mut [Diagnostic], warnings: &[Diagnostic]) {
    const MAX_NOTED: usize = 25;
    let arrows = warnings.iter().filter(|warning| warning.message == MESSAGE);
    for arrow in arrows.filter_map(Diagnostic::place).take(MAX_NOTED) {
        let source = arrow.source();
        let line_at = |offset| source.line_and_column(offset).0;
        let line = line_at(arrow.range().start);
        let next_error = errors.iter_mut().find(|error| {
            let place = error.place().filter(|place| place.source().is(source));
            place.is_some_and(|place| line_at(place.range().end) >= line)
        });
        if let Some(error) = next_error
            && !error.notes.iter().any(|note| note.ends_with(MESSAGE))
        {
            *error = error.clone().with_note(format!("on line {line}, {MESSAGE}"));
        }
    }
}
