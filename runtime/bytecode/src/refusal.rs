//! When to give up on a recursion, and what to say then.

use lp_base::budget::Budget;
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Limit, Severity};
use lp_base::limits;
use lp_scalar::Domain;

/// The sums and products that solving a group of mutually recursive calls may take, for each call that a run may make.
const WORK_PER_CALL: u64 = 5;

/// A recursion that nests deeper than this, with calls that each take more steps than this, may never return.
const SUSPECT_DEPTH: u64 = 1_000;
const SUSPECT_STEPS_PER_CALL: u64 = 2_000;

/// Why a call has no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    /// The calls never repeat.
    TooManyCalls(u64),
    /// Ever deeper calls take ever longer, and none ends.
    NoneReturns,
    /// The calls cannot be compared, since an argument is a `Dist` that is still being solved.
    Incomparable,
    /// Each round finds more outcomes.
    EverMoreOutcomes,
    /// The weights grow without bound.
    Diverges,
    /// The weights go on changing.
    NeverSettles,
    /// The rounding of the weights moves the limit by more than is allowed.
    TooSensitive,
    /// Terms of mixed signs do not come to rest, and the sum of their sizes diverges.
    NotAbsolute,
    /// The decisions go on changing, or the limit depends on the order in which calls are computed.
    Undecided,
    /// Amplitudes that are still being solved are compared.
    Unordered,
    /// Solving passes [`CallLimits::work`].
    TooMuchWork,
    /// The bytecode mixes the results of unrelated calls, as no compiled program does.
    Malformed,
}

#[derive(Clone, Copy)]
pub struct CallLimits {
    pub calls: u64,
    pub nested_calls: u64,
    /// The sums and products allowed for finding the outcomes of one group of calls, and as many again for its weights.
    pub work: u64,
}

impl CallLimits {
    pub fn of(budget: &Budget) -> Self {
        let calls = budget.max_calls().unwrap_or(limits::TABLED_CALLS);
        let nested_calls = budget.max_calls().unwrap_or(limits::NESTED_CALLS);
        Self {
            calls,
            nested_calls,
            work: calls.max(limits::TABLED_CALLS).saturating_mul(WORK_PER_CALL),
        }
    }

    /// Whether a recursion only descends, with calls so costly that the limit on calls would be hours away.
    /// `steps` counts the steps since a call last returned.
    pub fn is_endless_descent(&self, depth: u64, steps: u64) -> bool {
        depth > SUSPECT_DEPTH && steps > depth * SUSPECT_STEPS_PER_CALL && steps / 3 > self.work
    }
}

/// The rounds after which this many weights are taken never to settle.
pub fn patience(weights: usize, domain: &Domain) -> usize {
    // As in Bellman-Ford, exact numbers that still change after one round for each weight are going
    // round a cycle. More rounds would only make them longer.
    match () {
        () if domain.rounds_sums() => weights + 20_000,
        () if domain.element_count().is_some()
            || domain.one().and_then(|one| domain.parts(&one)).is_some() =>
        {
            2 * weights + 1_000
        }
        () => weights + 16,
    }
}

/// Warns of a result that has this bound on its relative error, from the limits of recursions.
pub fn few_digits(error_bound: f32) -> Diagnostic {
    let digits = std::iter::successors(Some(error_bound * 10.0), |error| Some(error * 10.0));
    let message = match digits.take(9).take_while(|&error| error <= 1.0).count() {
        0 => "some number here cannot be told from 0: no digit of it is sure".to_owned(),
        1 => "only 1 digit of some number here is sure".to_owned(),
        digits => format!("only {digits} digits of some number here are sure"),
    };
    Diagnostic::error(DiagnosticKind::Accuracy, message)
        .with_severity(Severity::Warning)
        .with_note("it comes from the limit of a recursion, whose error a subtraction or a later recursion has magnified")
        .with_hint("`scalars rational` is exact where the recursion is linear")
}

impl Refusal {
    pub fn explain(self, function: &str, domain: &Domain) -> Diagnostic {
        const BOUND: &str = "give it a bound, such as a count of rounds that goes down";
        const MERGE: &str = "give it a bound, such as a count of rounds that goes down, or pass \
                 only what matters, such as the lead and not both scores";
        let (limit, what, hint) = match self {
            Self::TooManyCalls(limit) => (
                Limit::Calls,
                format!("passes the limit of {limit} calls: its arguments may never repeat"),
                MERGE,
            ),
            Self::NoneReturns => (
                Limit::Calls,
                "goes ever deeper, and no call ends: its arguments may never repeat".into(),
                MERGE,
            ),
            Self::Incomparable => (
                Limit::Calls,
                "cannot be tabled: it is given a `Dist` that is still being solved".into(),
                "pass a function that makes the call, such as `\\_. d`, and apply it to \
                 draw",
            ),
            Self::EverMoreOutcomes => {
                (Limit::Calls, "still gains outcomes when it passes the limit on work".into(), "if an outcome counts the rounds, cap it, as in `min 100 (n + 1)`")
            }
            Self::TooMuchWork => (Limit::Calls, "takes too much work to solve".into(), BOUND),
            Self::Diverges | Self::NeverSettles if domain.has_costs() => (
                Limit::Convergence,
                "never settles: its costs keep falling".into(),
                "some cycle has a negative cost, perhaps from rounding",
            ),
            Self::Diverges => (
                Limit::Convergence,
                "has no limit: its weights grow without bound".into(),
                "check that the weights around its cycle come to less than one, or give \
                 it a bound",
            ),
            Self::NeverSettles if domain.rounds_sums() => {
                (Limit::Convergence, "does not settle: its weights go on changing".into(), BOUND)
            }
            Self::NeverSettles => (
                Limit::Convergence,
                format!("never settles in `{}`: its weights change in every round", domain.name()),
                "give it a bound, or use `scalars real`, which finds the limit of an \
                 endless sum",
            ),
            Self::TooSensitive => (
                Limit::Convergence,
                "cannot be solved to 9 digits: the weights around its cycle come to \
                 one, or so nearly that rounding decides its limit"
                    .into(),
                "if they come to one, it grows without bound; if not, give it a bound, \
                 or work the rare step out by hand",
            ),
            Self::NotAbsolute => (
                Limit::Convergence,
                "has no exact limit: the sizes of the weights around its cycle come to one or more".into(),
                "give it a bound, or use a floating domain, which finds the limit if its terms cancel",
            ),
            Self::Undecided => (
                Limit::Convergence,
                "does not settle: its decisions go on changing, or depend on the order of its calls".into(),
                "give each step a cost or a discount, so that no choice can go round for ever",
            ),
            Self::Unordered => (
                Limit::Convergence,
                "compares amplitudes that are still being solved".into(),
                "decisions in a cycle need `scalars real`, `prob` or `rational`",
            ),
            Self::Malformed => (
                Limit::Fixed,
                "mixes the results of unrelated calls".into(),
                "build it again from source",
            ),
        };
        Diagnostic::limit(limit, format!("the recursion of `{function}` {what}")).with_hint(hint)
    }
}
