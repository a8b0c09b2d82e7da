//! The grammar of records: their declarations, values, patterns and fields.

use lp_base::diagnostic::{DiagnosticKind, Result, nearest_name};

use nom::Parser;
use nom::sequence::preceded;

use super::brackets::items;
use super::input::{Nesting, Parsed, Tokens, expect, nested, node, require, token};
use super::kinds::SyntaxKind;
use super::lexer::Kind;
use super::tree::{Expr, ExprId, Pattern, PatternId, Spanned, Tree, TypeExpr, TypeExprId};
use super::wanted::Wanted;
use crate::text::{Dialect, Span, Text};

/// `C { a, b = p }`. It becomes `C (a, p, _)` once the fields of `C` are known.
pub(super) struct RecordPattern {
    whole: PatternId,
    pub(super) head: ExprId,
    fields: Vec<(Span, PatternId)>,
}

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
    expect(Wanted::Name("the name of a field"), token(Kind::Name))(input)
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

impl RecordPattern {
    /// `declared` is `None` if the head is no constructor, which the resolver will report.
    pub(super) fn arrange(
        self,
        declared: Option<&[String]>,
        text: &Text,
        tree: &mut Tree,
    ) -> Result<()> {
        let Self { whole, head, fields } = self;
        let names = fields.iter().map(|&(name, _)| name);
        let positions = match declared {
            Some(declared) => positions(tree.span(head), declared, names.clone(), text)?,
            None => Vec::from_iter(0..fields.len()),
        };
        tree.matched_fields.extend(names.map(|name| (whole, name)));
        let mut parts = vec![None; declared.map_or(fields.len().max(1), <[_]>::len)];
        positions
            .into_iter()
            .zip(fields)
            .for_each(|(position, (_, part))| parts[position] = Some(part));
        let span = tree.patterns[whole].span;
        let mut add = |node| tree.patterns.push(Spanned { node, span });
        let tuple = parts.into_iter().rfold(None, |later, part| {
            let part = part.unwrap_or_else(|| add(Pattern::Wildcard));
            Some(later.map_or(part, |later| add(Pattern::Pair(part, later))))
        });
        tree.patterns[whole].node = Pattern::Applied(head, tuple.expect("a record has a field"));
        Ok(())
    }
}

/// The place of each written field among the declared ones of the constructor at `head`.
pub(crate) fn positions(
    head: Span,
    declared: &[String],
    written: impl Iterator<Item = Span>,
    text: &Text,
) -> Result<Vec<usize>> {
    let constructor = text.quote(head);
    if declared.is_empty() {
        let error =
            text.error(DiagnosticKind::Declaration, head, format!("{constructor} has no fields"));
        return Err(
            error.with_hint("a record is declared as in `data Point = Point { x : Int, y : Int }`")
        );
    }
    let places: rustc_hash::FxHashMap<_, _> =
        declared.iter().map(String::as_str).zip(0..).collect();
    let mut is_given = vec![false; declared.len()];
    let position = |span| {
        let name = text.name(span);
        let Some(&position) = places.get(&*name) else {
            let kind = DiagnosticKind::UnknownName { name: name.to_string() };
            let hint = match nearest_name(&name, declared.iter().map(String::as_str)) {
                Some(near) => format!("did you mean `{near}`?"),
                None => format!("its fields are {}", lp_base::syntax::quoted(&declared.join(", "))),
            };
            return Err(text
                .error(kind, span, format!("{constructor} has no field `{name}`"))
                .with_hint(hint));
        };
        match std::mem::replace(&mut is_given[position], true) {
            true => Err(text.error(
                DiagnosticKind::Declaration,
                span,
                format!("the field `{name}` is given twice"),
            )),
            false => Ok(position),
        }
    };
    written.map(position).collect()
}
