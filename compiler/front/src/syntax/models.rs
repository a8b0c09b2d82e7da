//! The grammar of the operands that `std` adds.

use lp_base::diagnostic::DiagnosticKind;
use nom::Parser;
use nom::sequence::preceded;

use super::brackets::items;
use super::input::{Nesting, Parsed, Tokens, expect, fatal, nested, node, require, token};
use super::kinds::SyntaxKind;
use super::lexer::Kind;
use super::patterns::whole_pattern;
use super::tree::{Binary, Binding, Expr, ExprId, Statement};
use super::wanted::Wanted;

/// The rules for what these forms hold.
#[derive(Clone, Copy)]
pub(super) struct Rules {
    pub(super) term: fn(Tokens) -> Parsed<ExprId>,
    /// A term with no `;`, which would quietly multiply the elements of `[1; 2; 3]`.
    pub(super) element: fn(Tokens) -> Parsed<ExprId>,
    /// What follows `let`.
    pub(super) binding: fn(Tokens) -> Parsed<Binding>,
}

pub(super) fn operand(input: Tokens, rules: Rules) -> Parsed<ExprId> {
    match input.peek(0) {
        Kind::Character => input.finish(input.skip(1), Expr::Character),
        Kind::String => input.finish(input.skip(1), Expr::String),
        Kind::If => input
            .deeper()?
            .run(|| node(SyntaxKind::Conditional, |input| rules.conditional(input))(input)),
        Kind::OpenBracket => {
            node(SyntaxKind::List, nested(Nesting::Collection, |input| rules.list(input)))(input)
        }
        Kind::OpenBrace => {
            node(SyntaxKind::Dist, nested(Nesting::Collection, |input| rules.dist(input)))(input)
        }
        Kind::Do => node(
            SyntaxKind::Do,
            nested(Nesting::Collection, |input| rules.statements(input)),
        )(input),
        _ => Err(input.mismatch()),
    }
}

impl Rules {
    /// `if c then t else u`. A chain of `else if` does not count as nesting.
    fn conditional(self, input: Tokens) -> Parsed<ExprId> {
        let start = (self.term, preceded(require(Kind::Then), self.term));
        let (rest, (condition, yes)) = nested(Nesting::Condition, start)(input.skip(1))?;
        let (rest, no) = preceded(require(Kind::Else), self.term).parse(rest)?;
        input.finish(rest, Expr::If([condition, yes, no]))
    }

    /// `[]`, `[t]`, `[a, b]` or `[a..b]`; or the map `[:]` or `[k: v]`
    fn list(self, input: Tokens) -> Parsed<ExprId> {
        if input.peek(1) == Kind::CloseBracket {
            return input.finish(input.skip(2), Expr::List(Vec::new()));
        } else if [input.peek(1), input.peek(2)] == [Kind::Colon, Kind::CloseBracket] {
            return input.finish(input.skip(3), Expr::Map(Vec::new()));
        }
        let (rest, first) = (self.element)(input.skip(1))?;
        match rest.peek(0) {
            Kind::CloseBracket => input.finish(rest.skip(1), Expr::Bracket(first)),
            Kind::Range => {
                let (rest, (last, _)) =
                    (self.element, require(Kind::CloseBracket)).parse(rest.skip(1))?;
                input.finish(rest, Expr::Binary(Binary::Range, first, last))
            }
            Kind::Colon => {
                let (rest, value) = (self.element)(rest.skip(1))?;
                let colon =
                    |input| expect(Wanted::Other("`:` and a value"), token(Kind::Colon))(input);
                let entry = |input| (self.element, preceded(colon, self.element)).parse(input);
                let (rest, others) = match rest.peek(0) {
                    Kind::Comma => items(rest.skip(1), Kind::CloseBracket, entry)?,
                    Kind::CloseBracket => (rest.skip(1), Vec::new()),
                    _ => return Err(rest.expected(Wanted::CommaOr(Kind::CloseBracket))),
                };
                let entries = [(first, value)].into_iter().chain(others);
                input.finish(rest, Expr::Map(entries.flat_map(<[_; 2]>::from).collect()))
            }
            Kind::Comma => {
                let (rest, others) = items(rest.skip(1), Kind::CloseBracket, self.element)?;
                input.finish(rest, Expr::List([first].into_iter().chain(others).collect()))
            }
            _ => Err(rest.expected(Wanted::CommaOr(Kind::CloseBracket))),
        }
    }

    /// `{a: v, b: w}`
    fn dist(self, input: Tokens) -> Parsed<ExprId> {
        let entry =
            |input| (self.element, preceded(require(Kind::Colon), self.element)).parse(input);
        let (rest, entries) = items(input.skip(1), Kind::CloseBrace, entry)?;
        input.finish(rest, Expr::Dist(entries.into_iter().flat_map(<[_; 2]>::from).collect()))
    }

    /// `do { p <- d; let q = t; d'; last }`
    fn statements(self, input: Tokens) -> Parsed<ExprId> {
        let (mut rest, _) = require(Kind::OpenBrace)(input.skip(1))?;
        let mut statements = Vec::new();
        loop {
            let (after, statement) =
                node(SyntaxKind::Statement, |input| self.statement(input))(rest)?;
            let span = rest.span_to(after);
            rest = match after.peek(0) {
                Kind::EndOfStatement => after.skip(1),
                Kind::CloseBrace => after,
                _ => return Err(after.expected(Wanted::NextStatement)),
            };
            match statement {
                _ if rest.peek(0) != Kind::CloseBrace => statements.push(statement),
                Statement::Bare(last) => {
                    return input.finish(rest.skip(1), Expr::Do(statements, last));
                }
                Statement::Draw(_) | Statement::Let(_) => {
                    let error = input.state.text.error(
                        DiagnosticKind::Syntax,
                        span,
                        "a `do` cannot end by naming something",
                    );
                    return Err(fatal(
                        error.with_hint("end it with its result, as in `return x`, after a `;`"),
                    ));
                }
            }
        }
    }

    fn statement(self, input: Tokens) -> Parsed<Statement> {
        if input.starts_pattern_before(Kind::Draw) {
            let (rest, (pattern, _, bound)) =
                (whole_pattern, require(Kind::Draw), self.term).parse(input)?;
            return Ok((rest, Statement::Draw(Binding { pattern, bound })));
        } else if input.peek(0) != Kind::Let {
            return self.term.map(Statement::Bare).parse(input);
        }
        let (rest, binding) = (self.binding)(input.skip(1))?;
        if rest.peek(0) != Kind::In {
            return Ok((rest, Statement::Let(binding)));
        }
        input.skip(1).record(SyntaxKind::Binding, rest.skip(1));
        let (rest, body) = (self.term)(rest.skip(1))?;
        input.record(SyntaxKind::Let, rest);
        input
            .finish(rest, Expr::Let(vec![binding], body))
            .map(|(rest, term)| (rest, Statement::Bare(term)))
    }
}
