//! `tropical`: costs, which add along a path while the least is kept among paths.
//!
//! No literal or file gives `-0` and no sum makes one, so `0 + x` is always `x`, bit for bit.

use std::cmp::Ordering;
use std::fmt::{self, Formatter};

use super::{Double, Reals};
use crate::facts::{Facts, Laws, Meaning, Numbers, Sum, TRY_REAL_OR_COMPLEX};
use crate::{Arithmetic, Calculation, Cell, Sealed, Wide};
use lp_base::diagnostic::Result;
use lp_base::syntax::Cursor;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tropical;

/// Unlike `f64::min`, this is one instruction. If either is NaN, it gives the first.
#[inline(always)]
fn least(a: f64, b: f64) -> f64 {
    if b < a { b } else { a }
}

impl Sealed for Tropical {}

impl Arithmetic for Tropical {
    type Element = Double;

    const FACTS: Facts = Facts {
        name: "tropical",
        meaning: Meaning::Cost,
        numbers: Numbers::Floating,
        sum: Sum::KeepsBest,
        laws: Laws::None,
        proportion: None,
        has_fractions: true,
        one_is_neutral: true,
        can_underflow: false,
        has_signed_zeros: true,
        refuses_negative_weights: false,
        wider_domain_hint: TRY_REAL_OR_COMPLEX,
        cell_words: 1,
        has_large_elements: false,
        vectorises: true,
        is_doubles: false,
    };

    fn zero(&self) -> Option<Double> {
        Some(Double::new(f64::INFINITY))
    }

    fn compare(&self, a: &Double, b: &Double) -> Ordering {
        a.compare(*b)
    }

    fn calculate(&self, calculation: Calculation, a: &Double, b: &Double) -> Option<Double> {
        Reals.calculate(calculation, a, b)
    }

    fn ratio(&self, numerator: i128, denominator: i128) -> Option<Double> {
        Reals.ratio(numerator, denominator)
    }

    fn parts(&self, element: &Double) -> Option<[Wide; 2]> {
        Reals.parts(element)
    }

    fn nearest(&self, parts: [Wide; 2]) -> Option<Double> {
        Reals.nearest(parts)
    }

    fn one(&self) -> Option<Double> {
        Some(Double::new(0.0))
    }

    fn add(&self, a: &Double, b: &Double) -> Double {
        Double::new(least(a.get(), b.get()))
    }

    fn multiply(&self, a: &Double, b: &Double) -> Double {
        Reals.add(a, b)
    }

    fn pack(&self, element: &Double) -> Option<Cell> {
        Reals.pack(element)
    }

    fn unpack(&self, cell: Cell) -> Double {
        Reals.unpack(cell)
    }

    #[inline(always)]
    fn add_cells(&self, a: Cell, b: Cell) -> Option<Cell> {
        Some([least(f64::from_bits(a[0]), f64::from_bits(b[0])).to_bits(), 0])
    }

    #[inline(always)]
    fn multiply_cells(&self, a: Cell, b: Cell) -> Option<Cell> {
        Reals.add_cells(a, b)
    }

    fn read_parameters(_: &mut Cursor) -> Result<Self> {
        Ok(Self)
    }

    fn literal(&self, text: &str) -> Result<Double> {
        Double::literal(text, Self::FACTS.name)
    }

    fn write(&self, element: &Double, out: &mut Formatter) -> fmt::Result {
        Reals.write(element, out)
    }

    fn write_json(&self, element: &Double, out: &mut Formatter) -> fmt::Result {
        Reals.write_json(element, out)
    }

    fn encode(&self, element: &Double, out: &mut Vec<u8>) {
        element.encode(out);
    }

    fn decode(&self, bytes: &mut &[u8]) -> Option<Double> {
        Double::decode(bytes).filter(|cost| cost.bits() != (-0.0_f64).to_bits())
    }
}
