//! Chosen terms: what each rule gives, and the normal forms of data types and recursion.

use lp_base::budget::Budget;
use lp_proof::{Rewriter, Rule, Strategy, Term, UpTo, normalise};

use crate::{add, ascii, load};

const PRELUDE: &str = "scalars free
data Three = A | B | C
data Box X = Box X
data Nat = Z | S Nat
data List X = Nil | Cons (X /\\ List X)
data Spine = End | More (Top /\\ Spine)
def rec add m n = case m of { Z -> n | S k -> S (add k n) }
def rec map f xs = case xs of { Nil -> Nil | Cons(x, rest) -> Cons(f x, map f rest) }
def rec last <x, rest> = case rest of { End _ -> x | More p -> last p }
";

/// Checks the first step from a term. Its variables are among `t`, `u`, `v` and `w`.
#[track_caller]
fn check_step(from: &str, rule: &str, to: &str) -> Rule {
    let mut scope = load(PRELUDE);
    let root = add(&mut scope, &format!(r"\t u v w. <{from}, 1>"));
    let term = Term::unfolded(&scope.program, root, &Budget::default()).unwrap();
    let step = Rewriter::new(Strategy::Outermost).step(&term).unwrap().unwrap();
    assert_eq!((step.rule.name(), ascii(&step.result)), (rule, format!(r"\t u v w. <{to}, 1>")));
    step.rule
}

/// Checks the normaliser and every strategy.
#[track_caller]
fn check(term: &str, normal_form: &str) {
    let mut scope = load(PRELUDE);
    let root = add(&mut scope, term);
    assert_eq!(ascii(&normalise(&scope.program, root, &Budget::default()).unwrap()), normal_form);
    for strategy in [Strategy::Outermost, Strategy::Innermost, Strategy::Random { seed: 1 }] {
        let mut term = Term::unfolded(&scope.program, root, &Budget::default()).unwrap();
        let mut rewriter = Rewriter::new(strategy);
        while let Some(step) = rewriter.step(&term).unwrap() {
            term = step.result;
        }
        assert_eq!(ascii(&term), normal_form, "{strategy:?}");
    }
}

#[test]
fn every_rule() {
    let arms = "of { inl x -> v x | inr y -> w y }";
    let fired = [
        check_step("[s]; t", "top", "[s] * t"),
        check_step(r"(\x. u x x) t", "beta", "u t t"),
        check_step("fst(<t, u>)", "fst", "t"),
        check_step("snd(<t, u>)", "snd", "u"),
        check_step(&format!("case inl(t) {arms}"), "case-inl", "v t"),
        check_step(&format!("case inr(u) {arms}"), "case-inr", "w u"),
        check_step(&format!("case inl(t) || inr(u) {arms}"), "case-both", "v t || w u"),
        check_step("[a] || [b]", "par-star", "[a+b]"),
        check_step(r"(\x. t x) || \y. u y", "par-lam", r"\x. t x || u x"),
        check_step("<t, u> || <v, w>", "par-pair", "<t || v, u || w>"),
        check_step("inl(t) || inl(v)", "par-inl-inl", "inl(t || v)"),
        check_step("inl(t) || (inl(v) || inr(w))", "par-inl-both", "inl(t || v) || inr(w)"),
        check_step("inr(u) || inl(v)", "par-inr-inl", "inl(v) || inr(u)"),
        check_step("inr(u) || inr(w)", "par-inr-inr", "inr(u || w)"),
        check_step("inr(u) || (inl(v) || inr(w))", "par-inr-both", "inl(v) || inr(u || w)"),
        check_step("inl(t) || inr(u) || inl(v)", "par-both-inl", "inl(t || v) || inr(u)"),
        check_step("inl(t) || inr(u) || inr(w)", "par-both-inr", "inl(t) || inr(u || w)"),
        check_step(
            "inl t || inr u || (inl v || inr w)",
            "par-both-both",
            "inl(t || v) || inr(u || w)",
        ),
        check_step("[a] * [b]", "scale-star", "[a*b]"),
        check_step(r"[s] * \x. t", "scale-lam", r"\x. [s] * t"),
        check_step("[s] * <t, u>", "scale-pair", "<[s] * t, [s] * u>"),
        check_step("[s] * inl(t)", "scale-inl", "inl([s] * t)"),
        check_step("[s] * inr(u)", "scale-inr", "inr([s] * u)"),
        check_step("[s] * (inl(t) || inr(u))", "scale-both", "inl([s] * t) || inr([s] * u)"),
        check_step("add Z(t)", "unfold", r"(\m n. case m of { Z -> n | S k -> S(add k n) }) Z(t)"),
        check_step("iter 100 t u", "iter", "t (iter 99 t u)"),
    ];
    assert_eq!(fired, Rule::ALL);
}

#[test]
fn there_is_no_other_rule() {
    for normal in [
        r"\x. x || x",
        r"\t x. inl(t) || x",
        r"\t x. x || inl(t) || inl(t)",
        r"\x. [a] * [b] * x",
        r"\x. 1 * (x || x)",
        r"\x. x; [a]",
        r"\f. <\x. f x, f>",
        r"\f x. (f || \y. y) x",
        r"\f x. ([s] * f) x",
        r"\p. fst(p || <1, 2>)",
        r"\e. error(e) 1",
        r"\s. case inl(1) || s of { inl a -> a | inr b -> b }",
    ] {
        check(normal, normal);
    }
}

#[test]
fn constructors_reduce_as_nested_injections() {
    check(r"\x y z. C(x) || A(y) || B(z)", r"\x y z. A(y) || B(z) || C(x)");
    check(r"\x y z. A(x) || (B(y) || C(z))", r"\x y z. A(x) || B(y) || C(z)");
    check(r"\x y. B(x) || C(x) || (A(y) || B(y))", r"\x y. A(y) || B(x || y) || C(x)");
    check(r"\x. B || A || x || C", r"\x. A(1) || B(1) || x || C(1)");
    check(r"\x. [s] * (C(x) || B(x))", r"\x. B([s] * x) || C([s] * x)");
    check(
        r"\f g h x. case C(x) || B(x) || A(x) of { C(c) -> h c | A(a) -> f a | B(b) -> g b }",
        r"\f g h x. f x || (g x || h x)",
    );
    check(
        r"\x. case A || x of { A -> 2 | _ -> [a] || [b] }",
        r"\x. case A(1) || x of { A -> 2 | _ -> [a+b] }",
    );
    check(r"\w. case B(w) || C([c]) of { A -> [p] | _ -> [q] }", r"\w. (w; [q]) || [c*q]");
    check(r"\x. case S(x) of { Z -> [p] | _ -> [q] }", r"\x. [q]");
    check(r"\x y. case Box(x) || Box(y) of { Box z -> z }", r"\x y. x || y");
    check(r"\b. case b of { Box z -> z }", r"\b. case b of { Box z -> z }");
}

#[test]
fn a_step_on_constructors_is_named_at_the_level_of_the_first() {
    check_step("B(t) || B(u)", "par-inl-inl", "B(t || u)");
    check_step("C(t) || C(u)", "par-inr-inr", "C(t || u)");
    check_step("C(t) || B(u)", "par-inr-inl", "B(u) || C(t)");
    check_step("A(t) || C(u) || B(v)", "par-both-inr", "A(t) || B(v) || C(u)");
    check_step("A(t) || (B(u) || C(v))", "par-inr-inr", "A(t) || B(u) || C(v)");
    check_step("case B(t) of { A -> u | _ -> v }", "case-inl", "t; v");
}

#[test]
fn recursion_waits_for_an_introduction() {
    check(r"\m. add (S (S m)) Z", r"\m. S(S(add m Z(1)))");
    check(r"\m n. add (Z([z]) || S m) n", r"\m n. [z] * n || S(add m n)");
    check(r"\m. add (Z || m)", r"\m. add (Z(1) || m)");
    check(r"map \x. x", r"map \x. x");
    check(r"\p. <last <1, More(2, End)>, last p>", r"\p. <2, last p>");
    check(r"\r. last <1, r>", r"\r. case r of { End _ -> 1 | More p -> last p }");
}

#[test]
fn a_waiting_recursion_combines_as_a_function() {
    check(r"\f g. map f || [s] * map g", r"\f g xs. map f xs || [s] * map g xs");
    check("(add || add) Z([a]) Z([b])", "Z([(a*b)+(a*b)])");
    check(r"\f. add || f", r"\f. add || f");
}

#[test]
fn let_and_iter_reduce_away() {
    check(r"let id = \x. x in <id 1, id id>", r"<1, \x. x>");
    check(r"\<a, b>. <b, a>", r"\p. <snd(p), fst(p)>");
    check(r"\f x. <iter 0 f x, iter 2 f x>", r"\f x. <x, f (f x)>");

    check(r"iter 41 (\s. case s of { inl x -> inr x | inr x -> inl x }) inl(1)", "inr(1)");
    check(r"\x. iter 3 (\y. y || x) x", r"\x. x || x || x || x");
    check(
        r"\x. iter 3 (\y. iter 2 (\z. [a] * z) y) x",
        r"\x. [a] * [a] * [a] * [a] * [a] * [a] * x",
    );
}

#[test]
fn a_binder_is_primed_only_against_capture() {
    check(r"\y. (\x y. x y) y", r"\y y'. y y'");
    check(r"\y y'. (\f y. f y) (y y')", r"\y y' y''. y y' y''");
    check(r"\y. (\x y. y) y", r"\y y. y");
    check(r"\y. <(\x y. x) y, \y. y>", r"\y. <\y'. y, \y. y>");
    check(r"(\f add. f add) add", r"\add'. add add'");
    check(
        r"\x. (\v s. case s of { inl x -> v | inr x -> x }) x",
        r"\x s. case s of { inl x' -> x | inr x -> x }",
    );
    check(r"(\_. 1) || \y. y", r"\y. 1 || y");
}

#[test]
fn terms_are_compared_up_to_alpha_or_eta() {
    let relation = |left: &str, right: &str| {
        let mut scope = load(PRELUDE);
        let roots = [left, right].map(|term| add(&mut scope, term));
        let [left, right] =
            roots.map(|root| normalise(&scope.program, root, &Budget::default()).unwrap());
        let is_same = |up_to| {
            assert_eq!(left.is_same(&right, up_to).unwrap(), right.is_same(&left, up_to).unwrap());
            left.is_same(&right, up_to).unwrap()
        };
        [UpTo::Alpha, UpTo::Eta].into_iter().find(|&up_to| is_same(up_to))
    };
    let alpha = Some(UpTo::Alpha);
    let eta = Some(UpTo::Eta);
    assert_eq!(relation(r"\x y. x", r"\a b. a"), alpha);
    assert_eq!(relation(r"\x y. x", r"\x y. y"), None);
    assert_eq!(relation(r"\f x y. f x y", r"\f. f"), eta);
    assert_eq!(relation(r"\f x. f x x", r"\f. f"), None);
    assert_eq!(relation(r"\f x y. f y x", r"\f. f"), None);
    assert_eq!(relation(r"\f p. f <fst p, snd p>", r"\f. f"), eta);
    assert_eq!(relation(r"\f x. <fst (f x), snd (f x)>", r"\f. f"), eta);
    assert_eq!(relation(r"\f g. <fst (f \x. g x), snd (f g)>", r"\f. f"), eta);
    assert_eq!(relation(r"\p q. <fst p, snd q>", r"\p q. p"), None);
    assert_eq!(relation(r"\s. case s of { inl f -> inl \x. f x | inr y -> inr y }", r"\s. s"), eta);
    assert_eq!(relation(r"\s. case s of { inl x -> inr x | inr y -> inl y }", r"\s. s"), None);
    assert_eq!(relation(r"\s. case s of { A -> A | B -> B | C -> C }", r"\s. s"), None);
    let with_otherwise = r"\s. case s of { A -> 1 | _ -> 2 }";
    assert_eq!(relation(with_otherwise, r"\s. case s of { A -> 1 | B -> 2 | C -> 2 }"), alpha);
    assert_eq!(relation(with_otherwise, r"\s. case s of { A -> 1 | B _ -> 2 | C -> 2 }"), None);
    assert_eq!(relation(with_otherwise, r"\s. case s of { B -> 2 | _ -> 1 }"), None);
}

#[test]
fn the_normaliser_evaluates_an_argument_at_most_once() {
    let check = |term: &str, normal_form: &str| {
        let mut scope = load("scalars mod 7\ndef slow = iter 1000000000000 (\\x. x || 1) 0");
        let root = add(&mut scope, term);
        let result = normalise(&scope.program, root, &Budget::default().with_max_steps(100_000));
        assert_eq!(
            result.map(|term| ascii(&term)).map_err(|error| error.to_string()).as_deref(),
            Ok(normal_form)
        );
    };
    check(
        r"<(\x. 1) slow, fst(<2, slow>), case inl slow of { inl _ -> 3 | inr y -> y }>",
        "<1, 2, 3>",
    );
    check(r"iter 1000000000000 (\x. 2) slow", "2");
    check(r"fst(iter 1000000000000 (\p. <3, fst p>) <slow, slow>)", "3");
    check(r"iter 99 (\x. x || x) 1", "1");
    check(r"iter 99 (\f. f || f) (\x. x) 1", "1");

    let mut scope = load("scalars mod 7");
    let root = add(&mut scope, r"iter 1000000000000 (\x. x || 1) 0");
    let error =
        normalise(&scope.program, root, &Budget::default().with_max_steps(100_000)).err().unwrap();
    assert!(error.is_limit());
}
