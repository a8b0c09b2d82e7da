//! Files as people save them.

use std::fs::File;

use lp_base::budget::Budget;
use lp_base::diagnostic::{DiagnosticKind, Limit};
use lp_base::limits::SOURCE_BYTES;
use lp_base::source::Source;
use lp_tests::Scratch;
use lpc::{FileSystem, Loader};

#[track_caller]
fn check(bytes: impl AsRef<[u8]>, expected: &str) {
    assert_eq!(Source::decode("a.lp", bytes).unwrap().text(), expected);
}

#[test]
fn utf8_keeps_its_line_ends_and_each_counts_as_one() {
    check("", "");
    check("\u{feff}λx.\r\nx\r\r⋆\n", "λx.\r\nx\r\r⋆\n");
    let source = Source::new("a.lp", "a\r\nb\r\rλ⋆\n");
    assert_eq!(
        [0, 3, 8, 12].map(|at| source.line_and_column(at)),
        [(1, 1), (2, 1), (4, 2), (5, 1)]
    );
}

#[test]
fn utf16_is_read_with_or_without_a_mark() {
    for text in ["λx.⟨x, 確率⟩\n", "1", "⟨⋆, ⋆⟩", "一 x = x"] {
        for bom in ["", "\u{feff}"] {
            for order in [u16::to_le_bytes, u16::to_be_bytes] {
                let units = bom.encode_utf16().chain(text.encode_utf16());
                check(units.flat_map(order).collect::<Vec<_>>(), text);
            }
        }
    }
}

#[test]
fn windows_1252_is_read() {
    check(b"Lluv\xeda\xa0\x95 \x93a\x94", "Lluvía\u{a0}• “a”");
}

#[test]
fn a_stray_byte_does_not_spoil_the_rest_of_a_utf8_file() {
    check(["λx.⟨x, x⟩ -- caf".as_bytes(), b"\xe9"].concat(), "λx.⟨x, x⟩ -- caf\u{fffd}");
}

#[test]
fn what_cannot_be_read_says_why() {
    let scratch = Scratch::with_file("folder/binary", b"\x7fELF\x02\x01\0\0\0\0\0\0");
    File::create(scratch.path("huge")).unwrap().set_len(SOURCE_BYTES as u64 + 1).unwrap();
    let cases = [
        ("missing", DiagnosticKind::Io, "no such file"),
        ("folder", DiagnosticKind::Io, "directory"),
        ("folder/binary", DiagnosticKind::Io, "not a text file"),
        ("huge", DiagnosticKind::Limit(Limit::Fixed), "64 MiB"),
    ];
    for (name, kind, reason) in cases {
        let error = FileSystem.read(&scratch.path(name), &Budget::default()).unwrap_err();
        assert!(error.message.contains(name) && error.message.contains(reason), "{error}");
        assert_eq!(error.kind, kind);
    }
}
