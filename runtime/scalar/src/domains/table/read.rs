//! Reads the braces after `scalars table`.

use std::sync::Arc;

use super::{Elements, Table, spelling};
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result};
use lp_base::syntax::{self, Cursor, quoted};

const FORM: &str =
    "a table looks like `table { elements a b  add a b / b a  mul a a / a b  one b }`";

pub(super) fn table(cursor: &mut Cursor) -> Result<Table> {
    if !cursor.eat(&["{"]) {
        return Err(cursor.expected("`{`").with_hint(FORM));
    }
    let elements = elements(cursor)?;
    let (mut sums, mut products, mut one) = (None, None, None);
    loop {
        match cursor.peek_name() {
            "add" if sums.is_none() => sums = Some(operation(cursor, &elements)?),
            "mul" if products.is_none() => products = Some(operation(cursor, &elements)?),
            "one" if one.is_none() => {
                cursor.take("one".len());
                one = Some(element(cursor, &elements)?);
            }
            _ => break,
        }
    }
    let sums = sums.ok_or_else(|| cursor.expected("`add`").with_hint(FORM))?;
    let products = products.ok_or_else(|| cursor.expected("`mul`").with_hint(FORM))?;
    if !cursor.eat(&["}"]) {
        return Err(cursor.expected(if one.is_none() { "`one` or `}`" } else { "`}`" }));
    }
    Ok(Table { elements: Arc::new(elements), sums, products, one })
}

/// The list runs up to `add` or `mul`, so an element may be called `one`.
fn elements(cursor: &mut Cursor) -> Result<Elements> {
    if cursor.peek_name() != "elements" {
        return Err(cursor.expected("`elements`").with_hint(FORM));
    }
    cursor.take("elements".len());
    let mut elements = Elements::default();
    loop {
        let word = peek_word(cursor);
        if matches!(word, "" | "add" | "mul") {
            break;
        }
        if elements.positions.insert(spelling(word), elements.names.len() as u32).is_some() {
            let message = format!("the element {} is listed twice", quoted(word));
            return Err(Diagnostic::error(DiagnosticKind::Domain, message)
                .at(cursor.here())
                .with_hint(FORM));
        }
        elements.names.push(spelling(cursor.take(word.len())));
    }
    if elements.names.is_empty() {
        return Err(cursor.expected("a name or a numeral").with_hint(FORM));
    }
    Ok(elements)
}

/// `add` or `mul`, and the rows after it.
fn operation(cursor: &mut Cursor, elements: &Elements) -> Result<Arc<[u32]>> {
    let keyword = cursor.take(cursor.peek_name().len());
    let size = elements.names.len();
    let shape = format!("`{keyword}` has {size} rows of {size} entries, with `/` between rows");
    let mut entries = Vec::new();
    for row in 1..=size {
        if row > 1 && !cursor.eat(&["/"]) {
            return Err(cursor.expected(&format!("`/` and row {row}")).with_note(shape));
        }
        for _ in 0..size {
            entries.push(element(cursor, elements).map_err(|error| error.with_note(&shape))?);
        }
    }
    let word = peek_word(cursor);
    if cursor.rest().starts_with('/') || (word != "one" && elements.find(word).is_some()) {
        return Err(cursor.expected(&format!("the end of `{keyword}`")).with_note(shape));
    }
    Ok(entries.into())
}

fn element(cursor: &mut Cursor, elements: &Elements) -> Result<u32> {
    let word = peek_word(cursor);
    // In `0 1/1 0` the slash ends a row, unless `1/1` is an element.
    let before_slash = word.split('/').next().unwrap_or(word);
    for written in [word, before_slash] {
        if let Some(element) = elements.find(written) {
            cursor.take(written.len());
            return Ok(element);
        }
    }
    Err(cursor.expected("an element").with_note(elements.list()))
}

/// The name or numeral that is next, or the empty string.
fn peek_word<'a>(cursor: &Cursor<'a>) -> &'a str {
    let rest = cursor.rest();
    &rest[..syntax::name_length(rest).max(syntax::numeral_length(rest))]
}
