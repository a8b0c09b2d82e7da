//! An editor is sent only what it has said that it understands.

use lp_tests::{Editor, Scratch};
use serde_json::{Value as Json, json};

const TEXT: &str = "data T = A | B\n-- Why.\ndef f : T -> T = ?\ndef g = f\ndef g = A";

fn opened(capabilities: Json) -> Editor {
    let mut editor = Editor::with_capabilities(Scratch::new(), capabilities);
    editor.open("a.lp", TEXT);
    editor
}

fn ask(editor: &mut Editor, method: &str, [line, character]: [u32; 2]) -> Json {
    let position = json!({ "line": line, "character": character });
    let params = json!({
        "textDocument": { "uri": editor.uri("a.lp") },
        "position": position,
        "range": { "start": position, "end": position },
        "newName": "h",
    });
    editor.ask(&format!("textDocument/{method}"), params)
}

fn completion(editor: &mut Editor, label: &str) -> Json {
    let items = ask(editor, "completion", [3, 9]);
    items.as_array().unwrap().iter().find(|item| item["label"] == label).unwrap().clone()
}

fn offer(capabilities: Json) -> Json {
    let mut editor = Editor::uninitialised(Scratch::new());
    editor.ask("initialize", json!({ "capabilities": capabilities }))["capabilities"].take()
}

#[test]
fn an_editor_that_says_nothing_gets_the_plainest_forms() {
    let mut editor = opened(json!({}));
    let plain = json!({ "kind": "plaintext", "value": "f : T -> T\n\nWhy." });
    assert_eq!(ask(&mut editor, "hover", [3, 8])["contents"], plain);
    assert_eq!(completion(&mut editor, "f")["documentation"], "Why.");
    assert_eq!(completion(&mut editor, "A")["kind"], 4);
    let range =
        json!({ "start": { "line": 0, "character": 9 }, "end": { "line": 0, "character": 10 } });
    let location = json!({ "uri": editor.uri("a.lp"), "range": range });
    let flat = json!({ "name": "A", "kind": 9, "containerName": "T", "location": location });
    assert_eq!(ask(&mut editor, "documentSymbol", [0, 0])[1], flat);
    assert_eq!(ask(&mut editor, "codeAction", [2, 17]), json!([]));
    assert!(ask(&mut editor, "rename", [3, 8])["changes"].is_object());

    let twice = &editor.diagnostics("a.lp")[1];
    assert_eq!(twice["message"], "`g` is defined twice\na.lp, line 4: this is the first");
    assert_eq!(twice.get("relatedInformation"), None);
    assert_eq!(editor.published[0].get("version"), None);
    assert_eq!(editor.asked.len(), 0);
    let offer = offer(json!({}));
    assert_eq!((&offer["renameProvider"], offer.get("codeActionProvider")), (&json!(true), None));
}

#[test]
fn an_editor_gets_the_richer_forms_that_it_names() {
    let kinds = json!({ "valueSet": Vec::from_iter(1..=25) });
    let capabilities = json!({
        "workspace": {
            "workspaceEdit": { "documentChanges": true },
            "didChangeWatchedFiles": { "dynamicRegistration": true },
        },
        "textDocument": {
            "hover": { "contentFormat": ["plaintext", "markdown"] },
            "completion": { "completionItemKind": kinds },
            "documentSymbol": { "symbolKind": kinds },
            "rename": { "prepareSupport": true },
            "codeAction": { "codeActionLiteralSupport": {} },
        },
    });
    assert_eq!(offer(capabilities.clone())["renameProvider"]["prepareProvider"], true);
    let mut editor = opened(capabilities);
    assert_eq!(ask(&mut editor, "hover", [3, 8])["contents"]["kind"], "plaintext");
    assert_eq!(completion(&mut editor, "A")["kind"], 20);
    assert_eq!(ask(&mut editor, "documentSymbol", [0, 0])[1]["kind"], 22);
    assert_eq!(editor.asked[0]["method"], "client/registerCapability");

    editor.folder.write("b.lp", "import \"a.lp\" def main = f");
    let version = editor.change("a.lp", json!({ "text": TEXT }));
    let [open, closed] = [("a.lp", Some(version)), ("b.lp", None)]
        .map(|(name, version)| json!({ "uri": editor.uri(name), "version": version }));
    let changes = &ask(&mut editor, "rename", [3, 8])["documentChanges"];
    assert_eq!([&changes[0]["textDocument"], &changes[1]["textDocument"]], [&open, &closed]);
    let fix = &ask(&mut editor, "codeAction", [2, 17])[0];
    assert_eq!(fix["edit"]["documentChanges"][0]["textDocument"], open);
    let range = &fix["diagnostics"][0]["range"];
    let refactoring =
        json!({ "textDocument": open, "range": range, "context": { "only": ["refactor"] } });
    assert_eq!(editor.ask("textDocument/codeAction", refactoring), json!([]));
}

#[test]
fn without_action_literals_a_fix_is_a_command() {
    let capabilities = json!({ "workspace": { "applyEdit": true } });
    let mut editor = opened(capabilities.clone());
    let command = ask(&mut editor, "codeAction", [2, 17])[0].take();
    assert_eq!(offer(capabilities)["executeCommandProvider"]["commands"][0], command["command"]);
    editor.ask("workspace/executeCommand", command.clone());
    let request = &editor.asked[0];
    assert_eq!(request["method"], "workspace/applyEdit");
    assert_eq!(
        request["params"]["edit"]["changes"][editor.uri("a.lp")][0]["range"]["start"]["line"],
        2
    );

    editor.change("a.lp", json!({ "text": "" }));
    let refusal = editor.try_to_ask("workspace/executeCommand", command).unwrap_err();
    assert!(refusal.message.contains("has changed") && editor.asked.len() == 1);
}

#[test]
fn columns_count_the_units_that_the_editor_prefers() {
    for (encoding, column) in [("utf-8", 20), ("utf-16", 15), ("utf-32", 13)] {
        let capabilities =
            json!({ "general": { "positionEncodings": ["utf-7", encoding, "utf-16"] } });
        assert_eq!(offer(capabilities.clone())["positionEncoding"], encoding);
        let mut editor = Editor::with_capabilities(Scratch::new(), capabilities);
        editor.open("a.lp", "def 𝔸 = λ𝕩.  y");
        let range = editor.diagnostics("a.lp")[0]["range"].take();
        assert_eq!(range["start"]["character"], column);
        editor.change("a.lp", json!({ "range": range, "text": "𝕩" }));
        assert_eq!((editor.diagnostics("a.lp").len(), editor.shown.len()), (0, 0));
    }
}
