//! The language server. It turns the protocol's messages into calls of [`lpc::Document`].
//!
//! One thread reads messages into the [`inbox`], and the main thread answers them in order. Buffers are
//! checked when no edit is waiting, and an edit that comes in meanwhile cancels the check.

mod answers;
mod buffer;
mod client;
mod diagnostics;
mod edits;
mod files;
mod inbox;
mod lines;
mod query;
mod transport;
mod uri;
mod workspace;

use std::io;

use lpc::{Budget, Diagnostic};
use lpvm::cli::{MemoryFlag, tell};
use serde_json::{Value as Json, json};

use self::inbox::{CHANGE, CLOSE, Inbox, OPEN};
use self::query::{Answer, Query, field};
use self::transport::{ErrorCode, Message, Refusal, Unreadable, notify, respond};
use self::workspace::Workspace;

const PUBLISH: &str = "textDocument/publishDiagnostics";
const FILES_CHANGED: &str = "workspace/didChangeWatchedFiles";
/// The protocol's `MessageType` for a warning.
const WARNING: u32 = 2;

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Starting,
    Serving,
    ShutDown,
}

struct Server {
    inbox: Inbox,
    workspace: Workspace,
    stage: Stage,
    budget: Budget,
    requests_sent: u32,
}

/// Serves until the editor ends it, and gives the exit code.
pub(crate) fn serve() -> Result<u8, Diagnostic> {
    let mut server = Server {
        inbox: Inbox::open(),
        workspace: Workspace::default(),
        stage: Stage::Starting,
        budget: MemoryFlag::default().budget(),
        requests_sent: 0,
    };
    loop {
        for warning in server.workspace.take_warnings() {
            notify("window/showMessage", json!({ "type": WARNING, "message": warning }))?;
        }
        server.publish_diagnostics()?;
        match server.inbox.next() {
            Some(Message::Request { id, method, params }) => {
                server.request(&id, &method, &params)?
            }
            Some(Message::Notification { method, params }) if method != "exit" => {
                server.notification(&method, &params)?
            }
            Some(Message::Unreadable(unreadable)) => server.unreadable(unreadable)?,
            Some(Message::Response) => {}
            Some(Message::Notification { .. }) | None => {
                return Ok((server.stage != Stage::ShutDown).into());
            }
        }
    }
}

impl Server {
    fn publish_diagnostics(&mut self) -> io::Result<()> {
        while !self.inbox.has_edit_waiting() && self.stage == Stage::Serving {
            let budget = self.budget.clone().with_host(self.inbox.until_next_edit());
            let Ok(Some(file)) = self.workspace.check_next(&budget) else { break };
            notify(PUBLISH, diagnostics::publication(&self.workspace, &file))?;
        }
        Ok(())
    }

    fn notification(&mut self, method: &str, params: &Json) -> io::Result<()> {
        let uri = params["textDocument"]["uri"].as_str();
        match (method, uri) {
            _ if self.stage != Stage::Serving => {}
            ("initialized", _) if self.workspace.client.can_watch_files => {
                let options = json!({ "watchers": [{ "globPattern": "**/*.lp" }] });
                let watch =
                    json!({ "id": "sources", "method": FILES_CHANGED, "registerOptions": options });
                self.ask("client/registerCapability", json!({ "registrations": [watch] }))?;
            }
            (OPEN | CHANGE, _) | (CLOSE, None) => {
                if let Err(Refusal(_, reason)) = self.edit_buffer(method, params) {
                    tell(&format!("error: cannot read a `{method}`: {reason}\n"));
                    self.lose(uri);
                }
            }
            (CLOSE, Some(uri)) => {
                self.workspace.close(uri);
                notify(PUBLISH, json!({ "uri": uri, "diagnostics": [] }))?;
            }
            ("textDocument/didSave", Some(uri)) => {
                self.workspace.save(uri, params["text"].as_str().map(String::from))
            }
            (FILES_CHANGED, _) => self.workspace.forget_checks(),
            _ => {}
        }
        Ok(())
    }

    fn edit_buffer(&mut self, method: &str, params: &Json) -> Answer<()> {
        let uri: String = field(params, "/textDocument/uri")?;
        let version = params["textDocument"]["version"].as_i64();
        match method {
            OPEN => self.workspace.open(&uri, version, field(params, "/textDocument/text")?),
            _ => self.workspace.change(&uri, version, field(params, "/contentChanges")?),
        }
        Ok(())
    }

    /// Notes that a message was lost which was about this buffer, or else about any.
    fn lose(&mut self, uri: Option<&str>) {
        match uri {
            Some(uri) => self.workspace.lose(uri),
            None => self.workspace.lose_all(),
        }
    }

    fn unreadable(&mut self, unreadable: Unreadable) -> io::Result<()> {
        let Unreadable { reason, is_json, id, method, uri } = unreadable;
        let message = format!("cannot read a message: {reason}");
        tell(&format!("error: {message}\n"));
        match method.as_deref() {
            Some(OPEN | CHANGE | CLOSE) => self.lose(uri.as_deref()),
            Some(_) => {}
            None => self.lose(None),
        }
        // A notification gets no response. The `id` in a cancellation is that of another message.
        if method.is_some_and(|method| id.is_none() || method == inbox::CANCEL) {
            return Ok(());
        }
        let code = if is_json { ErrorCode::InvalidRequest } else { ErrorCode::ParseError };
        respond(&id.unwrap_or_default(), Err(Refusal(code, message)))
    }

    fn request(&mut self, id: &Json, method: &str, params: &Json) -> io::Result<()> {
        self.workspace.look_at_disk();
        self.publish_diagnostics()?;
        let budget = self.budget.clone().with_host(self.inbox.until_cancelled(id));
        let outcome = self.answer(method, params, &budget);
        self.inbox.forget(id);
        respond(id, outcome)
    }

    fn answer(&mut self, method: &str, params: &Json, budget: &Budget) -> Answer {
        budget.check_cancelled()?;
        let answer = match (self.stage, method) {
            (Stage::Starting, "initialize") => {
                self.workspace.initialise(params);
                self.stage = Stage::Serving;
                let capabilities = self.workspace.client.server_capabilities();
                let server = json!({ "name": "lpc", "version": env!("CARGO_PKG_VERSION") });
                return Ok(json!({ "capabilities": capabilities, "serverInfo": server }));
            }
            (Stage::Starting, _) => {
                return Err(Refusal(
                    ErrorCode::ServerNotInitialized,
                    "`initialize` comes first".into(),
                ));
            }
            (Stage::ShutDown, _) | (_, "initialize") => {
                return Err(Refusal(
                    ErrorCode::InvalidRequest,
                    "it is too late for this request".into(),
                ));
            }
            (_, "shutdown") => {
                self.stage = Stage::ShutDown;
                return Ok(Json::Null);
            }
            (_, "workspace/executeCommand") if self.workspace.client.can_apply_edits => {
                let edit = edits::commanded_edit(&self.workspace, params)?;
                self.ask("workspace/applyEdit", json!({ "edit": edit }))
                    .map_err(Diagnostic::from)?;
                return Ok(Json::Null);
            }
            (_, "textDocument/hover") => answers::hover,
            (_, "textDocument/definition") => answers::definition,
            (_, "textDocument/references") => answers::references,
            (_, "textDocument/documentHighlight") => answers::highlights,
            (_, "textDocument/completion") => answers::completion,
            (_, "textDocument/documentSymbol") => answers::symbols,
            (_, "textDocument/prepareRename") => edits::prepare_rename,
            (_, "textDocument/rename") => edits::rename,
            (_, "textDocument/formatting") => edits::formatting,
            (_, "textDocument/codeAction") => edits::actions,
            _ => {
                let message = format!("`lpc lsp` does not answer `{method}`");
                return Err(Refusal(ErrorCode::MethodNotFound, message));
            }
        };
        Query::answer(&mut self.workspace, params, budget, answer)
    }

    /// Sends a request to the editor. Nothing waits for the response.
    fn ask(&mut self, method: &str, params: Json) -> io::Result<()> {
        self.requests_sent += 1;
        transport::request(self.requests_sent, method, params)
    }
}
