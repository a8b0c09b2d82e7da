//! The grammar of arguments: the terms made of introductions, `||` and `*`.

use std::ops::Range;

use cranelift_entity::{PrimaryMap, entity_impl};

use crate::budget::Account;
use crate::diagnostic::{Diagnostic, DiagnosticKind, Result};
use crate::source::Place;
use crate::syntax::{self, CLOSING_ANGLE, Cursor, OPENING_ANGLE, PARALLEL, TIMES};

/// A term, its place on the stack of open ones, and the node that it becomes.
const BYTES_PER_TERM: usize = 128;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct TermId(u32);
entity_impl!(TermId);

#[derive(Clone, Copy)]
pub(super) struct Term {
    pub(super) form: Form,
    pub(super) span: Span,
}

#[derive(Clone, Copy)]
pub(super) enum Form {
    One,
    Literal(Span),
    Constructor(Span, Option<TermId>),
    Pair(TermId, TermId),
    Parallel(TermId, TermId),
    Scale(TermId, TermId),
}

/// A range of bytes, kept small because an argument may have millions.
#[derive(Clone, Copy)]
pub(super) struct Span(u32, u32);

impl Span {
    pub(super) fn range(self) -> Range<usize> {
        self.0 as usize..self.1 as usize
    }
}

pub(super) fn parse(
    whole: &Place,
    account: &Account,
) -> Result<(PrimaryMap<TermId, Term>, TermId)> {
    let cursor = Cursor::new(whole);
    let mut parser = Parser { cursor, account, terms: PrimaryMap::new(), open: Vec::new() };
    let mut term = parser.operand()?;
    loop {
        let Some(operator) = parser.operator() else {
            term = parser.close_operators(term, Operator::Comma, true);
            match parser.open.pop() {
                Some(Open::Bracket { start, is_angle }) => {
                    parser.close_bracket(term, start, is_angle)?
                }
                _ if parser.cursor.rest().is_empty() => return Ok((parser.terms, term)),
                _ => return Err(parser.unexpected("`||` or the end of the argument")),
            }
            continue;
        };
        let left = parser.close_operators(term, operator, operator == Operator::Parallel);
        if operator == Operator::Comma && parser.open.is_empty() {
            return Err(parser.bare_comma(left));
        }
        parser.open.push(Open::Operator(operator, left));
        term = parser.operand()?;
    }
}

struct Parser<'a> {
    cursor: Cursor<'a>,
    account: &'a Account,
    terms: PrimaryMap<TermId, Term>,
    open: Vec<Open>,
}

/// Something that waits for the term on its right.
#[derive(Clone, Copy)]
enum Open {
    Bracket { start: u32, is_angle: bool },
    Constructor(Span),
    Operator(Operator, TermId),
}

/// Loosest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Operator {
    Comma,
    Then,
    Parallel,
    Scale,
}

impl Parser<'_> {
    /// Opens whatever stands before the next scalar or bare constructor, and reads that.
    fn operand(&mut self) -> Result<TermId> {
        loop {
            self.account.keep(BYTES_PER_TERM)?;
            let start = self.cursor.position() as u32;
            let rest = self.cursor.rest();
            let form = if rest.starts_with("<fun>") || rest.starts_with(['\\', 'λ']) {
                let message = "an argument cannot hold a function";
                return Err(Diagnostic::error(DiagnosticKind::FunctionArgument, message)
                    .at(self.cursor.here()));
            } else if let Some(literal) = self.take(syntax::scalar_length(rest)) {
                Form::Literal(literal)
            } else if let Some(name) = self.take(syntax::name_length(rest)) {
                if self.is_at_operand() {
                    self.open.push(Open::Constructor(name));
                    continue;
                }
                Form::Constructor(name, None)
            } else if self.cursor.eat(&["⋆_"]) {
                let literal = self.take(syntax::scalar_length(self.cursor.rest()));
                Form::Literal(literal.ok_or_else(|| self.unexpected("a scalar"))?)
            } else if self.cursor.eat(&["⋆"]) {
                let (numeral, length) = syntax::subscript_numeral(self.cursor.rest());
                let length =
                    if syntax::numeral_length(&numeral) == numeral.len() { length } else { 0 };
                self.take(length).map_or(Form::One, Form::Literal)
            } else if self.cursor.eat_any(&OPENING_ANGLE) {
                self.open.push(Open::Bracket { start, is_angle: true });
                continue;
            } else if !self.cursor.eat(&["("]) {
                return Err(self.unexpected("a value"));
            } else if self.cursor.eat(&[")"]) {
                Form::One
            } else {
                self.open.push(Open::Bracket { start, is_angle: false });
                continue;
            };
            return Ok(self.push(form, start, self.cursor.previous_end() as u32));
        }
    }

    fn is_at_operand(&self) -> bool {
        let rest = self.cursor.rest();
        rest.starts_with(['(', '[', '⋆'])
            || rest.starts_with(OPENING_ANGLE)
            || rest.starts_with(syntax::starts_name)
            || syntax::numeral_length(rest) > 0
    }

    fn operator(&mut self) -> Option<Operator> {
        if self.cursor.eat(&["||"]) {
            return Some(Operator::Parallel);
        }
        let spellings: [(&[char], _); 4] = [
            (&[','], Operator::Comma),
            (&[';'], Operator::Then),
            (&PARALLEL, Operator::Parallel),
            (&TIMES, Operator::Scale),
        ];
        spellings.into_iter().find(|(symbols, _)| self.cursor.eat_any(symbols)).map(|(_, it)| it)
    }

    /// Gives `term` to what binds more tightly than `level`, and with `and_equal` just as tightly.
    fn close_operators(&mut self, mut term: TermId, level: Operator, and_equal: bool) -> TermId {
        let end = self.terms[term].span.1;
        loop {
            let (form, start) = match self.open.last() {
                Some(&Open::Constructor(name)) => (Form::Constructor(name, Some(term)), name.0),
                Some(&Open::Operator(operator, left))
                    if operator > level || (and_equal && operator == level) =>
                {
                    let form = match operator {
                        Operator::Comma => Form::Pair,
                        Operator::Parallel => Form::Parallel,
                        Operator::Then | Operator::Scale => Form::Scale,
                    };
                    (form(left, term), self.terms[left].span.0)
                }
                _ => return term,
            };
            self.open.pop();
            term = self.push(form, start, end);
        }
    }

    fn close_bracket(&mut self, term: TermId, start: u32, is_angle: bool) -> Result<()> {
        let closing: &[char] = if is_angle { &CLOSING_ANGLE } else { &[')'] };
        if self.cursor.rest().is_empty() {
            let place = self.cursor.place(start as usize..self.cursor.previous_end());
            return Err(Diagnostic::error(
                DiagnosticKind::Argument,
                format!("unclosed bracket: `{}` is missing", closing[0]),
            )
            .at(place));
        }
        if is_angle && !matches!(self.terms[term].form, Form::Pair(..)) {
            return Err(self.unexpected("`,`"));
        }
        if !self.cursor.eat_any(closing) {
            return Err(self.unexpected(&format!("`||`, `,` or `{}`", closing[0])));
        }
        self.terms[term].span = Span(start, self.cursor.previous_end() as u32);
        Ok(())
    }

    fn take(&mut self, length: usize) -> Option<Span> {
        let start = self.cursor.position();
        (length > 0).then(|| Span(start as u32, (start + self.cursor.take(length).len()) as u32))
    }

    fn push(&mut self, form: Form, start: u32, end: u32) -> TermId {
        self.terms.push(Term { form, span: Span(start, end) })
    }

    fn unexpected(&self, wanted: &str) -> Diagnostic {
        let error = self.cursor.expected(wanted);
        let hint = match self.cursor.rest().chars().next() {
            Some('+' | '|') => "values are combined with `||`",
            Some('.') if !self.cursor.rest()[1..].starts_with(char::is_alphabetic) => {
                "a decimal has digits on both sides of its point, as in `0.5`"
            }
            Some('[') => "a scalar's `[` needs its `]`",
            Some('"' | '\'' | '“' | '‘') => {
                "the quotes are for the shell, and no part of the value"
            }
            Some('{') => "an argument is written as `run` prints it in text, not as JSON",
            Some('%') => "a weight is a plain number, such as `0.5`",
            Some(c) if syntax::starts_name(c) => "a weight goes before `*`, as in `0.5 * Sun`",
            _ => return error,
        };
        error.with_hint(hint)
    }

    fn bare_comma(&self, left: TermId) -> Diagnostic {
        let end = self.cursor.previous_end();
        let error =
            Diagnostic::error(DiagnosticKind::Argument, "a comma can only stand between brackets")
                .at(self.cursor.place(end - 1..end));
        let is_tight = self.terms[left].span.range().end + 1 == self.cursor.position();
        if is_tight && self.cursor.rest().starts_with(|c: char| c.is_ascii_digit()) {
            error.with_hint("decimals are written with a point, as in `0.5`; a tuple is `<a, b>`")
        } else {
            error.with_hint("a tuple is written `<a, b>`, and alternatives `a || b`")
        }
    }
}
