//! The language server. It turns the protocol's messages into calls of [`lpc::Document`].
//!
//! One thread reads messages into the [`inbox`], and this one answers them in order. Files are
//! checked when no edit is waiting, and an edit that comes in meanwhile cancels the check.

mod answers;
mod convert;
mod files;
mod inbox;
mod workspace;

use std::io;

use lpc::{Budget, Diagnostic, DiagnosticKind};
use lpvm::cli::{MemoryFlag, tell};
use lsp_server::{ErrorCode, Message, Notification, Request, Response, ResponseError};
use lsp_types::PublishDiagnosticsParams;
use lsp_types::notification::{self as notices, Notification as _};

use serde::de::DeserializeOwned;
use serde_json::{Value as Json, json};

use self::inbox::Inbox;
use self::workspace::Workspace;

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
    /// Whether the editor can be asked to watch files.
    can_watch: bool,
}

/// Serves until the editor ends it, and gives the exit code.
pub(crate) fn serve() -> Result<u8, Diagnostic> {
    let budget = MemoryFlag::default().budget();
    let mut server = Server {
        inbox: Inbox::open(),
        workspace: Workspace::default(),
        stage: Stage::Starting,
        budget,
        can_watch: false,
    };
    loop {
        server.publish_diagnostics()?;
        match server.inbox.next() {
            Some(Message::Request(request)) => {
                server.workspace.look_at_disk();
                server.publish_diagnostics()?;
                send(server.respond(request))?;
            }
            Some(Message::Notification(notice)) if notice.method != notices::Exit::METHOD => {
                if let Err(error) = server.hear(notice) {
                    tell(&format!("error: {error}\n"));
                }
            }
            Some(Message::Response(_)) => {}
            _ => return Ok((server.stage != Stage::ShutDown).into()),
        }
    }
}

impl Server {
    fn publish_diagnostics(&mut self) -> io::Result<()> {
        while !self.inbox.has_edit_waiting() && self.stage == Stage::Serving {
            let budget = self.budget.clone().with_host(self.inbox.until_next_edit());
            let Ok(Some(diagnostics)) = self.workspace.check_next(&budget) else { break };
            publish(diagnostics)?;
        }
        Ok(())
    }

    fn hear(
        &mut self,
        Notification { method, params }: Notification,
    ) -> Result<(), Box<dyn std::error::Error>> {
        match method.as_str() {
            _ if self.stage != Stage::Serving => {}
            notices::Initialized::METHOD if self.can_watch => send(request_to_watch())?,
            notices::DidOpenTextDocument::METHOD => {
                self.workspace.open(serde_json::from_value(params)?)
            }
            notices::DidChangeTextDocument::METHOD => {
                self.workspace.change(serde_json::from_value(params)?)
            }
            notices::DidCloseTextDocument::METHOD => {
                publish(self.workspace.close(serde_json::from_value(params)?))?
            }
            notices::DidSaveTextDocument::METHOD | notices::DidChangeWatchedFiles::METHOD => {
                self.workspace.forget_checks()
            }
            _ => {}
        }
        Ok(())
    }

    fn respond(&mut self, Request { id, method, params }: Request) -> Response {
        let budget = self.budget.clone().with_host(self.inbox.until_cancelled(id.clone()));
        let result = budget
            .check_cancelled()
            .map_err(failure)
            .and_then(|()| self.answer(&method, params, &budget));
        self.inbox.forget(&id);
        Response { id, response_result: result }
    }

    fn answer(
        &mut self,
        method: &str,
        params: Json,
        budget: &Budget,
    ) -> Result<Json, ResponseError> {
        use lsp_types::request::*;

        let call = Call { workspace: &mut self.workspace, params, budget };
        match (self.stage, method) {
            (Stage::Starting, Initialize::METHOD) => {
                call.workspace.initialise(&call.params);
                self.can_watch = call.params["capabilities"]["workspace"]["didChangeWatchedFiles"]
                    ["dynamicRegistration"]
                    == true;
                self.stage = Stage::Serving;
                Ok(
                    json!({ "capabilities": capabilities(), "serverInfo": { "name": "lpc", "version": env!("CARGO_PKG_VERSION") } }),
                )
            }
            (Stage::Starting, _) => {
                Err(refusal(ErrorCode::ServerNotInitialized, "`initialize` comes first"))
            }
            (Stage::ShutDown, _) | (_, Initialize::METHOD) => {
                Err(refusal(ErrorCode::InvalidRequest, "it is too late for this request"))
            }
            (_, Shutdown::METHOD) => {
                self.stage = Stage::ShutDown;
                Ok(Json::Null)
            }
            (_, HoverRequest::METHOD) => call.to(answers::hover),
            (_, GotoDefinition::METHOD) => call.to(answers::definition),
            (_, References::METHOD) => call.to(answers::references),
            (_, DocumentHighlightRequest::METHOD) => call.to(answers::highlights),
            (_, PrepareRenameRequest::METHOD) => call.to(answers::prepare_rename),
            (_, Rename::METHOD) => call.to(answers::rename),
            (_, Completion::METHOD) => call.to(answers::completion),
            (_, DocumentSymbolRequest::METHOD) => call.to(answers::symbols),
            (_, Formatting::METHOD) => call.to(answers::formatting),
            (_, CodeActionRequest::METHOD) => call.to(answers::actions),
            _ => Err(refusal(
                ErrorCode::MethodNotFound,
                format!("`lpc lsp` does not answer `{method}`"),
            )),
        }
    }
}

struct Call<'a> {
    workspace: &'a mut Workspace,
    params: Json,
    budget: &'a Budget,
}

impl Call<'_> {
    fn to<Params: DeserializeOwned, Answer: serde::Serialize>(
        self,
        answer: fn(&mut Workspace, Params, &Budget) -> Result<Answer, Diagnostic>,
    ) -> Result<Json, ResponseError> {
        let params = serde_json::from_value(self.params)
            .map_err(|error| refusal(ErrorCode::InvalidParams, error))?;
        answer(self.workspace, params, self.budget).map(|answer| json!(answer)).map_err(failure)
    }
}

fn capabilities() -> Json {
    json!({
        "positionEncoding": "utf-16",
        "textDocumentSync": { "openClose": true, "change": lsp_types::TextDocumentSyncKind::INCREMENTAL, "save": true },
        "hoverProvider": true,
        "definitionProvider": true,
        "referencesProvider": true,
        "documentHighlightProvider": true,
        "renameProvider": { "prepareProvider": true },
        "completionProvider": {},
        "documentSymbolProvider": true,
        "documentFormattingProvider": true,
        "codeActionProvider": { "codeActionKinds": [lsp_types::CodeActionKind::QUICKFIX] },
    })
}

fn request_to_watch() -> Request {
    let options = json!({ "watchers": [{ "globPattern": "**/*.lp" }] });
    let registration = json!({ "id": "sources", "method": notices::DidChangeWatchedFiles::METHOD, "registerOptions": options });
    Request::new(
        0.into(),
        "client/registerCapability".into(),
        json!({ "registrations": [registration] }),
    )
}

fn failure(error: Diagnostic) -> ResponseError {
    let is_cancelled = error.kind == DiagnosticKind::Cancelled;
    refusal(if is_cancelled { ErrorCode::RequestCanceled } else { ErrorCode::RequestFailed }, error)
}

fn refusal(code: ErrorCode, message: impl ToString) -> ResponseError {
    ResponseError { code: code as i32, message: message.to_string(), data: None }
}

fn publish(diagnostics: PublishDiagnosticsParams) -> io::Result<()> {
    send(Notification::new(notices::PublishDiagnostics::METHOD.into(), diagnostics))
}

fn send(message: impl Into<Message>) -> io::Result<()> {
    message.into().write(&mut io::stdout().lock())
}
