//! The front end, from source text to core terms, and the commands `check` and `build`.

mod encodings;
mod errors;
mod imports;
mod limits;
mod lowering;
mod scope;
mod termination;
mod types;
mod well_typed;

use lp_base::diagnostic::{Diagnostics, Style};
use lp_bytecode::types::{Notation, TypeNamer};
use lp_front::CheckedProgram;
use lp_front::core::TermId;

#[track_caller]
fn accepted(source: &str) -> CheckedProgram {
    let scope = lp_tests::load(source);
    well_typed::check(&scope.program);
    scope
}

#[track_caller]
fn rejected(source: &str) -> Diagnostics {
    CheckedProgram::from_text(source).err().unwrap_or_else(|| panic!("accepted: {source}"))
}

/// The message of a program's only error.
#[track_caller]
fn only_error(source: &str) -> String {
    let errors = rejected(source);
    assert_eq!(errors.0.len(), 1, "{}", errors.render(Style::Plain));
    errors.0[0].message.clone()
}

fn last_body(scope: &CheckedProgram) -> TermId {
    scope.program.definitions[*scope.definitions().last().expect("a definition")].body
}

fn type_of(scope: &CheckedProgram, term: TermId) -> String {
    TypeNamer::new(&scope.program.types, Notation::Ascii).full(scope.program.terms[term].ty)
}
