//! The answers that only tell something, and change no text.

use lpc::{DiagnosticKind, Place, SymbolKind};
use serde_json::{Value as Json, json};

use super::client::{CompletionKind, OutlineKind};
use super::diagnostics::explanation;
use super::lines::Range;
use super::query::{Answer, Query, field};

/// Only so many completions have a type beside them, the nearest first.
const MAX_DETAILED: usize = 300;

fn touches(place: &Place, offset: usize) -> bool {
    (place.range().start..=place.range().end).contains(&offset)
}

pub(super) fn hover(query: Query) -> Answer {
    let cursor = query.cursor()?;
    let document = &query.file.document;
    let hole = (document.diagnostics().iter())
        .filter(|diagnostic| matches!(diagnostic.kind, DiagnosticKind::Hole { .. }))
        .find_map(|hole| Some((hole.place().filter(|place| touches(place, cursor))?, hole)));
    let (place, language, code, comment) = match (hole, query.symbol()?) {
        (Some((place, hole)), _) => (place.clone(), "text", explanation(hole), None),
        (_, Some((place, symbol))) => {
            (place, "lp", document.signature(symbol, query.budget)?, symbol.documentation())
        }
        _ => return Ok(Json::Null),
    };
    let comment = comment.map(|comment| format!("\n\n{comment}")).unwrap_or_default();
    let contents = match query.workspace.client.has_markdown_hover {
        true => {
            json!({ "kind": "markdown", "value": format!("```{language}\n{code}\n```{comment}") })
        }
        false => json!({ "kind": "plaintext", "value": code + &comment }),
    };
    Ok(json!({ "contents": contents, "range": query.range(&place) }))
}

pub(super) fn definition(query: Query) -> Answer {
    let cursor = query.cursor()?;
    let Query { workspace, file, .. } = &query;
    let import = file.document.imports().find(|(place, _)| touches(place, cursor));
    let (uri, range) = match (import, query.symbol()?) {
        (Some((_, path)), _) => (workspace.uri_at(path, &file.uri), Range::default()),
        (_, Some((_, symbol))) => {
            let source = symbol.place.source();
            (workspace.uri(source, file), workspace.lines(source).range(symbol.place.range()))
        }
        _ => return Ok(Json::Null),
    };
    Ok(uri.map(|uri| json!({ "uri": uri, "range": range })).into())
}

pub(super) fn references(query: Query) -> Answer {
    let Some((_, symbol)) = query.symbol()? else { return Ok(json!([])) };
    let includes_declaration = field::<Option<bool>>(query.params, "/context/includeDeclaration")?;
    let is_wanted = |place: &Place| {
        includes_declaration == Some(true)
            || place.range() != symbol.place.range()
            || place.source().path() != symbol.place.source().path()
    };
    let mut locations = Vec::new();
    for file in query.workspace.files_near(query.file, symbol, &[&symbol.name], query.budget)? {
        let lines = query.workspace.lines(file.document.source());
        let mentions = file.document.mentions(symbol, query.budget)?.into_iter().filter(is_wanted);
        locations.extend(
            mentions.map(|place| json!({ "uri": file.uri, "range": lines.range(place.range()) })),
        );
    }
    Ok(locations.into())
}

pub(super) fn highlights(query: Query) -> Answer {
    let Some((_, symbol)) = query.symbol()? else { return Ok(json!([])) };
    let mentions = query.file.document.mentions(symbol, query.budget)?;
    Ok(mentions.iter().map(|place| json!({ "range": query.range(place) })).collect())
}

pub(super) fn completion(query: Query) -> Answer {
    let client = query.workspace.client;
    let document = &query.file.document;
    let (symbols, keywords) = document.completions(query.cursor()?, query.budget)?;
    let mut items = Vec::new();
    for (rank, symbol) in symbols.into_iter().enumerate() {
        let kind = match symbol.kind {
            SymbolKind::Definition => CompletionKind::Function,
            SymbolKind::Constructor if client.has_enum_member_completions => {
                CompletionKind::EnumMember
            }
            SymbolKind::Constructor => CompletionKind::Constructor,
            SymbolKind::Type => CompletionKind::Enum,
            SymbolKind::Field => CompletionKind::Field,
            _ => CompletionKind::Variable,
        };
        let mut item =
            json!({ "label": symbol.name, "kind": kind as u32, "sortText": format!("{rank:06}") });
        if rank < MAX_DETAILED && symbol.kind != SymbolKind::Type {
            item["detail"] = document.signature(symbol, query.budget)?.into();
            if let Some(comment) = symbol.documentation() {
                item["documentation"] = match client.has_markdown_completions {
                    true => json!({ "kind": "markdown", "value": comment }),
                    false => comment.into(),
                };
            }
        }
        items.push(item);
    }
    items.extend(
        keywords
            .iter()
            .map(|word| json!({ "label": word, "kind": CompletionKind::Keyword as u32 })),
    );
    Ok(items.into())
}

pub(super) fn symbols(query: Query) -> Answer {
    let client = query.workspace.client;
    let outline = query.file.document.outline(query.budget)?;
    let mut entries = Vec::new();
    // A data type comes just before its constructors.
    for family in outline.chunk_by(|_, (next, _)| next.kind == SymbolKind::Constructor) {
        let mut members = family.iter().map(|(symbol, extent)| {
            let kind = match symbol.kind {
                SymbolKind::Type => OutlineKind::Enum,
                SymbolKind::Constructor if client.has_enum_member_symbols => {
                    OutlineKind::EnumMember
                }
                SymbolKind::Constructor => OutlineKind::Constructor,
                _ => OutlineKind::Function,
            };
            let mut entry = json!({ "name": symbol.name, "kind": kind as u32 });
            if client.has_nested_symbols {
                entry["range"] = json!(query.range(extent));
                entry["selectionRange"] = json!(query.range(&symbol.place));
            } else {
                entry["location"] = json!({ "uri": query.file.uri, "range": query.range(extent) });
            }
            entry
        });
        let mut head = members.next().expect("no chunk is empty");
        let mut constructors = Vec::from_iter(members);
        if client.has_nested_symbols && !constructors.is_empty() {
            head["children"] = std::mem::take(&mut constructors).into();
        }
        constructors
            .iter_mut()
            .for_each(|constructor| constructor["containerName"] = head["name"].clone());
        entries.extend([head].into_iter().chain(constructors));
    }
    Ok(entries.into())
}
