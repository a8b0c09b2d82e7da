//! What the editor has said that it understands. Whatever it has not mentioned, it is not sent.

use serde_json::{Value as Json, json};

use super::lines::Encoding;

/// The one command of the server. It applies a quick fix, for an editor whose actions cannot carry an edit.
pub(super) const APPLY_FIX: &str = "lpc.applyFix";
pub(super) const QUICK_FIX: &str = "quickfix";

#[derive(Clone, Copy, Default)]
pub(super) struct Client {
    pub(super) encoding: Encoding,
    pub(super) has_markdown_hover: bool,
    pub(super) has_markdown_completions: bool,
    /// `EnumMember` came after the first kinds, which every editor knows.
    pub(super) has_enum_member_completions: bool,
    pub(super) has_enum_member_symbols: bool,
    pub(super) has_nested_symbols: bool,
    pub(super) has_action_literals: bool,
    pub(super) has_versioned_edits: bool,
    pub(super) has_related_information: bool,
    pub(super) has_versioned_diagnostics: bool,
    pub(super) can_apply_edits: bool,
    pub(super) can_watch_files: bool,
    can_prepare_rename: bool,
}

/// The protocol's `CompletionItemKind`.
#[derive(Clone, Copy)]
pub(super) enum CompletionKind {
    Function = 3,
    Constructor = 4,
    Field = 5,
    Variable = 6,
    Enum = 13,
    Keyword = 14,
    EnumMember = 20,
}

/// The protocol's `SymbolKind`.
#[derive(Clone, Copy)]
pub(super) enum OutlineKind {
    Constructor = 9,
    Enum = 10,
    Function = 12,
    EnumMember = 22,
}

impl Client {
    pub(super) fn new(capabilities: &Json) -> Self {
        let get = |pointer| capabilities.pointer(pointer).unwrap_or(&Json::Null);
        let has = |pointer| get(pointer) == true;
        let list = |pointer| get(pointer).as_array().into_iter().flatten();
        let prefers_markdown = |pointer| {
            let mut formats = list(pointer).filter_map(Json::as_str);
            formats.find(|format| ["markdown", "plaintext"].contains(format)) == Some("markdown")
        };
        Self {
            encoding: list("/general/positionEncodings")
                .find_map(|name| Encoding::named(name.as_str()?))
                .unwrap_or_default(),
            has_markdown_hover: prefers_markdown("/textDocument/hover/contentFormat"),
            has_markdown_completions: prefers_markdown(
                "/textDocument/completion/completionItem/documentationFormat",
            ),
            has_enum_member_completions: list(
                "/textDocument/completion/completionItemKind/valueSet",
            )
            .any(|kind| kind == CompletionKind::EnumMember as u32),
            has_enum_member_symbols: list("/textDocument/documentSymbol/symbolKind/valueSet")
                .any(|kind| kind == OutlineKind::EnumMember as u32),
            has_nested_symbols: has(
                "/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport",
            ),
            has_action_literals: get("/textDocument/codeAction/codeActionLiteralSupport")
                .is_object(),
            has_versioned_edits: has("/workspace/workspaceEdit/documentChanges"),
            has_related_information: has("/textDocument/publishDiagnostics/relatedInformation"),
            has_versioned_diagnostics: has("/textDocument/publishDiagnostics/versionSupport"),
            can_apply_edits: has("/workspace/applyEdit"),
            can_watch_files: has("/workspace/didChangeWatchedFiles/dynamicRegistration"),
            can_prepare_rename: has("/textDocument/rename/prepareSupport"),
        }
    }

    /// What the server offers to this editor.
    pub(super) fn server_capabilities(self) -> Json {
        const INCREMENTAL: u32 = 2;
        let mut offer = json!({
            "positionEncoding": self.encoding.name(),
            // The text that comes with a save brings a buffer back in sync.
            "textDocumentSync": { "openClose": true, "change": INCREMENTAL, "save": { "includeText": true } },
            "hoverProvider": true,
            "definitionProvider": true,
            "referencesProvider": true,
            "documentHighlightProvider": true,
            "renameProvider": true,
            "completionProvider": {},
            "documentSymbolProvider": true,
            "documentFormattingProvider": true,
        });
        if self.can_prepare_rename {
            offer["renameProvider"] = json!({ "prepareProvider": true });
        }
        if self.has_action_literals {
            offer["codeActionProvider"] = json!({ "codeActionKinds": [QUICK_FIX] });
        } else if self.can_apply_edits {
            offer["codeActionProvider"] = true.into();
            offer["executeCommandProvider"] = json!({ "commands": [APPLY_FIX] });
        }
        offer
    }
}
