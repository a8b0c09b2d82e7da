//! A likely mistake is an error with a hint, and a failed run names its place.

use lp_tests::Scratch;

use crate::{denote, run};

const HEADER: &str = "scalars real\nimport std\n";

fn report(programs: &[&str]) -> String {
    let section = |program: &&str| {
        let scratch = Scratch::with_file("model.lp", format!("{HEADER}{program}"));
        format!("==== {program}\n{}\n", scratch.lpc(&["run", "model.lp"]).failure(1))
    };
    programs.iter().map(section).collect()
}

#[test]
fn lints() {
    insta::assert_snapshot!(report(&[
        "True || False",
        "0.3 * True",
        "[1, 2] || [3, 4]",
        "2.5 * [1, 2]",
        "flip 0.1 || flip 0.2",
        "uniform [1..6] > 3",
        "max (flip 0.5) (flip 0.5)",
        "let car = uniform [1..3] in return (car == 1)",
        "do { n <- uniform [1..3]; n + 1 }",
        "def same a b = a == b\ndef main = same not not",
        "do { Some x <- return (Some 1); return x }",
        "case [1, 2] of { [] -> 0 | [_] -> 1 }",
        "case 1 of { _ -> 0 | 1 -> 1 }",
        "case (1, 2) of { (x, x) -> x }",
        "1 < 2 < 3",
        "data Nat = Z | S Nat\ndef rec f n = if n == 0 then Z else S (f (n - 1))\ndef main = f 3",
    ]));
}

#[test]
fn a_habit_from_another_language_gets_the_hint_that_mends_it() {
    for (program, hint) in [
        ("uniform [1; 2; 3]", "separated by `,`"),
        ("{1: 0.5; 2: 0.5}", "separated by `,`"),
        ("case False of { true -> 1 }", "`True`"),
        ("do { a <- uniform [1, 2]; return a + 1 }", "`return (…)`"),
        ("do { a <- uniform [1, 2]; return a * a }", "`return (…)`"),
        ("do { a <- uniform [1, 2]; return a == 1 }", "`return (…)`"),
        ("do { a <- uniform [1, 2]; observe a == 1; return a }", "`observe (…)`"),
        ("let n = 3 in flip 1/n", "`flip (…)`"),
        ("do { a <- flip 0.5; observe a\n  return a }", "`;` missing"),
        ("do { a <- flip 0.5 b <- flip 0.5; return a }", "ends with `;`"),
        ("x <- flip 0.5", "statement of a `do`"),
        ("do { x ~ flip 0.5; return x }", "`do { x <- d"),
        ("def f x = y where y = x", "no `where`"),
        ("def f x | x > 0 = 1 | otherwise = 2", "no guards"),
        ("case 1 of { x if x > 0 -> 1 | _ -> 2 }", "no guards"),
        ("def one = 1\nf :: Int -> Int\nf x = x", "`def name : A = t`"),
        ("def at xs i = xs[i]\ndef main = at [1, 2] 0", "`nth i xs`"),
        ("let m = [1: 2] in m[1]", "`m ! k`"),
        ("[1, 2] ! 0", "`array xs`"),
        ("2 ** 3", "`a ^ b`"),
        ("mean [1, 2]", "`uniform xs`"),
        ("[1..2.5]", "`round`"),
        ("data P = P { x : Int }\ndef main = P { x: 1 }", "`{ x = … }`"),
        ("data P = P { x : Int }\ndef main = map x []", "`\\r. r.x`"),
        ("data P = P { type : Int }", "`type_`"),
        ("[1, 2].length", "`length x`"),
        ("7 // 2", "`div a b`"),
        ("let xs = [1, 2] in xs !! 0", "`nth n xs`"),
        ("let xs = [1, 2] in xs[0]", "`nth i xs`"),
        ("case [1, 2] of { x : xs -> x | [] -> 0 }", "`x :: rest`"),
        ("if True then 1 elif False then 2 else 3", "`else if`"),
        ("fold (+) 0 [1, 2]", "`\\a b. a + b`"),
        ("1 <> 2", "`a != b`"),
    ] {
        let error = report(&[program]);
        assert!(error.split_once("help:").is_some_and(|(_, help)| help.contains(hint)), "{error}");
    }
}

const FAILURES: &[&str] = &[
    "def square n = n * n\ndef main = iter 6 square 2",
    "map (\\n. 6 % n) [1, 0]",
    "do { n <- uniform [0, 1]; weigh (1 / n) }",
    "flip 8.5",
    "sqrt (1 - 2)",
    "def both a b = a || b\ndef main = both 'a' 'b'",
    "data W = Sun | Rain\ndef main = return (0.5 * Sun || 0.5 * Rain)",
    "do { return 0.5; return 1 }",
    "mean {}",
    "normalise (1e-200 * 1e-200 * flip 0.5)",
    "def rec d = 0.5 * return 1 || 0.5 * normalise d\ndef main = d",
];

#[test]
fn failures() {
    insta::assert_snapshot!(report(FAILURES));
}

#[test]
fn the_reference_fails_as_the_machine_does() {
    for program in FAILURES {
        let [machine, reference] = [run, denote].map(|route| route("real", program).unwrap_err());
        assert_eq!(machine.message, reference.message);
    }
}

#[test]
fn bytecode_names_the_place_with_no_source_at_hand() {
    let scratch =
        Scratch::with_file("main.lp", format!("{HEADER}import \"odds.lp\"\ndef main n = odds n"));
    scratch.write("odds.lp", "import std\n\ndef odds (n : Int) = flip (n / 2)");
    scratch.lpc(&["build", "main.lp"]).success();
    let elsewhere = Scratch::with_file("main.lpb", scratch.read("main.lpb"));
    let error = elsewhere.lpvm(&["run", "main.lpb", "3"]).failure(1);
    assert!(error.contains("`flip 1.5`") && error.contains("odds.lp:3:22"), "{error}");
}

#[test]
fn a_repeated_variable_only_warns_without_the_import() {
    let output =
        Scratch::with_file("main.lp", "(\\<x, x>. x) <inl (), ()>").lpc(&["run", "main.lp"]);
    assert!(output.stderr.starts_with("warning"), "{}", output.stderr);
    assert_eq!(output.success(), "()\n");
}

#[test]
fn an_import_on_a_faulty_line_is_one_error() {
    let scratch = Scratch::with_file("main.lp", "scalars mod 9\n0368import std\ndef main = [1, 2]");
    assert_eq!(scratch.lpc(&["check", "main.lp"]).failure(1).matches("error:").count(), 1);
}
