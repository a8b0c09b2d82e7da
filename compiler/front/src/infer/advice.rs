//! The rule of logic that would mend a proof whose types do not match.

use lp_bytecode::types::{Side, Sum, Type, TypeId, TypeNamer, Types};

use super::graph::Ty;
use super::rules::{Attempt, Equation, Reason, Subject};
use crate::resolve::Meaning;
use crate::syntax::tree::{Expr, ExprId};

/// A type near the faulty term, which may show that two things have changed places.
#[derive(Clone, Copy)]
pub(super) enum Neighbour {
    /// What is expected of the pair that has the term on this side.
    Pair(Side),
    /// What is expected of the injection around the term.
    Injection(Side),
    /// The pair that the term projects from.
    Projected(Side),
    /// The function that takes the term as the argument at this position.
    Function(usize),
    /// The argument that the term is applied to.
    Argument,
}

pub(super) fn neighbour(attempt: &Attempt, equation: Equation) -> Option<(Neighbour, Ty)> {
    let (Subject::Expr(id), term) = (equation.subject, attempt.term) else { return None };
    let operand_of = |whole: ExprId| match *term.tree.expr(whole) {
        Expr::Apply { head, ref arguments, .. } => Some((&term.meanings[head], arguments[0])),
        _ => None,
    };
    let parent = term.tree.exprs.keys().find(|&expr| term.tree.parts(expr).contains(&id));
    let (neighbour, near) = match (equation.expected.reason, operand_of(id), parent) {
        (Reason::Applied { position: 0 }, Some((_, argument)), _) => {
            (Neighbour::Argument, argument)
        }
        (.., Some(parent)) if let Expr::Pair(first, _) = *term.tree.expr(parent) => {
            (Neighbour::Pair((first != id).into()), parent)
        }
        (.., Some(parent))
            if let Some((&Meaning::Injection(Sum::Either, side), _)) = operand_of(parent) =>
        {
            (Neighbour::Injection(side), parent)
        }
        (_, Some((&Meaning::Projection(side), pair)), _) => (Neighbour::Projected(side), pair),
        (Reason::Argument { head, position }, ..) => (Neighbour::Function(position), head),
        _ => return None,
    };
    Some((neighbour, attempt.expected_of(near)?))
}

/// The hint, if some rule would help. `written` is the faulty term, in backquotes.
pub(super) fn rule(
    written: &str,
    [expected, found]: [TypeId; 2],
    neighbour: Option<(Neighbour, TypeId)>,
    types: &Types,
    namer: &mut TypeNamer,
) -> Option<String> {
    let other = |whole: TypeId, side: Side| types[whole].parts().get(1 - side as usize).copied();
    let swap = match neighbour {
        Some((Neighbour::Pair(side), whole)) if other(whole, side) == Some(found) => Some("it proves the other side of the `/\\`: are the two swapped?".into()),
        Some((Neighbour::Injection(side), whole)) if other(whole, side) == Some(found) => {
            Some(format!("it proves the other side of the `\\/`: use `{}`", types.side_name(Sum::Either, 1 - side)))
        }
        Some((Neighbour::Projected(side), pair)) if other(pair, side) == Some(expected) => {
            Some(format!("that is the other side of the `/\\`: use `{}`", ["snd", "fst"][side as usize]))
        }
        Some((Neighbour::Function(position), function)) => {
            let fits = types.parameters(function).skip(position + 1).any(|parameter| parameter == found);
            fits.then(|| "it fits a later parameter: are the arguments swapped?".into())
        }
        Some((Neighbour::Argument, argument)) if types.parameters(argument).next() == Some(found) => {
            Some("the two are swapped: the implication comes first, and then the proof of its premise".into())
        }
        _ => None,
    };
    swap.or_else(|| {
        Some(match (&types[expected], &types[found]) {
            _ if matches!(neighbour, Some((Neighbour::Argument, _))) => return None,
            (_, Type::Bot) => {
                format!("anything follows from `Bot`: put {written} inside `error(…)`")
            }
            (&Type::Either(left, _), _) if left == found => {
                format!("it proves the left side: put {written} inside `inl(…)`")
            }
            (&Type::Either(_, right), _) if right == found => {
                format!("it proves the right side: put {written} inside `inr(…)`")
            }
            (_, &Type::Pair(left, _)) if left == expected => {
                format!("its left side is what is wanted: put {written} inside `fst(…)`")
            }
            (_, &Type::Pair(_, right)) if right == expected => {
                format!("its right side is what is wanted: put {written} inside `snd(…)`")
            }
            (&Type::Pair(a, b), &Type::Pair(c, d)) if (a, b) == (d, c) => {
                "the sides are swapped: take the pair apart with `fst` and `snd`".into()
            }
            (&Type::Either(a, b), &Type::Either(c, d)) if (a, b) == (d, c) => {
                "the sides are swapped: take it apart with `case`, and use `inr` and `inl`".into()
            }
            (_, &Type::Function(premise, result)) if result == expected => {
                format!("apply {written} to a proof of `{}`", namer.brief(premise))
            }
            (&Type::Function(premise, result), _) if result == found => {
                format!("assume `{}` first, with `\\h.`", namer.brief(premise))
            }
            (Type::Var(_) | Type::Bot | Type::Data(..), Type::Either(..)) => {
                "a disjunction is used by `case`, with an arm for each side".into()
            }
            _ => return None,
        })
    })
}
