//! `mod N`: the integers modulo `N`, for `2 ≤ N < 2⁶³`.

use std::cmp::Ordering;
use std::fmt::{self, Formatter};

use dashu_base::{ExtendedGcd, Gcd};

use crate::facts::{Facts, Laws, Meaning, Numbers, Sum, TRY_RATIONAL};
use crate::number::residue_literal;
use crate::{Arithmetic, Calculation, Cell, Sealed, encoding};
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result};
use lp_base::syntax::{Cursor, numeral_length};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Residues {
    modulus: u64,
    /// `⌊(2⁶⁴ - 1) / modulus⌋`, for Barrett's reduction.
    reciprocal: u64,
}

impl Residues {
    /// Reduces a number that is less than twice the modulus.
    #[inline(always)]
    fn reduce_once(&self, number: u64) -> u64 {
        number.min(number.wrapping_sub(self.modulus))
    }

    fn inverse(&self, number: u64) -> Option<u64> {
        let (divisor, factor, _) = (number % self.modulus).gcd_ext(self.modulus);
        (divisor == 1).then(|| factor.rem_euclid(self.modulus as i64) as u64)
    }
}

impl Sealed for Residues {}

impl Arithmetic for Residues {
    type Element = u64;

    const FACTS: Facts = Facts {
        name: "mod",
        meaning: Meaning::Residue,
        numbers: Numbers::Exact,
        sum: Sum::Exact,
        laws: Laws::CommutativeSemiring,
        proportion: None,
        has_fractions: false,
        one_is_neutral: true,
        can_underflow: false,
        has_signed_zeros: false,
        refuses_negative_weights: false,
        wider_domain_hint: TRY_RATIONAL,
        cell_words: 1,
        has_large_elements: false,
        vectorises: false,
        is_doubles: false,
    };

    fn zero(&self) -> Option<u64> {
        Some(0)
    }

    fn compare(&self, a: &u64, b: &u64) -> Ordering {
        a.cmp(b)
    }

    fn calculate(&self, calculation: Calculation, a: &u64, b: &u64) -> Option<u64> {
        match calculation {
            Calculation::Add => Some(self.add(a, b)),
            Calculation::Subtract => Some(self.reduce_once(a + (self.modulus - b))),
            Calculation::Divide => Some(self.multiply(a, &self.inverse(*b)?)),
        }
    }

    /// The fraction is put in lowest terms first, so `6/3` is 2 even in `mod 3`.
    fn ratio(&self, numerator: i128, denominator: i128) -> Option<u64> {
        let size = u64::try_from(numerator.unsigned_abs()).ok()?;
        let denominator = u64::try_from(denominator).ok()?;
        let residue = if denominator == 1 {
            size % self.modulus
        } else {
            let common = size.gcd(denominator);
            self.multiply(&(size / common), &self.inverse(denominator / common)?)
        };
        Some(if numerator < 0 { self.reduce_once(self.modulus - residue) } else { residue })
    }

    fn one(&self) -> Option<u64> {
        Some(1)
    }

    #[inline(always)]
    fn add(&self, a: &u64, b: &u64) -> u64 {
        self.reduce_once(a + b)
    }

    #[inline(always)]
    fn multiply(&self, &a: &u64, &b: &u64) -> u64 {
        let Some(product) = a.checked_mul(b) else {
            return (u128::from(a) * u128::from(b) % u128::from(self.modulus)) as u64;
        };
        // This falls short of the true quotient by at most one.
        let quotient = ((u128::from(product) * u128::from(self.reciprocal)) >> 64) as u64;
        self.reduce_once(product - quotient * self.modulus)
    }

    #[inline(always)]
    fn pack(&self, &element: &u64) -> Option<Cell> {
        Some([element, 0])
    }

    #[inline(always)]
    fn unpack(&self, cell: Cell) -> u64 {
        cell[0]
    }

    fn read_parameters(cursor: &mut Cursor) -> Result<Self> {
        let numeral = &cursor.rest()[..numeral_length(cursor.rest())];
        match numeral.parse::<i64>() {
            Ok(modulus @ 2..) => {
                cursor.take(numeral.len());
                Ok(Self { modulus: modulus as u64, reciprocal: u64::MAX / modulus as u64 })
            }
            _ if numeral.is_empty() => Err(cursor.expected("a modulus, as in `mod 7`")),
            _ => Err(Diagnostic::error(
                DiagnosticKind::Domain,
                "a modulus is a whole number from 2 to 2^63 - 1",
            )
            .at(cursor.here())),
        }
    }

    fn write_parameters(&self, out: &mut Formatter) -> fmt::Result {
        write!(out, " {}", self.modulus)
    }

    fn literal(&self, text: &str) -> Result<u64> {
        residue_literal(text, self.modulus)
    }

    fn write(&self, element: &u64, out: &mut Formatter) -> fmt::Result {
        write!(out, "{element}")
    }

    fn encode(&self, &element: &u64, out: &mut Vec<u8>) {
        encoding::put_number(element, out);
    }

    fn decode(&self, bytes: &mut &[u8]) -> Option<u64> {
        encoding::take_number(bytes).filter(|&residue| residue < self.modulus)
    }

    fn element_count(&self) -> Option<u64> {
        Some(self.modulus)
    }
}
