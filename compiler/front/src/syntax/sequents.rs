//! The grammar of sequents, with a term and without.

use nom::Parser;
use nom::combinator::opt;
use nom::multi::separated_list1;
use nom::sequence::terminated;

use super::input::{Parsed, Tokens, expect, require, token};
use super::lexer::Kind;
use super::terms::term;
use super::tree::{Conjecture, Expr, Judgement, Pattern, PatternId};
use super::types::{annotation, ty};
use super::wanted::Wanted;

pub(super) fn judgement(input: Tokens) -> Parsed<Judgement> {
    let (start, hypotheses) = before_turnstile(input, named_hypothesis)?;
    let (rest, (inner, stated)) = (term, opt(annotation)).parse(start)?;
    let term =
        stated.map_or(inner, |ty| input.add_expr(Expr::Annotated(inner, ty), start.span_to(rest)));
    Ok((
        rest,
        Judgement {
            hypotheses,
            term,
            conclusion_start: start.first().span.start as usize,
            is_sequent: stated.is_some() || start.rest.len() < input.rest.len(),
        },
    ))
}

pub(super) fn conjecture(input: Tokens) -> Parsed<Conjecture> {
    let (rest, hypotheses) = before_turnstile(input, |input| {
        let name = ([input.peek(0), input.peek(1)] == [Kind::Name, Kind::Colon])
            .then(|| input.first().span);
        ty(input.skip(if name.is_some() { 2 } else { 0 })).map(|(rest, ty)| (rest, (name, ty)))
    })?;
    ty(rest).map(|(rest, goal)| (rest, Conjecture { hypotheses, goal }))
}

/// The hypotheses and the `|-`, if the text has one.
fn before_turnstile<'a, T>(
    input: Tokens<'a>,
    hypothesis: impl Fn(Tokens<'a>) -> Parsed<'a, T>,
) -> Parsed<'a, Vec<T>> {
    match input.rest.iter().position(|token| token.kind == Kind::Turnstile) {
        None => Ok((input, Vec::new())),
        Some(0) => Ok((input.skip(1), Vec::new())),
        Some(_) => {
            terminated(separated_list1(token(Kind::Comma), hypothesis), require(Kind::Turnstile))
                .parse(input)
        }
    }
}

fn named_hypothesis(input: Tokens) -> Parsed<PatternId> {
    let wanted = Wanted::Other("a hypothesis with its name, as in `x : A`");
    let (rest, (name, ty)) =
        (expect(wanted, token(Kind::Name)), expect(wanted, annotation)).parse(input)?;
    Ok((
        rest,
        input.add_pattern(
            Pattern::Annotated(input.add_pattern(Pattern::Name, name), ty),
            input.span_to(rest),
        ),
    ))
}
