//! What an editor needs: a tree and types for a text that has errors.

use lp_tests::{files_under, repository};
use lpc::{Budget, DiagnosticKind, Options, Program, SyntaxNode, SyntaxTree};

use crate::source;

/// Each node's children cover it exactly, in order.
#[track_caller]
fn check_lossless(text: &str) {
    let tree = SyntaxTree::parse(&source(text), &Budget::default()).unwrap();
    assert_eq!(tree.root().text(), text);
    for node in tree.root().descendants().chain([tree.root()]) {
        let parts: String = node.children().map(SyntaxNode::text).collect();
        assert!(parts.is_empty() || parts == node.text(), "{parts:?} is not {:?}", node.text());
    }
}

#[test]
fn the_tree_keeps_every_byte_of_a_sample_however_it_is_damaged() {
    let mut random = fastrand::Rng::with_seed(1);
    for file in files_under("samples", "lp") {
        let text = std::fs::read_to_string(repository().join(file)).unwrap();
        check_lossless(&text);
        check_lossless(&text.replace('\n', "\r\n"));
        for _ in 0..20 {
            let [start, end] = [0, 0].map(|_| text.floor_char_boundary(random.usize(..text.len())));
            let junk = random.choice(["", "(", "}", "\"", "[", "§", "def", "\\"]).unwrap();
            check_lossless(&format!("{}{junk}{}", &text[..start], &text[end.max(start)..]));
        }
    }
}

#[test]
fn a_file_with_errors_gives_the_types_of_the_rest() {
    let text = "data Coin = H | T
        def broken = (H ||
        def flip c = case c of { H -> T | T -> H }
        def partial c = case c of { H -> T }
        def wrong = flip <H, H>
        def twice c = flip (flip c)";
    let analysis = Program::analyse(&source(text), &Options::default(), &Budget::default());
    let types: Vec<_> = analysis
        .definitions
        .iter()
        .map(|definition| format!("{} : {}", definition.name, definition.ty))
        .collect();
    assert_eq!(types, ["flip : Coin -> Coin", "twice : Coin -> Coin"]);
    let kinds: Vec<_> = analysis.diagnostics.iter().map(|error| error.kind.clone()).collect();
    let [DiagnosticKind::Syntax, DiagnosticKind::MissingArms { patterns }, mismatch] = &kinds[..]
    else {
        panic!("{kinds:?}")
    };
    assert_eq!(patterns, &["T"]);
    assert!(
        matches!(mismatch, DiagnosticKind::TypeMismatch { expected, .. } if expected == "Coin")
    );
}
