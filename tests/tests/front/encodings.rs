//! A file gives the same result, and the same places in errors, however an editor saved it.

use lp_tests::Scratch;

const LIBRARY: &str = "-- Météo\ndata Été = Sol | Lluvía\ndef café = Lluvía\n";
const PROGRAM: &str =
    "import \"mes données/é.lp\"\n-- ¬ déjà vu\ndef thé : ¬Bot = error\ndef main = café || Sol\n";
const BROKEN: &str = "def thé = ()\n\ndef là = <thé, nowhere>\n";

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

type Save = fn(&str) -> Vec<u8>;

const WAYS_TO_SAVE: [(&str, Save); 9] = [
    ("UTF-8", |text| text.into()),
    ("byte-order mark", |text| format!("\u{feff}{text}").into()),
    ("UTF-16LE", |text| utf16(&format!("\u{feff}{text}"), u16::to_le_bytes)),
    ("UTF-16BE with no byte-order mark", |text| utf16(text, u16::to_be_bytes)),
    ("Windows-1252", |text| text.chars().map(|c| u8::try_from(c).unwrap()).collect()),
    ("CRLF", |text| text.replace('\n', "\r\n").into()),
    ("CR", |text| text.replace('\n', "\r").into()),
    ("tabs and no-break spaces", |text| text.replace(" = ", "\t=\u{a0}").into()),
    ("no last newline", |text| text.trim_end().into()),
];

#[test]
fn sources_and_imports_read_alike_in_every_form() {
    for (way, save) in WAYS_TO_SAVE {
        let scratch = Scratch::with_file("le modèle.lp", save(PROGRAM));
        scratch.write("mes données/é.lp", save(LIBRARY));
        assert_eq!(
            scratch.lpc(&["check", "le modèle.lp"]).success(),
            "thé : ~Bot\nmain : Été\n",
            "{way}"
        );
        let errors = scratch.pipe(save(BROKEN), "lpc", &["check", "-"]).failure(1);
        assert!(errors.contains("<stdin>:3:16"), "{way}: {errors}");
    }
}

#[test]
fn decomposed_accents_are_the_same_names_and_the_same_paths() {
    let decomposed = |text: &str| text.replace('é', "e\u{301}");
    let scratch = Scratch::with_file("main.lp", decomposed(PROGRAM));
    scratch.write("mes données/é.lp", LIBRARY);
    assert_eq!(scratch.lpc(&["check", "main.lp"]).success(), "thé : ~Bot\nmain : Été\n");

    let scratch = Scratch::with_file("main.lp", PROGRAM);
    scratch.write(&decomposed("mes données/é.lp"), decomposed(LIBRARY));
    assert_eq!(scratch.lpc(&["check", "main.lp"]).success(), "thé : ~Bot\nmain : Été\n");
}
