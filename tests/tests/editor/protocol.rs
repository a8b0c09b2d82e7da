//! The server's manners: its life, bad messages, positions, and work that has gone stale.

use lp_tests::{Editor, Scratch};
use serde_json::{Value as Json, json};

const PARSE_ERROR: i32 = -32700;
const NOT_INITIALISED: i32 = -32002;
const INVALID_REQUEST: i32 = -32600;
const INVALID_PARAMETERS: i32 = -32602;
const CANCELLED: i32 = -32800;

fn range([start_line, start, end_line, end]: [u32; 4]) -> Json {
    json!({ "start": { "line": start_line, "character": start }, "end": { "line": end_line, "character": end } })
}

#[test]
fn it_starts_and_ends_as_the_protocol_says() {
    let mut editor = Editor::uninitialised(Scratch::new());
    assert_eq!(
        editor.try_to_ask("textDocument/hover", json!({})).unwrap_err().code,
        NOT_INITIALISED
    );
    assert_eq!(
        editor.ask("initialize", json!({ "capabilities": {} }))["capabilities"]["positionEncoding"],
        "utf-16"
    );
    assert_eq!(editor.ask("shutdown", Json::Null), Json::Null);
    assert_eq!(
        editor.try_to_ask("textDocument/hover", json!({})).unwrap_err().code,
        INVALID_REQUEST
    );
    assert_eq!(editor.exit(), Some(0));
    assert_eq!(Editor::start(Scratch::new()).exit(), Some(1));
    assert_eq!(Scratch::new().lpc(&["lsp"]).code, 1);
}

#[test]
fn it_outlives_bad_messages() {
    let mut editor = Editor::start(Scratch::new());
    editor.send_bytes(b"Content-Length: 3\r\n\r\n{{{");
    assert_eq!(editor.response().unwrap_err().code, PARSE_ERROR);
    editor.tell("textDocument/didOpen", json!({ "textDocument": 3 }));
    editor.change("unopened.lp", json!({ "text": "" }));
    assert_eq!(
        editor.try_to_ask("textDocument/hover", json!([])).unwrap_err().code,
        INVALID_PARAMETERS
    );
    editor.open("a.lp", "def f = ()");
    editor.change("a.lp", json!({ "range": range([7, 7, 0, 0]), "text": " || g" }));
    assert_eq!(editor.diagnostics("a.lp")[0]["range"], range([0, 14, 0, 15]));
    let far = json!({ "textDocument": { "uri": editor.uri("a.lp") }, "position": { "line": 99, "character": 99 } });
    assert_eq!(editor.ask("textDocument/hover", far), Json::Null);
}

#[test]
fn columns_count_utf16_and_lines_end_in_three_ways() {
    let mut editor = Editor::start(Scratch::new());
    editor.open("a b/é.lp", "-- 😀\r\n\r\ndef a = ()\rdef 𝔸 = λ𝕩. ⟨𝕩, y⟩\n");
    assert_eq!(editor.diagnostics("a b/é.lp")[0]["range"], range([3, 19, 3, 20]));
    editor.change("a b/é.lp", json!({ "range": range([3, 19, 3, 20]), "text": "𝕩" }));
    assert_eq!(editor.diagnostics("a b/é.lp").len(), 0);
}

#[test]
fn a_buffer_that_is_no_file_is_served() {
    let mut editor = Editor::start(Scratch::new());
    let document = json!({ "uri": "untitled:Untitled-1", "languageId": "lp", "version": 1, "text": "def f x = x" });
    editor.tell("textDocument/didOpen", json!({ "textDocument": document }));
    let at = json!({ "textDocument": document, "position": { "line": 0, "character": 10 } });
    assert_eq!(
        editor.ask("textDocument/definition", at),
        json!({ "uri": "untitled:Untitled-1", "range": range([0, 6, 0, 7]) })
    );
}

#[test]
fn stale_checks_and_cancelled_requests_are_dropped() {
    let mut editor = Editor::start(Scratch::new());
    // It takes far longer to check than the messages after it take to arrive.
    let long: String =
        (0..20_000).map(|number| format!("def f{number} x = <x, inl x>\n")).collect();
    editor.open("a.lp", &long);
    let versions = [(); 20]
        .map(|()| editor.change("a.lp", json!({ "range": range([0, 0, 0, 0]), "text": " " })));
    let request = editor.send("textDocument/formatting", json!({ "textDocument": { "uri": editor.uri("a.lp") }, "options": { "tabSize": 2, "insertSpaces": true } }));
    editor.tell("$/cancelRequest", json!({ "id": request }));
    assert_eq!(editor.response().unwrap_err().code, CANCELLED);
    assert_eq!(editor.published.last().unwrap()["version"], versions[19]);
    assert!(editor.published.len() < versions.len() / 2);
}

#[test]
fn it_runs_no_program_and_waits_on_no_pipe() {
    let mut editor = Editor::start(Scratch::new());
    editor.folder.shell("mkfifo pipe.lp").success();
    editor.open("a.lp", "import std\ndef endless = iter 9000000000000000000 (\\n. 1 - n) 0\ndef main = endless + div 1 0");
    editor.open("b.lp", "import \"pipe.lp\"\nimport \"/dev/stdin\"");
    assert_eq!((editor.diagnostics("a.lp").len(), editor.diagnostics("b.lp").len()), (0, 2));
}
