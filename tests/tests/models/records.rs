//! Records: their values, fields, copies and patterns.

use crate::{check, refuses};

const RECORDS: &str = "data Point = Point { x : Int, y : Real }
data Label A = Label { y : String, at : Point, rest : A /\\ A }
def origin = Point { y = 0, x = 0 }
";

fn with_records<'a>(cases: &[(&str, &'a str)], run: fn(&str, &[(&str, &str)])) {
    for (lines, expected) in cases {
        let main = if lines.contains("def main") { "" } else { "def main = " };
        run("rational", &[(&format!("{RECORDS}{main}{lines}"), expected)]);
    }
}

#[test]
fn a_record_is_made_read_and_copied() {
    with_records(
        &[
            ("Point { ..origin, y = 0.5 }", "Point { x = 0, y = 1/2 }"),
            (
                "(origin == Point(0, 0), Point { ..origin } < Point { ..origin, x = 1 })",
                "<True, True>",
            ),
            (
                "let l = Label { rest = (1, 2), at = origin, y = \"a\" } in (l.rest, l.at.x, fst l.rest)",
                "<<1, 2>, 0, 1>",
            ),
            ("max (Point { x = 2, y = 0 }).x origin.x + (\\p.p.x) origin", "2"),
        ],
        check,
    );
}

#[test]
fn a_field_is_that_of_the_known_type_or_else_of_the_last_record() {
    with_records(
        &[
            ("map (\\p. p.y) [origin]", "[0]"),
            (
                "def f r = r.y\ndef main = f Label { y = \"a\", at = origin, rest = (1, 1) }",
                "\"a\"",
            ),
            ("def f r = r.y + r.x\ndef main = f origin", "0"),
            ("(\\r. let y = r.y in y + 0.5) origin", "1/2"),
        ],
        check,
    );
    with_records(&[("def f r = r.y\ndef main = f origin", "expected `Label")], refuses);
}

#[test]
fn a_pattern_stands_wherever_a_variable_is_bound() {
    with_records(
        &[
            (
                "def f Point { x } (Point { x = other }) = x + other\ndef main = f origin Point { x = 2, y = 0 }",
                "2",
            ),
            ("let Point { y, x } = origin in (x, y)", "<0, 0>"),
            (
                "do { Point { x }<- return origin; let Point { y = z } = origin; return (x + z) }",
                "{0: 1}",
            ),
            ("case origin of { Point { x = 1 } -> 'a'; Point {} -> 'b' }", "'b'"),
            (
                "(\\Label { at = Point { x } }. x) Label { y = \"\", at = origin, rest = (1, 1) }",
                "0",
            ),
        ],
        check,
    );
}

#[test]
fn a_field_that_is_missing_unknown_or_repeated_is_named() {
    with_records(
        &[
            ("Point { x = 1 }", "lacks `y`"),
            ("Point { x = 1, y = 1, x = 2 }", "`x` is given twice"),
            ("Point { ..origin, z = 1 }", "has no field `z`"),
            ("\\Point { z }. z", "has no field `z`"),
            ("origin.z", "no record has a field `z`"),
            ("Some { x = 1 }", "has no fields"),
            ("data R = R { a : Int, a : Int }\ndef main = 1", "comes twice"),
            ("data R = R { a : Int } | S\ndef main = 1", "only one constructor"),
        ],
        refuses,
    );
}
