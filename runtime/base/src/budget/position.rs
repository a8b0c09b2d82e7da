//! Where a run is, in the words of its source.

use std::fmt;

use crate::diagnostic::{Diagnostic, printable};
use crate::source::Place;

/// More draws than this are only counted.
const DRAWS_SHOWN: usize = 8;
const STATEMENT_BYTES_SHOWN: usize = 80;

/// The statement that a run is at, and the draws that multiply its cost.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Position {
    /// The innermost term outside `std` that is being computed.
    pub statement: Place,
    /// The name of each draw in use that has several outcomes, with their number. The outermost comes first.
    pub draws: Vec<(String, u64)>,
}

impl Position {
    #[doc(hidden)]
    pub fn new(statement: Place, draws: Vec<(String, u64)>) -> Self {
        Self { statement, draws }
    }

    /// Adds notes that say where a run was stopped.
    #[doc(hidden)]
    pub fn explain(&self, error: Diagnostic) -> Diagnostic {
        let (line, text) =
            (self.statement.file_and_line(), self.statement.brief(STATEMENT_BYTES_SHOWN));
        let error = error.with_note(format!("the run was at {line}: `{text}`"));
        match self.draws.is_empty() {
            true => error,
            false => error
                .with_note(format!("the draws in use, with their outcomes: {}", self.draws_text())),
        }
    }

    fn draws_text(&self) -> String {
        let hidden = self.draws.len().saturating_sub(DRAWS_SHOWN);
        let shown = self.draws[hidden..].iter().map(|(name, size)| format!("`{name}` ({size})"));
        let earlier = (hidden > 0).then(|| format!("{hidden} earlier draws"));
        Vec::from_iter(earlier.into_iter().chain(shown)).join(" × ")
    }
}

/// One line: ``dice.lp:7, drawing `first` (6) × `second` (6)``.
impl fmt::Display for Position {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let drawing = if self.draws.is_empty() { "" } else { ", drawing " };
        let text = format!("{}{drawing}{}", self.statement.file_and_line(), self.draws_text());
        out.write_str(&printable(&text))
    }
}
