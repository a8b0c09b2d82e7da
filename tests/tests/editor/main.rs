//! What an editor uses: the lossless tree, the formatter, names, and the language server.

mod capabilities;
mod format;
mod format_command;
mod names;
mod protocol;
mod server;
#[cfg(unix)]
mod signals;
mod sync;
mod tree;
mod uris;

use std::fs;
use std::sync::Arc;

use lp_tests::generate::{Dialect, Program, seeds};
use lp_tests::{files_under, repository};
use lpc::{Budget, FileSystem, Notation, Optimisation, Options, Source};

fn source(text: &str) -> Source {
    Source::new("test.lp", text)
}

fn samples() -> impl Iterator<Item = Source> {
    let paths = files_under("samples", "lp").into_iter().map(|name| repository().join(name));
    paths.map(|path| Source::new(&path, fs::read_to_string(&path).unwrap()))
}

fn with_files() -> Options {
    Options::default().with_loader(Arc::new(FileSystem))
}

/// Programs in the calculus and models, for each of so many seeds.
fn generated(count: u64) -> impl Iterator<Item = (u64, Program)> {
    seeds(count).flat_map(|seed| {
        let [any, with_one] =
            [Dialect::ALL.to_vec(), Dialect::with_one()].map(|all| all[seed as usize % all.len()]);
        [(seed, Program::new(any, seed)), (seed, Program::model(with_one, seed))]
    })
}

/// What a program with this text prints, or the kind of its failure.
fn result(text: &str, arguments: &[String]) -> String {
    let budget = &Budget::default().with_max_steps(100_000);
    let program = lpc::Program::check(&source(text), &Options::default(), budget)
        .unwrap_or_else(|errors| panic!("{errors:?}\n{text}"));
    let module = program
        .main()
        .unwrap()
        .compile(Optimisation::None, budget)
        .unwrap()
        .with_engine(lpc::Engine::Interpreter);
    let outcome =
        module.run(&Vec::from_iter(arguments.iter().map(|argument| source(argument))), budget);
    outcome
        .and_then(|outcome| outcome.value.text(Notation::Ascii))
        .unwrap_or_else(|error| format!("{:?}", error.kind))
}
