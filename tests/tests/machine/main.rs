//! The back end: optimiser, bytecode, verifier, heap and machine.

mod costs;
mod file_format;
mod fixtures;
mod layouts;
mod listings;
mod optimiser;
mod resources;
mod verifier;

use lp_runtime::budget::Budget;
use lp_runtime::bytecode::{Module, Verified};
use lp_runtime::diagnostic::Result;
use lp_runtime::types::Notation;
use lp_runtime::value::{self, ValueGraph};
use lpc::front::CheckedProgram;
use lpc::optimise::Level;
use lpvm::Statistics;
use lpvm::machine::Run;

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
    lpc::emit::compile(&scope.program, scope.main().unwrap(), level, &Budget::default())
        .expect("the program compiles")
}

fn verified(source: &str, level: Level) -> Verified {
    Module::from_bytes(&module(source, level).to_bytes(), &Budget::default())
        .unwrap()
        .verify(&Budget::default())
        .unwrap()
}

fn run(module: &Verified, settings: &Settings) -> Result<Outcome> {
    let Settings { ref budget, tiny_heap } = *settings;
    let (value, statistics) = Run { module, arguments: &[], budget, tiny_heap }.finish()?;
    Ok(Outcome { value, statistics })
}

fn text(value: &ValueGraph, module: &Module) -> String {
    value::text(value, &module.types, &module.domain, Notation::Ascii).unwrap()
}

/// What the machine prints with these settings, optimised and not.
#[track_caller]
fn result_with(source: &str, settings: &Settings) -> String {
    let [plain, optimised] = [Level::None, Level::Full].map(|level| {
        let module = verified(source, level);
        text(&run(&module, settings).unwrap().value, &module)
    });
    assert_eq!(plain, optimised, "the optimiser changed the result of\n{source}");
    plain
}

/// What the reference semantics and the machine, with a roomy heap and a tiny one, all print.
#[track_caller]
fn agreed_result(source: &str) -> String {
    let scope = CheckedProgram::from_text(source).unwrap();
    let program = &scope.program;
    let denoted =
        lpc::reference::denote(program, scope.main().unwrap(), &[], &Budget::default()).unwrap();
    let denoted = value::text(&denoted, &program.types, &program.domain, Notation::Ascii).unwrap();
    for tiny_heap in [false, true] {
        let settings = Settings { tiny_heap, ..Settings::default() };
        assert_eq!(result_with(source, &settings), denoted, "in\n{source}");
    }
    denoted
}

#[track_caller]
fn check(source: &str, expected: &str) {
    assert_eq!(agreed_result(source), expected);
}

/// The items for `0..count`, with a separator between them.
fn joined(count: usize, separator: &str, item: impl FnMut(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}
