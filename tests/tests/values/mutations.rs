//! The fuzz targets, on a few thousand seeded mutations of valid inputs.

#[allow(unreachable_pub)]
#[path = "../../fuzz/src/lib.rs"]
mod targets;

use std::num::NonZeroU32;
use std::panic::catch_unwind;

use fastrand::Rng;
use lp_base::budget::Budget;
use lp_codegen::optimise::Level;
use lp_front::CheckedProgram;
use lp_front::core::Goal;
use lp_tests::generate::{Dialect, Program, seeds};
use lpc::Question;

/// Some mutations must be accepted and some refused, or they test too little.
fn check(target: fn(&[u8]) -> bool, inputs: &[Vec<u8>], count: u64) {
    let mut outcomes = [0, 0];
    for seed in seeds(count) {
        let input = mutated(inputs, &mut Rng::with_seed(seed));
        let Ok(is_accepted) = catch_unwind(|| target(&input)) else {
            panic!("seed {seed}: {}", input.escape_ascii());
        };
        outcomes[usize::from(is_accepted)] += 1;
    }
    assert!(outcomes.iter().all(|&seen| seen > count / 50), "refused and accepted: {outcomes:?}");
}

fn mutated(inputs: &[Vec<u8>], rng: &mut Rng) -> Vec<u8> {
    let [original, other] = [(); 2].map(|()| &inputs[rng.usize(..inputs.len())]);
    let mut bytes = original.clone();
    let at = rng.usize(..bytes.len());
    let stretch = at..bytes.len().min(at + rng.usize(..6));
    match rng.u8(..6) {
        0 => bytes[at] = rng.u8(..),
        1 => bytes[at] = bytes[at].wrapping_add(1),
        2 => bytes[at] = bytes[at].wrapping_sub(1),
        3 => bytes.swap(at, rng.usize(..original.len())),
        4 => _ = bytes.drain(stretch),
        _ => {
            let borrowed = other[rng.usize(..other.len())..].iter().take(rng.usize(1..12));
            bytes.splice(stretch, borrowed.copied());
        }
    }
    bytes
}

fn programs() -> impl Iterator<Item = String> {
    Dialect::ALL
        .into_iter()
        .flat_map(|domain| [0, 1, 5].map(|seed| Program::new(domain, seed).source))
}

/// The source with its `main` applied to the arguments, so that it runs with none.
fn closed(model: Program) -> String {
    let source = model.source.replace("def main", "def model");
    format!("{source}def main = model ({})", model.arguments.join(") ("))
}

fn models() -> impl Iterator<Item = String> {
    Dialect::with_one()
        .into_iter()
        .flat_map(|domain| [0, 3].map(|seed| closed(Program::model(domain, seed))))
}

#[test]
fn mutated_sources_cause_no_panic() {
    check(targets::source, &programs().map(String::into_bytes).collect::<Vec<_>>(), 600);
    check(targets::source, &models().map(String::into_bytes).collect::<Vec<_>>(), 300);
}

#[test]
fn mutated_arguments_cause_no_panic() {
    let inputs = [
        "Z(1) || S(Z(2) || 1/3 * S(Z))",
        "Cons(T(0.25) || F(7.5e-30), Cons(F, Nil)) || 2 • Nil -- a list",
        "inl(⋆₂) ∥ inr(inl(⋆_[1/sqrt(2)]))",
        "[exp(i*pi/4)^2 - 0.5i + log(2)*sin(1)/cos(-inf)]",
        "[(a+1)*(a*0)] || [a]",
        "-12 * (3 || 1e-400)",
        "{<-3, \"é\\n\">: 1, <4, \"\">: 2}",
        "[Some(True), None]",
        r#"[{"outcome": [3, "a\u00e9"], "weight": 1}]"#,
        r#"[{"Some": false}, "None"]"#,
        r#"[[0.5, 0.5], {"3": 1}, []]"#,
        r#"{"k": {"c": [1, [{"a": 2, "c": [3, [[], 4]]}], 5], "a": 6, "b": 0.5}}"#,
        r#"["k": Row { c = <1, [Row(2, None, 3, [], 4)], 5>, a = 6, b = Some(1) }]"#,
    ];
    check(targets::argument, &inputs.map(Vec::from), 2600);
}

#[test]
fn mutated_tables_cause_no_panic() {
    let inputs = [
        "Title\n\nName;Size;Sky\n\"a;\"\"b\";1.234,5;sun\r\n;;\n'=c;NA;Rain\n",
        "sep=|\nsky|name|size\nRain|é|-1e3\n\nSource: none\n",
        "n,x,ok\n1,0.5,true\n3.0,,NO\n",
        "# counts\nx\n1,5\n\n\"\"\n2\n",
        "1\t[2i]\n3\tinf\n",
        "a, Sun\n\"b\" ,rain",
    ];
    check(targets::table, &inputs.map(Vec::from), 3000);
}

#[test]
fn mutated_bytecode_causes_no_panic() {
    let compile = |(source, level): (String, Level)| {
        let scope = CheckedProgram::from_text(&source).unwrap();
        lp_codegen::emit::compile(&scope.program, scope.main().unwrap(), level, &Budget::default())
            .unwrap()
            .to_bytes()
    };
    let levels = [Level::None, Level::Full].into_iter().cycle();
    check(
        targets::bytecode,
        &programs().zip(levels.clone()).map(compile).collect::<Vec<_>>(),
        2000,
    );
    check(targets::bytecode, &models().zip(levels).map(compile).collect::<Vec<_>>(), 2000);
}

#[test]
fn mutated_bytecode_with_a_question_causes_no_panic() {
    let questions =
        [Question::Marginals, Question::Gradient, Question::Best(NonZeroU32::new(3).unwrap())];
    let compile = |(seed, question)| {
        let source = closed(Program::parametric("real", true, seed));
        let scope = CheckedProgram::from_text(&source).unwrap();
        let goal = Goal { term: scope.main().unwrap(), question: Some(question) };
        lp_codegen::emit::compile(&scope.program, goal, Level::Full, &Budget::default())
            .unwrap()
            .to_bytes()
    };
    check(
        targets::bytecode,
        &(0..9).zip(questions.into_iter().cycle()).map(compile).collect::<Vec<_>>(),
        1500,
    );
}

#[test]
fn mutated_networks_cause_no_panic() {
    let sample = std::fs::read(lp_tests::repository().join("samples/car.bif")).unwrap();
    let older = r#"variable "a" { type discrete[2] { "x" "y" }; property "p" ; } /* */
        variable b { type discrete[1] { z }; } probability ("a" b) { table .5 5e-1 ; } probability (b) { default 1; }"#;
    check(targets::network, &[sample, older.into()], 500);
}

#[test]
fn mutated_formulas_cause_no_panic() {
    let inputs = [
        r"f : A -> B, ~B |- ~~(A \/ ~A) <-> Top /\ (rain ⇒ ⊥)",
        "% c\nfof(a, axiom, (p => 'q r') & ~ $false, x(y)). fof(g, conjecture, (~ q | p) <=> p).",
        r"x : Rain, f : Rain -> B |- \<a, b>. case f x of { inl y -> ?h | inr z -> a } : C",
        r"δ∨(inl(t) ∥ u, x.f x, y.π₁ y)",
    ];
    check(targets::formula, &inputs.map(Vec::from), 1500);
}
