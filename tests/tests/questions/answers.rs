//! Answers that are known without running anything.

use lp_tests::Scratch;
use lpc::Question::{Gradient, Marginals};
use lpc::{Budget, Optimisation, Question};

use crate::{answer, best, denoted, main_of, shown, sources};

/// Lines of the answer are joined by ` | `.
#[track_caller]
fn check(domain: &str, lines: &str, question: Question, arguments: &[&str], expected: &str) {
    let source = format!("scalars {domain}\nimport std\n{lines}");
    for found in [answer(&source, question, arguments), denoted(&source, question, arguments)] {
        assert_eq!(shown(&found).lines().map(str::trim).collect::<Vec<_>>().join(" | "), expected);
    }
}

#[test]
fn a_trail_has_each_variable_of_a_pattern_after_the_draws_inside_its_source() {
    let lines = "data Box = Box Int
        def inner = do { a <- {1: 1/4, 2: 3/4}; return (a, Box 7) }
        def main = do { (b, Box c) <- inner; _ <- flip 1; bind (return 5) \\hidden. return (b + hidden) }";
    check("rational", lines, best(1), &[], "run 1: {7: 3/4} | a = 2 | b = 2 | c = 7");
    check(
        "rational",
        lines,
        Marginals,
        &[],
        "total: 1 | a: {1: 1/4, 2: 3/4} | b: {1: 1/4, 2: 3/4} | c: {7: 1}",
    );
}

#[test]
fn sides_of_a_sum_are_runs_and_equal_outcomes_of_a_literal_are_not() {
    check(
        "nat",
        "def main = {1: 2, 1: 3} || {1: 4}",
        best(3),
        &[],
        "run 1: {1: 5} | run 2: {1: 4}",
    );
    check("nat", "def main = choose [1, 1, 2]", best(3), &[], "run 1: {1: 2} | run 2: {2: 1}");
}

#[test]
fn of_equal_runs_the_shorter_trail_comes_first_and_then_the_earlier() {
    let lines = "def main = do { x <- choose [2, 1]; y <- return 0; return () } || do { x <- return 3; return () }";
    let expected =
        "run 1: {(): 1} | x = 3 | run 2: {(): 1} | x = 1 | y = 0 | run 3: {(): 1} | x = 2 | y = 0";
    check("nat", lines, best(9), &[], expected);
}

#[test]
fn a_name_that_two_definitions_draw_is_qualified() {
    let lines =
        "def coin = do { x <- flip 1/2; return x }\ndef die = do { x <- uniform [1, 2]; return x }
        def unused = do { y <- flip 1/2; return y }
        def main = do { y <- die; _ <- coin; observe (y == 2) }";
    check(
        "rational",
        lines,
        Marginals,
        &[],
        "total: 1/2 | die.x: {2: 1} | y: {2: 1} | coin.x: {False: 1/2, True: 1/2}",
    );
}

#[test]
fn what_is_read_has_no_trail() {
    let lines = "def inner = do { a <- flip 1/4; observe a }\ndef main = do { weigh (total inner); b <- return 1; return b }";
    check("rational", lines, Marginals, &[], "total: 1/4 | b: {1: 1}");
}

#[test]
fn a_dist_that_is_an_outcome_keeps_its_own_trail() {
    let lines = "def from k = do { a <- return k; return 0 }\ndef main = bind {from 1: 1/4, from 2: 3/4} \\d. d";
    check("rational", lines, Marginals, &[], "total: 1 | a: {1: 1/4, 2: 3/4}");
    check("rational", lines, best(2), &[], "run 1: {0: 3/4} | a = 2 | run 2: {0: 1/4} | a = 1");
}

#[test]
fn a_long_trail_is_folded() {
    let lines = "def main = for [1..30] \\n. do { late <- return (n > 12); return () }";
    check("nat", lines, best(1), &[], "run 1: {(): 1} | late = False ×12 | late = True ×18");
}

#[test]
fn costs_may_be_negative_and_the_least_is_best() {
    check(
        "tropical",
        "def main = do { x <- {1: 2, 2: -1, 3: [inf]}; return () }",
        best(5),
        &[],
        "run 1: {(): -1} | x = 2 | run 2: {(): 2} | x = 1",
    );
}

#[test]
fn a_cycle_has_best_runs_where_its_sum_never_settles() {
    let source = "scalars rational\nimport std\ndef rec main = do { stop <- flip 1/3; if stop then return () else main }";
    let expected =
        "run 1: {(): 1/3}\n  stop = True\nrun 2: {(): 2/9}\n  stop = False\n  stop = True";
    assert_eq!(shown(&answer(source, best(2), &[""; 0])), expected);
}

#[test]
fn a_retry_is_drawn_as_often_as_it_takes() {
    let lines = "def rec main = do { stop <- flip 0.5; if stop then return () else main }";
    check("real", lines, Marginals, &[], "total: 1 | stop: {False: 1, True: 1}");
}

#[test]
fn a_gradient_is_right_at_zero() {
    let lines = "def main p = do { x <- prune (flip p); weigh (if x then 3 else 1) }";
    check("rational", lines, Gradient, &["0"], "total: 1 | argument 1: 2");
    check("rational", lines, Gradient, &["1"], "total: 3 | argument 1: 2/3");
}

#[test]
fn a_derivative_may_be_negative_in_prob() {
    check(
        "prob",
        "def main p = yields (flip p) False",
        Gradient,
        &["0.75"],
        "total: 0.25 | argument 1: -4",
    );
}

#[test]
fn equal_weights_of_different_origins_are_kept_apart() {
    let both = "total: 1/8 | argument 1: 4 | argument 2: 2";
    let keyed =
        "def rec heads p = yields (flip p) True\ndef main p q = do { heads p; heads q; heads p }";
    check("rational", keyed, Gradient, &["1/2", "1/2"], both);
    let drawn = "def main p q = do { w <- {p: 1/4, q: 3/4}; weigh w }";
    check(
        "rational",
        drawn,
        Gradient,
        &["1/2", "1/2"],
        "total: 1/2 | argument 1: 1/2 | argument 2: 3/2",
    );
}

#[test]
fn weights_with_equal_values_and_derivatives_are_one() {
    let turns = "def rec play p n = if n == 0 then return () else play (1 - (1 - p)) (n - 1) || p * play p (n - 1)\ndef main p = play p 40";
    check("rational", turns, Gradient, &["1"], "total: 1099511627776 | argument 1: 20");
    let walk = "def main p = weigh (expect (\\x. x * x) (steps (\\w _. uniform [w + p, w - p]) 0 [1..20]))";
    check("rational", walk, Gradient, &["1/2"], "total: 5 | argument 1: 4");
}

#[test]
fn an_integer_is_not_shown_as_if_it_were_a_derivative() {
    let source = "scalars rational\nimport std\ndef main rate = weigh (rate / 10)";
    let gradient = answer(source, Gradient, &["3"]);
    assert_eq!(shown(&gradient), "total: 3/10\nargument 1: holds no weight");
    assert_eq!(gradient.unwrap().warnings().len(), 1);
}

#[test]
fn a_gradient_has_the_shape_of_each_argument() {
    let lines = "data Sky = Sun | Rain\ndef main (rows : List (Int /\\ Top)) (sky : Sky) = do { for rows \\(_, w). weigh w; s <- spread sky; observe (s == Sun) }";
    let expected = "total: 3 | argument 1: [<7, 1/2>, <8, 1/3>] | argument 2: Sun(2) || Rain(0)";
    check("rational", lines, Gradient, &["[<7, 2>, <8, 3>]", "1/2 * Sun || 1/2 * Rain"], expected);
}

#[test]
fn the_cost_of_a_question_follows_the_length_of_the_data() {
    let source = "scalars prob\nimport std
        def step on t = do { now <- flip (if on then 0.9 else 0.2); at <- return (t, now); weigh 0.5; return now }
        def main n = steps step True [1..n]";
    for question in [Marginals, best(2)] {
        let module = main_of(source)
            .asking(question)
            .unwrap()
            .compile(Optimisation::Full, &Budget::default())
            .unwrap();
        let budget = |megabytes: usize| {
            Budget::default().with_max_memory(megabytes << 20).with_max_steps(2_000_000)
        };
        assert!(module.run(&sources(&["20000"]), &budget(256)).is_ok());
        assert!(module.run(&sources(&["20000"]), &budget(2)).unwrap_err().is_limit());
    }
}

#[test]
fn a_module_that_asks_nothing_has_no_trail_entries() {
    let main = main_of("scalars real\nimport std\ndef main = do { x <- flip 0.5; return x }");
    let listing = |main: lpc::Term| {
        main.compile(Optimisation::Full, &Budget::default()).unwrap().listing().to_string()
    };
    assert!(listing(main.asking(Marginals).unwrap()).contains("mark x"));
    assert!(!listing(main).contains("mark"));
}

#[test]
fn each_answer_has_three_formats() {
    let model = "scalars rational\nimport std\ndef main p = do { a <- flip p; b <- {\"x\": 1/4, \"y\": 3/4}; observe (a or b == \"x\"); return a }";
    let scratch = Scratch::with_file("model.lp", model);
    let mut transcript = String::new();
    for flags in ["--best 2", "--best 2 --probabilities", "--marginals", "--gradient"] {
        for format in ["text", "json", "table"] {
            let line = format!("model.lp 1/3 {flags} --format {format}");
            let printed = scratch.shell(&format!("lpc run {line}")).success();
            assert_eq!(scratch.shell(&format!("lpc denote {line}")).success(), printed);
            transcript += &format!("$ lpc run {line}\n{printed}");
        }
    }
    insta::assert_snapshot!(transcript);
}
