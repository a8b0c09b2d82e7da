//! Terms, types and declarations added to a loaded program.

use lp_base::budget::Budget;
use lp_base::source::Source;
use lp_front::Phrase;

use crate::{accepted, type_of, well_typed};

fn source(text: &str) -> Source {
    Source::new("<input>", text)
}

#[test]
fn a_later_declaration_shadows_and_earlier_uses_keep_their_meaning() {
    let mut scope = accepted("def x = () def y = x");
    scope = scope.with_declarations(source("def x = <x, x>"), &Budget::default()).unwrap();
    assert_eq!(scope.definitions().len(), 3);
    let term = scope.add_term(source("<y, inl x>"), &Budget::default()).unwrap();
    assert_eq!(type_of(&scope, term), r"Top /\ (Top /\ Top \/ A)");
}

#[test]
fn two_terms_meet_at_their_most_general_common_type() {
    let mut scope = accepted("");
    let terms = scope
        .add_terms_of_one_type(
            source(r"\(x : A) y. x"),
            source(r"\x (y : B). y"),
            &Budget::default(),
        )
        .unwrap();
    assert_eq!(terms.map(|term| type_of(&scope, term)), ["A -> A -> A", "A -> A -> A"]);
    assert_eq!(scope.program.terms[terms[0]].ty, scope.program.terms[terms[1]].ty);
    well_typed::check(&scope.program);
    assert!(
        scope
            .add_terms_of_one_type(source(r"\x. x"), source(r"\x. inl x"), &Budget::default())
            .is_err()
    );
}

#[test]
fn input_is_unfinished_only_if_more_could_mend_it() {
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
        assert_eq!(Phrase::of(input, false, &Budget::default()), expected, "{input}");
    }
}
