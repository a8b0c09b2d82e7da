//! `lpc fmt` and its files.

use lp_tests::Scratch;

const UNTIDY: &str = "def  f=() -- é\n";
const TIDY: &str = "def f = () -- é\n";

#[test]
fn check_names_the_files_that_would_change_and_changes_none() {
    let scratch = Scratch::with_file("a.lp", UNTIDY);
    scratch.write("b.lp", TIDY);
    let output = scratch.lpc(&["fmt", "--check", "a.lp", "b.lp"]);
    assert_eq!((output.code, &*output.stdout, scratch.read("a.lp")), (1, "a.lp\n", UNTIDY.into()));
    assert_eq!(scratch.lpc(&["fmt", "a.lp", "b.lp"]).success(), "");
    assert_eq!(scratch.read("a.lp"), TIDY.as_bytes());
    assert_eq!(scratch.lpc(&["fmt", "--check", "a.lp", "b.lp"]).success(), "");
}

#[test]
fn a_dash_is_standard_input_and_output() {
    let scratch = Scratch::new();
    assert_eq!(
        [UNTIDY, TIDY].map(|text| scratch.pipe(text, "lpc", &["fmt", "-"]).success()),
        [TIDY; 2]
    );
    assert_eq!(scratch.pipe(UNTIDY, "lpc", &["fmt", "--check", "-"]).stdout, "<stdin>\n");
    assert_eq!(scratch.pipe("def f = (", "lpc", &["fmt", "-"]).stdout, "");
}

#[test]
fn a_file_that_cannot_be_formatted_is_left_alone_and_the_others_are_done() {
    let files: [(_, &[u8], _); 3] = [
        ("syntax.lp", b"def  f = (", "unclosed"),
        ("stray.lp", b"def  f = \xce\xbbx. \xce\xbby. x -- \xff", "mixes encodings"),
        ("code.lpb", include_bytes!("../../../vm/examples/weather.lpb"), "holds bytecode"),
    ];
    for (name, bytes, message) in files {
        let scratch = Scratch::with_file(name, bytes);
        scratch.write("z.lp", UNTIDY);
        let errors = scratch.lpc(&["fmt", name, "missing.lp", "z.lp"]).failure(1);
        assert!(errors.contains(message) && errors.contains("missing.lp"), "{errors}");
        assert_eq!((scratch.read(name), scratch.read("z.lp")), (bytes.into(), TIDY.into()));
    }
}

#[test]
fn a_file_keeps_its_encoding() {
    let encodings: [fn(&str) -> Vec<u8>; 4] = [
        |text| format!("\u{feff}{text}").into(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| text.chars().map(|character| character as u8).collect(),
    ];
    for encode in encodings {
        let scratch = Scratch::with_file("a.lp", encode(UNTIDY));
        scratch.lpc(&["fmt", "a.lp"]).success();
        assert_eq!(scratch.read("a.lp"), encode(TIDY));
    }
}

#[test]
fn a_write_is_whole_or_not_at_all_and_follows_a_link() {
    let long = UNTIDY.replace("f=", "g=").repeat(1000);
    let scratch = Scratch::with_file("a.lp", &long);
    assert!(scratch.shell("ulimit -f 1; lpc fmt a.lp").failure(1).contains("cannot write"));
    assert!(scratch.shell("chmod a-w a.lp; lpc fmt a.lp").failure(1).contains("read-only"));
    assert_eq!((scratch.read("a.lp"), &*scratch.shell("ls -A").success()), (long.into(), "a.lp\n"));
    scratch.shell("chmod u+w a.lp; ln -s a.lp link.lp; lpc fmt link.lp && test -L link.lp && lpc fmt --check a.lp").success();
}
