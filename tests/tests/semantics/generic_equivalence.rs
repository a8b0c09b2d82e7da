//! `equiv` on types with variables. Each verdict is held to brute force at small instances.

use fastrand::Rng;
use lp_base::budget::Budget;
use lp_base::source::Source;
use lp_front::CheckedProgram;
use lp_semantics::equiv::{Reason, Verdict};
use lp_semantics::finite_model::Sets;
use lp_tests::generate::seeds;

use crate::brute_force::denote_alike;
use crate::equivalence::{STEPS, decide};
use crate::{GAME, load};

const HYPOTHESES: [(&str, &str); 9] = [
    ("x", "A"),
    ("y", "A"),
    ("s", "Top"),
    ("f", "A -> A"),
    ("g", "A -> A"),
    ("d", "A \\/ A"),
    ("k", "A -> Top \\/ Top"),
    ("h", "(A -> A) -> A"),
    ("n", "~B"),
];
const INSTANCES: [&str; 3] = ["Bot", "Top", "(Top \\/ Top)"];
/// An instance with more lists of arguments than this is left out.
const MAX_ARGUMENTS: u64 = 1_500;
/// A chain with `max` and `min`, which obeys every law.
const LATTICE: &str =
    "table { elements a b c  add a b c / b b c / c c c  mul a a a / a b b / a b c  one c }";

/// A term of type `A`, and a second term that some law would make equal to the first.
fn pair(depth: u32, variables: &[&str], rng: &mut Rng) -> [String; 2] {
    if depth == 0 {
        let variable = variables[rng.usize(..variables.len())];
        return [variable; 2].map(String::from);
    }
    let mut part = |more: &[&str]| pair(rng.u32(..depth), &[variables, more].concat(), rng);
    let ([t, t2], [u, u2], [v, v2]) = (part(&[]), part(&[]), part(&["z"]));
    let (first, second) = match rng.u8(..16) {
        0 => (format!("{t} || {u}"), format!("{u2} || {t2}")),
        1 => (format!("{t} || {u} || {t}"), format!("{t2} || ({u2} || {t2})")),
        2 => (format!("{t} || {t}"), t2),
        3 => (format!("s * ({t} || {u})"), format!("s * {t2} || s * {u2}")),
        4 => (format!("(s || s) * {t}"), format!("s * {t2} || s * {t2}")),
        5 => (format!("s * s * {t}"), format!("s * {t2}")),
        6 => (format!("(f || g) {t}"), format!("f {t2} || g {t2}")),
        7 => (format!("f ({t} || {u})"), format!("f {t2} || f {u2}")),
        8 => (
            format!("case d of {{ inl z -> {v} | inr z -> {v} }}"),
            format!("case d of {{ inl z -> {v2} | inr z -> {v2} }}"),
        ),
        9 => (format!("case d of {{ inl _ -> {t} | inr _ -> {t} }}"), t2),
        10 => (format!("h (\\z. {v})"), format!("h (\\z. {v2})")),
        11 => (
            format!("h (\\z. case k z of {{ inl _ -> {v} | inr _ -> {t} }})"),
            format!("h (\\z. case k z of {{ inl _ -> {t2} | inr _ -> {v2} }})"),
        ),
        12 => (
            format!("case k {t} of {{ inl w -> w; {u} | inr _ -> {u} }}"),
            format!("case k {t2} of {{ inl _ -> {u2} | inr w -> w; {u2} }}"),
        ),
        13 => (format!("snd <n, {t}>"), format!("snd <n, {u2}>")),
        14 => (format!("fst (<{t}, x> || <{u}, y>)"), format!("{t2} || {u2}")),
        _ => (format!("f {t}"), format!("f {t2}")),
    };
    [format!("({first})"), format!("({second})")]
}

fn count(scope: &CheckedProgram, ty: &str) -> Option<u64> {
    let mut scope = scope.clone();
    let budget = Budget::default();
    let ty = scope.add_type(Source::new("<type>", ty), &budget).unwrap();
    Sets::of(ty, &mut scope.program.types, &scope.program.domain, &budget)
        .unwrap()
        .count(ty)
        .at_most(MAX_ARGUMENTS)
}

#[test]
fn verdicts_at_every_type_hold_at_small_ones() {
    let mut by_laws = 0;
    let mut different = 0;
    let mut unknown = 0;
    let mut instances = 0;
    for (salt, domain) in (0..).zip(["unit", "bool", "mod 2", GAME, LATTICE]) {
        let scope = load(&format!("scalars {domain}"));
        for seed in seeds(40) {
            let bodies = pair(2, &["x", "y"], &mut Rng::with_seed(seed * 5 + salt));
            let is_used = |name: &str| {
                bodies
                    .iter()
                    .flat_map(|body| body.split(|c: char| !c.is_alphabetic()))
                    .any(|word| word == name)
            };
            let (names, types): (Vec<_>, Vec<_>) = HYPOTHESES
                .into_iter()
                .filter(|(name, _)| is_used(name))
                .map(|(name, ty)| (name, format!("({ty})")))
                .unzip();
            let [first, second] =
                bodies.each_ref().map(|body| format!("\\{}. {body}", names.join(" ")));
            let ty = format!("{} -> A", types.join(" -> "));
            let verdict = decide(
                &scope,
                [&format!("({first} : {ty})"), &format!("({second} : {ty})")],
                STEPS / 10,
            );
            match verdict {
                Verdict::Equivalent(reason) => by_laws += u32::from(reason == Reason::Laws),
                Verdict::Different(_) => different += 1,
                Verdict::Unknown { .. } => unknown += 1,
            }
            for a in INSTANCES.into_iter().filter(|_| matches!(verdict, Verdict::Equivalent(_))) {
                let instance = |text: &str| text.replace('B', "Bot").replace('A', a);
                if count(&scope, &instance(&types.join(" /\\ "))).is_some() {
                    assert!(
                        denote_alike(&mut scope.clone(), &instance(&ty), &first, &second),
                        "{domain} at {a}:\n{first}\n{second}"
                    );
                    instances += 1;
                }
            }
        }
    }
    assert!(
        by_laws >= 40 && different >= 40 && instances >= 150 && 10 * unknown <= by_laws + different,
        "{by_laws} {different} {unknown} {instances}"
    );
}

#[test]
fn each_domain_has_its_own_laws() {
    let laws = [
        (r"\t u. t || u", r"\t u. u || t", "unit bool nat quantum real viterbi"),
        (r"\t u v. t || u || v", r"\t u v. t || (u || v)", "unit bool nat quantum"),
        (r"\t. t || t", r"\t. t", "unit bool viterbi tropical"),
        (r"\s t u. s * (t || u)", r"\s t u. s * t || s * u", "unit bool nat quantum"),
        (r"\s t. s * s * t", r"\s t. s * t", "unit bool"),
        (r"\t u. 0 * t || u", r"\t u. u", ""),
        (
            r"\h f g. h (\x. f x || g x)",
            r"\h f g. h (f || g)",
            "unit bool nat quantum real viterbi tropical free",
        ),
        (
            r"\(n : ~A) (x : A) (y : B) (z : B). y",
            r"\n x y z. z",
            "unit bool nat quantum real viterbi tropical free",
        ),
        (r"\(n : ~A) (y : B) (z : B). y", r"\n y z. z", ""),
    ];
    for domain in ["unit", "bool", "nat", "quantum", "real", "viterbi", "tropical", "free"] {
        let scope = load(&format!("scalars {domain}"));
        for (first, second, domains) in laws {
            let verdict = decide(&scope, [first, second], STEPS / 10);
            let holds = domains.split(' ').any(|lawful| lawful == domain);
            assert_eq!(
                matches!(verdict, Verdict::Equivalent(_)),
                holds,
                "{domain}: {first}\n{verdict}"
            );
            assert!(
                !domains.is_empty() || matches!(verdict, Verdict::Different(_)),
                "{domain}: {first}\n{verdict}"
            );
        }
    }
}

/// Whichever side `k z` has, the two sums have the same terms. They still differ, since `k` may answer each `z` in its
/// own way.
#[test]
fn a_choice_under_a_binder_is_not_made_once_for_all() {
    let given = |left: &str, right: &str| {
        format!(r"h (\z. case k z of {{ inl _ -> {left} | inr _ -> {right} }})")
    };
    let term = |a: String, b: String| {
        format!(r"\(h : (A -> B) -> C) (k : A -> Top \/ Top) x y. {a} || {b}")
    };
    let (first, second) =
        (term(given("x", "y"), given("y", "x")), term(given("x", "x"), given("y", "y")));
    assert!(!matches!(decide(&load(""), [&first, &second], STEPS / 10), Verdict::Equivalent(_)));
}

#[test]
fn equiv_tries_the_variables_of_annotations_at_an_instance() {
    let output = lp_tests::lpc(&["equiv", r"\(x : A) (y : A). x", r"\(x : A) (y : A). y"]);
    assert_eq!(output.code, 4, "{}", output.stdout);
}
