//! `real`: IEEE doubles.

use std::cmp::Ordering;
use std::fmt::{self, Formatter};

use super::Double;
use crate::facts::{Facts, Laws, Meaning, Numbers, QuotientKind, Sum, TRY_COMPLEX};
use crate::number::Number;
use crate::{Arithmetic, Calculation, Cell, Quantity, Sealed, Wide, underflow};
use lp_base::diagnostic::Result;
use lp_base::syntax::Cursor;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reals;

#[inline(always)]
fn product(a: f64, b: f64) -> f64 {
    underflow::note(a * b, || a != 0.0 && b != 0.0)
}

impl Sealed for Reals {}

impl Arithmetic for Reals {
    type Element = Double;

    const FACTS: Facts = Facts {
        name: "real",
        meaning: Meaning::Amount,
        numbers: Numbers::Floating,
        sum: Sum::Rounded,
        laws: Laws::Commutative,
        proportion: Some(QuotientKind::Double),
        has_fractions: true,
        one_is_neutral: true,
        can_underflow: true,
        has_signed_zeros: true,
        refuses_negative_weights: false,
        wider_domain_hint: TRY_COMPLEX,
        cell_words: 1,
        has_large_elements: false,
        vectorises: true,
        is_doubles: true,
    };

    fn zero(&self) -> Option<Double> {
        Some(Double::new(0.0))
    }

    fn compare(&self, a: &Double, b: &Double) -> Ordering {
        a.compare(*b)
    }

    fn calculate(&self, calculation: Calculation, a: &Double, b: &Double) -> Option<Double> {
        Some(a.calculate(calculation, *b))
    }

    fn ratio(&self, numerator: i128, denominator: i128) -> Option<Double> {
        Some(Double::ratio(numerator, denominator))
    }

    fn parts(&self, element: &Double) -> Option<[Wide; 2]> {
        Some([element.get().into(), Wide::ZERO])
    }

    fn nearest(&self, [re, im]: [Wide; 2]) -> Option<Double> {
        im.is_zero().then(|| Double::rounded(re))
    }

    fn apply(&self, function: &str, operand: &Double) -> Option<Double> {
        // An exponent too far out for a wide double still has an answer here.
        let vanished = || (function == "exp" && operand.get() < 0.0).then(underflow::vanished);
        let result = Number::apply(function, self.parts(operand)?);
        self.nearest(result.or_else(|| Some([vanished()?, Wide::ZERO]))?)
    }

    fn one(&self) -> Option<Double> {
        Some(Double::new(1.0))
    }

    fn add(&self, a: &Double, b: &Double) -> Double {
        Double::new(a.get() + b.get())
    }

    fn multiply(&self, a: &Double, b: &Double) -> Double {
        Double::new(product(a.get(), b.get()))
    }

    fn pack(&self, element: &Double) -> Option<Cell> {
        Some([element.bits(), 0])
    }

    fn unpack(&self, cell: Cell) -> Double {
        Double::from_bits(cell[0])
    }

    #[inline(always)]
    fn add_cells(&self, a: Cell, b: Cell) -> Option<Cell> {
        Some([(f64::from_bits(a[0]) + f64::from_bits(b[0])).to_bits(), 0])
    }

    #[inline(always)]
    fn multiply_cells(&self, a: Cell, b: Cell) -> Option<Cell> {
        Some([product(f64::from_bits(a[0]), f64::from_bits(b[0])).to_bits(), 0])
    }

    fn read_parameters(_: &mut Cursor) -> Result<Self> {
        Ok(Self)
    }

    fn literal(&self, text: &str) -> Result<Double> {
        Double::literal(text, Self::FACTS.name)
    }

    fn write(&self, element: &Double, out: &mut Formatter) -> fmt::Result {
        write!(out, "{element}")
    }

    fn write_json(&self, element: &Double, out: &mut Formatter) -> fmt::Result {
        write!(out, "{}", element.json())
    }

    fn encode(&self, element: &Double, out: &mut Vec<u8>) {
        element.encode(out);
    }

    fn decode(&self, bytes: &mut &[u8]) -> Option<Double> {
        Double::decode(bytes)
    }

    fn mass(&self, element: &Double) -> Option<Quantity> {
        Some(element.get().into())
    }
}
