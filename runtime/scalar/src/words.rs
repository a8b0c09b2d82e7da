//! Scalars as single words, and plain decimals read straight into them, for arguments of millions of numbers.
//!
//! The word is the scalar's cell where that is one word, and else the bits of a double that equals it.

use crate::domains::with_domain;
use crate::{Arithmetic, Cell, Domain, Numbers, Scalar, Wide};

/// A longer decimal is left to [`Domain::literal`], which has the limits on digits.
const MAX_DECIMAL_BYTES: usize = 64;

#[doc(hidden)]
impl Domain {
    /// Every scalar's word is less than this.
    pub const WORD_BOUND: u64 = 0xfff9 << 48;

    pub fn word_of(&self, scalar: &Scalar) -> Option<u64> {
        let [word, _] = scalar.cell()?;
        if self.facts().cell_words == 1 {
            return Some(word);
        }
        let [re, _] = self.parts(scalar)?;
        self.word_of_double(re.to_f64()).filter(|&word| self.scalar_of_word(word) == *scalar)
    }

    /// The word must be one that this domain gave.
    pub fn scalar_of_word(&self, word: u64) -> Scalar {
        self.scalar_of_cell(self.cell_of_word(word))
    }

    #[inline(always)]
    pub fn cell_of_word(&self, word: u64) -> Cell {
        if self.facts().cell_words == 1 { [word, 0] } else { self.cell_of_double(word) }
    }

    fn cell_of_double(&self, bits: u64) -> Cell {
        let parts = [f64::from_bits(bits).into(), Wide::ZERO];
        with_domain!(self, domain => domain.nearest(parts).and_then(|element| domain.pack(&element))).expect("the domain gave the word")
    }

    /// The word of what [`Self::real`] gives, where that takes no work.
    #[inline]
    pub fn word_of_double(&self, number: f64) -> Option<u64> {
        let is_held =
            self.facts().numbers == Numbers::Floating && (number.is_normal() || number == 0.0);
        // Adding zero turns `-0` into `0`.
        is_held.then(|| (number + 0.0).to_bits())
    }

    /// The word of what [`Self::literal`] gives, if the text is a plain decimal in ASCII that needs no long arithmetic.
    #[inline]
    pub fn word_of_decimal(&self, text: &str) -> Option<u64> {
        self.leading_decimal(text.as_bytes())
            .filter(|&(_, length)| length == text.len())
            .map(|(word, _)| word)
    }

    /// As [`Self::word_of_decimal`], for the decimal that a text starts with. It also gives the decimal's length.
    #[inline(always)]
    pub fn leading_decimal(&self, text: &[u8]) -> Option<(u64, usize)> {
        // A branch on the sign would be mispredicted at half of all signed numbers.
        let sign_length = usize::from(text.first() == Some(&b'-'));
        let (size, length) = unsigned_decimal(&text[sign_length..])?;
        let number = f64::from_bits(size.to_bits() | (sign_length as u64) << 63);
        let length = sign_length + length;
        let decimal = &text[..length];
        // The least normal double may be a smaller number rounded up, which `prob` holds more precisely.
        let may_have_underflowed =
            || number.abs() <= f64::MIN_POSITIVE && decimal.iter().any(u8::is_ascii_alphabetic);
        let word = match self.facts().numbers {
            _ if length > MAX_DECIMAL_BYTES => None,
            Numbers::Floating => self.word_of_double(number).filter(|_| !may_have_underflowed()),
            Numbers::Exact => self.word_of_exact_decimal(decimal),
            Numbers::None => None,
        };
        Some((word?, length))
    }

    fn word_of_exact_decimal(&self, decimal: &[u8]) -> Option<u64> {
        let (sign, unsigned) = decimal.strip_prefix(b"-").map_or((1, decimal), |rest| (-1, rest));
        let point = unsigned.iter().position(|&byte| byte == b'.');
        if point.is_some() && !self.facts().has_fractions {
            return None;
        }
        let size =
            unsigned.iter().filter(|&&byte| byte != b'.').try_fold(0_i64, |size, &digit| {
                size.checked_mul(10)?.checked_add(char::from(digit).to_digit(10)?.into())
            })?;
        let decimals = point.map_or(0, |point| unsigned.len() - point - 1);
        self.word_of(&self.ratio(sign * size, 10_i64.checked_pow(decimals as u32)?).ok()?)
    }
}

/// The nearest double to the decimal that a text starts with, as `literal` rounds it; and the decimal's length.
#[inline(always)]
fn unsigned_decimal(text: &[u8]) -> Option<(f64, usize)> {
    let whole_digits = text.iter().take_while(|byte| byte.is_ascii_digit()).count();
    let has_bare_point = text.get(whole_digits) == Some(&b'.')
        && !text.get(whole_digits + 1).is_some_and(u8::is_ascii_digit);
    if whole_digits == 0 || has_bare_point {
        return None;
    }
    fast_float2::parse_partial(text).ok()
}
