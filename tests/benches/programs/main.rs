//! Times the programs in `samples/bench/` as a user runs them, beside their twins in OCaml, and checks what both print.
//!
//! `cargo bench -p lp-tests --bench programs` prints the table of `docs/performance.md`. Names
//! after the command choose some programs.

mod measure;
mod ocaml;

use std::{env, fs};

use lp_tests::{Scratch, repository};

use self::measure::{Cost, least_cost};

/// Starts the comment in which each program gives its answer.
const ANSWER: &str = "-- Prints: ";
const GROUPS: [(&str, &[&str]); 5] = [
    ("the calculus", &["church", "dice", "grover", "markov", "mixture", "queens", "sort", "words"]),
    ("models", &["circuit", "convolve", "edit", "robot"]),
    ("other programs", &["forward", "heap", "interpret", "knapsack", "network", "rewrite", "tree"]),
    ("decisions", &["pig"]),
    ("normal forms", &["norm-nat", "norm-tree"]),
];

fn main() {
    let wanted: Vec<_> = env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    for name in &wanted {
        assert!(
            GROUPS.iter().any(|(_, names)| names.contains(&&**name)),
            "no program is called `{name}`"
        );
    }
    println!(
        "| program | seconds | × native | interpreter × bytecode | MiB | MiB, native |\n|---|---|---|---|---|---|"
    );
    for (group, names) in GROUPS {
        let is_wanted =
            |name: &&&str| wanted.is_empty() || wanted.iter().any(|word| word == **name);
        let ratios: Vec<_> = names.iter().filter(is_wanted).map(|name| compare(name)).collect();
        if ratios.len() == names.len() {
            let logarithms = |column: usize| ratios.iter().map(|row| row[column].ln()).sum::<f64>();
            let [native, bytecode] =
                [0, 1].map(|column| (logarithms(column) / names.len() as f64).exp());
            println!("| **{group}, geometric mean** | | **{native:.2}** | **{bytecode:.2}** | | |");
        }
    }
}

/// Prints a row, and gives its two ratios.
fn compare(name: &str) -> [f64; 2] {
    let read = |extension| {
        fs::read_to_string(repository().join(format!("samples/bench/{name}.{extension}")))
            .expect(name)
    };
    let source = read("lp");
    let answer = source.lines().find_map(|line| line.strip_prefix(ANSWER)).expect("an answer");
    let [bytecode, native] = ocaml::costs(&read("ml"), answer);
    let [auto, interpreter] =
        ["auto", "interpreter"].map(|engine| our_cost(name, &source, engine, answer));
    let ratios = [native.seconds / auto.seconds, bytecode.seconds / interpreter.seconds];
    println!(
        "| `{name}` | {:.3} | {:.2} | {:.2} | {} | {} |",
        auto.seconds, ratios[0], ratios[1], auto.mebibytes, native.mebibytes
    );
    ratios
}

fn our_cost(name: &str, source: &str, engine: &str, answer: &str) -> Cost {
    let scratch = Scratch::with_file("program.lp", source);
    let lines: &[&[&str]] = if name.starts_with("norm-") {
        &[&["lpc", "norm", "program.lp", "--size"]]
    } else {
        &[&["lpc", "build", "program.lp"], &["lpvm", "run", "program.lpb", "--engine", engine]]
    };
    let command = |line: &&[&str]| {
        let mut command = scratch.command(line[0]);
        command.args(&line[1..]);
        command
    };
    let (cost, printed) = least_cost(&mut lines.iter().map(command).collect::<Vec<_>>());
    assert_eq!(printed.trim_end(), answer, "{name}");
    cost
}
