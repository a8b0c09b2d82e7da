//! Both binaries from the outside: what they print, what they write, and how they exit.

mod arguments;
mod build;
mod errors;
mod files;
mod formats;
mod input;
mod interface;
mod limits;
mod machine;
mod names;
mod semantics;

use lp_tests::Scratch;

/// A model with a function for a `main`, for tests of the commands around it.
const TRAFFIC: &str = "scalars rational
data Light = Red | Amber | Green
def next light =
  case light of { Red -> 1/4 * Red || 3/4 * Green | Amber -> Red | Green -> 1/2 * Amber || 1/2 * Green }
def main = next
";

/// Checks that a program gives one result by every route: in memory, through a file with and
/// without optimisation, and by the reference semantics.
#[track_caller]
fn check(source: &str, arguments: &[&str], expected: &str) {
    let scratch = Scratch::with_file("main.lp", source);
    let expected = format!("{expected}\n");
    for command in ["run", "denote"] {
        let result = scratch.lpc(&[&[command, "main.lp"], arguments].concat()).success();
        assert_eq!(result, expected, "lpc {command}");
    }
    for level in [&[][..], &["-O0"]] {
        scratch.lpc(&[&["build", "main.lp"], level].concat()).success();
        let result = scratch.lpvm(&[&["run", "main.lpb"], arguments].concat()).success();
        assert_eq!(result, expected, "lpc build {level:?}");
    }
}

/// Checks that a command ends with `code`, prints no result, and has each of `mentions` in its
/// message.
#[track_caller]
fn refuses(scratch: &Scratch, command: &str, code: i32, mentions: &[&str]) {
    let output = scratch.shell(command);
    assert_eq!(output.stdout, "", "{command}");
    let message = output.failure(code);
    for mention in mentions {
        assert!(message.contains(mention), "`{command}` does not mention `{mention}`:\n{message}");
    }
}

/// A directory with `traffic.lp` and `traffic.lpb`.
fn traffic() -> Scratch {
    let scratch = Scratch::with_file("traffic.lp", TRAFFIC);
    scratch.lpc(&["build", "traffic.lp"]).success();
    scratch
}
