//! Sources as editors save them, and wherever they are.

use lp_tests::Scratch;

use crate::check;

const LIBRARY: &str = "-- Tailles\ndata Café = Serré | Allongé\ndef inverse c =\n  case c of { Serré -> Allongé | Allongé -> Serré }\n";
const MAIN: &str = "import \"bibliothèque à café.lp\"\ndef main (c : Café) =\n  inverse c\n";

/// The ways in which one text reaches the disk.
fn encodings(text: &str) -> Vec<Vec<u8>> {
    let with_bom = format!("\u{feff}{text}");
    let variants = [
        with_bom.clone(),
        text.replace('\n', "\r\n"),
        text.replace('\n', "\r"),
        text.replace("  ", "\t\t"),
        text.replace("  ", "\u{a0}\u{2009}"),
        text.replace("Serré", "Serre\u{301}"),
        text.trim_end().into(),
    ];
    let mut encodings: Vec<_> = variants.map(String::into_bytes).into();
    encodings.push(with_bom.encode_utf16().flat_map(u16::to_le_bytes).collect());
    encodings.push(with_bom.encode_utf16().flat_map(u16::to_be_bytes).collect());
    // Windows-1252 agrees with Unicode on the letters here.
    encodings.push(text.chars().map(|letter| u8::try_from(letter).unwrap()).collect());
    encodings
}

#[test]
fn sources_imports_and_arguments_read_alike_however_they_are_saved() {
    let scratch = Scratch::new();
    let saved = encodings(LIBRARY).into_iter().zip(encodings(MAIN)).zip(encodings("\n  Serré\n"));
    for (way, ((library, main), argument)) in saved.enumerate() {
        scratch.write("un dossier/bibliothèque à café.lp", library);
        scratch.write("un dossier/main.lp", main);
        scratch.write("argument", argument);
        let result = scratch.lpc(&["run", "un dossier/main.lp", "@argument"]).success();
        assert_eq!(result, "Allongé\n", "way {way}");
    }
}

#[test]
fn a_program_may_come_from_a_pipe_or_from_the_command_line() {
    let scratch = Scratch::with_file("twice.lp", "def twice x = x || x");
    let piped = scratch.pipe("scalars nat\nimport \"twice.lp\"\ntwice 4", "lpc", &["run", "-"]);
    assert_eq!(piped.success(), "8\n");
    assert_eq!(scratch.shell("lpc run -e '2 * 3' --scalars nat").success(), "6\n");
    assert_eq!(scratch.shell("lpc run twice.lp -e 'twice 5' --scalars int").success(), "10\n");
    assert_eq!(scratch.shell("lpc run twice.lp -e twice --scalars int 6").success(), "12\n");
}

#[test]
fn a_comment_ends_at_every_kind_of_line_end() {
    for end in ["\n", "\r", "\r\n", "\u{b}", "\u{c}", "\u{85}", "\u{2028}", "\u{2029}"] {
        let source = format!("scalars nat\ndef main (n : Top) = n -- first{end} || 10");
        check(&source, &[&format!("1 -- second{end} || 2")], "13");
    }
}
