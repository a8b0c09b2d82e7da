//! The grammar of patterns.

use super::brackets::{Bracketed, Form, angled, items, parenthesised, touches_parenthesis};
use super::input::{Nesting, Parsed, Tokens, expect, nested, node};
use super::kinds::SyntaxKind;
use super::lexer::Kind;
use super::records;
use super::tree::{Expr, Pattern, PatternId, Primitive};
use super::wanted::Wanted;
use crate::text::{Dialect, Span};

/// A pattern that needs no parentheses as a parameter.
pub(super) fn pattern(input: Tokens) -> Parsed<PatternId> {
    node(SyntaxKind::Pattern, simple)(input)
}

/// `C p`, `p :: q`, or a simple pattern.
pub(super) fn whole_pattern(input: Tokens) -> Parsed<PatternId> {
    let (rest, head) = applied(input)?;
    if rest.peek(0) != Kind::Cons {
        return Ok((rest, head));
    }
    let (rest, tail) = input.deeper()?.run(|| required(rest.skip(1)))?;
    finish(input, rest, Pattern::Cons(head, tail))
}

fn required(input: Tokens) -> Parsed<PatternId> {
    expect(Wanted::Name("a pattern"), whole_pattern)(input)
}

fn applied(input: Tokens) -> Parsed<PatternId> {
    let head = match input.peek(0) {
        Kind::Primitive(side @ (Primitive::Inl | Primitive::Inr)) => Expr::Primitive(side),
        Kind::Name if starts_pattern(input.peek(1)) => Expr::Name,
        _ => return pattern(input),
    };
    let after = input.skip(1);
    // As in a term, `S S(k)` is `S (S k)`.
    let is_call =
        matches!(after.peek(0), Kind::Name | Kind::Primitive(_)) && touches_parenthesis(after);
    let (rest, payload) =
        expect(Wanted::Name("a pattern"), if is_call { applied } else { pattern })(after)?;
    finish(input, rest, Pattern::Applied(input.add_expr(head, input.first().span), payload))
}

fn starts_pattern(kind: Kind) -> bool {
    kind.is_in_patterns() && kind != Kind::Cons || kind.nesting() > 0
}

fn finish<'a>(input: Tokens<'a>, rest: Tokens<'a>, pattern: Pattern) -> Parsed<'a, PatternId> {
    input.record(SyntaxKind::Pattern, rest);
    Ok((rest, input.add_pattern(pattern, input.span_to(rest))))
}

fn elements(input: Tokens) -> Parsed<Vec<PatternId>> {
    items(input.skip(1), Kind::CloseBracket, required)
}

fn simple(input: Tokens) -> Parsed<PatternId> {
    let literal = |expr| Pattern::Literal(input.add_expr(expr, input.first().span));
    let simple = match input.peek(0) {
        Kind::Name if records::starts_record(input) => return records::pattern(input, required),
        Kind::Name => Pattern::Name,
        Kind::Underscore => Pattern::Wildcard,
        Kind::Star => Pattern::Unit,
        Kind::OpenParenthesis => return parenthesised(input),
        Kind::OpenAngle => return angled(input),
        _ if input.state.dialect == Dialect::Calculus => return Err(input.mismatch()),
        Kind::Scalar => literal(Expr::Scalar),
        Kind::Character => literal(Expr::Character),
        Kind::String => literal(Expr::String),
        Kind::OpenBracket => {
            let (rest, elements) = nested(Nesting::Collection, elements)(input)?;
            return Ok((rest, input.add_pattern(Pattern::List(elements), input.span_to(rest))));
        }
        _ => return Err(input.mismatch()),
    };
    Ok((input.skip(1), input.add_pattern(simple, input.first().span)))
}

impl Bracketed for PatternId {
    fn parse(input: Tokens) -> Parsed<Self> {
        required(input)
    }

    fn add(input: Tokens, form: Form<Self>, span: Span) -> Self {
        let pattern = match form {
            Form::Unit => Pattern::Unit,
            Form::Pair(first, second) => Pattern::Pair(first, second),
            Form::Annotated(inner, ty) => Pattern::Annotated(inner, ty),
        };
        input.add_pattern(pattern, span)
    }
}
