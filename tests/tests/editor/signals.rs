//! A signal that a command was started ignoring stays ignored.

use lp_tests::{Editor, Scratch};
use serde_json::json;

const SIGNALS: [&str; 4] = ["HUP", "INT", "QUIT", "TERM"];

/// Starts a command between two pipes, signals it once it has made `ready` true, and then ends its input.
fn signalled(scratch: &Scratch, signal: &str, command: &str, input: &str, ready: &str) {
    let script = format!(
        "trap '' {signal}; mkfifo input output; cat output > out &
        {command} < input > output & exec 3> input; echo '{input}' >&3
        for _ in $(seq 1000); do {ready} && break; sleep 0.05; done
        {ready} && kill -{signal} $! && sleep 0.1 && exec 3>&- && wait $! && wait"
    );
    scratch.shell(&script).success();
}

#[test]
fn by_the_formatter() {
    for signal in SIGNALS {
        let scratch = Scratch::with_file("a.lp", "def  f = ()");
        signalled(&scratch, signal, "lpc fmt a.lp -", "def  g = ()", "grep -q 'def f' a.lp");
        assert_eq!(scratch.read("out"), b"def g = ()\n");
    }
}

#[test]
fn by_the_repl() {
    let scratch = Scratch::new();
    signalled(&scratch, "INT", "lpc repl", "()", "test -s out");
    assert_ne!(scratch.read("out"), b"");
}

#[test]
fn by_the_server_after_it_has_written_a_file() {
    for signal in SIGNALS {
        let mut editor = Editor::ignoring(Scratch::new(), signal);
        editor.ask("initialize", json!({}));
        editor.open("a.lp", "import std");
        let on_std = json!({ "textDocument": { "uri": editor.uri("a.lp") }, "position": { "line": 0, "character": 8 } });
        assert!(editor.ask("textDocument/definition", on_std).is_object());
        assert_eq!(editor.exit_after_signal(signal), Some(1));
    }
}
