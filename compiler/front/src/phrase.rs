//! What a piece of input is, to a reader that takes it line by line.

use lp_base::budget::Budget;
use lp_base::source::Source;

use super::syntax::tree::Declaration;
use super::syntax::{Item, Reader};
use super::text::{Dialect, Text};

/// What some typed text is, by its syntax alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phrase {
    /// Only white space and comments.
    Empty,
    /// It has no error so far, and needs another line.
    Unfinished,
    /// It starts with a keyword such as `def`, and may have errors.
    Declarations,
    /// Anything else.
    Term,
}

impl Phrase {
    /// Tells which kind of phrase the text is, in a scope that imports `std` or not.
    pub fn of(input: &str, has_std: bool, budget: &Budget) -> Self {
        let text = Text::new(
            Source::new("", input),
            if has_std { Dialect::Std } else { Dialect::Calculus },
        );
        if text.source().check_size().is_err() {
            return Self::Term;
        }
        let mut reader = Reader::new(&text, budget);
        let kind = if reader.is_at_keyword() { Self::Declarations } else { Self::Term };
        let mut phrase = Self::Empty;
        while let Some(item) = reader.item() {
            match item {
                Err(syntax) if syntax.is_unfinished => return Self::Unfinished,
                Err(_) | Ok(Item::Declaration(_, Declaration::Term(..))) => return kind,
                Ok(_) => phrase = kind,
            }
        }
        phrase
    }
}
