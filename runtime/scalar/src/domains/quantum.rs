//! `quantum`: the numbers `a + b√2 + (c + d√2)i`, exactly.
//!
//! A cell holds four numerators of 14 bits, and above them the exponent of their denominator, which is a power of two
//! and as small as it can be. The amplitudes of a small circuit are all of that kind.

use std::array;
use std::cmp::Ordering;
use std::fmt::{self, Formatter};

use dashu_int::UBig;
use dashu_ratio::RBig;

use super::Rationals;
use crate::facts::{Facts, Laws, Meaning, Numbers, QuotientKind, Sum, TRY_REAL_OR_COMPLEX};
use crate::number::{Amplitude, amplitude_literal};
use crate::{Arithmetic, Calculation, Cell, Quantity, Sealed};
use lp_base::diagnostic::Result;
use lp_base::syntax::Cursor;

const NUMERATOR_BITS: usize = 14;
/// Beyond this, a numerator that is brought to a common denominator might overflow.
const MAX_HALVINGS: u32 = 47;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Amplitudes;

#[inline(always)]
fn cell(numerators: [i64; 4], halvings: u32) -> Option<Cell> {
    let common = numerators.iter().fold(0, |bits, numerator| bits | numerator);
    let twos = if common == 0 { halvings } else { common.trailing_zeros().min(halvings) };
    let mut bits = u64::from(Some(halvings - twos).filter(|&left| left <= MAX_HALVINGS)?);
    for numerator in numerators {
        let raised = numerator.unbounded_shr(twos) + (1 << (NUMERATOR_BITS - 1));
        bits = bits << NUMERATOR_BITS
            | Some(raised as u64).filter(|field| field >> NUMERATOR_BITS == 0)?;
    }
    Some([bits, 0])
}

#[inline(always)]
fn parts([bits, _]: Cell) -> ([i64; 4], u32) {
    let raised =
        |position: usize| bits >> (NUMERATOR_BITS * (3 - position)) & ((1 << NUMERATOR_BITS) - 1);
    (
        array::from_fn(|position| raised(position) as i64 - (1 << (NUMERATOR_BITS - 1))),
        (bits >> (4 * NUMERATOR_BITS)) as u32,
    )
}

impl Sealed for Amplitudes {}

impl Arithmetic for Amplitudes {
    type Element = Amplitude;

    const FACTS: Facts = Facts {
        name: "quantum",
        meaning: Meaning::Amplitude,
        numbers: Numbers::Exact,
        sum: Sum::Exact,
        laws: Laws::CommutativeSemiring,
        proportion: Some(QuotientKind::Surd),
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

    fn zero(&self) -> Option<Amplitude> {
        Some(Amplitude::default())
    }

    fn one(&self) -> Option<Amplitude> {
        Some(RBig::ONE.into())
    }

    fn compare(&self, a: &Amplitude, b: &Amplitude) -> Ordering {
        a.compare(b)
    }

    fn calculate(
        &self,
        calculation: Calculation,
        a: &Amplitude,
        b: &Amplitude,
    ) -> Option<Amplitude> {
        match calculation {
            Calculation::Add => Some(a.add(b)),
            Calculation::Subtract => Some(a.add(&b.negated())),
            Calculation::Divide => a.divide(b),
        }
    }

    fn ratio(&self, numerator: i128, denominator: i128) -> Option<Amplitude> {
        Rationals.ratio(numerator, denominator).map(Amplitude::from)
    }

    fn apply(&self, function: &str, operand: &Amplitude) -> Option<Amplitude> {
        operand.sqrt().filter(|_| function == "sqrt")
    }

    fn conjugate(&self, operand: &Amplitude) -> Option<Amplitude> {
        Some(operand.conjugate())
    }

    fn squared_magnitude(&self, operand: &Amplitude) -> Option<Amplitude> {
        Some(operand.squared_magnitude())
    }

    fn norm(&self, elements: &[Amplitude]) -> Option<Amplitude> {
        let squares = elements.iter().map(Amplitude::squared_magnitude);
        squares.fold(Amplitude::default(), |sum, square| sum.add(&square)).sqrt()
    }

    fn add(&self, a: &Amplitude, b: &Amplitude) -> Amplitude {
        a.add(b)
    }

    fn multiply(&self, a: &Amplitude, b: &Amplitude) -> Amplitude {
        a.multiply(b)
    }

    fn pack(&self, element: &Amplitude) -> Option<Cell> {
        let mut numerators = [0; 4];
        for (numerator, coefficient) in numerators.iter_mut().zip(element.coefficients()) {
            let denominator = u64::try_from(coefficient.denominator())
                .ok()
                .filter(|denominator| denominator.is_power_of_two())?;
            let scale = MAX_HALVINGS.checked_sub(denominator.ilog2())?;
            *numerator = i64::from(i16::try_from(coefficient.numerator()).ok()?) << scale;
        }
        cell(numerators, MAX_HALVINGS)
    }

    fn unpack(&self, cell: Cell) -> Amplitude {
        let (numerators, halvings) = parts(cell);
        Amplitude::new(
            numerators.map(|numerator| {
                RBig::from_parts(numerator.into(), UBig::ONE << halvings as usize)
            }),
        )
    }

    #[inline(always)]
    fn add_cells(&self, a: Cell, b: Cell) -> Option<Cell> {
        let ((a, j), (b, k)) = (parts(a), parts(b));
        cell(array::from_fn(|i| (a[i] << (j.max(k) - j)) + (b[i] << (j.max(k) - k))), j.max(k))
    }

    #[inline(always)]
    fn multiply_cells(&self, x: Cell, y: Cell) -> Option<Cell> {
        let (([a, b, c, d], j), ([p, q, r, s], k)) = (parts(x), parts(y));
        let product = [
            a * p - c * r + 2 * (b * q - d * s),
            a * q + b * p - c * s - d * r,
            a * r + c * p + 2 * (b * s + d * q),
            a * s + b * r + c * q + d * p,
        ];
        cell(product, j + k)
    }

    fn heap_bytes(&self, element: &Amplitude) -> usize {
        element
            .coefficients()
            .into_iter()
            .map(|coefficient| Rationals.heap_bytes(coefficient))
            .sum()
    }

    fn read_parameters(_: &mut Cursor) -> Result<Self> {
        Ok(Self)
    }

    fn literal(&self, text: &str) -> Result<Amplitude> {
        amplitude_literal(text, Self::FACTS.name)
    }

    fn write(&self, element: &Amplitude, out: &mut Formatter) -> fmt::Result {
        write!(out, "{element}")
    }

    fn encode(&self, element: &Amplitude, out: &mut Vec<u8>) {
        element
            .coefficients()
            .into_iter()
            .for_each(|coefficient| Rationals.encode(coefficient, out));
    }

    fn decode(&self, bytes: &mut &[u8]) -> Option<Amplitude> {
        let mut next = || Rationals.decode(bytes);
        Some(Amplitude::new([next()?, next()?, next()?, next()?]))
    }

    /// This is rounded, which is enough for the bar in a table. A probability is worked out in the domain itself.
    fn mass(&self, element: &Amplitude) -> Option<Quantity> {
        Some(Quantity::Rounded(element.squared_magnitude().re.rounded()))
    }
}
