//! Best runs, marginals and gradients; and Bayesian networks, whose answers are made from them.

mod answers;
mod networks;
mod random;
mod random_networks;
mod refusals;

use std::num::NonZeroU32;
use std::sync::Arc;

use lp_front::CheckedProgram;
use lp_front::core::Goal;
use lp_tests::{Bits, on_every_engine};
use lp_value::api::read_arguments;
use lpc::{
    Budget, Diagnostic, Notation, Optimisation, Options, Program, Question, Source, Term, Type,
    Value, Weight,
};
use lpvm::Engine;
use lpvm::machine::{Executable, Invocation};

fn best(count: u32) -> Question {
    Question::Best(NonZeroU32::new(count).unwrap())
}

#[track_caller]
fn main_of(source: &str) -> Term {
    let program =
        Program::check(&Source::new("model.lp", source), &Options::default(), &Budget::default());
    program.unwrap_or_else(|errors| panic!("{source}\n{errors}")).main().unwrap()
}

fn sources(arguments: &[impl AsRef<str>]) -> Vec<Source> {
    arguments.iter().map(|text| Source::new("<argument>", text.as_ref())).collect()
}

/// The machine's answer, by way of a file. Neither optimisation nor a tiny heap may change it.
#[track_caller]
fn answer(
    source: &str,
    question: Question,
    arguments: &[impl AsRef<str>],
) -> Result<Value, Diagnostic> {
    let budget = &Budget::default().with_max_steps(200_000);
    main_of(source).asking(question)?;
    let scope = CheckedProgram::from_text(source).unwrap();
    let goal = Goal { term: scope.main()?, question: Some(question) };
    let run = |level, tiny_heap| {
        let bytes = lp_codegen::emit::compile(&scope.program, goal, level, budget)?.to_bytes();
        let module =
            &Executable::new(lp_bytecode::Module::from_bytes(&bytes, budget)?.verify(budget)?);
        let mut types = module.types.clone();
        let domain = module.domain.clone();
        let (arguments, ty, _) = read_arguments(
            &sources(arguments),
            module.main_type(),
            &mut types,
            &domain,
            &budget.account(),
        )?;
        let invocation = Invocation {
            module,
            arguments: &arguments,
            budget,
            engine: Engine::Auto,
            tiny_heap,
            observer: None,
        };
        let (answer, _) = on_every_engine(invocation, |invocation| invocation.answer(question))
            .unwrap_or_else(|difference| panic!("{difference}: {source}"))?;
        let ty = Type::new(Arc::new(types), ty);
        Ok((Value::of_answer(answer.clone(), &module.drawn, ty, domain, budget)?, answer))
    };
    let optimised: Result<_, Diagnostic> = run(Optimisation::Full, false);
    // The optimiser may drop a term that fails.
    let plain = Some(run(Optimisation::None, false)).filter(Result::is_ok);
    for other in plain.into_iter().chain([run(Optimisation::Full, true)]) {
        let [expected, found] =
            [&optimised, &other].map(|outcome| shown(&outcome.clone().map(|(value, _)| value)));
        assert_eq!(found, expected, "{source}");
        if let (Ok((_, expected)), Ok((_, found))) = (&optimised, &other) {
            assert!(found.has_the_bits_of(expected), "{source}");
        }
    }
    optimised.map(|(value, _)| value)
}

fn denoted(
    source: &str,
    question: Question,
    arguments: &[impl AsRef<str>],
) -> Result<Value, Diagnostic> {
    main_of(source)
        .asking(question)?
        .denote(&sources(arguments), &Budget::default().with_max_steps(20_000_000))
}

fn shown(answer: &Result<Value, Diagnostic>) -> String {
    answer
        .as_ref()
        .map_or_else(|error| error.message.clone(), |value| value.text(Notation::Ascii).unwrap())
}

fn number(weight: Weight) -> f64 {
    let text = weight.to_string();
    let (numerator, denominator) = text.split_once('/').unwrap_or((&text, "1"));
    // Either part may be too long for a double.
    let shift = denominator.len() - 1;
    let part = |digits: &str| {
        if shift == 0 { digits.parse() } else { format!("{digits}e-{shift}").parse::<f64>() }
    };
    part(numerator).unwrap() / part(denominator).unwrap()
}

fn is_close(a: f64, b: f64, tolerance: f64) -> bool {
    (a - b).abs() <= tolerance * a.abs().max(b.abs()).max(1.0)
}
