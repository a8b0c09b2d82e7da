//! What the server answers. In a text, `§` stands at the cursor.

use lp_tests::{Editor, Scratch};
use serde_json::{Value as Json, json};

const LIBRARY: &str = "data Coin = Heads | Tails\n\n-- The other side.\ndef turn c = case c of { Heads -> Tails | Tails -> Heads }\n";

fn with_library() -> Editor {
    Editor::start(Scratch::with_file("lib/coin.lp", LIBRARY))
}

/// Opens a text as `a.lp`, and gives parameters that suit any request at its cursor.
fn at_cursor(editor: &mut Editor, text: &str) -> Json {
    editor.open("a.lp", &text.replace('§', ""));
    let before = text.split('§').next().unwrap();
    let position = json!({ "line": before.matches('\n').count(), "character": before.rsplit('\n').next().unwrap().len() });
    json!({
        "textDocument": { "uri": editor.uri("a.lp") },
        "position": position,
        "range": { "start": position, "end": position },
        "context": { "includeDeclaration": true, "diagnostics": [], "triggerKind": 1 },
        "options": { "tabSize": 2, "insertSpaces": true },
    })
}

fn ask(editor: &mut Editor, method: &str, text: &str) -> Json {
    let params = at_cursor(editor, text);
    editor.ask(&format!("textDocument/{method}"), params)
}

fn rename(editor: &mut Editor, text: &str, name: &str) -> Result<Json, String> {
    let mut params = at_cursor(editor, text);
    params["newName"] = name.into();
    editor.try_to_ask("textDocument/rename", params).map_err(|error| error.message)
}

/// For a text in ASCII.
fn edited(text: &str, edits: &Json) -> String {
    let mut text = text.replace('§', "");
    for edit in edits.as_array().unwrap().iter().rev() {
        let [start, end] = ["start", "end"].map(|side| {
            let [line, column] = ["line", "character"]
                .map(|key| edit["range"][side][key].as_u64().unwrap() as usize);
            text.split_inclusive('\n').take(line).map(str::len).sum::<usize>() + column
        });
        text.replace_range(start..end, edit["newText"].as_str().unwrap());
    }
    text
}

fn each<'a>(list: &'a Json, field: &str) -> Vec<&'a str> {
    list.as_array().unwrap().iter().map(|item| item[field].as_str().unwrap()).collect()
}

#[test]
fn diagnostics_follow_imports_and_unsaved_files() {
    let mut editor = with_library();
    editor.open("a.lp", "import \"lib/coin.lp\"\nimport \"new.lp\"\ndef main = turn fresh");
    assert!(editor.diagnostics("a.lp")[0]["message"].as_str().unwrap().contains("new.lp"));
    editor.open("new.lp", "import \"lib/coin.lp\" def fresh = Heads");
    assert_eq!(editor.diagnostics("a.lp").len(), 0);

    editor.open("lib/coin.lp", &LIBRARY.replace("-> Heads", "-> Edge"));
    let [error] = &editor.diagnostics("a.lp")[..] else { panic!() };
    assert_eq!(
        (&error["message"], &error["range"]["start"]["line"]),
        (&json!("in coin.lp, line 4: unknown name `Edge`"), &json!(0))
    );
    assert_eq!(error["relatedInformation"][0]["location"]["uri"], editor.uri("lib/coin.lp"));
    editor.tell(
        "textDocument/didClose",
        json!({ "textDocument": { "uri": editor.uri("lib/coin.lp") } }),
    );
    assert_eq!((editor.diagnostics("a.lp").len(), editor.diagnostics("lib/coin.lp").len()), (0, 0));

    editor.folder.write("lib/coin.lp", "");
    assert_ne!(editor.diagnostics("a.lp").len(), 0);
}

#[test]
fn a_library_with_weights_and_no_domain_gets_a_note_and_a_program_an_error() {
    let mut editor = Editor::start(Scratch::new());
    for (text, severity) in [("def half x = [1/sqrt(2)] * x", 3), ("def main = 2", 1)] {
        editor.open("a.lp", text);
        assert_eq!(
            Vec::from_iter(
                editor.diagnostics("a.lp").iter().map(|diagnostic| diagnostic["severity"].clone())
            ),
            [severity]
        );
    }
}

#[test]
fn hover_gives_the_type_and_the_comment() {
    let mut editor = with_library();
    let examples = [
        (
            "import \"lib/coin.lp\"\ndef f = tu§rn (",
            "```lp\nturn : Coin -> Coin\n```\n\nThe other side.",
        ),
        ("import \"lib/coin.lp\"\ndef f (c : §Coin) = c", "```lp\ndata Coin = Heads | Tails\n```"),
        (
            "import std\ndef f = §mean",
            "```lp\nmean : Dist number -> Top\n```\n\nThe expected outcome.",
        ),
        ("import std\ndef f = §Some", "```lp\nSome : A -> Option A\n```"),
        ("def broken = (\ndef f <a, b> = §b", "```lp\nb : B\n```"),
        ("-- Why.\ndef f (a : A) : B = a\ndef g = §f", "```lp\ndef f (a : A) : B\n```\n\nWhy."),
        ("def §f x : Top = (x ||", "```lp\ndef f x : Top\n```"),
        ("import §std", "```lp\nimport std\n```"),
        (
            "def f (a : A) : A \\/ B = §?",
            "```text\nthe hole `?` needs a proof of `A \\/ B`\nnote: the hypotheses are\n  a : A\nhelp: `inl(a)` would fill it\n```",
        ),
    ];
    for (text, expected) in examples {
        let text =
            if text.contains("mean") { format!("scalars real {text}") } else { text.to_owned() };
        assert_eq!(ask(&mut editor, "hover", &text)["contents"]["value"], expected);
    }
}

#[test]
fn definitions_are_found_in_imports_and_in_std() {
    let mut editor = with_library();
    let found = ask(&mut editor, "definition", "import \"lib/coin.lp\"\ndef f = turn§");
    assert_eq!(
        (&found["uri"], &found["range"]["start"]),
        (&json!(editor.uri("lib/coin.lp")), &json!({ "line": 3, "character": 4 }))
    );
    assert_eq!(
        ask(&mut editor, "definition", "import \"lib/§coin.lp\"")["uri"],
        editor.uri("lib/coin.lp")
    );

    let found = ask(&mut editor, "definition", "import std\ndef f = §length");
    let uri = found["uri"].as_str().unwrap();
    let line = &found["range"]["start"]["line"];
    let name = uri.strip_prefix(&editor.uri("")).expect("the cache is in the home directory");
    let text = String::from_utf8(editor.folder.read(name)).unwrap();
    assert!(
        text.lines()
            .nth(line.as_u64().unwrap() as usize)
            .unwrap()
            .starts_with("def length xs : Int = fold")
    );
    assert_eq!(ask(&mut editor, "definition", "import s§td")["uri"], uri);
    editor.open(name, &text);
    assert_eq!(editor.diagnostics(name).len(), 0);
    let on_fold =
        json!({ "textDocument": { "uri": uri }, "position": { "line": line, "character": 23 } });
    assert_eq!(editor.ask("textDocument/definition", on_fold.clone())["uri"], uri);
    assert!(
        editor.ask("textDocument/hover", on_fold)["contents"]["value"]
            .as_str()
            .unwrap()
            .contains("fold : ")
    );
}

#[test]
fn references_and_rename_reach_files_that_are_not_open() {
    let mut editor = with_library();
    let other = "import \"lib/coin.lp\"\ndef twice c = turn (turn c) -- turn\ndef own turn = turn";
    editor.folder.write("b.lp", other);
    editor.folder.write("unrelated.lp", "def turn = ()");
    let text = "import \"lib/coin.lp\"\ndef f = §turn Heads\ndef broken = (turn ||";
    let found = ask(&mut editor, "references", text);
    assert_eq!(
        each(&found, "uri"),
        ["a.lp", "a.lp", "b.lp", "b.lp", "lib/coin.lp"].map(|name| editor.uri(name))
    );
    assert_eq!(ask(&mut editor, "documentHighlight", text).as_array().unwrap().len(), 2);

    let changes = &rename(&mut editor, text, "flip").unwrap()["changes"];
    assert_eq!(changes.as_object().unwrap().len(), 3);
    assert_eq!(
        edited(text, &changes[editor.uri("a.lp")]),
        text.replace('§', "").replace("turn", "flip")
    );
    assert_eq!(
        edited(other, &changes[editor.uri("b.lp")]),
        other.replace("turn (turn", "flip (flip")
    );
    assert_eq!(
        edited(LIBRARY, &changes[editor.uri("lib/coin.lp")]),
        LIBRARY.replace("turn", "flip")
    );
}

#[test]
fn an_editor_that_names_no_folder_is_served_from_where_it_started() {
    for root_path in [None, Some("work")] {
        let mut editor = Editor::uninitialised(Scratch::new());
        editor.folder.write("work/models/b.lp", "import \"../../a.lp\" def main = one");
        editor.folder.write("other/c.lp", "import \"../a.lp\" def main = one");
        let root_path = root_path.map(|name| editor.folder.path(name));
        editor.ask("initialize", json!({ "capabilities": {}, "rootPath": root_path }));
        let changes = &rename(&mut editor, "def §one = ()", "uno").unwrap()["changes"];
        let is_changed = |name| changes.get(editor.uri(name)).is_some();
        assert_eq!(["work/models/b.lp", "other/c.lp"].map(is_changed), [true, root_path.is_none()]);
    }
}

#[test]
fn a_type_variable_is_renamed_in_its_own_definition_alone() {
    let mut editor = with_library();
    let text = "def f (a : A) : §A = (a : A)\ndef g (a : A) = a";
    let changes = &rename(&mut editor, text, "P").unwrap()["changes"];
    assert_eq!(
        edited(text, &changes[editor.uri("a.lp")]),
        "def f (a : P) : P = (a : P)\ndef g (a : A) = a"
    );
}

#[test]
fn a_field_is_renamed_and_completed() {
    let mut editor = with_library();
    let text = "import std\ndata P = P { age : Int, name : String }\ndef older p = P { ..p, age = p.§age + 1 }";
    let changes = &rename(&mut editor, text, "years").unwrap()["changes"];
    assert_eq!(
        edited(text, &changes[editor.uri("a.lp")]),
        text.replace('§', "").replace("age", "years")
    );
    let offered =
        ask(&mut editor, "completion", "import std\ndata P = P { age : Int }\ndef f p = p.a§");
    assert!(each(&offered, "label").contains(&"age"), "{offered}");
}

#[test]
fn a_rename_that_would_change_a_meaning_is_refused() {
    let mut editor = with_library();
    editor.folder.write("b.lp", "import std\nimport \"lib/coin.lp\"\ndef g = not True");
    let refused = [
        ("def f §x y = x", "y", "clashes"),
        ("def g = ()\ndef f §x = g", "g", "clashes"),
        ("data T = A | B\ndef f c = case c of { A -> c | §x -> c }", "B", "clashes"),
        ("def §f = ()\ndef g = ()", "g", "defined twice"),
        ("import \"lib/coin.lp\"\ndef f = §turn", "not", "b.lp"),
        ("import std\ndef f = §not", "no", "belongs to `std`"),
        ("import std\ndef §f = 1", "if", "cannot be a name"),
        ("def §f = ()", "a b", "cannot be a name"),
        ("scalars real import std def §f x = x\ndef main = [f(2)]", "exp", "clashes"),
        ("def f <§x, y> = ()", "y", "occurs twice"),
        ("def §main = ()", "other", "what a program runs"),
        ("def f (a : §A) (b : B) = a", "B", "clashes"),
        ("def f (a : §A) = a", "Long", "one letter"),
        ("import §std", "other", "cannot be renamed"),
    ];
    for (text, name, reason) in refused {
        assert!(rename(&mut editor, text, name).expect_err(text).contains(reason), "{text}");
    }
    assert_eq!(ask(&mut editor, "prepareRename", "def f = (§)"), Json::Null);
}

#[test]
fn completion_offers_what_is_in_scope_nearest_first() {
    let mut editor = with_library();
    let mut first = |count, text| {
        each(&ask(&mut editor, "completion", text), "label")
            .into_iter()
            .take(count)
            .collect::<Vec<_>>()
            .join(" ")
    };
    assert_eq!(
        first(4, "def one = ()\ndef f a = <\\gone. a, \\b. §\ndef later = ()"),
        "b a one scalars"
    );
    assert_eq!(first(3, "import std\ndef f a = do { x <- a; y <- do { z <- a; a }; ret§"), "y x a");
    assert_eq!(first(9, "import \"lib/coin.lp\"\ndef f (c : §"), "Coin Top Bot");
    assert_eq!(first(1, "def f a = let b = (a) §in b"), "a");
    assert_eq!(first(2, "def f a = let b = (a) in §"), "b a");
    assert_eq!(first(2, "def f a = case a of { inl b -> b | inr c -> (c) §}"), "c a");
    assert_eq!(first(2, "def f a = a ) (\\b. §"), "b a");
    assert_eq!(first(9, "def f = () -- a co§"), "");
    assert_eq!(first(9, "data T = A\ndef f (x : (T) -> §) = x"), "T Top Bot");
    assert_eq!(first(1, "import std\ndef p = 1\ndef d = {1: §}"), "p");
    assert_eq!(first(6, "data T = A\nde§"), "scalars import type data def let");
    assert_eq!(first(9, "import §"), "std");
    assert_eq!(first(99, "scalars §"), lpc::Domain::NAMES.join(" "));
    assert_eq!(first(9, "def g (b : B) = b\ndef f (a : A) : §"), "A Top Bot");
    let items = ask(&mut editor, "completion", "import \"lib/coin.lp\"\ndef f = t§");
    let turn = items.as_array().unwrap().iter().find(|item| item["label"] == "turn").unwrap();
    assert_eq!(
        (&turn["detail"], &turn["documentation"]["value"]),
        (&json!("turn : Coin -> Coin"), &json!("The other side."))
    );
}

#[test]
fn symbols_and_formatting() {
    let mut editor = with_library();
    let outline = ask(&mut editor, "documentSymbol", &format!("{LIBRARY}def broken = (§"));
    assert_eq!(
        (each(&outline, "name"), each(&outline[0]["children"], "name")),
        (vec!["Coin", "turn", "broken"], vec!["Heads", "Tails"])
    );
    assert_eq!(edited("def  f=()§", &ask(&mut editor, "formatting", "def  f=()§")), "def f = ()\n");
    assert_eq!(ask(&mut editor, "formatting", "def  f=(§"), json!([]));
}

#[test]
fn actions_fill_holes_and_add_arms() {
    let mut editor = with_library();
    let examples = [
        ("def f : A -> A = §?", "def f : A -> A = \\a. a"),
        (
            "import std def f x = §case x of { 1 -> 1 }",
            "import std def f x = case x of { 1 -> 1 | _ -> ? }",
        ),
        (
            "import std data T = None def f x = §case x of { Some y -> y }",
            "import std data T = None def f x = case x of { Some y -> y | _ -> ? }",
        ),
        ("def f (g : (A -> A) -> B) : B = g§?it", "def f (g : (A -> A) -> B) : B = g (\\a. a)"),
        (
            "data T = A | B T | C\ndef f x = §case x of { A -> x }",
            "data T = A | B T | C\ndef f x = case x of { A -> x | B _ -> ? | C -> ? }",
        ),
        (
            "import std\ndef f x = §case x of {\n  | (True, True) -> 1 -- both\n}",
            "import std\ndef f x = case x of {\n  | (True, True) -> 1 -- both\n  | (True, False) -> ?\n  | (False, _) -> ?\n}",
        ),
    ];
    for (text, expected) in examples {
        let actions = ask(&mut editor, "codeAction", text);
        assert_eq!(edited(text, &actions[0]["edit"]["changes"][editor.uri("a.lp")]), expected);
    }
    assert_eq!(ask(&mut editor, "codeAction", "def f : A -> B = §?"), json!([]));
}

#[test]
fn it_can_still_be_ended_after_it_has_written_a_file() {
    let mut editor = with_library();
    assert_ne!(ask(&mut editor, "definition", "import std\ndef f = §length"), Json::Null);
    assert_eq!(editor.exit_after_signal("TERM"), None);
}
