//! `nat`: natural numbers of any size. Those below 2⁶³ are their own cells.

use std::cmp::Ordering;
use std::fmt::{self, Formatter};

use dashu_int::UBig;

use super::integer::{Integers, whole_literal};
use crate::facts::Facts;
use crate::number::outside;
use crate::{Arithmetic, Calculation, Cell, Quantity, Sealed, encoding};
use lp_base::diagnostic::Result;
use lp_base::syntax::Cursor;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Naturals;

#[inline(always)]
fn cell(number: u64) -> Option<Cell> {
    (number < 1 << 63).then_some([number, 0])
}

impl Sealed for Naturals {}

impl Arithmetic for Naturals {
    type Element = UBig;

    const FACTS: Facts = Facts { name: "nat", ..Integers::FACTS };

    fn zero(&self) -> Option<UBig> {
        Some(UBig::ZERO)
    }

    fn compare(&self, a: &UBig, b: &UBig) -> Ordering {
        a.cmp(b)
    }

    fn calculate(&self, calculation: Calculation, a: &UBig, b: &UBig) -> Option<UBig> {
        Integers.calculate(calculation, &a.clone().into(), &b.clone().into())?.try_into().ok()
    }

    fn ratio(&self, numerator: i128, denominator: i128) -> Option<UBig> {
        Integers.ratio(numerator, denominator)?.try_into().ok()
    }

    fn one(&self) -> Option<UBig> {
        Some(UBig::ONE)
    }

    fn add(&self, a: &UBig, b: &UBig) -> UBig {
        a + b
    }

    fn multiply(&self, a: &UBig, b: &UBig) -> UBig {
        a * b
    }

    fn pack(&self, element: &UBig) -> Option<Cell> {
        cell(element.try_into().ok()?)
    }

    fn unpack(&self, cell: Cell) -> UBig {
        cell[0].into()
    }

    #[inline(always)]
    fn add_cells(&self, a: Cell, b: Cell) -> Option<Cell> {
        cell(a[0].wrapping_add(b[0]))
    }

    #[inline(always)]
    fn multiply_cells(&self, a: Cell, b: Cell) -> Option<Cell> {
        cell(a[0].checked_mul(b[0])?)
    }

    fn heap_bytes(&self, element: &UBig) -> usize {
        size_of_val(element.as_words())
    }

    fn read_parameters(_: &mut Cursor) -> Result<Self> {
        Ok(Self)
    }

    fn literal(&self, text: &str) -> Result<UBig> {
        whole_literal(text, Self::FACTS.name)?.try_into().map_err(|_| {
            outside(text, Self::FACTS.name, "this is negative")
                .with_hint("`scalars int` has such numbers")
        })
    }

    fn write(&self, element: &UBig, out: &mut Formatter) -> fmt::Result {
        write!(out, "{element}")
    }

    fn encode(&self, element: &UBig, out: &mut Vec<u8>) {
        encoding::put_natural(element, out);
    }

    fn decode(&self, bytes: &mut &[u8]) -> Option<UBig> {
        encoding::take_natural(bytes)
    }

    fn mass(&self, element: &UBig) -> Option<Quantity> {
        Some(Quantity::Exact(element.clone().into()))
    }
}
