//! Every inference in the tree of a random term is an instance of the rule that it names.

use std::collections::HashSet;

use lp_base::budget::Budget;
use lp_proof::report::{Format, Options, derive};
use serde_json::Value as Json;

use crate::random::{Shape, samples};

#[test]
fn each_inference_follows_its_rule() {
    let mut rules = HashSet::new();
    for sample in samples(120, Shape::Any) {
        let mut options = Options::default();
        options.format = Format::Json;
        (options.steps, options.width) = (Some(usize::MAX), Some(usize::MAX));
        let mut out = Vec::new();
        let notes =
            derive(&sample.scope.program, sample.root, &options, &Budget::default(), &mut out)
                .unwrap();
        assert!(notes.is_empty());
        let tree: Json = serde_json::from_slice(&out).unwrap();
        for inference in tree["inferences"].as_array().unwrap() {
            let premise = |index: &Json| &tree["inferences"][index.as_u64().unwrap() as usize];
            let premises: Vec<_> =
                inference["premises"].as_array().unwrap().iter().map(premise).collect();
            assert!(follows(inference, &premises), "{sample}\n{inference}\n{premises:#?}");
            rules.insert(inference["rule"].as_str().unwrap().to_owned());
        }
    }
    for rule in
        "ax par prod ⊤i ⊤e ⊥e ⇒i ⇒e ∧i ∧e1 ∧e2 ∨i1 ∨i2 ∨i3 ∨e def rec let inst iter".split(' ')
    {
        assert!(rules.contains(rule), "{rule} was never used");
    }
}

fn follows(inference: &Json, premises: &[&Json]) -> bool {
    let arrow = |a: &str, b: &str| if b == "Bot" { format!("~{a}") } else { format!("{a} -> {b}") };
    let ty = type_of(inference);
    let types = premises.iter().map(|premise| type_of(premise)).collect::<Vec<_>>();
    let hypotheses = |inference: &Json| inference["context"].as_array().unwrap().clone();
    let assumed = hypotheses(inference)
        .into_iter()
        .find(|hypothesis| hypothesis["name"] == inference["term"]);

    match (inference["rule"].as_str().unwrap(), &types[..]) {
        ("ax", []) => assumed.is_some_and(|hypothesis| type_of(&hypothesis) == ty),
        ("inst", []) => assumed.is_some(),
        ("rec", []) => ty.contains("->") || ty.starts_with('~'),
        ("par", [a, b]) => *a == ty && *b == ty,
        ("prod" | "def", [a]) | ("let", [_, a]) => *a == ty,
        ("⊤i", []) => ty == "Top",
        ("⊤e", [a, b]) => a == "Top" && *b == ty,
        ("⊥e", [a]) => a == "Bot",
        ("⇒i", [b]) => ty == arrow(&type_of(hypotheses(premises[0]).last().unwrap()), b),
        ("⇒e" | "iter", [f, a]) => *f == arrow(a, &ty),
        ("∧i", [a, b]) => ty == format!(r"{a} /\ {b}"),
        ("∧e1", [pair]) => pair.starts_with(&format!(r"{ty} /\ ")),
        ("∧e2", [pair]) => pair.ends_with(&format!(r" /\ {ty}")),
        ("∨i1", [a]) if ty.starts_with(&format!(r"{a} \/ ")) => true,
        ("∨i2", [b]) if ty.ends_with(&format!(r" \/ {b}")) => true,
        (rule, [_]) if rule.starts_with("∨i") => ty.starts_with("Data"),
        ("∨e", [_, arms @ ..]) => !arms.is_empty() && arms.iter().all(|arm| *arm == ty),
        _ => false,
    }
}

/// A type without its parentheses, so that types can be joined as text.
fn type_of(typed: &Json) -> String {
    typed["type"].as_str().unwrap().replace(['(', ')'], "")
}
