//! What is shown about a symbol: its type, and the comment above it.

use lp_runtime::budget::Budget;
use lp_runtime::diagnostic::Result;
use lp_runtime::syntax::{MINUS, comment_length, is_line_end, is_space};
use lp_runtime::types::Notation;

use super::{Document, Symbol, SymbolKind};
use crate::front::SyntaxTree;

/// A longer declaration of a type is cut short.
const MOST_CHARACTERS: usize = 1000;

impl Document {
    /// `name : type`, or the declaration of a type. It is the name alone where an error hides the rest.
    pub fn signature(&self, symbol: &Symbol, budget: &Budget) -> Result<String> {
        let ty = match symbol.kind {
            SymbolKind::Type => return declaration(symbol, budget),
            SymbolKind::TypeParameter => None,
            SymbolKind::Variable => {
                self.checked.type_of_variable(symbol.place.range().start, Notation::Ascii)
            }
            SymbolKind::Definition | SymbolKind::Constructor => {
                let entry =
                    self.index(budget)?.names.entries.iter().find(|it| it.symbol.is(symbol));
                entry
                    .and_then(|it| it.value)
                    .map(|value| self.checked.type_of_value(value, Notation::Ascii))
            }
        };
        Ok(ty.map_or_else(|| symbol.name.clone(), |ty| format!("{} : {ty}", symbol.name)))
    }
}

impl Symbol {
    /// The comment on the lines just above its declaration, without the `--`. If a line starts with `-- |`, it starts there.
    pub fn documentation(&self) -> Option<String> {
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
        let is_declared = match self.kind {
            SymbolKind::Definition | SymbolKind::Type => true,
            SymbolKind::Constructor => starts_line,
            SymbolKind::Variable | SymbolKind::TypeParameter => false,
        };
        (is_declared && !lines.is_empty()).then(|| lines.join("\n"))
    }
}

fn declaration(ty: &Symbol, budget: &Budget) -> Result<String> {
    let (tree, name) = (SyntaxTree::parse(ty.place.source(), budget)?, ty.place.range());
    // A type that is built in has an empty place.
    let item = tree.root().parts().find(|it| !name.is_empty() && it.range().contains(&name.start));
    Ok(match item.map(|it| (it.text(), it.text().char_indices().nth(MOST_CHARACTERS))) {
        None => format!("type {}", ty.name),
        Some((text, None)) => text.to_owned(),
        Some((text, Some((end, _)))) => format!("{} …", &text[..end]),
    })
}
