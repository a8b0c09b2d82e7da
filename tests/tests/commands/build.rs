//! What `lpc build` does to files, and what `lpvm` makes of the files that it is given.

use std::fs;

use lp_bytecode::{FORMAT_VERSION, MAGIC, seal};
use lp_tests::Scratch;

use crate::{TRAFFIC, refuses, traffic};

#[test]
fn bytecode_runs_without_its_source() {
    let elsewhere = Scratch::with_file("copy.lpb", traffic().read("traffic.lpb"));
    elsewhere.lpvm(&["verify", "copy.lpb"]).success();
    assert_eq!(elsewhere.lpvm(&["run", "copy.lpb", "Amber"]).success(), "Red(1)\n");
    assert_eq!(elsewhere.shell("lpvm run - Amber < copy.lpb").success(), "Red(1)\n");
    let listing = elsewhere.lpvm(&["dis", "copy.lpb"]).success();
    assert!(listing.contains("main") && listing.contains("Light"), "{listing}");
}

#[test]
fn the_output_goes_beside_the_source_or_where_it_is_told() {
    let scratch = Scratch::with_file("my modèles/v1.2.lp", TRAFFIC);
    assert_eq!(scratch.lpc(&["build", "my modèles/v1.2.lp"]).success(), "");
    scratch.lpc(&["build", "my modèles/v1.2.lp", "-o", "other"]).success();
    assert_eq!(scratch.read("my modèles/v1.2.lpb"), scratch.read("other"));
}

#[test]
fn the_same_input_gives_the_same_bytes() {
    let [first, second] = [(); 2].map(|()| {
        let scratch = Scratch::with_samples();
        scratch.lpc(&["build", scratch.path("samples/grammar.lp").to_str().unwrap()]).success();
        scratch.read("samples/grammar.lpb")
    });
    assert_eq!(first, second);
}

#[test]
fn an_output_that_cannot_be_written_is_named() {
    refuses(&traffic(), "lpc build traffic.lp -o absent/out.lpb", 1, &["absent"]);
}

#[test]
fn damaged_bytecode_is_refused() {
    let scratch = traffic();
    let whole = scratch.read("traffic.lpb");
    let mut flipped = whole.clone();
    flipped[whole.len() / 2] ^= 4;
    let extended = [&whole[..], b"\n"].concat();
    for damaged in [&flipped[..], &extended, &whole[..whole.len() - 1], &whole[..6], b""] {
        scratch.write("damaged.lpb", damaged);
        for command in ["run", "dis", "verify"] {
            refuses(&scratch, &format!("lpvm {command} damaged.lpb"), 1, &["damaged.lpb"]);
        }
    }
}

#[test]
fn a_newer_format_is_called_so() {
    let scratch = traffic();
    let mut bytes = scratch.read("traffic.lpb");
    bytes[MAGIC.len()] += 1;
    seal(&mut bytes);
    scratch.write("future.lpb", bytes);
    refuses(&scratch, "lpvm run future.lpb", 1, &["newer", &format!("{}", FORMAT_VERSION + 1)]);
}

#[cfg(unix)]
#[test]
fn a_write_keeps_the_name_the_permissions_and_a_redirected_output() {
    let scratch = Scratch::with_file("a.lp", "()");
    let listing = scratch
        .shell("lpc build a.lp -o -2 && chmod 640 ./-2 && lpc build a.lp -o -2 && ls -l ./-2");
    assert!(listing.success().starts_with("-rw-r-----"));
    scratch
        .shell("echo before > log; { lpc build a.lp -o /dev/stdout; echo after; } >> log")
        .success();
    assert_eq!(scratch.read("log"), [&b"before\n"[..], &scratch.read("-2"), b"after\n"].concat());
}

#[test]
fn a_failed_build_leaves_the_earlier_output_and_nothing_else() {
    let scratch = Scratch::with_file("a.lp", TRAFFIC);
    scratch.lpc(&["build", "a.lp"]).success();
    let earlier = scratch.read("a.lpb");
    scratch.lpc(&["build", "a.lp", "-e", "fst ()"]).failure(1);
    // With no room to write, as on a full disk.
    scratch.shell("trap '' XFSZ; ulimit -f 0; lpc build a.lp -e '()' 2>/dev/null").failure(1);
    let file_count = fs::read_dir(scratch.path("")).unwrap().count();
    assert_eq!((scratch.read("a.lpb"), file_count), (earlier, 2));
}

#[test]
fn the_output_is_never_a_source() {
    let scratch = Scratch::new();
    scratch.write("main.txt", "scalars rational import \"lib.txt\" next");
    scratch.write("lib.txt", TRAFFIC);
    scratch.write("other.lp", TRAFFIC);
    scratch.shell("ln -s other.lp soft && ln lib.txt hard").success();
    for output in ["main.txt", "./lib.txt", "other.lp", "soft", "hard"] {
        let before = scratch.read(output);
        assert!(scratch.lpc(&["build", "main.txt", "-o", output]).failure(1).contains("source"));
        assert_eq!(scratch.read(output), before);
    }
    scratch.shell("lpc build - -o lib.txt < lib.txt").failure(1);
    scratch.write("text.lpb", TRAFFIC);
    scratch.lpc(&["build", "text.lpb"]).failure(1);
    for name in ["lib.txt", "text.lpb"] {
        assert_eq!(scratch.read(name), TRAFFIC.as_bytes(), "{name}");
    }
}

#[test]
fn the_output_may_be_a_link_a_pipe_or_standard_output() {
    let scratch = Scratch::with_file("a.lp", TRAFFIC);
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
    let scratch = Scratch::with_file("a.lp", TRAFFIC);
    let listing = scratch.shell("umask 022; lpc build a.lp && ls -l a.lpb").success();
    assert!(listing.starts_with("-rw-r--r--"), "{listing}");
}
