//! The grammar of terms, loosest form first. No rule backtracks, and chains are loops.

use lp_runtime::diagnostic::{Diagnostic, ErrorKind};
use lp_runtime::scalar::Domain;
use lp_runtime::stack::deeper;
use nom::Parser;
use nom::branch::alt;
use nom::combinator::opt;
use nom::multi::{many0, many1};
use nom::sequence::{delimited, preceded, terminated};

use super::input::{Failure, Nesting, Parsed, Tokens, expect, fatal, nested, require, token};
use super::lexer::Kind;
use super::patterns::{angled, parenthesised, pattern};
use super::tree::{Arm, Binding, Expr, ExprId, Operator, Pattern, Primitive};
use super::types::annotation;
use super::wanted::Wanted;
use crate::front::text::Span;

/// `a; b; c`
pub(super) fn term(input: Tokens) -> Parsed<ExprId> {
    chain(input, Operator::Then, then, parallel)
}

/// A `;`, unless it separates the arms of a `case`, as it may in the paper's notation.
fn then(input: Tokens) -> Parsed<Span> {
    let (rest, span) = token(Kind::Semicolon)(input)?;
    if starts_arm(rest) { Err(input.mismatch()) } else { Ok((rest, span)) }
}

/// `a || b || c`
fn parallel(input: Tokens) -> Parsed<ExprId> {
    chain(input, Operator::Par, token(Kind::Par), product)
}

/// `a * b * c`
fn product(input: Tokens) -> Parsed<ExprId> {
    chain(input, Operator::Times, token(Kind::Times), application)
}

fn chain<'a>(
    input: Tokens<'a>,
    operator: Operator,
    symbol: impl Fn(Tokens<'a>) -> Parsed<'a, Span>,
    operand: fn(Tokens) -> Parsed<ExprId>,
) -> Parsed<'a, ExprId> {
    let (rest, first) = operand(input)?;
    if symbol(rest).is_err() {
        return Ok((rest, first));
    }
    let (rest, mut operands) = many0(preceded(symbol, operand)).parse(rest)?;
    operands.insert(0, first);
    input.finish(rest, Expr::Chain(operator, operands))
}

/// `f a b`
fn application(input: Tokens) -> Parsed<ExprId> {
    let (rest, head) = match input.peek(0) {
        Kind::Iter => iteration(input)?,
        _ => expect(Wanted::Term, operand)(input)?,
    };
    let (rest, arguments) = many0(operand).parse(rest)?;
    if arguments.is_empty() {
        return Ok((rest, head));
    }
    let mut tree = input.state.tree.borrow_mut();
    if let Expr::Apply { arguments: earlier, .. } = &mut tree.exprs[head].node {
        earlier.extend(arguments);
        tree.exprs[head].span = input.span_to(rest);
        return Ok((rest, head));
    }
    drop(tree);
    input.finish(rest, Expr::Apply { head, arguments, is_call: false })
}

/// `iter 3 f x`
fn iteration(input: Tokens) -> Parsed<ExprId> {
    let (rest, count) = iteration_count(input.skip(1))?;
    let (rest, function) = expect(Wanted::Other("the function to repeat"), operand)(rest)?;
    let (rest, start) = expect(Wanted::Other("the value that `iter` starts from"), operand)(rest)?;
    input.finish(rest, Expr::Iterate { count, function, start })
}

fn iteration_count(input: Tokens) -> Parsed<u64> {
    let (rest, span) =
        expect(Wanted::Other("a numeral, the count of `iter`"), token(Kind::Scalar))(input)?;
    let text = input.state.text;
    let naturals = Domain::parse("nat").map_err(fatal)?;
    let count = naturals.literal(&text.literal(span)).map_err(|error| match error.kind {
        ErrorKind::Fault => fatal(text.fault(span, "the count of `iter` must be a natural number")),
        _ => fatal(error.at(text.place(span))),
    })?;
    let count = naturals.text(&count).parse().map_err(|_| {
        let message = format!("the count of `iter` passes the limit of {}", u64::MAX);
        fatal(Diagnostic::limit(message).at(text.place(span)))
    })?;
    Ok((rest, count))
}

/// An atom; or a `\` or `let`, which takes all that follows.
fn operand(input: Tokens) -> Parsed<ExprId> {
    match input.peek(0) {
        Kind::Name => name_or_call(input, Expr::Name),
        Kind::Primitive(primitive) => name_or_call(input, Expr::Primitive(primitive)),
        Kind::Star => input.finish(input.skip(1), Expr::Unit),
        Kind::Scalar => input.finish(input.skip(1), Expr::Scalar),
        Kind::OpenParenthesis => parenthesised(input),
        Kind::OpenAngle => angled(input),
        Kind::Lambda => nested(Nesting::Lambda, lambda)(input),
        Kind::Let => deeper(|| let_in(input)),
        Kind::Case => nested(Nesting::Case, case)(input),
        Kind::TopElim => nested(Nesting::Parentheses, top_elimination)(input),
        Kind::OrElim => nested(Nesting::Case, or_elimination)(input),
        _ => Err(input.mismatch()),
    }
}

/// `x`, or `C(a, b)` with no space before the parenthesis.
fn name_or_call(input: Tokens, head: Expr) -> Parsed<ExprId> {
    let (span, next, state) = (input.first().span, input.skip(1).first(), input.state);
    let is_call = next.kind == Kind::OpenParenthesis
        && next.span.start == span.end
        && (matches!(head, Expr::Primitive(_)) || (state.is_constructor)(&state.text.name(span)));
    let (rest, head) = input.finish(input.skip(1), head)?;
    if !is_call {
        return Ok((rest, head));
    }
    let (rest, argument) = parenthesised(rest)?;
    input.finish(rest, Expr::Apply { head, arguments: vec![argument], is_call })
}

/// `\p q. t` or `\x : A. t`
fn lambda(input: Tokens) -> Parsed<ExprId> {
    let start = input.skip(1);
    let (rest, mut first) = expect(Wanted::Name("a parameter"), pattern)(start)?;
    let (rest, annotated) = opt(annotation).parse(rest)?;
    let (rest, mut patterns) = match annotated {
        Some(ty) => {
            first = input.add_pattern(Pattern::Annotated(first, ty), start.span_to(rest));
            (rest, Vec::new())
        }
        None => many0(pattern).parse(rest)?,
    };
    patterns.insert(0, first);
    let (rest, body) = preceded(require(Kind::Dot), term).parse(rest)?;
    input.finish(rest, Expr::Lambda(patterns, body))
}

/// `let p = t in let f x = u in v`
fn let_in(input: Tokens) -> Parsed<ExprId> {
    let (rest, (bindings, body)) =
        (many1(preceded(token(Kind::Let), binding)), term).parse(input)?;
    input.finish(rest, Expr::Let(bindings, body))
}

fn binding(start: Tokens) -> Parsed<Binding> {
    let text = start.state.text;
    if text.slice(start.first().span) == "rec" && start.peek(1) == Kind::Name {
        let error = text.fault(start.first().span, "a `let` cannot be recursive");
        return Err(fatal(error.with_hint("make it a definition of its own, with `def rec`")));
    }
    let (rest, pattern) = expect(Wanted::Name("a name or a pattern"), pattern)(start)?;
    let (rest, bound) = match start.peek(0) {
        Kind::Name => nested(Nesting::LetBound, function_body)(rest)?,
        _ => nested(Nesting::LetBound, equals_term)(rest)?,
    };
    let (rest, _) = require(Kind::In)(rest)?;
    Ok((rest, Binding { pattern, bound }))
}

/// What follows the name in `def f x y : A = t`, as the term `\x y. (t : A)`.
pub(super) fn function_body(input: Tokens) -> Parsed<ExprId> {
    let (rest, (parameters, result, mut body)) =
        (many0(pattern), opt(annotation), equals_term).parse(input)?;
    if let Some(ty) = result {
        let span = input.state.tree.borrow().span(body);
        body = input.add_expr(Expr::Annotated(body, ty), span);
    }
    if parameters.is_empty() {
        return Ok((rest, body));
    }
    input.finish(rest, Expr::Lambda(parameters, body))
}

fn equals_term(input: Tokens) -> Parsed<ExprId> {
    preceded(require(Kind::Equals), term).parse(input)
}

/// `case t of { C x -> u | _ -> v }`
fn case(input: Tokens) -> Parsed<ExprId> {
    let (rest, scrutinee) = terminated(term, require(Kind::Of)).parse(input.skip(1))?;
    let open = (require(Kind::OpenBrace), opt(token(Kind::Bar)));
    let separator = alt((token(Kind::Bar), token(Kind::Semicolon)));
    let close = expect(Wanted::NextArm, token(Kind::CloseBrace));
    let (rest, (first, mut arms)) =
        delimited(open, (arm, many0(preceded(separator, arm))), close).parse(rest)?;
    arms.insert(0, first);
    input.finish(rest, Expr::Case(scrutinee, arms))
}

fn arm(input: Tokens) -> Parsed<Arm> {
    let head = match input.peek(0) {
        Kind::Name => Some(Expr::Name),
        Kind::Primitive(side @ (Primitive::Inl | Primitive::Inr)) => Some(Expr::Primitive(side)),
        Kind::Underscore => None,
        _ => return Err(input.expected(Wanted::Other("an arm, as in `C x -> t`"))),
    };
    let (rest, pattern) = match head {
        Some(Expr::Name) => opt(pattern).parse(input.skip(1))?,
        Some(_) => expect(Wanted::Name("a pattern"), pattern).map(Some).parse(input.skip(1))?,
        None => (input.skip(1), None),
    };
    let span = input.span_to(rest);
    let head = head.map(|head| input.add_expr(head, input.first().span));
    let (rest, body) = preceded(require(Kind::Arrow), term).parse(rest)?;
    Ok((rest, Arm { head, pattern, span, body }))
}

/// Whether an arrow comes, outside brackets, before any token that only a term may hold.
/// The search ends at the next `;`, so no token is looked at twice.
fn starts_arm(input: Tokens) -> bool {
    use Kind::*;
    let mut depth = 0_usize;
    for (index, token) in input.rest.iter().enumerate() {
        match token.kind {
            Arrow if depth == 0 => return index > 0,
            Primitive(_) if index == 0 => {}
            Name | Underscore | Star => {}
            OpenParenthesis | OpenAngle => depth += 1,
            CloseParenthesis | CloseAngle if depth > 0 => depth -= 1,
            Comma | Colon | Arrow | Or | And | Not | Top | Bot if depth > 0 => {}
            _ => break,
        }
    }
    false
}

/// `δ⊤(t, u)`
fn top_elimination(input: Tokens) -> Parsed<ExprId> {
    let (rest, (weight, body)) = operands(input, preceded(comma, term))?;
    input.finish(rest, Expr::Chain(Operator::Then, vec![weight, body]))
}

/// `δ∨(t, x.u, y.v)`
fn or_elimination(input: Tokens) -> Parsed<ExprId> {
    let left = preceded(comma, |input| abstraction(input, Primitive::Inl));
    let right = preceded(comma, |input| abstraction(input, Primitive::Inr));
    let (rest, (scrutinee, arms)) = operands(input, (left, right))?;
    input.finish(rest, Expr::Case(scrutinee, Vec::from(<[Arm; 2]>::from(arms))))
}

/// The parentheses after a `δ`: a term, then the other operands.
fn operands<'a, T>(
    input: Tokens<'a>,
    others: impl Parser<Tokens<'a>, Output = T, Error = Failure>,
) -> Parsed<'a, (ExprId, T)> {
    let open = require(Kind::OpenParenthesis);
    let close = require(Kind::CloseParenthesis);
    delimited(open, (term, others), close).parse(input.skip(1))
}

fn comma(input: Tokens) -> Parsed<()> {
    require(Kind::Comma).map(drop).parse(input)
}

/// `x.u`, as the arm for one side.
fn abstraction(input: Tokens, side: Primitive) -> Parsed<Arm> {
    let (rest, pattern) = expect(Wanted::Name("a variable, as in `x.u`"), pattern)(input)?;
    let span = input.span_to(rest);
    let head = input.add_expr(Expr::Primitive(side), span);
    let (rest, body) = preceded(require(Kind::Dot), term).parse(rest)?;
    Ok((rest, Arm { head: Some(head), pattern: Some(pattern), span, body }))
}
