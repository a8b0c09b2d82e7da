//! A small client of `lpc lsp`, which speaks the protocol to the real binary.

use std::io::{BufReader, Write};
use std::process::{Child, ChildStdin, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use lsp_server::{Message, Notification, Request, ResponseError};
use serde_json::{Value as Json, json};

use crate::Scratch;

/// Only a hang takes so long.
const PATIENCE: Duration = Duration::from_secs(120);

pub struct Editor {
    pub folder: Scratch,
    server: Child,
    input: ChildStdin,
    messages: Receiver<Message>,
    /// Counts both requests and versions.
    count: i32,
    /// The parameters of each `publishDiagnostics` so far.
    pub published: Vec<Json>,
}

impl Editor {
    /// Starts a server in a folder, and initialises it.
    pub fn start(folder: Scratch) -> Self {
        let mut editor = Self::uninitialised(folder);
        editor.ask("initialize", json!({ "capabilities": {}, "rootUri": editor.uri("") }));
        editor.tell("initialized", json!({}));
        editor
    }

    pub fn uninitialised(folder: Scratch) -> Self {
        let mut command = folder.command("lpc");
        command
            .arg("lsp")
            .env_remove("XDG_CACHE_HOME")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null());
        let mut server = command.spawn().expect("the server starts");
        let (input, output) =
            server.stdin.take().zip(server.stdout.take()).expect("both are pipes");
        let ((sender, messages), mut output) = (channel(), BufReader::new(output));
        std::thread::spawn(move || {
            std::iter::from_fn(|| Message::read(&mut output).ok()?)
                .try_for_each(|it| sender.send(it).ok())
        });
        Self { folder, server, input, messages, count: 0, published: Vec::new() }
    }

    pub fn uri(&self, name: &str) -> String {
        let folder = self.folder.path("").canonicalize().expect("the folder exists");
        format!("file://{}", folder.join(name).display()).replace(' ', "%20").replace('é', "%C3%A9")
    }

    pub fn send_bytes(&mut self, bytes: &[u8]) {
        self.input.write_all(bytes).expect("the server listens");
    }

    pub fn tell(&mut self, method: &str, params: Json) {
        Message::from(Notification::new(method.into(), params))
            .write(&mut self.input)
            .expect("the server listens");
    }

    /// Sends a request without waiting, and gives its number.
    pub fn send(&mut self, method: &str, params: Json) -> i32 {
        self.count += 1;
        Message::from(Request::new(self.count.into(), method.into(), params))
            .write(&mut self.input)
            .expect("the server listens");
        self.count
    }

    /// The next response.
    pub fn response(&mut self) -> Result<Json, ResponseError> {
        loop {
            match self.messages.recv_timeout(PATIENCE).expect("the server answers") {
                Message::Response(response) => return response.response_result,
                Message::Notification(notice) => self.published.push(notice.params),
                Message::Request(request) => panic!("the server asks {request:?}"),
            }
        }
    }

    pub fn try_to_ask(&mut self, method: &str, params: Json) -> Result<Json, ResponseError> {
        self.send(method, params);
        self.response()
    }

    #[track_caller]
    pub fn ask(&mut self, method: &str, params: Json) -> Json {
        self.try_to_ask(method, params).expect(method)
    }

    pub fn open(&mut self, name: &str, text: &str) {
        let document =
            json!({ "uri": self.uri(name), "languageId": "lp", "version": 0, "text": text });
        self.tell("textDocument/didOpen", json!({ "textDocument": document }));
    }

    /// Sends one of the protocol's changes, and gives the new version.
    pub fn change(&mut self, name: &str, change: Json) -> i32 {
        self.count += 1;
        let document = json!({ "uri": self.uri(name), "version": self.count });
        self.tell(
            "textDocument/didChange",
            json!({ "textDocument": document, "contentChanges": [change] }),
        );
        self.count
    }

    /// The latest diagnostics of a file, once the server has caught up.
    pub fn diagnostics(&mut self, name: &str) -> Vec<Json> {
        // Any request is answered only after the checks that are due.
        self.try_to_ask("$/nothing", Json::Null).expect_err("there is no such method");
        let latest = self
            .published
            .iter()
            .rfind(|it| it["uri"] == self.uri(name))
            .expect("some were published");
        latest["diagnostics"].as_array().expect("they are a list").clone()
    }

    /// Sends SIGTERM and then `exit`, and gives the exit code, which is none if the signal ended it.
    pub fn terminate(&mut self) -> Option<i32> {
        self.folder.shell(&format!("kill {}", self.server.id())).success();
        _ = Message::from(Notification::new("exit".into(), ())).write(&mut self.input);
        self.server.wait().expect("the server ends").code()
    }

    /// Says `exit`, and gives the exit code.
    pub fn exit(&mut self) -> Option<i32> {
        self.tell("exit", Json::Null);
        self.server.wait().expect("the server ends").code()
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        _ = self.server.kill().and_then(|()| self.server.wait());
    }
}
