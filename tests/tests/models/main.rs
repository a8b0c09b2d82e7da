//! `import std`: plain values, `Dist`, tabled recursion and sharing.

mod costs;
mod cycles;
mod decisions;
mod errors;
mod explanations;
mod library;
mod likelihoods;
mod maps;
mod numbers;
mod records;
mod recursion;
mod sharing;
mod statistics;
mod syntax;
mod tools;
mod values;

use lpc::{Budget, Diagnostic, Notation, Optimisation, Options, Program, Source, Term, Value};

/// The `main` of a file that has these lines after `import std`.
#[track_caller]
fn term(domain: &str, lines: &str) -> Term {
    let source = Source::new("model.lp", format!("scalars {domain}\nimport std\n{lines}"));
    let program = Program::check(&source, &Options::default(), &Budget::default());
    program.unwrap_or_else(|errors| panic!("{lines}\n{errors:?}")).main().unwrap()
}

fn text(value: &Value) -> String {
    value.text(Notation::Ascii).unwrap()
}

/// What the machine gives, which is the same with and without optimisation.
#[track_caller]
fn run(domain: &str, lines: &str) -> Result<String, Diagnostic> {
    let main = term(domain, lines);
    let [plain, optimised] = [Optimisation::None, Optimisation::Full].map(|level| {
        let module = main.compile(level, &Budget::default()).unwrap();
        module.run(&[], &Budget::default()).map(|outcome| text(&outcome.value))
    });
    assert_eq!(
        plain.as_ref().map_err(|error| &error.message),
        optimised.as_ref().map_err(|error| &error.message)
    );
    optimised
}

fn denote(domain: &str, lines: &str) -> Result<String, Diagnostic> {
    term(domain, lines).denote(&[], &Budget::default()).map(|value| text(&value))
}

/// Holds the machine and the reference to the value that each program must have.
#[track_caller]
fn check(domain: &str, cases: &[(&str, &str)]) {
    for (lines, expected) in cases {
        for found in [run(domain, lines), denote(domain, lines)] {
            assert_eq!(found.as_deref().map_err(|error| &error.message), Ok(*expected), "{lines}");
        }
    }
}

/// Holds each program to an error that mentions some text, from the compiler or from both back ends.
#[track_caller]
fn refuses(domain: &str, cases: &[(&str, &str)]) {
    for (lines, expected) in cases {
        let source = Source::new("model.lp", format!("scalars {domain}\nimport std\n{lines}"));
        let errors = match Program::check(&source, &Options::default(), &Budget::default()) {
            Ok(_) => [run(domain, lines), denote(domain, lines)]
                .map(|found| found.expect_err(lines))
                .to_vec(),
            Err(errors) => vec![errors.into_first()],
        };
        for error in errors {
            assert!(error.message.contains(expected), "{lines}: {}", error.message);
        }
    }
}
