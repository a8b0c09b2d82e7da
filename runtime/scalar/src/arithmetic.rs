//! The trait that each scalar domain implements.

use std::cmp::Ordering;
use std::fmt::{self, Debug, Formatter};
use std::hash::Hash;

use super::Facts;
use super::number::{Number, Quantity, Wide};
use lp_base::diagnostic::Result;
use lp_base::syntax::Cursor;

/// The unboxed form of a scalar, which the machine computes with.
///
/// A domain with one word to a cell leaves the second zero, and keeps the top 16 bits of the first
/// below `0xfff9`: the heap tells scalars from pointers and atoms by those bits. Arithmetic on doubles
/// cannot make such a pattern from the standard NaN.
pub type Cell = [u64; 2];

/// The ordinary arithmetic of weights as numbers, whatever `∥` and `•` are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Calculation {
    Add,
    Subtract,
    /// By a number that is not zero.
    Divide,
}

pub(super) mod sealed {
    pub trait Sealed {}
}

/// A bi-magma: a set with two operations and no laws.
///
/// The heap relies on what each implementation says of its cells, so only this crate has any.
pub trait Arithmetic: sealed::Sealed + Clone + Send + Sync + 'static {
    type Element: Clone + Debug + Eq + Hash + Send + Sync + 'static;

    const FACTS: Facts;

    fn one(&self) -> Option<Self::Element>;

    /// What a sum of nothing is.
    fn zero(&self) -> Option<Self::Element>;

    /// A total order: by size, for numbers. Two elements that compare equal may differ in their bits.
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

    /// What the literal `numerator/denominator` is. The denominator is positive, and neither is larger than 2⁶³.
    fn ratio(&self, numerator: i128, denominator: i128) -> Option<Self::Element>;

    /// The real and the imaginary part, in a floating domain.
    fn parts(&self, _element: &Self::Element) -> Option<[Wide; 2]> {
        None
    }

    /// The nearest element to a number with these parts, if a floating domain has one.
    fn nearest(&self, _parts: [Wide; 2]) -> Option<Self::Element> {
        None
    }

    /// A function that bracket arithmetic has, such as `sqrt`.
    fn apply(&self, function: &str, operand: &Self::Element) -> Option<Self::Element> {
        self.nearest(Number::apply(function, self.parts(operand)?)?)
    }

    fn conjugate(&self, operand: &Self::Element) -> Option<Self::Element> {
        let [re, im] = self.parts(operand)?;
        self.nearest([re, im.negated()])
    }

    fn squared_magnitude(&self, operand: &Self::Element) -> Option<Self::Element> {
        self.nearest([squared_magnitude(self.parts(operand)?), Wide::ZERO])
    }

    /// The square root of the sum of the squared magnitudes.
    fn norm(&self, elements: &[Self::Element]) -> Option<Self::Element> {
        let squares =
            elements.iter().filter_map(|element| self.parts(element)).map(squared_magnitude);
        self.nearest([squares.rfold(Wide::ZERO, Wide::add).sqrt(), Wide::ZERO])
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

    /// Reads what follows the domain's name in a `scalars` line.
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

    /// What a weight adds to a total. Just the domains with a [`Facts::proportion`] have it.
    fn mass(&self, _element: &Self::Element) -> Option<Quantity> {
        None
    }
}

fn squared_magnitude([re, im]: [Wide; 2]) -> Wide {
    re.multiply(re).add(im.multiply(im))
}
