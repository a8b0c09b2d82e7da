//! The paper's theorems, on random terms of both calculi.

use std::collections::HashMap;

use lp_base::budget::Budget;
use lp_base::source::Source;
use lp_bytecode::types::Notation;
use lp_front::CheckedProgram;
use lp_front::core::{self, Program, TermId};
use lp_proof::{Strategy, UpTo, normalise};
use lp_scalar::Scalar;
use lp_semantics::reference::denote;
use lp_tests::generate::{self, Dialect, Generator, Options, Type, seeds};
use lp_value::{Node, NodeId, ValueGraph};

use crate::random::{Sample, Shape, assert_every_rule_fired, samples};
use crate::{add, ascii, load};

#[test]
fn subject_reduction() {
    let mut fired = Vec::new();
    for sample in samples(200, Shape::Any) {
        for (rule, term) in sample.some_reduction().short_steps() {
            // The type variables of a definition's annotation are rigid.
            let claim = format!("def reduct : {} = {}", sample.ty(), ascii(term));
            if let Err(errors) =
                sample.scope.with_declarations(Source::new("<reduct>", &claim), &Budget::default())
            {
                panic!("{}: {}\n{sample}\n{claim}", rule.name(), errors.0[0]);
            }
            fired.push(rule);
        }
    }
    assert_every_rule_fired(&fired);
}

/// A test cannot tell a long reduction from an endless one. So the normaliser must end on every
/// term, and each strategy within generous bounds on nearly all.
#[test]
fn termination() {
    let mut reductions = 0;
    let mut finished = 0;
    let mut fired = Vec::new();
    for sample in samples(200, Shape::Any) {
        normalise(&sample.scope.program, sample.root, &Budget::default()).unwrap();
        let reduction = sample.reduction(Strategy::Random { seed: !sample.seed });
        reductions += 1;
        finished += usize::from(reduction.is_finished);
        fired.extend(reduction.rules);
    }
    assert!(finished * 100 >= reductions * 97, "only {finished} of {reductions} finished");
    assert_every_rule_fired(&fired);
}

#[test]
fn confluence() {
    let mut fired = Vec::new();
    for sample in samples(200, Shape::Any) {
        let normal = normalise(&sample.scope.program, sample.root, &Budget::default()).unwrap();
        for strategy in sample.strategies() {
            let reduction = sample.reduction(strategy);
            if reduction.is_finished {
                assert_eq!(ascii(reduction.last()), ascii(&normal), "{strategy:?}\n{sample}");
                assert!(reduction.last().is_same(&normal, UpTo::Alpha).unwrap(), "{sample}");
                fired.extend(reduction.rules);
            }
        }
    }
    assert_every_rule_fired(&fired);
}

#[test]
fn introduction_property() {
    for sample in samples(400, Shape::Closed) {
        let normal =
            ascii(&normalise(&sample.scope.program, sample.root, &Budget::default()).unwrap());
        let mut scope = sample.scope.clone();
        let root = add(&mut scope, &normal);
        assert!(is_introduction(&scope.program, root), "{sample}\n{normal}");
    }
}

/// Whether a term is an introduction, and so is each part of it that is closed too.
fn is_introduction(program: &Program, term: TermId) -> bool {
    use core::Term::*;
    let form = |term: TermId| &program.terms[term].term;
    match *form(term) {
        Star(_) | Lambda(..) => true,
        Pair(t, u) => is_introduction(program, t) && is_introduction(program, u),
        Inject(_, _, t) => is_introduction(program, t),
        Par(t, u) => {
            let before = if let Par(_, last) = *form(t) { last } else { t };
            matches!((form(before), form(u)), (Inject(_, a, _), Inject(_, b, _)) if a < b)
                && is_introduction(program, t)
                && is_introduction(program, u)
        }
        // A `def rec` that waits for its shrinking argument is a function as a λ is.
        _ => arguments_until_unfolding(program, term).is_some(),
    }
}

fn arguments_until_unfolding(program: &Program, call: TermId) -> Option<u32> {
    match program.terms[call].term {
        core::Term::Definition(definition) => program.definitions[definition].shrinking_parameter,
        core::Term::Apply(function, _) => {
            arguments_until_unfolding(program, function)?.checked_sub(1)
        }
        _ => None,
    }
}

#[test]
fn soundness() {
    let mut fired = Vec::new();
    for mut sample in samples(200, Shape::Observable) {
        let arguments = arguments(&mut sample);
        let mut scope = sample.scope.clone();
        let ty = sample.ty();
        let mut meaning = |term: &str| {
            let root = add(&mut scope, &format!("({term} : {ty}){arguments}"));
            let value = denote(&scope.program, root, &[], &Budget::default()).unwrap();
            weights(&value, value.root)
        };
        let expected = meaning(&sample.text);
        for (rule, term) in sample.some_reduction().short_steps() {
            let term = ascii(term);
            assert!(meaning(&term) == expected, "{}\n{sample}\n{term}", rule.name());
            fired.push(rule);
        }
    }
    assert_every_rule_fired(&fired);
}

/// Each scalar of a value, with the path to it. Unlike text, this is small if the scalars are not.
fn weights(value: &ValueGraph, node: NodeId) -> Vec<(Vec<u32>, Scalar)> {
    let parts = match &value.nodes[node] {
        Node::Scalar(scalar) => return vec![(Vec::new(), scalar.clone())],
        Node::Pair(first, second) => vec![(0, *first), (1, *second)],
        Node::Pokeball(_, sides) => sides.to_vec(),
        Node::Function => panic!("a function cannot be observed"),
        other => panic!("{other:?} is not in the calculus"),
    };
    let below = |(turn, part)| {
        let prefixed = move |(path, scalar)| ([vec![turn], path].concat(), scalar);
        weights(value, part).into_iter().map(prefixed)
    };
    parts.into_iter().flat_map(below).collect()
}

/// Whole programs, with wide types and longer loops than a trace could follow.
#[test]
fn a_closed_normal_form_prints_as_its_value() {
    let mut compared = 0;
    for seed in seeds(120) {
        let program =
            generate::Program::new(Dialect::ALL[seed as usize % Dialect::ALL.len()], seed);
        let mut scope = load(&program.source);
        let call = program
            .arguments
            .iter()
            .fold("main".into(), |call, argument| format!("{call} ({argument})"));
        let value = denotation(&mut scope, &call);
        if !value.contains("<fun>") {
            let root = add(&mut scope, &call);
            assert_eq!(
                ascii(&normalise(&scope.program, root, &Budget::default()).unwrap()),
                value,
                "{program}"
            );
            compared += 1;
        }
    }
    assert!(compared > 60);
}

/// Pairs of terms with one denotation, many of which no rule equates, are put in random contexts
/// and reduced.
#[test]
fn adequacy() {
    let mut pairs = 0;
    let mut inconvertible = 0;
    let mut check = |generator: &mut Generator, ty: &Type, terms: [&str; 2]| {
        let observed = generator.first_order_type();
        let body = generator.term_under(&[("hole", ty.clone())], &observed);
        let context = format!("(\\(hole : {ty}). ({body} : {observed}))");
        let mut scope = load(&generator.prelude());
        let mut agree = |terms: [String; 2]| {
            let roots = terms.map(|term| add(&mut scope, &term));
            let [left, right] =
                roots.map(|root| normalise(&scope.program, root, &Budget::default()).unwrap());
            left.is_same(&right, UpTo::Alpha).unwrap()
        };
        pairs += 1;
        inconvertible += usize::from(!agree(terms.map(String::from)));
        let placed = terms.map(|term| format!("{context} ({term})"));
        assert!(agree(placed.clone()), "{}{placed:#?}", generator.prelude());
    };

    // At any type, a term and its expansion.
    for mut sample in samples(150, Shape::Observable) {
        let ty = sample.ty();
        let twin = expansion(&sample.ty(), 3);
        check(&mut sample.generator, &ty, [&sample.text, &format!("({twin}) ({})", sample.text)]);
    }

    // At a finite type, unrelated terms that happen to have the same table.
    let truth = Type::or(Type::Top, Type::Top);
    let ty = Type::arrow(truth.clone(), truth.clone());
    let mut scope = load("");
    let mut tables = HashMap::new();
    for seed in seeds(150) {
        let mut generator = Generator::new(seed, Options { size: 12, ..Options::default() });
        let body = generator.term_under(&[("b", truth.clone())], &truth);
        let term = format!("(\\b. {body} : {ty})");
        let table = format!("(\\f. <f inl(), f inr(), f (inl() || inr())>) {term}");
        if let Some(earlier) = tables.insert(denotation(&mut scope, &table), term.clone()) {
            check(&mut generator, &ty, [&earlier, &term]);
        }
    }
    assert!(tables.len() > 3, "the terms have only {} tables", tables.len());
    assert!(inconvertible * 3 >= pairs, "only {inconvertible} of {pairs} pairs differ");
}

/// A function that denotes the identity: it takes a value apart and builds it again.
fn expansion(ty: &Type, depth: usize) -> String {
    let inner = |ty: &Type| format!("({})", expansion(ty, depth - 1));
    match ty {
        _ if depth == 0 => r"\x. x".into(),
        Type::Arrow(a, b) => format!(r"\f x. {} (f ({} x))", inner(b), inner(a)),
        Type::And(a, b) => format!(r"\p. <{} fst(p), {} snd(p)>", inner(a), inner(b)),
        Type::Or(a, b) => {
            let (left, right) = (inner(a), inner(b));
            format!(r"\s. case s of {{ inl x -> inl({left} x) | inr y -> inr({right} y) }}")
        }
        _ => r"\x. x".into(),
    }
}

/// Closed terms for a sample's variables, each after a space.
fn arguments(sample: &mut Sample) -> String {
    sample.variables.iter().map(|ty| format!(" ({})", sample.generator.term(ty))).collect()
}

/// The denotation of a closed term, as `lpc denote` prints it.
fn denotation(scope: &mut CheckedProgram, term: &str) -> String {
    let root = add(scope, term);
    let program = &scope.program;
    let value = denote(program, root, &[], &Budget::default()).unwrap();
    lp_value::text(&value, &program.types, &program.domain, Notation::Ascii).unwrap()
}
