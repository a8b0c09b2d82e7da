//! Programs whose cost must not run away, held to a budget of steps or memory.

use lp_base::budget::Budget;
use lp_base::diagnostic::{DiagnosticKind, Limit};
use lp_codegen::optimise::Level;

use crate::{Settings, agreed_result, joined, result_with, run, verified};

const LISTS: &str = "scalars mod 1000003
    data Nat = Z | S Nat
    data List A = Nil | Cons (A /\\ List A)
    def rec last n = case n of { Z w -> w | S k -> last k }
    def atNat (list : List Nat) = case list of { Nil w -> w | Cons _ -> 0 }
    def atTop (list : List Top) = case list of { Nil w -> w | Cons _ -> 0 }
";

#[test]
fn a_polymorphic_let_runs_once() {
    for body in [
        "let x = Nil(go k) in atNat x || atTop x",
        "let x = <go k, Nil> in fst x * atNat (snd x) || fst x * atTop (snd x)",
        "let x = inl(go k) in (case x of { inl w -> w | inr n -> last n }) || case x of { inl w -> w | inr w -> w }",
        "let f = (let w = go k in \\y. <w, y>) in fst (f Z) || fst (f 1)",
        "let f = (let w = go k in \\y. Cons(w * y, Nil)) in
         (case f Z of { Nil -> 0 | Cons(n, _) -> last n }) || case f 1 of { Nil -> 0 | Cons(w, _) -> w }",
    ] {
        let source = |depth| {
            format!(
                "{LISTS} def rec go n = case n of {{ Z -> 1 | S k -> {body} }}
                 def main = go (iter {depth} S Z)"
            )
        };
        assert_eq!(agreed_result(&source(5)), "32", "{body}");
        assert_eq!(result_with(&source(50), &Settings::with_steps(10_000)), ((1u64 << 50) % 1000003).to_string());
    }
}

#[test]
fn dead_values_of_let_and_def_are_freed() {
    // Each state takes about half a megabyte, and is used twice.
    let step = |n: usize| format!("x{} = x{n} || x{n}", n + 1);
    let lets = joined(24, " ", |n| format!("let {} in", step(n)));
    let definitions = joined(24, "\n", |n| format!("def {}", step(n)));
    for rest in [
        format!("def main = let x0 = iter 30000 S Z in {lets} last x24"),
        format!("def x0 = iter 30000 S Z\n{definitions}\ndef main = last x24"),
    ] {
        let result = result_with(&format!("{LISTS}{rest}"), &Settings::with_memory(6 << 20));
        assert_eq!(result, ((1 << 24) % 1000003).to_string());
    }
}

#[test]
fn garbage_is_freed_in_place_when_a_copy_would_not_fit() {
    let source = format!(
        "{LISTS} def main = let kept = iter 180000 S Z in
           iter 60 (\\w. last (iter 10000 S Z(w || 1))) 0 || last kept || last kept"
    );
    assert_eq!(result_with(&source, &Settings::with_memory(4 << 20)), "62");
}

#[test]
fn constants_of_a_function_that_is_never_called_take_no_memory() {
    let wide = joined(30, " | ", |n| format!("C{n}"));
    let table = |row: usize| {
        let arms = joined(30, " | ", |n| format!("C{n} -> {} * C{}", row + 2, (n + row) % 30));
        format!("def f{row} c = case c of {{ {arms} }}")
    };
    let source = format!(
        "scalars real\ndata Wide = {wide}\n{}\ndef main = <{}>",
        joined(200, "\n", table),
        joined(200, ", ", |row| format!("f{row}"))
    );
    let outcome = run(&verified(&source, Level::Full), &Settings::default()).unwrap();
    assert!(outcome.statistics.allocated_bytes < 20_000, "{:?}", outcome.statistics);
}

#[test]
fn loading_counts_against_the_budget() {
    let module = crate::module(&joined(20_000, " || ", |_| "inl ()".into()), Level::None);
    let error = module.verify(&Budget::default().with_max_memory(100_000)).err().unwrap();
    assert_eq!(error.kind, DiagnosticKind::Limit(Limit::Memory));
}
