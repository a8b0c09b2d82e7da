//! Puts the fields that a record's value or pattern names in the order of their declaration.

use lp_base::diagnostic::{DiagnosticKind, Result, nearest_name};
use lp_base::syntax::quoted;
use rustc_hash::FxHashMap;

use super::tree::{ExprId, Pattern, PatternId, Spanned, Tree};
use crate::text::{Span, Text};

/// `C { a, b = p }`. It becomes `C (a, p, _)` once the fields of `C` are known.
pub(super) struct RecordPattern {
    pub(super) whole: PatternId,
    pub(super) head: ExprId,
    pub(super) fields: Vec<(Span, PatternId)>,
}

impl RecordPattern {
    /// `declared` is `None` if the head is no constructor, which the resolver will report.
    pub(super) fn arrange(
        self,
        declared: Option<&[String]>,
        text: &Text,
        tree: &mut Tree,
    ) -> Result<()> {
        let Self { whole, head, fields } = self;
        let names = fields.iter().map(|&(name, _)| name);
        let positions = match declared {
            Some(declared) => positions(tree.span(head), declared, names.clone(), text)?,
            None => Vec::from_iter(0..fields.len()),
        };
        tree.matched_fields.extend(names.map(|name| (whole, name)));
        let mut parts = vec![None; declared.map_or(fields.len().max(1), <[_]>::len)];
        positions
            .into_iter()
            .zip(fields)
            .for_each(|(position, (_, part))| parts[position] = Some(part));
        let span = tree.patterns[whole].span;
        let mut add = |node| tree.patterns.push(Spanned { node, span });
        let tuple = parts.into_iter().rfold(None, |later, part| {
            let part = part.unwrap_or_else(|| add(Pattern::Wildcard));
            Some(later.map_or(part, |later| add(Pattern::Pair(part, later))))
        });
        tree.patterns[whole].node = Pattern::Applied(head, tuple.expect("a record has a field"));
        Ok(())
    }
}

/// The place of each written field among the declared ones of the constructor at `head`.
pub(crate) fn positions(
    head: Span,
    declared: &[String],
    written: impl Iterator<Item = Span>,
    text: &Text,
) -> Result<Vec<usize>> {
    let constructor = text.quote(head);
    if declared.is_empty() {
        let error =
            text.error(DiagnosticKind::Declaration, head, format!("{constructor} has no fields"));
        return Err(
            error.with_hint("a record is declared as in `data Point = Point { x : Int, y : Int }`")
        );
    }
    let places: FxHashMap<_, _> = declared.iter().map(String::as_str).zip(0..).collect();
    let mut is_given = vec![false; declared.len()];
    let position = |span| {
        let name = text.name(span);
        let Some(&position) = places.get(&*name) else {
            let kind = DiagnosticKind::UnknownName { name: name.to_string() };
            let hint = match nearest_name(&name, declared.iter().map(String::as_str)) {
                Some(near) => format!("did you mean `{near}`?"),
                None => format!("its fields are {}", quoted(&declared.join(", "))),
            };
            return Err(text
                .error(kind, span, format!("{constructor} has no field `{name}`"))
                .with_hint(hint));
        };
        match std::mem::replace(&mut is_given[position], true) {
            true => Err(text.error(
                DiagnosticKind::Declaration,
                span,
                format!("the field `{name}` is given twice"),
            )),
            false => Ok(position),
        }
    };
    written.map(position).collect()
}
