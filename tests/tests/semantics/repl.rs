//! Sessions of the REPL, through a pipe.

use std::fs::File;
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Stdio};
use std::thread;
use std::time::Duration;

use lp_tests::Scratch;

const COIN: &str = "scalars rational\ndata Coin = H | T\ndef coin = 1/2 * H || 1/2 * T\n";

/// The input, and then the answers and errors in their order.
fn session(input: &str) -> String {
    let scratch = Scratch::with_file("my coin.lp", COIN);
    scratch.write("broken.lp", "def coin = nowhere");
    scratch.write("input", input);
    format!("{}\n----\n{}", input.trim(), scratch.shell("lpc repl < input 2>&1").success())
}

#[test]
fn commands() {
    insta::assert_snapshot!(session(
        r"def twice f x = f (f x)
twice
:type twice twice
:t inl
:norm twice twice
:trace fst(<(), ()>) || ()
:derive \x. x
:equiv twice == \f x. f x
:equiv (\<a, b>. <a, b>) (\p. p)
:equiv '\x. x' '\y. y'
:scalars
:help
:quit
never reached"
    ));
}

#[test]
fn input_of_several_lines() {
    insta::assert_snapshot!(session(
        r"scalars nat -- as in a file
data Light = Red
  | Amber
| Green
def next l =

  -- neither of these lines ends it
  case l of {
Red -> Green | _ -> Red
}
next
  Red
Red ||
Amber
:norm (\x.
x)
(1 ||"
    ));
}

#[test]
fn an_error_loses_no_definition() {
    insta::assert_snapshot!(session(
        r"def a = inl(())
def a = nowhere
def b = (
def c = <a, a>
fst(a)
:lod x
:type
:equiv a a a
:scalars reals
:load missing.lp
:reload
:load broken.lp
c"
    ));
}

#[test]
fn redefinition_files_and_domains() {
    insta::assert_snapshot!(session(
        r#"def x = inl(())
def y = x
def x = inr(())
def coin = ()
<x, y>
:load "my coin.lp"
def loaded = coin || -1/4 * H
<x, loaded>
:scalars real
loaded
:scalars prob
loaded
:scalars nat
coin
:scalars file
loaded"#
    ));
}

#[test]
fn a_faulty_file_ends_a_script() {
    let scratch = Scratch::with_file("a.lp", "def a = nowhere");
    assert!(scratch.pipe("()", "lpc", &["repl", "a.lp"]).failure(1).contains("nowhere"));
}

#[test]
fn a_long_script_is_cut_alike_however_it_arrives() {
    let script: String = (0..1000).map(|n| format!(":norm {n}\n|| 1 -- {:60}\r\n", "")).collect();
    let answers = Scratch::new().pipe(script, "lpc", &["repl", "--scalars", "nat"]).success();
    assert!(answers.lines().eq((1..=1000).map(|n| n.to_string())));
}

/// A REPL that waits for each line. Its standard error goes to the file `errors`.
struct Live {
    child: Child,
    answers: BufReader<ChildStdout>,
}

impl Live {
    fn start(scratch: &Scratch, file: &str) -> Self {
        let errors =
            File::options().append(true).create(true).open(scratch.path("errors")).unwrap();
        let mut command = scratch.command("lpc");
        command.args(["repl", file]).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut child = command.stderr(errors).spawn().unwrap();
        let answers = BufReader::new(child.stdout.take().unwrap());
        Self { child, answers }
    }

    fn ask(&mut self, line: &str) -> String {
        self.child.stdin.as_mut().unwrap().write_all(format!("{line}\n").as_bytes()).unwrap();
        self.answer()
    }

    fn answer(&mut self) -> String {
        let mut answer = String::new();
        self.answers.read_line(&mut answer).unwrap();
        answer.trim_end().to_owned()
    }
}

impl Drop for Live {
    fn drop(&mut self) {
        _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

#[test]
fn reload_sees_the_file_change() {
    let scratch = Scratch::with_file("a.lp", "scalars nat\ndef n = 1");
    let mut repl = Live::start(&scratch, "a.lp");
    assert_eq!(repl.ask("def double = n || n"), "double : Top");
    scratch.write("a.lp", "scalars nat\ndef n = (");
    assert_eq!(repl.ask(":reload\ndouble"), "2");
    scratch.write("a.lp", "scalars nat\ndef n = 21");
    assert_eq!(repl.ask(":reload"), "loaded a.lp, with scalars nat");
    assert_eq!(repl.ask("double"), "42");
}

#[test]
#[cfg(unix)]
fn ctrl_c_loses_no_definition() {
    // A REPL inherits an ignored Ctrl-C, which tests run in the background have. It does not inherit a handler.
    let always = std::sync::Arc::new(true.into());
    signal_hook::flag::register_conditional_default(signal_hook::consts::SIGINT, always).unwrap();
    let scratch = Scratch::with_file("a.lp", "scalars real");
    let mut repl = Live::start(&scratch, "a.lp");
    assert_eq!(repl.ask("def step x = 0.5 * x || 1"), "step : Top -> Top");
    let endless = "iter 1000000000000000 step 0";
    // A signal ends a script that waits for input, so all of it is sent before the first.
    let script = format!(
        "step 0\n{endless}\n:norm {endless}\n:equiv {endless} == 2\nstep 4\n{endless}\nstep 0"
    );
    assert_eq!(repl.ask(&script), "1");
    let interruptions =
        || String::from_utf8_lossy(&scratch.read("errors")).matches("interrupted\n").count();
    // A signal that comes before the work has begun is dropped, so several may be needed.
    for attempt in 0.. {
        if interruptions() >= 3 {
            break;
        }
        assert!(attempt < 300, "only {} lines have stopped", interruptions());
        Scratch::new().shell(&format!("kill -INT {}", repl.child.id())).success();
        thread::sleep(Duration::from_millis(200));
    }
    assert_eq!(repl.answer(), "3");
}

#[test]
fn a_script_means_the_same_however_it_arrives() {
    let scratch = Scratch::new();
    let script = "scalars nat\ndef n = 1\n  || 2\nn\n  || 4\n";
    let whole = scratch.pipe(script, "lpc", &["repl"]).success();
    assert!(whole.ends_with("n : Top\n7\n"), "{whole}");
    scratch.write("script", script);
    let drip = "while IFS= read -r line; do echo \"$line\"; sleep 0.1; done < script";
    scratch.shell(&format!("{drip} | lpc repl > answers")).success();
    assert_eq!(scratch.read("answers"), whole.as_bytes());
    let utf16: Vec<u8> =
        format!("\u{feff}{script}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(scratch.pipe(utf16, "lpc", &["repl"]).success(), whole);
}
