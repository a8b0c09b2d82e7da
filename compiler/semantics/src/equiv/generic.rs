//! Whether two terms agree at every type, by running them on unknown values.
//!
//! Apart from those values, an instance of the type decides only which type variables are empty. Emptiness matters only
//! if some part of the type is empty, as `⊥` is, and then each choice is tried.

use std::rc::Rc;

use lp_base::diagnostic::{Diagnostic, Limit, Result};
use lp_bytecode::types::TypeId;

use super::Comparison;
use super::explore::find_disagreement;
use super::formulas::Formulas;
use super::laws;
use super::linear::Linear;
use super::polynomials::Polynomials;
use super::weights::Weights;
use crate::finite_model::Sets;
use lp_scalar::Laws;

/// The limit on the type variables that are tried both empty and inhabited.
const MAX_VARIABLES: usize = 12;

/// `None` if the terms agree. Otherwise they may differ when exactly these type variables are empty.
pub(super) fn disagreement(comparison: &Comparison) -> Result<Option<Vec<TypeId>>> {
    let Comparison { checked, ty, unknowns, budget, max_steps, .. } = comparison;
    let mut types = checked.program.types.clone();
    let mut sets = |empty: u64| {
        let is_inhabited = |position: usize| empty.unbounded_shr(position as u32) & 1 == 0;
        let unknowns: Vec<_> = unknowns
            .iter()
            .enumerate()
            .map(|(position, &unknown)| (unknown, is_inhabited(position)))
            .collect();
        Sets::with_unknowns(*ty, &unknowns, &mut types, &checked.program.domain, budget)
            .map(|sets| (sets, unknowns))
    };
    let varied = if sets(0)?.0.has_empty_part() { unknowns.len() } else { 0 };
    if varied > MAX_VARIABLES {
        return Err(Diagnostic::limit(
            Limit::Fixed,
            format!("the type has `Bot` and more than {MAX_VARIABLES} variables"),
        ));
    }
    for empty in 0..1 << varied {
        let (sets, unknowns) = sets(empty)?;
        if !agree(
            comparison,
            &sets,
            if empty == 0 { *max_steps } else { max_steps >> (varied / 2) },
        )? {
            return Ok(Some(
                unknowns
                    .into_iter()
                    .filter(|&(_, is_inhabited)| !is_inhabited)
                    .map(|(unknown, _)| unknown)
                    .collect(),
            ));
        }
    }
    Ok(None)
}

fn agree(comparison: &Comparison, sets: &Rc<Sets>, steps: u64) -> Result<bool> {
    fn with(
        weights: impl Weights,
        comparison: &Comparison,
        sets: &Rc<Sets>,
        steps: u64,
    ) -> Result<bool> {
        find_disagreement(comparison, comparison.ty, sets, &weights, steps)
            .map(|disagreement| disagreement.is_none())
    }
    let domain = &comparison.checked.program.domain;
    if domain.facts().laws == Laws::CommutativeSemiring {
        // In a finite domain, different polynomials may be one function.
        let as_polynomials =
            with(Linear::over(Polynomials::over(domain)?, domain), comparison, sets, steps)?;
        if as_polynomials || domain.element_count().is_none_or(|count| count > steps.isqrt()) {
            return Ok(as_polynomials);
        }
    }
    match laws::acts_linearly(domain) {
        true => with(Linear::over(domain.clone(), domain), comparison, sets, steps),
        false => with(Formulas::over(domain), comparison, sets, steps),
    }
}
