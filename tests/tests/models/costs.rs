//! How steps and memory grow. These count, and time nothing.

use lpc::{Budget, Optimisation, Statistics};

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
