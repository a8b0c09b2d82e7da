//! `complex`: pairs of doubles, the real part first.

use std::cmp::Ordering;
use std::fmt::{self, Formatter};

use super::Double;
use crate::facts::{Facts, Laws, Meaning, Numbers, QuotientKind, Sum, TRY_REAL_OR_COMPLEX};
use crate::number::{Number, Precision};
use crate::{Arithmetic, Calculation, Cell, Quantity, Sealed, Wide};
use lp_base::diagnostic::Result;
use lp_base::syntax::Cursor;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Complexes;

type Complex = [Double; 2];

#[inline(always)]
fn sum([a, b]: [f64; 2], [c, d]: [f64; 2]) -> [f64; 2] {
    [a + c, b + d]
}

#[inline(always)]
fn product([a, b]: [f64; 2], [c, d]: [f64; 2]) -> [f64; 2] {
    // Negating `b` is exact, and gives both parts one shape, which suits vector code.
    [a * c + -b * d, a * d + b * c]
}

#[inline(always)]
fn parts([re, im]: Cell) -> [f64; 2] {
    [f64::from_bits(re), f64::from_bits(im)]
}

#[inline(always)]
fn cell([re, im]: [f64; 2]) -> Option<Cell> {
    Some([re.to_bits(), im.to_bits()])
}

impl Sealed for Complexes {}

impl Arithmetic for Complexes {
    type Element = Complex;

    const FACTS: Facts = Facts {
        name: "complex",
        meaning: Meaning::Amplitude,
        numbers: Numbers::Floating,
        sum: Sum::Rounded,
        laws: Laws::Commutative,
        proportion: Some(QuotientKind::Double),
        has_fractions: true,
        // `1 · (inf + 0i)` has the imaginary part `0 × inf`.
        one_is_neutral: false,
        can_underflow: true,
        has_signed_zeros: true,
        refuses_negative_weights: false,
        wider_domain_hint: TRY_REAL_OR_COMPLEX,
        cell_words: 2,
        has_large_elements: false,
        vectorises: true,
        is_doubles: false,
    };

    fn zero(&self) -> Option<Complex> {
        Some([Double::new(0.0); 2])
    }

    fn compare(&self, a: &Complex, b: &Complex) -> Ordering {
        a[0].compare(b[0]).then(a[1].compare(b[1]))
    }

    fn calculate(&self, calculation: Calculation, a: &Complex, b: &Complex) -> Option<Complex> {
        if calculation == Calculation::Divide {
            return self.nearest(Number::quotient([self.parts(a)?, self.parts(b)?])?);
        }
        Some([0, 1].map(|part| a[part].calculate(calculation, b[part])))
    }

    fn ratio(&self, numerator: i128, denominator: i128) -> Option<Complex> {
        Some([Double::ratio(numerator, denominator), Double::new(0.0)])
    }

    fn parts(&self, element: &Complex) -> Option<[Wide; 2]> {
        Some(element.map(|part| part.get().into()))
    }

    fn nearest(&self, parts: [Wide; 2]) -> Option<Complex> {
        Some(parts.map(Double::rounded))
    }

    fn one(&self) -> Option<Complex> {
        Some([1.0, 0.0].map(Double::new))
    }

    fn add(&self, a: &Complex, b: &Complex) -> Complex {
        sum(a.map(Double::get), b.map(Double::get)).map(Double::new)
    }

    fn multiply(&self, a: &Complex, b: &Complex) -> Complex {
        product(a.map(Double::get), b.map(Double::get)).map(Double::new)
    }

    fn pack(&self, element: &Complex) -> Option<Cell> {
        Some(element.map(Double::bits))
    }

    fn unpack(&self, cell: Cell) -> Complex {
        cell.map(Double::from_bits)
    }

    #[inline(always)]
    fn add_cells(&self, a: Cell, b: Cell) -> Option<Cell> {
        cell(sum(parts(a), parts(b)))
    }

    #[inline(always)]
    fn multiply_cells(&self, a: Cell, b: Cell) -> Option<Cell> {
        cell(product(parts(a), parts(b)))
    }

    fn read_parameters(_: &mut Cursor) -> Result<Self> {
        Ok(Self)
    }

    fn literal(&self, text: &str) -> Result<Complex> {
        let Number { re, im } = Precision::Rounded.evaluate(text)?;
        Ok([
            Double::nearest(&re, text, Self::FACTS.name)?,
            Double::nearest(&im, text, Self::FACTS.name)?,
        ])
    }

    fn write(&self, &[re, im]: &Complex, out: &mut Formatter) -> fmt::Result {
        if im.get() == 0.0 {
            return write!(out, "{re}");
        }
        out.write_str("[")?;
        if re.get() != 0.0 {
            write!(out, "{}{}", re.digits(), if im.get() < 0.0 { "" } else { "+" })?;
        }
        write!(out, "{}{}i]", im.digits(), if im.get().is_finite() { "" } else { "*" })
    }

    fn write_json(&self, [re, im]: &Complex, out: &mut Formatter) -> fmt::Result {
        write!(out, r#"{{"re": {}, "im": {}}}"#, re.json(), im.json())
    }

    fn encode(&self, [re, im]: &Complex, out: &mut Vec<u8>) {
        re.encode(out);
        im.encode(out);
    }

    fn decode(&self, bytes: &mut &[u8]) -> Option<Complex> {
        Some([Double::decode(bytes)?, Double::decode(bytes)?])
    }

    /// The squared modulus, as for an amplitude.
    fn mass(&self, element: &Complex) -> Option<Quantity> {
        let [re, im] = element.map(|part| Quantity::from(part.get()));
        Some(re.multiply(&re).add(&im.multiply(&im)))
    }
}
