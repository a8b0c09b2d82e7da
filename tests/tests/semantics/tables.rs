//! `lpc model` and `lpc denote --tabulate`, and the numbering of elements behind them.

use lp_base::budget::Budget;
use lp_base::source::Source;
use lp_semantics::finite_model::{Count, Sets};
use lp_semantics::reference::{Interpretation, Meter};

use crate::{GAME, prelude_in, transcript};

/// Checks a count and, for a small set, that each index names an element of its own.
#[track_caller]
fn check_count(domain: &str, ty: &str, expected: Count) {
    let mut scope = prelude_in(domain);
    let rose = r"data Rose = Rose (List Rose)  data Barren = Leaf | Branch (Bot /\ Barren)";
    scope = scope.with_declarations(Source::new("", rose), &Budget::default()).unwrap();
    let id = scope.add_type(Source::new("", ty), &Budget::default()).unwrap();
    let program = &mut scope.program;
    let sets = Sets::of(id, &mut program.types, &program.domain, &Budget::default()).unwrap();
    assert_eq!(sets.count(id), expected, "{ty}");
    if expected.at_most(1000).is_some() {
        let meter = Meter::of(&Budget::default());
        let interpretation = Interpretation::new(program, &program.domain, &meter);
        for (index, element) in (0..).zip(sets.elements(id, &meter).unwrap()) {
            assert_eq!(sets.index_of(id, &element, &interpretation).unwrap(), index, "{ty}");
        }
    }
}

#[test]
fn sets_have_the_sizes_that_the_finite_model_gives() {
    use Count::{Exactly, Huge, Infinite, Recursive};
    check_count("unit", "Light", Exactly(7));
    check_count("unit", "Bool -> Bool", Exactly(27));
    check_count("unit", "(Bool -> Bool) -> Bool", Exactly(3_u64.pow(27)));
    check_count("unit", "((Bool -> Bool) -> Bool) -> Bool", Huge);
    check_count("unit", "((Bool -> Bool) -> Nat) -> Top", Exactly(1));
    check_count("mod 3", r"Top /\ Bool", Exactly(45));
    check_count("bool", r"(Top -> Top) \/ Bot \/ Top", Exactly(14));
    check_count("bool", "(Top -> Top) -> Top", Exactly(16));
    check_count("nat", "Bool", Infinite);
    check_count("nat", r"Nat /\ Bot", Exactly(0));
    check_count("nat", "~Top", Exactly(0));
    check_count("nat", "~~Top", Exactly(1));
    check_count("unit", "Nat", Recursive);
    check_count("unit", "Rose", Recursive);
    check_count("unit", "Stream", Exactly(0));
    check_count("unit", "Stream -> Nat", Exactly(1));
    check_count("mod 5", "Barren", Exactly(5));
    check_count("mod 5", "List Bot", Exactly(5));
}

#[test]
fn models() {
    insta::assert_snapshot!(transcript(&[
        &["model", "a.lp", "Bool"],
        &["model", "Top", "--scalars", GAME],
        &["model", "Top -> Top", "--scalars", "mod 2", "--unicode"],
        &["model", r"~Bot /\ (Top \/ Top -> Top)"],
        &["model", "Bot"],
    ]));
}

#[test]
fn tabulated_functions() {
    insta::assert_snapshot!(transcript(&[
        &["denote", "a.lp", "--tabulate", "-e", "not"],
        &["denote", "--tabulate", "--scalars", "mod 2", "-e", r"\a b. a * b || 1"],
        &["denote", "--tabulate", "--scalars", "mod 3", "-e", r"\a b. a * b || 1", "2"],
        &["denote", "--tabulate", "--scalars", "bool", "-e", r"\f. f (f 0)"],
        &["denote", "--tabulate", "--scalars", "bool", "-e", r"<\x. 0, inl(\x. x) || inr(\x. 1)>"],
        &["denote", "a.lp", "--tabulate", "-e", r"\l. case l of { Red -> Z | _ -> S Z }"],
        &["denote", "--tabulate", "-e", r"\x. error(x)"],
    ]));
}

#[test]
fn refusals() {
    insta::assert_snapshot!(transcript(&[
        &["model", "a.lp", "Bool -> Bool -> Bool"],
        &["model", "a.lp", "((Bool -> Bool) -> Bool) -> Bool"],
        &["model", "a.lp", "Bool", "--max-elements", "2"],
        &["model", "~Bot", "--scalars", "mod 1000003"],
        &["model", "a.lp", "Nat"],
        &["model", "Top", "--scalars", "real"],
        &["model", "A -> A"],
        &["model", "a.lp"],
        &["denote", "a.lp", "--tabulate", "-e", "add"],
        &["denote", "a.lp", "--tabulate", "-e", "not", "--scalars", "nat"],
        &["denote", "a.lp", "--tabulate", "-e", "not", "--scalars", "mod 1000003"],
        &["denote", "a.lp", "--tabulate", "-e", "<not, not>", "--max-rows", "5"],
    ]));
}
