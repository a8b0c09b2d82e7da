//! Equality of denotations in a finite domain, by applying functions to every element there is.

use std::rc::Rc;

use lp_base::budget::Budget;
use lp_bytecode::types::TypeId;
use lp_front::CheckedProgram;
use lp_scalar::Domain;
use lp_semantics::finite_model::{Form, Sets};
use lp_semantics::reference::{Element, Interpretation, Meter};

use crate::add;

/// Whether two terms have one denotation at a closed type.
#[track_caller]
pub(crate) fn denote_alike(
    scope: &mut CheckedProgram,
    ty: &str,
    first: &str,
    second: &str,
) -> bool {
    let terms = [first, second].map(|term| add(scope, &format!("({term} : {ty})")));
    let program = &mut scope.program;
    let ty = program.terms[terms[0]].ty;
    let sets = Sets::of(ty, &mut program.types, &program.domain, &Budget::default()).unwrap();
    let meter = Meter::of(&Budget::default());
    let interpretation = Interpretation::new(program, &program.domain, &meter);
    let [first, second] = terms.map(|term| interpretation.closed(term).unwrap());
    are_equal(ty, [&first, &second], &sets, &interpretation)
}

fn are_equal(
    ty: TypeId,
    [p, q]: [&Element<Domain>; 2],
    sets: &Rc<Sets>,
    interpretation: &Interpretation<Domain>,
) -> bool {
    let Form::Functions(a, b) = *sets.form(ty) else {
        return sets.index_of(ty, p, interpretation).unwrap()
            == sets.index_of(ty, q, interpretation).unwrap();
    };
    sets.elements(a, interpretation.magmas.meter).unwrap().into_iter().all(|argument| {
        let results =
            [p, q].map(|function| interpretation.apply(function, argument.clone()).unwrap());
        are_equal(b, results.each_ref(), sets, interpretation)
    })
}
