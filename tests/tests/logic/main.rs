//! What a logician types: open terms, holes, formulas to prove, and trees.

mod formulas;
mod open;
mod prove;
mod reading;
mod trees;

use lp_tests::Scratch;

const FILE: &str = r"
type Rain
type Wet
data Light = Red | Green
def swap <a, b> = <b, a>
def contra : (Q -> P) -> ~P -> ~Q = \f n q. n (f q)
";

/// Commands with their output and exit codes. Each is run in the scope of [`FILE`].
fn transcript(commands: &[&[&str]]) -> String {
    let scratch = Scratch::with_file("a.lp", FILE);
    let run = |words: &&[&str]| {
        let mut output = scratch.lpc(&[&[words[0], "a.lp"], &words[1..]].concat());
        // `check` lists the file's definitions before the term.
        if words[0] == "check" {
            output.stdout =
                output.stdout.lines().last().map(|line| format!("{line}\n")).unwrap_or_default();
        }
        output.transcript(&format!("lpc {}", words.join(" ")))
    };
    commands.iter().map(run).collect::<Vec<_>>().join("\n")
}
