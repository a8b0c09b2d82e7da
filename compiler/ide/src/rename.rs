//! Gives a symbol another name, unless that would change what some name stands for.

use lp_base::budget::Budget;
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result};
use lp_base::source::Place;
use lp_base::syntax::quoted;

use super::{Document, Edit, Symbol, SymbolKind};
use lp_front::Options;

impl Document {
    /// The edits of this source that rename a symbol. Once every document's edits are known, [`Self::check_renamed`] tells whether they are sound.
    pub fn rename(&self, symbol: &Symbol, name: &str, budget: &Budget) -> Result<Vec<Edit>> {
        if symbol.place.source().name() == lp_front::STD_NAME {
            return Err(refusal(format!(
                "{} belongs to `std`, and cannot be renamed",
                quoted(&symbol.name)
            )));
        }
        if symbol.name == lp_front::MAIN && symbol.kind == SymbolKind::Definition {
            return Err(refusal("`main` is what a program runs, and cannot be renamed".into()));
        }
        if !self.checked.can_be_name(name) {
            return Err(refusal(format!("{} cannot be a name", quoted(name))));
        }
        if symbol.kind == SymbolKind::TypeVariable && !lp_front::is_type_variable(name) {
            return Err(refusal(format!(
                "{} cannot be its name: {}",
                quoted(name),
                lp_front::TYPE_VARIABLE
            )));
        }
        let edit = |place: Place| Edit { range: place.range(), text: name.to_owned() };
        Ok(self.mentions(symbol, budget)?.into_iter().map(edit).collect())
    }

    /// Fails unless each name would stand for what it does now, and no error would be new. The options' loader gives the other files as edited.
    pub fn check_renamed(&self, edits: &[Edit], options: &Options, budget: &Budget) -> Result<()> {
        let renamed = Self::new(&self.edited(edits), options, budget)?;
        let file = self.source.path().file_name().unwrap_or_default().display();
        let before = self.meanings(budget)?;
        let after = renamed.meanings(budget)?;
        if before != after {
            let changed = before.iter().zip(&after).take_while(|(a, b)| a == b).count();
            let start =
                self.names(budget)?.mentions.get(changed).map_or(0, |(range, _)| range.start);
            let (line, _) = self.source.line_and_column(start);
            return Err(refusal(format!(
                "the new name clashes with another, at line {line} of {file}"
            )));
        }

        let new = renamed
            .diagnostics()
            .iter()
            .find(|new| self.diagnostics().iter().all(|old| old.message != new.message));
        match new.filter(|_| renamed.diagnostics().len() > self.diagnostics().len()) {
            Some(error) => {
                Err(refusal(format!("the new name would make a fault in {file}: {error}")))
            }
            None => Ok(()),
        }
    }

    /// For each mention: the file that declares its symbol, and the index of that symbol's first mention. A sound rename changes neither.
    fn meanings(&self, budget: &Budget) -> Result<Vec<(&std::path::Path, usize)>> {
        let names = self.names(budget)?;
        let mut first = vec![None; names.bindings.len()];
        let meaning = |(position, &(_, binding)): (usize, &(_, usize))| {
            (
                names.bindings[binding].symbol.place.source().path(),
                *first[binding].get_or_insert(position),
            )
        };
        Ok(names.mentions.iter().enumerate().map(meaning).collect())
    }
}

fn refusal(message: String) -> Diagnostic {
    Diagnostic::error(DiagnosticKind::Declaration, message)
}
