//! The grammar of terms, loosest form first. No rule backtracks, and chains are loops.

use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Limit};
use lp_scalar::Domain;
use nom::Parser;
use nom::branch::alt;
use nom::combinator::opt;
use nom::multi::{many0, many1};
use nom::sequence::{delimited, preceded, terminated};

use super::brackets::{Bracketed, Form, angled, parenthesised, touches_parenthesis};
use super::calls::{Count, Juxtaposition, Operand};
use super::input::{Failure, Nesting, Parsed, Tokens, expect, fatal, nested, node, require, token};
use super::kinds::SyntaxKind;
use super::lexer::Kind;
use super::models::{self, Rules};
use super::operators::operation;
use super::patterns::{pattern, whole_pattern};
use super::records;
use super::tree::{Arm, Binding, Expr, ExprId, Operator, Pattern, Primitive};
use super::types::annotation;
use super::wanted::Wanted;
use crate::text::{Dialect, Span};

/// `a; b; c`
pub(super) fn term(input: Tokens) -> Parsed<ExprId> {
    chain(input, Operator::Then, then, parallel)
}

/// A `;`, unless it separates the arms of a `case`, as it may in the paper's notation.
fn then(input: Tokens) -> Parsed<Span> {
    let (rest, span) = token(Kind::Semicolon)(input)?;
    if rest.starts_pattern_before(Kind::Arrow) { Err(input.mismatch()) } else { Ok((rest, span)) }
}

/// `a || b || c`
fn parallel(input: Tokens) -> Parsed<ExprId> {
    chain(input, Operator::Par, token(Kind::Par), |input| operation(input, application))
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
    let kind = if operator == Operator::Then { SyntaxKind::Sequence } else { SyntaxKind::Parallel };
    input.record(kind, rest);
    input.finish(rest, Expr::Chain(operator, operands))
}

/// `f a b` or `iter 3 f x`
fn application(input: Tokens) -> Parsed<ExprId> {
    let (rest, iterations) = opt(preceded(token(Kind::Iter), iteration_count)).parse(input)?;
    let wanted =
        if iterations.is_some() { Wanted::Other("the function to repeat") } else { Wanted::Term };
    let (rest, first) = expect(wanted, operand)(rest)?;
    let (rest, mut operands) = many0(operand).parse(rest)?;
    if operands.is_empty() && first.touching.is_none() {
        return match iterations {
            None => Ok((rest, first.term)),
            Some(_) => Err(rest.expected(Wanted::Other("the value that `iter` starts from"))),
        };
    }
    operands.insert(0, first);
    input.record(
        if iterations.is_some() { SyntaxKind::Iteration } else { SyntaxKind::Application },
        rest,
    );
    let (rest, whole) = input.finish(rest, Expr::Unit)?;
    input.state.parsed.borrow_mut().juxtapositions.push(Juxtaposition {
        whole,
        iterations,
        operands,
    });
    Ok((rest, whole))
}

fn iteration_count(input: Tokens) -> Parsed<Count> {
    let is_natural =
        input.state.text.slice(input.first().span).bytes().all(|byte| byte.is_ascii_digit());
    if input.state.dialect == Dialect::Std && !is_natural {
        return Ok((input, Count::Operand));
    }
    let (rest, span) =
        expect(Wanted::Other("a numeral, the count of `iter`"), token(Kind::Scalar))(input)?;
    let text = input.state.text;
    let naturals = "nat".parse::<Domain>().map_err(fatal)?;
    let count = naturals.literal(&text.literal(span)).map_err(|error| match error.is_fault() {
        true => fatal(text.error(
            DiagnosticKind::Syntax,
            span,
            "the count of `iter` must be a natural number",
        )),
        false => fatal(error.at(text.place(span))),
    })?;
    let count = naturals.text(&count).parse().map_err(|_| {
        let message = format!("the count of `iter` passes the limit of {}", u64::MAX);
        fatal(Diagnostic::limit(Limit::Fixed, message).at(text.place(span)))
    })?;
    Ok((rest, Count::Numeral(count)))
}

/// An atom, with the parentheses that touch it if it is a name; or a `\` or `let`, which takes
/// all that follows.
fn operand(input: Tokens) -> Parsed<Operand> {
    let (rest, term) = match input.peek(0) {
        Kind::Name if records::starts_value(input) => records::value(input, parallel),
        Kind::Name => input.finish(input.skip(1), Expr::Name),
        Kind::Primitive(primitive) => primitive_call(input, primitive),
        Kind::Hole => input.finish(input.skip(1), Expr::Hole),
        Kind::Star => input.finish(input.skip(1), Expr::Unit),
        Kind::Scalar => input.finish(input.skip(1), Expr::Scalar),
        Kind::OpenParenthesis => parenthesised(input),
        Kind::OpenAngle => angled(input),
        Kind::Lambda => node(SyntaxKind::Lambda, nested(Nesting::Lambda, lambda))(input),
        Kind::Let => input.deeper()?.run(|| node(SyntaxKind::Let, let_in)(input)),
        Kind::Case => node(SyntaxKind::Case, nested(Nesting::Case, case))(input),
        Kind::TopElim => {
            node(SyntaxKind::Elimination, nested(Nesting::Parentheses, top_elimination))(input)
        }
        Kind::OrElim => node(SyntaxKind::Elimination, nested(Nesting::Case, or_elimination))(input),
        _ if input.state.dialect == Dialect::Std => {
            models::operand(input, Rules { term, element: parallel, binding: definition })
        }
        _ => Err(input.mismatch()),
    }?;
    if input.peek(0) != Kind::Name || !touches_parenthesis(input) {
        let (rest, term) = records::selections(input, rest, term)?;
        return Ok((rest, Operand { term, touching: None, span: input.span_to(rest) }));
    }
    let (after, inside) = parenthesised(rest)?;
    let (rest, touching) = records::selections(rest, after, inside)?;
    Ok((rest, Operand { term, touching: Some(touching), span: input.span_to(rest) }))
}

/// `inl`, or `inl(a)` with no space before the parenthesis.
fn primitive_call(input: Tokens, primitive: Primitive) -> Parsed<ExprId> {
    let (rest, head) = input.finish(input.skip(1), Expr::Primitive(primitive))?;
    if !touches_parenthesis(input) {
        return Ok((rest, head));
    }
    let (rest, argument) = parenthesised(rest)?;
    input.record(SyntaxKind::Application, rest);
    input.finish(rest, Expr::Apply { head, arguments: vec![argument], is_call: true })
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
        (many1(preceded(token(Kind::Let), node(SyntaxKind::Binding, binding))), term)
            .parse(input)?;
    input.finish(rest, Expr::Let(bindings, body))
}

fn binding(input: Tokens) -> Parsed<Binding> {
    terminated(definition, require(Kind::In)).parse(input)
}

/// `p = t` or `f x = t`, after `let`.
fn definition(start: Tokens) -> Parsed<Binding> {
    let text = start.state.text;
    if text.slice(start.first().span) == "rec" && start.peek(1) == Kind::Name {
        let error =
            text.error(DiagnosticKind::Syntax, start.first().span, "a `let` cannot be recursive");
        return Err(fatal(error.with_hint("make it a definition of its own, with `def rec`")));
    }
    let (rest, pattern) = expect(Wanted::Name("a name or a pattern"), pattern)(start)?;
    let (rest, bound) = match start.peek(0) {
        Kind::Name if !records::starts_record(start) => {
            nested(Nesting::LetBound, function_body)(rest)?
        }
        _ => nested(Nesting::LetBound, equals_term)(rest)?,
    };
    Ok((rest, Binding { pattern, bound }))
}

/// What follows the name in `def f x y : A = t`, as the term `\x y. (t : A)`.
pub(super) fn function_body(input: Tokens) -> Parsed<ExprId> {
    let (rest, (parameters, result, mut body)) =
        (many0(pattern), opt(annotation), equals_term).parse(input)?;
    if let Some(ty) = result {
        let span = input.state.parsed.borrow().tree.span(body);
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
    let (rest, pattern) = expect(Wanted::Other("an arm, as in `C x -> t`"), whole_pattern)(input)?;
    let span = input.span_to(rest);
    let (rest, body) = preceded(require(Kind::Arrow), term).parse(rest)?;
    input.record(SyntaxKind::Arm, rest);
    Ok((rest, Arm { pattern, span, body }))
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
    let pattern = input
        .add_pattern(Pattern::Applied(input.add_expr(Expr::Primitive(side), span), pattern), span);
    let (rest, body) = preceded(require(Kind::Dot), term).parse(rest)?;
    input.record(SyntaxKind::Arm, rest);
    Ok((rest, Arm { pattern, span, body }))
}

impl Bracketed for ExprId {
    fn parse(input: Tokens) -> Parsed<Self> {
        term(input)
    }

    fn add(input: Tokens, form: Form<Self>, span: Span) -> Self {
        let expr = match form {
            Form::Unit => Expr::Unit,
            Form::Pair(first, second) => Expr::Pair(first, second),
            Form::Annotated(inner, ty) => Expr::Annotated(inner, ty),
        };
        input.add_expr(expr, span)
    }
}
