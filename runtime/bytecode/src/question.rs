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
    /// One word for the question, as its flag has.
    pub fn name(self) -> &'static str {
        match self {
            Self::Best(_) => "best",
            Self::Marginals => "marginals",
            Self::Gradient => "gradient",
        }
    }

    /// How many runs are wanted, if the question is about single runs.
    pub fn run_count(self) -> Option<NonZeroU32> {
        match self {
            Self::Best(count) => Some(count),
            Self::Marginals | Self::Gradient => None,
        }
    }

    pub fn has_trails(self) -> bool {
        match self {
            Self::Best(_) | Self::Marginals => true,
            Self::Gradient => false,
        }
    }

    /// Whether the answer is made of derivatives of the total.
    pub fn differentiates(self) -> bool {
        match self {
            Self::Best(_) => false,
            Self::Marginals | Self::Gradient => true,
        }
    }

    pub fn check_domain(self, domain: &Domain) -> Result<()> {
        let (is_possible, hint) = match self {
            Self::Best(_) => (
                domain.facts().ranks_runs(),
                "use a domain of ordered numbers, such as `prob`, `rational` or `tropical`",
            ),
            Self::Marginals | Self::Gradient => {
                (domain.facts().sums_probabilities(), "use `prob`, `real` or `rational`")
            }
        };
        if is_possible {
            return Ok(());
        }
        let message = format!("{self} cannot be found in `{}`", domain.name());
        Err(Diagnostic::error(DiagnosticKind::Question, message).with_hint(hint))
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

/// What the question asks for, as in "best runs".
impl fmt::Display for Question {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(match self {
            Self::Best(_) => "best runs",
            Self::Marginals => "marginals",
            Self::Gradient => "a gradient",
        })
    }
}
