//! The server gives no edit that could destroy unsaved work.

use lp_tests::{Editor, Scratch};
use serde_json::{Value as Json, json};

const PARSE_ERROR: i32 = -32700;
const INVALID_REQUEST: i32 = -32600;
const TEXT: &str = "def  f : A -> A = ?\n";

/// Parameters that suit any request on the `f` of [`TEXT`].
fn at_name(editor: &Editor, file: &str) -> Json {
    let position = json!({ "line": 0, "character": 5 });
    json!({
        "textDocument": { "uri": editor.uri(file) },
        "position": position,
        "range": { "start": position, "end": position },
        "newName": "g",
    })
}

/// Whether formatting, a rename and a fix each give an edit.
fn edits(editor: &mut Editor, file: &str) -> [bool; 3] {
    ["formatting", "rename", "codeAction"].map(|method| {
        let answer = editor.try_to_ask(&format!("textDocument/{method}"), at_name(editor, file));
        answer.is_ok_and(|answer| answer != json!([]) && !answer.is_null())
    })
}

fn formatted(editor: &mut Editor, file: &str) -> Json {
    editor.ask("textDocument/formatting", at_name(editor, file))[0]["newText"].take()
}

fn insertion([line, character]: [u32; 2], text: &str) -> Json {
    let position = json!({ "line": line, "character": character });
    json!({ "range": { "start": position, "end": position }, "text": text })
}

/// A change to `a.lp` that puts these bytes, as they are, in its JSON string.
fn raw_change(editor: &Editor, bytes: &[u8]) -> Vec<u8> {
    let params = json!({ "contentChanges": [insertion([1, 0], "§")], "textDocument": { "uri": editor.uri("a.lp") } });
    let message = json!({ "method": "textDocument/didChange", "params": params }).to_string();
    let (before, after) = message.split_once('§').unwrap();
    [before.as_bytes(), bytes, after.as_bytes()].concat()
}

#[test]
fn two_uris_of_one_file_are_two_buffers() {
    let mut editor = Editor::start(Scratch::with_file("a.lp", "def  f = ()"));
    editor.folder.shell("ln -s a.lp link.lp").success();
    editor.open("a.lp", "def  f = ()");
    editor.open("link.lp", "def  f = ()");
    let renamed = editor.ask("textDocument/rename", at_name(&editor, "a.lp"));
    assert!(
        renamed["changes"]
            .as_object()
            .unwrap()
            .keys()
            .eq(&["a.lp", "link.lp"].map(|name| editor.uri(name)))
    );

    editor.change("link.lp", insertion([0, 11], " def linked = ()"));
    editor.change("a.lp", insertion([0, 11], " def unsaved = ()"));
    assert_eq!(formatted(&mut editor, "link.lp"), "def f = ()\ndef linked = ()\n");
    let refusal = editor.try_to_ask("textDocument/rename", at_name(&editor, "a.lp")).unwrap_err();
    assert!(refusal.message.contains("open twice"), "{refusal:?}");

    editor.change("link.lp", insertion([0, 0], " "));
    editor.tell("textDocument/didClose", at_name(&editor, "link.lp"));
    assert_eq!(formatted(&mut editor, "a.lp"), "def f = ()\ndef unsaved = ()\n");
    assert_eq!(formatted(&mut editor, "link.lp"), "def f = ()\n");
    editor.open("b.lp", "import \"link.lp\" def main = unsaved");
    assert_eq!(editor.diagnostics("b.lp").len(), 0);
}

#[test]
fn a_buffer_that_has_missed_a_change_gives_no_edits_until_it_is_sent_whole() {
    let losses: [fn(&mut Editor); 9] = [
        |editor| editor.send_body(raw_change(editor, br"-- \ud83d")),
        |editor| editor.send_body(raw_change(editor, b"-- \xff")),
        |editor| editor.send_body(&raw_change(editor, b"")[..60]),
        |editor| _ = editor.change("a.lp", json!({ "range": "all", "text": "" })),
        |editor| _ = editor.change("a.lp", insertion([40, 0], "\n")),
        |editor| {
            editor.change("a.lp", insertion([1, 0], "-- 😀"));
            editor.change("a.lp", insertion([1, 4], " "));
        },
        |editor| {
            let document = json!({ "uri": editor.uri("a.lp"), "version": -1 });
            editor.tell(
                "textDocument/didChange",
                json!({ "textDocument": document, "contentChanges": [] }),
            );
        },
        |editor| editor.tell("textDocument/didChange", json!({ "contentChanges": [] })),
        |editor| {
            editor.send_bytes(b"Content-Length: many\r\n\r\n");
            editor.send_bytes(&raw_change(editor, b""));
            editor.tell("$/nothing", Json::Null);
            assert_eq!([(); 2].map(|()| editor.response().unwrap_err().code), [PARSE_ERROR; 2]);
        },
    ];
    let remedies: [fn(&mut Editor); 3] = [
        |editor| _ = editor.change("a.lp", json!({ "text": TEXT })),
        |editor| {
            editor.tell(
                "textDocument/didSave",
                json!({ "textDocument": { "uri": editor.uri("a.lp") }, "text": TEXT }),
            )
        },
        |editor| editor.open("a.lp", TEXT),
    ];
    let mut editor = Editor::start(Scratch::with_file("a.lp", TEXT));
    editor.open("a.lp", TEXT);
    for (number, lose) in losses.iter().enumerate() {
        for remedy in remedies {
            lose(&mut editor);
            editor.change("a.lp", insertion([1, 0], "\n"));
            assert_eq!(edits(&mut editor, "a.lp"), [false; 3], "loss {number}");
            assert!(
                matches!(&editor.shown[..], [only] if only.contains("a.lp")),
                "{:?}",
                editor.shown
            );
            remedy(&mut editor);
            assert_eq!(edits(&mut editor, "a.lp"), [true; 3], "loss {number}");
            editor.shown.clear();
        }
    }
}

#[test]
fn a_loss_stops_other_buffers_only_from_renaming_what_it_may_mention() {
    let mut editor = Editor::start(Scratch::new());
    editor.open("a.lp", "");
    editor.open("b.lp", TEXT);
    editor.send_body(raw_change(&editor, b"\xff"));
    assert_eq!(edits(&mut editor, "b.lp"), [true, false, true]);
}

#[test]
fn the_file_on_disk_does_not_stand_in_for_a_buffer_whose_opening_was_lost() {
    let losses: [fn(&mut Editor); 3] = [
        |editor| editor.tell("textDocument/didOpen", at_name(editor, "a.lp")),
        |editor| editor.send_body(r#"{ "method": "textDocument/didOpen", "par"#),
        |editor| _ = editor.change("a.lp", insertion([0, 0], "")),
    ];
    for lose in losses {
        let mut editor = Editor::start(Scratch::with_file("a.lp", TEXT));
        assert_eq!(edits(&mut editor, "a.lp"), [true; 3]);
        lose(&mut editor);
        assert_eq!(edits(&mut editor, "a.lp"), [false; 3]);
    }
}

#[test]
fn a_request_that_cannot_be_read_gets_an_error() {
    let mut editor = Editor::start(Scratch::new());
    let requests: [(&[u8], _, _); 6] = [
        (
            br#"{ "params": { "newName": "\udc00" }, "method": "textDocument/rename", "id": 7 }"#,
            json!(7),
            PARSE_ERROR,
        ),
        (b"{ \"id\": \"a\", \"method\": \"\xff\" }", json!("a"), PARSE_ERROR),
        (br#"{ "id": 8, "method": "shutdown", "params": ["#, json!(8), PARSE_ERROR),
        (br#"{ "id": 9000000000, "method": 3 }"#, json!(9_000_000_000_u64), INVALID_REQUEST),
        (b"[]", Json::Null, INVALID_REQUEST),
        (b"", Json::Null, PARSE_ERROR),
    ];
    for (body, id, code) in requests {
        editor.send_body(body);
        let response = editor.whole_response();
        assert_eq!((&response["id"], &response["error"]["code"]), (&id, &json!(code)));
    }
    editor.send_bytes(b"content-type: x\ncontent-length:28\n\n{\"id\":1,\"method\":\"shutdown\"}");
    assert_eq!(editor.response().unwrap(), Json::Null);
}
