//! A scalar of a result, as text and as a number.

use std::fmt::{self, Display};

use lp_scalar::{Domain, Number, Scalar};

/// A scalar. It displays as a literal that reads back exactly.
#[derive(Clone, Copy)]
pub struct Weight<'a> {
    domain: &'a Domain,
    scalar: &'a Scalar,
}

impl<'a> Weight<'a> {
    #[doc(hidden)]
    pub fn new(domain: &'a Domain, scalar: &'a Scalar) -> Self {
        Self { domain, scalar }
    }

    #[doc(hidden)]
    pub fn scalar(self) -> &'a Scalar {
        self.scalar
    }

    /// The kind of the weight, with its value where that has a fixed size.
    pub fn number(self) -> Number {
        self.domain.number(self.scalar)
    }
}

impl Display for Weight<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.domain.display(self.scalar).fmt(out)
    }
}
