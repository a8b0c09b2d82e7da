//! Inference finds principal types, and no proof of what is not a theorem.

use crate::{accepted, last_body, only_error, type_of};

/// The last definition must have the type.
#[track_caller]
fn check(source: &str, expected: &str) {
    let scope = accepted(source);
    assert_eq!(type_of(&scope, last_body(&scope)), expected, "{source}");
}

#[track_caller]
fn check_error(source: &str, expected: &str) {
    let message = only_error(source);
    assert!(message.contains(expected), "{source}: {message}");
}

#[test]
fn each_rule_of_the_calculus_gives_its_principal_type() {
    check("()", "Top");
    check(r"\x y. x || y", "A -> A -> A");
    check(r"\x y. x; y", "Top -> A -> A");
    check(r"scalars nat \x y. 2 * x * y", "Top -> A -> A");
    check("error", "Bot -> A");
    check(r"\f g x. f x (g x)", "(A -> B -> C) -> (A -> B) -> A -> C");
    check(r"\p. <snd p, fst p>", r"A /\ B -> B /\ A");
    check("<inl, inr>", r"(A -> A \/ B) /\ (C -> D \/ C)");
    check(r"\s. case s of { inr y -> inl y | inl x -> inr x }", r"A \/ B -> B \/ A");
}

#[test]
fn patterns_and_iteration_have_principal_types() {
    check(r"\<a, (), _> (b, c). <c, a>", r"A /\ Top /\ B -> C /\ D -> D /\ A");
    check(r"\f x. iter 0 f x", "(A -> A) -> A -> A");
    check(r"\x : A -> B. x", "(A -> B) -> A -> B");
    check(r"\x x. x", "A -> B -> B");
}

#[test]
fn let_of_a_plain_name_is_polymorphic() {
    check(r"let id = \x. x in <id (), id id>", r"Top /\ (A -> A)");
    check(r"let twice f x = f (f x) in twice twice", "(A -> A) -> A -> A");
    check(r"\y. let k = \x. y in <k (), k k>", r"A -> A /\ A");
    check(
        r"let a = (let b = \x. <x, x> in b) in <a (), a inl>",
        r"(Top /\ Top) /\ (A -> A \/ B) /\ (A -> A \/ B)",
    );
}

#[test]
fn nothing_else_is_polymorphic() {
    check_error(r"\f. <f (), f <(), ()>>", "mismatched types");
    check_error(r"\f. let g = f in <g (), g <(), ()>>", "mismatched types");
    check_error(r"\f. let g = \x. f x in <g (), g <(), ()>>", "mismatched types");
    check_error(r"\f. let g = \x. f <x, x> || () in <g (), g inl>", "mismatched types");
    check_error(r"let <f, _> = <\x. x, ()> in <f (), f <(), ()>>", "mismatched types");
    check_error(
        "data N = Z | S N def rec f n x = case n of { Z -> () | S k -> f k <x, x> }",
        "infinite type",
    );
}

#[test]
fn an_unknown_that_escapes_a_let_is_not_generalised() {
    check(r"\y. let f = \x. y || inl x in f ()", r"Top \/ A -> Top \/ A");
    check(r"\y. let f = \x. let g = \z. y <x, z> in g in f () ()", r"(Top /\ Top -> A) -> A");
}

#[test]
fn variables_of_annotations_are_rigid() {
    check("def k (x : p) (y : q') : p = x", "p -> q' -> p");
    check("def same (x : A) (y : A) = x", "A -> A -> A");
    check("def id (x : A) : A = x def main = <id (), id id>", r"Top /\ (A -> A)");
    check_error("def f (x : A) : B = x", "expected `B`, found `A`");
    check_error("def f : A = ()", "expected `A`, found `Top`");
    check_error("def f = let g (x : A) = x in g ()", "expected `A`, found `Top`");
}

#[test]
fn classical_laws_have_no_proof_by_cheating() {
    check_error(r"def lem : A \/ ~A = inr (\a. a)", "mismatched types");
    check_error(r"def dne : ~~A -> A = \k. k (\a. a)", "mismatched types");
    check(r"def weak : ~~~A -> ~A = \k a. k \n. n a", "~~~A -> ~A");
}

#[test]
fn no_type_is_a_part_of_itself() {
    for source in [
        r"\x. x x",
        r"\x. x || inl x",
        r"\x y. <x || <y, ()>, y || <x, ()>>",
        r"(\_. ()) (\x. x x)",
        r"let unused = \x. x x in ()",
        r"let w = \x. x x in <w w, w (), fst ()>",
        r"\x y. <x x, y y, x || y>",
    ] {
        check_error(source, "infinite type");
    }
}

#[test]
fn aliases_are_transparent_and_data_is_nominal() {
    check(r"type Two A = A /\ A def f (p : Two (Two B)) = fst p", r"(B /\ B) /\ B /\ B -> B /\ B");
    check(r"type Flip A B = B -> A def f (g : Flip B A) (x : A) = g x", "(A -> B) -> A -> B");
    check(r"data List A = Nil | Cons (A /\ List A) def f x = Cons(x, Nil)", "A -> List A");
    check("data T = Top | Bottom def f (x : T) (y : Top) = x || Top", "T -> Top -> T");
    check_error("data A = X data B = Y def f = X || Y", "expected `A`, found `B`");
    check_error("data Two = L | R def f = L || inl ()", "expected `Two`");
}

#[test]
fn a_name_is_a_constructor_by_declaration_not_by_letter_case() {
    check("def K x y = x def S f g x = f x (g x) def I = S K K", "A -> A");
    check("data 天気 = 晴 | 雨 def f x = case x of { 晴 -> 雨 | 雨 w -> 晴(w) }", "天気 -> 天気");
}

#[test]
fn a_lone_default_arm_takes_its_constructors_from_the_type() {
    check("data B = T | F def f b = case b of { _ -> b || T }", "B -> B");
    check_error("def f b = case b of { _ -> () }", "`_`");
}
