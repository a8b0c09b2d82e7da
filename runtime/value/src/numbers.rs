//! The rules that the numbers of an argument obey, however it is given.

use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result};
use lp_base::syntax::{numeral_length, quoted};
use lp_bytecode::primitive::failure;
use lp_bytecode::types::Types;
use lp_scalar::{Domain, Scalar, int_of_numeral};

/// A scalar of an argument. Only `std` lets `prob` and `viterbi` hold negative numbers.
pub(crate) fn literal(text: &str, types: &Types, domain: &Domain) -> Result<Scalar> {
    if types.is_std_loaded() { domain.literal(text) } else { domain.unsigned_literal(text) }
}

/// As [`literal`], for a scalar that was made in some other way.
pub(crate) fn check_scalar(scalar: &Scalar, types: &Types, domain: &Domain) -> Result<()> {
    if types.is_std_loaded() || domain.can_weigh(scalar) {
        return Ok(());
    }
    domain.unsigned_literal(&domain.text(scalar)).map(drop)
}

/// Fails unless the scalar can be the weight of an outcome or of a bare constructor.
pub(crate) fn check_weight(weight: &Scalar, domain: &Domain) -> Result<()> {
    if domain.can_weigh(weight) {
        return Ok(());
    }
    Err(failure::negative_weight(weight, domain).with_kind(DiagnosticKind::Scalar))
}

/// The `Int` that a numeral stands for. The error shows the numeral as it is `written`, and has no place.
pub(crate) fn int(numeral: &str, written: &str) -> Result<i64> {
    int_of_numeral(numeral).map_err(|reason| {
        let message = format!("expected an `Int`, but {} {reason}", quoted(written));
        let error = Diagnostic::error(DiagnosticKind::Argument, message);
        let is_fraction = numeral_length(numeral) == numeral.len()
            && !numeral.is_empty()
            && reason.ends_with("whole number");
        if is_fraction {
            error.with_hint("a number with a fraction has the type `Real`, as in `(p : Real)`")
        } else {
            error
        }
    })
}
