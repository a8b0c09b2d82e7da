//! Faults in a program end every command alike. The front end's tests pin the messages.

use lp_tests::Scratch;

use crate::refuses;

const COMMANDS: [&str; 7] = ["check", "build", "run", "denote", "norm", "trace", "derive"];

#[test]
fn every_command_reports_a_wrong_program() {
    let scratch =
        Scratch::with_file("wrong.lp", "def first <a, _> = a\n\ndef main = frist <(), ()>");
    for command in COMMANDS {
        refuses(&scratch, &format!("lpc {command} wrong.lp"), 1, &["wrong.lp:3:12", "`first`"]);
    }
}

#[test]
fn every_command_reports_a_file_that_it_cannot_read() {
    let scratch = Scratch::with_file("folder/main.lp", "()");
    let commands = COMMANDS.map(|command| format!("lpc {command}"));
    for command in
        commands.iter().map(String::as_str).chain(["lpvm run", "lpvm dis", "lpvm verify"])
    {
        refuses(&scratch, &format!("{command} absent.lp"), 1, &["absent.lp"]);
        refuses(&scratch, &format!("{command} folder"), 1, &["folder"]);
    }
}

#[test]
fn one_run_reports_each_independent_definition() {
    let source =
        "def a = snd (inl ())\ndef fine = ()\ndef b x = x x\ndef c = error ()\ndef main = fine";
    let scratch = Scratch::with_file("wrong.lp", source);
    refuses(&scratch, "lpc run wrong.lp", 1, &["wrong.lp:1:", "wrong.lp:3:", "wrong.lp:4:"]);
}

#[test]
fn only_check_can_do_without_main() {
    let scratch = Scratch::with_file("library.lp", "def constant a _ = a");
    assert_eq!(scratch.lpc(&["check", "library.lp"]).success(), "constant : A -> B -> A\n");
    for command in &COMMANDS[1..] {
        refuses(&scratch, &format!("lpc {command} library.lp"), 1, &["main"]);
    }
}

#[test]
fn falsehood_has_no_proof() {
    for source in [
        "def peirce : ((A -> B) -> A) -> A = \\f. f (\\a. a)",
        "data Chain = Stop | Link Chain\ndef rec fall (c : Chain) : Bot = fall c",
        "data Chain = Link Chain\ndef rec fall c : Bot = case c of { Link d -> fall (d || c) }",
        "data Knot = Knot (Top \\/ ~Knot)",
    ] {
        refuses(&Scratch::with_file("claim.lp", source), "lpc check claim.lp", 1, &["claim.lp:"]);
    }
}

#[test]
fn a_main_that_is_not_run_need_not_check() {
    let scratch = Scratch::with_file("half.lp", "def twice x = 2 * x\ndef main = twice 1/2");
    scratch.write("user.lp", "scalars nat\nimport \"half.lp\"\ndef main = twice 4");
    assert_eq!(scratch.lpc(&["run", "user.lp"]).success(), "8\n");
    assert_eq!(scratch.shell("lpc run half.lp --scalars nat -e 'twice 3'").success(), "6\n");
    refuses(&scratch, "lpc run half.lp --scalars nat -e 'twice main'", 1, &["half.lp:2:"]);
    refuses(&scratch, "lpc run half.lp --scalars nat", 1, &["half.lp:2:"]);
    scratch.write("half.lp", "def main = 1/2\ndef twice x = main * x");
    refuses(&scratch, "lpc run user.lp", 1, &["half.lp:1:"]);
}

#[test]
fn an_error_quotes_a_minus_sign_as_it_was_typed() {
    refuses(&Scratch::new(), "lpc run --scalars nat -e -1", 1, &["`-1`"]);
    refuses(&Scratch::new(), r"lpc run --scalars nat -e '\x. 2 * x' -1", 1, &["`-1`"]);
}
