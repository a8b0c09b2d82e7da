//! The answer to each request.

#![expect(
    clippy::mutable_key_type,
    reason = "the protocol's edits are keyed by `Uri`, whose hash does not change"
)]

use std::collections::HashMap;
use std::rc::Rc;

use lpc::{Budget, Diagnostic, DiagnosticKind, Document, Place, Symbol, SymbolKind};
use lsp_types::{
    CodeAction, CodeActionKind, CodeActionParams, CompletionItem, CompletionItemKind,
    CompletionParams, DocumentFormattingParams, DocumentHighlight, DocumentSymbol,
    DocumentSymbolParams, Hover, HoverContents, Location, MarkupContent, MarkupKind, Range,
    ReferenceParams, RenameParams, TextDocumentPositionParams, TextEdit, WorkspaceEdit,
};

use super::convert::{self, Lines};
use super::workspace::Workspace;

type Answer<T> = Result<T, Diagnostic>;

/// Only so many completions have a type beside them, the nearest first.
const MAX_DETAILED: usize = 300;

/// A position in a document.
struct Cursor {
    document: Rc<Document>,
    offset: usize,
}

impl Cursor {
    fn new(
        workspace: &mut Workspace,
        at: &TextDocumentPositionParams,
        budget: &Budget,
    ) -> Answer<Self> {
        let document = workspace.document(&at.text_document.uri, budget)?;
        Ok(Self { offset: Lines::of(document.source().text()).offset(at.position), document })
    }

    fn symbol(&self, budget: &Budget) -> Answer<Option<(Place, &Symbol)>> {
        self.document.symbol_at(self.offset, budget)
    }

    fn is_in(&self, place: &Place) -> bool {
        (place.range().start..=place.range().end).contains(&self.offset)
    }

    fn range(&self, place: &Place) -> Range {
        Lines::of(self.document.source().text()).range(place.range())
    }
}

pub(super) fn hover(
    workspace: &mut Workspace,
    at: TextDocumentPositionParams,
    budget: &Budget,
) -> Answer<Option<Hover>> {
    let cursor = Cursor::new(workspace, &at, budget)?;
    let mut holes = cursor
        .document
        .diagnostics()
        .iter()
        .filter(|it| matches!(it.kind, DiagnosticKind::Hole { .. }));
    let hole = holes.find_map(|it| Some((it.place().filter(|place| cursor.is_in(place))?, it)));
    let (place, value) = match (hole, cursor.symbol(budget)?) {
        (Some((place, hole)), _) => {
            (place.clone(), format!("```text\n{}\n```", convert::explanation(hole)))
        }
        (_, Some((place, symbol))) => {
            let comment = symbol.documentation().map(|it| format!("\n\n{it}")).unwrap_or_default();
            (place, format!("```lp\n{}\n```{comment}", cursor.document.signature(symbol, budget)?))
        }
        _ => return Ok(None),
    };
    let contents = HoverContents::Markup(MarkupContent { kind: MarkupKind::Markdown, value });
    Ok(Some(Hover { contents, range: Some(cursor.range(&place)) }))
}

pub(super) fn definition(
    workspace: &mut Workspace,
    at: TextDocumentPositionParams,
    budget: &Budget,
) -> Answer<Option<Location>> {
    let cursor = Cursor::new(workspace, &at, budget)?;
    if let Some((_, file)) = cursor.document.imports().find(|(place, _)| cursor.is_in(place)) {
        return Ok(workspace.uri_at(file).map(|uri| Location::new(uri, Range::default())));
    }
    let place = cursor.symbol(budget)?.map(|(_, symbol)| &symbol.place);
    Ok(place.and_then(|place| Some(convert::location(place, workspace.uri(place.source())?))))
}

pub(super) fn references(
    workspace: &mut Workspace,
    params: ReferenceParams,
    budget: &Budget,
) -> Answer<Vec<Location>> {
    let (cursor, mut locations) =
        (Cursor::new(workspace, &params.text_document_position, budget)?, Vec::new());
    let Some((_, symbol)) = cursor.symbol(budget)? else { return Ok(locations) };
    let is_declaration = |place: &Place| {
        place.range() == symbol.place.range()
            && place.source().path() == symbol.place.source().path()
    };
    for document in
        workspace.documents_near(Rc::clone(&cursor.document), symbol, &[&symbol.name], budget)?
    {
        let (lines, Some(uri)) =
            (Lines::of(document.source().text()), workspace.uri(document.source()))
        else {
            continue;
        };
        let mentions = document.mentions(symbol, budget)?.into_iter();
        let wanted =
            mentions.filter(|it| params.context.include_declaration || !is_declaration(it));
        locations
            .extend(wanted.map(|place| Location::new(uri.clone(), lines.range(place.range()))));
    }
    Ok(locations)
}

pub(super) fn highlights(
    workspace: &mut Workspace,
    at: TextDocumentPositionParams,
    budget: &Budget,
) -> Answer<Vec<DocumentHighlight>> {
    let cursor = Cursor::new(workspace, &at, budget)?;
    let Some((_, symbol)) = cursor.symbol(budget)? else { return Ok(Vec::new()) };
    let lines = Lines::of(cursor.document.source().text());
    let highlight =
        |place: Place| DocumentHighlight { range: lines.range(place.range()), kind: None };
    Ok(cursor.document.mentions(symbol, budget)?.into_iter().map(highlight).collect())
}

pub(super) fn prepare_rename(
    workspace: &mut Workspace,
    at: TextDocumentPositionParams,
    budget: &Budget,
) -> Answer<Option<Range>> {
    let cursor = Cursor::new(workspace, &at, budget)?;
    let Some((place, symbol)) = cursor.symbol(budget)? else { return Ok(None) };
    cursor.document.rename(symbol, &symbol.name, budget).map(|_| Some(cursor.range(&place)))
}

pub(super) fn rename(
    workspace: &mut Workspace,
    params: RenameParams,
    budget: &Budget,
) -> Answer<Option<WorkspaceEdit>> {
    let (cursor, name) =
        (Cursor::new(workspace, &params.text_document_position, budget)?, &params.new_name);
    let Some((_, symbol)) = cursor.symbol(budget)? else { return Ok(None) };
    // A file that has only the new name may come to mean something else by it.
    let documents = workspace.documents_near(
        Rc::clone(&cursor.document),
        symbol,
        &[&symbol.name, name],
        budget,
    )?;
    let edits =
        documents.iter().map(|it| it.rename(symbol, name, budget)).collect::<Answer<Vec<_>>>()?;
    let mut renamed = workspace.texts.clone();
    renamed.0.extend(
        documents
            .iter()
            .zip(&edits)
            .map(|(it, edits)| (it.source().path().to_owned(), it.edited(edits))),
    );
    let (options, mut changes) = (renamed.options(), HashMap::new());
    for (document, edits) in documents.iter().zip(&edits) {
        document.check_renamed(edits, &options, budget)?;
        let (lines, uri) = (
            Lines::of(document.source().text()),
            workspace.uri(document.source()).filter(|_| !edits.is_empty()),
        );
        changes.extend(uri.map(|uri| (uri, edits.iter().map(|it| lines.edit(it)).collect())));
    }
    Ok(Some(WorkspaceEdit::new(changes)))
}

pub(super) fn completion(
    workspace: &mut Workspace,
    params: CompletionParams,
    budget: &Budget,
) -> Answer<Vec<CompletionItem>> {
    let Cursor { document, offset } =
        Cursor::new(workspace, &params.text_document_position, budget)?;
    let ((symbols, keywords), mut items) = (document.completions(offset, budget)?, Vec::new());
    for symbol in symbols {
        let is_detailed = items.len() < MAX_DETAILED && symbol.kind != SymbolKind::Type;
        let comment = is_detailed.then(|| symbol.documentation()).flatten();
        items.push(CompletionItem {
            label: symbol.name.clone(),
            kind: Some(match symbol.kind {
                SymbolKind::Definition => CompletionItemKind::FUNCTION,
                SymbolKind::Constructor => CompletionItemKind::ENUM_MEMBER,
                SymbolKind::Type => CompletionItemKind::ENUM,
                _ => CompletionItemKind::VARIABLE,
            }),
            sort_text: Some(format!("{:06}", items.len())),
            detail: is_detailed.then(|| document.signature(symbol, budget)).transpose()?,
            documentation: comment.map(|value| {
                lsp_types::Documentation::MarkupContent(MarkupContent {
                    kind: MarkupKind::Markdown,
                    value,
                })
            }),
            ..Default::default()
        });
    }
    let keyword = |word: &str| CompletionItem {
        label: word.into(),
        kind: Some(CompletionItemKind::KEYWORD),
        ..Default::default()
    };
    items.extend(keywords.into_iter().map(keyword));
    Ok(items)
}

pub(super) fn symbols(
    workspace: &mut Workspace,
    params: DocumentSymbolParams,
    budget: &Budget,
) -> Answer<Vec<DocumentSymbol>> {
    let document = workspace.document(&params.text_document.uri, budget)?;
    let (lines, mut outline) = (Lines::of(document.source().text()), Vec::<DocumentSymbol>::new());
    for (symbol, extent) in document.outline(budget)? {
        #[expect(deprecated, reason = "the protocol's type has no default for the field")]
        let entry = DocumentSymbol {
            name: symbol.name.clone(),
            kind: match symbol.kind {
                SymbolKind::Type => lsp_types::SymbolKind::ENUM,
                SymbolKind::Constructor => lsp_types::SymbolKind::ENUM_MEMBER,
                _ => lsp_types::SymbolKind::FUNCTION,
            },
            range: lines.range(extent.range()),
            selection_range: lines.range(symbol.place.range()),
            detail: None,
            tags: None,
            deprecated: None,
            children: None,
        };
        match outline.last_mut().filter(|_| symbol.kind == SymbolKind::Constructor) {
            Some(data) => data.children.get_or_insert_default().push(entry),
            None => outline.push(entry),
        }
    }
    Ok(outline)
}

/// A file with a syntax error gets no edit, and no message beyond its diagnostics, since an editor may ask at each save.
pub(super) fn formatting(
    workspace: &mut Workspace,
    params: DocumentFormattingParams,
    budget: &Budget,
) -> Answer<Vec<TextEdit>> {
    let document = workspace.document(&params.text_document.uri, budget)?;
    let before = document.source().text();
    match lpc::format(document.source(), budget).map_err(|mut errors| errors.0.swap_remove(0)) {
        Ok(after) if after != before => {
            Ok(vec![TextEdit::new(Lines::of(before).range(0..before.len()), after)])
        }
        Err(error) if error.kind != DiagnosticKind::Syntax => Err(error),
        _ => Ok(Vec::new()),
    }
}

pub(super) fn actions(
    workspace: &mut Workspace,
    params: CodeActionParams,
    budget: &Budget,
) -> Answer<Vec<CodeAction>> {
    let document = workspace.document(&params.text_document.uri, budget)?;
    let (lines, mut actions) = (Lines::of(document.source().text()), Vec::new());
    let asked_lines = params.range.start.line..=params.range.end.line;
    for diagnostic in document.diagnostics() {
        let is_asked = diagnostic
            .place()
            .is_some_and(|it| asked_lines.contains(&lines.range(it.range()).start.line));
        let Some(fix) = is_asked.then(|| document.fix(diagnostic, budget)).transpose()?.flatten()
        else {
            continue;
        };
        let changes =
            HashMap::from([(params.text_document.uri.clone(), vec![lines.edit(&fix.edit)])]);
        actions.push(CodeAction {
            title: fix.title,
            kind: Some(CodeActionKind::QUICKFIX),
            diagnostics: Some(vec![convert::diagnostic(diagnostic, &lines, |it| {
                workspace.uri(it)
            })]),
            edit: Some(WorkspaceEdit::new(changes)),
            ..Default::default()
        });
    }
    // Of several on a line, the one at the cursor comes first.
    let is_at_cursor =
        |it: &lsp_types::Diagnostic| (it.range.start..=it.range.end).contains(&params.range.start);
    actions.sort_by_key(|action| !action.diagnostics.iter().flatten().any(is_at_cursor));
    Ok(actions)
}
