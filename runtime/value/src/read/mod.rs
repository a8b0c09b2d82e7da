//! Reads an argument as text, as JSON or as a table, as the name of its source says.

mod delimited;
mod json;
mod text;

use crate::ValueGraph;
use lp_base::budget::Budget;
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result};
use lp_base::source::Source;
use lp_base::syntax::space_length;
use lp_bytecode::types::{TypeId, Types};
use lp_scalar::Domain;

/// The value of type `expected` that a source spells out, as an ordinary graph.
pub fn read(
    source: &Source,
    expected: TypeId,
    types: &mut Types,
    domain: &Domain,
    budget: &Budget,
) -> Result<ValueGraph> {
    read_packed(source, expected, types, domain, budget)?.0.unpacked(budget)
}

/// As [`read`], but JSON and tables stay packed. It also gives what the user should hear of how a table was read.
pub(crate) fn read_packed(
    source: &Source,
    expected: TypeId,
    types: &mut Types,
    domain: &Domain,
    budget: &Budget,
) -> Result<(ValueGraph, Vec<Diagnostic>)> {
    source.check_size()?;
    let _account = budget.holding(source.text().len())?;
    let ends_in =
        |ending| source.path().extension().is_some_and(|own| own.eq_ignore_ascii_case(ending));
    if ends_in("json") && types.is_std_loaded() && types.has_plain_notation {
        return Ok((json::read(source, expected, types, domain, budget)?, Vec::new()));
    }
    // A file of any name may hold a value in text.
    let error = match text::read(source, expected, types, domain, budget) {
        Ok(value) => return Ok((value, Vec::new())),
        Err(error) => error,
    };
    if !ends_in("csv") && !ends_in("tsv") || error.kind == DiagnosticKind::Cancelled {
        return Err(error);
    }
    let text = source.text();
    let looks_like_value = text[space_length(text)..].starts_with(['[', '{', '<']);
    match types.list_element(expected) {
        Some(row) if row != TypeId::CHAR => {
            // What is said of a list that was cut short is more use than that it is no table.
            let is_list = looks_like_value && text.lines().nth(1).is_none();
            if is_list {
                Err(error)
            } else {
                delimited::read(source, [expected, row], types, domain, budget)
            }
        }
        _ if looks_like_value || !error.is_fault() => Err(error),
        _ => Err(error.without_hint().with_hint(match types.is_std_loaded() {
            true => "a table is a `List` of rows, as in `(rows : List (Int /\\ Real))`",
            false => "a table is a `List` of rows, which needs `import std`",
        })),
    }
}
