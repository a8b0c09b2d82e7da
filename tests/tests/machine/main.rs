//! The back end: optimiser, bytecode, verifier, heap and machine.

mod costs;
mod engines;
mod file_format;
mod fixtures;
mod layouts;
mod listings;
mod native_code;
mod optimiser;
mod passes;
mod resources;
mod switches;
mod verifier;

use lp_base::budget::Budget;
use lp_base::diagnostic::Result;
use lp_bytecode::Module;
use lp_bytecode::types::Notation;
use lp_codegen::optimise::Level;
use lp_front::CheckedProgram;
use lp_tests::{Bits, on_every_engine};
use lp_value::ValueGraph;
use lpvm::machine::{Executable, Invocation};
use lpvm::{Engine, Statistics};

#[derive(Default)]
struct Settings {
    budget: Budget,
    tiny_heap: bool,
}

#[derive(Debug)]
struct Outcome {
    value: ValueGraph,
    statistics: Statistics,
}

impl Settings {
    fn with_steps(steps: u64) -> Self {
        Self { budget: Budget::default().with_max_steps(steps), tiny_heap: false }
    }

    fn with_memory(bytes: usize) -> Self {
        Self { budget: Budget::default().with_max_memory(bytes), tiny_heap: false }
    }
}

fn module(source: &str, level: Level) -> Module {
    let scope = CheckedProgram::from_text(source).expect("the program checks");
    lp_codegen::emit::compile(&scope.program, scope.main().unwrap(), level, &Budget::default())
        .expect("the program compiles")
}

fn verified(source: &str, level: Level) -> Executable {
    let budget = &Budget::default();
    Executable::new(
        Module::from_bytes(&module(source, level).to_bytes(), budget)
            .unwrap()
            .verify(budget)
            .unwrap(),
    )
}

fn invocation<'a>(
    engine: Engine,
    module: &'a Executable,
    settings: &'a Settings,
) -> Invocation<'a> {
    Invocation {
        tiny_heap: settings.tiny_heap,
        ..Invocation::new(module, engine, &settings.budget)
    }
}

fn run_on(engine: Engine, module: &Executable, settings: &Settings) -> Result<Outcome> {
    let (value, statistics) = invocation(engine, module, settings).value()?;
    Ok(Outcome { value, statistics })
}

/// What the interpreter gives, and each other engine too.
#[track_caller]
fn run(module: &Executable, settings: &Settings) -> Result<Outcome> {
    let (value, statistics) =
        on_every_engine(invocation(Engine::Auto, module, settings), Invocation::value).unwrap()?;
    Ok(Outcome { value, statistics })
}

fn text(value: &ValueGraph, module: &Module) -> String {
    lp_value::text(value, &module.types, &module.domain, Notation::Ascii).unwrap()
}

/// What the machine gives with these settings, optimised and not, and its text.
#[track_caller]
fn value_with(source: &str, settings: &Settings) -> (ValueGraph, String) {
    let [plain, optimised] = [Level::None, Level::Full].map(|level| {
        let module = verified(source, level);
        let value = run(&module, settings).unwrap().value;
        let text = text(&value, &module);
        (value, text)
    });
    assert_eq!(plain.1, optimised.1, "the optimiser changed the result of\n{source}");
    assert!(plain.0.has_the_bits_of(&optimised.0), "the optimiser changed the bits of\n{source}");
    plain
}

#[track_caller]
fn result_with(source: &str, settings: &Settings) -> String {
    value_with(source, settings).1
}

/// The text of what the reference semantics and the machine, with a roomy heap and a tiny one, all give.
#[track_caller]
fn agreed_result(source: &str) -> String {
    let scope = CheckedProgram::from_text(source).unwrap();
    let program = &scope.program;
    let denoted =
        lp_semantics::reference::denote(program, scope.main().unwrap(), &[], &Budget::default())
            .unwrap();
    let expected =
        lp_value::text(&denoted, &program.types, &program.domain, Notation::Ascii).unwrap();
    for tiny_heap in [false, true] {
        let (value, text) = value_with(source, &Settings { tiny_heap, ..Settings::default() });
        assert_eq!(text, expected, "in\n{source}");
        assert!(value.has_the_bits_of(&denoted), "the reference has other bits in\n{source}");
    }
    expected
}

#[track_caller]
fn check(source: &str, expected: &str) {
    assert_eq!(agreed_result(source), expected);
}

/// The items for `0..count`, with a separator between them.
fn joined(count: usize, separator: &str, item: impl FnMut(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}
