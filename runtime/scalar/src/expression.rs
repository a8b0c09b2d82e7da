//! The grammar inside a scalar's brackets. It is parsed with a stack of its own, since a `free`
//! scalar that a program printed can be a million levels deep.

use std::cell::RefCell;

use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Limit, Result};
use lp_base::syntax::{self, MINUS, quoted};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
}

/// What the parts of an expression stand for.
pub(super) trait Meaning {
    type Value;

    /// How many parentheses and operators may be open at once.
    const NESTING: usize;

    /// The numeral that the text starts with, or 0.
    fn numeral_length(text: &str) -> usize;
    fn numeral(&self, text: &str) -> Result<Self::Value>;
    fn name(&self, name: &str) -> Result<Self::Value>;
    fn call(&self, function: &str, argument: Self::Value) -> Result<Self::Value>;
    fn negate(&self, operand: Self::Value) -> Result<Self::Value>;
    fn combine(
        &self,
        operator: Operator,
        left: Self::Value,
        right: Self::Value,
    ) -> Result<Self::Value>;
}

/// What stands between a literal's brackets, or the literal itself if it has none.
pub(super) fn unbracketed(literal: &str) -> &str {
    literal.strip_prefix('[').and_then(|inner| inner.strip_suffix(']')).unwrap_or(literal)
}

pub(super) fn evaluate<M: Meaning>(meaning: &M, literal: &str) -> Result<M::Value> {
    let mut parser = Parser { meaning, rest: unbracketed(literal), open: Vec::new() };
    parser.take(0);
    let mut value = parser.operand()?;
    loop {
        if let Some(operator) = parser.operator() {
            // `^` groups to the right, and the others to the left.
            let binding = operator.binding() + u8::from(operator == Operator::Power);
            let left = parser.close_operators(value, binding)?;
            parser.open.push(Open::Operator(operator, left));
            value = parser.operand()?;
            continue;
        }
        value = parser.close_operators(value, 0)?;
        match parser.open.pop() {
            None if parser.rest.is_empty() => return Ok(value),
            None => return Err(parser.expected("an operator")),
            Some(_) if !parser.eat(&[')']) => return Err(parser.expected("an operator or `)`")),
            Some(Open::Call(function)) => value = meaning.call(function, value)?,
            Some(_) => {}
        }
    }
}

struct Parser<'a, M: Meaning> {
    meaning: &'a M,
    rest: &'a str,
    open: Vec<Open<'a, M::Value>>,
}

/// Something that waits for the operand on its right.
enum Open<'a, V> {
    Parenthesis,
    Call(&'a str),
    Negation,
    Operator(Operator, V),
}

/// Tighter than `*` and looser than `^`, so that `-2^2` is `-4`.
const NEGATION_BINDING: u8 = 3;

impl Operator {
    fn binding(self) -> u8 {
        match self {
            Self::Add | Self::Subtract => 1,
            Self::Multiply | Self::Divide => 2,
            Self::Power => 4,
        }
    }
}

impl<'a, M: Meaning> Parser<'a, M> {
    /// Opens whatever stands before the next numeral or name, and reads that.
    fn operand(&mut self) -> Result<M::Value> {
        while self.open.len() <= M::NESTING {
            let numeral = M::numeral_length(self.rest);
            let name = syntax::name_length(self.rest);
            if numeral > 0 {
                return self.meaning.numeral(self.take(numeral));
            } else if name > 0 {
                let name = self.take(name);
                if !self.eat(&['(']) {
                    return self.meaning.name(name);
                }
                self.open.push(Open::Call(name));
            } else if self.eat(&['(']) {
                self.open.push(Open::Parenthesis);
            } else if self.eat(&MINUS) {
                self.open.push(Open::Negation);
            } else if !self.eat(&['+']) {
                return Err(self.expected("a number or a name"));
            }
        }
        Err(Diagnostic::limit(
            Limit::Fixed,
            format!("this scalar passes the limit of {} levels of nesting", M::NESTING),
        ))
    }

    fn operator(&mut self) -> Option<Operator> {
        let symbol = self.rest.chars().next()?;
        let operator = match symbol {
            '+' => Operator::Add,
            '-' | '−' => Operator::Subtract,
            '*' | '·' | '×' | '•' => Operator::Multiply,
            '/' => Operator::Divide,
            '^' => Operator::Power,
            _ => return None,
        };
        self.take(symbol.len_utf8());
        Some(operator)
    }

    /// Gives `value` to the open operators that bind at least as tightly as `binding`.
    fn close_operators(&mut self, mut value: M::Value, binding: u8) -> Result<M::Value> {
        let closes = |open: &mut Open<M::Value>| match open {
            Open::Parenthesis | Open::Call(_) => false,
            Open::Negation => NEGATION_BINDING >= binding,
            Open::Operator(operator, _) => operator.binding() >= binding,
        };
        while let Some(open) = self.open.pop_if(closes) {
            value = match open {
                Open::Operator(operator, left) => self.meaning.combine(operator, left, value)?,
                _ => self.meaning.negate(value)?,
            };
        }
        Ok(value)
    }

    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = &rest[syntax::space_length(rest)..];
        taken
    }

    fn eat(&mut self, symbols: &[char]) -> bool {
        let rest = self.rest.strip_prefix(symbols);
        rest.map(|rest| self.take(self.rest.len() - rest.len())).is_some()
    }

    fn expected(&self, wanted: &str) -> Diagnostic {
        let found = quoted(if self.rest.is_empty() { "]" } else { self.rest });
        let error = Diagnostic::error(
            DiagnosticKind::Scalar,
            format!("expected {wanted} in this scalar, but found {found}"),
        );
        match self.rest.chars().next() {
            Some(',') => error.with_hint("decimals are written with a point, as in `0.5`"),
            Some('*') => error.with_hint("a power is written with `^`"),
            Some(c) if c == '(' || c.is_alphanumeric() => {
                error.with_hint("a product needs its `*`, and a function its parentheses")
            }
            _ => error,
        }
    }
}

/// The constants, functions and imaginary numerals in a scalar's brackets, or `None` if they break its grammar.
pub fn names_in(literal: &str) -> Option<Vec<String>> {
    let names = Names::default();
    evaluate(&names, literal).ok().map(|()| names.0.into_inner())
}

#[derive(Default)]
struct Names(RefCell<Vec<String>>);

impl Meaning for Names {
    type Value = ();

    const NESTING: usize = usize::MAX;

    fn numeral_length(text: &str) -> usize {
        imaginary_numeral_length(text)
    }

    fn numeral(&self, text: &str) -> Result<()> {
        if text.ends_with('i') { self.name(text) } else { Ok(()) }
    }

    fn name(&self, name: &str) -> Result<()> {
        self.0.borrow_mut().push(syntax::normal_name(name).into_owned());
        Ok(())
    }

    fn call(&self, function: &str, (): ()) -> Result<()> {
        self.name(function)
    }

    fn negate(&self, (): ()) -> Result<()> {
        Ok(())
    }

    fn combine(&self, _: Operator, (): (), (): ()) -> Result<()> {
        Ok(())
    }
}

/// A decimal, with the `i` that makes it imaginary.
pub(super) fn imaginary_numeral_length(text: &str) -> usize {
    let digits = syntax::decimal_length(text);
    let after = text[digits..].strip_prefix('i').filter(|_| digits > 0);
    digits + usize::from(after.is_some_and(|rest| !rest.starts_with(syntax::continues_name)))
}
