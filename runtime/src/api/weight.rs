//! A scalar of a result, as text and as a number.

use std::fmt::{self, Display};

use crate::scalar::{Domain, Scalar, Wide};

/// A scalar. It displays as a literal that reads back exactly.
#[derive(Clone, Copy)]
pub struct Weight<'a> {
    domain: &'a Domain,
    scalar: &'a Scalar,
}

/// What a [`Weight`] is, for a caller that has numbers of its own.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Number {
    /// The one weight of `unit`.
    Unit,
    /// One of `bool`.
    Truth(bool),
    /// One of `nat`, `int` or `mod`, which displays as its digits.
    Integer,
    /// One of `rational`, which displays as `n` or `n/d`.
    Ratio,
    /// One of `real`, `tropical`, `prob` or `viterbi`.
    Real(f64),
    /// One of `prob` or `viterbi` that no normal double holds: a mantissa from 1 to 2, times this power of two.
    Scaled(f64, i64),
    /// One of `complex`, as its real and imaginary parts.
    Complex(f64, f64),
    /// One of `quantum`, with its parts rounded.
    Amplitude(f64, f64),
    /// One of `free` or of a `table`, which has only its text.
    Symbol,
}

impl<'a> Weight<'a> {
    #[doc(hidden)]
    pub fn new(domain: &'a Domain, scalar: &'a Scalar) -> Self {
        Self { domain, scalar }
    }

    #[doc(hidden)]
    pub fn scalar(self) -> &'a Scalar {
        self.scalar
    }

    /// Its kind, and its value unless that has any number of digits.
    pub fn number(self) -> Number {
        let Self { domain, scalar } = self;
        let parts = || domain.parts(scalar).expect("the domain is made of doubles");
        match domain {
            Domain::Unit(_) => Number::Unit,
            Domain::Bool(_) => Number::Truth(domain.is_one(scalar)),
            Domain::Nat(_) | Domain::Int(_) | Domain::Mod(_) => Number::Integer,
            Domain::Rational(_) => Number::Ratio,
            Domain::Real(_) | Domain::Tropical(_) => Number::Real(parts()[0].to_f64()),
            Domain::Prob(_) | Domain::Viterbi(_) => {
                let [wide, _] = parts();
                wide.as_double().map_or(Number::Scaled(wide.mantissa, wide.exponent), Number::Real)
            }
            Domain::Complex(_) => {
                let [re, im] = parts().map(Wide::to_f64);
                Number::Complex(re, im)
            }
            Domain::Quantum(amplitudes) => {
                let amplitude = scalar.element(amplitudes);
                Number::Amplitude(amplitude.re.rounded().to_f64(), amplitude.im.rounded().to_f64())
            }
            Domain::Free(_) | Domain::Table(_) => Number::Symbol,
        }
    }
}

impl Display for Weight<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.domain.display(self.scalar).fmt(out)
    }
}
