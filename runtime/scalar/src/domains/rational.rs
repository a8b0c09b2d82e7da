//! `rational`: fractions of any size. A cell holds a denominator of 31 bits above a numerator of 32.

use std::cmp::Ordering;
use std::fmt::{self, Formatter};

use dashu_base::Gcd;
use dashu_ratio::RBig;

use crate::facts::{Facts, Laws, Meaning, Numbers, QuotientKind, Sum, TRY_REAL_OR_COMPLEX};
use crate::number::exact_literal;
use crate::{Arithmetic, Calculation, Cell, Quantity, Sealed, encoding};
use lp_base::diagnostic::Result;
use lp_base::syntax::Cursor;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rationals;

#[inline(always)]
fn cell(numerator: i64, denominator: i64) -> Option<Cell> {
    let numerator = i32::try_from(numerator).ok()?;
    let denominator = i32::try_from(denominator).ok()?;
    Some([(denominator as u64) << 32 | u64::from(numerator as u32), 0])
}

#[inline(always)]
fn parts(cell: Cell) -> (i64, i64) {
    ((cell[0] as i32).into(), (cell[0] >> 32) as i64)
}

#[inline(always)]
fn in_lowest_terms(numerator: i64, denominator: i64) -> Option<Cell> {
    if denominator == 1 {
        return cell(numerator, 1);
    }
    let common = numerator.unsigned_abs().gcd(denominator as u64) as i64;
    cell(numerator / common, denominator / common)
}

impl Sealed for Rationals {}

impl Arithmetic for Rationals {
    type Element = RBig;

    const FACTS: Facts = Facts {
        name: "rational",
        meaning: Meaning::Amount,
        numbers: Numbers::Exact,
        sum: Sum::Exact,
        laws: Laws::CommutativeSemiring,
        proportion: Some(QuotientKind::Fraction),
        has_fractions: true,
        one_is_neutral: true,
        can_underflow: false,
        has_signed_zeros: false,
        refuses_negative_weights: false,
        wider_domain_hint: TRY_REAL_OR_COMPLEX,
        cell_words: 1,
        has_large_elements: true,
        vectorises: false,
        is_doubles: false,
    };

    fn zero(&self) -> Option<RBig> {
        Some(RBig::ZERO)
    }

    fn compare(&self, a: &RBig, b: &RBig) -> Ordering {
        a.cmp(b)
    }

    fn calculate(&self, calculation: Calculation, a: &RBig, b: &RBig) -> Option<RBig> {
        Some(match calculation {
            Calculation::Add => a + b,
            Calculation::Subtract => a - b,
            Calculation::Divide => a / b,
        })
    }

    fn ratio(&self, numerator: i128, denominator: i128) -> Option<RBig> {
        Some(RBig::from_parts_signed(numerator.into(), denominator.into()))
    }

    fn one(&self) -> Option<RBig> {
        Some(RBig::ONE)
    }

    fn add(&self, a: &RBig, b: &RBig) -> RBig {
        a + b
    }

    fn multiply(&self, a: &RBig, b: &RBig) -> RBig {
        a * b
    }

    fn pack(&self, element: &RBig) -> Option<Cell> {
        cell(element.numerator().try_into().ok()?, element.denominator().try_into().ok()?)
    }

    fn unpack(&self, cell: Cell) -> RBig {
        let (numerator, denominator) = parts(cell);
        RBig::from_parts_signed(numerator.into(), denominator.into())
    }

    #[inline(always)]
    fn add_cells(&self, a: Cell, b: Cell) -> Option<Cell> {
        let ((p, q), (r, s)) = (parts(a), parts(b));
        in_lowest_terms(p * s + r * q, q * s)
    }

    #[inline(always)]
    fn multiply_cells(&self, a: Cell, b: Cell) -> Option<Cell> {
        let ((p, q), (r, s)) = (parts(a), parts(b));
        in_lowest_terms(p * r, q * s)
    }

    fn heap_bytes(&self, element: &RBig) -> usize {
        size_of_val(element.numerator().as_sign_words().1)
            + size_of_val(element.denominator().as_words())
    }

    fn read_parameters(_: &mut Cursor) -> Result<Self> {
        Ok(Self)
    }

    fn literal(&self, text: &str) -> Result<RBig> {
        exact_literal(text, Self::FACTS.name)
    }

    fn write(&self, element: &RBig, out: &mut Formatter) -> fmt::Result {
        write!(out, "{element}")
    }

    fn encode(&self, element: &RBig, out: &mut Vec<u8>) {
        encoding::put_integer(element.numerator(), out);
        encoding::put_natural(element.denominator(), out);
    }

    fn decode(&self, bytes: &mut &[u8]) -> Option<RBig> {
        let numerator = encoding::take_integer(bytes)?;
        let denominator = encoding::take_natural(bytes)?;
        (!denominator.is_zero()).then(|| RBig::from_parts(numerator, denominator))
    }

    fn mass(&self, element: &RBig) -> Option<Quantity> {
        Some(Quantity::Exact(element.clone()))
    }
}
