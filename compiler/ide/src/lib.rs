//! What an editor asks about a source, and the edits that it offers. Nothing here runs a program.

mod complete;
mod describe;
mod document;
mod fixes;
mod format;
mod holes;
mod rename;

use std::ops::Range;

pub use lp_front::{Symbol, SymbolKind};

pub use self::document::Document;
pub use self::format::format;
pub use self::holes::filling_holes;

/// New text for a range of bytes.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Edit {
    /// What goes.
    pub range: Range<usize>,
    /// What comes in its place.
    pub text: String,
}

/// An edit that mends an error.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fix {
    /// What it does, for a menu.
    pub title: String,
    /// The change to the document's source.
    pub edit: Edit,
}
