//! Splits a text into rows of cells, each with its place. Unlike `csv`'s own reader, it keeps blank lines.

use std::borrow::Cow;
use std::ops::Range;

use csv_core::ReadFieldResult;

use crate::columns::too_many_columns;
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result};
use lp_base::limits;
use lp_base::source::{LINE_BREAKS, Source};
use lp_base::syntax::is_space;

/// The separator of a table of one column. No text has it.
pub(super) const NO_SEPARATOR: u8 = 0;

#[derive(Clone)]
pub(super) struct Cell<'a> {
    /// Without its quotes, or the spaces outside them.
    pub(super) text: Cow<'a, str>,
    pub(super) range: Range<usize>,
}

/// At least one cell.
#[derive(Clone, Default)]
pub(super) struct Row<'a> {
    pub(super) cells: Vec<Cell<'a>>,
    /// Where the next row starts.
    pub(super) end: usize,
}

impl Row<'_> {
    /// The number of cells, without the empty ones at the end.
    #[inline]
    pub(super) fn width(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.text.is_empty()).map_or(0, |last| last + 1)
    }

    pub(super) fn range(&self) -> Range<usize> {
        self.cells[0].range.start..self.cells[self.cells.len() - 1].range.end
    }

    pub(super) fn texts(&self) -> Vec<&str> {
        self.cells.iter().map(|cell| &*cell.text).collect()
    }
}

pub(super) struct Splitter<'a> {
    source: &'a Source,
    text: &'a str,
    /// Where the next row starts.
    pub(super) position: usize,
    separator: u8,
    /// Reads the cells that are in quotes. It takes a while to build, so it waits for the first.
    unquoter: Option<Box<csv_core::Reader>>,
}

impl<'a> Splitter<'a> {
    pub(super) fn new(source: &'a Source, position: usize, separator: u8) -> Self {
        Self { source, text: source.text(), position, separator, unquoter: None }
    }

    /// Puts the next row in place of this one, and tells whether there was any.
    #[inline]
    pub(super) fn next(&mut self, row: &mut Row<'a>) -> Result<bool> {
        let bytes = self.text.as_bytes();
        if self.position == bytes.len() {
            return Ok(false);
        }
        row.cells.clear();
        loop {
            if row.cells.len() == limits::TABLE_COLUMNS {
                return Err(too_many_columns().at(self.source.place(row.range())));
            }
            row.cells.push(self.cell()?);
            let (length, is_row_end) = match bytes[self.position..] {
                [] => (0, true),
                [b'\r', b'\n', ..] => (2, true),
                [b'\r' | b'\n', ..] => (1, true),
                _ => (1, false),
            };
            self.position += length;
            if is_row_end {
                row.end = self.position;
                return Ok(true);
            }
        }
    }

    /// Moves to the separator or the line end after the next cell.
    #[inline]
    fn cell(&mut self) -> Result<Cell<'a>> {
        let rest = &self.text[self.position..];
        let is_end = |byte| byte == self.separator || byte == b'\n' || byte == b'\r';
        let raw = &rest[..rest.bytes().position(is_end).unwrap_or(rest.len())];
        let (start, text) = match raw.as_bytes() {
            [b'#'..=b'~', .., b'!'..=b'~'] | [b'#'..=b'~'] => (self.position, raw),
            _ => {
                let text = raw.trim_start_matches(is_space);
                (self.position + raw.len() - text.len(), text.trim_end_matches(is_space))
            }
        };
        if text.starts_with('"') {
            return self.quoted_cell(start);
        }
        self.position += raw.len();
        Ok(Cell { text: text.into(), range: start..start + text.len() })
    }

    fn quoted_cell(&mut self, start: usize) -> Result<Cell<'a>> {
        let build = || Box::new(csv_core::ReaderBuilder::new().delimiter(self.separator).build());
        let unquoter = self.unquoter.get_or_insert_with(build);
        unquoter.reset();
        let mut unquoted = Vec::new();
        let mut piece = [0; 128];
        self.position = start;
        while self.position < self.text.len() {
            let (result, read, written) =
                unquoter.read_field(&self.text.as_bytes()[self.position..], &mut piece);
            unquoted.extend_from_slice(&piece[..written]);
            self.position += read;
            if let ReadFieldResult::Field { .. } = result {
                // It has read the byte that ends the cell, too.
                self.position -= 1;
                break;
            }
        }
        let padded = &self.text[start..self.position];
        let raw = padded.trim_end_matches(is_space);
        let range = start..start + raw.len();
        let quotes = raw.matches('"').count();
        if raw.ends_with('"') && quotes.is_multiple_of(2) {
            unquoted.truncate(unquoted.len().saturating_sub(padded.len() - raw.len()));
            return Ok(Cell {
                text: String::from_utf8_lossy(&unquoted).into_owned().into(),
                range,
            });
        } else if quotes.is_multiple_of(2) && !raw.contains(LINE_BREAKS) {
            // The quotes are part of the text, as in `"Big" Al`.
            return Ok(Cell { text: raw.into(), range });
        }
        // Reading on would swallow the rows that follow.
        let message = "this quote is not closed at the end of its cell";
        Err(Diagnostic::error(DiagnosticKind::Argument, message)
            .at(self.source.place(start..start + 1))
            .with_hint(
                r#"a quote in a cell is doubled, and the whole cell is in quotes: `"5"" nails"`"#,
            ))
    }
}
