//! Scalars as single words, and plain decimals read straight into them, for arguments of millions of numbers.
//!
//! The word is the scalar's cell where that is one word, and else the bits of a double that equals it.

use crate::{Domain, Numbers, Scalar, Wide};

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
    #[inline]
    pub fn scalar_of_word(&self, word: u64) -> Scalar {
        if self.facts().cell_words == 1 {
            return self.scalar_of_cell([word, 0]);
        }
        self.nearest([f64::from_bits(word).into(), Wide::ZERO]).expect("the domain gave the word")
    }

    /// The word of what [`Self::real`] gives, where that takes no work.
    #[inline]
    pub fn word_of_double(&self, number: f64) -> Option<u64> {
        let is_held = self.numbers() == Numbers::Floating && (number.is_normal() || number == 0.0);
        // Adding zero turns `-0` into `0`.
        is_held.then(|| (number + 0.0).to_bits())
    }

    /// The word of what [`Self::literal`] gives, if the text is a plain decimal in ASCII that needs no long arithmetic.
    #[inline]
    pub fn word_of_decimal(&self, text: &str) -> Option<u64> {
        let unsigned = text.strip_prefix('-').unwrap_or(text).as_bytes();
        let whole_digits = unsigned.iter().take_while(|byte| byte.is_ascii_digit()).count();
        let is_numeral = match unsigned[whole_digits..] {
            [] | [b'e' | b'E', ..] | [b'.', b'0'..=b'9', ..] => whole_digits > 0,
            _ => false,
        };
        match self.numbers() {
            _ if !is_numeral || text.len() > MAX_DECIMAL_BYTES => None,
            Numbers::Floating => {
                // Both this and `literal` round the exact value once, to the nearest.
                let number: f64 = text.parse().ok()?;
                let may_have_underflowed = number == 0.0 && text.contains(['e', 'E']);
                self.word_of_double(number).filter(|_| !may_have_underflowed)
            }
            Numbers::Exact => self.word_of_exact_decimal(text),
            Numbers::None => None,
        }
    }

    fn word_of_exact_decimal(&self, text: &str) -> Option<u64> {
        let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
        if !fraction.is_empty() && !self.facts().has_fractions {
            return None;
        }
        let sign = if text.starts_with('-') { -1 } else { 1 };
        let numerator =
            fraction.chars().try_fold(whole.parse::<i64>().ok()?, |number, digit| {
                number.checked_mul(10)?.checked_add(sign * i64::from(digit.to_digit(10)?))
            })?;
        let denominator = 10_i64.checked_pow(fraction.len() as u32)?;
        self.word_of(&self.ratio(numerator, denominator).ok()?)
    }
}
