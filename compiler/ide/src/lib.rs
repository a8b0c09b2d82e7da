//! What an editor asks about a source, and the edits that it offers. Nothing here runs a program.

mod complete;
mod describe;
mod document;
mod fixes;
mod format;
mod holes;
mod names;
mod rename;

use std::ops::Range;

use lp_base::source::Place;

pub use self::document::Document;
pub use self::format::format;
pub use self::holes::filling_holes;

/// A thing that has a name.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Symbol {
    /// Its name.
    pub name: String,
    /// What sort of thing it is.
    pub kind: SymbolKind,
    /// Where the name is declared. The source of `std` is named `STD_NAME`.
    pub place: Place,
}

/// The sorts of [`Symbol`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SymbolKind {
    /// Of a `def`.
    Definition,
    /// Of a `data` or a `type`.
    Type,
    /// In a `data`.
    Constructor,
    /// Bound by a pattern.
    Variable,
    /// A parameter of a `data` or a `type`, or a letter in the annotations of a definition.
    TypeVariable,
    /// `std`, in its import.
    Library,
}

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

impl Symbol {
    /// Whether both are one declaration, though two documents may each have read it.
    pub fn is(&self, other: &Self) -> bool {
        self.name == other.name
            && self.place.range() == other.place.range()
            && self.place.source().path() == other.place.source().path()
    }
}
