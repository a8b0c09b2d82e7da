//! The tokens of JSON, and its grammar where no type is at hand.
//!
//! It is as lenient as an argument in text: any space, `--` comments, a comma after the last item, parentheses, and
//! numerals such as `1/3`.

use std::borrow::Cow;
use std::ops::Range;

use crate::numbers::leading_word;
use lp_base::budget::Budget;
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result};
use lp_base::source::{Place, Source};
use lp_base::syntax::{self, Cursor, quoted};
use lp_bytecode::atom::quoted_length;
use lp_bytecode::types::TypeId;
use lp_scalar::Domain;

/// A position in a source, always past any white space.
#[derive(Clone)]
pub(super) struct Scanner<'a> {
    source: &'a Source,
    text: &'a str,
    position: usize,
    /// Where the last token ends.
    previous_end: usize,
}

/// A numeral, a name, or a string with its quotes.
#[derive(Clone, Copy)]
pub(super) struct Token<'a> {
    pub(super) text: &'a str,
    pub(super) start: usize,
}

impl<'a> Scanner<'a> {
    pub(super) fn new(source: &'a Source) -> Self {
        let mut scanner = Self { source, text: source.text(), position: 0, previous_end: 0 };
        scanner.advance(0);
        scanner
    }

    pub(super) fn position(&self) -> usize {
        self.position
    }

    /// The next byte, or 0 at the end.
    #[inline]
    pub(super) fn peek(&self) -> u8 {
        self.byte(self.position)
    }

    #[inline]
    fn byte(&self, position: usize) -> u8 {
        self.text.as_bytes().get(position).copied().unwrap_or(0)
    }

    pub(super) fn is_at_name(&self, name: &str) -> bool {
        let rest = &self.text[self.position..];
        rest.starts_with(name) && syntax::name_length(rest) == name.len()
    }

    /// Moves over `length` bytes, and the space after them.
    #[inline(always)]
    pub(super) fn advance(&mut self, length: usize) {
        self.position += length;
        self.previous_end = self.position;
        loop {
            match self.peek() {
                b' ' | b'\t' | b'\n' | b'\r' => self.position += 1,
                // A test for the first `-` alone would be mispredicted at half of all signed numbers.
                byte if (byte == b'-') & !self.byte(self.position + 1).is_ascii_digit() => break,
                b' '..=b'~' => return,
                _ => break,
            }
        }
        self.position += syntax::space_length(&self.text[self.position..]);
    }

    #[inline(always)]
    pub(super) fn eat(&mut self, symbol: u8) -> bool {
        let is_next = self.peek() == symbol;
        if is_next {
            self.advance(1);
        }
        is_next
    }

    pub(super) fn expect(&mut self, symbol: u8) -> Result<()> {
        if self.eat(symbol) {
            Ok(())
        } else {
            Err(self.unexpected(&format!("`{}`", symbol as char)))
        }
    }

    /// Moves over the comma after an item, unless the closing bracket is next.
    #[inline(always)]
    pub(super) fn end_item(&mut self, closing: u8) -> Result<()> {
        if self.eat(b',') || self.peek() == closing {
            return Ok(());
        }
        Err(self.unexpected(&format!("`,` or `{}`", closing as char)))
    }

    pub(super) fn expect_end(&self) -> Result<()> {
        if self.position == self.text.len() {
            return Ok(());
        }
        Err(self.unexpected("the end of the argument"))
    }

    /// The quick way over an `Int` or a scalar that is a plain decimal: it gives the word, or else stays.
    #[inline(always)]
    pub(super) fn plain_number(&mut self, ty: TypeId, domain: &Domain) -> Option<u64> {
        let (word, length) = leading_word(&self.text.as_bytes()[self.position..], ty, domain)?;
        if matches!(self.byte(self.position + length), b'.' | b'/' | b'e' | b'E') {
            return None;
        }
        self.advance(length);
        Some(word)
    }

    pub(super) fn token(&mut self) -> Result<Token<'a>> {
        let rest = &self.text[self.position..];
        let is_quoted = rest.starts_with(['"', '\'']);
        let length = match is_quoted {
            true => quoted_length(rest),
            false => syntax::numeral_length(rest).max(syntax::name_length(rest)),
        };
        if length == 0 && is_quoted {
            let place = self.source.place(self.position..self.position + 1);
            return Err(Diagnostic::error(DiagnosticKind::Argument, "unclosed quote").at(place));
        } else if length == 0 {
            return Err(self.unexpected("a value"));
        }
        let token = Token { text: &rest[..length], start: self.position };
        self.advance(length);
        Ok(token)
    }

    /// The key of an entry of an object, with the colon after it.
    pub(super) fn key(&mut self) -> Result<Token<'a>> {
        let key = self.token()?;
        self.expect(b':').map(|()| key)
    }

    /// The first key of the object that is next.
    pub(super) fn first_key(&self) -> Option<Cow<'a, str>> {
        let mut ahead = self.clone();
        if !ahead.eat(b'{') || ahead.peek() != b'"' {
            return None;
        }
        self.string(ahead.token().ok()?).ok()
    }

    pub(super) fn string(&self, token: Token<'a>) -> Result<Cow<'a, str>> {
        let is_literal = |inside: &&str| inside.bytes().all(|byte| byte >= b' ' && byte != b'\\');
        let inside = token.text.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
        if let Some(inside) = inside.filter(is_literal) {
            return Ok(inside.into());
        }
        serde_json::from_str::<String>(token.text).map(Cow::from).map_err(|_| {
            let message = format!("{} is no JSON string", quoted(token.text));
            Diagnostic::error(DiagnosticKind::Argument, message).at(self.place_of(token))
        })
    }

    /// Moves over a value of any type and depth.
    pub(super) fn skip(&mut self, budget: &Budget) -> Result<Range<usize>> {
        self.skip_noting(budget, |_| {})
    }

    /// As [`Self::skip`], and gives `note_last` the start of each value in brackets that is the last of an array.
    pub(super) fn skip_noting(
        &mut self,
        budget: &Budget,
        mut note_last: impl FnMut(usize),
    ) -> Result<Range<usize>> {
        let start = self.position;
        let account = budget.account();
        let mut open = Vec::<(u32, u8)>::new();
        let mut is_after_value = false;
        loop {
            budget.tick()?;
            account.set(size_of_val(&*open));
            match open.last().map(|&(start, closing)| (start as usize, closing)) {
                None if is_after_value => return Ok(start..self.previous_end),
                Some((start, closing)) if self.position == self.text.len() => {
                    return Err(self.unclosed(start, closing));
                }
                Some((start, closing)) if self.eat(closing) => {
                    open.pop();
                    is_after_value = true;
                    let mut ahead = self.clone();
                    ahead.eat(b',');
                    if ahead.peek() == b']' {
                        note_last(start);
                    }
                    continue;
                }
                Some((_, closing)) if is_after_value => {
                    self.end_item(closing)?;
                    is_after_value = false;
                    continue;
                }
                Some((_, b'}')) => _ = self.key()?,
                _ => {}
            }
            let closing = match self.peek() {
                b'[' => b']',
                b'{' => b'}',
                b'(' => b')',
                _ => {
                    self.token()?;
                    is_after_value = true;
                    continue;
                }
            };
            open.push((self.position as u32, closing));
            self.advance(1);
        }
    }

    pub(super) fn place(&self, range: Range<usize>) -> Place {
        self.source.place(range)
    }

    /// From a position to the end of the last token.
    pub(super) fn place_from(&self, start: usize) -> Place {
        self.place(start..self.previous_end)
    }

    pub(super) fn place_of(&self, token: Token) -> Place {
        self.place(token.start..token.start + token.text.len())
    }

    #[cold]
    fn unclosed(&self, start: usize, closing: u8) -> Diagnostic {
        let message = format!("unclosed bracket: `{}` is missing", closing as char);
        Diagnostic::error(DiagnosticKind::Argument, message).at(self.place_from(start))
    }

    #[cold]
    fn unexpected(&self, wanted: &str) -> Diagnostic {
        let rest = self.place(self.previous_end..self.text.len());
        let mut cursor = Cursor::new(&rest);
        let error = cursor.expected(wanted);
        let hint = if cursor.eat(&["//", "/*", "#"]) {
            "JSON has no comments"
        } else {
            "this file is read as JSON, since its name ends in `.json`"
        };
        error.with_hint(hint)
    }
}
