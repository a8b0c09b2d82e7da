//! The answers that change text. Each is refused unless the server has the very text that the editor has.

use std::collections::BTreeMap;

use lpc::{DiagnosticKind, Edit};
use serde_json::{Map, Value as Json, json};

use super::client::{APPLY_FIX, QUICK_FIX};
use super::diagnostics;
use super::lines::Range;
use super::query::{Answer, Query, field};
use super::transport::{ErrorCode, Refusal};
use super::workspace::{File, Workspace, is_local};

pub(super) fn prepare_rename(query: Query) -> Answer {
    query.workspace.require_sync(&query.file.uri)?;
    let Some((place, symbol)) = query.symbol()? else { return Ok(Json::Null) };
    query.file.document.rename(symbol, &symbol.name, query.budget)?;
    Ok(json!(query.range(&place)))
}

pub(super) fn rename(query: Query) -> Answer {
    let name: &str = &field::<String>(query.params, "/newName")?;
    query.workspace.require_sync(&query.file.uri)?;
    let Some((_, symbol)) = query.symbol()? else { return Ok(Json::Null) };
    let Query { workspace, file, budget, .. } = query;
    if !is_local(symbol) {
        // A change that was lost may have added a mention to any buffer.
        workspace.require_sync_of_all()?;
    }
    // A file that has only the new name may come to mean something else by it.
    let files = workspace.files_near(file, symbol, &[&symbol.name, name], budget)?;
    require_one_text_each(&files)?;
    let mut renamed = workspace.texts.clone();
    let mut changes = Vec::new();
    for file in &files {
        let edits = file.document.rename(symbol, name, budget)?;
        renamed.0.insert(file.document.source().path().to_owned(), file.document.edited(&edits));
        changes.push((file, edits));
    }
    let options = renamed.options();
    for (file, edits) in &changes {
        file.document.check_renamed(edits, &options, budget)?;
    }
    changes.retain(|(_, edits)| !edits.is_empty());
    Ok(workspace_edit(workspace, &changes))
}

/// A name is known by its place in a file, so two different texts of one file cannot be renamed together.
fn require_one_text_each(files: &[File]) -> Answer<()> {
    let mut texts = BTreeMap::new();
    for source in files.iter().map(|file| file.document.source()) {
        if texts.insert(source.path(), source.text()).is_some_and(|other| other != source.text()) {
            let message = format!(
                "`{}` is open twice, with different texts: close one of them",
                source.name()
            );
            return Err(Refusal(ErrorCode::RequestFailed, message));
        }
    }
    Ok(())
}

/// A file with a syntax error gets no edit, and no message beyond its diagnostics, since an editor may ask at each save.
pub(super) fn formatting(query: Query) -> Answer {
    query.workspace.require_sync(&query.file.uri)?;
    let source = query.file.document.source();
    match lpc::format(source, query.budget).map_err(|mut errors| errors.0.swap_remove(0)) {
        Ok(formatted) if formatted != source.text() => Ok(
            json!([{ "range": query.lines.range(0..source.text().len()), "newText": formatted }]),
        ),
        Err(error) if error.kind != DiagnosticKind::Syntax => Err(error.into()),
        _ => Ok(json!([])),
    }
}

/// An editor asks at each move of the cursor, so a buffer that is out of sync gets no actions and no further message.
pub(super) fn actions(query: Query) -> Answer {
    let Query { workspace, file, lines, params, budget } = query;
    let asked: Range = field(params, "/range")?;
    let kinds: Option<Vec<String>> = field(params, "/context/only")?;
    let wants_fixes =
        kinds.is_none_or(|kinds| kinds.iter().any(|kind| ["", QUICK_FIX].contains(&&**kind)));
    let can_fix = workspace.client.has_action_literals || workspace.client.can_apply_edits;
    if !wants_fixes || !can_fix || workspace.require_sync(&file.uri).is_err() {
        return Ok(json!([]));
    }
    let mut on_asked_lines =
        Vec::from_iter(file.document.diagnostics().iter().filter_map(|diagnostic| {
            let range = lines.range(diagnostic.place()?.range());
            (asked.start.line..=asked.end.line)
                .contains(&range.start.line)
                .then_some((diagnostic, range))
        }));
    // The fix at the cursor comes first.
    on_asked_lines.sort_by_key(|(_, range)| !(range.start..=range.end).contains(&asked.start));
    let mut actions = Vec::new();
    for (diagnostic, _) in on_asked_lines {
        let Some(fix) = file.document.fix(diagnostic, budget)? else { continue };
        let edit = workspace_edit(workspace, &[(file, vec![fix.edit])]);
        actions.push(if workspace.client.has_action_literals {
            let diagnostic = diagnostics::converted(diagnostic, workspace, file, &lines);
            json!({ "title": fix.title, "kind": QUICK_FIX, "diagnostics": [diagnostic], "edit": edit })
        } else {
            let arguments = json!([file.uri, workspace.version(&file.uri), edit]);
            json!({ "title": fix.title, "command": APPLY_FIX, "arguments": arguments })
        });
    }
    Ok(actions.into())
}

/// The edit in a command that [`actions`] gave, if the buffer has not changed since.
pub(super) fn commanded_edit(workspace: &Workspace, params: &Json) -> Answer {
    if params["command"] != APPLY_FIX {
        return Err(Refusal(
            ErrorCode::InvalidParams,
            format!("the only command is `{APPLY_FIX}`"),
        ));
    }
    let (uri, version, edit): (String, Option<i64>, Json) = field(params, "/arguments")?;
    workspace.require_sync(&uri)?;
    match version == workspace.version(&uri) {
        true => Ok(edit),
        false => Err(Refusal(
            ErrorCode::RequestFailed,
            "the text has changed since this fix was offered".into(),
        )),
    }
}

/// With versions where it can, so that the editor refuses the edit if a buffer has changed meanwhile.
fn workspace_edit(workspace: &Workspace, changes: &[(&File, Vec<Edit>)]) -> Json {
    let changes = changes.iter().map(|(file, edits)| {
        let lines = workspace.lines(file.document.source());
        (file.uri.clone(), Json::from_iter(edits.iter().map(|edit| lines.edit(edit))))
    });
    if !workspace.client.has_versioned_edits {
        return json!({ "changes": Map::from_iter(changes) });
    }
    let versioned = changes.map(|(uri, edits)| {
        json!({ "textDocument": { "uri": uri, "version": workspace.version(&uri) }, "edits": edits })
    });
    json!({ "documentChanges": Json::from_iter(versioned) })
}
