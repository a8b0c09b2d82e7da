//! `bool`: whether an outcome is possible at all.

use std::cmp::Ordering;
use std::fmt::{self, Formatter};

use crate::facts::{Facts, Laws, Meaning, Numbers, Sum, TRY_REAL_OR_COMPLEX};
use crate::number::{Precision, outside, real_literal};
use crate::{Arithmetic, Cell, Sealed};
use lp_base::diagnostic::Result;
use lp_base::syntax::Cursor;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Booleans;

impl Sealed for Booleans {}

impl Arithmetic for Booleans {
    type Element = bool;

    const FACTS: Facts = Facts {
        name: "bool",
        meaning: Meaning::Truth,
        numbers: Numbers::None,
        sum: Sum::Exact,
        laws: Laws::CommutativeSemiring,
        proportion: None,
        has_fractions: false,
        one_is_neutral: true,
        can_underflow: false,
        has_signed_zeros: false,
        refuses_negative_weights: false,
        wider_domain_hint: TRY_REAL_OR_COMPLEX,
        cell_words: 1,
        has_large_elements: false,
        vectorises: false,
        is_doubles: false,
    };

    fn compare(&self, a: &bool, b: &bool) -> Ordering {
        a.cmp(b)
    }

    fn zero(&self) -> Option<bool> {
        Some(false)
    }

    fn ratio(&self, numerator: i128, _: i128) -> Option<bool> {
        (numerator >= 0).then_some(numerator > 0)
    }

    fn one(&self) -> Option<bool> {
        Some(true)
    }

    #[inline(always)]
    fn add(&self, a: &bool, b: &bool) -> bool {
        a | b
    }

    #[inline(always)]
    fn multiply(&self, a: &bool, b: &bool) -> bool {
        a & b
    }

    #[inline(always)]
    fn pack(&self, &element: &bool) -> Option<Cell> {
        Some([element.into(), 0])
    }

    #[inline(always)]
    fn unpack(&self, cell: Cell) -> bool {
        cell[0] & 1 == 1
    }

    fn read_parameters(_: &mut Cursor) -> Result<Self> {
        Ok(Self)
    }

    fn literal(&self, text: &str) -> Result<bool> {
        let number = real_literal(text, Self::FACTS.name, Precision::Exact)?;
        if number.is_negative() || number.to_f64().is_nan() {
            return Err(outside(text, Self::FACTS.name, "this is neither zero nor positive"));
        }
        Ok(!number.is_zero())
    }

    fn write(&self, &element: &bool, out: &mut Formatter) -> fmt::Result {
        write!(out, "{}", u8::from(element))
    }

    fn write_json(&self, element: &bool, out: &mut Formatter) -> fmt::Result {
        write!(out, "{element}")
    }

    fn encode(&self, &element: &bool, out: &mut Vec<u8>) {
        out.push(element.into());
    }

    fn decode(&self, bytes: &mut &[u8]) -> Option<bool> {
        bytes.split_off_first().filter(|&&byte| byte <= 1).map(|&byte| byte == 1)
    }

    fn element_count(&self) -> Option<u64> {
        Some(2)
    }
}
