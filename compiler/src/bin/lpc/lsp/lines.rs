//! Converts between offsets in bytes and the protocol's lines and columns.

use std::ops;

use lpc::Edit;
use serde::{Deserialize, Serialize};
use serde_json::{Value as Json, json};

/// The code units that a column counts.
#[derive(Clone, Copy, Default)]
pub(super) enum Encoding {
    Utf8,
    #[default]
    Utf16,
    Utf32,
}

#[derive(Clone, Copy, Default, PartialEq, PartialOrd, Deserialize, Serialize)]
pub(super) struct Position {
    pub(super) line: usize,
    character: usize,
}

#[derive(Clone, Copy, Default, Deserialize, Serialize)]
pub(super) struct Range {
    pub(super) start: Position,
    pub(super) end: Position,
}

pub(super) struct Lines<'a> {
    text: &'a str,
    starts: Vec<usize>,
    encoding: Encoding,
}

impl Encoding {
    pub(super) fn named(name: &str) -> Option<Self> {
        [Self::Utf8, Self::Utf16, Self::Utf32].into_iter().find(|encoding| encoding.name() == name)
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Utf8 => "utf-8",
            Self::Utf16 => "utf-16",
            Self::Utf32 => "utf-32",
        }
    }

    fn units(self, character: char) -> usize {
        match self {
            Self::Utf8 => character.len_utf8(),
            Self::Utf16 => character.len_utf16(),
            Self::Utf32 => 1,
        }
    }
}

impl<'a> Lines<'a> {
    pub(super) fn of(text: &'a str, encoding: Encoding) -> Self {
        let bytes = text.as_bytes();
        let ends_line = |&offset: &usize| {
            bytes[offset] == b'\n'
                || bytes[offset] == b'\r' && bytes.get(offset + 1) != Some(&b'\n')
        };
        let later = (0..bytes.len()).filter(ends_line).map(|offset| offset + 1);
        Self { text, starts: [0].into_iter().chain(later).collect(), encoding }
    }

    /// A position past the end of its line, or of the text, stands for that end.
    pub(super) fn offset(&self, position: Position) -> usize {
        let Some(&start) = self.starts.get(position.line) else { return self.text.len() };
        let mut units = 0;
        let is_past = |character: char| {
            units += self.encoding.units(character);
            units > position.character || matches!(character, '\r' | '\n')
        };
        self.text[start..].find(is_past).map_or(self.text.len(), |length| start + length)
    }

    pub(super) fn bytes(&self, range: Range) -> ops::Range<usize> {
        let start = self.offset(range.start);
        start..self.offset(range.end).max(start)
    }

    /// Whether an editor that has this text could have sent the range. Some take the line after the last for the end.
    pub(super) fn fits(&self, range: Range) -> bool {
        let splits_character = |position: Position| {
            let offset = self.offset(position);
            let is_within_line =
                self.text[offset..].starts_with(|next| !matches!(next, '\r' | '\n'));
            is_within_line && self.position(offset) != position
        };
        range.start <= range.end
            && range.start.line <= self.starts.len()
            && !splits_character(range.start)
            && !splits_character(range.end)
    }

    fn position(&self, offset: usize) -> Position {
        let line = self.starts.partition_point(|&start| start <= offset) - 1;
        let before = &self.text[self.starts[line]..self.text.floor_char_boundary(offset)];
        let character = match before.is_ascii() {
            true => before.len(),
            false => before.chars().map(|character| self.encoding.units(character)).sum(),
        };
        Position { line, character }
    }

    pub(super) fn range(&self, bytes: ops::Range<usize>) -> Range {
        Range { start: self.position(bytes.start), end: self.position(bytes.end) }
    }

    pub(super) fn edit(&self, edit: &Edit) -> Json {
        json!({ "range": self.range(edit.range.clone()), "newText": edit.text })
    }
}
