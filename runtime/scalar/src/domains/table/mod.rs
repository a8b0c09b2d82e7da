//! `table {…}`: a finite bi-magma that the user spells out.

mod read;

use std::cmp::Ordering;
use std::fmt::{self, Formatter};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::expression::unbracketed;
use crate::facts::{Facts, Laws, Meaning, Numbers, Sum, TRY_REAL_OR_COMPLEX};
use crate::number::outside;
use crate::{Arithmetic, Cell, Sealed, encoding};
use lp_base::diagnostic::Result;
use lp_base::syntax::{self, Cursor};

/// An element is its position among the names.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Table {
    elements: Arc<Elements>,
    /// Row by row; the left operand chooses the row.
    sums: Arc<[u32]>,
    products: Arc<[u32]>,
    one: Option<u32>,
}

#[derive(Debug, Default, PartialEq, Eq)]
struct Elements {
    names: Vec<String>,
    positions: FxHashMap<String, u32>,
}

impl Elements {
    fn find(&self, written: &str) -> Option<u32> {
        self.positions.get(&spelling(written)).copied()
    }

    fn list(&self) -> String {
        format!("the elements are {}", syntax::quoted(&self.names.join(" ")))
    }
}

/// The one spelling by which an element is known.
fn spelling(written: &str) -> String {
    syntax::normal_name(written).replace('−', "-")
}

impl Table {
    fn name(&self, element: u32) -> &str {
        &self.elements.names[element as usize]
    }

    #[inline(always)]
    fn entry(&self, row: u32, column: u32) -> usize {
        row as usize * self.elements.names.len() + column as usize
    }
}

impl Sealed for Table {}

impl Arithmetic for Table {
    type Element = u32;

    const FACTS: Facts = Facts {
        name: "table",
        meaning: Meaning::TableElement,
        numbers: Numbers::None,
        sum: Sum::Exact,
        laws: Laws::None,
        proportion: None,
        has_fractions: false,
        one_is_neutral: false,
        can_underflow: false,
        has_signed_zeros: false,
        refuses_negative_weights: false,
        wider_domain_hint: TRY_REAL_OR_COMPLEX,
        cell_words: 1,
        has_large_elements: false,
        vectorises: false,
        is_doubles: false,
    };

    /// The element that changes no sum, if there is one.
    fn zero(&self) -> Option<u32> {
        let mut elements = 0..self.elements.names.len() as u32;
        let all = elements.clone();
        elements.find(|zero| {
            all.clone()
                .all(|other| self.add(zero, &other) == other && self.add(&other, zero) == other)
        })
    }

    fn compare(&self, a: &u32, b: &u32) -> Ordering {
        a.cmp(b)
    }

    /// The element that has the fraction as its name, if there is one.
    fn ratio(&self, numerator: i128, denominator: i128) -> Option<u32> {
        self.elements.positions.get(&format!("{numerator}/{denominator}")).copied()
    }

    fn one(&self) -> Option<u32> {
        self.one
    }

    #[inline(always)]
    fn add(&self, &a: &u32, &b: &u32) -> u32 {
        self.sums[self.entry(a, b)]
    }

    #[inline(always)]
    fn multiply(&self, &a: &u32, &b: &u32) -> u32 {
        self.products[self.entry(a, b)]
    }

    #[inline(always)]
    fn pack(&self, &element: &u32) -> Option<Cell> {
        Some([element.into(), 0])
    }

    #[inline(always)]
    fn unpack(&self, cell: Cell) -> u32 {
        cell[0] as u32
    }

    fn read_parameters(cursor: &mut Cursor) -> Result<Self> {
        read::table(cursor)
    }

    fn write_parameters(&self, out: &mut Formatter) -> fmt::Result {
        write!(out, " {{ elements {}", self.elements.names.join(" "))?;
        for (keyword, entries) in [("add", &self.sums), ("mul", &self.products)] {
            for (number, row) in entries.chunks(self.elements.names.len()).enumerate() {
                write!(out, " {}", if number == 0 { keyword } else { "/" })?;
                row.iter().try_for_each(|&entry| write!(out, " {}", self.name(entry)))?;
            }
        }
        if let Some(one) = self.one {
            write!(out, " one {}", self.name(one))?;
        }
        out.write_str(" }")
    }

    fn literal(&self, text: &str) -> Result<u32> {
        let inside = unbracketed(text);
        let inside = &inside[syntax::space_length(inside)..];
        let (name, after) =
            inside.split_at(syntax::name_length(inside).max(syntax::numeral_length(inside)));
        self.elements.find(name).filter(|_| syntax::space_length(after) == after.len()).ok_or_else(
            || {
                outside(text, Self::FACTS.name, "this is not an element")
                    .with_note(self.elements.list())
            },
        )
    }

    fn write(&self, &element: &u32, out: &mut Formatter) -> fmt::Result {
        match self.name(element) {
            name if name.starts_with(syntax::starts_name) => write!(out, "[{name}]"),
            numeral => out.write_str(numeral),
        }
    }

    fn write_json(&self, &element: &u32, out: &mut Formatter) -> fmt::Result {
        write!(out, "\"{}\"", self.name(element))
    }

    fn encode(&self, &element: &u32, out: &mut Vec<u8>) {
        encoding::put_number(element.into(), out);
    }

    fn decode(&self, bytes: &mut &[u8]) -> Option<u32> {
        let position = encoding::take_number(bytes)?;
        (position < self.elements.names.len() as u64).then_some(position as u32)
    }

    fn element_count(&self) -> Option<u64> {
        Some(self.elements.names.len() as u64)
    }
}
