//! The documented API, used as another crate would use it.

mod budgets;
mod records;
mod values;

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;

use lpc::{
    Budget, DiagnosticKind, Module, Notation, Optimisation, Options, Program, Session, Shape,
    Source, Value,
};

fn source(text: &str) -> Source {
    Source::new("main.lp", text)
}

#[track_caller]
fn program(text: &str) -> Program {
    Program::check(&source(text), &Options::default(), &Budget::default()).unwrap()
}

fn compiled(program: &Program) -> Module {
    program.main().unwrap().compile(Optimisation::Full, &Budget::default()).unwrap()
}

fn text(value: &Value) -> String {
    value.text(Notation::Ascii).unwrap()
}

fn with_files(files: &[(&str, &str)]) -> Options {
    let files: HashMap<PathBuf, String> =
        files.iter().map(|&(path, text)| (path.into(), text.into())).collect();
    Options::default().with_loader(Arc::new(files))
}

#[test]
fn a_value_can_be_taken_apart() {
    let module =
        compiled(&program("scalars rational\ndata Coin = H | T\ndef main = <1/3 * T, \\x. x>"));
    let value = module.run(&[], &Budget::default()).unwrap().value;
    let Shape::Pair(coin, function) = value.shape() else { panic!("a pair") };
    assert!(matches!(function.shape(), Shape::Function));
    let Shape::Sides(sides) = coin.shape() else { panic!("a coin") };
    let [("T", payload)] = sides[..] else { panic!("only tails") };
    assert!(matches!(payload.shape(), Shape::Weight(weight) if weight.to_string() == "1/3"));
}

#[test]
fn imports_come_only_through_the_loader() {
    let main = source("import \"lib/coin.lp\"\ndef main = H");
    let options =
        with_files(&[("lib/coin.lp", "import \"../base.lp\""), ("base.lp", "data Coin = H")]);
    let budget = Budget::default();
    let program = Program::check(&main, &options, &budget).unwrap();
    assert_eq!(text(&program.main().unwrap().denote(&[], &budget).unwrap()), "H");

    let on_disk = lp_tests::repository().join("samples/asia.lp");
    let main = source(&format!("import \"{}\"", on_disk.display()));
    let errors = Program::check(&main, &Options::default(), &budget).unwrap_err();
    assert_eq!(errors.0[0].kind, DiagnosticKind::Io);
}

#[test]
fn declarations_that_fail_change_nothing() {
    let budget = Budget::default();
    let mut session = Session::new(Options::default(), &budget).unwrap();
    session.declare(&source("data Coin = H | T\ndef coin = H"), &budget).unwrap();
    session.declare(&source("def coin = T\ndef other = nowhere"), &budget).unwrap_err();
    let coin = session.program().term(&source("coin"), &budget).unwrap();
    assert_eq!(text(&coin.denote(&[], &budget).unwrap()), "H");
    assert!(!session.program().names().contains(&"other"));
}

#[test]
fn a_total_that_is_losing_digits_warns_and_then_is_refused() {
    let module = compiled(&program("scalars real\ndef main (w : Top) = inl w || inr(3 * w)"));
    let budget = Budget::default();
    let posterior = |weight| module.run(&[source(weight)], &budget)?.value.probabilities(&budget);
    assert!(posterior("1e-300").unwrap().warnings().is_empty());
    assert_eq!(posterior("1e-310").unwrap().warnings()[0].kind, DiagnosticKind::Underflow);
    let refusal = posterior("1e-320").unwrap_err();
    assert_eq!(refusal.kind, DiagnosticKind::Underflow);
    assert!(refusal.hint.as_ref().unwrap().contains("prob"));
}
