//! How errors are rendered, whatever the source looks like.

use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Diagnostics, Style, nearest_name};
use lp_base::source::Source;

/// An error at the part of the text between `«` and `»`.
fn error_in(annotated: &str) -> Diagnostic {
    let range = annotated.find('«').unwrap()..annotated.find('»').unwrap() - '«'.len_utf8();
    let source = Source::new("a.lp", annotated.replace(['«', '»'], ""));
    Diagnostic::error(DiagnosticKind::Syntax, "wrong").at(source.place(range))
}

#[test]
fn places() {
    let long = format!("{}«here» {}", "αβ ".repeat(100_000), "x ".repeat(100_000));
    let errors = Diagnostics(vec![
        error_in("one\ntwo «three» four\nfive")
            .with_label("label")
            .with_note("note")
            .with_hint("hint"),
        error_in("\t確率 e\u{301}\t«x»"),
        error_in("a «b\nc\nd\ne\nf\ng» h"),
        error_in("at the end\n\n«»"),
        error_in("at the end of a line«\n»next"),
        error_in("«»"),
        error_in(&long),
        Diagnostic::error(DiagnosticKind::Syntax, "with no place").with_hint("hint"),
    ]);
    insta::assert_snapshot!(errors.render(Style::Plain));
}

#[test]
fn control_characters_never_reach_the_terminal() {
    let hostile = "\u{1b}[2J\u{7}\u{9b}\u{202e}";
    let source = Source::new(hostile, format!("{hostile} x"));
    let error = Diagnostic::error(DiagnosticKind::Syntax, hostile)
        .with_label(hostile)
        .with_note(hostile)
        .with_hint(hostile);
    let text = error.at(source.whole()).render(Style::Plain);
    assert_eq!(text.matches("␛[2J␇��").count(), 6, "{text}");
}

#[test]
fn only_colour_has_escapes() {
    assert!(error_in("«x»").render(Style::Colour).contains('\u{1b}'));
    assert!(!error_in("«x»").render(Style::Plain).contains('\u{1b}'));
}

#[test]
fn a_flood_of_errors_is_cut() {
    let text = Diagnostics(vec![error_in("«x»"); 1000]).render(Style::Plain);
    assert_eq!(text.matches("a.lp:1:1").count(), 100);
    assert!(text.ends_with("900 more errors are not shown\n"));
}

#[test]
fn only_a_near_name_is_suggested() {
    let near = |name| nearest_name(name, ["swap", "Sun", "x", "T", "tomorrow"]);
    let names = ["swpa", "sun", "tomorow", "t", "y", "Snow"];
    assert_eq!(
        names.map(near),
        [Some("swap"), Some("Sun"), Some("tomorrow"), Some("T"), None, None]
    );
}
