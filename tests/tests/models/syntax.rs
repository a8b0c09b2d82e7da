//! What each form means, and how forms that share a symbol are told apart.

use lp_tests::{Scratch, lpc};

use crate::check;

#[test]
fn operators_bind_as_the_manual_says() {
    check(
        "rational",
        &[
            ("2 + 3 * 4 - 10 - 1", "3"),
            ("2 * 3 / 4 * 2", "3"),
            ("7 * 3 % 4", "1"),
            ("1 + 1 :: 2 :: [] == [2, 2]", "True"),
            ("True or False and False", "True"),
            ("if False then 1 else 2 + 3", "5"),
            ("let n = 4 in (n-1, n - 1, max -9 (-n))", "<3, 3, -4>"),
            ("let x = -2 in (x<-1, x < 1, fst <x, 1>)", "<True, True, -2>"),
        ],
    );
}

#[test]
fn integers_round_down_and_use_all_their_bits() {
    check(
        "nat",
        &[
            ("(div -7 2, div 7 -2, -7 % 2, 7 % -2)", "<-4, -4, 1, -1>"),
            ("-9223372036854775807 - 1", "-9223372036854775808"),
            ("3037000499 * 3037000499", "9223372030926249001"),
            (
                "sort [4611686018427387904, -1, -4611686018427387905, 0]",
                "[-4611686018427387905, -1, 0, 4611686018427387904]",
            ),
        ],
    );
}

#[test]
fn a_numeral_is_what_its_use_needs() {
    check(
        "tropical",
        &[
            ("2 * 3", "6"),
            ("2 * (3 : Top)", "5"),
            ("(2 : Top) + 3", "5"),
            ("2 || 3", "2"),
            ("2 * return 3", "{3: 2}"),
        ],
    );
}

#[test]
fn brackets_are_a_list_or_a_scalar() {
    check(
        "real",
        &[
            ("([2], [2] * return 1, [sqrt(4)], [sqrt(4),])", "<[2], {1: 2}, 2, [2]>"),
            ("let pi = 3 in [pi]", "[3]"),
            ("weigh [1/4]", "{(): 0.25}"),
        ],
    );
}

#[test]
fn only_what_is_chosen_runs() {
    check(
        "nat",
        &[
            ("map (\\n. if n == 0 then 0 else div 6 n) [0..2]", "[0, 6, 3]"),
            ("map (\\n. n != 0 and 6 % n == 0) [0, 3]", "[False, True]"),
            ("def f n = if n > 0 then div 1 0 else n\ndef main = map f [0, -1]", "[0, -1]"),
            ("do { n <- choose [0, 2]; observe (n > 0); return (div 6 n) }", "{3: 1}"),
        ],
    );
}

#[test]
fn the_first_arm_that_fits_is_taken() {
    let classify = r#"def f text n = case (text, n) of {
        ("", 0) -> 1 | ("no", _) -> 2 | ([_], -1) -> 3 | ('n' :: _, _) -> 4 | (_, n) -> n }
        def main = [f "" 0, f "no" 0, f "n" -1, f "n" 0, f "not" -1, f "" 9]"#;
    check("nat", &[(classify, "[1, 2, 3, 4, 4, 9]")]);
}

#[test]
fn a_nested_pattern_scales_by_each_weight_once() {
    let source = "scalars free\ndata C = A | B\n\
        def main = case <A([a]) || B([b]), A([c])> of { <A, A> -> [x] | <_, B> -> [y] | <B, A> -> [z] }";
    let printed = Scratch::with_file("main.lp", source).lpc(&["run", "main.lp"]).success();
    assert_eq!(printed, "[(a*(c*x))+(b*(c*z))]\n");
}

#[test]
fn draws_combine_in_ascending_order() {
    check(
        "free",
        &[
            ("do { _ <- {3: [c], 1: [a], 2: [b]}; {0: [x]} }", "{0: [(a*x)+((b*x)+(c*x))]}"),
            ("{1: [a], 1: [b], 1: [c]}", "{1: [(a+b)+c]}"),
        ],
    );
}

#[test]
fn each_draw_is_fresh_and_its_outcome_is_fixed() {
    check(
        "rational",
        &[
            (
                "let d = flip 1/2 in do { a <- d; b <- d; return (a == b) }",
                "{False: 1/2, True: 1/2}",
            ),
            ("do { a <- flip 1/2; let b = a; return (a == b) }", "{True: 1}"),
        ],
    );
}

#[test]
fn a_file_without_the_import_keeps_its_names() {
    let source = "data Int = True | do\ndef if then else = then\ndef main = if True do";
    assert_eq!(Scratch::with_file("main.lp", source).lpc(&["run", "main.lp"]).success(), "True\n");
    assert!(lpc(&["run", "-e", "do { return () }"]).failure(1).contains("import std"));
}

#[test]
fn a_name_of_the_library_may_be_declared_again() {
    check(
        "nat",
        &[(
            "def length xs = 7\ndef main = (length [], choose [1, 1], [1..2])",
            "<7, {1: 2}, [1, 2]>",
        )],
    );
}
