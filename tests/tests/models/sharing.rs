//! What does not depend on a draw is computed once, and what is kept for that is a cache.

use lp_tests::ENGINES;
use lpc::{Budget, Optimisation, Question, Statistics};

use crate::{check, denote, run, term, text};

const PART: &str =
    "def part r = steps (\\s k. do { up <- flip 0.5; return (if up then s + k else s) }) 0 [1..r]";

/// Each engine must give the same value in the same steps.
#[track_caller]
fn measured(lines: &str, budget: &Budget) -> (String, Statistics) {
    let module = term("real", lines).compile(Optimisation::Full, budget).unwrap();
    let mut runs = ENGINES.iter().map(|&engine| {
        let outcome = module.clone().with_engine(engine).run(&[], budget).expect(lines);
        (text(&outcome.value), outcome.statistics)
    });
    let first = runs.next().unwrap();
    runs.for_each(|other| assert_eq!((&other.0, other.1.steps), (&first.0, first.1.steps)));
    first
}

fn steps(lines: &str) -> u64 {
    measured(lines, &Budget::default().with_max_steps(20_000_000)).1.steps
}

#[test]
fn a_sub_model_is_computed_once_in_every_kind_of_loop() {
    for model in [
        "steps (\\s r. do { v <- part r; return ((s + v) % 50) }) 0 [n, n, n]",
        "fold (\\d r. do { s <- d; v <- part r; return ((s + v) % 50) }) (return 0) [n, n, n]",
        "iter 3 (\\d. bind d \\s. bind (part n) \\v. return ((s + v) % 50)) (return 0)",
        "do { s <- uniform [1..50]; for [n] \\r. weigh (s * mean (part r)); return s }",
        "do { s <- uniform [1..50]; v <- part (n + div s 100); return (s + v) }",
        "do { (s, r) <- uniform (map (\\s. (s, n)) [1..50]); v <- part r; return (s + v) }",
        "do { s <- uniform [1..50]; turn (State { level = n, score = s }) }",
        "play n 50",
        "do { s <- uniform [1..50]; apply part n s }",
    ] {
        // The size is no constant, so that the compiler cannot make the sub-model a global.
        let program = |size: usize| {
            format!(
                "{PART}
                data State = State {{ level : Int, score : Int }}
                def turn s = do {{ v <- part s.level; return (s.score + v) }}
                def rec play n left = if left == 0 then return 0 else do {{
                  weigh (total (part n)); play n (left - 1) }}
                def rec apply f n s = do {{ v <- f n; return (s + v) }}
                def main = map (\\n. {model}) [{size}]"
            )
        };
        assert_eq!(run("real", &program(4)).unwrap(), denote("real", &program(4)).unwrap());
        let once = steps(&format!("{PART}\ndef main = part 40"));
        let found = steps(&program(40));
        assert!(found < 8 * once, "{model}: {found} against {once}");
    }
}

#[test]
fn a_draw_that_no_run_reaches_is_not_computed() {
    let risky = "def risky n = uniform [1..div 6 n]";
    let main = |model: &str| format!("{risky}\ndef main = map (\\n. {model}) [0]");
    check(
        "rational",
        &[
            (&main("do { s <- uniform [1..n]; v <- risky n; return (s + v) }"), "[{}]"),
            (&main("steps (\\s _. if s > 0 then risky n else return s) 0 [1, 2]"), "[{0: 1}]"),
            (&main("do { s <- flip 1/2; observe (n > 0); v <- risky n; return (s, v) }"), "[{}]"),
        ],
    );
}

#[test]
fn a_result_that_rests_on_an_unfinished_call_is_not_reused() {
    // `twice` does not use `side`, and is given the recursion itself: as a function, and as an open `Dist`.
    for (again, argument) in [("again ()", "(\\_. walk)"), ("again", "walk")] {
        let lines = format!(
            "def twice again side = do {{
               k <- do {{ j <- {again}; more <- uniform [0, 1]; return (min 3 (j + more)) }};
               return (max k side) }}
             def rec walk = do {{ stop <- flip 0.5; side <- uniform [0, 1];
               if stop then return 0 else twice {argument} side }}
             def main = map (\\(k, w). (k, round (1000000 * w))) (entries walk)"
        );
        assert_eq!(measured(&lines, &Budget::default()).0, denote("real", &lines).unwrap());
    }
}

#[test]
fn trails_pass_through_a_sub_model_that_is_computed_once() {
    let lines = "def part r = do { a <- uniform [1..r]; b <- uniform [1..a]; return (a + b) }
        def main = steps (\\s r. do { v <- part r; observe (s != v); return v }) 2 [3, 4, 3]";
    let budget = &Budget::default();
    for question in [Question::Marginals, Question::Best(5.try_into().unwrap())] {
        let main = term("rational", lines).asking(question).unwrap();
        let found = main.compile(Optimisation::Full, budget).unwrap().run(&[], budget).unwrap();
        assert_eq!(text(&found.value), text(&main.denote(&[], budget).unwrap()));
    }
}

#[test]
fn floating_marginals_have_the_bits_that_they_have_with_no_memo() {
    let answer = |lines: &str| {
        let budget = &Budget::default();
        let main = term("prob", lines).asking(Question::Marginals).unwrap();
        let outcome = main.compile(Optimisation::Full, budget).unwrap().run(&[], budget).unwrap();
        text(&outcome.value)
    };
    // Where `part` is given the state as well, it reads all that varies, and is no memo.
    let [shared, apart] = ["0", "s"].map(|state| {
        answer(&format!(
            "def part r s = do {{ a <- uniform [1..r]; b <- uniform [1..a]; observe (s >= 0); return (a + b) }}
            def main = steps (\\s r. do {{ v <- part r {state}; weigh (1 / (s + v)); return (s + v) }}) 0 [7, 8, 9]"
        ))
    });
    assert_eq!(shared, apart);
}

#[test]
fn results_that_never_hit_give_their_memory_back() {
    // In a memo, and in the shared results of a `do`. All of either would take over 100 MB.
    for main in [
        "steps (\\s k. do { v <- wide k; return (min s v) }) 0 [1..400]",
        "do { a <- uniform [1..400]; b <- return (Some (a + 1)); shifted (orElse 0 b) }",
    ] {
        let lines = format!(
            "def base = uniform [1..20000]
            def shifted k = do {{ v <- base; return (v + k) }}
            def wide k = shifted (2 * k)
            def main = total ({main})"
        );
        let budget = Budget::default();
        let module = term("real", &lines).compile(Optimisation::Full, &budget).unwrap();
        let peak = module.run(&[], &budget).unwrap().statistics.peak_bytes;
        assert!(peak < 48 << 20, "{main}: {peak} bytes");
    }
}

#[test]
fn memos_that_do_hit_stay_within_their_size_whatever_the_memory() {
    let lines = "def base = uniform [1..5000]
        def shifted k = do { v <- base; return (v + k) }
        def main = total (for [1..1000] \\k. do { twice <- flip 0.5; weigh (weightOf k (shifted k) + (if twice then 1 else 0)) })";
    let [tight, ample] = [48 << 20, 1 << 30].map(|bytes| {
        let budget = Budget::default().with_max_memory(bytes);
        let module = term("real", lines).compile(Optimisation::Full, &budget).unwrap();
        module.run(&[], &budget).unwrap().statistics
    });
    // All the results would take 80 MB.
    assert_eq!(tight.steps, ample.steps);
    assert!(tight.steps < 1000 * 5000 * 5 / 4, "{tight:?}");
}

#[test]
fn a_chain_stays_linear_where_its_results_outgrow_the_allowance() {
    // Each statement makes 40 results of 30,000 outcomes before its first hit.
    let chain = |length: usize| {
        let links = (0..length).map(|n| format!("x{} <- next x{n}; ", n + 1)).collect::<String>();
        let lines = format!(
            "def next x = if x < 2 then uniform [0..39] else return x
            def wide = uniform [1..30000]
            def main = total (do {{ x0 <- uniform [0, 1]; {links} v <- wide; return (v + x{length}) }})"
        );
        let budget = &Budget::default().with_max_steps(20_000_000);
        let module = term("real", &lines).compile(Optimisation::Full, budget).unwrap();
        module.run(&[], budget).unwrap().statistics.steps
    };
    assert!(chain(4) < 3 * chain(1));
}

#[test]
fn a_memo_that_has_turned_cold_finds_keys_that_come_round_again() {
    let rounds = |count: usize| {
        steps(&format!(
            "def heavy k = do {{ v <- uniform [1..100]; return (v + k) }}
            def main = total (for [1..{count}] \\pass. for [1..1000] \\k. weigh (total (heavy k) / pass))"
        ))
    };
    assert!(rounds(40) < 8 * rounds(1), "{} and {}", rounds(40), rounds(1));
}
