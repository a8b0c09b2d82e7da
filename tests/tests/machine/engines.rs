//! What native code must do as the interpreter does, and how an engine is chosen.

use lp_base::diagnostic::{DiagnosticKind, Limit};
use lp_codegen::optimise::Level;
use lp_tests::FASTEST_ENGINE;
use lpvm::Engine;

use crate::{Settings, agreed_result, check, joined, result_with, run, run_on, verified};

const COUNT: &str = "def rec depth xs = case xs of { [] -> 0 | _ :: rest -> 1 + depth rest }
    def range from to = [from..to - 1]
    def count n = depth (range 0 n)";

fn program(definitions: &str) -> String {
    format!("import std\n{COUNT}\n{definitions}")
}

#[test]
fn only_a_long_run_is_compiled() {
    let engine = |depth| {
        let module = verified(&program(&format!("def main = count {depth}")), Level::Full);
        run_on(Engine::Auto, &module, &Settings::default()).unwrap().statistics.engine
    };
    assert_eq!([engine(100), engine(1_000_000)], [Engine::Interpreter, FASTEST_ENGINE]);
}

#[test]
fn a_recursion_goes_a_million_deep() {
    let source = program("def main = <count 1000000, sum (map (\\x. x + 1) (range 0 1000000))>");
    assert_eq!(result_with(&source, &Settings::default()), "<1000000, 500000500000>");
}

#[test]
fn the_stack_counts_against_the_memory_limit() {
    // Nine million frames over a small heap.
    let source = program(
        "def rec deep xs last = case xs of { [] -> last 0 | _ :: rest -> 1 + deep rest last }
         def long = range 0 3000
         def main = iter 3000 (\\last _. deep long last) (\\n. n) 0",
    );
    let module = verified(&source, Level::Full);
    let error = run(&module, &Settings::with_memory(8 << 20)).unwrap_err();
    assert_eq!(error.kind, DiagnosticKind::Limit(Limit::Memory));
}

#[test]
fn integers_are_exact_on_both_sides_of_each_boundary() {
    let edges = [0, 1, 7, 8, 1 << 31, 1 << 47, 1 << 48, 1 << 61, 1 << 62, i64::MAX];
    let numbers: Vec<i64> = edges.iter().flat_map(|&n| [n, n - 1, -n, -n - 1]).collect();
    let literal = |n: i64| if n < 0 { format!("(0 - {} - 1)", -(n + 1)) } else { n.to_string() };
    let floor = |a: i128, b: i128| if b < 0 { (-a).div_euclid(-b) } else { a.div_euclid(b) };
    for b in [1, 2, 7, 8, -3, -8, 1 << 47, -(1 << 62), i64::MAX] {
        // The divisor is a literal in one function, and an argument in the other.
        let source = program(&format!(
            "def known a = <div a {b}, a % {b}>
             def rec unknown xs a b = case xs of {{ [] -> <div a b, a % b> | _ :: rest -> unknown rest a b }}
             def main = map (\\a. <known a, <unknown [1] a {b}, (a < {b})>>) [{}]",
            joined(numbers.len(), ", ", |i| literal(numbers[i])),
            b = literal(b)
        ));
        let expected = joined(numbers.len(), ", ", |i| {
            let (a, b) = (i128::from(numbers[i]), i128::from(b));
            let both = format!("<{}, {}>", floor(a, b), a - b * floor(a, b));
            format!("Cons(<{both}, {both}, {}>", if a < b { "True" } else { "False" })
        });
        check(&source, &format!("{expected}, Nil{}", ")".repeat(numbers.len())));
    }
}

#[test]
fn a_failure_has_the_same_place_in_each_engine() {
    for (main, place) in [
        ("count 5 + 9223372036854775807", "count 5 + 9223372036854775807"),
        ("map (\\x. 7 % x) (range 0 (count 3))", "7 % x"),
        ("1 + sum [count 1, 9223372036854775807]", "sum [count 1, 9223372036854775807]"),
        (
            "case inl () || inr () of { inl _ -> () | inr _ -> if 1 % count 0 == 0 then () else () }",
            "1 % count 0",
        ),
    ] {
        let module = verified(&program(&format!("def main = {main}")), Level::None);
        let error = run(&module, &Settings::default()).unwrap_err();
        assert_eq!(error.place().map(|found| found.text()), Some(place), "{main}");
    }
}

#[test]
fn a_frame_of_many_registers_survives_collections() {
    let bindings = joined(150, " ", |i| format!("let x{i} = range 0 (count {}) in", i % 4));
    let total = joined(150, " + ", |i| format!("length x{i}"));
    check(&program(&format!("def main = {bindings} {total}")), "223");
}

#[test]
fn arguments_beyond_the_machine_registers_arrive() {
    let names = joined(11, " ", |i| format!("x{i}"));
    let rotated = joined(11, " ", |i| format!("x{}", (i + 1) % 11));
    let source = program(&format!(
        "def rec turn ns {names} = case ns of {{ [] -> [x0, x10] | _ :: rest -> append (turn rest {rotated}) [x0] }}
         def main = turn [1, 2, 3] {}",
        joined(11, " ", |i| format!("[{i} + count 0]"))
    ));
    check(
        &source,
        "Cons(Cons(3, Nil), Cons(Cons(2, Nil), Cons(Cons(2, Nil), Cons(Cons(1, Nil), Cons(Cons(0, Nil), Nil)))))",
    );
}

/// Native code has the sums of a table of transitions written out.
#[test]
fn a_table_of_doubles_adds_in_the_order_of_its_sides() {
    for start in [
        "A",
        "0.3 * A || 0.1 * C",
        "1e300 * A || 1e-300 * B || -1e300 * C",
        "0 * A || -0.0 * B || 0 * C",
    ] {
        agreed_result(&format!(
            "scalars real
             data S = A | B | C
             def step s = case s of {{ A -> 0.1 * A || 0.7 * B | B -> C | C(_) -> 0.3 * A || 1e10 * B || -0.2 * C }}
             def main = iter 5 step ({start})"
        ));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn no_memory_is_writable_and_executable() {
    use std::sync::Arc;
    use std::sync::atomic::{AtomicUsize, Ordering};

    #[derive(Default)]
    struct Inspector(AtomicUsize);

    impl lpvm::Host for Inspector {
        fn progress(&self, _: lpvm::Progress) {
            let maps = std::fs::read_to_string("/proc/self/maps").unwrap();
            assert!(!maps.contains(" rwx"), "{maps}");
            self.0.fetch_add(1, Ordering::Relaxed);
        }
    }

    let inspector = Arc::new(Inspector::default());
    let settings =
        Settings { budget: lpvm::Budget::default().with_host(inspector.clone()), tiny_heap: false };
    let module = verified(&program("def main = count 1000000"), Level::Full);
    run_on(FASTEST_ENGINE, &module, &settings).unwrap();
    assert!(inspector.0.load(Ordering::Relaxed) > 0);
}

#[test]
fn the_branches_of_a_draw_may_give_one_outcome_or_a_whole_dist() {
    for (branches, expected) in [
        ("return 0 else uniform [1, 2]", "{0: 1/3, 1: 1/3, 2: 1/3}"),
        ("uniform [1, 2] else return 0", "{0: 2/3, 1: 1/6, 2: 1/6}"),
    ] {
        let source = format!(
            "scalars rational\nimport std\ndef main = do {{ hit <- flip 1/3; if hit then {branches} }}"
        );
        assert_eq!(result_with(&source, &Settings::default()), expected);
    }
}
