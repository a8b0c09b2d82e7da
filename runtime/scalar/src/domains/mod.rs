//! The domains, and the one list of them.

mod boolean;
mod complex;
mod double;
mod free;
mod integer;
mod modular;
mod natural;
mod probability;
mod quantum;
mod rational;
mod real;
mod table;
mod tropical;
mod unit;

pub use self::complex::Complexes;
pub(super) use self::double::Double;
pub use self::modular::Residues;
pub use self::natural::Naturals;
pub use self::probability::Probabilities;
pub(super) use self::quantum::Amplitudes;
pub(super) use self::rational::Rationals;
pub use self::real::Reals;
pub use self::tropical::Tropical;
pub(super) use self::unit::Unit;
use super::{Arithmetic, Facts};
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result, nearest_name};
use lp_base::syntax::{Cursor, quoted};

/// Makes [`Domain`] and `with_domain!`. It is given a `$` to write the inner macro with.
macro_rules! domains {
    ($d:tt $($variant:ident($domain:ty),)*) => {
        /// A set of weights, with the sum that `||` uses and the product that `*` uses.
        ///
        /// It is read from what follows the word `scalars`, and displays as that.
        #[derive(Clone, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Domain {
            $(#[doc(hidden)] $variant($domain),)*
        }

        impl Domain {
            /// The name of each kind of domain.
            pub const NAMES: &[&str] = &[$(<$domain>::FACTS.name),*];

            #[doc(hidden)]
            #[inline]
            pub fn facts(&self) -> &'static Facts {
                match self {
                    $(Self::$variant(_) => &<$domain>::FACTS,)*
                }
            }

            /// See [`Arithmetic::for_one_run`].
            #[doc(hidden)]
            #[must_use]
            pub fn for_one_run(&self) -> Self {
                match self {
                    $(Self::$variant(domain) => Self::$variant(domain.for_one_run()),)*
                }
            }

            pub(super) fn read_named(cursor: &mut Cursor) -> Result<Self> {
                let name = cursor.peek_name();
                $(if name == <$domain>::FACTS.name {
                    cursor.take(name.len());
                    return <$domain>::read_parameters(cursor).map(Self::$variant);
                })*
                Err(unknown_domain(cursor))
            }
        }

        /// Evaluates an expression with the domain at its own type.
        macro_rules! with_domain {
            ($d domain:expr, $d name:ident => $d body:expr) => {
                match $d domain {
                    $(Domain::$variant($d name) => $d body,)*
                }
            };
        }
        pub(super) use with_domain;
    };
}

domains! { $
    Unit(Unit),
    Bool(boolean::Booleans),
    Nat(Naturals),
    Int(integer::Integers),
    Rational(Rationals),
    Mod(Residues),
    Real(Reals),
    Complex(Complexes),
    Quantum(Amplitudes),
    Prob(Probabilities<false>),
    Viterbi(Probabilities<true>),
    Tropical(Tropical),
    Free(free::Free),
    Table(table::Table),
}

fn unknown_domain(cursor: &Cursor) -> Diagnostic {
    let name = cursor.peek_name();
    let error = match name {
        "" => cursor.expected("a scalar domain"),
        _ => Diagnostic::error(
            DiagnosticKind::Domain,
            format!("unknown scalar domain {}", quoted(name)),
        )
        .at(cursor.here()),
    };
    let error = error.with_note(format!("the domains are {}", Domain::NAMES.join(", ")));
    let abbreviation = || Domain::NAMES.iter().copied().find(|&known| name.starts_with(known));
    match nearest_name(name, Domain::NAMES.iter().copied()).or_else(abbreviation) {
        Some(near) => error.with_hint(format!("did you mean `{near}`?")),
        None => error,
    }
}
