//! The grammar of types, loosest form first.

use lp_base::diagnostic::DiagnosticKind;
use nom::Parser;
use nom::multi::many0;
use nom::sequence::{preceded, terminated};

use super::input::{Nesting, Parsed, Tokens, expect, fatal, nested, node, require, token};
use super::kinds::SyntaxKind;
use super::lexer::Kind;
use super::tree::{TypeExpr, TypeExprId};
use super::wanted::Wanted;
use crate::text::Dialect;

/// `: A`
pub(super) fn annotation(input: Tokens) -> Parsed<TypeExprId> {
    node(SyntaxKind::Annotation, preceded(token(Kind::Colon), ty))(input)
}

pub(super) fn ty(input: Tokens) -> Parsed<TypeExprId> {
    let (rest, left) = implication(input)?;
    if rest.peek(0) != Kind::Equivalence {
        return Ok((rest, left));
    }
    let (rest, right) = implication(rest.skip(1))?;
    if rest.peek(0) == Kind::Equivalence {
        let error = input.state.text.error(
            DiagnosticKind::Syntax,
            rest.first().span,
            "`<->` does not chain",
        );
        return Err(fatal(
            error.with_hint("write `(A <-> B) <-> C`, or `(A <-> B) /\\ (B <-> C)`"),
        ));
    }
    input.record(SyntaxKind::BinaryType, rest);
    Ok((rest, input.add_type(TypeExpr::Equivalence(left, right), input.span_to(rest))))
}

fn implication(input: Tokens) -> Parsed<TypeExprId> {
    binary(input, disjunction, Kind::Arrow, TypeExpr::Function)
}

fn disjunction(input: Tokens) -> Parsed<TypeExprId> {
    binary(input, conjunction, Kind::Or, TypeExpr::Either)
}

fn conjunction(input: Tokens) -> Parsed<TypeExprId> {
    binary(input, negation, Kind::And, TypeExpr::Pair)
}

/// A right-associative operator.
fn binary(
    input: Tokens,
    operand: fn(Tokens) -> Parsed<TypeExprId>,
    operator: Kind,
    join: fn(TypeExprId, TypeExprId) -> TypeExpr,
) -> Parsed<TypeExprId> {
    let (rest, left) = operand(input)?;
    if rest.peek(0) != operator {
        return Ok((rest, left));
    }
    let (rest, right) = input.deeper()?.run(|| binary(rest.skip(1), operand, operator, join))?;
    input.record(SyntaxKind::BinaryType, rest);
    Ok((rest, input.add_type(join(left, right), input.span_to(rest))))
}

/// `~A`, `List A` or an atom.
fn negation(input: Tokens) -> Parsed<TypeExprId> {
    input.state.budget.tick().map_err(fatal)?;
    let span = input.first().span;
    let (rest, ty) = match input.peek(0) {
        Kind::Not => {
            let (rest, negated) = input.deeper()?.run(|| negation(input.skip(1)))?;
            input.record(SyntaxKind::Negation, rest);
            (rest, TypeExpr::Function(negated, input.add_type(TypeExpr::Bot, span)))
        }
        Kind::Name => {
            input.record_long_arrow(span);
            let (rest, arguments) = many0(atom).parse(input.skip(1))?;
            if !arguments.is_empty() {
                input.record(SyntaxKind::AppliedType, rest);
            }
            (rest, TypeExpr::Named(span, arguments))
        }
        _ => return expect(Wanted::Type, atom)(input),
    };
    Ok((rest, input.add_type(ty, input.span_to(rest))))
}

fn atom(input: Tokens) -> Parsed<TypeExprId> {
    let span = input.first().span;
    let is_formula = input.state.dialect == Dialect::Formula;
    let atom = match input.peek(0) {
        Kind::Top => TypeExpr::Top,
        Kind::Bot => TypeExpr::Bot,
        Kind::Name => TypeExpr::Named(span, Vec::new()),
        Kind::OpenParenthesis => return bracketed(input, Kind::CloseParenthesis),
        Kind::OpenBracket if is_formula => return bracketed(input, Kind::CloseBracket),
        Kind::OpenBrace if is_formula => return bracketed(input, Kind::CloseBrace),
        _ => return Err(input.mismatch()),
    };
    input.record_long_arrow(span);
    Ok((input.skip(1), input.add_type(atom, span)))
}

/// A type between the opening bracket that comes first and this closing one.
fn bracketed(input: Tokens, closer: Kind) -> Parsed<TypeExprId> {
    let (rest, inner) =
        nested(Nesting::Parentheses, terminated(ty, require(closer)))(input.skip(1))?;
    input.record(SyntaxKind::Parenthesised, rest);
    input.record_long_arrow(input.span_to(rest));
    Ok((rest, inner))
}

pub(super) fn starts_type(kind: Kind) -> bool {
    matches!(kind, Kind::Top | Kind::Bot | Kind::Name | Kind::Not | Kind::OpenParenthesis)
}
