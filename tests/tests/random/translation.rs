//! `Dist` is the paper's pokeball, and a draw is its `case`.

use lp_bytecode::atom::Atom;
use lp_scalar::Scalar;
use lp_tests::generate::{Dialect, Translation, seeds};
use lp_value::{Node, NodeId};
use lpc::{Budget, Optimisation, Options, Program, Source, Value};

#[test]
fn a_model_and_its_translation_agree_in_every_bit() {
    for domain in Dialect::with_one() {
        for seed in seeds(12) {
            let Translation { model, calculus } = Translation::new(domain, seed);
            let [expected, _] = denoted_and_run(&calculus).map(|value| weights(&value));
            for found in denoted_and_run(&model) {
                assert!(
                    weights(&found) == expected,
                    "{}, seed {seed}:\n{model}\n{calculus}",
                    domain.name
                );
            }
        }
    }
}

fn denoted_and_run(text: &str) -> [Value; 2] {
    let budget = &Budget::default();
    let program = Program::check(&Source::new("main.lp", text), &Options::default(), budget);
    let main = program.unwrap_or_else(|errors| panic!("{text}\n{errors:?}")).main().unwrap();
    let module = main.compile(Optimisation::Full, budget).unwrap();
    [main.denote(&[], budget).unwrap(), module.run(&[], budget).unwrap().value]
}

/// The weight of each side of a pokeball, or of each outcome of a `Dist Int`.
fn weights(value: &Value) -> Vec<(i64, Scalar)> {
    let nodes = &value.graph().nodes;
    let weight = |id: NodeId| match &nodes[id] {
        Node::Scalar(weight) => weight.clone(),
        _ => panic!("not a weight"),
    };
    let entry = |&[outcome, id]: &[NodeId; 2]| match nodes[outcome] {
        Node::Atom(Atom::Int(outcome)) => (outcome, weight(id)),
        _ => panic!("not an integer"),
    };
    match &nodes[value.graph().root] {
        Node::Pokeball(_, sides) => {
            sides.iter().map(|&(side, id)| (side.into(), weight(id))).collect()
        }
        Node::Dist(entries) => entries.iter().map(entry).collect(),
        _ => panic!("neither a pokeball nor a `Dist`"),
    }
}
