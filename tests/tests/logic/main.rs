//! What a logician types: open terms, holes, formulas to prove, and trees.

mod formulas;
mod open;
mod prove;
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
        let output = scratch.lpc(&[&[words[0], "a.lp"], &words[1..]].concat());
        let stdout = if words[0] == "check" {
            output.stdout.lines().last().map(|it| format!("{it}\n")).unwrap_or_default()
        } else {
            output.stdout
        };
        format!("$ lpc {}\n{stdout}{}[exit {}]\n", words.join(" "), output.stderr, output.code)
    };
    commands.iter().map(run).collect::<Vec<_>>().join("\n")
}
