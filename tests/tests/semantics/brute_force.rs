//! Equality of denotations in a finite domain, by applying functions to every element there is.

use std::rc::Rc;

use lp_base::budget::Budget;
use lp_bytecode::types::TypeId;
use lp_front::CheckedProgram;
use lp_scalar::Domain;
use lp_semantics::model::{Form, Sets};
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
    let it = Interpretation::new(program, &program.domain, &meter);
    let [first, second] = terms.map(|term| it.closed(term).unwrap());
    are_equal(ty, [&first, &second], &sets, &it)
}

fn are_equal(
    ty: TypeId,
    [p, q]: [&Element<Domain>; 2],
    sets: &Rc<Sets>,
    it: &Interpretation<Domain>,
) -> bool {
    let Form::Functions(a, b) = *sets.form(ty) else {
        return sets.index_of(ty, p, it).unwrap() == sets.index_of(ty, q, it).unwrap();
    };
    sets.elements(a, it.model.meter).unwrap().into_iter().all(|argument| {
        let results = [p, q].map(|function| it.apply(function, argument.clone()).unwrap());
        are_equal(b, results.each_ref(), sets, it)
    })
}
