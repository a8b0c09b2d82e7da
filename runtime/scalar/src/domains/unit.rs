//! `unit`: one scalar, which gives the parallel calculus.

use std::cmp::Ordering;
use std::fmt::{self, Formatter};

use crate::facts::{Facts, Laws, Meaning, Numbers, Sum, TRY_REAL_OR_COMPLEX};
use crate::{Arithmetic, Cell, Sealed};
use lp_base::diagnostic::Result;
use lp_base::syntax::Cursor;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Unit;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Star;

impl Sealed for Unit {}

impl Arithmetic for Unit {
    type Element = Star;

    const FACTS: Facts = Facts {
        name: "unit",
        meaning: Meaning::Presence,
        numbers: Numbers::None,
        sum: Sum::Exact,
        laws: Laws::None,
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

    fn compare(&self, _: &Star, _: &Star) -> Ordering {
        Ordering::Equal
    }

    fn zero(&self) -> Option<Star> {
        Some(Star)
    }

    fn ratio(&self, _: i128, _: i128) -> Option<Star> {
        Some(Star)
    }

    fn one(&self) -> Option<Star> {
        Some(Star)
    }

    fn add(&self, _: &Star, _: &Star) -> Star {
        Star
    }

    fn multiply(&self, _: &Star, _: &Star) -> Star {
        Star
    }

    #[inline(always)]
    fn pack(&self, _: &Star) -> Option<Cell> {
        Some([0, 0])
    }

    fn unpack(&self, _: Cell) -> Star {
        Star
    }

    fn read_parameters(_: &mut Cursor) -> Result<Self> {
        Ok(Self)
    }

    /// Any literal will do, so that a program of any domain runs in this one.
    fn literal(&self, _: &str) -> Result<Star> {
        Ok(Star)
    }

    fn write(&self, _: &Star, out: &mut Formatter) -> fmt::Result {
        out.write_str("()")
    }

    fn write_json(&self, _: &Star, out: &mut Formatter) -> fmt::Result {
        out.write_str("null")
    }

    fn encode(&self, _: &Star, _: &mut Vec<u8>) {}

    fn decode(&self, _: &mut &[u8]) -> Option<Star> {
        Some(Star)
    }

    fn element_count(&self) -> Option<u64> {
        Some(1)
    }
}
