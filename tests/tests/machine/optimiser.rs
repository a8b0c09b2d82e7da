//! Each rewrite next to the case where it would be wrong. `free` shows any change of order.

use lp_base::budget::Budget;
use lp_codegen::optimise::Level;

use crate::{agreed_result, check, joined, module, run, verified};

/// `opaque` hides a value from the optimiser, and does not change it.
const FREE: &str = "scalars free
data Nat = Z | S Nat
data Three = A | B | C
def rec first n x = case n of { Z _ -> x | S k -> first k x }
def opaque x = first (S Z) x
def both = opaque (inl [a] || inr [b])
";

fn check_free(main: &str, expected: &str) {
    check(&format!("{FREE} def main = {main}"), expected);
}

#[test]
fn case_of_case_keeps_the_order_of_arms() {
    let outer =
        |inner| format!("case (case both of {{ {inner} }}) of {{ inl x -> [c] * x | inr y -> y }}");
    check_free(&outer("inl x -> inl x | inr y -> inr y"), "[(c*a)+b]");
    check_free(&outer("inl x -> inr x | inr y -> inl y"), "[(c*b)+a]");
    check_free(&outer("inl x -> inl x | inr y -> (inl y : Top \\/ Top)"), "[c*(a+b)]");
}

#[test]
fn arms_group_to_the_right_and_nested_cases_group_apart() {
    let three = "opaque (A([x]) || B([y]) || C([z]))";
    check_free(&format!("case {three} of {{ C w -> w | A w -> w | B w -> w }}"), "[x+(y+z)]");
    let nested = "case both of { inl _ -> case both of { inl x -> x | inr y -> y } | inr y -> y }";
    check_free(nested, "[(a+b)+b]");
}

#[test]
fn a_default_arm_is_weighed_by_bare_constructors_alone() {
    let mixed = "data Mixed = Bare | Full Top | Other";
    let main =
        |value| format!("{FREE} {mixed} def main = case {value} of {{ Other w -> w | _ -> [k] }}");
    check(&main("opaque (Bare([a]) || Full [b] || Other([c]))"), "[(a*k)+(k+c)]");
    check(&main("Bare([a])"), "[a*k]");
    check(&main("Full [b]"), "[k]");
}

#[test]
fn a_default_arm_runs_once_for_all_its_sides() {
    let source = "scalars rational
        data Nat = Z | S Nat
        data Die = D1 | D2 | D3 | D4 | D5 | D6
        def die = 1/6 * (D1 || D2 || D3 || D4 || D5 || D6)
        def rec noSix rolls = case rolls of { Z -> 1 | S more -> case die of { D6 -> 0 | _ -> noSix more } }
        def main = noSix (iter 24 S Z)";
    check(source, "59604644775390625/4738381338321616896");
    let payloads = "data Full = P Top | Q Top | R Top | T Top";
    let value = "opaque (P [p] || Q [q] || R [r] || T [t])";
    let main = format!("case {value} of {{ Q w -> w | _ -> opaque [s] * opaque [k] }}");
    check(&format!("{FREE} {payloads} def main = {main}"), "[(s*k)+(q+((s*k)+(s*k)))]");
}

#[test]
fn one_is_dropped_only_where_it_is_neutral() {
    check_free("<(); opaque [a], opaque [a]; ()>", "<[1*a], [a*1]>");
    check("scalars complex\n(\\x. 1 * x) (1e200 * 1e200)", "[inf+nan*i]");
    check("scalars tropical\n(\\x. <1 * x, 0 * x>) 5", "<6, 5>");
}

#[test]
fn functions_combine_pointwise_whether_known_or_not() {
    let (f, g) = ("(\\x. [f] * x)", "(\\x. x || [g])");
    for (f, g) in [(f.to_owned(), g.to_owned()), (format!("opaque {f}"), format!("opaque {g}"))] {
        check_free(&format!("([s] * {f} || {g}) [x]"), "[(s*(f*x))+(x+g)]");
    }
    check_free("(case both of { inl a -> \\x. a * x | inr b -> \\x. x * b }) [x]", "[(a*x)+(x*b)]");
}

#[test]
fn a_tail_call_leaves_the_frame_to_the_arms_after_it() {
    let sum = "def rec sum n x y = case n of { Z w -> w || x | S k -> sum k y x }";
    check(&format!("{FREE} {sum} def main = sum (Z([a]) || S (Z([b]))) [x] [y]"), "[(a+x)+(b+y)]");
}

#[test]
fn calls_may_have_any_number_of_arguments() {
    for taken in 1..=7 {
        for given in 1..=7 {
            let names = |range: std::ops::Range<usize>| {
                joined(range.len(), " ", |i| format!("x{}", range.start + i))
            };
            let values = |range: std::ops::Range<usize>| {
                joined(range.len(), " ", |i| format!("[v{}]", range.start + i))
            };
            let tuple = joined(8, ", ", |i| format!("x{i}"));
            let function = format!(
                "opaque (\\{}. opaque (\\{}. <{tuple}>))",
                names(0..taken),
                names(taken..8)
            );
            let main = format!("opaque ({function} {}) {}", values(0..given), values(given..8));
            check_free(&main, &format!("<{}>", joined(8, ", ", |i| format!("[v{i}]"))));
        }
    }
}

#[test]
fn work_is_not_moved_into_a_function_or_a_loop() {
    let source = "scalars nat
        def main = (\\seed. let slow = iter 1000 (\\x. x || seed) seed in iter 1000 (\\x. x || slow) 0)
                   (iter 2 (\\x. x || 1) 0)";
    let outcome = run(&verified(source, Level::Full), &Default::default()).unwrap();
    assert!(outcome.statistics.steps < 3000, "{} steps", outcome.statistics.steps);
    check(source, "2002000");
}

#[test]
fn an_arm_that_does_not_run_costs_nothing() {
    let source = "scalars nat
        def endless = iter 1000000000000 (\\x. x || 1) 0
        def main = case iter 2 (\\x. x) (inl 1) of { inl x -> x | inr _ -> endless }";
    check(source, "1");
}

fn nested_binds(depth: usize, last: &str) -> String {
    let binds = joined(depth, " ", |i| format!("bind {i} \\x{i}."));
    format!(
        "scalars nat
         data Nat = Z | S Nat
         def rec delay n x k = case n of {{ Z -> k x | S m -> delay m x k }}
         def bind x k = delay (S Z) x k
         def main = {binds} {last}"
    )
}

#[test]
fn deeply_nested_closures_reach_every_variable() {
    let order = |i| i * 7 % 60;
    let tuple = joined(60, ", ", |i| format!("x{}", order(i)));
    let expected = joined(60, ", ", |i| order(i).to_string());
    assert_eq!(agreed_result(&nested_binds(60, &format!("<{tuple}>"))), format!("<{expected}>"));
}

#[test]
fn the_code_of_nested_closures_grows_linearly() {
    let bytes = |depth| {
        let source = nested_binds(depth, &joined(depth, " || ", |i| format!("x{i}")));
        module(&source, Level::Full).to_bytes().len()
    };
    assert!(bytes(1000) < 15 * bytes(100));

    let bytes = |count| {
        let lets = joined(count, " ", |i| format!("let y{i} = {i} * y in"));
        let source = nested_binds(count, &joined(count, " || ", |i| format!("y{i}")));
        let source = source.replace("def main =", &format!("def main y = {lets}"));
        module(&source, Level::None).to_bytes().len()
    };
    assert!(bytes(1000) < 15 * bytes(100));
}

#[test]
fn specialisations_that_double_stop_at_a_limit() {
    let step =
        |i| format!("def f{} x = let _ = f{i} (inl x) in snd <f{i} (inl x), f{i} (inr x)>", i + 1);
    let source = format!("def f0 x = ()\n{}\ndef main = f40 ()", joined(40, "\n", step));
    let scope = lp_front::CheckedProgram::from_text(&source).unwrap();
    let error = lp_codegen::emit::compile(
        &scope.program,
        scope.main().unwrap(),
        Level::None,
        &Budget::default(),
    )
    .unwrap_err();
    assert!(error.is_limit(), "{error}");
}
