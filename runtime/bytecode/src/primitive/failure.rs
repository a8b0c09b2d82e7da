//! What a failed run says. Whoever runs the code adds the place.

use std::fmt::Display;

use super::Primitive;
use crate::atom::Atom;
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Limit};
use lp_base::limits;
use lp_base::syntax::quoted;
use lp_scalar::{Domain, Fault, Numbers, Scalar, underflow};

fn failure(message: String) -> Diagnostic {
    Diagnostic::error(DiagnosticKind::Failure, message)
}

/// `1 + 2`, `div 1 2` or `sqrt 2`, with long operands cut short.
fn application(primitive: Primitive, operands: &[impl Display]) -> String {
    let name = primitive.spelling();
    let short = |operand: &dyn Display| quoted(&operand.to_string()).trim_matches('`').to_owned();
    match operands {
        [a, b] if name.len() <= 2 => format!("`{} {name} {}`", short(a), short(b)),
        _ => format!(
            "`{name}{}`",
            operands.iter().map(|operand| format!(" {}", short(operand))).collect::<String>()
        ),
    }
}

pub fn of_integers(primitive: Primitive, operands: [i64; 2], fault: Fault) -> Diagnostic {
    let written = application(primitive, &operands);
    match fault {
        Fault::DivisionByZero => failure(format!("{written} divides by zero")),
        _ if primitive == Primitive::IntPower => failure(format!(
            "{written} overflows: an `Int` has 64 bits"
        ))
        .with_hint("a weight may be larger: write the base as one, such as `2.0` or `(k / 1)`"),
        _ => failure(format!("{written} overflows: an `Int` has 64 bits")).with_hint(
            "weights in `scalars int` or `rational` have any size, and `k / 1` makes one",
        ),
    }
}

pub(super) fn negative_exponent(base: i64, exponent: i64) -> Diagnostic {
    failure(format!("{} is no `Int`", application(Primitive::IntPower, &[base, exponent])))
        .with_hint("a weight may be a fraction: write the base as one, such as `2.0` or `(k / 1)`")
}

pub(super) fn no_whole_part(weight: &Scalar, domain: &Domain) -> Diagnostic {
    failure(format!("no `Int` of 64 bits is near to {}", quoted(&domain.text(weight))))
}

pub fn negative_weight(weight: &Scalar, domain: &Domain) -> Diagnostic {
    let (weight, name) = (quoted(&domain.text(weight)), domain.name());
    failure(format!("{weight} is negative, so it cannot be a weight in `{name}`"))
        .with_note(
            "a negative number may be computed with, but may weigh no outcome or constructor",
        )
        .with_hint("if the weight is meant to be signed, use `scalars real`")
}

/// A function of `std` has been given a value outside its range.
pub fn refused(message: &str, value: &str) -> Diagnostic {
    failure(format!("{message}, and is given {}", quoted(value)))
}

pub fn absent_key(key: &str) -> Diagnostic {
    failure(format!("the map has no key {}", quoted(key)))
        .with_hint("`lookup key m` gives an `Option`, for a key that may be absent")
}

pub fn repeated_key(key: &str) -> Diagnostic {
    failure(format!("the key {} is in this map twice", quoted(key)))
        .with_hint("`fromPairs` keeps the last of equal keys")
}

pub fn repeated_key_in_argument() -> Diagnostic {
    Diagnostic::error(DiagnosticKind::Argument, "a map in an argument has a key twice")
}

/// `∥` has reached two maps, or `•` has reached one with a weight other than one.
pub fn weighted_map() -> Diagnostic {
    weighted_atom("a `Map` holds no weight, so it can be neither scaled nor combined".into())
}

pub(super) fn of_weights(
    primitive: Primitive,
    operands: &[impl Display],
    fault: Fault,
    domain: &Domain,
) -> Diagnostic {
    let written = application(primitive, operands);
    let name = domain.name();
    match fault {
        Fault::DivisionByZero if domain.can_underflow() && primitive == Primitive::Over => {
            failure(format!("{written} divides by zero"))
                .with_hint("if the divisor was lost to underflow, use `scalars prob`")
        }
        Fault::DivisionByZero => failure(format!("{written} divides by zero")),
        Fault::Underflow => {
            failure(format!("{written} divides by a weight that has lost its digits to underflow"))
                .with_kind(DiagnosticKind::Underflow)
                .with_hint(underflow::USE_PROB)
        }
        Fault::Overflow | Fault::OutsideDomain => {
            failure(format!("{written} has no value in `{name}`"))
                .with_hint(domain.facts().wider_domain_hint)
        }
    }
}

pub(super) fn no_derivative(
    primitive: Primitive,
    operands: &[Scalar],
    domain: &Domain,
) -> Diagnostic {
    let operands: Vec<_> = operands.iter().map(|operand| domain.display(operand)).collect();
    failure(format!("{} has no finite derivative", application(primitive, &operands)))
}

pub(super) fn bad_total(fault: Fault, domain: &Domain) -> Diagnostic {
    let error = |why: &str| failure(format!("cannot divide by the total weight: {why}"));
    match fault {
        Fault::Underflow => error("it has lost its digits to underflow")
            .with_kind(DiagnosticKind::Underflow)
            .with_hint(underflow::USE_PROB),
        Fault::DivisionByZero if domain.can_underflow() => error("it is zero")
            .with_note("either the evidence is impossible, or the weights were lost to underflow")
            .with_hint(underflow::ZERO_OR_NOT),
        Fault::DivisionByZero => {
            error("it is zero").with_note("that usually means that the evidence is impossible")
        }
        Fault::OutsideDomain if domain.has_amplitudes() && domain.numbers() == Numbers::Exact => {
            error(&format!("the length of the state has no value in `{}`", domain.name()))
                .with_hint("its probabilities are exact without `normalise`")
        }
        Fault::Overflow | Fault::OutsideDomain => error("it is not finite"),
    }
}

pub(super) fn bad_chance(chance: &Scalar, domain: &Domain) -> Diagnostic {
    let written = application(Primitive::Flip, &[domain.display(chance)]);
    failure(format!("{written} has no meaning: a chance is from 0 to 1"))
}

pub(super) fn no_zero(primitive: Primitive) -> Diagnostic {
    failure(format!(
        "`{}` would give zero, but no element of the table is neutral in sums",
        primitive.name()
    ))
}

/// `∥` has reached two atoms.
pub fn combined_atoms(left: Atom, right: Atom) -> Diagnostic {
    let ty = left.type_name();
    weighted_atom(format!("`{left} || {right}` has no value: a plain `{ty}` holds no weight"))
}

/// `•` has reached an atom, with a weight other than one.
pub fn scaled_atom(weight: impl Display, atom: Atom) -> Diagnostic {
    let weight = quoted(&weight.to_string());
    let ty = atom.type_name();
    weighted_atom(format!("cannot scale `{atom}` by {weight}: a plain `{ty}` holds no weight"))
}

fn weighted_atom(message: String) -> Diagnostic {
    failure(message)
        .with_note("a `case` of a weighted value scales its arms, and combines them with `||`")
        .with_hint(
            "keep weights in a `Dist`: draw from `spread v` with `<-`, and `return` the result",
        )
}

/// An outcome, or an operand of this primitive, is not plain.
pub fn not_plain(primitive: Option<Primitive>, value: &str) -> Diagnostic {
    let role = match primitive {
        Some(Primitive::Index) => "a key".to_owned(),
        Some(Primitive::Array) => "the list that a map is made of".to_owned(),
        Some(primitive) => format!("an operand of `{}`", primitive.spelling()),
        None => "an outcome".to_owned(),
    };
    failure(format!("{role} must be a plain value, but {} is weighted", quoted(value)))
        .with_hint("`spread v` makes a `Dist` of a weighted value; draw from that with `<-`")
}

pub fn no_one() -> Diagnostic {
    failure("a plain value needs the weight one, but the table has no `one`".into())
}

pub fn cannot_spread() -> Diagnostic {
    failure("`spread` has met a pair or a function".into())
}

pub fn lost_outcome(outcome: &Scalar, domain: &Domain) -> Diagnostic {
    let outcome = quoted(&domain.text(outcome));
    failure(format!("this statement gives the outcome {outcome}, which would be lost"))
        .with_hint("`weigh w` scales the run by `w`, and `x <- d` names an outcome")
}

pub fn still_being_solved(operation: &str) -> Diagnostic {
    failure(format!("{operation} reads a call that is still being solved"))
        .with_note("inside its own recursion, a result can be drawn from, scaled and combined; `real`, `prob` and `rational` also allow `total`, `weightOf` and `expect`")
        .with_hint("read it in another definition, once the recursion is done")
}

pub fn open_outcome() -> Diagnostic {
    failure("an outcome holds a number that is still being solved".to_owned())
        .with_hint("give the number as a weight, with `weigh`, or average it with `expect`")
}

/// A call as a message shows it. An argument that has no short text is `None`.
pub fn call_text(function: &str, arguments: impl Iterator<Item = Option<String>>) -> String {
    arguments.fold(function.to_owned(), |text, argument| {
        format!("{text} {}", argument.as_deref().unwrap_or("…"))
    })
}

/// A cycle of calls passes through a result that has no limit to approach.
pub fn circular_call(call: &str, is_number: bool, domain: &Domain) -> Diagnostic {
    let error = failure(format!("`{call}` depends on itself"));
    if is_number {
        return error
            .with_note(format!("a number cannot be solved for in `{}`", domain.name()))
            .with_hint("use `scalars real`, `prob` or `rational`");
    }
    error
        .with_note("only a `Dist` or a weight can be solved for")
        .with_hint("make an argument move towards the end of the recursion; or if a limit is meant, annotate the result as `Real`")
}

/// A cycle of numbers whose limit is zero only because nothing is ever added.
pub fn no_constant_in_cycle(call: &str) -> Diagnostic {
    failure(format!("`{call}` depends on itself, and no constant is ever added")).with_hint(
        "its limit would be 0; check that the recursive call moves an argument towards the end",
    )
}

pub fn too_many_outcomes() -> Diagnostic {
    Diagnostic::limit(
        Limit::Fixed,
        format!("a `Dist` passes the limit of {} outcomes", limits::OUTCOMES),
    )
}

pub fn too_many_keys() -> Diagnostic {
    Diagnostic::limit(
        Limit::Fixed,
        format!("a `Map` passes the limit of {} keys", limits::OUTCOMES),
    )
}
