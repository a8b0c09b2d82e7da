//! Times `lpc lsp` from a keystroke to its diagnostics, and then to a completion, in a file of 2,000 lines.
//!
//! The file is copies of some samples, each with its own names.

use std::fs;
use std::time::Instant;

use lp_tests::{Editor, Scratch, repository};
use lpc::{Budget, Document, Options, Source};
use serde_json::json;

const LINES: usize = 2000;
const KEYSTROKES: usize = 101;
const SAMPLES: [&str; 6] = ["asia", "casino", "craps", "grammar", "bench/interpret", "bench/tree"];

fn main() {
    let mut text = String::from("scalars prob\nimport std\n");
    for (number, name) in SAMPLES.iter().cycle().enumerate() {
        if text.lines().count() >= LINES {
            break;
        }
        text += &copy(name, number);
    }
    let mut editor = Editor::start(Scratch::new());
    editor.open("long.lp", &text);
    assert_eq!(editor.diagnostics("long.lp").first(), None);

    let (mut checks, mut completions) = (Vec::new(), Vec::new());
    for keystroke in 0..KEYSTROKES {
        let place = json!({ "line": LINES / 2, "character": 0 });
        let start = Instant::now();
        editor.change("long.lp", json!({ "range": { "start": place, "end": place }, "text": if keystroke % 2 == 0 { " " } else { "\n" } }));
        editor.diagnostics("long.lp");
        checks.push(start.elapsed());
        let start = Instant::now();
        editor.ask(
            "textDocument/completion",
            json!({ "textDocument": { "uri": editor.uri("long.lp") }, "position": place }),
        );
        completions.push(start.elapsed());
    }
    println!("{} lines, {} bytes", text.lines().count(), text.len());
    for (name, mut times) in [("diagnostics", checks), ("completion", completions)] {
        times.sort();
        println!(
            "{name:12} median {:.1?}, most {:.1?}",
            times[KEYSTROKES / 2],
            times[KEYSTROKES - 1]
        );
    }
}

/// The declarations of a sample, with a number after each name that they declare.
fn copy(name: &str, number: usize) -> String {
    let text = fs::read_to_string(repository().join(format!("samples/{name}.lp")))
        .expect(name)
        .replace("def main", "def start");
    let budget = &Budget::default();
    let document =
        Document::new(&Source::new(name, &text), &Options::default(), budget).expect(name);
    let outline = document.outline(budget).expect(name);
    let rename = |(symbol, _): &(&lpc::Symbol, _)| {
        document.rename(symbol, &format!("{}{number}", symbol.name), budget).expect(name)
    };
    let mut edits = Vec::from_iter(outline.iter().flat_map(rename));
    edits.sort_by_key(|edit| edit.range.start);
    document.edited(&edits).text()[outline[0].1.range().start..].to_owned()
}
