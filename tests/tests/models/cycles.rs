//! Linear cycles, plain recursion, and the error bound that goes with a limit.

use lp_tests::{Scratch, lpc};
use lpc::{Budget, DiagnosticKind, Engine, Optimisation};

use crate::{check, refuses, run, term, text};

#[track_caller]
pub(super) fn assert_near(found: &str, expected: f64) {
    let error = (found.parse::<f64>().expect(found) - expected).abs();
    assert!(error <= 1e-9 * expected.abs(), "{found} is not {expected}");
}

/// The value as text, the steps that it took, and whether it came with a warning of few digits.
fn measured(domain: &str, lines: &str) -> (String, u64, bool) {
    let module = term(domain, lines).compile(Optimisation::Full, &Budget::default()).unwrap();
    let [interpreted, auto] = [Engine::Interpreter, Engine::Auto].map(|engine| {
        let outcome = module.clone().with_engine(engine).run(&[], &Budget::default()).expect(lines);
        let warns =
            outcome.value.warnings().iter().any(|each| each.kind == DiagnosticKind::Accuracy);
        (text(&outcome.value), outcome.statistics.steps, warns)
    });
    assert_eq!(interpreted, auto, "{lines}");
    auto
}

#[test]
fn a_linear_cycle_is_exact() {
    for (domain, lines, expected) in [
        ("rational", "def rec v = return () || -1/3 * v\ndef main = v", "{(): 3/4}"),
        ("rational", "def rec v : Real = 1 + v / 3 - v / 4\ndef main = v", "12/11"),
        (
            "rational",
            "def rec ruin n = if n == 0 then return False else if n == 5 then return True
               else do { up <- flip 1/3; ruin (if up then n + 1 else n - 1) }\ndef main = ruin 2",
            "{False: 28/31, True: 3/31}",
        ),
        ("quantum", "def rec v = return () || [i/2] * v\ndef main = total v == [4/5+2i/5]", "True"),
        ("complex", "def rec v = return () || [0.5i] * v\ndef main = v", "{(): [0.8+0.4i]}"),
    ] {
        assert_eq!(run(domain, lines).unwrap(), expected, "{lines}");
    }
    for body in ["return () || v", "return () || -2 * v"] {
        assert!(
            run("rational", &format!("def rec v = {body}\ndef main = v")).unwrap_err().is_limit()
        );
    }
}

#[test]
fn amplitudes_may_converge_though_their_sizes_do_not() {
    // (1 - A)⁻¹ for a turn by 45°, damped by 0.6√2.
    let lines = "def rec v = return 0 || do { x <- v; if x == 0 then {0: 0.6, 1: 0.6} else {0: -0.6, 1: 0.6} }";
    assert_near(&run("real", &format!("{lines}\ndef main = weightOf 0 v")).unwrap(), 0.4 / 0.52);
}

#[test]
fn large_chains_are_solved_in_each_way() {
    // Each side of a square is as likely as another to be reached first from its middle.
    let grid = "def rec walk x y = if x == 0 then return True else if y == 0 or x == 40 or y == 40 then return False
        else do { (a, b) <- uniform [(0, 1), (1, 0), (0, -1), (-1, 0)]; walk (x + a) (y + b) }
      def main = weightOf True (walk 20 20)";
    assert_near(&run("real", grid).unwrap(), 0.25);
    // This graph has no small separators. The rounds until the end do not depend on where they go.
    let tangle = "def rec rounds k : Real = 1 + 0.9999 * expect rounds (uniform [(k + 1) % 9001, (7 * k + 3) % 9001, (k * k + 5) % 9001])
      def main = rounds 0";
    assert_near(&run("real", tangle).unwrap(), 10_000.0);
    // No double holds (1/9)^500.
    let uphill = "def rec ruin n = if n == 0 then {} else if n == 501 then return ()
        else do { up <- flip 0.1; ruin (if up then n + 1 else n - 1) }\ndef main = log (total (ruin 1))";
    assert_near(&run("prob", uphill).unwrap(), 8_f64.ln() - 501.0 * 9_f64.ln());
}

#[test]
fn a_capped_count_takes_steps_in_proportion_to_its_cap() {
    let (mean, steps, _) = measured(
        "real",
        "def rec even = do { stops <- flip 0.01; if stops then return 0 else do { k <- odd; return (min 5000 (k + 1)) } }
         def rec odd = do { stops <- flip 0.01; if stops then return 0 else do { k <- even; return (min 5000 (k + 1)) } }
         def main = mean even",
    );
    assert_near(&mean, 99.0);
    assert!(steps < 200_000, "{steps}");
}

#[test]
fn plain_recursion_is_tabled() {
    check("rational", &[
        ("def rec fib n = if n < 2 then n else fib (n - 1) + fib (n - 2)\ndef main = (fib 90, fib 3.5)", "<2880067194370816120, 7/2>"),
        (
            "def rec isEven n = n == 0 or isOdd (n - 1)\ndef rec isOdd n = n != 0 and isEven (n - 1)\ndef main = isOdd 7",
            "True",
        ),
        (
            "data Split = Split { whole : Int, rest : Option Int }
             def rec split n = if n < 3 then Split { whole = 0, rest = Some n } else let s = split (n - 3) in Split { ..s, whole = s.whole + 1 }
             def main = split 11",
            "Split { whole = 3, rest = Some(2) }",
        ),
    ]);
}

#[test]
fn a_tail_call_is_computed_once() {
    for starts in ["[1..3000]", "(reverse [1..3000])"] {
        let lines = format!(
            "def rec down (n : Int) = if n == 0 then 1 else down (n - 1)\ndef main = sum (map down {starts})"
        );
        let (sum, steps, _) = measured("real", &lines);
        assert!(sum == "3000" && steps < 60_000, "{sum} in {steps} steps");
    }
}

#[test]
fn a_cycle_that_has_no_meaning_names_its_call() {
    refuses(
        "real",
        &[
            ("def rec f (n : Int) : Int = f n + 1\ndef main = f 3", "`f 3` depends on itself"),
            (
                "def rec f (c : Char) xs = 1 :: f c xs\ndef main = f 'a' [2]",
                "`f 'a' …` depends on itself",
            ),
            ("def rec f : Real /\\ Real = (1, fst f)\ndef main = f", "`f` depends on itself"),
            (
                "def rec f (n : Int) : Real = if n == 0 then 1 else 0.5 * f n\ndef main = f 2",
                "no constant is ever added",
            ),
        ],
    );
    refuses("nat", &[("def rec f : Real = 1 + f\ndef main = f", "`f` depends on itself")]);
    check("real", &[("def reward = 0.0\ndef rec v : Real = reward + 0.9 * v\ndef main = v", "0")]);
}

#[test]
fn no_loop_proves_bot() {
    for result in [
        "Bot",
        "A",
        "Int /\\ Bot",
        "Int -> Bot",
        "Bot \\/ Bot",
        "Box Bot",
        "Box A",
        "Loop",
        "Tree",
        "Own Bot",
        "Dist Int /\\ Bot",
    ] {
        let lines = format!(
            "data Box A = Box {{ it : A }}\ndata Loop = Loop {{ next : Loop }}\ndata Tree = Tree {{ parts : List Tree }}
             data Own A = Some A\ndef rec f (n : Int) : {result} = f (n + 1)\ndef main = 0"
        );
        refuses("real", &[(&lines, "does not shrink")]);
    }
    // These types have values, but a loop gives none to take apart.
    refuses(
        "real",
        &[(
            "def rec f : Option Bot = f\ndef main = case f of { Some b -> error b | None -> 0 }",
            "depends on itself",
        )],
    );
    let scratch = Scratch::with_file("f.lp", "import std\ndef rec f : Top = f\ndef main = f");
    assert!(scratch.lpc(&["norm", "f.lp"]).failure(1).contains("tabled recursion of `f`"));
    let scratch = Scratch::with_file("f.lp", "def rec f : Top = f\ndef main = f");
    assert!(scratch.lpc(&["check", "f.lp"]).failure(1).contains("`f`"));
}

#[test]
fn the_error_bound_goes_wherever_the_number_does() {
    // `a` is 1 + 1e-8, and is right to ten digits.
    let limit = "def rec a = weigh 1.00000001e-6 || 0.999999 * a\ndef x = total a";
    for domain in ["real", "prob", "complex"] {
        for (main, is_lost) in [
            ("x", false),
            ("x * x + sqrt x / 3", false),
            ("x - 1", true),
            ("log x", true),
            ("x ^ 1000", true),
            ("weightOf () a - 1", true),
            ("snd (orElse ((), 0) (nth 0 (entries a))) - 1", true),
            ("orElse 0 (lookup 1 [1: x]) - 1", true),
            ("(Some (x - 1), 3)", true),
            ("weigh (x - 1)", true),
            ("total (weigh x) - 1", true),
            ("fst (x * (1.0, 2.5)) - 1", true),
            ("later", true),
        ] {
            let lines = format!(
                "{limit}\ndef rec later = weigh 1e-4 || (0.9999 / x) * later\ndef main = {main}"
            );
            assert_eq!(measured(domain, &lines).2, is_lost, "{main} in {domain}");
        }
    }
    for main in [
        "flip (1 / x)",
        "a || weigh -1",
        "do { k <- choose [1, 2]; if k == 1 then a else weigh -1 }",
    ] {
        assert!(measured("real", &format!("{limit}\ndef main = {main}")).2, "{main}");
    }
    assert!(
        !measured(
            "real",
            &format!("{limit}\ndef main = do {{ k <- choose [1..300]; weigh (k - 2.5); a }}")
        )
        .2
    );
}

#[test]
fn tracking_changes_no_bit_of_what_no_limit_touches() {
    for (domain, number) in [
        ("real", "iter 700 (\\x. -0.3 * x) 1 * 3"),
        ("prob", "iter 700 (\\x. 0.3 * x + 1e-320) 1 * 3"),
        ("complex", "(sqrt ((-2.5) * (-1.5) * (-1)), [2i] * [3i], 0.1 + 0.2, 1 / 3)"),
    ] {
        let cycle = "def rec a = weigh 0.1 || 0.9 * a";
        let alone = run(domain, &format!("def main = (True, {number})"));
        let beside = run(domain, &format!("{cycle}\ndef main = (total a != 7, {number})"));
        assert_eq!(alone.unwrap(), beside.unwrap());
    }
    let equal = "def rec a = weigh 0.1 || 0.9 * a\ndef main = length (entries (choose [Some (total a), Some 1]))";
    assert_eq!(run("real", equal).unwrap(), "1");
    assert_eq!(
        lpc(&["run", "--std", "--scalars", "real", "-e", "total (flip 0.1) - 1"]).stderr,
        ""
    );
}
