//! Open terms, sequents, the user's letters, and holes.

use lp_tests::{Scratch, lpc};
use lpc::{Budget, DiagnosticKind, Optimisation, Options, Program, Source};

use crate::transcript;

#[test]
fn open_terms_and_sequents() {
    insta::assert_snapshot!(transcript(&[
        &["check", "-e", "f (swpa x)"],
        &["norm", "-e", r"(\x y. x y) y", "--format", "json"],
        &["norm", "-e", "fst <t, u>", "--size"],
        &["trace", "-e", "swap <t, u>", "--format", "json"],
        &["derive", "-e", "r : Rain, f : Rain -> Cold |- f r"],
        &["derive", "-e", "f x : Q"],
        &["derive", "-e", "x : A |- y"],
        &["derive", "-e", "x, y |- x"],
        &["norm", "-e", "λxy.y x"],
        &["run", "-e", "x : A |- x"],
        &["denote", "-e", "fst <t, ()>"],
        &["equiv", "x : Rain, y : Rain |- x || y", "y || x"],
        &["equiv", "x : Rain, y : Rain |- x", "y"],
        &["equiv", "f x", "x f"],
        &["run", "-e", r"\(r : Rain). case r of { _ -> () }"],
        &["model", "Rain"],
    ]));
}

#[test]
fn a_binder_that_repeats_a_letter_is_one_variable() {
    let output = lpc(&["norm", "-e", r"(\foo. f) ()"]);
    assert_eq!(output.stdout, "f\n");
}

#[test]
fn letters_are_the_users() {
    let ty = |term| lpc(&["check", "-e", term]).success();
    assert_eq!(ty(r"\x (y : A). <x, y>"), "main : B -> A -> B /\\ A\n");
    assert_eq!(ty(r"\(f : A_1 -> A₂) x. f x"), "main : (A_1 -> A₂) -> A_1 -> A₂\n");
    insta::assert_snapshot!(transcript(&[
        &["check", "-e", "contra"],
        &["check", "-e", "<contra, contra>"],
        &["check", "-e", r"\(p : P). contra"],
        &["check", "-e", r"(<swap, swap> : P /\ Q <-> Q /\ P)", "--unicode"],
        &["check", "-e", r"(\x. x : (P <-> Q) /\ R -> (Q <-> P))"],
        &["derive", "-e", r"(\x. x : A_1 -> A_1)", "--format", "bussproofs"],
    ]));
}

#[test]
fn turnstiles_and_biconditionals_appear_only_where_they_are_meant() {
    let program = "import std\ndef main = case -1 of { 0 -> 1 |-1 -> 2 |-- other\n _ -> 3 }";
    assert_eq!(Scratch::with_file("a.lp", program).lpc(&["run", "a.lp"]).success(), "2\n");
    assert_eq!(
        lpc(&["check", "-e", r"\(p : (A -> B) /\ (B -> A)). ()"]).success(),
        "main : (A -> B) /\\ (B -> A) -> Top\n"
    );
}

#[test]
fn an_open_term_cannot_be_run() {
    let budget = Budget::default();
    let program = Program::check(&Source::new("", ""), &Options::default(), &budget).unwrap();
    let (term, notes) = program.open_term(&Source::new("", "snd p"), &budget).unwrap();
    assert_eq!(
        (term.hypotheses()[0].1.to_string(), term.ty().to_string(), notes.len()),
        ("A /\\ B".into(), "B".into(), 1)
    );
    assert_eq!(
        term.compile(Optimisation::Full, &budget).unwrap_err().kind,
        DiagnosticKind::Hypotheses
    );
    assert_eq!(term.denote(&[], &budget).unwrap_err().kind, DiagnosticKind::Hypotheses);
}

#[test]
fn filling_each_hole_finishes_the_proof() {
    let mut text = r"type Rain
        def lemma : A /\ B -> B /\ A = \p. ?
        def uses (a : Rain) (f : Rain -> Q) (a : P) (r : Rain) : Q /\ P = lemma <?first, ?second>
        def cases : P \/ Q -> ~P -> Q = \d n. case d of { inl p -> ? | inr q -> ? }"
        .to_owned();
    let analysis =
        Program::analyse(&Source::new("", &text), &Options::default(), &Budget::default());
    assert_eq!(analysis.diagnostics.len(), 5);
    for hole in analysis.diagnostics.iter().rev() {
        let DiagnosticKind::Hole { filling: Some(filling), .. } = &hole.kind else {
            panic!("{hole}")
        };
        text.replace_range(hole.place().unwrap().range(), filling);
    }
    Program::check(&Source::new("", text), &Options::default(), &Budget::default()).unwrap();
}

#[test]
fn holes_and_the_rules_that_would_help() {
    let checks = [
        r"(\d. ?goal : P \/ Q -> P)",
        r"(\p. inl p : P -> Q \/ P)",
        r"(\p. p : P -> Q \/ P)",
        r"(\a b. <a, b> : P -> Q -> Q /\ P)",
        r"(\a n. n a : P -> ~P -> Q)",
        r"(\a f. a f : P -> (P -> Q) -> Q)",
        r"(\p. fst p : P /\ Q -> Q)",
        r"(\f a b. f b a : (P -> Q -> R) -> P -> Q -> R)",
        r"(\f. f : (P -> Q) -> Q)",
    ];
    let commands = checks.map(|term| ["check", "-e", term]);
    insta::assert_snapshot!(transcript(&commands.each_ref().map(|words| &words[..])));
}

#[test]
fn the_repl_takes_open_terms_and_formulas() {
    let output = Scratch::new().pipe(
        "type Rain\n:norm fst <t, u>\n:prove Rain -> ~~Rain\n:equiv t || t == t\nt\n",
        "lpc",
        &["repl"],
    );
    assert!(output.stdout.starts_with("t\n\\r n. n r\nequivalent\n"), "{output:?}");
    assert!(
        output.stderr.contains("the hypotheses are t : A, u : B")
            && output.stderr.contains("unknown name `t`"),
        "{output:?}"
    );
}
