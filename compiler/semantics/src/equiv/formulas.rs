//! Weights as formulas in the weights of the arguments, for domains that are no semirings.
//!
//! Two runs that do the same operations on the same unknowns agree in any bi-magma.

use std::cell::RefCell;

use lp_base::diagnostic::Result;
use lp_scalar::{Domain, Laws, Scalar};
use rustc_hash::FxHashMap;

use super::choices::Cases;
use super::laws;
use super::weights::Weights;
use crate::reference::{BiMagma, Meter};

/// A domain with unknowns added freely, but for the laws that hold in it bit for bit.
pub(super) struct Formulas {
    domain: Domain,
    neutral: Option<Formula>,
    commutes: bool,
    sum_commutes: bool,
    sum_is_idempotent: bool,
    /// Numbers the operations of the current case, so that equal formulas are equal at a glance.
    operations: RefCell<FxHashMap<(Operator, Formula, Formula), usize>>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Formula {
    Constant(Scalar),
    Unknown(u32),
    Operation(usize),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Operator {
    Sum,
    Product,
}

impl Formulas {
    pub(super) fn over(domain: &Domain) -> Self {
        Self {
            domain: domain.clone(),
            neutral: domain.one().filter(|_| domain.one_is_neutral()).map(Formula::Constant),
            commutes: domain.facts().laws != Laws::None,
            sum_commutes: laws::sum_commutes(domain),
            sum_is_idempotent: laws::sum_is_idempotent(domain),
            operations: RefCell::default(),
        }
    }

    fn operation(&self, operator: Operator, a: &Formula, b: &Formula) -> Result<Formula> {
        self.check_range(a).and(self.check_range(b))?;
        let mut operations = self.operations.borrow_mut();
        let next = operations.len();
        let commutes = if operator == Operator::Sum { self.sum_commutes } else { self.commutes };
        let swapped = commutes.then(|| operations.get(&(operator, b.clone(), a.clone())));
        Ok(Formula::Operation(match swapped.flatten() {
            Some(&number) => number,
            None => *operations.entry((operator, a.clone(), b.clone())).or_insert(next),
        }))
    }
}

impl BiMagma for Formulas {
    type Scalar = Formula;

    fn constant(&self, scalar: &Scalar) -> Formula {
        Formula::Constant(scalar.clone())
    }

    fn sum(&self, a: &Formula, b: &Formula, meter: &Meter) -> Result<Formula> {
        Ok(match (a, b) {
            (Formula::Constant(a), Formula::Constant(b)) => {
                Formula::Constant(self.domain.sum(a, b, meter)?)
            }
            _ if self.sum_is_idempotent && a == b => a.clone(),
            _ => self.operation(Operator::Sum, a, b)?,
        })
    }

    fn product(&self, a: &Formula, b: &Formula, meter: &Meter) -> Result<Formula> {
        Ok(match (a, b) {
            (Formula::Constant(a), Formula::Constant(b)) => {
                Formula::Constant(self.domain.product(a, b, meter)?)
            }
            _ if self.neutral.as_ref() == Some(a) => b.clone(),
            _ if self.neutral.as_ref() == Some(b) && self.commutes => a.clone(),
            _ => self.operation(Operator::Product, a, b)?,
        })
    }
}

impl Weights for Formulas {
    fn argument(&self, cases: &Cases) -> Result<Formula> {
        Ok(Formula::Unknown(cases.fresh_unknown()))
    }

    fn check_range(&self, weight: &Formula) -> Result<()> {
        match weight {
            Formula::Constant(scalar) => self.domain.check_range(scalar),
            Formula::Unknown(_) | Formula::Operation(_) => Ok(()),
        }
    }

    // What outlives a case comes from closed terms, whose weights are constants.
    fn begin_case(&self) {
        self.operations.borrow_mut().clear();
    }
}
