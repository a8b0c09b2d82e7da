//! `norm`, `trace` and `derive`, and the paper's theorems.

mod derivations;
mod printing;
mod random;
mod reduction;
mod reports;
mod sizes;
mod theorems;

use lp_runtime::budget::Budget;
use lp_runtime::source::Source;
use lp_runtime::types::Notation;
use lpc::core::TermId;
use lpc::front::CheckedProgram;
use lpc::proof::Term;

#[track_caller]
fn load(source: &str) -> CheckedProgram {
    CheckedProgram::from_text(source).unwrap_or_else(|errors| panic!("{}\n{source}", errors.0[0]))
}

#[track_caller]
fn add(scope: &mut CheckedProgram, term: &str) -> TermId {
    let added = scope.add_term(Source::new("<term>", term), &Budget::default());
    added.unwrap_or_else(|error| panic!("{error}\n{term}"))
}

fn ascii(term: &Term) -> String {
    term.text(Notation::Ascii).unwrap()
}
