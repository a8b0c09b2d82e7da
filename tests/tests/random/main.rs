//! The machine against the reference semantics, bit for bit, on generated programs.
//!
//! For a long run, widen the seeds: `LP_SEEDS=0..20000 cargo test -p lp-tests --release --test random every_domain`.

mod compare;
mod shapes;
mod translation;

use std::{panic, thread};

use lp_tests::generate::{Dialect, Program, seeds};

#[test]
fn any_program_in_every_domain() {
    check(&Dialect::ALL, 20, Program::new);
}

#[test]
fn any_model_in_every_domain() {
    check(&Dialect::with_one(), 15, Program::model);
}

#[test]
fn a_deep_recursion_agrees_with_the_reference() {
    check(&["mod 7", "complex", "table"].map(Dialect::named), 1, shapes::deep_recursion);
}

#[test]
fn many_captures_agree_with_the_reference() {
    check(&["free", "complex"].map(Dialect::named), 3, shapes::many_captures);
}

#[test]
fn shared_parts_agree_with_the_reference() {
    check(&["free"].map(Dialect::named), 1, shapes::shared_parts);
}

fn check(domains: &[Dialect], seeds_each: u64, make: fn(Dialect, u64) -> Program) {
    let mut failures: Vec<_> = thread::scope(|scope| {
        let start = |&domain| scope.spawn(move || failures_in(domain, seeds_each, make));
        let threads: Vec<_> = domains.iter().map(start).collect();
        threads.into_iter().flat_map(|thread| thread.join().unwrap()).collect()
    });
    failures.sort_by_key(String::len);
    let count = failures.len();
    failures.truncate(3);
    assert!(count == 0, "{count} programs failed. The shortest:\n\n{}", failures.join("\n"));
}

fn failures_in(domain: Dialect, seeds_each: u64, make: fn(Dialect, u64) -> Program) -> Vec<String> {
    let seeds = seeds(seeds_each);
    let mut failures = Vec::new();
    let mut skipped = 0;
    for seed in seeds.clone() {
        let program = make(domain, seed);
        match panic::catch_unwind(|| compare::routes(&program)).unwrap_or(Err("a panic".into())) {
            Ok(compare::Verdict::Agree) => {}
            Ok(compare::Verdict::TooLarge) => skipped += 1,
            Err(fault) => {
                failures.push(format!("{}, seed {seed}: {fault}\n{program}", domain.name))
            }
        }
    }
    assert!(skipped * 20 <= seeds.count(), "{}: {skipped} programs were too large", domain.name);
    failures
}
