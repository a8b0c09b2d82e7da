//! `int`: integers of any size. Those of 63 bits have cells.

use std::cmp::Ordering;
use std::fmt::{self, Formatter};

use dashu_int::IBig;

use crate::facts::{Facts, Laws, Meaning, Numbers, QuotientKind, Sum, TRY_RATIONAL};
use crate::number::{exact_literal, outside};
use crate::{Arithmetic, Calculation, Cell, Quantity, Sealed, encoding};
use lp_base::diagnostic::Result;
use lp_base::syntax::Cursor;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Integers;

/// Added to a number in its cell, which keeps the top bit clear.
const BIAS: i64 = 1 << 62;

#[inline(always)]
fn cell(number: i64) -> Option<Cell> {
    let biased = number.wrapping_add(BIAS);
    (biased >= 0).then_some([biased as u64, 0])
}

#[inline(always)]
fn number(cell: Cell) -> i64 {
    cell[0] as i64 - BIAS
}

pub(super) fn whole_literal(text: &str, domain: &str) -> Result<IBig> {
    let fraction = exact_literal(text, domain)?;
    if fraction.is_int() {
        return Ok(fraction.into_parts().0);
    }
    Err(outside(text, domain, "this is not a whole number")
        .with_hint("`scalars rational` has fractions"))
}

impl Sealed for Integers {}

impl Arithmetic for Integers {
    type Element = IBig;

    const FACTS: Facts = Facts {
        name: "int",
        meaning: Meaning::Amount,
        numbers: Numbers::Exact,
        sum: Sum::Exact,
        laws: Laws::CommutativeSemiring,
        proportion: Some(QuotientKind::Fraction),
        has_fractions: false,
        one_is_neutral: true,
        can_underflow: false,
        has_signed_zeros: false,
        refuses_negative_weights: false,
        wider_domain_hint: TRY_RATIONAL,
        cell_words: 1,
        has_large_elements: true,
        vectorises: false,
        is_doubles: false,
    };

    fn zero(&self) -> Option<IBig> {
        Some(IBig::ZERO)
    }

    fn compare(&self, a: &IBig, b: &IBig) -> Ordering {
        a.cmp(b)
    }

    fn calculate(&self, calculation: Calculation, a: &IBig, b: &IBig) -> Option<IBig> {
        match calculation {
            Calculation::Add => Some(a + b),
            Calculation::Subtract => Some(a - b),
            Calculation::Divide => (a % b).is_zero().then(|| a / b),
        }
    }

    fn ratio(&self, numerator: i128, denominator: i128) -> Option<IBig> {
        (numerator % denominator == 0).then(|| (numerator / denominator).into())
    }

    fn one(&self) -> Option<IBig> {
        Some(IBig::ONE)
    }

    fn add(&self, a: &IBig, b: &IBig) -> IBig {
        a + b
    }

    fn multiply(&self, a: &IBig, b: &IBig) -> IBig {
        a * b
    }

    fn pack(&self, element: &IBig) -> Option<Cell> {
        cell(element.try_into().ok()?)
    }

    fn unpack(&self, cell: Cell) -> IBig {
        number(cell).into()
    }

    #[inline(always)]
    fn add_cells(&self, a: Cell, b: Cell) -> Option<Cell> {
        cell(number(a) + number(b))
    }

    #[inline(always)]
    fn multiply_cells(&self, a: Cell, b: Cell) -> Option<Cell> {
        cell(number(a).checked_mul(number(b))?)
    }

    fn heap_bytes(&self, element: &IBig) -> usize {
        size_of_val(element.as_sign_words().1)
    }

    fn read_parameters(_: &mut Cursor) -> Result<Self> {
        Ok(Self)
    }

    fn literal(&self, text: &str) -> Result<IBig> {
        whole_literal(text, Self::FACTS.name)
    }

    fn write(&self, element: &IBig, out: &mut Formatter) -> fmt::Result {
        write!(out, "{element}")
    }

    fn encode(&self, element: &IBig, out: &mut Vec<u8>) {
        encoding::put_integer(element, out);
    }

    fn decode(&self, bytes: &mut &[u8]) -> Option<IBig> {
        encoding::take_integer(bytes)
    }

    fn mass(&self, element: &IBig) -> Option<Quantity> {
        Some(Quantity::Exact(element.clone().into()))
    }
}
