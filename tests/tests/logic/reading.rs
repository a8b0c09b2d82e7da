//! What is typed is what is read: other books' signs, `-->`, variables with no space between them, and hypotheses.

use lp_tests::{Scratch, lpc};
use lpc::{Budget, Decision, Diagnostic, Notation, Options, Program, Severity, Source};

use crate::transcript;

/// The formula that `prove` takes a text for, in the scope of a program. The text need not be a theorem.
fn read(program: &str, formula: &str) -> Result<String, Diagnostic> {
    let budget = Budget::default();
    let program = Program::check(&Source::new("", program), &Options::default(), &budget).unwrap();
    let theorem = Source::new("", format!("Bot |- {formula}"));
    match program.prove(&theorem, 1, Notation::Ascii, &budget)? {
        Decision::Theorem { formula, .. } => Ok(formula["Bot -> ".len()..].to_owned()),
        other => panic!("{other:?}"),
    }
}

#[test]
fn a_formula_may_have_the_signs_of_other_books() {
    let binary = [
        ("A -> B", r"--> ---> −−> —> ==> ⟶ ⟹ ⊃ \to \rightarrow \Rightarrow \implies \supset"),
        ("(A <-> B)", r"<--> <=> <==> ≡ \iff \leftrightarrow \Leftrightarrow \equiv"),
        (r"A /\ B", r"& && ⋀ \land \wedge \&"),
        (r"A \/ B", r"| || ⋁ \lor \vee"),
    ];
    let others = [
        (r"∼A & \neg B & \lnot{C}", r"~A /\ ~B /\ ~C"),
        (r"_|_|⟂|\bot|\top", r"Bot \/ Bot \/ Bot \/ Top"),
        (r"[A-->B]&C|D", r"(A -> B) /\ C \/ D"),
        (r"$\left( A\,\to B \right) \to\quad\bigl[C\bigr]$", "(A -> B) -> C"),
        ("(A -> A) -- a comment --> C\n --> B", "(A -> A) -> B"),
        (r"True & true & top | False | false | bot", r"Top /\ Top /\ Top \/ Bot \/ Bot \/ Bot"),
    ];
    for program in ["", "import std"] {
        for (ours, signs) in binary {
            for sign in signs.split(' ') {
                assert_eq!(read(program, &format!("A {sign} B")).unwrap(), ours, "{sign}");
            }
        }
        for (theirs, ours) in others {
            assert_eq!(read(program, theirs).unwrap(), ours);
        }
    }
    assert_eq!(lpc(&["prove", r"A, A ⊃ B \vdash B"]).success(), "\\a f. f a\n");
}

#[test]
fn a_truth_constant_gives_way_to_a_declaration_and_is_an_atom_in_tptp() {
    assert_eq!(read("type False\ntype top = Bot", "False | top").unwrap(), r"False \/ Bot");
    assert_eq!(lpc(&["prove", "true"]).success(), "()\n");
    assert_eq!(lpc(&["prove", "fof(g, conjecture, true)."]).code, 4);
    assert_eq!(lpc(&["prove", "fof(g, conjecture, false => p)."]).code, 4);
    assert_eq!(lpc(&["prove", "fof(g, conjecture, p --> p)."]).code, 1);
}

#[test]
fn the_signs_of_formulas_stay_out_of_programs() {
    for ty in ["[A] -> A", "A & A -> A", r"A \to A", "False -> False"] {
        for header in ["", "import std\n"] {
            let scratch = Scratch::with_file("a.lp", format!("{header}def f : {ty} = \\x. x"));
            scratch.lpc(&["check", "a.lp"]).failure(1);
        }
    }
}

#[test]
fn a_long_arrow_gets_a_warning_only_straight_after_a_type() {
    let warned_lines = |text: &str| -> Vec<usize> {
        let source = Source::new("", text);
        let program = Program::check(&source, &Options::default(), &Budget::default()).unwrap();
        let line = |warning: &Diagnostic| {
            assert_eq!(
                (warning.severity, warning.place().unwrap().text()),
                (Severity::Warning, "-->")
            );
            source.line_and_column(warning.place().unwrap().range().start).0
        };
        program.warnings().iter().map(line).collect()
    };
    for (text, lines) in [
        ("def t : (A -> A) --> B\n = \\x. x", &[1][..]),
        ("def t : A-->B\n -> A --> C\n = \\x. x", &[1, 2]),
        ("type T = ~⊤ -- why\n  --> Top", &[2]),
        ("data D A = C A\ndata E = F D Top --> Top", &[2]),
        ("def f (x : Top --> Top\n) = x", &[1]),
        ("type T = Top\n--> a heading", &[]),
        ("type T = Top -- > a remark", &[]),
        ("def t = (() : Top) --> its value", &[]),
    ] {
        assert_eq!(warned_lines(text), lines, "{text}");
    }
    let scratch = Scratch::with_file("a.lp", "def t : A --> A = \\x. x");
    assert!(scratch.lpc(&["check", "a.lp"]).failure(1).contains("`-->` starts a comment"));
}

#[test]
fn only_variables_that_run_together_are_refused() {
    for (terms, spaced) in [
        (&["λf.λx.fx"][..], "f x"),
        (&["λx.xx"], "x x"),
        (&["λf.λx.fx(fx)"], "f x"),
        (&["λf g x. fgx"], "f g x"),
        (&["λα.λβ.αβ"], "α β"),
        (&["<tx, t, λx.tx>"], "t x"),
        (&["case d of { inl x -> fx | inr y -> f y }"], "f x"),
        (&["λx.tx", "t"], "t x"),
        (&["t : A -> B |- t", "λx.tx"], "t x"),
    ] {
        let command: &[&str] = if terms.len() == 1 { &["norm", "-e"] } else { &["equiv"] };
        let error = lpc(&[command, terms].concat()).failure(1);
        assert!(error.contains(&format!("has spaces: `{spaced}`")), "{error}");
    }
    for term in [
        "λx.xs",
        "λx.x1",
        "λs.xs",
        "λf.<fx, x>",
        "<λx.x, λf.fx>",
        "λf x. fxxx",
        "λfx f x. fx",
        "fx : A |- λf x. fx",
    ] {
        lpc(&["norm", "-e", term]).success();
    }
    lpc(&["equiv", "fx : A |- λ(f : B) x. fx", "λ(f : B) x. fx"]).success();
}

#[test]
fn the_type_of_an_open_term_comes_with_its_hypotheses() {
    let scratch = Scratch::with_file("a.lp", "def id x = x\ndef main = id");
    assert_eq!(
        scratch.lpc(&["check", "a.lp", "-e", "f (id x)"]).stdout,
        "id : A -> A\nf : A -> B, x : A |- main : B\n"
    );
    assert_eq!(lpc(&["check", "--unicode", "-e", "n : ~P |- n"]).success(), "n : ¬P ⊢ main : ¬P\n");
    let script = ":type f x\n:type |- x\n:type x : P |- x\n:type \\x. x\n:prove A --> False | A\n";
    assert_eq!(
        scratch.pipe(script, "lpc", &["repl"]).stdout,
        "f : A -> B, x : A |- f x : B\nx : A |- x : A\nx : P |- x : P\n\\x. x : A -> A\n\\a. inr(a)\n"
    );
    for command in ["norm", "trace", "derive"] {
        let json = lpc(&[command, "-e", "x", "--format", "json"]).stdout;
        assert!(json.contains(r#""hypotheses": [{"name": "x", "type": "A"}]"#), "{json}");
    }
}

#[test]
fn messages() {
    insta::assert_snapshot!(transcript(&[
        &["prove", "[A -> B) -> A"],
        &["prove", "A |= A"],
        &["prove", r"\varphi \to \varphi"],
        &["prove", "A <=> B ≡ C"],
        &["prove", "A -->"],
        &["check", "-e", r"\x. x : (A -> A) --> B"],
        &["check", "-e", r"\x. x : A --> A"],
        &["model", "Top --> Top"],
        &["check", "-e", "λx.λy.λz.xz(yz)"],
    ]));
}
