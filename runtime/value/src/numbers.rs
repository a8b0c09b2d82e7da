//! The rules that the numbers of an argument obey, however it is given.

use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result};
use lp_base::syntax::{numeral_length, quoted};
use lp_bytecode::primitive::failure;
use lp_bytecode::types::{TypeId, Types};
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

/// The word of the `Int` or the scalar that a text starts with, and its length, if it is a plain decimal. The caller
/// must see that no more of a numeral follows.
#[inline(always)]
pub(crate) fn leading_word(text: &[u8], ty: TypeId, domain: &Domain) -> Option<(u64, usize)> {
    match ty {
        TypeId::INT => leading_int(text),
        TypeId::TOP => domain.leading_decimal(text),
        _ => None,
    }
}

#[inline(always)]
fn leading_int(text: &[u8]) -> Option<(u64, usize)> {
    /// So many digits always fit in an `Int`.
    const MAX_DIGITS: usize = 18;
    let is_negative = text.first() == Some(&b'-');
    let digits = text[usize::from(is_negative)..].iter().take_while(|byte| byte.is_ascii_digit());
    let (size, count) = digits.fold((0_u64, 0), |(size, count), digit| {
        (size.wrapping_mul(10).wrapping_add(u64::from(digit - b'0')), count + 1)
    });
    let word = if is_negative { size.wrapping_neg() } else { size };
    (1..=MAX_DIGITS).contains(&count).then_some((word, usize::from(is_negative) + count))
}
