//! How the weights in an argument are drawn: each scalar in turn, or one unknown for them all.

use std::rc::Rc;

use lp_runtime::diagnostic::Result;
use lp_runtime::scalar::{Domain, Scalar};
use lp_runtime::types::TypeId;

use super::arguments::Arguments;
use super::laws::has_signed_zeros;
use crate::model::Sets;
use crate::reference::{BiMagma, Element, Meter};

/// A function is compared by its graph if it has at most this many arguments.
const LISTED_ARGUMENTS: u64 = 4096;

pub(super) trait Weights: BiMagma {
    /// The next weight of the current case.
    fn argument(&self, arguments: &Arguments) -> Result<Self::Scalar>;

    fn begin_case(&self) {}

    /// True only if no context tells the two apart.
    fn are_equal(&self, a: &Self::Scalar, b: &Self::Scalar) -> bool {
        a == b
    }

    /// The scalar that a weight of an argument is, unless it is an unknown.
    fn known(_weight: &Self::Scalar) -> Option<&Scalar> {
        None
    }

    /// The elements of a set, if they are few enough to list.
    fn every_element(_: &Rc<Sets>, _: TypeId, _: &Meter) -> Result<Option<Vec<Element<Self>>>> {
        Ok(None)
    }
}

impl Weights for Domain {
    fn argument(&self, arguments: &Arguments) -> Result<Scalar> {
        let count = self.element_count().expect("only a finite domain is enumerated");
        Ok(self.element(arguments.choose(count)?))
    }

    // Sums and products never bring the sign of a zero to light.
    fn are_equal(&self, a: &Scalar, b: &Scalar) -> bool {
        a == b || has_signed_zeros(self) && self.text(a) == self.text(b)
    }

    fn known(weight: &Scalar) -> Option<&Scalar> {
        Some(weight)
    }

    fn every_element(
        sets: &Rc<Sets>,
        ty: TypeId,
        meter: &Meter,
    ) -> Result<Option<Vec<Element<Self>>>> {
        sets.count(ty).at_most(LISTED_ARGUMENTS).map(|_| sets.elements(ty, meter)).transpose()
    }
}
