//! Books write `λf.λx.fx` for `f x`. Here `fx` is one name, which must not pass for a hypothesis.

use std::borrow::Cow;

use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result};
use rustc_hash::FxHashSet;

use super::OpenText;
use crate::syntax::tree::{Expr, Pattern};

/// A longer name is taken to be a word.
const MAX_LETTERS: usize = 3;

/// The names in all the terms that one command is given.
#[derive(Default)]
pub(super) struct InputNames {
    variables: FxHashSet<String>,
    /// The hypotheses that a sequent declares.
    declared: FxHashSet<String>,
}

impl InputNames {
    pub(super) fn of<'a>(input: impl IntoIterator<Item = &'a OpenText>) -> Self {
        let mut names = Self::default();
        for OpenText { standalone, judgement, .. } in input {
            let tree = &standalone.tree;
            let name = |span| Cow::into_owned(standalone.text.name(span));
            let uses = tree.exprs.values().filter(|expr| matches!(expr.node, Expr::Name));
            names.variables.extend(uses.map(|expr| name(expr.span)));
            let binders =
                tree.patterns.values().filter(|pattern| matches!(pattern.node, Pattern::Name));
            names.variables.extend(binders.map(|binder| name(binder.span)));
            let declared = judgement.hypotheses.iter().map(|&pattern| tree.bare_pattern(pattern));
            names.declared.extend(declared.map(|binder| name(tree.patterns[binder].span)));
        }
        names
    }

    /// Refuses an undeclared name of a few letters, if each is a variable of the input and the last is bound there.
    pub(super) fn check_spacing(&self, open: &OpenText) -> Result<()> {
        let text = &open.standalone.text;
        for span in open.free.iter().filter(|free| free.ends_in_local).map(|free| free.span) {
            let name = text.name(span);
            let letters: Vec<_> = name.chars().take(MAX_LETTERS + 1).map(String::from).collect();
            if (2..=MAX_LETTERS).contains(&letters.len())
                && letters.iter().all(|letter| self.variables.contains(letter))
                && !self.declared.contains(&*name)
            {
                let kind = DiagnosticKind::UnknownName { name: text.slice(span).to_owned() };
                let error = Diagnostic::error(kind, format!("unknown name `{name}`"));
                return Err(error.at(text.place(span)).with_hint(format!(
                    "`{name}` is one name; an application has spaces: `{}`",
                    letters.join(" ")
                )));
            }
        }
        Ok(())
    }
}
