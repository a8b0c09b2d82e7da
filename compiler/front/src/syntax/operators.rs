//! The operators between `||` and application, loosest first. All but `*` come with `std`.

use lp_base::diagnostic::DiagnosticKind;

use super::input::{Failure, Parsed, Tokens, fatal};
use super::kinds::SyntaxKind;
use super::lexer::Kind;
use super::tree::{Binary, Expr, ExprId, Operator};
use crate::text::Dialect;

type Rule = fn(Tokens) -> Parsed<ExprId>;

/// Operators over operands that `application` reads.
pub(super) fn operation(input: Tokens, application: Rule) -> Parsed<ExprId> {
    let operators = Operators { application };
    match input.state.dialect {
        Dialect::Calculus | Dialect::Formula => operators.product(input),
        Dialect::Std => operators.disjunction(input),
    }
}

#[derive(Clone, Copy)]
struct Operators {
    application: Rule,
}

impl Operators {
    fn disjunction(self, input: Tokens) -> Parsed<ExprId> {
        to_the_right(input, Kind::OrElse, Binary::Or, |input| self.conjunction(input))
    }

    fn conjunction(self, input: Tokens) -> Parsed<ExprId> {
        to_the_right(input, Kind::AndAlso, Binary::And, |input| self.comparison(input))
    }

    fn comparison(self, input: Tokens) -> Parsed<ExprId> {
        let (rest, left) = self.cons(input)?;
        let Kind::Comparison(comparison) = rest.peek(0) else { return Ok((rest, left)) };
        let (rest, right) = self.cons(rest.skip(1))?;
        if let Kind::Comparison(_) = rest.peek(0) {
            let error = input.state.text.error(
                DiagnosticKind::Syntax,
                rest.first().span,
                "comparisons do not chain",
            );
            return Err(fatal(error.with_hint("write `a < b and b < c`")));
        }
        binary(input, rest, Binary::Comparison(comparison), [left, right])
    }

    fn cons(self, input: Tokens) -> Parsed<ExprId> {
        to_the_right(input, Kind::Cons, Binary::Cons, |input| self.sum(input))
    }

    fn sum(self, input: Tokens) -> Parsed<ExprId> {
        let (mut rest, mut left) = self.product(input)?;
        while let sign @ (Kind::Plus | Kind::Minus) = rest.peek(0) {
            let (after, right) = self.product(rest.skip(1))?;
            let operator = if sign == Kind::Plus { Binary::Add } else { Binary::Subtract };
            (rest, left) = binary(input, after, operator, [left, right])?;
        }
        Ok((rest, left))
    }

    /// A chain of `*` groups to the right, and `/` and `%` take all that is to their left.
    fn product(self, input: Tokens) -> Parsed<ExprId> {
        let (mut rest, mut left) = self.negation(input)?;
        loop {
            let operator = match rest.peek(0) {
                Kind::Slash => Binary::Divide,
                Kind::Percent => Binary::Remainder,
                Kind::Times => {
                    let mut operands = vec![left];
                    while rest.peek(0) == Kind::Times {
                        let (after, next) = self.negation(rest.skip(1))?;
                        operands.push(next);
                        rest = after;
                    }
                    input.record(SyntaxKind::Product, rest);
                    (rest, left) = input.finish(rest, Expr::Chain(Operator::Times, operands))?;
                    continue;
                }
                _ => return Ok((rest, left)),
            };
            if operator == Binary::Divide {
                refuse_fraction(rest.skip(1), "what this divides by")?;
            }
            let (after, right) = self.negation(rest.skip(1))?;
            (rest, left) = binary(input, after, operator, [left, right])?;
        }
    }

    fn negation(self, input: Tokens) -> Parsed<ExprId> {
        if input.peek(0) != Kind::Minus {
            return self.power(input);
        }
        let (rest, operand) = input.deeper()?.run(|| self.negation(input.skip(1)))?;
        input.record(SyntaxKind::Operation, rest);
        input.finish(rest, Expr::Negation(operand))
    }

    /// `a ^ b`, which groups to the right. The exponent may have a sign.
    fn power(self, input: Tokens) -> Parsed<ExprId> {
        let (rest, base) = self.index(input)?;
        if rest.peek(0) != Kind::Caret {
            return Ok((rest, base));
        } else if input.peek(1) == Kind::Caret {
            refuse_fraction(input, "what is raised to the power")?;
        }
        refuse_fraction(rest.skip(1), "what the exponent is")?;
        let (rest, exponent) = input.deeper()?.run(|| self.negation(rest.skip(1)))?;
        binary(input, rest, Binary::Power, [base, exponent])
    }

    /// `m ! i ! j`
    fn index(self, input: Tokens) -> Parsed<ExprId> {
        let (mut rest, mut map) = (self.application)(input)?;
        while rest.peek(0) == Kind::Bang {
            let (after, key) = (self.application)(rest.skip(1))?;
            (rest, map) = binary(input, after, Binary::Index, [map, key])?;
        }
        Ok((rest, map))
    }
}

/// Fails if a fraction such as `2/3` comes next, where its `/` could be taken for an operator that binds less tightly.
fn refuse_fraction(input: Tokens, unclear: &str) -> Result<(), nom::Err<Failure>> {
    let (text, next) = (input.state.text, input.first());
    let written = text.slice(next.span);
    if next.kind != Kind::Scalar || written.ends_with(']') || !written.contains('/') {
        return Ok(());
    }
    let message = format!("{} is one numeral, so it is unclear {unclear}", text.quote(next.span));
    let hint = "put parentheses around the fraction, or spaces around its `/`";
    Err(fatal(text.error(DiagnosticKind::Syntax, next.span, message).with_hint(hint)))
}

fn to_the_right<'a>(
    mut input: Tokens<'a>,
    symbol: Kind,
    operator: Binary,
    operand: impl Fn(Tokens<'a>) -> Parsed<'a, ExprId>,
) -> Parsed<'a, ExprId> {
    let mut earlier = Vec::new();
    loop {
        let (rest, last) = operand(input)?;
        if rest.peek(0) != symbol {
            let join = |(rest, right), (start, left)| binary(start, rest, operator, [left, right]);
            return earlier.into_iter().try_rfold((rest, last), join);
        }
        earlier.push((input, last));
        input = rest.skip(1);
    }
}

fn binary<'a>(
    start: Tokens<'a>,
    rest: Tokens<'a>,
    operator: Binary,
    [left, right]: [ExprId; 2],
) -> Parsed<'a, ExprId> {
    start.record(SyntaxKind::Operation, rest);
    start.finish(rest, Expr::Binary(operator, left, right))
}
