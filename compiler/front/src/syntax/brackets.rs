//! The brackets that terms and patterns share.

use nom::Parser;
use nom::combinator::opt;
use nom::multi::many0;
use nom::sequence::preceded;

use super::input::{Nesting, Parsed, Tokens, nested, require, token};
use super::kinds::SyntaxKind;
use super::lexer::Kind;
use super::tree::TypeExprId;
use super::types::annotation;
use super::wanted::Wanted;
use crate::text::Span;

/// `()`, `(a)`, `(a : A)` or `(a, b, c)`
pub(super) fn parenthesised<T: Bracketed>(input: Tokens) -> Parsed<T> {
    if input.peek(1) == Kind::CloseParenthesis {
        let rest = input.skip(2);
        input.record(SyntaxKind::Parenthesised, rest);
        return Ok((rest, T::add(input, Form::Unit, input.span_to(rest))));
    }
    let (rest, parts) = nested(Nesting::Parentheses, components)(input)?;
    let (rest, annotated) =
        if parts.len() == 1 { opt(annotation).parse(rest)? } else { (rest, None) };
    let (rest, _) = require(Kind::CloseParenthesis)(rest)?;
    input.record(SyntaxKind::Parenthesised, rest);
    let span = input.span_to(rest);
    let inner = tuple(input, &parts, span);
    Ok((rest, annotated.map_or(inner, |ty| T::add(input, Form::Annotated(inner, ty), span))))
}

/// `<a, b, c>`
pub(super) fn angled<T: Bracketed>(input: Tokens) -> Parsed<T> {
    let (rest, parts) = nested(Nesting::Angles, components)(input)?;
    if parts.len() == 1 {
        return Err(rest.expected(Wanted::Token(Kind::Comma)));
    }
    let (rest, _) = require(Kind::CloseAngle)(rest)?;
    input.record(SyntaxKind::Tuple, rest);
    Ok((rest, tuple(input, &parts, input.span_to(rest))))
}

/// Any number of items with commas between, perhaps one after the last, and the closing bracket.
pub(super) fn items<'a, T>(
    mut input: Tokens<'a>,
    close: Kind,
    item: impl Fn(Tokens<'a>) -> Parsed<'a, T>,
) -> Parsed<'a, Vec<T>> {
    let mut items = Vec::new();
    while input.peek(0) != close {
        let (rest, next) = item(input)?;
        items.push(next);
        input = match rest.peek(0) {
            Kind::Comma => rest.skip(1),
            kind if kind == close => rest,
            _ => return Err(rest.expected(Wanted::CommaOr(close))),
        };
    }
    Ok((input.skip(1), items))
}

/// Whether `(` follows the first token with no space.
pub(super) fn touches_parenthesis(input: Tokens) -> bool {
    let next = input.skip(1).first();
    next.kind == Kind::OpenParenthesis && next.span.start == input.first().span.end
}

/// An opening bracket and the parts after it, each with its span.
fn components<T: Bracketed>(input: Tokens) -> Parsed<Vec<(T, Span)>> {
    fn component<T: Bracketed>(input: Tokens) -> Parsed<(T, Span)> {
        let (rest, part) = T::parse(input)?;
        Ok((rest, (part, input.span_to(rest))))
    }
    let (rest, first) = component(input.skip(1))?;
    let (rest, mut parts) = many0(preceded(token(Kind::Comma), component)).parse(rest)?;
    parts.insert(0, first);
    Ok((rest, parts))
}

/// Nests the parts to the right.
fn tuple<T: Bracketed>(input: Tokens, parts: &[(T, Span)], whole: Span) -> T {
    let (mut tuple, last) = parts[parts.len() - 1];
    for (index, &(part, span)) in parts.iter().enumerate().rev().skip(1) {
        let span = if index == 0 { whole } else { span.to(last) };
        tuple = T::add(input, Form::Pair(part, tuple), span);
    }
    tuple
}

/// What brackets can hold: a term or a pattern.
pub(super) trait Bracketed: Copy {
    fn parse(input: Tokens) -> Parsed<Self>;
    fn add(input: Tokens, form: Form<Self>, span: Span) -> Self;
}

pub(super) enum Form<T> {
    Unit,
    Pair(T, T),
    Annotated(T, TypeExprId),
}
