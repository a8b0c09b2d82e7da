//! A scalar as a caller with numbers of its own sees it.

use crate::{Domain, Scalar, Wide};

/// What a weight is, for a caller that has numbers of its own.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Number {
    /// The one weight of `unit`.
    Unit,
    /// A weight of `bool`.
    Truth(bool),
    /// A weight of `nat`, `int` or `mod`, which displays as its digits.
    Integer,
    /// A weight of `rational`, which displays as `n` or `n/d`.
    Ratio,
    /// A weight of `real`, `tropical`, `prob` or `viterbi`.
    Real(f64),
    /// A weight of `prob` or `viterbi` that no normal double holds: a mantissa from 1 to 2, times this power of two.
    Scaled(f64, i64),
    /// A weight of `complex`, as its real and imaginary parts.
    Complex(f64, f64),
    /// A weight of `quantum`, with its parts rounded.
    Amplitude(f64, f64),
    /// A weight of `free` or of a `table`, which has only its text.
    Symbol,
}

#[doc(hidden)]
impl Domain {
    pub fn number(&self, scalar: &Scalar) -> Number {
        let parts = || self.parts(scalar).expect("the domain is made of doubles");
        match self {
            Self::Unit(_) => Number::Unit,
            Self::Bool(_) => Number::Truth(self.is_one(scalar)),
            Self::Nat(_) | Self::Int(_) | Self::Mod(_) => Number::Integer,
            Self::Rational(_) => Number::Ratio,
            Self::Real(_) | Self::Tropical(_) => Number::Real(parts()[0].to_f64()),
            Self::Prob(_) | Self::Viterbi(_) => {
                let [wide, _] = parts();
                wide.as_double().map_or(Number::Scaled(wide.mantissa, wide.exponent), Number::Real)
            }
            Self::Complex(_) => {
                let [re, im] = parts().map(Wide::to_f64);
                Number::Complex(re, im)
            }
            Self::Quantum(amplitudes) => {
                let amplitude = scalar.element(amplitudes);
                Number::Amplitude(amplitude.re.rounded().to_f64(), amplitude.im.rounded().to_f64())
            }
            Self::Free(_) | Self::Table(_) => Number::Symbol,
        }
    }
}
