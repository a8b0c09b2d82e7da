//! How `lpc` takes its input, and what `build` does to files.

use std::fs;

use lp_tests::{Scratch, lpc};

const PROGRAM: &str = "def id x = x def main = id inl()";

fn file_count(scratch: &Scratch) -> usize {
    fs::read_dir(scratch.path("")).unwrap().count()
}

#[test]
fn a_term_replaces_main_and_can_still_use_it() {
    let scratch = Scratch::with_file("a.lp", PROGRAM);
    let listing = scratch.lpc(&["check", "a.lp", "-e", "<main, id>", "--unicode"]).success();
    assert_eq!(listing, "id : A ⇒ A\nmain : (⊤ ∨ A) ∧ (B ⇒ B)\n");
    assert_eq!(lpc(&["check", "--scalars", "int", "-e", "-1 * ()"]).success(), "main : Top\n");
}

#[test]
fn with_a_term_the_first_word_is_a_file_or_an_argument() {
    let scratch = Scratch::with_file("model", PROGRAM);
    scratch.write("value.lp", "3");
    let run =
        |words: &[&str]| scratch.lpc(&[&["run", "--scalars", "rational", "-e"], words].concat());
    assert_eq!(run(&[r"\x y. x || y", "-1/2", "2"]).success(), "3/2\n");
    assert_eq!(run(&[r"\x. x", "@value.lp"]).success(), "3\n");
    assert_eq!(run(&["id", "model", "0.5"]).success(), "1/2\n");
    assert!(run(&["id", "absent.lp"]).failure(1).contains("cannot read `absent.lp`"));
}

#[test]
fn a_wrong_command_line_exits_with_two() {
    lpc(&["check"]).failure(2);
    assert!(lpc(&["a.lp"]).failure(2).contains("`lpc run a.lp`"));
    lpc(&["build", "-e", "()"]).failure(2);
    lpc(&["build", "-"]).failure(2);
    assert!(lpc(&["check", "-e", "()", "--scalars", "reals"]).failure(2).contains("`real`"));
}

#[test]
fn bytecode_given_as_source_is_recognised() {
    let scratch = Scratch::with_file("a.lp", PROGRAM);
    scratch.lpc(&["build", "a.lp"]).success();
    assert!(scratch.lpc(&["run", "a.lpb"]).failure(1).contains("lpvm run a.lpb"));
}

#[test]
fn a_failed_build_leaves_the_earlier_output_and_nothing_else() {
    let scratch = Scratch::with_file("a.lp", PROGRAM);
    scratch.lpc(&["build", "a.lp"]).success();
    let earlier = scratch.read("a.lpb");
    scratch.lpc(&["build", "a.lp", "-e", "fst ()"]).failure(1);
    // With no room to write, as on a full disk.
    scratch.shell("trap '' XFSZ; ulimit -f 0; lpc build a.lp -e '()' 2>/dev/null").failure(1);
    assert_eq!((scratch.read("a.lpb"), file_count(&scratch)), (earlier, 2));
}

#[test]
fn the_output_is_never_a_source() {
    let scratch = Scratch::new();
    scratch.write("main.txt", "import \"lib.txt\" id");
    scratch.write("lib.txt", PROGRAM);
    scratch.write("other.lp", PROGRAM);
    scratch.shell("ln -s other.lp soft && ln lib.txt hard").success();
    for output in ["main.txt", "./lib.txt", "other.lp", "soft", "hard"] {
        let before = scratch.read(output);
        assert!(scratch.lpc(&["build", "main.txt", "-o", output]).failure(1).contains("source"));
        assert_eq!(scratch.read(output), before);
    }
    scratch.shell("lpc build - -o lib.txt < lib.txt").failure(1);
    scratch.write("text.lpb", PROGRAM);
    scratch.lpc(&["build", "text.lpb"]).failure(1);
    for name in ["lib.txt", "text.lpb"] {
        assert_eq!(scratch.read(name), PROGRAM.as_bytes(), "{name}");
    }
}

#[test]
fn the_output_may_be_a_link_a_pipe_or_standard_output() {
    let scratch = Scratch::with_file("a.lp", PROGRAM);
    let script = "lpc build a.lp && ln -s linked link && lpc build a.lp -o link && test -L link \
        && lpc build a.lp -o - > printed \
        && mkfifo pipe && { cat pipe > piped & lpc build a.lp -o pipe; wait; } && test -p pipe";
    scratch.shell(script).success();
    for name in ["linked", "printed", "piped"] {
        assert_eq!(scratch.read(name), scratch.read("a.lpb"), "{name}");
    }
}

#[test]
fn the_output_has_ordinary_permissions() {
    let scratch = Scratch::with_file("a.lp", PROGRAM);
    let listing = scratch.shell("umask 022; lpc build a.lp && ls -l a.lpb").success();
    assert!(listing.starts_with("-rw-r--r--"), "{listing}");
}
