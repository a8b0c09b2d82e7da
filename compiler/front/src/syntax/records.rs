//! The grammar of records: their declarations, values, patterns and fields.

use nom::Parser;
use nom::sequence::preceded;

use super::brackets::items;
use super::fields::RecordPattern;
use super::input::{Nesting, Parsed, Tokens, expect, nested, node, require, token};
use super::kinds::SyntaxKind;
use super::lexer::Kind;
use super::tree::{Expr, ExprId, Pattern, PatternId, TypeExpr, TypeExprId};
use super::wanted::{FIELD, Wanted};
use crate::text::{Dialect, Span};

/// Whether a name comes, and then a brace.
pub(super) fn starts_record(input: Tokens) -> bool {
    input.state.dialect == Dialect::Std
        && [input.peek(0), input.peek(1)] == [Kind::Name, Kind::OpenBrace]
}

/// As [`starts_record`], and the braces hold no `Dist`.
pub(super) fn starts_value(input: Tokens) -> bool {
    starts_record(input)
        && matches!([input.peek(2), input.peek(3)], [Kind::Range, _] | [Kind::Name, Kind::Equals])
}

fn field_name(input: Tokens) -> Parsed<Span> {
    expect(Wanted::Name(FIELD), token(Kind::Name))(input)
}

/// `{ a : A, b : B }`, as the names and the tuple of the types.
pub(super) fn declaration<'a>(
    input: Tokens<'a>,
    ty: fn(Tokens) -> Parsed<TypeExprId>,
) -> Parsed<'a, (Vec<Span>, TypeExprId)> {
    let colon =
        |input| expect(Wanted::Other("`:` and the field's type"), token(Kind::Colon))(input);
    let field = |input| node(SyntaxKind::Field, (field_name, preceded(colon, ty)))(input);
    field_name(input.skip(1))?;
    let (rest, fields) = items(input.skip(1), Kind::CloseBrace, field)?;
    let (names, types): (Vec<_>, Vec<_>) = fields.into_iter().unzip();
    let span = input.span_to(rest);
    let tuple = types
        .into_iter()
        .rev()
        .reduce(|later, first| input.add_type(TypeExpr::Pair(first, later), span));
    Ok((rest, (names, tuple.expect("there is a field"))))
}

/// `C { a = t, b = u }` or `C { ..r, b = u }`
pub(super) fn value<'a>(
    input: Tokens<'a>,
    element: fn(Tokens) -> Parsed<ExprId>,
) -> Parsed<'a, ExprId> {
    let contents = |mut inside: Tokens<'a>| {
        let mut base = None;
        if inside.peek(0) == Kind::Range {
            let (rest, copied) =
                node(SyntaxKind::Field, preceded(token(Kind::Range), element))(inside)?;
            base = Some(copied);
            inside = match rest.peek(0) {
                Kind::Comma => rest.skip(1),
                Kind::CloseBrace => rest,
                _ => return Err(rest.expected(Wanted::CommaOr(Kind::CloseBrace))),
            };
        }
        let field = |input| {
            node(SyntaxKind::Field, (field_name, preceded(require(Kind::Equals), element)))(input)
        };
        items(inside, Kind::CloseBrace, field).map(|(rest, fields)| (rest, (base, fields)))
    };
    let head = input.add_expr(Expr::Name, input.first().span);
    let (rest, (base, fields)) = nested(Nesting::Collection, contents).parse(input.skip(2))?;
    input.record(SyntaxKind::Record, rest);
    input.finish(rest, Expr::Record { head, base, fields })
}

/// Any number of `.field` after a term that starts at `start`, each with no space around its dot.
pub(super) fn selections<'a>(
    start: Tokens<'a>,
    mut rest: Tokens<'a>,
    mut record: ExprId,
) -> Parsed<'a, ExprId> {
    while start.state.dialect == Dialect::Std
        && [rest.peek(0), rest.peek(1)] == [Kind::Dot, Kind::Name]
    {
        let (dot, name) = (rest.first().span, rest.skip(1).first().span);
        if start.span_to(rest).end != dot.start || dot.end != name.start {
            break;
        }
        start.record(SyntaxKind::Selection, rest.skip(2));
        (rest, record) = start.finish(rest.skip(2), Expr::Field(record, name))?;
    }
    Ok((rest, record))
}

/// `C { a, b = p }`
pub(super) fn pattern<'a>(
    input: Tokens<'a>,
    inner: fn(Tokens) -> Parsed<PatternId>,
) -> Parsed<'a, PatternId> {
    let field = |input: Tokens<'a>| {
        let (rest, name) = field_name(input)?;
        let (rest, pattern) = match rest.peek(0) {
            Kind::Equals => inner(rest.skip(1))?,
            _ => (rest, input.add_pattern(Pattern::Name, name)),
        };
        input.record(SyntaxKind::Field, rest);
        Ok((rest, (name, pattern)))
    };
    let (rest, fields) =
        nested(Nesting::Collection, |inside| items(inside, Kind::CloseBrace, field))(
            input.skip(2),
        )?;
    input.record(SyntaxKind::Record, rest);
    let head = input.add_expr(Expr::Name, input.first().span);
    let whole = input.add_pattern(Pattern::Wildcard, input.span_to(rest));
    input.state.parsed.borrow_mut().record_patterns.push(RecordPattern { whole, head, fields });
    Ok((rest, whole))
}
