//! Why a question has no answer.

use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Limit, Result, Severity};
use lp_base::source::Place;
use lp_base::syntax::quoted;
use lp_bytecode::refusal::Refusal;
use lp_scalar::{Domain, Fault, Scalar, underflow};

pub fn impossible() -> Diagnostic {
    Diagnostic::error(
        DiagnosticKind::NoOutcome,
        "no run is left: the evidence is impossible, or some recursion has no way out",
    )
}

/// Points a diagnostic about impossible evidence at the statement that left no run, if that is known.
pub fn after(diagnostic: Diagnostic, statement: Option<Place>) -> Diagnostic {
    match statement {
        Some(place) => diagnostic.at(place).with_label("no run is left after this"),
        None => diagnostic,
    }
}

/// As [`impossible`], where there are runs and they weigh nothing.
pub(super) fn weightless(domain: &Domain) -> Diagnostic {
    let error = Diagnostic::error(
        DiagnosticKind::NoOutcome,
        "the runs have no weight: the evidence is impossible",
    );
    match domain.can_underflow() {
        true => error
            .with_note("or else their weights were lost to underflow")
            .with_hint(underflow::ZERO_OR_NOT),
        false => error,
    }
}

/// Fails unless a total, or the weight of a run, is a number that has its digits.
pub fn check_total(total: &Scalar, domain: &Domain) -> Result<()> {
    match domain.check_divisor(total) {
        _ if domain.is_zero(total) => Err(weightless(domain)),
        Err(Fault::Underflow) if !domain.has_costs() => Err(out_of_range(domain)),
        _ if !domain.is_finite(total) => Err(out_of_range(domain)),
        _ => Ok(()),
    }
}

pub fn out_of_range(domain: &Domain) -> Diagnostic {
    let message = format!("the answer is lost to underflow or overflow in `{}`", domain.name());
    let error = Diagnostic::error(DiagnosticKind::Underflow, message);
    if domain.can_underflow() {
        error.with_hint("`scalars prob` has the same digits, and a far wider range")
    } else {
        error
    }
}

pub(super) fn no_total() -> Diagnostic {
    Diagnostic::error(
        DiagnosticKind::Probabilities,
        "`viterbi` adds no runs up, so the best have no total to be divided by",
    )
    .with_hint("use `scalars prob`, which finds the same runs")
}

pub fn negative_run(weight: &Scalar, domain: &Domain) -> Diagnostic {
    let weight = quoted(&domain.text(weight));
    Diagnostic::error(
        DiagnosticKind::Question,
        format!("the runs cannot be ranked: one has the negative weight {weight}"),
    )
    .with_hint("for scores that add up, use their negatives as costs in `scalars tropical`")
}

pub fn no_best_run(function: &str, domain: &Domain) -> Diagnostic {
    let message = format!(
        "the recursion of `{function}` has no best run: each round of a cycle makes a better one"
    );
    Diagnostic::limit(Limit::Convergence, message).with_hint(match domain.has_costs() {
        true => "some cycle has a negative cost, perhaps from rounding",
        false => "the weights around some cycle multiply to more than one",
    })
}

pub fn no_derivative_in_recursion(refusal: Refusal, function: &str, domain: &Domain) -> Diagnostic {
    refusal.explain(function, domain).with_note(
        "its value was found, but not its derivative: its runs may be endless on average",
    )
}

/// The same name is bound at two types, so its values have no one list.
pub fn two_types(name: &str, definition: &str, types: [String; 2]) -> Diagnostic {
    let [first, second] = types;
    let message = format!("`{definition}` draws `{name}` at two types, `{first}` and `{second}`");
    Diagnostic::error(DiagnosticKind::Question, message).with_hint(
        "give the draws different names, or keep one out of the trail with `bind d \\x. …`",
    )
}

pub fn no_parameter() -> Diagnostic {
    Diagnostic::error(DiagnosticKind::Question, "no argument of `main` holds a weight to take the gradient by")
        .with_severity(Severity::Warning)
        .with_hint("pass each parameter as an argument; one that could be an `Int` needs its type, as in `(rate : Top)`")
}

pub fn normalised() -> Diagnostic {
    Diagnostic::error(
        DiagnosticKind::Question,
        "the result comes from `normalise`, which forgets the runs and their total",
    )
    .with_hint("leave `normalise` out: the answer allows for the evidence by itself")
}

/// A primitive reads a `Dist` in which equal outcomes were kept apart, since they have different derivatives or trails.
pub fn twins(reader: &str) -> Diagnostic {
    let message = format!(
        "{reader} reads a `Dist` whose equal outcomes must be kept apart for this question"
    );
    Diagnostic::error(DiagnosticKind::Failure, message)
        .with_note("they hold weights that are equal, but come from different arguments or draws")
        .with_hint("draw a name or a position, and look the weights up after")
}
