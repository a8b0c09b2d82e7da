//! Times the programs in `samples/bench/` as a user runs them, and checks what they print.
//!
//! `cargo bench --bench programs` runs them all; names after it choose some.

use std::process::Command;
use std::time::{Duration, Instant};
use std::{env, fs};

use lp_tests::{Scratch, files_under, repository};

const RUNS: usize = 5;
/// Starts the comment in which each program gives its answer.
const ANSWER: &str = "-- Prints: ";

fn main() {
    let wanted: Vec<_> = env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    println!("{:<12}{:>8}", "program", "seconds");
    for path in files_under("samples/bench", "lp") {
        let name = path.trim_start_matches("samples/bench/").trim_end_matches(".lp");
        if wanted.is_empty() || wanted.iter().any(|word| word == name) {
            let source = fs::read_to_string(repository().join(&path)).expect("a program");
            println!("{name:<12}{:>8.3}", least_time(name, &source).as_secs_f64());
        }
    }
}

fn least_time(name: &str, source: &str) -> Duration {
    let answer = source.lines().find_map(|line| line.strip_prefix(ANSWER)).expect("an answer");
    let scratch = Scratch::with_file("program.lp", source);
    let lines: &[&[&str]] = if name.starts_with("norm-") {
        &[&["lpc", "norm", "program.lp", "--size"]]
    } else {
        &[&["lpc", "build", "program.lp"], &["lpvm", "run", "program.lpb"]]
    };
    let time = |_| {
        let mut commands: Vec<_> = lines.iter().map(|line| scratch.command(line[0])).collect();
        let start = Instant::now();
        let printed: String =
            commands.iter_mut().zip(lines).map(|(c, line)| run(c.args(&line[1..]))).collect();
        let elapsed = start.elapsed();
        assert_eq!(printed.trim_end(), answer, "{name}");
        elapsed
    };
    (0..RUNS).map(time).min().expect("a run")
}

fn run(command: &mut Command) -> String {
    let output = command.output().expect("the command starts");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).expect("UTF-8")
}
