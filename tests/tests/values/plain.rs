//! The values that `std` adds, as they are read from JSON and printed.

use lp_tests::{Scratch, lpc};

/// The text of an argument that is given in a file of this name, or else its error.
fn echo(domain: &str, ty: &str, file: &str, contents: &str) -> Result<String, String> {
    let source = format!(
        "scalars {domain}\nimport std\ndata Sky = Sun | Rain | Lluvía\ndef main (x : {ty}) = x"
    );
    let scratch = Scratch::with_file("main.lp", source);
    scratch.write(file, contents);
    let ended = scratch.lpc(&["run", "main.lp", &format!("@{file}")]);
    if ended.stderr.is_empty() {
        Ok(ended.success().trim_end().to_owned())
    } else {
        Err(ended.failure(1))
    }
}

fn printed(term: &str, flags: &[&str]) -> String {
    let arguments = [&["run", "--std", "--scalars", "rational", "-e", term], flags].concat();
    lpc(&arguments).success().trim_end().to_owned()
}

#[test]
fn null_is_none_the_scalar_of_unit_or_an_outcome() {
    for (domain, ty, json, text) in [
        ("real", "List (Option Int)", r#"[null, {"Some": 1}]"#, "[None, Some(1)]"),
        ("unit", "Top /\\ Sky", r#"[null, {"Sun": null}]"#, "<(), Sun>"),
        ("real", "Dist Top", r#"[{"outcome": null, "weight": 0.5}]"#, "{(): 0.5}"),
        ("free", "Top", r#""null""#, "[null]"),
    ] {
        assert_eq!(echo(domain, ty, "a.json", json).unwrap(), text);
    }
    for (domain, ty, json) in [
        ("real", "List Top", "[0.25, null]"),
        ("free", "Top", "null"),
        ("bool", "Top", "null"),
        ("real", "Sky", r#"{"Sun": null}"#),
        ("real", "Sky", "null"),
        ("real", "Int", "null"),
        ("complex", "Top", r#"{"re": 1, "im": null}"#),
        ("real", "Dist Top", r#"[{"outcome": null, "weight": null}]"#),
        ("real", "Dist (List Top)", r#"[{"outcome": [null], "weight": 1}]"#),
    ] {
        let error = echo(domain, ty, "a.json", json).unwrap_err();
        let place = format!("a.json:1:{}\n", json.rfind("null").unwrap() + 1);
        assert!(error.contains("but found `null`") && error.contains(&place), "{error}");
    }
}

#[test]
fn a_key_twice_in_an_object_is_an_error_at_the_second() {
    for (ty, before, after) in [
        ("Sky", r#"{"Sun": 1, "Rain": 1, "#, r#""Sun": 2}"#),
        ("Sky", r#"{"Sun": 1, "#, r#""\u0053un": 2}"#),
        ("Sky", r#"{"Lluv\u00eda": 1, "#, r#""Lluvi\u0301a": 2}"#),
        ("Top", r#"{"re": 1, "im": 1, "#, r#""re": 2}"#),
        ("Dist Int", r#"[{"outcome": 1, "weight": 1, "#, r#""weight": 2}]"#),
        ("Int", r#"{"type": "Int", "scalars": "complex", "value": 1, "#, r#""value": 2}"#),
    ] {
        let error = echo("complex", ty, "a.json", &[before, after].concat()).unwrap_err();
        let place = format!("--> a.json:1:{}\n", before.len() + 1);
        assert!(error.contains("in this object twice") && error.contains(&place), "{error}");
    }
}

#[test]
fn an_int_is_any_numeral_that_is_exactly_whole() {
    let numerals = "1.0, 1e3, -2.50E+1, 100e-2, -0.0, 0e999999999999, 9007199254740993.0, -9223372036854775808.0";
    let ints = "[1, 1000, -25, 1, 0, 0, 9007199254740993, -9223372036854775808]";
    for file in ["a.json", "a.txt"] {
        assert_eq!(echo("real", "List Int", file, &format!("[{numerals}]")).unwrap(), ints);
    }
    let quoted = echo("real", "List Int", "a.json", r#"["9007199254740993", "-1e2"]"#);
    assert_eq!(quoted.unwrap(), "[9007199254740993, -100]");
    for (json, reason) in [
        ("1.00000000000000000001", "is not a whole number"),
        ("1e-1", "is not a whole number"),
        ("1e19", "does not fit in 64 bits"),
        (r#""9223372036854775808""#, "does not fit in 64 bits"),
        ("1e999999999", "has too many digits"),
        (r#""""#, "is not a whole number"),
        (r#""+1""#, "is not a whole number"),
        (r#""[1+1]""#, "is not a whole number"),
    ] {
        let error = echo("real", "Int", "a.json", json).unwrap_err();
        assert!(error.contains(reason), "{error}");
    }
}

#[test]
fn only_what_would_not_show_is_escaped() {
    let visible = r#"<"हिन्दी สวัสดี தமிழ் ｶﾞ'", '्', '"'>"#;
    let hidden = r#"<"\0\t\u{1b}\u{a0}\u{34f}\u{200b}\u{200d}\u{200f}\u{202e}\u{2066}\u{3164}\u{fe0f}\u{e0041}\\\"", '\u{fe00}', '\''>"#;
    for text in [visible, hidden] {
        assert_eq!(echo("real", "String /\\ Char /\\ Char", "a.txt", text).unwrap(), text);
    }
    assert!(printed(r#"return "สวัสดี""#, &["--format", "table"]).starts_with(r#""สวัสดี"  1"#));
}

#[test]
fn one_is_a_number_among_several_outcomes() {
    let several = "do { p <- uniform [1/2, 1]; weigh p; return p }";
    assert_eq!(printed(several, &[]), "{1/2: 1/4, 1: 1/2}");
    assert_eq!(printed(several, &["--best", "1"]), "run 1: {1: 1/2}\n  p = 1");
    assert_eq!(printed(several, &["--marginals"]), "total: 3/4\np: {1/2: 1/3, 1: 2/3}");
    for question in [&[][..], &["--best", "1"], &["--marginals"]] {
        for format in ["json", "table"] {
            let text = printed(several, &[question, &["--format", format]].concat());
            assert!(!text.contains("null") && !text.contains("()"), "{text}");
        }
    }
    let alone = "do { p <- uniform [1/2, 1]; weigh p }";
    assert_eq!(printed(alone, &[]), "{(): 3/4}");
    assert_eq!(printed(alone, &["--best", "1"]), "run 1: {(): 1/2}\n  p = 1");
}
