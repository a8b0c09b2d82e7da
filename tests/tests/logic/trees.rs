//! The styles of tree, and what is done to make one fit.

use crate::transcript;

const CASES: &str = r"(\f d. case d of { inl a -> f a | inr b -> b } : (A -> B) -> A \/ B -> B)";

#[test]
fn styles() {
    insta::assert_snapshot!(transcript(&[
        &["derive", "-e", "swap"],
        &["derive", "-e", CASES, "--style", "sequents", "--unicode"],
        &["derive", "-e", CASES, "--style", "formulas", "--unicode"],
        &["derive", "-e", r"q : Q /\ P |- \r. swap q", "--style", "formulas"],
        &["derive", "-e", r"\x y. x", "--style", "formulas", "--format", "json"],
        &[
            "derive",
            "-e",
            r"\x y. <x, y>",
            "--style",
            "formulas",
            "--format",
            "bussproofs",
            "--standalone"
        ],
    ]));
}

#[test]
fn a_long_context_is_abbreviated_before_a_tree_is_split() {
    let term = r"(\f g a. g (f a) : (A -> B) -> (B -> C) -> A -> C)";
    insta::assert_snapshot!(transcript(&[
        &["derive", "-e", term],
        &["derive", "-e", term, "--format", "latex"]
    ]));
}
