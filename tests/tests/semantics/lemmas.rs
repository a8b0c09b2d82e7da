//! The lemmas about the denotational model, on every magma of two elements and on a lawless one of three.
//!
//! Arrows range over all functions between the sets, whether or not a term denotes them.

use lp_base::budget::Budget;
use lp_front::CheckedProgram;
use lp_scalar::Scalar;
use lp_semantics::reference::{Element, Interpretation, Meter};

use crate::brute_force::denote_alike;
use crate::{GAME, add, load};

/// The arrows of the paper, over `A = B = C = ⟦⊤⟧`.
const ARROWS: &str = r"
type Ball = Top \/ Top
type Map = Top -> Top
def copair f g c = case c of { inl a -> f a | inr b -> g b }
def ball f g = copair (\a. inl (f a)) (\b. inr (g b))
def after f g x = f (g x)
def id x = x
";

/// The operation on `{0, 1}` whose table is the four bits of `number`.
fn table(number: u8) -> String {
    let [a, b, c, d] = [3, 2, 1, 0].map(|bit| number >> bit & 1);
    format!("{a} {b} / {c} {d}")
}

fn operate(number: u8, x: u8, y: u8) -> u8 {
    number >> (3 - 2 * x - y) & 1
}

fn bi_magma(add: u8, mul: u8) -> CheckedProgram {
    let add = table(add);
    let mul = table(mul);
    load(&format!("scalars table {{ elements 0 1  add {add}  mul {mul} }}\n{ARROWS}"))
}

fn magmas_of_two() -> impl Iterator<Item = CheckedProgram> {
    (0..16).map(|add| bi_magma(add, 0))
}

fn magmas() -> impl Iterator<Item = CheckedProgram> {
    magmas_of_two().chain([load(&format!("scalars {GAME}\n{ARROWS}"))])
}

#[track_caller]
fn check(magmas: impl Iterator<Item = CheckedProgram>, ty: &str, left: &str, right: &str) {
    for mut scope in magmas {
        assert!(denote_alike(&mut scope, ty, left, right), "in {}", scope.program.domain);
    }
}

#[test]
fn currying_is_a_bijection() {
    let curry = r"(\f a b. f <a, b>)";
    let uncurry = r"(\f <a, b>. f a b)";
    let paired = r"(Top /\ Top -> Top)";
    let curried = "(Top -> Top -> Top)";
    for (ty, there, back) in [(paired, curry, uncurry), (curried, uncurry, curry)] {
        check(magmas_of_two(), &format!("{ty} -> {ty}"), &format!("after {back} {there}"), "id");
    }
}

#[test]
fn the_pokeball_is_a_bifunctor() {
    check(magmas(), "Ball -> Ball", "ball id id", "id");
    check(
        magmas_of_two(),
        "Map -> Map -> Map -> Map -> Ball -> Ball",
        r"\f g f' g'. after (ball f g) (ball f' g')",
        r"\f g f' g'. ball (after f f') (after g g')",
    );
}

#[test]
fn the_injections_are_homomorphisms() {
    check(magmas(), "Top -> Top -> Ball", r"\a b. inl a || inl b", r"\a b. inl (a || b)");
    check(magmas(), "Top -> Top -> Ball", r"\a b. inr a || inr b", r"\a b. inr (a || b)");
}

#[test]
fn combining_the_injections_includes_the_pairs() {
    for mut scope in magmas() {
        let terms =
            [r"\a b. inl a || inr b", r"\a b. inr b || inl a"].map(|term| add(&mut scope, term));
        let scalars = &scope.program.domain;
        let meter = Meter::of(&Budget::default());
        let interpretation = Interpretation::new(&scope.program, scalars, &meter);
        let elements = || (0..scalars.element_count().unwrap()).map(|at| scalars.element(at));
        for (a, b) in elements().flat_map(|a| elements().map(move |b| (a.clone(), b))) {
            for term in terms {
                let apply =
                    |f, x: &Scalar| interpretation.apply(&f, Element::Scalar(x.clone())).unwrap();
                let both = apply(apply(interpretation.closed(term).unwrap(), &a), &b);
                let sides =
                    both.as_pokeball().iter().map(|(side, payload)| (*side, payload.as_scalar()));
                assert!(sides.eq([(0, &a), (1, &b)]));
            }
        }
    }
}

#[test]
fn the_pokeball_is_a_weak_coproduct() {
    check(magmas(), "Map -> Map -> Map", r"\f g. after (copair f g) inl", r"\f g. f");
    check(magmas(), "Map -> Map -> Map", r"\f g. after (copair f g) inr", r"\f g. g");
}

#[test]
fn the_pokeball_is_not_a_coproduct() {
    // In a coproduct, an arrow would be determined by what it does after each injection.
    let rebuilt = r"\h. copair (after h inl) (after h inr)";
    for mut scope in magmas_of_two() {
        assert!(!denote_alike(&mut scope, "(Ball -> Top) -> Ball -> Top", rebuilt, "id"));
    }
}

#[test]
fn the_action_distributes_just_when_the_bi_magma_does() {
    let mut distributive = 0;
    for (add, mul) in (0..16).flat_map(|add| (0..16).map(move |mul| (add, mul))) {
        let distributes =
            (0..8).map(|bits| (bits >> 2, bits >> 1 & 1, bits & 1)).all(|(s, a, b)| {
                operate(mul, s, operate(add, a, b))
                    == operate(add, operate(mul, s, a), operate(mul, s, b))
            });
        distributive += u32::from(distributes);
        let mut scope = bi_magma(add, mul);
        for ty in ["Ball", r"Top /\ Top", "Map"] {
            let law = format!("Top -> ({ty}) -> ({ty}) -> {ty}");
            let (left, right) = (r"\s p q. s * (p || q)", r"\s p q. s * p || s * q");
            let holds = denote_alike(&mut scope, &law, left, right);
            assert_eq!(holds, distributes, "at {ty} in {}", scope.program.domain);
        }
    }
    assert!(0 < distributive && distributive < 256);
}

#[test]
fn case_commutes_with_par_for_inl_beside_inr_only() {
    let inside = "copair f g (T || U)";
    let outside = "copair f g T || copair f g U";
    let rule = |side: &str, t, u| format!(r"\f g a b. {}", side.replace('T', t).replace('U', u));
    let ty = "Map -> Map -> Top -> Top -> Top";
    let [left, right] = [inside, outside].map(|side| rule(side, "(inl a)", "(inr b)"));
    check(magmas_of_two(), ty, &left, &right);

    let exclusive_or = 0b0110;
    let [left, right] = [inside, outside].map(|side| rule(side, "(inl a)", "(inl b)"));
    assert!(!denote_alike(&mut bi_magma(exclusive_or, 0), ty, &left, &right));
}
