//! Reads a piece of source from left to right.

use std::ops::Range;

use super::{name_length, quoted, scalar_length, space_length};
use crate::diagnostic::{Diagnostic, DiagnosticKind};
use crate::source::Place;

/// A position in a piece of source, always past any white space.
#[derive(Clone)]
pub struct Cursor<'a> {
    whole: &'a Place,
    rest: &'a str,
    previous_end: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(whole: &'a Place) -> Self {
        let mut cursor = Self { whole, rest: whole.text(), previous_end: 0 };
        cursor.take(0);
        cursor
    }

    pub fn rest(&self) -> &'a str {
        self.rest
    }

    pub fn position(&self) -> usize {
        self.whole.range().end - self.rest.len()
    }

    /// Moves over `length` bytes, and the space after them.
    pub fn take(&mut self, length: usize) -> &'a str {
        self.previous_end = self.position() + length;
        let (taken, rest) = self.rest.split_at(length);
        self.rest = &rest[space_length(rest)..];
        taken
    }

    /// Moves over a symbol, if one of its spellings is next.
    pub fn eat(&mut self, spellings: &[&str]) -> bool {
        let found = spellings.iter().find(|&spelling| self.rest.starts_with(spelling));
        found.map(|spelling| self.take(spelling.len())).is_some()
    }

    /// As [`Self::eat`], for a symbol of one character.
    pub fn eat_any(&mut self, spellings: &[char]) -> bool {
        let found = self.rest.chars().next().filter(|next| spellings.contains(next));
        found.map(|symbol| self.take(symbol.len_utf8())).is_some()
    }

    /// The name that is next, or the empty string.
    pub fn peek_name(&self) -> &'a str {
        &self.rest[..name_length(self.rest)]
    }

    /// The name, scalar or single character that is next.
    pub(crate) fn peek_token(&self) -> &'a str {
        let character = self.rest.chars().next().map_or(0, char::len_utf8);
        &self.rest[..name_length(self.rest).max(scalar_length(self.rest)).max(character)]
    }

    pub fn place(&self, range: Range<usize>) -> Place {
        self.whole.source().place(range)
    }

    /// Where what was last taken ends.
    pub fn previous_end(&self) -> usize {
        self.previous_end
    }

    /// The next token, or the end of the last if there is no other.
    pub fn here(&self) -> Place {
        let start = if self.rest.is_empty() { self.previous_end } else { self.position() };
        self.place(start..start + self.peek_token().len())
    }

    /// The error for finding the next token in place of `wanted`.
    pub fn expected(&self, wanted: &str) -> Diagnostic {
        let found = match self.peek_token() {
            "" => "nothing more".to_owned(),
            token => quoted(token),
        };
        Diagnostic::error(DiagnosticKind::Syntax, format!("expected {wanted}, but found {found}"))
            .at(self.here())
    }
}
