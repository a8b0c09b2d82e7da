//! `prob` and `viterbi`: real numbers with an exponent too wide to underflow. A negative one is only ever data.

use std::cmp::Ordering;
use std::fmt::{self, Formatter};

use super::Double;
use crate::expression::unbracketed;
use crate::facts::{Facts, Laws, Meaning, Numbers, QuotientKind, Sum};
use crate::number::{Decimal, Precision, Wide, outside, real_literal};
use crate::{Arithmetic, Calculation, Cell, Quantity, Sealed, encoding};
use lp_base::diagnostic::{Diagnostic, Limit, Result};
use lp_base::limits;
use lp_base::syntax::{Cursor, MINUS, decimal_length};

/// With `KEEPS_BEST`, a sum is the greater operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Probabilities<const KEEPS_BEST: bool>;

impl<const KEEPS_BEST: bool> Sealed for Probabilities<KEEPS_BEST> {}

impl<const KEEPS_BEST: bool> Arithmetic for Probabilities<KEEPS_BEST> {
    type Element = Wide;

    const FACTS: Facts = Facts {
        name: if KEEPS_BEST { "viterbi" } else { "prob" },
        meaning: Meaning::Amount,
        numbers: Numbers::Floating,
        sum: if KEEPS_BEST { Sum::KeepsBest } else { Sum::Rounded },
        laws: Laws::Commutative,
        proportion: Some(QuotientKind::WideDouble),
        has_fractions: true,
        one_is_neutral: true,
        can_underflow: false,
        has_signed_zeros: false,
        refuses_negative_weights: true,
        wider_domain_hint: "`scalars real` has infinities, and `complex` imaginary numbers",
        cell_words: 2,
        has_large_elements: false,
        vectorises: false,
        is_doubles: false,
    };

    fn zero(&self) -> Option<Wide> {
        Some(Wide::ZERO)
    }

    fn compare(&self, a: &Wide, b: &Wide) -> Ordering {
        a.compare(*b)
    }

    fn calculate(&self, calculation: Calculation, &a: &Wide, &b: &Wide) -> Option<Wide> {
        let result = match calculation {
            Calculation::Add => a.add(b),
            Calculation::Subtract => a.subtract(b),
            Calculation::Divide => a.divide(b),
        };
        self.nearest([result, Wide::ZERO])
    }

    fn ratio(&self, numerator: i128, denominator: i128) -> Option<Wide> {
        self.nearest([Double::ratio(numerator, denominator).get().into(), Wide::ZERO])
    }

    fn parts(&self, &element: &Wide) -> Option<[Wide; 2]> {
        Some([element, Wide::ZERO])
    }

    fn nearest(&self, [re, im]: [Wide; 2]) -> Option<Wide> {
        (im.is_zero() && re.is_finite()).then_some(re)
    }

    fn one(&self) -> Option<Wide> {
        Some(Wide::ONE)
    }

    #[inline(always)]
    fn add(&self, a: &Wide, b: &Wide) -> Wide {
        if KEEPS_BEST { a.max(*b) } else { a.add(*b) }
    }

    #[inline(always)]
    fn multiply(&self, a: &Wide, b: &Wide) -> Wide {
        a.multiply(*b)
    }

    #[inline(always)]
    fn pack(&self, element: &Wide) -> Option<Cell> {
        Some([element.mantissa.to_bits(), element.exponent as u64])
    }

    #[inline(always)]
    fn unpack(&self, [mantissa, exponent]: Cell) -> Wide {
        Wide { mantissa: f64::from_bits(mantissa), exponent: exponent as i64 }
    }

    fn read_parameters(_: &mut Cursor) -> Result<Self> {
        Ok(Self)
    }

    fn literal(&self, text: &str) -> Result<Wide> {
        // A printed weight may have an exponent that exact arithmetic would refuse.
        let signed = unbracketed(text);
        let inner = signed.strip_prefix(MINUS).unwrap_or(signed);
        if !inner.is_empty() && decimal_length(inner) == inner.len() {
            let size = Decimal::parse(inner)?.to_wide();
            let weight = if inner.len() < signed.len() { size.negated() } else { size };
            return self.check_printable(&weight).map(|()| weight);
        }
        match real_literal(text, Self::FACTS.name, Precision::Rounded)? {
            number if !number.is_finite() => {
                Err(outside(text, Self::FACTS.name, "this is not finite"))
            }
            number => Ok(number.to_wide()),
        }
    }

    fn write(&self, &element: &Wide, out: &mut Formatter) -> fmt::Result {
        match element.as_double() {
            Some(double) => write!(out, "{}", Double::new(double)),
            None if element.is_negative() => write!(out, "-{}", Decimal::shortest(element.abs())),
            None => write!(out, "{}", Decimal::shortest(element)),
        }
    }

    fn write_json(&self, element: &Wide, out: &mut Formatter) -> fmt::Result {
        let double = element.to_f64();
        if Wide::from(double) == *element {
            write!(out, "{}", Double::new(double).json())
        } else {
            let sign = if element.is_negative() { "-" } else { "" };
            write!(out, "\"{sign}{}\"", Decimal::shortest(element.abs()))
        }
    }

    fn is_out_of_range(&self, element: &Wide) -> bool {
        !element.mantissa.is_finite()
    }

    fn check_printable(&self, element: &Wide) -> Result<()> {
        if !self.is_out_of_range(element) {
            return Ok(());
        }
        let name = Self::FACTS.name;
        let bits = limits::WIDE_EXPONENT.ilog2();
        Err(Diagnostic::limit(
            Limit::Fixed,
            format!("a weight of `{name}` passes the limit of 2^{bits} on its binary exponent"),
        ))
    }

    /// The mantissa's bits and the exponent, which is 0 for zero and for NaN.
    fn encode(&self, element: &Wide, out: &mut Vec<u8>) {
        Double::new(element.mantissa).encode(out);
        let exponent = if element.mantissa.is_normal() { element.exponent } else { 0 };
        encoding::put_word(exponent as u64, out);
    }

    fn decode(&self, bytes: &mut &[u8]) -> Option<Wide> {
        let mantissa = Double::decode(bytes)?.get();
        let exponent = encoding::take_word(bytes)?;
        let is_valid = (1.0..2.0).contains(&mantissa.abs()) || mantissa == 0.0 || mantissa.is_nan();
        is_valid.then(|| Wide::new(mantissa, exponent as i64))
    }

    fn mass(&self, element: &Wide) -> Option<Quantity> {
        Some(Quantity::Rounded(*element))
    }
}
