//! A small client of `lpc lsp`, which speaks the protocol to the real binary.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use serde_json::{Value as Json, json};

use crate::Scratch;

/// Only a hang takes so long.
const PATIENCE: Duration = Duration::from_secs(120);

pub struct Editor {
    pub folder: Scratch,
    server: Child,
    input: ChildStdin,
    messages: Receiver<Json>,
    /// Counts both requests and versions.
    count: i32,
    /// The parameters of each `publishDiagnostics` so far.
    pub published: Vec<Json>,
    /// Each message so far that the user is to be shown.
    pub shown: Vec<String>,
    /// Each request of the server's so far.
    pub asked: Vec<Json>,
}

#[derive(Debug, serde::Deserialize)]
pub struct ResponseError {
    pub code: i32,
    pub message: String,
}

impl Editor {
    /// Starts a server in a folder, and initialises it for an editor that can show all that it has to say.
    pub fn start(folder: Scratch) -> Self {
        let markdown = ["markdown", "plaintext"];
        let capabilities = json!({ "textDocument": {
            "hover": { "contentFormat": markdown },
            "completion": { "completionItem": { "documentationFormat": markdown } },
            "documentSymbol": { "hierarchicalDocumentSymbolSupport": true },
            "codeAction": { "codeActionLiteralSupport": { "codeActionKind": { "valueSet": ["quickfix"] } } },
            "publishDiagnostics": { "relatedInformation": true, "versionSupport": true },
        } });
        Self::with_capabilities(folder, capabilities)
    }

    pub fn with_capabilities(folder: Scratch, capabilities: Json) -> Self {
        let mut editor = Self::uninitialised(folder);
        editor
            .ask("initialize", json!({ "capabilities": capabilities, "rootUri": editor.uri("") }));
        editor.tell("initialized", json!({}));
        editor
    }

    pub fn uninitialised(folder: Scratch) -> Self {
        let mut command = folder.command("lpc");
        command.arg("lsp");
        Self::spawn(folder, command)
    }

    /// An uninitialised server that is started with a signal ignored.
    pub fn ignoring(folder: Scratch, signal: &str) -> Self {
        let mut command = Command::new("sh");
        command.args(["-c", &format!("trap '' {signal}; exec \"$0\" lsp")]);
        command.arg(folder.command("lpc").get_program());
        command.current_dir(folder.path("")).env("HOME", folder.path(""));
        Self::spawn(folder, command)
    }

    fn spawn(folder: Scratch, mut command: Command) -> Self {
        command
            .env_remove("XDG_CACHE_HOME")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null());
        let mut server = command.spawn().expect("the server starts");
        let (input, output) =
            server.stdin.take().zip(server.stdout.take()).expect("both are pipes");
        let (sender, messages) = channel();
        let mut output = BufReader::new(output);
        std::thread::spawn(move || {
            std::iter::from_fn(|| read_message(&mut output))
                .try_for_each(|message| sender.send(message).ok())
        });
        Self {
            folder,
            server,
            input,
            messages,
            count: 0,
            published: Vec::new(),
            shown: Vec::new(),
            asked: Vec::new(),
        }
    }

    pub fn uri(&self, name: &str) -> String {
        let folder = self.folder.path("").canonicalize().expect("the folder exists");
        format!("file://{}", folder.join(name).display()).replace(' ', "%20").replace('é', "%C3%A9")
    }

    pub fn send_bytes(&mut self, bytes: &[u8]) {
        self.input.write_all(bytes).expect("the server listens");
    }

    /// Sends any bytes as the body of a message.
    pub fn send_body(&mut self, body: impl AsRef<[u8]>) {
        self.send_bytes(&framed(body.as_ref()));
    }

    pub fn tell(&mut self, method: &str, params: Json) {
        self.send_body(json!({ "jsonrpc": "2.0", "method": method, "params": params }).to_string());
    }

    /// Sends a request without waiting, and gives its number.
    pub fn send(&mut self, method: &str, params: Json) -> i32 {
        self.count += 1;
        self.send_body(
            json!({ "jsonrpc": "2.0", "id": self.count, "method": method, "params": params })
                .to_string(),
        );
        self.count
    }

    /// The next response, whole.
    pub fn whole_response(&mut self) -> Json {
        loop {
            let mut message = self.messages.recv_timeout(PATIENCE).expect("the server answers");
            match message["method"].as_str() {
                None => return message,
                Some(_) if message.get("id").is_some() => self.asked.push(message),
                Some("textDocument/publishDiagnostics") => {
                    self.published.push(message["params"].take())
                }
                Some("window/showMessage") => {
                    self.shown.extend(message["params"]["message"].as_str().map(String::from))
                }
                Some(_) => panic!("the server says {message}"),
            }
        }
    }

    /// The result or the error in the next response.
    pub fn response(&mut self) -> Result<Json, ResponseError> {
        let mut response = self.whole_response();
        match response.get_mut("result") {
            Some(result) => Ok(result.take()),
            None => Err(serde_json::from_value(response["error"].take()).expect("it has an error")),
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
        self.open_uri(&self.uri(name), text);
    }

    pub fn open_uri(&mut self, uri: &str, text: &str) {
        let document = json!({ "uri": uri, "languageId": "lp", "version": 0, "text": text });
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
            .rfind(|params| params["uri"] == self.uri(name))
            .expect("some were published");
        latest["diagnostics"].as_array().expect("they are a list").clone()
    }

    /// Sends a signal and then `exit`, and gives the exit code, which is none if the signal ended the server.
    pub fn exit_after_signal(&mut self, signal: &str) -> Option<i32> {
        self.folder.shell(&format!("kill -{signal} {}", self.server.id())).success();
        _ = self.input.write_all(&framed(br#"{ "jsonrpc": "2.0", "method": "exit" }"#));
        self.server.wait().expect("the server ends").code()
    }

    /// Says `exit`, and gives the exit code.
    pub fn exit(&mut self) -> Option<i32> {
        self.tell("exit", Json::Null);
        self.server.wait().expect("the server ends").code()
    }
}

fn framed(body: &[u8]) -> Vec<u8> {
    [format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes(), body].concat()
}

fn read_message(output: &mut impl BufRead) -> Option<Json> {
    let mut header = String::new();
    while !header.ends_with("\r\n\r\n") {
        output.read_line(&mut header).ok().filter(|&length| length > 0)?;
    }
    let mut body = vec![0; header.strip_prefix("Content-Length: ")?.trim_end().parse().ok()?];
    output.read_exact(&mut body).ok()?;
    serde_json::from_slice(&body).ok()
}

impl Drop for Editor {
    fn drop(&mut self) {
        _ = self.server.kill().and_then(|()| self.server.wait());
    }
}
