//! Values that are known without any implementation, and the limits that `lpc denote` must meet.

use lp_base::budget::Budget;
use lp_bytecode::types::Notation;
use lp_semantics::reference::denote;
use lp_tests::{Scratch, lpc};
use lp_value::ValueGraph;

use crate::{GAME, PRELUDE, add, prelude_in};

fn value_of(domain: &str, term: &str) -> (ValueGraph, lp_front::core::Program) {
    let mut scope = prelude_in(domain);
    let term = add(&mut scope, term);
    (denote(&scope.program, term, &[], &Budget::default()).unwrap(), scope.program)
}

#[track_caller]
fn check(domain: &str, term: &str, expected: &str) {
    let (value, program) = value_of(domain, term);
    let text = lp_value::text(&value, &program.types, &program.domain, Notation::Ascii).unwrap();
    assert_eq!(text, expected, "{term}");
}

#[test]
fn combination_at_each_type() {
    check("free", "[a] || [b] || ([c] || [d])", "[(a+b)+(c+d)]");
    check("free", "<[a], [b]> || <[c], [d]>", "<[a+c], [b+d]>");
    check("free", r"((\x. [f] * x) || \x. x) [a]", "[(f*a)+a]");
    check("free", "Green([a]) || Red([b]) || Green([c])", "Red([b]) || Green([a+c])");
    check(GAME, "<[r] || [p] || [s], [r] || ([p] || [s])>", "<[s], [r]>");
}

#[test]
fn the_nine_cases_of_the_pokeball() {
    let left = ["inl([a])", "inr([b])", "inl([a]) || inr([b])"];
    let right = ["inl([c])", "inr([d])", "inl([c]) || inr([d])"];
    let expected = [
        ["inl([a+c])", "inl([a]) || inr([d])", "inl([a+c]) || inr([d])"],
        ["inl([c]) || inr([b])", "inr([b+d])", "inl([c]) || inr([b+d])"],
        ["inl([a+c]) || inr([b])", "inl([a]) || inr([b+d])", "inl([a+c]) || inr([b+d])"],
    ];
    for (p, row) in left.iter().zip(expected) {
        for (q, expected) in right.iter().zip(row) {
            check("free", &format!("({p}) || ({q})"), expected);
        }
    }
}

#[test]
fn action_at_each_type() {
    check("free", "[s] * <[a], inl([b]) || inr([c])>", "<[s*a], inl([s*b]) || inr([s*c])>");
    check("free", r"([s] * \x. x || x) [a]", "[s*(a+a)]");
    check("free", "([s] || [t]); 1 * [a]", "[(s+t)*(1*a)]");
    check("nat", r"<(\x. 1) (2 * 3), 2 * (\x. 1) 3>", "<1, 2>");
}

#[test]
fn case_runs_the_arm_of_each_side_present() {
    let arms = "{ Green z -> z | Amber y -> y | Red x -> x }";
    check("free", &format!("case Green([c]) || Red([a]) || Amber([b]) of {arms}"), "[a+(b+c)]");
    check("free", "case Red([a]) || Green([c]) of { Red -> [p] | _ -> [q] }", "[(a*p)+(c*q)]");
    check("free", "case S(Z([a])) of { Z -> [p] | _ -> [q] }", "[q]");
    check("int", "case inl(1) || inr(0) of { inl _ -> 10 | inr _ -> 5 }", "15");
    check("unit", "not (inl () || inr ())", "inl(()) || inr(())");
}

#[test]
fn binders_loops_and_recursion_have_their_known_values() {
    check("nat", r"let x = 1 in let f y = x || y in let x = 10 in f x", "11");
    check("nat", r"<iter 0 (\x. 2 * x) 3, iter 10 (\x. 2 * x) 3>", "<3, 3072>");
    check("nat", "add (Z || S Z) (Z || S Z)", "Z(1) || S(Z(2) || S(Z(1)))");
}

#[test]
fn a_variable_is_found_at_every_distance() {
    let lets: String = (1..=300).map(|n| format!("let x{n} = {n} in ")).collect();
    let names: Vec<_> = (1..=300).map(|n| format!("x{n}")).collect();
    let numbers: Vec<_> = (1..=300).map(|n| n.to_string()).collect();
    check("nat", &format!("{lets}<{}>", names.join(", ")), &format!("<{}>", numbers.join(", ")));
}

/// A test's thread has a small stack, which these depths would overflow many times over.
#[test]
fn depth_takes_no_native_stack() {
    let (value, _) = value_of("nat", "let n = iter 30000 S Z in add (2 * n || n) Z");
    assert_eq!(value.nodes.len(), 30_002);
    check("nat", r"iter 30000 (\f. 1 * f || \x. x) (\x. x) 1", "30001");
    check("nat", r"iter 30000 (\f x. f x) (\x. x) 7", "7");
}

#[test]
fn shared_parts_stay_shared() {
    let doubled = (0..40).fold("()".to_owned(), |term, _| format!("d ({term})"));
    let (value, _) = value_of("unit", &format!("let d x = <x, x> in {doubled}"));
    assert_eq!(value.nodes.len(), 42);
}

#[test]
fn an_unused_definition_is_not_evaluated() {
    let source =
        format!("{PRELUDE}def endless = iter 1000000000000000 not (inl ())\ndef main = Red");
    assert_eq!(Scratch::with_file("a.lp", source).lpc(&["denote", "a.lp"]).success(), "Red\n");
}

#[test]
#[cfg(target_os = "linux")]
fn running_out_of_memory_is_a_limit() {
    let scratch = Scratch::with_file("a.lp", PRELUDE);
    let output = scratch.shell("ulimit -v 150000; lpc denote a.lp -e 'iter 1000000000000 S Z'");
    assert!(output.failure(3).contains("out of memory"));
}

#[test]
fn the_command_takes_arguments_and_formats() {
    let denote = |words: &[&str]| {
        let term = r"\(b : Top \/ Top). b || inr(1)";
        lpc(&[&["denote", "--scalars", "rational", "-e", term], words].concat())
    };
    assert_eq!(denote(&["inl(3)"]).success(), "inl(3) || inr(1)\n");
    assert_eq!(denote(&["inl(3)", "--probabilities"]).success(), "inl(3/4) || inr(1/4)\n");
    assert_eq!(
        denote(&["inr(-3)", "--format", "json"]).success(),
        "{\"type\": \"Top \\\\/ Top\", \"scalars\": \"rational\", \"value\": {\"inr\": \"-2\"}}\n"
    );
    assert!(denote(&["<1, 2>"]).failure(1).contains(r"Top \/ Top"));
}
