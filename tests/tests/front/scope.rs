//! Terms, types and declarations added to a loaded program.

use lp_runtime::source::Source;
use lpc::front::Phrase;

use crate::{accepted, type_of, well_typed};

fn source(text: &str) -> Source {
    Source::new("<input>", text)
}

#[test]
fn a_later_declaration_shadows_and_earlier_uses_keep_their_meaning() {
    let mut scope = accepted("def x = () def y = x");
    assert_eq!(scope.add_declarations(source("def x = <x, x>")).unwrap().len(), 1);
    let term = scope.add_term(source("<y, inl x>")).unwrap();
    assert_eq!(type_of(&scope, term), r"Top /\ (Top /\ Top \/ A)");
}

#[test]
fn declarations_that_fail_change_nothing() {
    let mut scope = accepted("scalars nat def x = 2");
    assert!(scope.add_declarations(source("def y = () def x = fst ()")).is_err());
    assert!(scope.add_declarations(source("scalars reals")).is_err());
    assert_eq!((scope.names(), scope.program.domain.to_string()), (vec!["x"], "nat".into()));
    assert!(scope.add_term(source("3 * x")).is_ok());
}

#[test]
fn two_terms_meet_at_their_most_general_common_type() {
    let mut scope = accepted("");
    let terms =
        scope.add_terms_of_one_type(source(r"\(x : A) y. x"), source(r"\x (y : B). y")).unwrap();
    assert_eq!(terms.map(|term| type_of(&scope, term)), ["A -> A -> A", "A -> A -> A"]);
    assert_eq!(scope.program.terms[terms[0]].ty, scope.program.terms[terms[1]].ty);
    well_typed::check(&scope.program);
    assert!(scope.add_terms_of_one_type(source(r"\x. x"), source(r"\x. inl x")).is_err());
}

#[test]
fn input_is_unfinished_only_if_more_could_mend_it() {
    let scope = accepted("");
    let cases = [
        (" -- nothing", Phrase::Empty),
        ("f x", Phrase::Term),
        ("f x)", Phrase::Term),
        ("f x ||", Phrase::Unfinished),
        ("case x of {\n inl a -> a", Phrase::Unfinished),
        ("def f x =", Phrase::Unfinished),
        ("def f x = x", Phrase::Declarations),
        ("def f x = + (", Phrase::Declarations),
        ("import \"a.lp\"", Phrase::Declarations),
    ];
    for (input, expected) in cases {
        assert_eq!(scope.classify(input), expected, "{input}");
    }
}
