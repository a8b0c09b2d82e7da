//! Tabled calls, and the limits of those that depend on themselves.

use fastrand::Rng;
use lp_bytecode::refusal::CallLimits;
use lp_tests::Scratch;
use lp_tests::generate::seeds;
use lpc::{Budget, DiagnosticKind, Limit};

use crate::cycles::assert_near;
use crate::{check, denote, run};

const RETRY: &str = "def rec retry p = do { ok <- flip p; if ok then return () else retry p }";
const RUIN: &str = "def rec play p goal n = if n == 0 or n == goal then return n
    else do { up <- flip p; play p goal (if up then n + 1 else n - 1) }";
const BRANCH: &str =
    "def rec dies p = do { split <- flip p; if split then do { dies p; dies p } else return () }";

#[test]
fn limits_match_their_closed_forms() {
    let ratio = 0.51_f64 / 0.49;
    for (definition, term, expected) in [
        (RETRY, "total (retry 1e-6)", 1.0),
        (RUIN, "weightOf 1000 (play 0.5 1000 300)", 0.3),
        (RUIN, "weightOf 200 (play 0.49 200 20)", (ratio.powi(20) - 1.0) / (ratio.powi(200) - 1.0)),
        (BRANCH, "total (dies 0.5)", 1.0),
        (BRANCH, "total (dies 0.501)", 0.499 / 0.501),
        (BRANCH, "total (dies 0.9)", 1.0 / 9.0),
    ] {
        for domain in ["real", "prob"] {
            assert_near(
                &run(domain, &format!("{definition}\ndef main = {term}")).unwrap(),
                expected,
            );
        }
    }
    let alternating = "def rec w = return () || -0.5 * w\ndef main = total w";
    assert_near(&run("real", alternating).unwrap(), 2.0 / 3.0);
}

#[test]
fn the_reference_iterates_to_the_same_limit() {
    assert_near(
        &denote("real", &format!("{BRANCH}\ndef main = total (dies 0.9)")).unwrap(),
        1.0 / 9.0,
    );
    assert_near(
        &denote("real", &format!("{RUIN}\ndef main = weightOf 6 (play 0.5 6 2)")).unwrap(),
        1.0 / 3.0,
    );
}

#[test]
fn solving_agrees_with_iterating_on_random_systems() {
    for seed in seeds(40) {
        let rng = &mut Rng::with_seed(seed);
        let count = rng.u8(1..5);
        let definitions: String = (0..count).map(|own| random_equation(own, count, rng)).collect();
        let program = format!("{definitions}def main = weightOf 0 f0");
        let domain = ["real", "prob", "viterbi", "tropical"][seed as usize % 4];
        let expected = denote(domain, &program).unwrap();
        assert_near(&run(domain, &program).unwrap(), expected.parse().unwrap());
    }
}

/// A random equation. Its weights add up to less than one, so that iteration is quick.
fn random_equation(own: u8, count: u8, rng: &mut Rng) -> String {
    let [a, b, c] = [(); 3].map(|()| rng.u8(..count));
    let [p, q, r] = [(); 3].map(|()| f64::from(rng.u8(1..30)) / 100.0);
    format!(
        "def rec f{own} = {{0: {p}}} || {q} * do {{ x <- f{a}; return ((x + 1) % 3) }}
           || {r} * do {{ x <- f{b}; y <- f{c}; return ((x + 2 * y) % 3) }}\n"
    )
}

#[test]
fn a_limit_that_rounding_would_move_is_refused() {
    for program in [
        format!("{RETRY}\ndef main = retry 1e-12"),
        format!("{BRANCH}\ndef main = dies 0.50000001"), "def rec b = do { ok <- flip 0.999999999999; if ok then 0.5 * b else return () }\ndef main = b".to_owned(),
    ] {
        assert_eq!(
            run("real", &program).unwrap_err().kind,
            DiagnosticKind::Limit(Limit::Convergence)
        );
    }
}

#[test]
fn a_limit_that_is_lost_to_cancellation_says_so() {
    for body in [
        "return 1 || do { x <- f; if x == 1 then {1: 0.5, 2: 1} else {1: -1e-30} } || {2: -1.9999999990686774}",
        "return 1 || do { x <- f; case x of {
           1 -> {2: 1, 3: -1} | 2 -> {2: 0.9, 4: 1} | 3 -> {3: 0.9000000001, 4: 1} | _ -> {} } }",
    ] {
        let source = format!("scalars real\nimport std\ndef rec f = {body}\ndef main = f");
        let output = Scratch::with_file("main.lp", source).lpc(&["run", "main.lp"]);
        assert!(output.stderr.starts_with("warning: only"), "{output:?}");
    }
}

#[test]
fn a_loop_that_surely_ends_has_a_total_of_one() {
    let program = format!("{RETRY}\ndef main = map (\\p. 1 - total (retry p)) [0.1, 0.3, 1e-6]");
    assert_eq!(run("prob", &program).unwrap(), "[0, 0, 0]");
}

#[test]
fn a_call_that_is_still_being_solved_is_passed_in_a_function() {
    let program = |parameter: &str, argument: &str| {
        format!(
            "def rec retry d = do {{ x <- {parameter}; if x == 0 then retry d else return x }}
             def rec f = 0.5 * uniform [0, 1] || 0.5 * retry {argument}\ndef main = weightOf 1 f"
        )
    };
    assert_near(&run("real", &program("d ()", "(\\_. f)")).unwrap(), 0.75);
    let scratch =
        Scratch::with_file("main.lp", format!("scalars real\nimport std\n{}", program("d", "f")));
    for command in ["run", "denote"] {
        assert!(
            scratch
                .lpc(&[command, "main.lp", "--max-calls", "1000"])
                .failure(3)
                .contains("`\\_. d`")
        );
    }
}

#[test]
fn a_recursion_that_fills_the_memory_is_named() {
    let source = "scalars real\nimport std
        def rec size = return 0 || 0.5 * do { a <- size; b <- size; return (a + b + 1) }\ndef main = size";
    let error = Scratch::with_file("main.lp", source)
        .lpc(&["run", "main.lp", "--max-memory", "20M"])
        .failure(3);
    assert!(error.contains("`size`") && error.contains("bound"), "{error}");
}

#[test]
fn only_a_deep_and_dear_descent_is_taken_to_be_endless() {
    let limits = CallLimits::of(&Budget::default());
    assert!(limits.is_endless_descent(25_000, 400_000_000));
    assert!(!limits.is_endless_descent(2_000_000, 400_000_000));
    assert!(!limits.is_endless_descent(10, 400_000_000));
    assert!(!limits.is_endless_descent(25_000, 100_000_000));
}

#[test]
fn cycles_that_settle_are_exact() {
    let ring = "def rec from = return 0 || do { n <- from; {(n + 1) % 4: 1, (n + 2) % 4: 0.5} }\ndef main = from";
    check("tropical", &[(ring, "{0: 0, 1: 1, 2: 0.5, 3: 1.5}")]);
    check("viterbi", &[(ring, "{0: 1, 1: 1, 2: 1, 3: 1}")]);
    let mutual = "def rec even = return 0 || do { n <- odd; return ((n + 1) % 6) }
        def rec odd = do { n <- even; return (n + 1) }\ndef main = odd";
    check("bool", &[(mutual, "{1: 1, 3: 1, 5: 1}")]);
    check("nat", &[("def rec stuck (n : Int) : Dist Int = stuck n\ndef main = stuck 1", "{}")]);
}

#[test]
fn left_recursion_counts_its_parses() {
    let pairs = "def rec e n = (if n > 0 then return (n - 1) else {}) || do { m <- e n; e m }
        def main = map (\\n. weightOf 0 (e n)) [1..8]";
    check("nat", &[(pairs, "[1, 1, 2, 5, 14, 42, 132, 429]")]);
}

#[test]
fn functions_are_equal_by_code_and_captures() {
    let program = "def rec many step n = return n || do { m <- step n; many step m }
        def by k n = return ((n + k) % 6)\ndef main = (many (by 2) 0, many (by 3) 0)";
    check("bool", &[(program, "<{0: 1, 2: 1, 4: 1}, {0: 1, 3: 1}>")]);
}

#[test]
fn the_table_holds_a_distribution_and_no_outcome() {
    let program = "def rec coin (n : Int) = flip 1/2\ndef main = do { a <- coin 0; b <- coin 0; return (a and b) }";
    check("rational", &[(program, "{False: 3/4, True: 1/4}")]);
}

#[test]
fn what_has_no_limit_says_why() {
    for (domain, body, cause) in [
        ("real", "return 0 || 2 * w n", "grow without bound"),
        ("real", "return 0 || w n", "come to one"),
        ("real", "return 0 || -1 * w n", "come to one"),
        ("rational", "1/2 * return 0 || 1/2 * do { _ <- w n; w n }", "scalars real"),
        ("tropical", "return 0 || -1 * w n", "negative cost"),
        ("real", "return 0 || 0.5 * w (n + 1)", "never repeat"),
    ] {
        let source =
            format!("scalars {domain}\nimport std\ndef rec w (n : Int) = {body}\ndef main = w 0");
        let scratch = Scratch::with_file("main.lp", source);
        let error = scratch.lpc(&["run", "main.lp", "--max-calls", "1000"]).failure(3);
        assert!(error.contains("`w`") && error.contains(cause), "{error}");
    }
}
