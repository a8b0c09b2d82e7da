//! The scalars of a model.

use std::hash::Hash;

use lp_runtime::diagnostic::{Diagnostic, DiagnosticKind, Result};
use lp_runtime::scalar::{Domain, Scalar};

use super::meter::Meter;

/// A set with two operations and no laws. It is a program's own domain, or for `equiv` that
/// domain extended with unknowns.
pub trait BiMagma: Sized + 'static {
    type Scalar: Clone + Eq + Hash;

    fn constant(&self, scalar: &Scalar) -> Self::Scalar;
    fn sum(&self, a: &Self::Scalar, b: &Self::Scalar, meter: &Meter) -> Result<Self::Scalar>;
    fn product(&self, a: &Self::Scalar, b: &Self::Scalar, meter: &Meter) -> Result<Self::Scalar>;

    /// The scalar as a number of a domain, for the primitives of `std`. An unknown is none.
    fn number<'a>(&'a self, _scalar: &'a Self::Scalar) -> Result<(&'a Domain, &'a Scalar)> {
        Err(Diagnostic::error(
            DiagnosticKind::Unsupported,
            "a primitive of `std` has met an unknown weight",
        ))
    }
}

/// Long multiplication needs room for this many copies of its result.
const COPIES_IN_A_PRODUCT: usize = 8;

impl BiMagma for Domain {
    type Scalar = Scalar;

    fn constant(&self, scalar: &Scalar) -> Scalar {
        scalar.clone()
    }

    fn number<'a>(&'a self, scalar: &'a Scalar) -> Result<(&'a Domain, &'a Scalar)> {
        Ok((self, scalar))
    }

    fn sum(&self, a: &Scalar, b: &Scalar, meter: &Meter) -> Result<Scalar> {
        meter.scalars.set(self.shared_bytes());
        meter.spend(self.blocks(a) + self.blocks(b), self.heap_bytes(a) + self.heap_bytes(b))?;
        Ok(self.add(a, b))
    }

    fn product(&self, a: &Scalar, b: &Scalar, meter: &Meter) -> Result<Scalar> {
        meter.scalars.set(self.shared_bytes());
        let steps = (self.blocks(a) + 1).saturating_mul(self.blocks(b) + 1);
        meter.spend(steps, (self.heap_bytes(a) + self.heap_bytes(b)) * COPIES_IN_A_PRODUCT)?;
        Ok(self.multiply(a, b))
    }
}
