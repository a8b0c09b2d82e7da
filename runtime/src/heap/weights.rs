//! What the heap needs of its weights: those of a domain, or the gates of a circuit.

use std::cmp::Ordering;
use std::hash::Hash;

use crate::circuit::{Recorder, Traced};
use lp_scalar::{Arithmetic, Cell, Scalar};

mod sealed {
    pub trait Sealed {}

    impl<D: super::Arithmetic> Sealed for D {}
    impl Sealed for super::Recorder {}
}

/// Each item is as in [`Arithmetic`]. The heap and the machine are compiled once for each
/// implementation, so a run that asks no question has none of the code for one.
pub trait Weights: sealed::Sealed + 'static {
    type Element: Clone + Eq + Hash;

    const CELL_WORDS: usize;
    const HAS_LARGE_ELEMENTS: bool;
    const ONE_IS_NEUTRAL: bool;
    const VECTORISES: bool;
    const IS_DOUBLES: bool;

    fn element(&self, scalar: &Scalar) -> Self::Element;
    fn scalar(&self, element: Self::Element) -> Scalar;
    fn one(&self) -> Option<Self::Element>;
    fn compare(&self, a: &Self::Element, b: &Self::Element) -> Ordering;
    fn add(&self, a: &Self::Element, b: &Self::Element) -> Self::Element;
    fn multiply(&self, a: &Self::Element, b: &Self::Element) -> Self::Element;
    fn pack(&self, element: &Self::Element) -> Option<Cell>;
    fn unpack(&self, cell: Cell) -> Self::Element;
    fn add_cells(&self, a: Cell, b: Cell) -> Option<Cell>;
    fn multiply_cells(&self, a: Cell, b: Cell) -> Option<Cell>;
    fn heap_bytes(&self, element: &Self::Element) -> usize;
    fn shared_bytes(&self) -> usize;
    fn recorder(&self) -> Option<&Recorder>;
}

/// Implements each method by that of the same name in [`Arithmetic`].
macro_rules! delegate {
    ($($method:ident($($parameter:ident: $ty:ty),*) -> $result:ty;)+) => {$(
        #[inline(always)]
        fn $method(&self, $($parameter: $ty),*) -> $result {
            Arithmetic::$method(self, $($parameter),*)
        }
    )+};
}

impl<D: Arithmetic> Weights for D {
    type Element = <D as Arithmetic>::Element;

    const CELL_WORDS: usize = D::FACTS.cell_words;
    const HAS_LARGE_ELEMENTS: bool = D::FACTS.has_large_elements;
    const ONE_IS_NEUTRAL: bool = D::FACTS.one_is_neutral;
    const VECTORISES: bool = D::FACTS.vectorises;
    const IS_DOUBLES: bool = D::FACTS.is_doubles;

    delegate! {
        one() -> Option<Self::Element>;
        compare(a: &Self::Element, b: &Self::Element) -> Ordering;
        add(a: &Self::Element, b: &Self::Element) -> Self::Element;
        multiply(a: &Self::Element, b: &Self::Element) -> Self::Element;
        pack(element: &Self::Element) -> Option<Cell>;
        unpack(cell: Cell) -> Self::Element;
        add_cells(a: Cell, b: Cell) -> Option<Cell>;
        multiply_cells(a: Cell, b: Cell) -> Option<Cell>;
        heap_bytes(element: &Self::Element) -> usize;
        shared_bytes() -> usize;
    }

    fn element(&self, scalar: &Scalar) -> Self::Element {
        scalar.element(self)
    }

    fn scalar(&self, element: Self::Element) -> Scalar {
        Scalar::new(self, element)
    }

    #[inline(always)]
    fn recorder(&self) -> Option<&Recorder> {
        None
    }
}

/// `element` records a constant gate, and `scalar` gives only a gate's value, with no derivatives or trail.
impl Weights for Recorder {
    type Element = Traced;

    const CELL_WORDS: usize = 1;
    const HAS_LARGE_ELEMENTS: bool = false;
    const ONE_IS_NEUTRAL: bool = true;
    const VECTORISES: bool = false;
    const IS_DOUBLES: bool = false;

    fn element(&self, scalar: &Scalar) -> Traced {
        self.constant(scalar)
    }

    fn scalar(&self, weight: Traced) -> Scalar {
        self.value(weight)
    }

    fn one(&self) -> Option<Traced> {
        Some(Traced::ONE)
    }

    fn compare(&self, &a: &Traced, &b: &Traced) -> Ordering {
        self.domain().compare(&self.value(a), &self.value(b))
    }

    #[inline(always)]
    fn add(&self, &a: &Traced, &b: &Traced) -> Traced {
        Self::add(self, a, b)
    }

    #[inline(always)]
    fn multiply(&self, &a: &Traced, &b: &Traced) -> Traced {
        Self::multiply(self, a, b)
    }

    #[inline(always)]
    fn pack(&self, weight: &Traced) -> Option<Cell> {
        Some([weight.bits().into(), 0])
    }

    #[inline(always)]
    fn unpack(&self, [bits, _]: Cell) -> Traced {
        Traced::from_bits(bits as u32)
    }

    #[inline(always)]
    fn add_cells(&self, a: Cell, b: Cell) -> Option<Cell> {
        self.pack(&Self::add(self, self.unpack(a), self.unpack(b)))
    }

    #[inline(always)]
    fn multiply_cells(&self, a: Cell, b: Cell) -> Option<Cell> {
        self.pack(&Self::multiply(self, self.unpack(a), self.unpack(b)))
    }

    fn heap_bytes(&self, _: &Traced) -> usize {
        0
    }

    fn shared_bytes(&self) -> usize {
        0
    }

    #[inline(always)]
    fn recorder(&self) -> Option<&Recorder> {
        Some(self)
    }
}
