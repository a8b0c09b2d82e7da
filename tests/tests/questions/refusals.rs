//! Questions that have no answer.

use lp_tests::lpc;
use lpc::Question;
use lpc::Question::{Gradient, Marginals};

use crate::{answer, best, denoted};

#[track_caller]
fn refused(domain: &str, lines: &str, question: Question, arguments: &[&str], words: &str) {
    let source = format!("scalars {domain}\nimport std\n{lines}");
    for found in [answer(&source, question, arguments), denoted(&source, question, arguments)] {
        let error = found.expect_err(lines);
        assert!(error.message.contains(words), "{lines}: {error}");
    }
}

#[test]
fn impossible_evidence_is_refused() {
    for question in [best(1), Marginals, Gradient] {
        refused("rational", "def main = observe False", question, &[], "impossible");
        refused("prob", "def main = weigh 0", question, &[], "impossible");
    }
}

#[test]
fn a_domain_or_a_type_that_has_no_such_answer_is_refused() {
    refused("complex", "def main = return 1", best(1), &[], "cannot be found in `complex`");
    refused("viterbi", "def main = return 1", Marginals, &[], "cannot be found in `viterbi`");
    refused("real", "def main = 1", Gradient, &[], "only a `Dist`");
    refused("real", "def main p = flip p", Gradient, &[], "only a `Dist`");
}

#[test]
fn a_result_straight_from_normalise_is_refused() {
    for lines in [
        "def main = normalise (flip 0.5)",
        "def posterior d = let r = normalise d in r\ndef main = if True then posterior (flip 0.5) else flip 1",
    ] {
        refused("real", lines, Marginals, &[], "comes from `normalise`");
    }
}

#[test]
fn a_name_drawn_at_two_types_is_refused() {
    let lines =
        "def pick xs = do { x <- choose xs; return () }\ndef main = do { pick [1]; pick [True] }";
    refused("real", lines, Marginals, &[], "`pick` draws `x` at two types");
}

#[test]
fn runs_with_a_negative_weight_are_not_ranked() {
    refused(
        "real",
        "def main = do { x <- {1: -1, 2: 3}; return () }",
        best(1),
        &[],
        "negative weight",
    );
}

#[test]
fn a_cycle_that_always_improves_meets_a_limit() {
    let source = "scalars tropical\nimport std\ndef rec main = return () || do { weigh -1; main }";
    assert!(answer(source, best(1), &[""; 0]).unwrap_err().is_limit());
}

#[test]
fn a_derivative_that_is_not_finite_is_refused() {
    refused("real", "def main p = weigh (1 + sqrt p)", Gradient, &["0"], "no finite derivative");
}

#[test]
fn a_total_that_has_underflowed_is_refused() {
    refused("real", "def main = for [1..107] \\_. weigh 0.001", Marginals, &[], "underflow");
}

#[test]
fn outcomes_that_differ_only_in_their_origins_cannot_be_read() {
    let lines = "def main (p : Top) (q : Top) = weigh (length (entries (uniform [p, q])) / 1)";
    refused("rational", lines, Gradient, &["1/2", "1/2"], "must be kept apart");
}

#[test]
fn wrong_flags_exit_with_2() {
    for flags in [&["--best", "0"][..], &["--best"], &["--marginals", "--gradient"]] {
        lpc(&[&["run", "--std", "-e", "return 1"], flags].concat()).failure(2);
    }
}
