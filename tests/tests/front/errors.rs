//! Each error message, beside the source that causes it.

use insta::assert_snapshot;
use lp_base::diagnostic::Style;

use crate::rejected;

fn check(name: &str, sources: &[&str]) {
    let one = |source: &&str| format!("==== {source}\n\n{}", rejected(source).render(Style::Plain));
    let report = sources.iter().map(one).collect::<Vec<_>>().join("\n");
    assert_snapshot!(name, report);
}

#[test]
fn syntax() {
    check(
        "syntax",
        &[
            "def first = <(), (\ndef second = ()",
            "<(inl(), ()>",
            "inl())",
            "<()>",
            "scalars real [1 + 2",
            "import \"a.lp",
            "def f x =\ndef g = ()",
            "def = ()",
            "def f data = ()",
            "def fst p = p",
            "let x = ()",
            "def f : Top -> Top\ndef g = ()",
            "data T = A |",
            "case () of { }",
            r"\f x. f iter 2 f x",
            r"\f x n. iter n f x",
            r"\f x. iter 1/2 f x",
            "() \u{1b}",
            "inl(())\ndef f = ()",
            "def f = ()\nscalars nat",
            "scalars",
            "scalars table { elements a",
        ],
    );
}

#[test]
fn syntax_hints() {
    check(
        "syntax_hints",
        &[
            r"\x -> x",
            r"\x y : Top. x",
            "fun x => x",
            "def f s = match s with | inl x -> x | inr y -> y",
            "def f s = case s of inl x -> x",
            "def f s = case s of { inl x -> x\n  inr y -> y }",
            "def f s = case s of { inl (inl x) -> x }",
            "data L = Nil | Cons (Top /\\ L)\ndef f l = case l of { Nil -> () | Cons x rest -> x }",
            "def f b = if b then inl() else inr()",
            "scalars real\n0.5 * inl() + 0.5 * inr()",
            "scalars real\n1 - 0.5",
            "scalars real\n1 / 2",
            "scalars real\n0,5 * inl()",
            "scalars real\n(0,5) * inl()",
            "scalars real\n.5 * inl()",
            "scalars real\n50% * inl()",
            "scalars real\n–1 * inl()",
            "scalars real\n2 · inl()",
            "scalars real\n2 inl()",
            "scalars real\ninl() * 2",
            "scalars real\npi * inl()",
            "inl() | inr()",
            "(), ()",
            "def f = ();",
            "import “lib.lp”",
            "def f x’ = x’",
            "// the data\nscalars nat\ndef f = 2",
            "# a comment\ndef f = ()",
            "def f = () (* a comment *)",
            "def f = ()\nDef g = f\ndef h = g",
            "def f = ()\ng x = f\ndef h = g",
            "def f := ()",
            "def f = let rec g x = x in g",
            "type Bool = T | F",
            "def f (x : Top * Top) = x",
            "def f (x : (Top, Top)) = x",
            "data List A = Nil | Cons A (List A)",
            "data Pair A = Pair(A, A)",
            "⊤",
            "scalars complex\n0.5i * inl()",
            "scalars nat\n1_000",
            "def f : Top -> Top\nf x = x",
            "scalars free\n⋆_a",
            "scalars nat\n⋆_{2}",
            "scalar real\ndef f = 0.5",
            "def f s = Case s of { inl x -> x | inr y -> y }",
        ],
    );
}

#[test]
fn names() {
    check(
        "names",
        &[
            "def swap p = <snd p, fst p>\ndef main = swpa <(), ()>",
            "data Weather = Sun | Rain\ndef main = sun",
            "data Weather = Sun | Rain\ndef main = Weather",
            "Inl ()",
            "def main = later\ndef later = ()",
            "data Nat = Z | S Nat\ndef f n = case n of { Z -> Z | S k -> f k }",
            "let f x = f x in f",
            "def f = ()\ndef f = ()",
            "data A = X\ndata B = X",
            "def f (x : Bool) = x",
            "def f (x : top) = x",
            "def f (x : Late) = x\ndata Late = L",
            "data Box = Box A",
            "data Box Item = Box Item",
            "data Two A A = Two",
            "type Top = Bot",
            "type Loop = Loop -> Top",
            "data Box A = Box A\ndef f (x : Box) = x",
            "data B = T | F\ndef not T = F",
        ],
    );
}

#[test]
fn scalars() {
    check(
        "scalars",
        &[
            "def a = 2 * inl()\ndef b = 3 * a",
            "scalars nat\n1/2 * inl()",
            "scalars reals\ndef a = 0.5\ndef b = fst a",
            "scalars table { elements a add a mul a }\ndata T = C\ndef a = ()\ndef b = C\ndef c = C([a])",
        ],
    );
}

#[test]
fn arms() {
    check(
        "arms",
        &[
            "case inl() of { inl x -> x }",
            "data D = A | B | C | E | F | G | H | I\ndef f d = case d of { A -> () }",
            "data B = T | F\ndef f b = case b of { T -> () | T -> () | F -> () }",
            "data B = T | F\ndef f b = case b of { _ -> () | T -> () }",
            "data B = T | F\ndef f b = case b of { T -> () | F -> () | _ -> () }",
            "data B = T | F\ndef f b = case b of { T -> () | inr x -> x }",
            "data B = T | F\ndef f b = case b of { T -> () | other -> () }",
            "data Nat = Z | S Nat\ndef f n = case n of { Z -> () | S -> () }",
            "def f x = case x of { _ -> () }",
        ],
    );
}

#[test]
fn types() {
    check(
        "types",
        &[
            "inl() || <(), ()>",
            r"def lem : A \/ ~A = inl ()",
            "def omega x = x x",
            "fst(())",
            "case inl() of { inl x -> () | inr y -> inl y }",
            "data B = T | F\ndef f = case inl() of { T -> () | F -> () }",
            "iter 2 inl ()",
            "let <a, b> = () in a",
            "def f () = ()\ndef main = f () ()",
            "def f () () = ()\ndef main = f((), ())",
            "def f () () = ()\ndef main = f () || ()\ndef g : Top = f ()",
            "def f () = ()\nf ()",
            "def f = ()\ndef g = ()\nf",
            "scalars real\ndata W = Sun\ndef main = Sun 0.5",
            "data P = P (Top /\\ Top)\ndef main = P <(), ()> ()",
            "def d x = <x, x>\ndef e x = d (d (d (d (d (d (d x))))))\ndef main = e () || e (inl ())",
        ],
    );
}

#[test]
fn recursion() {
    check(
        "recursion",
        &[
            "data Nat = Z | S Nat\ndef rec loop n = case n of { Z -> Z | S k -> loop (S k) }",
            "data Nat = Z | S Nat\ndef rec spin a b = case a of { Z -> Z | S x ->\n  case b of { Z -> Z | S y -> spin x b || spin a y } }",
            r"def rec loop n = (\f. f n) loop",
            "data Liar = Liar (Liar -> Bot)",
            "data Sink A = Sink ~A\ndata Liar = Liar (Sink Liar)",
            r"data Nest A = End | More (Nest (A /\ A))",
        ],
    );
}

/// The lines that have an error must be exactly these.
#[track_caller]
fn check_lines(lines: &[&str], expected: &[usize]) {
    let source = lines.join("\n");
    let errors = rejected(&source);
    let starts = errors.0.iter().map(|error| error.place().expect("a place").range().start);
    let found: Vec<usize> = starts.map(|start| source[..start].matches('\n').count() + 1).collect();
    assert_eq!(found, expected, "{}", errors.render(Style::Plain));
}

#[test]
fn one_run_reports_every_independent_error() {
    check_lines(
        &["def a = fst ()", "def b = (", "def c = ()", "def d = nowhere", "data E = +"],
        &[1, 2, 4, 5],
    );
    check_lines(&["def a = fst ()", "def b = <a, snd ()>"], &[1, 2]);
    check_lines(&["import \"nowhere.lp\"", "def a = fst ()"], &[1, 2]);
}

#[test]
fn an_error_causes_no_further_ones() {
    check_lines(&["def a = fst ()", "def b = <a (), fst a>", "def c = b b"], &[1]);
    check_lines(&["def a x = x +", "def b = a ()"], &[1]);
    check_lines(
        &["data T = A | B Nowhere", "def f (t : T) = t", "def g = case A of { A -> B(()) }"],
        &[1],
    );
    check_lines(&["data T = A, B", "def f (t : T) = case t of { A -> B | B -> A }"], &[1]);
    check_lines(&["data T = C Nowhere", "def one x = ()", "def f = one C(())"], &[1]);
    check_lines(&["Data T = A | B", "def f (t : T) = A"], &[1]);
    check_lines(&["import \"nowhere.lp\"", "def f (x : Gone) = case lost of { Away -> () }"], &[1]);
    check_lines(&["Scalars real", "def a = 0.5"], &[1]);
    check_lines(&["def f type = type", "def g = f"], &[1]);
}
