//! What can be asked of a model besides its value.

use std::fmt;
use std::num::NonZeroU32;

use crate::types::{Notation, TypeId, TypeNamer, Types};
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result};
use lp_scalar::Domain;

/// What to find out about a term that gives a `Dist`, in place of its value.
///
/// A *run* is one way through the draws. Its *trail* has each variable that a `<-` binds outside
/// `std`, with its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Question {
    /// So many runs of the greatest weight, or of the least cost, with their trails.
    Best(NonZeroU32),
    /// How often each name in a trail takes each value, on average and given the evidence.
    Marginals,
    /// The derivative of the logarithm of the total, by each weight in each argument.
    Gradient,
}

/// A name that trails have, and the type of its values.
#[derive(Clone, Debug)]
pub struct Drawn {
    pub name: String,
    pub ty: TypeId,
}

#[doc(hidden)]
impl Question {
    pub fn has_trails(self) -> bool {
        self != Self::Gradient
    }

    pub fn check_domain(self, domain: &Domain) -> Result<()> {
        let (domains, hint): (&[_], _) = match self {
            Self::Best(_) => (
                &["nat", "int", "rational", "real", "prob", "viterbi", "tropical"],
                "use a domain of ordered numbers, such as `prob`, `rational` or `tropical`",
            ),
            _ => (&["rational", "real", "prob"], "use `prob`, `real` or `rational`"),
        };
        let message = || format!("{self} cannot be found in `{}`", domain.name());
        let refusal = || Diagnostic::error(DiagnosticKind::Question, message()).with_hint(hint);
        domains.contains(&domain.name()).then_some(()).ok_or_else(refusal)
    }

    /// The type of the outcomes of `main`, which has this type after the arguments that it is given.
    pub fn outcome(self, result: TypeId, types: &Types) -> Result<TypeId> {
        types.outcome(result).ok_or_else(|| {
            let written = TypeNamer::new(types, Notation::Ascii).brief(result);
            let message = format!("only a `Dist` has {self}, but `main` gives `{written}`");
            let hint = match types.final_result(result) {
                (1.., last) if types.outcome(last).is_some() => "give `main` all of its arguments",
                _ => "let `main` give the `Dist` itself, with `import std` and `do`",
            };
            Diagnostic::error(DiagnosticKind::Question, message).with_hint(hint)
        })
    }
}

/// What it asks for, as in "best runs".
impl fmt::Display for Question {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(match self {
            Self::Best(_) => "best runs",
            Self::Marginals => "marginals",
            Self::Gradient => "a gradient",
        })
    }
}
