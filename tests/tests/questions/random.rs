//! The machine against the reference, a list of all runs, and finite differences.

use std::collections::BTreeMap;

use lp_tests::generate::{Dialect, Program, seeds};
use lpc::{Budget, Diagnostic, DiagnosticKind, Optimisation, Part, Question, Shape, Value};

use crate::{answer, best, denoted, is_close, main_of, number, shown, sources};

/// Whether an error says nothing of who is right. The machine and the reference tell origins
/// apart in different ways, and a failure may be optimised away.
fn is_inconclusive(error: &Diagnostic) -> bool {
    error.is_limit() || error.kind == DiagnosticKind::Failure
}

/// The answers of the machine and of the reference. If either refuses, both must, with the same
/// kind of error.
#[track_caller]
fn both_answers(program: &Program, question: Question) -> Option<[Value; 2]> {
    let Program { source, arguments } = program;
    match [answer(source, question, arguments), denoted(source, question, arguments)] {
        [Ok(found), Ok(expected)] => Some([found, expected]),
        [Err(error), _] | [_, Err(error)] if is_inconclusive(&error) => None,
        results => {
            let [found, expected] =
                results.map(|result| result.err().map(|error| error.kind.clone()));
            assert_eq!(found, expected, "{question} of\n{program}");
            None
        }
    }
}

/// Tells whether there was an answer to compare.
#[track_caller]
fn agrees_exactly(program: &Program, question: Question) -> bool {
    let Some(answers) = both_answers(program, question) else { return false };
    let [found, expected] = answers.map(|answer| shown(&Ok(answer)));
    assert!(found == expected, "{question} of\n{program}\n{found}\n\n{expected}");
    true
}

#[track_caller]
fn assert_mostly(results: impl Iterator<Item = bool>) {
    let results: Vec<_> = results.collect();
    let answered = results.iter().filter(|&&is_answered| is_answered).count();
    assert!(2 * answered > results.len(), "only {answered} of {} had an answer", results.len());
}

#[test]
fn the_machine_is_exactly_the_reference_in_rational() {
    for question in [best(1), best(5), Question::Marginals, Question::Gradient] {
        assert_mostly(
            seeds(40).map(|seed| {
                agrees_exactly(&Program::parametric("rational", false, seed), question)
            }),
        );
    }
}

#[test]
fn trails_of_every_type_agree_with_the_reference() {
    for (domain, question) in [("rational", Question::Marginals), ("nat", best(4))] {
        assert_mostly(
            seeds(30).map(|seed| {
                agrees_exactly(&Program::model(Dialect::named(domain), seed), question)
            }),
        );
    }
}

/// The total, then each count or derivative in order.
fn figures(answer: &Value) -> Vec<f64> {
    fn weights<'a>(part: &Part<'a>) -> Vec<lpc::Weight<'a>> {
        match part.shape() {
            Shape::Weight(weight) => vec![weight],
            Shape::Dist(entries) => entries.into_iter().map(|(_, weight)| weight).collect(),
            _ => panic!("not a parameter"),
        }
    }
    let (total, rest): (_, Vec<_>) = match answer.shape() {
        Shape::Gradient { total, arguments } => {
            (total, arguments.iter().flat_map(weights).collect())
        }
        Shape::Marginals { total, mut names } => {
            names.sort_by_key(|&(name, _)| name);
            (
                total,
                names.into_iter().flat_map(|(_, counts)| counts).map(|(_, count)| count).collect(),
            )
        }
        Shape::Best(runs) => return runs.iter().map(|run| number(run.weight)).collect(),
        _ => panic!("not an answer"),
    };
    [total].into_iter().chain(rest).map(number).collect()
}

#[test]
fn answers_through_cycles_are_near_those_of_the_reference() {
    for (domain, question) in
        [("real", Question::Gradient), ("prob", Question::Marginals), ("prob", best(3))]
    {
        assert_mostly(seeds(20).map(|seed| {
            let program = Program::parametric(domain, true, seed);
            let Some(answers) = both_answers(&program, question) else { return false };
            let [found, expected] = answers.each_ref().map(figures);
            // Rounding decides whether two chances that are drawn are one value.
            if found.len() != expected.len() && question == Question::Marginals {
                return false;
            }
            let is_near = found.len() == expected.len()
                && found.iter().zip(&expected).all(|(&a, &b)| is_close(a, b, 1e-8));
            assert!(is_near, "{question} of\n{program}\n{found:?}\n{expected:?}");
            true
        }));
    }
}

#[test]
fn gradients_are_near_finite_differences() {
    const STEP: f64 = 1e-5;
    for (domain, has_cycles) in [("rational", false), ("real", true), ("prob", true)] {
        assert_mostly(seeds(20).map(|seed| {
            let program = Program::parametric(domain, has_cycles, seed);
            let budget = &Budget::default();
            let Ok(gradient) = answer(&program.source, Question::Gradient, &program.arguments)
            else {
                return false;
            };
            let module = main_of(&program.source).compile(Optimisation::Full, budget).unwrap();
            let fractions = program
                .arguments
                .iter()
                .flat_map(|argument| argument.split([' ', ',', '}']))
                .filter_map(|word| word.split_once('/'));
            let point: Vec<f64> = fractions
                .map(|(a, b)| a.parse::<f64>().unwrap() / b.parse::<f64>().unwrap())
                .collect();
            let logarithm = |parameter: usize, step: f64| {
                let [p, q, a, b] = [0, 1, 2, 3].map(|index| {
                    format!("{:.6}", point[index] + if index == parameter { step } else { 0.0 })
                });
                let value = module
                    .run(&sources(&[p, q, format!("{{0: {a}, 2: {b}}}")]), budget)
                    .unwrap()
                    .value;
                let Shape::Dist(entries) = value.shape() else { panic!("not a `Dist`") };
                entries.into_iter().map(|(_, weight)| number(weight)).sum::<f64>().ln()
            };
            let derivatives = figures(&gradient).split_off(1);
            assert_eq!(derivatives.len(), point.len(), "{program}");
            for (parameter, &derivative) in derivatives.iter().enumerate() {
                let difference =
                    (logarithm(parameter, STEP) - logarithm(parameter, -STEP)) / (2.0 * STEP);
                assert!(
                    is_close(derivative, difference, 1e-6),
                    "parameter {parameter} of\n{program}\n{derivative} and {difference}"
                );
            }
            true
        }));
    }
}

#[test]
fn marginals_count_the_draws_of_all_runs() {
    const MAX_RUNS: usize = 400;
    let key = |name: &str, value: Part| match value.shape() {
        Shape::Int(value) => format!("{name} = {value}"),
        Shape::Weight(value) => format!("{name} = {value}"),
        _ => panic!("neither an integer nor a chance"),
    };
    assert_mostly(seeds(40).map(|seed| {
        let Program { source, arguments } = &Program::parametric("rational", false, seed);
        let (Ok(all), Ok(marginals)) = (
            answer(source, best(MAX_RUNS as u32), arguments),
            answer(source, Question::Marginals, arguments),
        ) else {
            return false;
        };
        let (Shape::Best(runs), Shape::Marginals { total, names }) =
            (all.shape(), marginals.shape())
        else {
            panic!("not answers")
        };
        if runs.len() == MAX_RUNS {
            return false;
        }
        assert!(
            is_close(
                runs.iter().map(|run| number(run.weight)).sum::<f64>() / number(total),
                1.0,
                1e-12
            ),
            "{source}"
        );
        let mut counts = BTreeMap::<_, f64>::new();
        for (run, &(name, value)) in
            runs.iter().flat_map(|run| run.trail.iter().map(move |draw| (run, draw)))
        {
            *counts.entry(key(name, value)).or_default() += number(run.weight) / number(total);
        }
        for (name, &(value, count)) in
            names.iter().flat_map(|(name, counts)| counts.iter().map(move |entry| (name, entry)))
        {
            assert!(
                is_close(counts.remove(&key(name, value)).unwrap(), number(count), 1e-12),
                "{name} in\n{source}"
            );
        }
        assert!(counts.is_empty(), "{counts:?} in\n{source}");
        true
    }));
}
