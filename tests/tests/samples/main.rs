//! Each sample goes from source to a `.lpb` file to the machine. The result must equal that of the
//! reference semantics, match an answer known from elsewhere, and stay as its snapshot has it.

mod answers;

use std::fs;

use lp_tests::{Scratch, files_under, repository};

use self::answers::{ANSWERS, Answer};

#[test]
fn samples_give_their_known_answers() {
    let scratch = Scratch::with_samples();
    for answers in ANSWERS.chunk_by(|a, b| a.sample == b.sample) {
        let transcript: String = answers.iter().map(|answer| check(&scratch, answer)).collect();
        insta::with_settings!({ omit_expression => true, prepend_module_to_snapshot => false }, {
            insta::assert_snapshot!(answers[0].sample, transcript);
        });
    }
}

/// Gives the command and what it printed.
fn check(scratch: &Scratch, answer: &Answer) -> String {
    let &Answer { sample, options, arguments, is_normalised, is_large, expected } = answer;
    let source = format!("samples/{sample}.lp");
    let command =
        |start: &[&'static str], end: &[&'static str]| [start, &[&source], options, end].concat();
    let reference =
        scratch.lpc(&command(if is_large { &["run"] } else { &["denote"] }, arguments)).success();
    for level in [&["-O0"][..], &[]] {
        scratch.lpc(&command(&["build", "-o", "sample.lpb"], level)).success();
        let result = scratch.lpvm(&[&["run", "sample.lpb"], arguments].concat()).success();
        // Only the limit of a recursion may differ in its last bits.
        let agrees = result == reference || sample == "craps" && is_close(&result, &reference);
        assert!(agrees, "{sample} {options:?} {level:?}: {result} and {reference}");
    }

    let flags = [arguments, if is_normalised { &["--probabilities"] } else { &[] }].concat();
    let printed = scratch.lpvm(&[&["run", "sample.lpb"], &flags[..]].concat()).success();
    assert!(is_close(printed.trim(), expected), "{sample} printed {printed}and not {expected}");
    format!("$ lpc {}\n{printed}", command(&["run"], &flags).join(" "))
}

/// Whether two values differ only by rounding.
fn is_close(printed: &str, expected: &str) -> bool {
    let [printed, expected] = [printed, expected]
        .map(|text| text.split_inclusive(['(', ')', '<', '>', '}', ',', ' ']).collect::<Vec<_>>());
    let number = |piece: &str| piece.trim_end_matches([')', '>', '}', ',']).parse::<f64>().ok();
    printed.len() == expected.len()
        && printed.iter().zip(&expected).all(|(a, b)| match number(a).zip(number(b)) {
            Some((a, b)) => {
                (a - b).abs() < (1e-12 * b.abs().max(1.0)).min(1e-7 * b.abs())
                    || b == 0.0 && a.abs() < 1e-12
            }
            None => a == b,
        })
}

#[test]
fn de_morgan_proves_what_it_claims() {
    let types = Scratch::with_samples().lpc(&["check", "samples/de-morgan.lp"]).success();
    let laws: Vec<_> = types.lines().take(4).collect();
    let expected = [
        r"neither : ~(A \/ B) -> ~A /\ ~B",
        r"notEither : ~A /\ ~B -> ~(A \/ B)",
        r"notBoth : ~A \/ ~B -> ~(A /\ B)",
        r"irrefutable : ~(A /\ B) -> ~~(~A \/ ~B)",
    ];
    assert_eq!(laws, expected);
}

#[test]
fn the_commands_in_the_comments_work() {
    let scratch = Scratch::with_samples();
    for path in samples().chain(files_under("samples", "bif")) {
        let text = read(&path);
        let commands = text
            .lines()
            .filter_map(|line| line.strip_prefix("--   ").or(line.strip_prefix("//   ")));
        // A remark may follow a command, after a gap.
        let commands: Vec<_> = commands.filter_map(|line| line.split("  ").next()).collect();
        assert!(!commands.is_empty(), "{path} does not say how to run it");
        for command in commands {
            assert!(command.contains(&path), "{path} runs another file: {command}");
            assert_ne!(scratch.shell(command).success(), "", "{command}");
        }
    }
}

#[test]
fn every_sample_has_an_answer_and_is_listed() {
    let index = read("samples/README.md");
    for path in samples() {
        let is_tested =
            ANSWERS.iter().any(|answer| path == format!("samples/{}.lp", answer.sample));
        assert!(is_tested, "{path} has no entry in answers.rs");
        assert!(index.contains(&path.replace("samples/", "](")), "samples/README.md lacks {path}");
    }
}

#[test]
fn every_library_is_imported() {
    let paths = ["samples", "tests/fixtures/programs"]
        .map(|directory| files_under(directory, "lp"))
        .concat();
    let programs: String = paths.iter().map(|path| read(path)).collect();
    for path in files_under("samples/lib", "lp") {
        assert!(programs.contains(&(path.replace("samples/lib/", "") + "\"")), "{path} is unused");
    }
}

fn samples() -> impl Iterator<Item = String> {
    let is_apart =
        |path: &str| path.starts_with("samples/lib/") || path.starts_with("samples/bench/");
    files_under("samples", "lp").into_iter().filter(move |path| !is_apart(path))
}

fn read(path: &str) -> String {
    fs::read_to_string(repository().join(path)).expect(path)
}
