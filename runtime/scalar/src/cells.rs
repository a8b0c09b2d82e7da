//! Arithmetic on cells in a domain that is known only at run time, for the machine.

use crate::domains::with_domain;
use crate::{Arithmetic, Cell, Domain, Scalar};

#[doc(hidden)]
impl Domain {
    /// See [`Arithmetic::add_cells`].
    pub fn add_cells(&self, a: Cell, b: Cell) -> Option<Cell> {
        with_domain!(self, domain => domain.add_cells(a, b))
    }

    /// See [`Arithmetic::multiply_cells`].
    pub fn multiply_cells(&self, a: Cell, b: Cell) -> Option<Cell> {
        with_domain!(self, domain => domain.multiply_cells(a, b))
    }

    pub fn scalar_of_cell(&self, cell: Cell) -> Scalar {
        with_domain!(self, domain => Scalar::new(domain, domain.unpack(cell)))
    }
}
