//! What follows the word `scalars`.

use std::str::FromStr;

use lp_base::source::Source;
use lp_scalar::Domain;

use crate::entry;

#[test]
fn a_table_may_be_laid_out_freely() {
    let written = "table{elements zero one -- a comment\n mul zero zero/zero one\n \
                   add zero one\n/ one one one one}";
    let scalars = Domain::from_str(written).unwrap();
    let printed =
        "table { elements zero one add zero one / one one mul zero zero / zero one one one }";
    assert_eq!(scalars.to_string(), printed);
    assert_eq!(scalars.one(), Some(scalars.element(1)));
}

#[test]
fn fractions_may_be_elements() {
    let text = "table { elements 1 2 1/2 add 1 2 1/2 / 2 2 2 / 1 1 1 mul 1 1 1 / 1 1 1 / 1/2 1 2 }";
    assert_eq!(Domain::from_str(text).unwrap().to_string(), text);
}

#[test]
fn errors() {
    let entry = |text: &str| {
        let place = Source::new("domain", text).whole();
        entry(text, &Domain::read(&place).unwrap_err())
    };
    let cases = [
        "reals",
        "mod",
        "mod 1",
        "mod 9223372036854775808",
        "nat 3",
        "table",
        "table { elements a a }",
        "table { elements a, b }",
        "table { elements a b add a b / a mul a a / a a }",
        "table { elements a b add a b a / a b mul a a / a a }",
        "table { elements a b add a b / a b / a b }",
        "table { elements a add a }",
        "table { elements a add a mul a one b }",
    ];
    insta::assert_snapshot!(cases.map(entry).concat());
}
