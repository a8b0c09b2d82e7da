//! What is shown about a symbol: its type, and the comment above it.

use lp_base::budget::Budget;
use lp_base::diagnostic::Result;

use super::document::nodes_around;
use super::{Document, Symbol, SymbolKind};
use lp_front::SyntaxTree;

/// A longer declaration is cut short.
const MAX_CHARACTERS: usize = 1000;

impl Document {
    /// `name : type`, or the declaration of a type or of a field's record. Where an error hides the type, this is what the
    /// definition has before its `=`, or else the name alone.
    pub fn signature(&self, symbol: &Symbol, budget: &Budget) -> Result<String> {
        let ty = match symbol.kind {
            SymbolKind::Type | SymbolKind::Field => return declaration(symbol, budget),
            SymbolKind::Library => return Ok(format!("import {}", symbol.name)),
            SymbolKind::Variable => self.checked.type_of_variable(symbol.place.range().start),
            SymbolKind::Definition | SymbolKind::Constructor => {
                let mut bindings = self.checked.name_record().bindings.iter();
                let value = bindings
                    .find(|binding| binding.symbol.is(symbol))
                    .and_then(|binding| binding.value);
                value.and_then(|value| self.checked.type_of_value(value))
            }
            _ => None,
        };
        Ok(match ty {
            Some(ty) => format!("{} : {ty}", symbol.name),
            None => self.written_head(symbol, budget)?.unwrap_or_else(|| symbol.name.clone()),
        })
    }

    /// `def f (x : A) : B`, for a definition of this source that gets as far as its `=`.
    fn written_head(&self, symbol: &Symbol, budget: &Budget) -> Result<Option<String>> {
        if symbol.kind != SymbolKind::Definition || !symbol.place.source().is(&self.source) {
            return Ok(None);
        }
        let around = nodes_around(self.tree(budget)?.root(), symbol.place.range().end);
        Ok(around.get(1).and_then(|item| {
            let sign = item.parts().find(|part| part.text() == "=")?;
            Some(shortened(self.source.text()[item.range().start..sign.range().start].trim_end()))
        }))
    }
}

fn declaration(ty: &Symbol, budget: &Budget) -> Result<String> {
    let tree = SyntaxTree::parse(ty.place.source(), budget)?;
    let name = ty.place.range();
    // A type that is built in has an empty place.
    let item =
        tree.root().parts().find(|item| !name.is_empty() && item.range().contains(&name.start));
    Ok(item.map_or_else(|| format!("type {}", ty.name), |item| shortened(item.text())))
}

fn shortened(text: &str) -> String {
    match text.char_indices().nth(MAX_CHARACTERS) {
        Some((end, _)) => format!("{} …", &text[..end]),
        None => text.to_owned(),
    }
}
