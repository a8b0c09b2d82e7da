//! Errors as text for a terminal.

use std::ops::Range;

use annotate_snippets::{Annotation, AnnotationKind, Level, Renderer, Snippet};

use super::{Diagnostic, Diagnostics};
use crate::source::Place;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    Plain,
    Colour,
}

/// Errors past these many are only counted.
const ERRORS_SHOWN: usize = 100;
/// Lines shown of a place that spans several.
const LINES_SHOWN: usize = 4;
/// Bytes shown of a long place, and of a long line on each side of the place.
const MARKED_BYTES: usize = 240;
const CONTEXT_BYTES: usize = 100;

impl Diagnostics {
    /// All the errors, each ending in a newline.
    pub fn render(&self, style: Style) -> String {
        let mut texts: Vec<_> =
            self.0.iter().take(ERRORS_SHOWN).map(|error| error.render(style)).collect();
        if self.0.len() > ERRORS_SHOWN {
            let count = format!("{} more errors are not shown", self.0.len() - ERRORS_SHOWN);
            texts.push(Diagnostic::fault(count).render(style));
        }
        texts.join("\n")
    }
}

impl Diagnostic {
    /// The message, the underlined source and the hints, ending in a newline.
    pub fn render(&self, style: Style) -> String {
        let title = Level::ERROR.primary_title(printable(&self.message));
        let label = self.label.as_deref().map(printable);
        let excerpt = self.place.as_ref().map(Excerpt::new);
        let group = match &excerpt {
            Some(excerpt) => title.element(excerpt.snippet(label)),
            None => title.elements(label.map(|label| Level::NOTE.message(label))),
        };
        let notes = self.notes.iter().map(|note| Level::NOTE.message(printable(note)));
        let hints = self.hints.iter().map(|hint| Level::HELP.message(printable(hint)));
        let renderer = match style {
            Style::Plain => Renderer::plain(),
            Style::Colour => Renderer::styled(),
        };
        // The excerpt is already cut to size.
        let renderer = renderer.term_width(8 * MARKED_BYTES);
        let text = renderer.render(&[group.elements(notes.chain(hints))]) + "\n";
        match excerpt {
            Some(excerpt) => excerpt.with_true_column(&text),
            None => text,
        }
    }
}

/// The little of a source that an error shows, however long its lines are.
struct Excerpt {
    file: String,
    text: String,
    underlined: Range<usize>,
    line: usize,
    /// Counted in characters, from 1.
    column: usize,
}

impl Excerpt {
    fn new(place: &Place) -> Self {
        let source = place.source.text.as_str();
        // The end of the file is shown as the end of its last line.
        let last = source.trim_end_matches('\n').len();
        let start = source.floor_char_boundary(place.range.start.min(last));
        let line_start = source[..start].rfind('\n').map_or(0, |newline| newline + 1);
        let from = source.floor_char_boundary(start.saturating_sub(CONTEXT_BYTES)).max(line_start);

        let end = source.floor_char_boundary(place.range.end.clamp(start, start + MARKED_BYTES));
        let marked = &source[start..end];
        let marked = match marked.match_indices('\n').nth(LINES_SHOWN - 1) {
            Some((newline, _)) => &marked[..newline],
            None => marked.trim_end_matches('\n'),
        };
        let rest = &source[start + marked.len()..];
        let after =
            rest[..rest.floor_char_boundary(CONTEXT_BYTES)].split('\n').next().unwrap_or("");
        let unseen = &rest[after.len()..];

        let mut text = String::from(if from > line_start { "..." } else { "" });
        text += &printable(&source[from..start]);
        let underline_start = text.len();
        text += &printable(marked);
        let underlined = underline_start..text.len();
        text += &printable(after);
        if !unseen.is_empty() && !unseen.starts_with('\n') {
            text += "...";
        }
        let line = source[..line_start].bytes().filter(|&byte| byte == b'\n').count() + 1;
        let column = source[line_start..start].chars().count() + 1;
        Self { file: printable(&place.source.name), text, underlined, line, column }
    }

    fn snippet(&self, label: Option<String>) -> Snippet<'_, Annotation<'_>> {
        let underline = AnnotationKind::Primary.span(self.underlined.clone()).label(label);
        let snippet = Snippet::source(&self.text).path(&self.file).line_start(self.line);
        snippet.fold(false).annotation(underline)
    }

    /// The renderer counts the column in the excerpt, which may lack the start of the line.
    fn with_true_column(&self, rendered: &str) -> String {
        let location = |column| format!("{}:{}:{column}\n", self.file, self.line);
        let in_excerpt = self.text[..self.underlined.start].chars().count() + 1;
        rendered.replacen(&location(in_excerpt), &location(self.column), 1)
    }
}

/// Replaces the characters that would command a terminal, or reorder the text around them.
pub fn printable(text: &str) -> String {
    const CONTROL_PICTURES: u32 = 0x2400;
    let visible = |c: char| match c {
        '\n' | '\t' => c,
        '\0'..' ' => char::from_u32(CONTROL_PICTURES + c as u32).unwrap_or('?'),
        '\u{7f}'..='\u{9f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => '\u{fffd}',
        _ => c,
    };
    text.chars().map(visible).collect()
}
