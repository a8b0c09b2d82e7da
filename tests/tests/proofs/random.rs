//! Random well-typed terms, and their reductions.

use std::collections::HashSet;
use std::fmt;

use lp_base::budget::Budget;
use lp_front::CheckedProgram;
use lp_front::core::TermId;
use lp_proof::{Rewriter, Rule, Strategy, Term};
use lp_tests::generate::{Dialect, Generator, Options, Type, seeds};

use crate::{add, load};

/// A reduction that passes either bound is too long to test, which must be rare.
const STEPS: usize = 2000;
const NODES: usize = 3000;

/// A closed term, or an open one under the λs that bind its variables.
pub(crate) struct Sample {
    pub(crate) seed: u64,
    /// The generator that made the term, which can make more in the same scope.
    pub(crate) generator: Generator,
    pub(crate) scope: CheckedProgram,
    pub(crate) text: String,
    pub(crate) root: TermId,
    pub(crate) variables: Vec<Type>,
    /// The type of the term under those λs.
    pub(crate) result: Type,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Shape {
    Closed,
    /// Up to three variables, among them proofs of `Bot` and of propositional variables.
    Any,
    /// Up to three variables that terms can be given for, and a result without functions.
    Observable,
}

pub(crate) fn samples(count: u64, shape: Shape) -> impl Iterator<Item = Sample> {
    seeds(count).map(move |seed| Sample::new(seed, shape))
}

impl Sample {
    fn new(seed: u64, shape: Shape) -> Self {
        // `free` shows any mistake in the order of operands, so it has a third of the seeds.
        let domain = match seed % 3 {
            0 => Dialect::named("free"),
            1 if seed % 2 == 1 => Dialect::named("parallel"),
            _ => Dialect::ALL[seed as usize % Dialect::ALL.len()],
        };
        let data = !seed.is_multiple_of(4);
        let size = [6, 9, 12, 16, 22][seed as usize % 5];
        let options = Options { domain, data, wide: false, size, repetition: 3 };
        let mut generator = Generator::new(seed, options);
        (0..seed % 7 / 2).for_each(|_| generator.define());

        let count = if shape == Shape::Closed { 0 } else { seed / 4 % 4 };
        let mut variables: Vec<_> = (0..count).map(|_| generator.random_type()).collect();
        let mut result = match shape {
            Shape::Observable => generator.first_order_type(),
            _ => generator.random_type(),
        };
        if shape == Shape::Any && seed % 11 < 3 {
            let atom = if seed.is_multiple_of(11) { Type::Bot } else { Type::Variable("P".into()) };
            variables.push(atom.clone());
            result = Type::or(atom, result);
        }
        let named: Vec<_> = ["a", "b", "c", "d"].into_iter().zip(variables.clone()).collect();
        let lambdas: String =
            named.iter().map(|(name, ty)| format!("\\({name} : {ty}). ")).collect();
        // Several terms side by side give the rules for `∥` more to do.
        let operands = (0..[1, 2, 1, 3][seed as usize / 5 % 4])
            .map(|_| format!("({})", generator.term_under(&named, &result)));
        let body = operands.collect::<Vec<_>>().join(" || ");
        let text = format!("{lambdas}({body} : {result})");
        let mut scope = load(&generator.prelude());
        let root = add(&mut scope, &text);
        Self { seed, generator, scope, text, root, variables, result }
    }

    pub(crate) fn ty(&self) -> Type {
        self.variables.iter().rfold(self.result.clone(), |to, from| Type::arrow(from.clone(), to))
    }

    pub(crate) fn strategies(&self) -> [Strategy; 3] {
        [Strategy::Outermost, Strategy::Innermost, Strategy::Random { seed: self.seed }]
    }

    /// The reduction by one of the strategies, which the seed chooses.
    pub(crate) fn some_reduction(&self) -> Reduction<'_> {
        self.reduction(self.strategies()[(self.seed / 3 % 3) as usize])
    }

    pub(crate) fn reduction(&self, strategy: Strategy) -> Reduction<'_> {
        let start = Term::unfolded(&self.scope.program, self.root, &Budget::default()).unwrap();
        let mut reduction = Reduction { terms: vec![start], rules: Vec::new(), is_finished: false };
        let mut rewriter = Rewriter::new(strategy);
        while reduction.rules.len() < STEPS && reduction.last().size() < NODES {
            // A `free` scalar may grow too long for a trace.
            let Ok(step) = rewriter.step(reduction.last()) else { break };
            let Some(step) = step else {
                reduction.is_finished = true;
                break;
            };
            reduction.rules.push(step.rule);
            reduction.terms.push(step.result);
        }
        reduction
    }
}

impl fmt::Display for Sample {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "-- seed {}\n{}def main = {}", self.seed, self.generator.prelude(), self.text)
    }
}

pub(crate) struct Reduction<'p> {
    /// The first term, and the result of each rule.
    pub(crate) terms: Vec<Term<'p>>,
    pub(crate) rules: Vec<Rule>,
    pub(crate) is_finished: bool,
}

impl<'p> Reduction<'p> {
    pub(crate) fn last(&self) -> &Term<'p> {
        self.terms.last().unwrap()
    }

    /// The first step by each rule whose result is small enough to be read back quickly.
    pub(crate) fn short_steps(&self) -> impl Iterator<Item = (Rule, &Term<'p>)> {
        let steps = self.rules.iter().copied().zip(&self.terms[1..]);
        let mut seen = HashSet::new();
        steps.filter(move |(rule, term)| term.size() < 200 && seen.insert(*rule))
    }
}

#[track_caller]
pub(crate) fn assert_every_rule_fired(fired: &[Rule]) {
    // Only an `iter` far longer than the generator's is left for `Rule::Iter` to spell out.
    let expected = Rule::ALL.iter().filter(|&&rule| rule != Rule::Iter);
    let unused: Vec<_> = expected.filter(|rule| !fired.contains(rule)).collect();
    assert!(unused.is_empty(), "these rules never fired: {unused:?}");
}
