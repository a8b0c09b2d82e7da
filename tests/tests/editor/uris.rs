//! The URIs that editors send, and those that they get back.

#[path = "../../../compiler/src/bin/lpc/lsp/uri.rs"]
mod uri;

use lp_tests::{Editor, Scratch};
use serde_json::json;

use self::uri::System;

fn path(system: System, uri: &str) -> Option<String> {
    system.path(uri).map(|bytes| String::from_utf8(bytes).unwrap())
}

#[test]
fn a_unix_path_has_many_uris() {
    let spellings = [
        "file:///a%20b/%5Bc%5D/%C3%A9.lp",
        "file:///a b/[c]/é.lp",
        "file:/a%20b/[c]/%c3%a9.lp",
        "FILE://LocalHost/a b/[c]/é.lp",
    ];
    for uri in spellings {
        assert_eq!(path(System::Unix, uri).unwrap(), "/a b/[c]/é.lp");
    }
    assert_eq!(System::Unix.uri("/a b/[c]/é.lp".as_bytes()).unwrap(), spellings[0]);
    assert_eq!(System::Unix.path("file:///%FF%25.lp").unwrap(), b"/\xff%.lp");
    assert_eq!(System::Unix.uri(b"/\xff%.lp").unwrap(), "file:///%FF%25.lp");
    for other in ["untitled:1", "file://elsewhere/a.lp", "file://localhost.lp", "file:", "a.lp"] {
        assert_eq!(path(System::Unix, other), None);
    }
    assert_eq!(System::Unix.uri(b"a.lp"), None);
}

#[test]
fn windows_drives_and_network_paths_convert_both_ways() {
    let on_drive = [
        "///C:/a%20b",
        "///C%3A/a b",
        "/C:/a b",
        "C:/a b",
        "//C:/a b",
        "///C|/a b",
        "//localhost/C:/a b",
        r"///C:\a b",
    ];
    for location in on_drive {
        assert_eq!(
            path(System::Windows, &format!("file:{location}/é.lp")).unwrap(),
            r"C:\a b\é.lp"
        );
    }
    for slashes in ["//", "////", "/////"] {
        let uri = format!("file:{slashes}wsl%24/Ubuntu/a.lp");
        assert_eq!(path(System::Windows, &uri).unwrap(), r"\\wsl$\Ubuntu\a.lp");
    }
    assert_eq!(path(System::Windows, "file:///c:").unwrap(), r"c:\");
    assert_eq!(path(System::Windows, "file://localhost/c$/a.lp").unwrap(), r"\\localhost\c$\a.lp");

    let uri = |path: &str| System::Windows.uri(path.as_bytes());
    for path in [r"C:\a b\é.lp", r"\\?\C:\a b\é.lp"] {
        assert_eq!(uri(path).unwrap(), "file:///C:/a%20b/%C3%A9.lp");
    }
    for path in [r"\\host\docs\a#.lp", r"\\?\UNC\host\docs\a#.lp"] {
        assert_eq!(uri(path).unwrap(), "file://host/docs/a%23.lp");
    }
    assert_eq!([r"a\b.lp", "C:a.lp", "untitled:1"].map(uri), [None, None, None]);
}

#[test]
fn answers_have_the_spelling_of_the_editor() {
    let mut editor = Editor::start(Scratch::with_file("[é] x/lib.lp", "def one = ()"));
    editor.folder.shell("ln -s '[é] x' link").success();
    let root = editor.uri("");
    let folders = [
        format!("{root}[é] x"),
        format!("{root}%5b%c3%a9%5d%20x"),
        format!("{root}[é]%20x").replace("file://", "file:"),
        format!("{root}link").replace("file://", "file://localhost"),
    ];
    for folder in folders {
        let uri = format!("{folder}/a.lp");
        editor.open_uri(&uri, "import \"lib.lp\"\ndef two = one");
        let at = json!({ "textDocument": { "uri": uri }, "position": { "line": 1, "character": 11 }, "newName": "uno" });
        assert_eq!(
            editor.ask("textDocument/definition", at.clone())["uri"],
            format!("{folder}/lib.lp")
        );
        let published = editor.published.last().unwrap();
        assert_eq!((&published["uri"], &published["diagnostics"]), (&json!(uri), &json!([])));
        let edit = editor.ask("textDocument/rename", at.clone());
        assert!(
            edit["changes"].as_object().unwrap().keys().eq([&uri, &format!("{folder}/lib.lp")])
        );
        editor.tell("textDocument/didClose", at);
    }
}
