//! Depth, steps and memory.

use std::str::FromStr;
use std::sync::Arc;
use std::thread;

use lp_base::budget::Budget;
use lp_base::diagnostic::{DiagnosticKind, Limit};
use lp_codegen::optimise::Level;
use lp_scalar::Domain;
use lp_tests::ENGINES;
use lp_tests::generate::Dialect;
use lpvm::{Engine, Host, Progress};

use crate::{Settings, joined, result_with, run, run_on, verified};

const NUMBERS: &str = "scalars nat
data Nat = Z | S Nat
def rec length n = case n of { Z -> 0 | S k -> 1 || length k }
";

#[track_caller]
fn limit(source: &str, settings: &Settings) -> DiagnosticKind {
    run(&verified(source, Level::Full), settings).unwrap_err().kind.clone()
}

#[test]
fn depth_takes_no_native_stack() {
    let programs = [
        ("def big = iter 100000 S Z def main = length (2 * big || big)", "100000"),
        ("def main = length (iter 300 (\\n. Z || S n) Z)", "300"),
        ("def main = iter 100000 (\\f. f || \\x. x) (\\x. x) 1", "100001"),
    ];
    for (main, expected) in programs {
        let source = format!("{NUMBERS} {main}");
        assert_eq!(on_a_small_stack(|| result_with(&source, &Settings::default())), expected);
    }
}

/// A long run of each kind of instruction, with no step to empty the native stack. With
/// `--release`, this guards that the handlers of each domain jump to one another rather than call.
#[test]
fn straight_code_takes_no_native_stack() {
    let rounds = if cfg!(debug_assertions) { 3 } else { 3000 };
    let round = "let s = case x of { inl a -> a * a | inr _ -> s } in
        let x = case (s * inl s : Top \\/ Top) of { inl a -> inl (a || s) | inr b -> inr b } in
        let y = case inl x of { inl v -> s * v | inr v -> v } in
        let y = fst <y, inl x || inr (x || x)> in
        let x = case snd <x, case (case x of { inl w -> w * A | inr w -> w * B }) of { A -> x | B -> y }> of
            { inl _ -> inl one | inr _ -> inr one } in
        let s = case P(s, one) of { P(_, b) -> b | Q -> s } in ";
    let has_one = |domain: &&str| Domain::from_str(domain).unwrap().one().is_some();
    for domain in Dialect::ALL.iter().filter_map(|domain| domain.declaration).filter(has_one) {
        let source = format!(
            "scalars {domain} data E = A | B data T = P (Top /\\ Top) | Q
             def main = (\\one s x. {}x) () () (inl ())",
            round.repeat(rounds)
        );
        let module = verified(&source, Level::None);
        let outcome = on_a_small_stack(|| {
            run_on(Engine::Interpreter, &module, &Settings::default()).unwrap()
        });
        assert!(outcome.statistics.steps < 5, "{domain}");
    }
}

fn on_a_small_stack<R: Send>(work: impl FnOnce() -> R + Send) -> R {
    let small = thread::Builder::new().stack_size(if cfg!(debug_assertions) {
        256 << 10
    } else {
        48 << 10
    });
    thread::scope(|scope| small.spawn_scoped(scope, work).unwrap().join().unwrap())
}

#[test]
fn a_longer_loop_takes_no_more_memory() {
    let peak = |rounds| {
        let source = format!(
            "scalars real\niter {rounds} (\\p. <snd p, 0.5 * fst p || snd p>) <inl 1, inr 1>"
        );
        run(&verified(&source, Level::Full), &Settings::default()).unwrap().statistics
    };
    let (short, long) = (peak(20_000), peak(200_000));
    assert!(long.allocated_bytes > 9 * short.allocated_bytes);
    assert_eq!(short.peak_bytes, long.peak_bytes);
}

#[test]
fn the_step_limit_is_exact() {
    let module = verified(&format!("{NUMBERS} def main = length (iter 3000 S Z)"), Level::Full);
    let steps = run(&module, &Settings::default()).unwrap().statistics.steps;
    let with_limit = |max| run(&module, &Settings::with_steps(max));
    assert_eq!(with_limit(steps).unwrap().statistics.steps, steps);
    assert_eq!(with_limit(steps - 1).unwrap_err().kind, DiagnosticKind::Limit(Limit::Steps));
}

#[test]
fn the_memory_limit_holds_for_all_that_grows() {
    let settings = Settings::with_memory(2 << 20);
    for main in [
        "iter 1000000000000 S Z",
        "iter 1000000000000 (\\f. f || f) (\\x. x)",
        "iter 1000000000000 (\\x. x * x) 3",
        "length (iter 40000 S Z || iter 40000 S Z) || length (iter 70000 S Z)",
    ] {
        assert_eq!(
            limit(&format!("{NUMBERS} def main = {main}"), &settings),
            DiagnosticKind::Limit(Limit::Memory)
        );
    }
    assert_eq!(
        limit("scalars free\niter 1000000000000 (\\x. x || [a]) [a]", &settings),
        DiagnosticKind::Limit(Limit::Memory)
    );
}

#[test]
fn garbage_does_not_count_against_the_memory_limit() {
    let settings = Settings::with_memory(2 << 20);
    let source =
        format!("{NUMBERS} def main = iter 100 (\\sum. length (iter 3000 S Z(sum)) || sum) 0");
    assert_eq!(result_with(&source, &settings), "300000");
}

#[test]
fn a_value_that_shares_its_parts_combines_without_unfolding() {
    let doubling = joined(6, "\n", |i| format!("def d{} x = d{i} (d{i} x)", i + 1));
    let source = format!(
        "scalars nat
         def d0 x = <x, x>
         {doubling}
         def main = {}(d6 2 || 3 * d6 5){}",
        "fst (snd (".repeat(32),
        "))".repeat(32)
    );
    assert_eq!(result_with(&source, &Settings::with_memory(64 << 20)), "17");
}

#[test]
fn sharing_survives_many_operations() {
    let source = "scalars nat
        data Path = End | L Path | R Path
        def rec leftmost path = case path of { End -> () | L rest -> leftmost rest | R _ -> 0 }
        def main = leftmost (iter 10 (\\x. 2 * x) (iter 60 (\\x. L x || R x) End))";
    assert_eq!(result_with(source, &Settings::with_memory(32 << 20)), "1024");
}

#[test]
fn a_basis_state_of_forty_qubits_stays_small() {
    let state = format!("{}(){}", "inl (inr (".repeat(20), "))".repeat(20));
    let module =
        verified(&format!("scalars complex\niter 2 (\\q. q || 2 * q) ({state})"), Level::Full);
    assert!(run(&module, &Settings::default()).unwrap().statistics.allocated_bytes < 4096);
}

#[derive(Default)]
struct LastReport(std::sync::Mutex<Option<Progress>>);

impl Host for LastReport {
    fn progress(&self, progress: Progress) {
        *self.0.lock().unwrap() = Some(progress);
    }
}

#[test]
fn progress_follows_the_outermost_loop() {
    let source =
        "scalars mod 7\niter 1000000000000 (\\x. iter 50 (\\y. y || x) x) (iter 9 (\\x. x || x) 1)";
    let module = verified(source, Level::Full);
    for &engine in ENGINES {
        let last = Arc::new(LastReport::default());
        let budget = Budget::default().with_max_steps(1 << 20).with_host(last.clone());
        run_on(engine, &module, &Settings { budget, tiny_heap: false }).unwrap_err();
        let progress = last.0.lock().unwrap().unwrap();
        let (done, total) = progress.iteration.unwrap();
        assert_eq!(total, 1_000_000_000_000);
        assert!(done.abs_diff(progress.steps / 51) <= 1, "{engine:?}: {progress:?}");
    }
}
