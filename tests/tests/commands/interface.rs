//! The command line itself: help, version, completions, mistakes, pipes.

use std::fs;
use std::io::Read;
use std::process::Stdio;

use lp_bytecode::FORMAT_VERSION;
use lp_tests::{Scratch, repository};

use crate::{refuses, traffic};

const BINARIES: [&str; 2] = ["lpc", "lpvm"];

#[test]
fn help_has_examples_and_version_names_the_format() {
    let scratch = Scratch::new();
    for binary in BINARIES {
        let help = scratch.shell(&format!("{binary} --help")).success();
        assert!(help.contains("Examples") && help.contains(&format!("{binary} run ")), "{help}");
        let version = scratch.shell(&format!("{binary} --version")).success();
        assert!(
            version.starts_with(&format!("{binary} {}", env!("CARGO_PKG_VERSION"))),
            "{version}"
        );
        assert!(version.contains(&format!("format version {FORMAT_VERSION}")), "{version}");
    }
}

#[test]
fn the_manual_has_every_command_and_flag() {
    let manual = fs::read_to_string(repository().join("docs/commands.md")).unwrap();
    let scratch = Scratch::new();
    for binary in BINARIES {
        let help = scratch.shell(&format!("{binary} --help")).success();
        let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
        let names = listed.map_while(|line| line.split_whitespace().next());
        let commands: Vec<_> =
            names.filter(|name| *name != "help").map(|name| format!("{binary} {name}")).collect();
        assert!(commands.len() > 3, "{help}");
        for command in commands {
            assert!(manual.contains(&format!("`{command}")), "the manual lacks `{command}`");
            let help = scratch.shell(&format!("{command} --help")).success();
            let words = help.split(|letter: char| !letter.is_ascii_lowercase() && letter != '-');
            for flag in words.filter(|word| word.starts_with("--")) {
                assert!(manual.contains(flag), "the manual lacks `{command} {flag}`");
            }
        }
    }
}

#[test]
fn completions_know_the_flags() {
    let scratch = Scratch::new();
    for binary in BINARIES {
        for shell in ["bash", "zsh", "fish"] {
            let script = scratch.shell(&format!("{binary} completions {shell}")).success();
            assert!(script.contains(binary) && script.contains("max-memory"), "{binary} {shell}");
        }
    }
}

#[test]
fn a_wrong_command_line_exits_with_2() {
    let scratch = traffic();
    for (command, mention) in [
        ("lpc", "Usage"),
        ("lpvm", "Usage"),
        ("lpc biuld traffic.lp", "build"),
        ("lpc run", "FILE"),
        ("lpc run traffic.lp --fromat json", "--format"),
        ("lpc run traffic.lp --scalars reals", "real"),
        ("lpvm run traffic.lpb --fromat json", "--format"),
        ("lpvm run traffic.lpb --format xml", "table"),
        ("lpvm run traffic.lpb --max-steps many", "--max-steps"),
        ("lpvm run traffic.lpb --max-memory 3parsecs", "--max-memory"),
    ] {
        refuses(&scratch, command, 2, &[mention]);
    }
}

#[test]
fn messages_have_no_colour_off_a_terminal() {
    let message = Scratch::new().lpc(&["run", "-e", "fst ()"]).failure(1);
    assert!(message.starts_with("error") && !message.contains('\u{1b}'), "{message:?}");
}

#[test]
fn a_closed_pipe_ends_a_command_quietly() {
    let scratch = Scratch::with_file(
        "long.lp",
        "data Chain = Stop | Linked Chain\ndef main = iter 30000 Linked Stop",
    );
    scratch.lpc(&["build", "long.lp"]).success();
    for [binary, command, file] in [
        ["lpvm", "run", "long.lpb"],
        ["lpc", "run", "long.lp"],
        ["lpc", "denote", "long.lp"],
        ["lpc", "norm", "long.lp"],
    ] {
        let mut process = scratch.command(binary);
        process.args([command, file]).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = process.spawn().unwrap();
        // The result is larger than a pipe holds, so the command is still writing.
        child.stdout.take().unwrap().read_exact(&mut [0; 16]).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!(String::from_utf8_lossy(&output.stderr), "", "{binary} {command}");
        assert!(output.status.success(), "{binary} {command}: {}", output.status);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_result_that_cannot_be_written_is_an_error() {
    let scratch = traffic();
    for command in [
        "lpvm run traffic.lpb",
        "lpvm dis traffic.lpb",
        "lpc check traffic.lp",
        "lpc norm traffic.lp",
    ] {
        refuses(&scratch, &format!("{command} > /dev/full"), 1, &["error"]);
    }
}
