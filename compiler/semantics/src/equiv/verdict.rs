//! The three answers of `equiv`, each with its evidence.

use std::fmt::{self, Display};

use lp_base::diagnostic::Diagnostic;

/// Whether any context tells two terms apart. It displays as the verdict and its evidence.
#[derive(Clone, Debug)]
pub enum Verdict {
    /// No context tells them apart.
    Equivalent(Reason),
    /// This context tells them apart.
    Different(Distinction),
    /// Neither could be shown.
    Unknown {
        /// What stood in the way.
        doubt: Doubt,
        /// The type that the terms were tried at, if their own has variables.
        instance: Option<String>,
    },
}

/// What shows that two terms are equivalent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reason {
    /// They have one normal form.
    NormalForm,
    /// Their normal forms differ only by η.
    NormalFormUpToEta,
    /// They are the same value, with no function in it.
    Value,
    /// They give the same polynomials for each shape of argument.
    Polynomials,
    /// They do the same arithmetic for each shape of argument.
    Formulas,
    /// They agree on every argument in a finite model.
    Enumeration,
    /// They give the same result on unknown values of any type.
    Laws,
}

/// What shows that two terms are different.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Distinction {
    /// A function, as source text.
    pub context: String,
    /// What it gave for each term.
    pub results: [String; 2],
}

/// Why two terms were shown to be neither equivalent nor different.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Doubt {
    /// One denotation at one instance of the type says nothing of the others.
    AgreeAtInstance,
    /// The denotations may differ, but only on a function that no term was found for.
    Undefinable,
    /// BestRuns on unknowns did not match, which proves nothing until scalars are found that show it.
    OtherArithmetic,
    /// The comparison could not go on, most often because of a limit.
    Stopped(Diagnostic),
}

impl Display for Verdict {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Equivalent(reason) => writeln!(out, "equivalent\nreason: {reason}"),
            Self::Different(Distinction { context, results: [first, second] }) => {
                writeln!(out, "different\ncontext: {context}\nfirst:   {first}\nsecond:  {second}")
            }
            Self::Unknown { doubt, instance } => {
                writeln!(out, "unknown\nreason: {doubt}")?;
                match (instance, doubt) {
                    (Some(ty), Doubt::AgreeAtInstance) => writeln!(out, "they agree at: {ty}")?,
                    (Some(ty), _) => writeln!(out, "tried at: {ty}")?,
                    (None, _) => return Ok(()),
                }
                writeln!(out, "an annotation, which asks about one type, may settle it")
            }
        }
    }
}

impl Display for Reason {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(match self {
            Self::NormalForm => "one normal form",
            Self::NormalFormUpToEta => "one normal form, up to η",
            Self::Value => "one denotation: they are the same value",
            Self::Polynomials => "one denotation: the same polynomials for each shape of argument",
            Self::Formulas => "one denotation: the same arithmetic for each shape of argument",
            Self::Laws => "one denotation at every type, by the laws of the domain",
            Self::Enumeration => "one denotation: they agree on every argument in the model",
        })
    }
}

impl Display for Doubt {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::AgreeAtInstance => {
                out.write_str("the type has variables, and the laws of the domain do not show that they agree at every type")
            }
            Self::Undefinable => out.write_str(
                "the model may separate them, but no term was found for an argument that does",
            ),
            Self::OtherArithmetic => out.write_str(
                "they compute by other formulas, but no argument was found that shows it",
            ),
            Self::Stopped(error) => write!(
                out,
                "no context was found that tells them apart, and the comparison stopped: {error}"
            ),
        }
    }
}
