//! Large programs are accepted up to each limit, and refused past it, with no stack overflow.

use lp_base::limits::{CONSTRUCTORS, NESTING};
use lp_front::CheckedProgram;

use crate::{accepted, last_body, only_error, rejected, type_of};

/// Longer than the limit on nesting, and long enough to overflow a test's stack.
const LONG: usize = 12_000;

fn numbered(count: usize, line: impl Fn(usize) -> String) -> String {
    (1..=count).map(line).collect()
}

#[track_caller]
fn check_type(source: &str, expected: &str) {
    let scope = lp_tests::load(source);
    assert_eq!(type_of(&scope, last_body(&scope)), expected);
}

#[track_caller]
fn check_refused(source: &str, expected: &str) {
    let errors = rejected(source);
    assert!(errors.0[0].is_limit(), "{}", errors.0[0]);
    assert!(errors.0[0].message.contains(expected), "{}", errors.0[0]);
}

#[test]
fn chains_are_not_nesting() {
    for link in ["() || ", "(); ", "() * ", "let x = () in ", "(); let x = () in x || "] {
        check_type(&format!("{}()", link.repeat(LONG)), "Top");
    }
    check_type(&format!("def id x = x def main = {}()", "id ".repeat(LONG)), "Top");
    let definitions = numbered(LONG, |n| format!("def f{n} x = f{} x\n", n - 1));
    check_type(&format!("def f0 x = x\n{definitions}"), "A -> A");
}

#[test]
fn nesting_works_up_to_its_limit() {
    let forms = [
        ("(", "()", ")"),
        ("inl(", "()", ")"),
        ("<", "()", ", ()>"),
        (r"\x. ", "x", ""),
        ("let x = ", "()", " in x"),
        ("case s of { inr y -> y | inl x -> ", "x", " }"),
    ];
    for (open, centre, close) in forms {
        let nest =
            |depth| format!("def f s = {}{centre}{}", open.repeat(depth), close.repeat(depth));
        assert!(CheckedProgram::from_text(&nest(NESTING)).is_ok(), "{open}");
        check_refused(&nest(NESTING + 1), "10000 levels");
    }
    check_refused(&format!("def f {}", "(".repeat(2 * NESTING)), "10000 levels");
    check_refused(&format!("type T = {}", "(".repeat(2 * NESTING)), "10000 levels");
}

#[test]
fn thousands_of_binds_nest() {
    let binds = numbered(NESTING / 2, |n| format!("bind x{} \\x{n}. ", n - 1));
    let bind = "data B = T | F def bind b k = case b of { T -> k T | F -> k F }";
    check_type(&format!("{bind} def main x0 = {binds}x1"), "B -> B");
}

#[test]
fn a_data_type_has_up_to_five_thousand_constructors() {
    let data = |count| format!("data T = {}", numbered(count, |n| format!("| C{n} ")));
    let arms = numbered(CONSTRUCTORS, |n| format!("| C{n} -> C1 "));
    check_type(&format!("{} def f t = case t of {{ {arms} }}", data(CONSTRUCTORS)), "T -> T");
    check_refused(&data(CONSTRUCTORS + 1), "5000 constructors");
}

#[test]
fn types_that_double_stay_shared() {
    let definitions = numbered(200, |n| format!("def d{n} = <d{0}, d{0}>\n", n - 1));
    accepted(&format!("def d0 = ()\n{definitions}def main = d200 || <d199, d199>"));
    let lets = |x| numbered(200, |n| format!("let {x}{n} = <{x}{0}, {x}{0}> in ", n - 1));
    accepted(&format!("def f a0 b0 = {}{} a200 || b200", lets("a"), lets("b")));
    let aliases = numbered(200, |n| format!("type T{n}x A = T{0}x A /\\ T{0}x A\n", n - 1));
    accepted(&format!("type T0x A = A\n{aliases}data D = N | C (T200x D)"));

    let message = only_error(&format!("def d0 = ()\n{definitions}def main = d200 || d199"));
    assert!(message.len() < 2000 && message.contains("..."), "{message}");
}

#[test]
fn types_whose_graphs_double_meet_a_limit() {
    let lets = numbered(40, |n| format!("let d{n} x = d{0} (d{0} x) in ", n - 1));
    check_refused(&format!("let d0 x = <x, x> in {lets}()"), "types");
}

#[test]
fn an_infinite_type_is_found_at_its_place_in_a_long_term() {
    let half = "(); ".repeat(2000);
    let errors = rejected(&format!(r"\x. {half}x x; {half}()"));
    assert_eq!(errors.0[0].place().unwrap().range().start, r"\x. x ".len() + half.len());
}

#[test]
fn the_count_of_iter_has_sixty_four_bits() {
    check_type(r"iter 18446744073709551615 (\x. x) ()", "Top");
    check_refused(r"iter 18446744073709551616 (\x. x) ()", "count");
}
