//! The grammar of patterns.

use super::brackets::{Bracketed, Form, angled, parenthesised};
use super::input::{Parsed, Tokens, expect, node};
use super::kinds::SyntaxKind;
use super::lexer::Kind;
use super::tree::{Pattern, PatternId};
use super::wanted::Wanted;
use crate::front::text::Span;

pub(super) fn pattern(input: Tokens) -> Parsed<PatternId> {
    node(SyntaxKind::Pattern, any_pattern)(input)
}

fn any_pattern(input: Tokens) -> Parsed<PatternId> {
    let simple = match input.peek(0) {
        Kind::Name => Pattern::Name,
        Kind::Underscore => Pattern::Wildcard,
        Kind::Star => Pattern::Unit,
        Kind::OpenParenthesis => return parenthesised(input),
        Kind::OpenAngle => return angled(input),
        _ => return Err(input.mismatch()),
    };
    Ok((input.skip(1), input.add_pattern(simple, input.first().span)))
}

impl Bracketed for PatternId {
    fn parse(input: Tokens) -> Parsed<Self> {
        expect(Wanted::Name("a pattern"), pattern)(input)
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
