//! Errors as text for a terminal.

use std::ops::Range;

use annotate_snippets::{Annotation, AnnotationKind, Level, Renderer, Snippet};

use super::{Diagnostic, DiagnosticKind, Diagnostics, Label, Limit, Severity};
use crate::source::LINE_BREAKS;

/// Whether rendered text has a terminal's escapes in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// It has none.
    Plain,
    /// It has colours.
    Colour,
}

/// Errors past these many are only counted.
const ERRORS_SHOWN: usize = 100;
/// Lines shown of a place that spans several.
const LINES_SHOWN: usize = 4;
/// Bytes shown of a long place, and of a long line on each side of the place.
const UNDERLINED_BYTES: usize = 240;
const CONTEXT_BYTES: usize = 100;

impl Diagnostics {
    /// All the errors, each ending in a newline.
    pub fn render(&self, style: Style) -> String {
        let mut texts: Vec<_> =
            self.0.iter().take(ERRORS_SHOWN).map(|error| error.render(style)).collect();
        if self.0.len() > ERRORS_SHOWN {
            let count = format!("{} more errors are not shown", self.0.len() - ERRORS_SHOWN);
            texts.push(Diagnostic::error(DiagnosticKind::Limit(Limit::Fixed), count).render(style));
        }
        texts.join("\n")
    }
}

impl Diagnostic {
    /// The message, the underlined source and the hints, ending in a newline.
    pub fn render(&self, style: Style) -> String {
        let level = match self.severity {
            Severity::Note => Level::NOTE,
            Severity::Warning => Level::WARNING,
            Severity::Error => Level::ERROR,
        };
        let excerpts: Vec<_> = self.labels.iter().map(Excerpt::new).collect();
        let kinds = [AnnotationKind::Primary]
            .into_iter()
            .chain([AnnotationKind::Context].into_iter().cycle());
        let snippets = excerpts.iter().zip(kinds).map(|(excerpt, kind)| excerpt.snippet(kind));
        let group = level.primary_title(printable(&self.message)).elements(snippets);
        let notes = self
            .unplaced_label
            .iter()
            .chain(&self.notes)
            .map(|note| Level::NOTE.message(printable(note)));
        let hints = self.hint.iter().map(|hint| Level::HELP.message(printable(hint)));
        let renderer = match style {
            Style::Plain => Renderer::plain(),
            Style::Colour => Renderer::styled(),
        };
        // The excerpt is already cut to size.
        let renderer = renderer.term_width(8 * UNDERLINED_BYTES);
        let text = renderer.render(&[group.elements(notes.chain(hints))]) + "\n";
        match text.split_once('\n').and_then(|(title, rest)| Some((title, rest.split_once('\n')?)))
        {
            // The renderer draws a margin even where there is no source.
            Some((title, (margin, rest))) if excerpts.is_empty() && margin.contains('|') => {
                format!("{title}\n{rest}")
            }
            _ => excerpts.iter().fold(text, |text, excerpt| excerpt.with_true_column(&text)),
        }
    }
}

/// The little of a source that an error shows, however long its lines are.
struct Excerpt {
    file: String,
    text: String,
    underlined: Range<usize>,
    label: Option<String>,
    line: usize,
    /// Counted in characters, from 1.
    column: usize,
}

impl Excerpt {
    fn new(Label { place, text: label }: &Label) -> Self {
        let source = place.source().text();
        // The end of the file is shown as the end of its last line.
        let last = source.trim_end_matches(LINE_BREAKS).len();
        let start = source.floor_char_boundary(place.range().start.min(last));
        let (line, column) = place.source().line_and_column(start);
        let line_start = source[..start].rfind(LINE_BREAKS).map_or(0, |newline| newline + 1);
        let from = source.floor_char_boundary(start.saturating_sub(CONTEXT_BYTES)).max(line_start);

        let end =
            source.floor_char_boundary(place.range().end.clamp(start, start + UNDERLINED_BYTES));
        let lines = source[start..end].split_inclusive('\n').take(LINES_SHOWN);
        let shown = source[start..][..lines.map(str::len).sum()].trim_end_matches(LINE_BREAKS);
        let rest = &source[start + shown.len()..];
        let after =
            rest[..rest.floor_char_boundary(CONTEXT_BYTES)].split(LINE_BREAKS).next().unwrap_or("");
        let unseen = &rest[after.len()..];

        let mut text = String::from(if from > line_start { "..." } else { "" });
        text += &printable(&source[from..start]);
        let underline_start = text.len();
        text += &printable(&shown.replace("\r\n", "\n").replace('\r', "\n"));
        let underlined = underline_start..text.len();
        text += &printable(after);
        if !unseen.is_empty() && !unseen.starts_with(LINE_BREAKS) {
            text += "...";
        }
        let label = (!label.is_empty()).then(|| printable(label));
        Self { file: printable(place.source().name()), text, underlined, label, line, column }
    }

    fn snippet(&self, kind: AnnotationKind) -> Snippet<'_, Annotation<'_>> {
        let underline = kind.span(self.underlined.clone()).label(self.label.as_deref());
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
        '\u{7f}'..='\u{9f}'
        | '\u{61c}'
        | '\u{200e}'..='\u{200f}'
        | '\u{2028}'..='\u{202e}'
        | '\u{2066}'..='\u{2069}' => '\u{fffd}',
        _ => c,
    };
    text.chars().map(visible).collect()
}
