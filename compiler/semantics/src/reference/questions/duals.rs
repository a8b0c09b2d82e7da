//! Dual numbers: each weight carries its derivative by each source that it depends on.

use std::cmp::Ordering;
use std::rc::Rc;

use lp_base::diagnostic::Result;
use lp_bytecode::primitive::{Primitive, derivative};
use lp_scalar::{Domain, Scalar};
use lp_value::answer::failure;
use rustc_hash::FxHashMap;

use crate::reference::{BiMagma, Meter};

/// The sources are the weights of the arguments for a gradient, and otherwise the trail entries.
pub(super) struct Duals {
    pub(super) domain: Domain,
    pub(super) is_gradient: bool,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Dual {
    pub(super) value: Scalar,
    /// The derivative by each source, in the order in which the runs meet the sources.
    derivatives: Rc<[(u32, Scalar)]>,
}

impl Duals {
    pub(super) fn derivatives_of_logarithm(&self, total: &Dual) -> Result<Vec<(u32, Scalar)>> {
        failure::check_total(&total.value, &self.domain)?;
        let divided = |(source, derivative): &(u32, Scalar)| {
            let quotient = self.domain.finite_quotient(derivative, &total.value);
            Ok((*source, quotient.ok_or_else(|| failure::out_of_range(&self.domain))?))
        };
        total.derivatives.iter().map(divided).collect()
    }

    /// The chain rule. Each operand comes with the partial derivative of `value` by that operand. `None` means one.
    fn chain(
        &self,
        value: Scalar,
        operands: &[(&Dual, Option<&Scalar>)],
        meter: &Meter,
    ) -> Result<Dual> {
        let mut derivatives = Vec::<(u32, Scalar)>::new();
        let mut places = FxHashMap::default();
        for (operand, factor) in operands {
            for (source, derivative) in &*operand.derivatives {
                let term = factor.map_or(Ok(derivative.clone()), |factor| {
                    self.domain.product(factor, derivative, meter)
                })?;
                let place = *places.entry(*source).or_insert(derivatives.len());
                match derivatives.get_mut(place) {
                    Some((_, sum)) => *sum = self.domain.sum(sum, &term, meter)?,
                    None => derivatives.push((*source, term)),
                }
            }
        }
        meter.spend(derivatives.len(), size_of_val(&*derivatives))?;
        Ok(Dual { value, derivatives: derivatives.into() })
    }
}

impl BiMagma for Duals {
    type Scalar = Dual;
    const HAS_ORIGINS: bool = true;

    fn constant(&self, value: &Scalar) -> Dual {
        Dual { value: value.clone(), derivatives: Rc::default() }
    }

    fn sum(&self, a: &Dual, b: &Dual, meter: &Meter) -> Result<Dual> {
        self.chain(self.domain.sum(&a.value, &b.value, meter)?, &[(a, None), (b, None)], meter)
    }

    fn product(&self, a: &Dual, b: &Dual, meter: &Meter) -> Result<Dual> {
        let value = self.domain.product(&a.value, &b.value, meter)?;
        self.chain(value, &[(a, Some(&b.value)), (b, Some(&a.value))], meter)
    }

    fn number<'a>(&'a self, dual: &'a Dual) -> Result<(&'a Domain, &'a Scalar)> {
        Ok((&self.domain, &dual.value))
    }

    fn varies(&self, dual: &Dual) -> bool {
        !dual.derivatives.is_empty()
    }

    fn has_derivative(&self, dual: &Dual) -> bool {
        self.is_gradient && self.varies(dual)
    }

    fn derived(
        &self,
        primitive: Primitive,
        operands: &[Dual],
        result: &Scalar,
        meter: &Meter,
    ) -> Result<Dual> {
        let values: Vec<_> = operands.iter().map(|operand| operand.value.clone()).collect();
        let varying = || operands.iter().enumerate().filter(|(_, operand)| self.varies(operand));
        let factors = varying()
            .map(|(position, _)| derivative(primitive, &values, position, result, &self.domain));
        let factors = factors.collect::<Result<Vec<_>>>()?;
        let terms: Vec<_> =
            varying().zip(&factors).map(|((_, operand), factor)| (operand, Some(factor))).collect();
        self.chain(result.clone(), &terms, meter)
    }

    fn compare_origins(&self, a: &Dual, b: &Dual) -> Ordering {
        let pairs = a.derivatives.iter().zip(&*b.derivatives);
        let mut orders =
            pairs.map(|((p, v), (q, w))| p.cmp(q).then_with(|| self.domain.compare(v, w)));
        orders.find(|order| order.is_ne()).unwrap_or(a.derivatives.len().cmp(&b.derivatives.len()))
    }

    fn source(&self, number: u32, value: &Scalar) -> Dual {
        Dual {
            value: value.clone(),
            derivatives: self.domain.one().map(|one| (number, one)).into_iter().collect(),
        }
    }
}
