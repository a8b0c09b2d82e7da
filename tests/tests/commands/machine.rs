//! `lpvm` as a user runs it.

use lp_tests::Scratch;

const WEATHER: &str = "scalars rational
data Weather = Sun | Rain
def main (k : Top) w = k * case w of { Sun -> 9/10 * Sun || 1/10 * Rain | Rain -> Rain }";

/// A directory in which a program is `a.lp` and its bytecode `a.lpb`.
fn built(program: &str) -> Scratch {
    let scratch = Scratch::with_file("a.lp", program);
    scratch.lpc(&["build", "a.lp"]).success();
    scratch
}

#[test]
fn session() {
    let scratch = built(WEATHER);
    scratch.write("sun.txt", "\u{feff}-- today\r\nSun\r\n");
    let lines = [
        "lpvm verify a.lpb",
        "lpvm run a.lpb",
        "lpvm run a.lpb -1/3 '-2 * Sun' --unicode",
        "lpvm run --format json - 1 @sun.txt < a.lpb",
        "echo 5 | lpvm run a.lpb - Sun --probabilities --format table",
        "lpvm run a.lpb 1 sun.txt",
        "lpvm run a.lpb 1 @rain.txt",
        "echo 1 | lpvm run a.lpb - -",
        "lpvm run a.lpb 1 Sun Rain",
        "lpvm run a.lpb --probabilities",
        "lpvm run a.lpb --max-memory lots",
        "lpvm run a.lp",
        "lpvm a.lpb",
        "lpvm dis missing.lpb",
    ];
    let entry = |line: &str| scratch.shell(line).transcript(line) + "\n";
    insta::assert_snapshot!(lines.map(entry).concat());
}

#[test]
fn statistics_go_to_standard_error() {
    let output = built("()").lpvm(&["run", "a.lpb", "--stats"]);
    for name in ["time", "steps", "allocation", "peak memory"] {
        assert!(output.stderr.contains(name), "{}", output.stderr);
    }
    assert_eq!(output.success(), "()\n");
}

#[test]
fn sizes_have_units() {
    let scratch = built("data Nat = Z | S Nat\ndef main = iter 1000000000000 S Z");
    for size in ["2621440", "2560k", "2.5M", "2.5 MiB", "0.00244140625GB"] {
        let message = scratch.lpvm(&["run", "a.lpb", "--max-memory", size]).failure(3);
        assert!(message.contains("2.5 MiB") && message.contains("--max-memory"), "{message}");
    }
}
