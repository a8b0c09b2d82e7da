//! Questions whose answers are known. Every context that comes back is run on the machine.

use lp_base::budget::Budget;
use lp_base::source::Source;
use lp_bytecode::types::Notation;
use lp_codegen::emit::compile;
use lp_codegen::optimise::Level;
use lp_front::CheckedProgram;
use lp_semantics::equiv::{Comparison, Distinction, Verdict};
use lpvm::machine::{Executable, Invocation};

use crate::{GAME, add, prelude_in, transcript};

/// Enough for every question here, and few enough that *unknown* comes soon.
pub(crate) const STEPS: u64 = 2_000_000;

const BIG_PRIME: &str = "mod 9223372036854775783";

/// The verdict. If it has a context, the machine has been checked to give the same two results for it.
#[track_caller]
pub(crate) fn decide(scope: &CheckedProgram, terms: [&str; 2], steps: u64) -> Verdict {
    let sources = terms.map(|term| Source::new("<term>", term));
    let mut question =
        Comparison::new(scope.clone(), sources, Notation::Ascii, steps, &Budget::default())
            .unwrap();
    let verdict = question.decide().unwrap();
    if let Verdict::Different(Distinction { context, results, .. }) = &verdict {
        assert_ne!(results[0], results[1]);
        // Only a definition lets the context choose the variables of a term's annotations.
        let rerun = terms.map(|term| {
            let definition = Source::new("<term>", format!("def compared = {term}"));
            let scope = scope.with_declarations(definition, &Budget::default()).unwrap();
            run(&scope, &format!("({context}) compared"))
        });
        assert_eq!(&rerun, results, "{context} on {terms:?}");
    }
    verdict
}

#[track_caller]
pub(crate) fn run(scope: &CheckedProgram, term: &str) -> String {
    let mut scope = scope.clone();
    let term = add(&mut scope, term);
    let module = compile(&scope.program, term, Level::None, &Budget::default())
        .unwrap()
        .verify(&Budget::default())
        .unwrap();
    let module = Executable::new(module);
    let (value, _) =
        Invocation::new(&module, lpvm::Engine::Auto, &Budget::default()).value().unwrap();
    lp_value::text(&value, &module.types, &module.domain, Notation::Ascii).unwrap()
}

/// `expected` is the verdict's first word, and then any part of what follows.
#[track_caller]
fn check(domain: &str, first: &str, second: &str, expected: &str) {
    let (word, detail) = expected.split_once(' ').unwrap_or((expected, ""));
    let steps = if word == "unknown" { STEPS / 40 } else { STEPS };
    let verdict = decide(&prelude_in(domain), [first, second], steps).to_string();
    assert!(verdict.starts_with(word) && verdict.contains(detail), "{verdict}");
}

#[test]
fn values_are_decided_in_every_domain() {
    check("real", "0.1 || 0.2", "0.3", "different");
    check("real", "-1 * 0", "0", "equivalent");
    check("complex", "[nan]", "[inf] || [-inf]", "equivalent");
    check("prob", r"iter 5000 (\x. 0.5 * x) 1", "0", "different");
    check("tropical", "3 || 5", "3", "equivalent");
    check("free", "[a] || [b]", "[b] || [a]", "different");
    check("free", r"iter 99 (\x. x || x) [a]", r"iter 98 (\x. x || x) [a+a]", "equivalent");
    check("int", "inl(1) || inr(0)", "inl(1)", "different");
    check("nat", "iter 20000 S Z", "S (iter 19999 S Z)", "equivalent");
    check("unit", "(inl(()) : Top \\/ (A -> A))", "inl(() || ())", "equivalent");
    check("unit", "inl(not) -- a comment", "inr(not)", "different inr(<fun>)");
}

#[test]
fn exact_domains_compare_polynomials() {
    let square = r"\<a, b>. (a || b) * (a || b)";
    for domain in ["nat", "int", "rational", BIG_PRIME] {
        check(domain, square, r"\<a, b>. a * a || 2 * a * b || b * b", "equivalent polynomials");
        check(domain, square, r"\<a, b>. a * a || b * b", "different");
        check(domain, r"\a b. a * not b", r"\a b. not (a * b)", "equivalent polynomials");
        check(domain, r"\b. b || 0 * not b", r"\(b : Bool). b", "different");
    }
    check("int", r"\x. x || -1 * x", r"\x. 0", "equivalent polynomials");
    check(
        "nat",
        r"\x. iter 70 (\y. y * y) x",
        r"\x. iter 35 (\y. y * y * y * y) x",
        "unknown degree",
    );
    check(
        "nat",
        r"\x. iter 70 (\y. y * y) x",
        r"\x. iter 35 (\y. (y * y) * (y * y)) x",
        "equivalent",
    );
    // These agree at each of 0, 1, …, 12.
    let roots: String = (1..=12).map(|root| format!("(x || -{root}) * ")).collect();
    check("int", &format!(r"\x. {roots}x"), r"\x. 0", "different");
    // Only the shape with all three sides shows this.
    let all = r"\l. case l of { Red _ -> case l of { Amber _ -> case l of { Green _ -> N
        | _ -> 0 } | _ -> 0 } | _ -> 0 }";
    check("nat", &all.replace('N', "1"), &all.replace('N', "2"), "different Green(1)");
}

#[test]
fn finite_domains_are_enumerated() {
    check("mod 2", r"\x. x * x", r"\(x : Top). x", "equivalent every argument");
    check("mod 5", r"\x. x * x * x * x * x", r"\(x : Top). x", "equivalent every argument");
    check("mod 6", r"\x. x * x", r"\(x : Top). x", "different");
    check("bool", r"\a b. a || a * b", r"\(a : Top) (b : Top). a", "equivalent");
    check("mod 257", r"\x. iter 8 (\y. y * y) x", r"\x. x * iter 8 (\y. y * y) x", "different");
    check(GAME, r"\(a : Top) b. a || b", r"\a b. b || a", "equivalent");
    check(GAME, r"\(a : Top) b c. a || b || c", r"\a b c. a || (b || c)", "different");
}

#[test]
fn lawless_domains_compare_formulas() {
    let (left, right) = (r"\(a : Top) b c. a || b || c", r"\a b c. a || (b || c)");
    for domain in ["real", "complex", "prob", "free"] {
        check(domain, left, right, "different");
        check(domain, r"\b. not (not b)", r"\b. b", "equivalent arithmetic");
    }
    check("real", r"\(a : Top) b. a || 1 * b", r"\a b. b || a", "equivalent arithmetic");
    check("free", r"\(a : Top) b. a || b", r"\a b. b || a", "different");
    check("free", r"\x. [x1]", r"\(x : Top). x", "different");
    check("complex", r"\(x : Top). 1 * x", r"\x. x", "different");
    check("real", r"\(x : Top). 0 * x", r"\x. 0", "different");
    check("tropical", r"\x. x || 1000", r"\x. x", "different");
    check("real", r"\(x : Top). x || x", r"\x. 2 * x", "unknown other formulas");
}

#[test]
fn functions_are_found_inside_values() {
    let id = r"\(b : Bool). b";
    check("unit", "<Red, not>", &format!("<Red, {id}>"), "different snd(t)");
    check("unit", "inl(not) || inr(not)", &format!("inl(not) || inr({id})"), "different");
    check("nat", "Cons(not, Cons(not, Nil))", &format!("Cons(not, Cons({id}, Nil))"), "different");
    check("nat", r"Cons(\b. not (not b), Nil)", &format!("Cons({id}, Nil)"), "equivalent");
    check(GAME, r"\x. inl(not) || inr(x; x)", &format!(r"\x. inl({id}) || inr(x; x)"), "different");
}

#[test]
fn empty_types_have_no_arguments() {
    for empty in ["Bot", "~Top", r"Nat /\ Bot", "Stream", r"Bot \/ ~~Bot"] {
        check("real", &format!(r"\(x : {empty}). 1"), r"\x. 2", "equivalent");
    }
    for inhabited in ["~Bot", "~~Top", r"Bot \/ Top", r"~(Bot \/ Top /\ ~Nat)", "Stream -> Top"] {
        check("real", &format!(r"\(x : {inhabited}). 1"), r"\x. 2", "different");
    }
    check("nat", r"\(k : ~Stream). 1", r"\k. 2", "unknown");
}

#[test]
fn higher_types_need_a_term_for_the_argument() {
    let power = |n| format!(r"\(f : Bool -> Bool) b. iter {n} f b");
    check("unit", &power(3), &power(1), "different");
    check("unit", &power(2), &power(8), "equivalent every argument");
    check("bool", &power(2), &power(3), "different");
    check("nat", r"\f. f 1 || f 2 || 0", r"\f. f 2 || f 1", "equivalent polynomials");
    check("real", r"\f. f (f 1)", r"\f. f 1", "different");
    let at = |f| format!(r"\(F : (Bool -> Bool) -> Bool). F ({f})");
    check("unit", &at("not"), &at(r"\b. not (not (not b))"), "equivalent every argument");
    check("unit", &at("not"), &at(r"\b. b"), "different");
    // No term loses a side of its result when its argument gains one, but a function in the finite model may.
    let both = r"\(f : Bool -> Bool). f (inl () || inr ())";
    check("unit", both, &format!("{both} || f (inl ())"), "unknown no term was found");
}

#[test]
fn recursive_arguments_are_searched() {
    check("free", "add", r"\m n. add n m", "different");
    check("unit", r"\n. add n Z", r"\n. n", "unknown recursive");
    let minus_twelve = r"\n. iter 12 (\m. case m of { Z -> Z | S k -> k }) n";
    check("unit", minus_twelve, r"\n. Z", "different");
    check("nat", r"\(xs : List Light). xs || Nil", r"\xs. xs", "different");
}

#[test]
fn type_variables_are_not_top() {
    check("unit", r"\x y. x", r"\x y. y", "different");
    check("unit", r"\f x. f (f x)", r"\f x. f x", "different");
    check("unit", r"\p. <fst p, snd p>", r"\p. p", "equivalent η");
    check("unit", r"\f x. f x", r"\f. f", "equivalent η");
    check("unit", r"\x. (\y. y) x", r"\y. y", "equivalent normal form");
    check("nat", r"\x. x || x", r"\x. 2 * x", "equivalent laws");
}

#[test]
fn weights_past_the_range_of_the_exponent_decide_nothing() {
    let squared = |base| format!(r"iter 80 (\x. x * x) {base}");
    for domain in ["prob", "viterbi"] {
        check(domain, &squared("3"), &squared("0.25"), "unknown");
        check(
            domain,
            &format!("<1, {}>", squared("3")),
            &format!("<1, {}>", squared("9")),
            "unknown",
        );
    }
}

#[test]
fn too_much_work_is_unknown() {
    check("unit", "iter 1000000000000 not (inl ())", "inl ()", "unknown steps");
    check("nat", r"iter 99 (\x. x * x) 2", "0", "unknown steps");
    check("nat", r"\x. iter 99 (\y. y * y) x", r"\x. iter 98 (\y. y * y) x", "unknown");
    check("unit", r"\f x. iter 999999 f x", r"\f x. f (iter 999998 f x)", "unknown steps");
    check("nat", r"\(x : Top). iter 99 (\y. y * y) 2", r"\x. 0", "unknown steps");
    let wide = vec!["Light"; 30].join(r" /\ ");
    check("unit", &format!(r"\(x : {wide}). x || x"), r"\x. x", "unknown too many");
    check("unit", &format!(r"\(x : {wide}). fst x || Red"), "fst", "different");
}

#[test]
fn the_command_reports_each_verdict() {
    insta::assert_snapshot!(transcript(&[
        &["equiv", "a.lp", "not || not", "not"],
        &["equiv", "a.lp", "not", r"\b. b", "--unicode"],
        &["equiv", r"\x. x || x", r"\x. x"],
        &["equiv", "--scalars", "int", "-1", "-1 * 1 || 1"],
        &["equiv", "a.lp", "not", "add"],
        &["equiv", "a.lp", "nor", "ad"],
        &["equiv", "a.lp", "not"],
        &["equiv", "missing.lp", "not", "not"],
    ]));
}
