//! How `lpc` takes its input.

use lp_tests::{Scratch, lpc};

const PROGRAM: &str = "def id x = x def main = id inl()";

#[test]
fn a_term_replaces_main_and_can_still_use_it() {
    let scratch = Scratch::with_file("a.lp", PROGRAM);
    let listing = scratch.lpc(&["check", "a.lp", "-e", "<main, id>", "--unicode"]).success();
    assert_eq!(listing, "id : A ⇒ A\nmain : (⊤ ∨ A) ∧ (B ⇒ B)\n");
    assert_eq!(lpc(&["check", "--scalars", "int", "-e", "-1 * ()"]).success(), "main : Top\n");
}

#[test]
fn with_a_term_the_first_word_is_a_file_or_an_argument() {
    let scratch = Scratch::with_file("model", PROGRAM);
    scratch.write("value.lp", "3");
    let run =
        |words: &[&str]| scratch.lpc(&[&["run", "--scalars", "rational", "-e"], words].concat());
    assert_eq!(run(&[r"\x y. x || y", "-1/2", "2"]).success(), "3/2\n");
    assert_eq!(run(&[r"\x. x", "@value.lp"]).success(), "3\n");
    assert_eq!(run(&["id", "model", "0.5"]).success(), "1/2\n");
    assert!(run(&["id", "absent.lp"]).failure(1).contains("cannot read `absent.lp`"));
}

#[test]
fn a_wrong_command_line_exits_with_two() {
    lpc(&["check"]).failure(2);
    assert!(lpc(&["a.lp"]).failure(2).contains("`lpc run a.lp`"));
    lpc(&["build", "-e", "()"]).failure(2);
    lpc(&["build", "-"]).failure(2);
    assert!(lpc(&["check", "-e", "()", "--scalars", "reals"]).failure(2).contains("`real`"));
}

#[test]
fn bytecode_given_as_source_is_recognised() {
    let scratch = Scratch::with_file("a.lp", PROGRAM);
    scratch.lpc(&["build", "a.lp"]).success();
    assert!(scratch.lpc(&["run", "a.lpb"]).failure(1).contains("lpvm run a.lpb"));
}
