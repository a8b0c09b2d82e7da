//! When a double has underflowed too far to be used, and what to advise then.

/// A divisor with fewer significant digits than this is refused.
pub const MIN_DIGITS: f64 = 9.0;

pub const USE_PROB: &str = "`scalars prob` has the same digits, and does not underflow";
/// For a zero that may be a true one or an underflow.
pub const ZERO_OR_NOT: &str = "`scalars prob` does not underflow, and so tells which";

/// The significant digits of a size, if it is subnormal.
pub(super) fn digits_left(size: f64) -> Option<f64> {
    // A subnormal's bits count its units in the last place.
    size.is_subnormal().then(|| libm::log10(size.to_bits() as f64))
}
