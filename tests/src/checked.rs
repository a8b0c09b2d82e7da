//! Checks programs and terms that a test expects to be right.

use lp_base::budget::Budget;
use lp_base::diagnostic::Style;
use lp_base::source::Source;
use lp_front::CheckedProgram;
use lp_front::core::TermId;

/// The program, which must have no error.
#[track_caller]
pub fn load(source: &str) -> CheckedProgram {
    CheckedProgram::from_text(source)
        .unwrap_or_else(|errors| panic!("{}\n{source:.4000}", errors.render(Style::Plain)))
}

/// Adds a closed term to a program. It must have no error.
#[track_caller]
pub fn add(program: &mut CheckedProgram, term: &str) -> TermId {
    let added = program.add_term(Source::new("<term>", term), &Budget::default());
    added.unwrap_or_else(|error| panic!("{}\n{term:.4000}", error.render(Style::Plain)))
}
