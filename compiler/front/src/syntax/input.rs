//! Tokens as an input for `nom`, and the combinators that the grammar is written with.

use std::cell::{Cell, RefCell};
use std::iter::{Copied, Enumerate};
use std::slice::Iter;

use lp_base::budget::{Budget, StackRoom};
use lp_base::diagnostic::{Diagnostic, Limit};
use lp_base::limits;
use nom::error::{ErrorKind, ParseError};
use nom::{Err, IResult, Needed, Parser};

use super::calls::Ungrouped;
use super::kinds::SyntaxKind;
use super::lexer::{Kind, Token};
use super::long_arrows;
use super::tree::{Expr, ExprId, Pattern, PatternId, Spanned, TypeExpr, TypeExprId};
use super::wanted::Wanted;
use crate::text::{Dialect, Span, Text};

/// What is left of a declaration. The last token is [`Kind::End`], which nothing consumes.
#[derive(Clone, Copy)]
pub(super) struct Tokens<'a> {
    pub rest: &'a [Token],
    pub state: &'a State<'a>,
}

pub(super) struct State<'a> {
    pub text: &'a Text,
    pub dialect: Dialect,
    pub parsed: RefCell<Ungrouped>,
    /// What each rule has read, if a lossless tree is wanted.
    pub spans: Option<&'a RefCell<Vec<(SyntaxKind, Span)>>>,
    /// Each `-->` that starts a comment straight after a type.
    pub long_arrows: &'a RefCell<Vec<Span>>,
    pub budget: &'a Budget,
    pub depths: [Cell<usize>; 7],
}

/// The forms whose depth is limited. Each has its own count, so that `(\x. (\y. …))` is two levels deep and not four.
#[derive(Clone, Copy)]
pub(super) enum Nesting {
    Parentheses,
    Angles,
    Case,
    Lambda,
    LetBound,
    /// `[ ]`, `{ }` and `do`.
    Collection,
    /// The condition of an `if`, and its first branch.
    Condition,
}

pub(super) type Parsed<'a, T> = IResult<Tokens<'a>, T, Failure>;

/// A rule fails with `Err::Error` only at its first token; after that it is committed.
pub(super) enum Failure {
    Expected { what: Wanted, tokens_left: usize },
    Other(Diagnostic),
}

pub(super) fn token<'a>(kind: Kind) -> impl Fn(Tokens<'a>) -> Parsed<'a, Span> {
    move |input| match input.first() {
        first if first.kind == kind => Ok((input.skip(1), first.span)),
        _ => Err(input.mismatch()),
    }
}

/// A token that has to come.
pub(super) fn require<'a>(kind: Kind) -> impl FnMut(Tokens<'a>) -> Parsed<'a, Span> {
    expect(Wanted::Token(kind), token(kind))
}

/// Turns a rule's refusal to start into a syntax error that says what had to come.
pub(super) fn expect<'a, T>(
    what: Wanted,
    mut rule: impl Parser<Tokens<'a>, Output = T, Error = Failure>,
) -> impl FnMut(Tokens<'a>) -> Parsed<'a, T> {
    move |input| match rule.parse(input) {
        Err(Err::Error(_)) => Err(input.expected(what)),
        outcome => outcome,
    }
}

/// Runs a rule one level deeper, within [`limits::NESTING`].
pub(super) fn nested<'a, T>(
    nesting: Nesting,
    mut rule: impl Parser<Tokens<'a>, Output = T, Error = Failure>,
) -> impl FnMut(Tokens<'a>) -> Parsed<'a, T> {
    move |input| {
        let depth = &input.state.depths[nesting as usize];
        if depth.get() == limits::NESTING {
            let message = format!("the nesting passes the limit of {} levels", limits::NESTING);
            let error = Diagnostic::limit(Limit::Fixed, message)
                .with_hint("move inner parts into definitions");
            return Err(fatal(error.at(input.state.text.place(input.first().span))));
        }
        depth.set(depth.get() + 1);
        let outcome = input.deeper()?.run(|| rule.parse(input));
        depth.set(depth.get() - 1);
        outcome
    }
}

/// Makes what a rule reads a node of the lossless tree.
pub(super) fn node<'a, T>(
    kind: SyntaxKind,
    mut rule: impl Parser<Tokens<'a>, Output = T, Error = Failure>,
) -> impl FnMut(Tokens<'a>) -> Parsed<'a, T> {
    move |input| rule.parse(input).inspect(|&(rest, _)| input.record(kind, rest))
}

pub(super) fn fatal(error: Diagnostic) -> Err<Failure> {
    Err::Failure(Failure::Other(error))
}

impl<'a> Tokens<'a> {
    pub(super) fn first(self) -> Token {
        self.rest[0]
    }

    /// The kind of the token that comes after `count` others.
    pub(super) fn peek(self, count: usize) -> Kind {
        self.rest.get(count).map_or(Kind::End, |token| token.kind)
    }

    pub(super) fn skip(self, count: usize) -> Self {
        Self { rest: &self.rest[count..], ..self }
    }

    /// Whether a pattern comes, and then this token. The search ends at the first token that no
    /// pattern holds, so no token is looked at twice.
    pub(super) fn starts_pattern_before(self, end: Kind) -> bool {
        use Kind::*;
        let mut depth = 0;
        for (index, token) in self.rest.iter().enumerate() {
            // Only the braces of a record may be in a pattern, and they follow its name.
            let opens_record =
                token.kind == OpenBrace && index > 0 && self.rest[index - 1].kind == Name;
            depth += token.kind.nesting() + isize::from(opens_record)
                - isize::from(token.kind == CloseBrace);
            match token.kind {
                OpenBrace if opens_record => {}
                CloseBrace if depth >= 0 => {}
                Equals if depth > 0 => {}
                kind if kind == end && depth == 0 => return index > 0,
                kind if depth >= 0 && (kind.is_in_patterns() || kind.nesting() != 0) => {}
                Comma | Colon | Arrow | Equivalence | Or | And | Not | Top | Bot if depth > 0 => {}
                _ => break,
            }
        }
        false
    }

    pub(super) fn mismatch(self) -> Err<Failure> {
        Err::Error(Failure::from_error_kind(self, ErrorKind::Tag))
    }

    pub(super) fn expected(self, what: Wanted) -> Err<Failure> {
        Err::Failure(Failure::Expected { what, tokens_left: self.rest.len() })
    }

    /// The span of the tokens, at least one, that were consumed between here and `rest`.
    pub(super) fn span_to(self, rest: Self) -> Span {
        self.first().span.to(self.rest[self.rest.len() - rest.rest.len() - 1].span)
    }

    /// Makes the tokens between here and `rest` a node of the lossless tree.
    pub(super) fn record(self, kind: SyntaxKind, rest: Self) {
        if let Some(spans) = self.state.spans {
            spans.borrow_mut().push((kind, self.span_to(rest)));
        }
    }

    /// Records a `-->` after a type, if there is one and it starts a comment.
    pub(super) fn record_long_arrow(self, ty: Span) {
        if self.state.dialect != Dialect::Formula {
            self.state.long_arrows.borrow_mut().extend(long_arrows::after(self.state.text, ty));
        }
    }

    pub(super) fn deeper(self) -> Result<StackRoom, Err<Failure>> {
        self.state.budget.deeper().map_err(fatal)
    }

    /// Adds a term that spans from here to `rest`, as the result of a rule.
    pub(super) fn finish(self, rest: Self, expr: Expr) -> Parsed<'a, ExprId> {
        self.state.budget.tick().map_err(fatal)?;
        Ok((rest, self.add_expr(expr, self.span_to(rest))))
    }

    pub(super) fn add_expr(self, node: Expr, span: Span) -> ExprId {
        self.state.parsed.borrow_mut().tree.exprs.push(Spanned { node, span })
    }

    pub(super) fn add_pattern(self, node: Pattern, span: Span) -> PatternId {
        self.state.parsed.borrow_mut().tree.patterns.push(Spanned { node, span })
    }

    pub(super) fn add_type(self, node: TypeExpr, span: Span) -> TypeExprId {
        self.state.parsed.borrow_mut().tree.types.push(Spanned { node, span })
    }
}

impl<'a> ParseError<Tokens<'a>> for Failure {
    fn from_error_kind(input: Tokens<'a>, _: ErrorKind) -> Self {
        Self::Expected { what: Wanted::Token(Kind::Unknown), tokens_left: input.rest.len() }
    }

    fn append(_: Tokens<'a>, _: ErrorKind, other: Self) -> Self {
        other
    }
}

impl<'a> nom::Input for Tokens<'a> {
    type Item = Token;
    type Iter = Copied<Iter<'a, Token>>;
    type IterIndices = Enumerate<Self::Iter>;

    fn input_len(&self) -> usize {
        self.rest.len()
    }

    fn take(&self, count: usize) -> Self {
        Self { rest: &self.rest[..count], ..*self }
    }

    fn take_from(&self, count: usize) -> Self {
        self.skip(count)
    }

    fn take_split(&self, count: usize) -> (Self, Self) {
        (self.skip(count), self.take(count))
    }

    fn position<P: Fn(Token) -> bool>(&self, predicate: P) -> Option<usize> {
        self.iter_elements().position(predicate)
    }

    fn iter_elements(&self) -> Self::Iter {
        self.rest.iter().copied()
    }

    fn iter_indices(&self) -> Self::IterIndices {
        self.iter_elements().enumerate()
    }

    fn slice_index(&self, count: usize) -> Result<usize, Needed> {
        if count <= self.rest.len() { Ok(count) } else { Err(Needed::Unknown) }
    }
}
