//! How steps and memory grow. These count, and time nothing.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use lpc::{Budget, Host, Optimisation, Source, Statistics};

use crate::term;

fn statistics(lines: &str) -> Statistics {
    let budget = &Budget::default().with_max_steps(50_000_000);
    let module = term("prob", lines).compile(Optimisation::Full, budget).unwrap();
    module.run(&[], budget).unwrap().statistics
}

#[track_caller]
fn assert_linear(size: usize, program: impl Fn(usize) -> String) {
    let [small, large] = [size, 10 * size].map(|size| statistics(&program(size)));
    assert!(large.steps > 5 * small.steps, "the work was optimised away");
    assert!(large.steps < 12 * small.steps, "{small:?} {large:?}");
    assert!(large.allocated_bytes <= 12 * small.allocated_bytes, "{small:?} {large:?}");
}

#[test]
fn a_written_chain_of_draws_is_linear() {
    assert_linear(60, |length| {
        let link = |n| format!("x{} <- flip (if x{n} then 0.9 else 0.2); ", n + 1);
        format!(
            "do {{ x0 <- flip 0.5; {} return x{length} }}",
            (0..length).map(link).collect::<String>()
        )
    });
}

#[test]
fn a_recursion_down_a_list_is_linear() {
    assert_linear(2_000, |length| {
        format!(
            "def rec walk on xs = case xs of {{ [] -> return on
               | _ :: rest -> do {{ next <- flip (if on then 0.9 else 0.2); walk next rest }} }}
             def main = walk True (map (\\_. 0) [1..{length}])"
        )
    });
}

#[test]
fn equal_calls_are_computed_once() {
    assert_linear(100, |n| {
        format!(
            "def rec ways n = if n < 2 then return () else ways (n - 1) || ways (n - 2)\ndef main = ways {n}"
        )
    });
}

#[test]
fn a_stream_keeps_no_table_of_its_past() {
    let step = "def step d = do { a <- d; b <- flip (if a then 0.9 else 0.2); c <- flip 0.5; return (b or c) }";
    for driver in [
        "def go n = iter n step (return True)",
        "def rec from n d : Dist Bool = if n == 0 then d else from (n - 1) (step d)\ndef go n = from n (return True)",
    ] {
        let [short, long] = [20_000, 200_000]
            .map(|n| statistics(&format!("{step}\n{driver}\ndef main = go {n}")).peak_bytes);
        assert!(long < 2 * short, "{driver}: {short} and {long} bytes");
    }
}

#[test]
fn a_call_in_tail_position_is_tabled_too() {
    let steps = |days: usize, heavy: &str| {
        let lines = format!(
            "def rec heavy n = do {{ a <- uniform [1..n]; b <- uniform [1..n]; return (a < b) }}
            def rec wait who days = if days == 0 then heavy {heavy} else wait who (days - 1)
            def main = do {{ who <- uniform [1..50]; wait who {days} }}"
        );
        statistics(&lines).steps
    };
    // Wherever `heavy` comes in the chain, it costs what one call of it does.
    let one_call = steps(0, "100") - steps(0, "1");
    for days in [1, 2, 4, 5, 100] {
        assert_eq!(steps(days, "100") - steps(days, "1"), one_call, "after {days} days");
    }
}

#[test]
fn chains_of_tail_calls_that_meet_are_linear() {
    assert_linear(3000, |length| {
        format!(
            "def rec down n = if n == 0 then return () else down (n - 1)
            def main = do {{ n <- uniform [1..{length}]; down n }}"
        )
    });
}

#[test]
fn a_base_case_that_many_loops_end_in_is_computed_twice_at_most() {
    let steps = |size: usize, days: usize| {
        let lines = format!(
            "def heavy n = do {{ a <- uniform [1..n]; b <- uniform [1..n]; return (a < b) }}
            def rec wait n who days =
              if who == 0 then heavy n else if days == 0 then wait n 0 0 else wait n who (days - 1)
            def main = do {{ who <- uniform [1..50]; wait {size} who {days} }}"
        );
        statistics(&lines).steps
    };
    assert!(steps(100, 100) - steps(1, 100) <= 2 * (steps(100, 0) - steps(1, 0)));
}

#[test]
fn a_loop_that_is_run_again_or_in_a_ring_keeps_few_of_its_calls() {
    for main in ["do { _ <- down 100000; down 51000 }", "ring 100000"] {
        let lines = format!(
            "def rec down n = if n == 0 then return () else down (n - 1)
            def rec ring n = if n > 0 then ring (n - 1) else do {{ b <- flip (1/2); if b then return () else ring 100000 }}
            def main = {main}"
        );
        assert!(statistics(&lines).peak_bytes < 1 << 19, "{main}");
    }
}

#[test]
fn a_chain_of_tail_calls_keeps_few_of_its_arguments() {
    let peak = |rounds: usize| {
        let lines = format!(
            "def rec go n d = if n == 0 then d else go (n - 1) (do {{ k <- d; return (k + 1) }})
            def main = go {rounds} (uniform [1..200])"
        );
        statistics(&lines).peak_bytes
    };
    // All the arguments together would take 24 MB.
    assert!(peak(5000) < peak(50) + (2 << 20));
}

/// Counts how often the run asks whether to stop, which it does at a steady rate while it hashes or compares.
#[derive(Default)]
struct Polls(AtomicU64);

impl Host for Polls {
    fn should_stop(&self) -> bool {
        self.0.fetch_add(1, Ordering::Relaxed) > 5_000
    }
}

#[test]
fn values_that_share_their_parts_are_hashed_and_compared_once() {
    let trees = "data T = L Int | N (T /\\ T)
        def grow a = iter 60 (\\t. N(t, t)) (L a)
        def twice a = iter 60 (\\f x. if x == 0 then f (f x) else f x) (\\x. x + a)
        def weighted a = iter 60 (\\t. N(t, t) || L a) (L a)
        def rec keyed key = return 1";
    for (main, expected) in [
        (
            "<grow a == grow b, (grow a < N(grow b, L 0)), (N(grow a, L 1) < N(grow b, L 2))>",
            "<True, True, True>",
        ),
        ("do { t <- uniform [grow a, grow b]; return 1 }", "{1: 1}"),
        ("do { _ <- keyed (weighted a); keyed (weighted b) }", "{1: 1}"),
        ("do { _ <- keyed (twice a); keyed (twice b) }", "{1: 1}"),
    ] {
        let budget = &Budget::default().with_host(Arc::new(Polls::default()));
        let module = term("prob", &format!("{trees}\ndef main (a : Int) (b : Int) = {main}"))
            .compile(Optimisation::Full, budget)
            .unwrap();
        let one = Source::new("<argument>", "1");
        assert_eq!(
            crate::text(&module.run(&[one.clone(), one], budget).expect(main).value),
            expected
        );
    }
}
