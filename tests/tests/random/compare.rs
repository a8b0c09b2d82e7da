//! One program by every route.

use lp_base::budget::Budget;
use lp_base::diagnostic::{Diagnostic, Diagnostics};
use lp_base::source::Source;
use lp_bytecode::Module;
use lp_bytecode::types::{Notation, Type, TypeId, Types};
use lp_codegen::emit;
use lp_codegen::optimise::Level;
use lp_front::CheckedProgram;
use lp_scalar::Domain;
use lp_semantics::reference;
use lp_tests::generate::Program;
use lp_tests::{Bits, on_every_engine};
use lp_value::ValueGraph;
use lpvm::Engine;
use lpvm::machine::{Executable, Invocation};

/// A program that needs more than this without optimisation is too slow to compare.
fn trial_budget() -> Budget {
    Budget::default().with_max_steps(20_000).with_max_memory(32 << 20)
}

pub(crate) enum Verdict {
    Agree,
    TooLarge,
}

/// Runs a program on each engine, optimised and not, with a roomy heap and a tiny heap. Each result
/// must be that of the reference semantics, and the same code must take the same steps.
pub(crate) fn routes(program: &Program) -> Result<Verdict, String> {
    let scope = CheckedProgram::from_text(&program.source)
        .map_err(|errors| describe("checking", errors))?;
    let main = scope.main().map_err(|error| describe("finding main", error))?;
    let compile = |level| {
        let bytes = emit::compile(&scope.program, main, level, &Budget::default())?.to_bytes();
        Module::from_bytes(&bytes, &Budget::default())?
            .verify(&Budget::default())
            .map(Executable::new)
    };
    let [plain, optimised] = [Level::None, Level::Full].map(|level| {
        compile(level).map_err(|error| describe(&format!("compiling at {level:?}"), error))
    });
    let (plain, optimised) = (plain?, optimised?);
    let arguments_for = |module: &Executable| {
        arguments(program, module.main_type(), &module.types, &module.domain)
            .map_err(|error| describe("reading the arguments", error))
    };
    let trial_budget = trial_budget();
    let trial = Invocation {
        arguments: &arguments_for(&plain)?,
        ..Invocation::new(&plain, Engine::Interpreter, &trial_budget)
    };
    if trial.value().is_err_and(|error| error.is_limit()) {
        return Ok(Verdict::TooLarge);
    }

    let core = &scope.program;
    let expected = arguments(program, core.terms[main].ty, &core.types, &core.domain)
        .and_then(|arguments| reference::denote(core, main, &arguments, &Budget::default()))
        .map_err(|error| describe("the reference", error))?;
    for (module, name) in [(&plain, "not optimised"), (&optimised, "optimised")] {
        let arguments = &arguments_for(module)?;
        let budget = &Budget::default().with_max_steps(1_000_000);
        let mut first_steps = None;
        for tiny_heap in [false, true] {
            let route = format!("the machine ({name}, tiny heap: {tiny_heap})");
            let invocation = Invocation {
                module,
                arguments,
                budget,
                engine: Engine::Auto,
                tiny_heap,
                observer: None,
            };
            let (found, statistics) = on_every_engine(invocation, Invocation::value)
                .map_err(|difference| format!("{route}: {difference}"))?
                .map_err(|error| describe(&route, error))?;
            let steps = statistics.steps;
            if *first_steps.get_or_insert(steps) != steps {
                return Err(format!("{route} takes {steps} steps, and the first {first_steps:?}"));
            }
            if !found.has_the_bits_of(&expected) {
                let found = text(&found, &module.types, &module.domain);
                let expected = text(&expected, &core.types, &core.domain);
                return Err(format!("{route} gives\n  {found}\nand the reference\n  {expected}"));
            }
        }
    }
    Ok(Verdict::Agree)
}

fn arguments(
    program: &Program,
    mut ty: TypeId,
    types: &Types,
    scalars: &Domain,
) -> Result<Vec<ValueGraph>, Diagnostic> {
    let mut types = types.clone();
    let read = |text: &String| {
        let Type::Function(parameter, result) = types[ty] else {
            panic!("main takes no such argument")
        };
        ty = result;
        lp_value::read(
            &Source::new("<argument>", text),
            parameter,
            &mut types,
            scalars,
            &Budget::default(),
        )
    };
    program.arguments.iter().map(read).collect()
}

fn text(value: &ValueGraph, types: &Types, scalars: &Domain) -> String {
    lp_value::text(value, types, scalars, Notation::Ascii).unwrap_or_else(|error| error.to_string())
}

fn describe(stage: &str, errors: impl Into<Diagnostics>) -> String {
    format!("{stage} fails\n{}", errors.into().render(lp_base::diagnostic::Style::Plain))
}
