//! How the weights in an argument are drawn: each scalar in turn, or one unknown for them all.

use std::rc::Rc;

use lp_base::diagnostic::Result;
use lp_bytecode::types::TypeId;
use lp_scalar::{Domain, Scalar};

use super::choices::Cases;
use crate::finite_model::Sets;
use crate::reference::{BiMagma, Element, Meter};

/// A function is compared by its graph if it has at most this many arguments.
const MAX_LISTED_ARGUMENTS: u64 = 4096;

pub(super) trait Weights: BiMagma {
    /// The next weight of the current case.
    fn argument(&self, cases: &Cases) -> Result<Self::Scalar>;

    /// The next value of the current case, of a type that nothing is known of.
    fn value(&self, cases: &Cases) -> Result<Self::Scalar> {
        self.argument(cases)
    }

    fn begin_case(&self) {}

    /// True only if no context tells the two weights apart.
    fn are_equal(&self, a: &Self::Scalar, b: &Self::Scalar) -> bool {
        a == b
    }

    /// Fails for a weight of which nothing is known, since it left the domain's range.
    fn check_range(&self, _weight: &Self::Scalar) -> Result<()> {
        Ok(())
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
    fn argument(&self, cases: &Cases) -> Result<Scalar> {
        let count = self.element_count().expect("only a finite domain is enumerated");
        Ok(self.element(cases.choose(count)?))
    }

    fn are_equal(&self, a: &Scalar, b: &Scalar) -> bool {
        self.are_alike(a, b)
    }

    fn check_range(&self, weight: &Scalar) -> Result<()> {
        if self.is_out_of_range(weight) { self.check_printable(weight) } else { Ok(()) }
    }

    fn known(weight: &Scalar) -> Option<&Scalar> {
        Some(weight)
    }

    fn every_element(
        sets: &Rc<Sets>,
        ty: TypeId,
        meter: &Meter,
    ) -> Result<Option<Vec<Element<Self>>>> {
        sets.count(ty).at_most(MAX_LISTED_ARGUMENTS).map(|_| sets.elements(ty, meter)).transpose()
    }
}
