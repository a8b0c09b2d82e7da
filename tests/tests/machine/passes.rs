//! What each pass of the optimiser does to a small program, as `lpc build --emit` shows it.

use lp_base::budget::Budget;
use lp_base::diagnostic::{DiagnosticKind, Limit, Result};
use lp_bytecode::question::Question;
use lp_codegen::optimise::{self, Level};
use lp_front::CheckedProgram;
use lp_front::core::Goal;
use lp_tests::Scratch;

use crate::joined;

/// The core program, the code after the required passes, and the code after all passes.
const FORMS: [Option<Level>; 3] = [None, Some(Level::None), Some(Level::Full)];

fn text(
    source: &str,
    level: Option<Level>,
    question: Option<Question>,
    budget: &Budget,
) -> Result<String> {
    let checked = CheckedProgram::from_text(source).expect("the program checks");
    let term = checked.main().unwrap();
    match level {
        None => checked.program.text(term, budget),
        Some(level) => optimise::text(&checked.program, Goal { term, question }, level, budget),
    }
}

fn before_and_after(source: &str, forms: &[Option<Level>], question: Option<Question>) -> String {
    let [before, after] =
        [0, 1].map(|index| text(source, forms[index], question, &Budget::default()).unwrap());
    format!("{}\n\n---- before\n{before}\n---- after\n{after}", source.trim())
}

/// From core to the code of `-O0`.
fn required(source: &str) -> String {
    before_and_after(source, &FORMS, None)
}

/// From the code of `-O0` to that of `-O1`.
fn optional(source: &str) -> String {
    before_and_after(source, &FORMS[1..], None)
}

#[test]
fn specialise_copies_a_definition_for_each_type() {
    insta::assert_snapshot!(required(
        r"
def unused x = x
def twice f x = f (f x)
def main = (twice (\w. w || w) (), twice (\(a, b). (b, a)) ((), ()))"
    ));
}

#[test]
fn specialise_records_draws_for_a_question() {
    let source =
        "scalars rational\nimport std\ndef main (d : Dist Int) = do { x <- d; {x + 1: 1} }";
    insta::assert_snapshot!(before_and_after(source, &FORMS, Some(Question::Marginals)));
}

#[test]
fn coerce_computes_a_polymorphic_let_once() {
    insta::assert_snapshot!(required(
        r"
def main (w : Top) = let x = inl (w || w) in ((x : Top \/ Top), (x : Top \/ (Top /\ Top)))"
    ));
}

#[test]
fn share_keys_the_rest_of_a_do_by_the_draws_that_it_uses() {
    insta::assert_snapshot!(required(
        r"
scalars real
import std
def main (f : Int -> Dist Int) = do { a <- f 0; b <- f a; c <- f b; f c }"
    ));
}

#[test]
fn simplify_drops_moves_and_keeps_lets() {
    insta::assert_snapshot!(optional(
        r"
def main (f : Top -> Top) x =
  let dead = f x in let alias = x in let once = f alias in let twice = f once in (twice, fst (twice, dead))"
    ));
}

#[test]
fn rules_take_apart_known_pairs_and_injections() {
    insta::assert_snapshot!(optional(
        r"
scalars nat
def main (x : Top) (y : Top) = case 2 * inl (fst (x, y)) of { inl a -> a || y | inr b -> b }"
    ));
}

#[test]
fn rules_fuse_cases_that_keep_their_order() {
    insta::assert_snapshot!(optional(
        r"
def main (x : Top \/ Top) =
  case (case x of { inl a -> inl (a || a) | inr b -> inr b }) of { inl c -> (c, ()) | inr d -> ((), d) }"
    ));
}

#[test]
fn rules_move_sums_weights_and_cases_under_a_lambda() {
    insta::assert_snapshot!(optional(
        r"
scalars nat
def main (x : Top \/ Top) = case x of { inl a -> (\y. y || a) || (\z. z) | inr b -> 3 * (\y. b) }"
    ));
}

#[test]
fn inline_unfolds_a_small_function_but_no_recursive_one() {
    insta::assert_snapshot!(optional(
        r"
data Nat = Z | S Nat
def double x = x || x
def rec last n = case n of { Z w -> w | S k -> last k }
def main n = double (last n)"
    ));
}

#[test]
fn hoist_makes_globals_of_closed_functions_and_constants() {
    insta::assert_snapshot!(optional(
        r"
scalars nat
def main (f : (Top -> Top) -> Top) = f (\x. x || x) || iter 9 (\y. 2 * y) 1"
    ));
}

#[test]
fn draws_from_one_outcome_or_none_disappear() {
    insta::assert_snapshot!(optional(
        r"
scalars real
import std
def main (d : Dist Int) = do { x <- d; y <- return (x + 1); z <- if y > 2 then {y: 0.5} else {}; return z }"
    ));
}

#[test]
fn the_text_of_a_deep_term_is_linear_and_counts_against_the_budget() {
    let source = |depth| {
        let cases = joined(depth, "", |_| "case x of { inl a -> a | inr b -> ".into());
        format!("def main (x : Top \\/ Top) = {cases} b {}", "}".repeat(depth))
    };
    for level in FORMS {
        let [short, long] = [1000, 4000]
            .map(|depth| text(&source(depth), level, None, &Budget::default()).unwrap().len());
        assert!(3 * short < long && long < 5 * short, "{short} and {long} bytes");
    }
    let error =
        text(&source(1000), None, None, &Budget::default().with_max_memory(100_000)).unwrap_err();
    assert_eq!(error.kind, DiagnosticKind::Limit(Limit::Memory));
}

#[test]
fn build_writes_each_form_to_standard_output_or_a_file() {
    let source = "def same x = x\ndef main = same ()";
    let scratch = Scratch::with_file("a.lp", source);
    for (flags, level) in ["core", "optimised -O0", "optimised"].into_iter().zip(FORMS) {
        let expected = text(source, level, None, &Budget::default()).unwrap();
        assert_eq!(
            scratch.shell(&format!("lpc build - --emit {flags} < a.lp")).success(),
            expected
        );
        assert_eq!(scratch.shell(&format!("lpc build a.lp --emit {flags} -o a.txt")).success(), "");
        assert_eq!(scratch.read("a.txt"), expected.as_bytes());
    }
    assert!(!scratch.path("a.lpb").exists());
}
