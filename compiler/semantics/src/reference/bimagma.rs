//! The scalars that the reference computes with.

use std::cmp::Ordering;
use std::hash::Hash;

use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result};
use lp_bytecode::primitive::Primitive;
use lp_scalar::{Domain, Scalar};

use super::meter::Meter;

/// A set with two operations and no laws. It is a program's own domain, or for `equiv` that
/// domain extended with unknowns.
pub trait BiMagma: Sized + 'static {
    type Scalar: Clone + Eq + Hash;

    fn constant(&self, scalar: &Scalar) -> Self::Scalar;
    fn sum(&self, a: &Self::Scalar, b: &Self::Scalar, meter: &Meter) -> Result<Self::Scalar>;
    fn product(&self, a: &Self::Scalar, b: &Self::Scalar, meter: &Meter) -> Result<Self::Scalar>;

    /// The scalar as a number of a domain, for the primitives of `std`. Fails for an unknown.
    fn number<'a>(&'a self, _scalar: &'a Self::Scalar) -> Result<(&'a Domain, &'a Scalar)> {
        Err(Diagnostic::error(
            DiagnosticKind::Unsupported,
            "a primitive of `std` has met an unknown weight",
        ))
    }

    // The remaining items matter only for a question, where a scalar also has an *origin*: its derivatives, or its best
    // runs.

    /// Whether scalars have origins.
    const HAS_ORIGINS: bool = false;

    /// The sum of the weights of different runs.
    fn alternatives(
        &self,
        a: &Self::Scalar,
        b: &Self::Scalar,
        meter: &Meter,
    ) -> Result<Self::Scalar> {
        self.sum(a, b, meter)
    }

    /// Whether the answer depends on where this scalar comes from.
    fn varies(&self, _: &Self::Scalar) -> bool {
        false
    }

    /// Whether the scalar has derivatives by the arguments. Unlike a trail, those pass through primitives such as
    /// `total`.
    fn has_derivative(&self, _: &Self::Scalar) -> bool {
        false
    }

    /// The result of a primitive on these operands, at least one of which has a derivative.
    fn derived(
        &self,
        _: Primitive,
        _: &[Self::Scalar],
        result: &Scalar,
        _: &Meter,
    ) -> Result<Self::Scalar> {
        Ok(self.constant(result))
    }

    /// Any fixed order of scalars that have equal numbers.
    fn compare_origins(&self, _: &Self::Scalar, _: &Self::Scalar) -> Ordering {
        Ordering::Equal
    }

    /// The scalar that stands for a weight of an argument, or for a trail entry, by its number.
    fn source(&self, _number: u32, value: &Scalar) -> Self::Scalar {
        self.constant(value)
    }

    /// Called for each new trail entry, in the order of their numbers, with its index among the entries sorted by name
    /// and value.
    fn rank_trail_entry(&self, _rank: usize) {}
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
