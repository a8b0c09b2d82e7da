//! The words that may come next.

use lp_base::budget::Budget;
use lp_base::diagnostic::Result;
use lp_base::syntax::{continues_name, is_line_end, is_space};
use lp_scalar::Domain;
use rustc_hash::FxHashSet;

use super::document::nodes_around;
use super::{Document, Symbol, SymbolKind};
use lp_front::{SyntaxKind, SyntaxNode};

const IN_TYPES: [&str; 14] =
    ["->", "=>", "→", "⇒", "<->", "↔", "/\\", "∧", "\\/", "∨", "~", "¬", "⊤", "⊥"];

impl Document {
    /// The names that may be typed at an offset, the nearest first, and the keywords.
    pub fn completions(
        &self,
        offset: usize,
        budget: &Budget,
    ) -> Result<(Vec<&Symbol>, Vec<&'static str>)> {
        let tree = self.tree(budget)?;
        let before = &self.source.text()[..self.source.text().floor_char_boundary(offset)];
        let innermost = nodes_around(tree.root(), before.len()).pop().map(SyntaxNode::kind);
        // A scope ends with its last token, but a word typed after that token may extend the scope. So look at where the previous token ends.
        let before_word = before.trim_end_matches(continues_name);
        let earlier = before_word.trim_end_matches(is_space).len();
        let item = nodes_around(tree.root(), earlier).get(1).copied();
        let leaves = item
            .into_iter()
            .flat_map(SyntaxNode::descendants)
            .filter(|node| node.is_leaf() && !node.is_trivia());
        let tokens = Vec::from_iter(leaves.take_while(|token| token.range().end <= earlier));

        let wants_type = match tokens.first().map(|token| token.text()) {
            _ if matches!(innermost, Some(SyntaxKind::Comment | SyntaxKind::String)) => {
                return Ok(Default::default());
            }
            Some("scalars") if tokens.len() == 1 => {
                return Ok((Vec::new(), Domain::NAMES.to_vec()));
            }
            Some("import") if tokens.len() == 1 => return Ok((Vec::new(), vec!["std"])),
            Some("data" | "type") => !before_word.ends_with(is_line_end),
            _ => ends_in_annotation(&tokens),
        };
        let wants_field = wants_field(&tokens, before_word.len());
        let visible = (self.names(budget)?.bindings.iter().rev())
            .filter(|binding| (binding.scope.start..=binding.scope.end).contains(&earlier));
        let is_wanted = |symbol: &Symbol| match symbol.kind {
            SymbolKind::Field => wants_field,
            _ if wants_field => false,
            SymbolKind::Library => false,
            SymbolKind::Type | SymbolKind::TypeVariable => wants_type,
            _ => !wants_type,
        };
        let mut seen = FxHashSet::default();
        let symbols = visible
            .map(|binding| &binding.symbol)
            .filter(|symbol| is_wanted(symbol) && seen.insert(&symbol.name));
        let keywords = match wants_type {
            _ if wants_field => Vec::new(),
            true => lp_front::type_keywords().collect(),
            false => self.checked.keywords().collect(),
        };
        Ok((symbols.collect(), keywords))
    }
}

/// Whether the word that starts at this byte follows the dot of a selection. The first dot after a `\` ends its binders.
fn wants_field(tokens: &[SyntaxNode], start: usize) -> bool {
    let [earlier @ .., record, dot] = tokens else { return false };
    let mut signs = earlier.iter().rev().map(|token| token.text());
    let ends_binders =
        signs.find(|sign| matches!(*sign, "." | "\\" | "λ")).is_some_and(|sign| sign != ".");
    dot.text() == "." && record.range().end + 1 == start && !ends_binders
}

/// Whether the last tokens are a `:` and the start of a type. That of `{outcome: weight}` or `[key: value]` does not count.
fn ends_in_annotation(tokens: &[SyntaxNode]) -> bool {
    let mut closed = 0_usize;
    let mut has_colon = false;
    for token in tokens.iter().rev() {
        match token.text() {
            ")" | "]" | "}" => closed += 1,
            "(" | "[" | "{" if closed > 0 => closed -= 1,
            _ if closed > 0 => {}
            open @ ("(" | "[" | "{") if has_colon => return open == "(",
            ":" => has_colon = true,
            text if has_colon
                || text == "("
                || token.kind() == SyntaxKind::Name
                || IN_TYPES.contains(&text) => {}
            _ => return false,
        }
    }
    has_colon
}
