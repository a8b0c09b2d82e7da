//! Decides whether two terms have one denotation, by trying every elimination on their elements.

use std::rc::Rc;

use lp_base::diagnostic::Result;
use lp_bytecode::types::{Side, TypeId};

use super::Comparison;
use super::arguments::Arguments;
use super::choices::Cases;
use super::compare::{Likeness, compare};
use super::weights::Weights;
use crate::finite_model::{Count, Form, Sets};
use crate::reference::{Element, Interpretation};

/// One step of an elimination context, from the hole outwards.
pub(super) enum Elimination<W: Weights> {
    /// Applies a function to an argument of this type: the given element, or else any.
    Apply(TypeId, Option<Element<W>>),
    First,
    Second,
    /// Goes on inside one side of a pokeball of this type.
    Open(TypeId, Side),
}

/// The first elimination that gives unequal results, if any does. The two terms
/// must print alike.
pub(super) fn find_disagreement<W: Weights>(
    comparison: &Comparison,
    ty: TypeId,
    sets: &Rc<Sets>,
    weights: &W,
    max_steps: u64,
) -> Result<Option<Vec<Elimination<W>>>> {
    let meter = comparison.meter(max_steps);
    let interpretation = Interpretation::new(&comparison.checked.program, weights, &meter);
    let elements =
        [interpretation.closed(comparison.terms[0])?, interpretation.closed(comparison.terms[1])?];
    let arguments = Arguments::new(Rc::clone(sets), Cases::new(max_steps, 0));
    loop {
        weights.begin_case();
        let disagreement = eliminate(ty, elements.clone(), &arguments, &interpretation)?;
        if disagreement.is_some() || !arguments.advance() {
            return Ok(disagreement);
        }
    }
}

/// Follows one case until the two elements differ or hold no more functions.
fn eliminate<W: Weights>(
    mut ty: TypeId,
    [mut p, mut q]: [Element<W>; 2],
    arguments: &Rc<Arguments>,
    interpretation: &Interpretation<W>,
) -> Result<Option<Vec<Elimination<W>>>> {
    let sets = &arguments.sets;
    let may_differ = |ty| sets.holds_functions(ty) && sets.count(ty) != Count::ONE;
    let mut steps = Vec::new();
    while may_differ(ty) && p.address() != q.address() {
        interpretation.magmas.meter.step()?;
        let step;
        (step, ty, p, q) = match *sets.form(ty) {
            Form::Scalars | Form::Empty => unreachable!("the type holds functions"),
            Form::Functions(a, b) => {
                let argument = arguments.element(a, interpretation)?;
                let (p, q) = (
                    interpretation.apply(&p, argument.clone())?,
                    interpretation.apply(&q, argument.clone())?,
                );
                let step = Elimination::Apply(a, Some(argument));
                if compare(&p, &q, &interpretation.magmas)? == Likeness::Unequal {
                    steps.push(step);
                    return Ok(Some(steps));
                }
                (step, b, p, q)
            }
            Form::Pairs(a, b) => {
                let open = [(0, a), (1, b)].into_iter().filter(|&(_, part)| may_differ(part));
                let Some((at, part)) = arguments.cases.choose_part(open) else { break };
                let step = if at == 0 { Elimination::First } else { Elimination::Second };
                (step, part, p.as_pair()[at].clone(), q.as_pair()[at].clone())
            }
            Form::Pokeball(_, ref payloads) => {
                let present = p.as_pokeball().iter().zip(q.as_pokeball());
                let open = present.filter(|((side, _), _)| may_differ(payloads[*side as usize]));
                let Some(((side, p), (_, q))) = arguments.cases.choose_part(open) else { break };
                (Elimination::Open(ty, *side), payloads[*side as usize], p.clone(), q.clone())
            }
        };
        steps.push(step);
    }
    Ok(None)
}
