//! The back end: optimiser, bytecode, verifier, heap and machine.

mod costs;
mod engines;
mod file_format;
mod fixtures;
mod layouts;
mod listings;
mod optimiser;
mod passes;
mod resources;
mod switches;
mod verifier;

use lp_base::budget::Budget;
use lp_base::diagnostic::Result;
use lp_bytecode::types::Notation;
use lp_bytecode::{Module, Verified};
use lp_codegen::optimise::Level;
use lp_front::CheckedProgram;
use lp_tests::ENGINES;
use lp_value::ValueGraph;
use lpvm::machine::Run;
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

fn verified(source: &str, level: Level) -> Verified {
    Module::from_bytes(&module(source, level).to_bytes(), &Budget::default())
        .unwrap()
        .verify(&Budget::default())
        .unwrap()
}

fn run_on(engine: Engine, module: &Verified, settings: &Settings) -> Result<Outcome> {
    let Settings { ref budget, tiny_heap } = *settings;
    let (value, statistics) = Run { tiny_heap, ..Run::new(module, engine, budget) }.finish()?;
    Ok(Outcome { value, statistics })
}

/// What the interpreter gives. Each engine must give the same value in as many steps, or fail in the same place.
#[track_caller]
fn run(module: &Verified, settings: &Settings) -> Result<Outcome> {
    let summary = |outcome: &Result<Outcome>| match outcome {
        Ok(Outcome { value, statistics }) => Ok((short_text(value, module), statistics.steps)),
        Err(error) => Err((error.kind.clone(), error.place().map(|place| place.text().to_owned()))),
    };
    let interpreted = run_on(Engine::Interpreter, module, settings);
    for &engine in &ENGINES[1..] {
        assert_eq!(summary(&run_on(engine, module, settings)), summary(&interpreted), "{engine:?}");
    }
    interpreted
}

/// The start of a value's text, which may be too long to write.
fn short_text(value: &ValueGraph, module: &Module) -> String {
    let mut buffer = std::io::Cursor::new(vec![0; 1 << 16]);
    let printer = lp_value::Printer::new(value, &module.types, &module.domain, Notation::Ascii);
    // The write fails once the buffer is full.
    _ = printer.expect("the value can be printed").write_text(&mut buffer);
    String::from_utf8_lossy(&buffer.get_ref()[..buffer.position() as usize]).into_owned()
}

fn text(value: &ValueGraph, module: &Module) -> String {
    lp_value::text(value, &module.types, &module.domain, Notation::Ascii).unwrap()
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
        lp_semantics::reference::denote(program, scope.main().unwrap(), &[], &Budget::default())
            .unwrap();
    let denoted =
        lp_value::text(&denoted, &program.types, &program.domain, Notation::Ascii).unwrap();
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
