//! JSON-RPC messages on standard input and output. No input is dropped in silence, since it may have been an edit.

use std::io::{self, BufRead, Read, Write};

use serde::Deserialize;
use serde_json::{Value as Json, json};

const LENGTH_HEADER: &str = "content-length:";

pub(super) enum Message {
    Request {
        id: Json,
        method: String,
        params: Json,
    },
    Notification {
        method: String,
        params: Json,
    },
    /// The editor's answer to a request of the server's.
    Response,
    Unreadable(Unreadable),
}

/// Input that is no message, with what could still be made out in it.
#[derive(Default)]
pub(super) struct Unreadable {
    pub(super) reason: String,
    /// Whether it is JSON at least.
    pub(super) is_json: bool,
    pub(super) id: Option<Json>,
    pub(super) method: Option<String>,
    pub(super) uri: Option<String>,
}

#[derive(Clone, Copy)]
pub(super) enum ErrorCode {
    ParseError = -32700,
    InvalidRequest = -32600,
    MethodNotFound = -32601,
    InvalidParams = -32602,
    ServerNotInitialized = -32002,
    RequestCancelled = -32800,
    RequestFailed = -32803,
}

/// Why a request gets no result.
pub(super) struct Refusal(pub(super) ErrorCode, pub(super) String);

/// Hands over each message, until the input ends.
pub(super) fn read_all(
    mut input: impl BufRead,
    mut deliver: impl FnMut(Message),
) -> io::Result<()> {
    let mut length = None;
    let mut line = Vec::new();
    while input.read_until(b'\n', &mut line)? > 0 {
        let header = String::from_utf8_lossy(&line).trim().to_ascii_lowercase();
        line.clear();
        if header.is_empty() {
            let Some(length) = length.take() else { continue };
            let mut body = Vec::new();
            input.by_ref().take(length).read_to_end(&mut body)?;
            deliver(parse(&body));
            continue;
        }
        // After a wrong length, the rest of a body stands before the next header.
        let (stray, number) = header.rsplit_once(LENGTH_HEADER).unwrap_or((&header, ""));
        length = number.trim().parse().ok().or(length);
        let is_header = match stray.is_empty() {
            true => length.is_some(),
            false => is_other_header(stray),
        };
        if !is_header {
            let reason = "it has no header with its length".into();
            deliver(Message::Unreadable(Unreadable { reason, ..Unreadable::default() }));
        }
    }
    Ok(())
}

fn is_other_header(line: &str) -> bool {
    let is_in_name = |character: char| character.is_ascii_alphanumeric() || character == '-';
    line.trim_start_matches(is_in_name).starts_with(':') && !line.contains(['"', '}'])
}

fn parse(body: &[u8]) -> Message {
    let mut message: Json = match serde_json::from_slice(body) {
        Ok(message) => message,
        Err(error) => return Message::Unreadable(salvage(body, error.to_string())),
    };
    let is_response = message.get("result").or(message.get("error")).is_some();
    let mut field = |name| message.get_mut(name).map_or(Json::Null, Json::take);
    match (field("id"), field("method"), field("params")) {
        (Json::Null, Json::String(method), params) => Message::Notification { method, params },
        (id, Json::String(method), params) => Message::Request { id, method, params },
        (_, Json::Null, _) if is_response => Message::Response,
        _ => {
            let unreadable = salvage(body, "it names no method".into());
            Message::Unreadable(Unreadable { is_json: true, ..unreadable })
        }
    }
}

/// Picks the telling fields out of a body that is cut short, or has a bad string: half of a surrogate pair, or not UTF-8.
fn salvage(body: &[u8], reason: String) -> Unreadable {
    // Inside a string each quote has a backslash before it, so this finds only keys.
    let values = |key: &str| {
        let key = format!("\"{key}\"");
        let starts = (0..body.len()).filter(|&start| body[start..].starts_with(key.as_bytes()));
        Vec::from_iter(starts.map(|start| {
            let value = body[start + key.len()..].trim_ascii_start().strip_prefix(b":")?;
            Json::deserialize(&mut serde_json::Deserializer::from_slice(value)).ok()
        }))
    };
    // Two of a field come from two messages, so it is not known what has been lost.
    let only_string = |key| match &values(key)[..] {
        [Some(Json::String(value))] => Some(value.clone()),
        _ => None,
    };
    let id = values("id").into_iter().flatten().find(|id| id.is_number() || id.is_string());
    Unreadable {
        reason,
        is_json: false,
        id,
        method: only_string("method"),
        uri: only_string("uri"),
    }
}

pub(super) fn respond(id: &Json, outcome: Result<Json, Refusal>) -> io::Result<()> {
    let mut response = json!({ "id": id });
    match outcome {
        Ok(result) => response["result"] = result,
        Err(Refusal(code, message)) => {
            response["error"] = json!({ "code": code as i32, "message": message })
        }
    }
    send(response)
}

pub(super) fn notify(method: &str, params: Json) -> io::Result<()> {
    send(json!({ "method": method, "params": params }))
}

pub(super) fn request(id: u32, method: &str, params: Json) -> io::Result<()> {
    send(json!({ "id": id, "method": method, "params": params }))
}

fn send(mut message: Json) -> io::Result<()> {
    message["jsonrpc"] = "2.0".into();
    let body = message.to_string();
    let mut output = io::stdout().lock();
    write!(output, "Content-Length: {}\r\n\r\n{body}", body.len())?;
    output.flush()
}
