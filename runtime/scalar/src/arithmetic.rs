//! The trait that each scalar domain implements.

use std::cmp::Ordering;
use std::fmt::{self, Debug, Formatter};
use std::hash::Hash;

use super::number::{Quantity, Wide};
use lp_base::diagnostic::Result;
use lp_base::syntax::Cursor;

/// The unboxed form of a scalar, which the machine computes with.
///
/// A domain with one word to a cell leaves the second zero, and keeps the top 16 bits of the first
/// below `0xfff9`: the heap tells scalars from pointers and atoms by those. Arithmetic on doubles
/// cannot make such a pattern from the standard NaN.
pub type Cell = [u64; 2];

/// What dividing one weight by a total gives, in a domain whose weights have a size.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum QuotientKind {
    Fraction,
    Double,
    WideDouble,
    /// `a + b√2`
    Surd,
}

/// The ordinary arithmetic of weights as numbers, whatever `∥` and `•` are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Calculation {
    Add,
    Subtract,
    /// By a number that is not zero.
    Divide,
}

/// What kind of number a domain's weights are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Numbers {
    /// They have no `+`, `-` or `/`.
    None,
    Exact,
    /// They are made of doubles, and have `sqrt`, `exp` and the like.
    Floating,
}

pub(super) mod sealed {
    pub trait Sealed {}
}

/// A bi-magma: a set with two operations and no laws.
///
/// The heap relies on what each implementation says of its cells, so only this crate has any.
pub trait Arithmetic: sealed::Sealed + Clone + Send + Sync + 'static {
    type Element: Clone + Debug + Eq + Hash + Send + Sync + 'static;

    /// The word after `scalars`.
    const NAME: &'static str;
    /// How many words of a [`Cell`] are used: 1 or 2.
    const CELL_WORDS: usize = 1;
    /// Whether [`Self::pack`] can fail. Only a domain with one word to a cell may say so.
    const HAS_LARGE_ELEMENTS: bool = false;
    /// Whether `one · x` and `x · one` are `x`, bit for bit, for every `x`.
    const ONE_IS_NEUTRAL: bool;
    /// Whether loops over cells gain from the processor's vector instructions.
    const VECTORISES: bool = false;
    /// Whether a cell is a double, with the processor's sum and product.
    const IS_DOUBLES: bool = false;
    /// `None` if weights cannot be read as probabilities.
    const SHARE: Option<QuotientKind> = None;

    const NUMBERS: Numbers = Numbers::None;

    fn one(&self) -> Option<Self::Element>;

    /// What a sum of nothing is.
    fn zero(&self) -> Option<Self::Element> {
        self.literal("0").ok()
    }

    /// A total order: by size, for numbers. Two that are equal in it may differ in their bits.
    fn compare(&self, a: &Self::Element, b: &Self::Element) -> Ordering;

    /// `None` if the result is outside the domain.
    fn calculate(
        &self,
        _: Calculation,
        _: &Self::Element,
        _: &Self::Element,
    ) -> Option<Self::Element> {
        None
    }

    /// What the literal `numerator/denominator` is. The denominator is positive.
    fn ratio(&self, numerator: i128, denominator: i128) -> Option<Self::Element> {
        self.literal(&format!("{numerator}/{denominator}")).ok()
    }

    /// The real and the imaginary part, in a floating domain.
    fn parts(&self, _element: &Self::Element) -> Option<[Wide; 2]> {
        None
    }

    /// The nearest element to a number with these parts, if a floating domain has one.
    fn nearest(&self, _parts: [Wide; 2]) -> Option<Self::Element> {
        None
    }
    fn add(&self, a: &Self::Element, b: &Self::Element) -> Self::Element;
    fn multiply(&self, a: &Self::Element, b: &Self::Element) -> Self::Element;

    /// An element's cell, or `None` if it is too large for one.
    fn pack(&self, element: &Self::Element) -> Option<Cell>;
    fn unpack(&self, cell: Cell) -> Self::Element;

    /// The sum's cell. `None` sends the caller to [`Self::add`].
    #[inline(always)]
    fn add_cells(&self, a: Cell, b: Cell) -> Option<Cell> {
        self.pack(&self.add(&self.unpack(a), &self.unpack(b)))
    }

    /// The product's cell. `None` sends the caller to [`Self::multiply`].
    #[inline(always)]
    fn multiply_cells(&self, a: Cell, b: Cell) -> Option<Cell> {
        self.pack(&self.multiply(&self.unpack(a), &self.unpack(b)))
    }

    /// The bytes that a large element alone keeps allocated.
    fn heap_bytes(&self, _element: &Self::Element) -> usize {
        0
    }

    /// A copy whose [`Self::shared_bytes`] starts from nothing.
    fn for_one_run(&self) -> Self {
        self.clone()
    }

    /// The bytes kept by the results of this copy's arithmetic, where they share parts and so
    /// [`Self::heap_bytes`] cannot count them.
    fn shared_bytes(&self) -> usize {
        0
    }

    /// Reads what follows [`Self::NAME`] in a `scalars` line.
    fn read_parameters(cursor: &mut Cursor) -> Result<Self>;

    /// Writes what [`Self::read_parameters`] reads, with a space before it.
    fn write_parameters(&self, _out: &mut Formatter) -> fmt::Result {
        Ok(())
    }

    /// The element that a numeral or a `[…]` stands for.
    fn literal(&self, text: &str) -> Result<Self::Element>;

    /// Writes a literal that reads back as the element.
    fn write(&self, element: &Self::Element, out: &mut Formatter) -> fmt::Result;

    /// No literal holds a character that a JSON string must escape.
    fn write_json(&self, element: &Self::Element, out: &mut Formatter) -> fmt::Result {
        write!(out, "\"{}\"", fmt::from_fn(|out| self.write(element, out)))
    }

    /// Whether the element stands for a result that the domain could not hold.
    fn is_out_of_range(&self, _element: &Self::Element) -> bool {
        false
    }

    /// Fails for an element that has no text, or one too long to be of use.
    fn check_printable(&self, _element: &Self::Element) -> Result<()> {
        Ok(())
    }

    /// Appends the element's form in a bytecode file, which must never change.
    fn encode(&self, element: &Self::Element, out: &mut Vec<u8>);

    /// Takes an element off the front of any bytes, or finds that there is none.
    fn decode(&self, bytes: &mut &[u8]) -> Option<Self::Element>;

    /// In a finite domain, how many elements there are. The nth has the cell `[n, 0]`.
    fn element_count(&self) -> Option<u64> {
        None
    }

    /// What a weight adds to a total. Just the domains with a [`Self::SHARE`] have it.
    fn mass(&self, _element: &Self::Element) -> Option<Quantity> {
        None
    }
}
