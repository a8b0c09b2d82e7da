//! The grammar of arguments: the terms made of introductions, `||` and `*`.

use std::ops::Range;

use cranelift_entity::{PrimaryMap, entity_impl};

use lp_base::budget::Account;
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result};
use lp_base::source::Place;
use lp_base::syntax::{self, CLOSING_ANGLE, Cursor, OPENING_ANGLE, PARALLEL, TIMES};
use lp_bytecode::atom;

/// A term, its place on the stack of open terms, and the node that it becomes.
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
    /// A string or a character, with its quotes.
    Quoted,
    /// `[…]` around one thing, which its type will show to be a scalar or a list.
    Bracketed,
    /// `[…]` or `{…}` around any number of items.
    List(Option<TermId>),
    Braces(Option<TermId>),
    /// `[:]`
    EmptyMap,
    /// An item, and the items after it.
    Items(TermId, TermId),
    /// `key: value`
    Entry(TermId, TermId),
    /// `name = value`
    Field(TermId, TermId),
}

pub(super) type Terms = PrimaryMap<TermId, Term>;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Dialect {
    /// Only the terms of the calculus.
    Weighted,
    /// With the literals of `std`.
    Plain,
}

#[derive(Clone, Copy, PartialEq)]
enum Bracket {
    Round,
    Angle,
    Square,
    Curly,
}

/// A range of bytes, kept small because an argument may have millions.
#[derive(Clone, Copy)]
pub(super) struct Span(u32, u32);

impl Span {
    pub(super) fn range(self) -> Range<usize> {
        self.0 as usize..self.1 as usize
    }
}

/// Adds the terms of a text, and gives the whole.
pub(super) fn parse(
    whole: &Place,
    dialect: Dialect,
    terms: &mut Terms,
    account: &Account,
) -> Result<TermId> {
    let cursor = Cursor::new(whole);
    let mut parser =
        Parser { cursor, dialect, account, terms, open: Vec::new(), brackets: Vec::new() };
    let mut term = parser.operand()?;
    loop {
        let Some(operator) = parser.operator() else {
            term = parser.close_operators(term, Operator::Comma, true);
            match parser.open.pop() {
                Some(Open::Bracket { start }) => term = parser.close_bracket(term, start)?,
                _ if parser.cursor.rest().is_empty() => return Ok(term),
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
    dialect: Dialect,
    terms: &'a mut Terms,
    open: Vec<Open>,
    brackets: Vec<Bracket>,
}

/// Something that waits for the term on its right.
#[derive(Clone, Copy)]
enum Open {
    Bracket { start: u32 },
    Constructor(Span),
    Operator(Operator, TermId),
}

/// Loosest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Operator {
    Comma,
    /// The comma of a list, a map, a `Dist` or a record.
    Item,
    Colon,
    Equals,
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
            } else if self.dialect == Dialect::Plain && rest.starts_with(['"', '\'', '[', '{']) {
                match self.plain_operand()? {
                    Some(form) => form,
                    None => continue,
                }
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
                self.open_bracket(Bracket::Angle, start);
                continue;
            } else if !self.cursor.eat(&["("]) {
                return Err(self.unexpected("a value"));
            } else if self.cursor.eat(&[")"]) {
                Form::One
            } else {
                self.open_bracket(Bracket::Round, start);
                continue;
            };
            return Ok(self.push(form, start, self.cursor.previous_end() as u32));
        }
    }

    /// What starts with a quote, `[` or `{`. `None` if a bracket is now open.
    fn plain_operand(&mut self) -> Result<Option<Form>> {
        let rest = self.cursor.rest();
        let start = self.cursor.position() as u32;
        if rest.starts_with(['"', '\'']) {
            let unclosed = Diagnostic::error(DiagnosticKind::Argument, "unclosed quote");
            let quoted = self.take(atom::quoted_length(rest));
            return quoted
                .map(|_| Some(Form::Quoted))
                .ok_or_else(|| unclosed.at(self.cursor.here()));
        }
        let (bracket, closing, empty) = match rest.starts_with('[') {
            true => (Bracket::Square, "]", Form::List(None)),
            false => (Bracket::Curly, "}", Form::Braces(None)),
        };
        let mut inside = self.cursor.clone();
        inside.take(1);
        if inside.eat(&[closing]) {
            self.cursor = inside;
            return Ok(Some(empty));
        }
        let mut after_colon = inside.clone();
        if bracket == Bracket::Square && after_colon.eat(&[":"]) && after_colon.eat(&["]"]) {
            self.cursor = after_colon;
            return Ok(Some(Form::EmptyMap));
        }
        let stop = rest[1..].find(['[', ']', ',', ':', '"', '\'', '{']).map(|at| at + 1);
        let is_scalar = |end: &usize| rest[*end..].starts_with(']') && bracket == Bracket::Square;
        if let Some(end) = stop.filter(is_scalar) {
            self.cursor.take(end + 1);
            return Ok(Some(Form::Bracketed));
        }
        self.cursor = inside;
        self.open_bracket(bracket, start);
        Ok(None)
    }

    fn open_bracket(&mut self, bracket: Bracket, start: u32) {
        self.open.push(Open::Bracket { start });
        self.brackets.push(bracket);
    }

    fn is_at_operand(&self) -> bool {
        let rest = self.cursor.rest();
        rest.starts_with(['(', '[', '⋆'])
            || self.dialect == Dialect::Plain && rest.starts_with(['"', '\'', '{'])
            || rest.starts_with(OPENING_ANGLE)
            || rest.starts_with(syntax::starts_name)
            || syntax::numeral_length(rest) > 0
    }

    fn operator(&mut self) -> Option<Operator> {
        if self.cursor.eat(&["||"]) {
            return Some(Operator::Parallel);
        }
        if let Some(&bracket @ (Bracket::Square | Bracket::Curly)) = self.brackets.last() {
            if self.cursor.eat(&[","]) {
                return (!self.cursor.rest().starts_with([']', '}'])).then_some(Operator::Item);
            } else if self.cursor.eat(&[":"]) {
                return Some(Operator::Colon);
            } else if bracket == Bracket::Curly && self.cursor.eat(&["="]) {
                return Some(Operator::Equals);
            }
        }
        let spellings: [(&[char], _); 4] = [
            (&[','], Operator::Comma),
            (&[';'], Operator::Then),
            (&PARALLEL, Operator::Parallel),
            (&TIMES, Operator::Scale),
        ];
        spellings
            .into_iter()
            .find(|(symbols, _)| self.cursor.eat_any(symbols))
            .map(|(_, operator)| operator)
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
                        Operator::Item => Form::Items,
                        Operator::Colon => Form::Entry,
                        Operator::Equals => Form::Field,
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

    fn close_bracket(&mut self, term: TermId, start: u32) -> Result<TermId> {
        let bracket = self.brackets.pop().unwrap_or(Bracket::Round);
        let closing: &[char] = match bracket {
            Bracket::Round => &[')'],
            Bracket::Angle => &CLOSING_ANGLE,
            Bracket::Square => &[']'],
            Bracket::Curly => &['}'],
        };
        if self.cursor.rest().is_empty() {
            let place = self.cursor.place(start as usize..self.cursor.previous_end());
            return Err(Diagnostic::error(
                DiagnosticKind::Argument,
                format!("unclosed bracket: `{}` is missing", closing[0]),
            )
            .at(place));
        }
        if bracket == Bracket::Angle && !matches!(self.terms[term].form, Form::Pair(..)) {
            return Err(self.unexpected("`,`"));
        }
        if !self.cursor.eat_any(closing) {
            return Err(self.unexpected(&format!("`||`, `,` or `{}`", closing[0])));
        }
        let end = self.cursor.previous_end() as u32;
        Ok(match bracket {
            Bracket::Square => self.push(Form::List(Some(term)), start, end),
            Bracket::Curly => self.push(Form::Braces(Some(term)), start, end),
            Bracket::Round | Bracket::Angle => {
                self.terms[term].span = Span(start, end);
                term
            }
        })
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
            Some('.') if self.cursor.rest().starts_with("..") => {
                "an argument lists each element: `[1, 2, 3]`"
            }
            Some('"' | '\'' | '{' | '[') if self.dialect == Dialect::Plain => {
                "a comma may be missing"
            }
            Some(c) if syntax::starts_name(c) && self.brackets.last() == Some(&Bracket::Square) => {
                "a comma may be missing"
            }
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
