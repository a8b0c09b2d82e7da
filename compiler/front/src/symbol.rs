//! What a name stands for, as an editor is told it.

use lp_base::source::Place;
use lp_base::syntax::{MINUS, comment_length, is_line_end, is_space};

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
    /// Declared by a `def`.
    Definition,
    /// Declared by a `data` or a `type`.
    Type,
    /// A constructor in a `data`.
    Constructor,
    /// A field of a record.
    Field,
    /// Bound by a pattern.
    Variable,
    /// A parameter of a `data` or a `type`, or a letter in the annotations of a definition.
    TypeVariable,
    /// `std`, in its import.
    Library,
}

impl Symbol {
    /// Whether both are one declaration, though two documents may each have read it.
    pub fn is(&self, other: &Self) -> bool {
        self.name == other.name
            && self.place.range() == other.place.range()
            && self.place.source().path() == other.place.source().path()
    }

    /// The comment on the lines just above its declaration, without the `--`. If a line starts with `-- |`, the comment starts there.
    pub fn documentation(&self) -> Option<String> {
        if !matches!(self.kind, SymbolKind::Definition | SymbolKind::Type | SymbolKind::Constructor)
        {
            return None;
        }
        let before = self.place.source().text()[..self.place.range().start].replace("\r\n", "\n");
        let mut above = before.rsplit(is_line_end).map(|line| line.trim_matches(is_space));
        let starts_line = matches!(above.next(), Some("" | "|"));
        let mut lines = Vec::new();
        for line in above.take_while(|line| comment_length(line) > 0) {
            let text = line.trim_start_matches(MINUS).trim_start();
            lines.push(text.trim_start_matches('|').trim_start());
            if text.starts_with('|') {
                break;
            }
        }
        lines.reverse();
        // The comment above `data T = A | B` is about the type, and not about `A`.
        let is_own = starts_line || self.kind != SymbolKind::Constructor;
        (is_own && !lines.is_empty()).then(|| lines.join("\n"))
    }
}
