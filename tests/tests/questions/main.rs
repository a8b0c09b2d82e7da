//! Best runs, marginals and gradients; and Bayesian networks, whose answers are made of those.

mod answers;
mod networks;
mod random;
mod random_networks;
mod refusals;

use std::num::NonZeroU32;
use std::sync::Arc;

use lp_front::CheckedProgram;
use lp_front::core::Goal;
use lp_tests::ENGINES;
use lp_value::api::read_arguments;
use lpc::{
    Budget, Diagnostic, Notation, Optimisation, Options, Program, Question, Source, Term, Type,
    Value, Weight,
};
use lpvm::machine::Run;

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
    let run = |(level, engine, tiny_heap)| {
        let bytes = lp_codegen::emit::compile(&scope.program, goal, level, budget)?.to_bytes();
        let module = &lp_bytecode::Module::from_bytes(&bytes, budget)?.verify(budget)?;
        let (mut types, domain) = (module.types.clone(), module.domain.clone());
        let (arguments, ty) = read_arguments(
            &sources(arguments),
            module.main_type(),
            &mut types,
            &domain,
            &budget.account(),
        )?;
        let run = Run { arguments: &arguments, tiny_heap, ..Run::new(module, engine, budget) };
        let (answer, _) = run.answer(question)?;
        Value::of_answer(answer, &module.drawn, Type::new(Arc::new(types), ty), domain, budget)
    };
    let [plain, optimised] =
        [Optimisation::None, Optimisation::Full].map(|level| run((level, ENGINES[0], false)));
    // The optimiser may drop a term that fails.
    if plain.is_ok() {
        assert_eq!(shown(&plain), shown(&optimised), "{source}");
    }
    for &engine in ENGINES {
        assert_eq!(
            shown(&run((Optimisation::Full, engine, true))),
            shown(&optimised),
            "{engine:?}: {source}"
        );
    }
    optimised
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
    // Either may be too long for a double.
    let shift = denominator.len() - 1;
    let part = |digits: &str| {
        if shift == 0 { digits.parse() } else { format!("{digits}e-{shift}").parse::<f64>() }
    };
    part(numerator).unwrap() / part(denominator).unwrap()
}

fn is_close(a: f64, b: f64, tolerance: f64) -> bool {
    (a - b).abs() <= tolerance * a.abs().max(b.abs()).max(1.0)
}
