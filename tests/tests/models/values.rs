//! Results and arguments, as text, JSON and tables.

use lp_tests::{Scratch, lpc};
use serde_json::{Value, json};

fn identity_at(ty: &str) -> Scratch {
    let source =
        format!("scalars rational\nimport std\ndata W = Sun | Rain\ndef main (x : {ty}) = x");
    Scratch::with_file("main.lp", source)
}

#[test]
fn what_is_printed_reads_back() {
    for (ty, text, json) in [
        ("Int", "-9223372036854775808", json!(i64::MIN)),
        ("Bool /\\ Char /\\ Top", "<True, '\\'', 1/3>", json!([true, "'", "1/3"])),
        ("List String", r#"["", "é\n\""]"#, json!(["", "é\n\""])),
        ("List (Option W)", "[None, Some(Rain)]", json!(["None", {"Some": "Rain"}])),
        ("W", "Sun(1/4) || Rain(3/4)", json!({"Sun": "1/4", "Rain": "3/4"})),
        ("Dist Top", "{(): 1/2}", json!([{"outcome": null, "weight": "1/2"}])),
        ("Dist (Dist W)", "{{}: 2}", json!([{"outcome": [], "weight": "2"}])),
    ] {
        let scratch = identity_at(ty);
        let printed = scratch.lpc(&["run", "main.lp", "--format", "json", text]).success();
        assert_eq!(serde_json::from_str::<Value>(&printed).unwrap()["value"], json);
        scratch.write("value.json", json.to_string());
        for command in ["run", "denote"] {
            assert_eq!(
                scratch.lpc(&[command, "main.lp", "@value.json"]).success().trim_end(),
                text
            );
        }
    }
}

#[test]
fn a_string_may_be_the_raw_text_of_a_file() {
    let scratch = identity_at("String");
    for (contents, expected) in
        [("a -- b\nc\n", r#""a -- b\nc""#), ("ab\r\n", r#""ab""#), ("\"a\\tb\"\n", r#""a\tb""#)]
    {
        scratch.write("text", contents);
        assert_eq!(scratch.lpc(&["run", "main.lp", "@text"]).success().trim_end(), expected);
    }
}

#[test]
fn a_wrong_argument_is_refused() {
    for (ty, json) in [
        ("Int", "1.5"),
        ("Int", "9223372036854775808"),
        ("Char", "\"ab\""),
        ("W", "\"Snow\""),
        ("Int /\\ Int", "[1]"),
        ("List Int", "[1, 2"),
        ("Dist Int", "[{\"outcome\": 1}]"),
    ] {
        let scratch = identity_at(ty);
        scratch.write("value.json", json);
        assert!(
            scratch.lpc(&["run", "main.lp", "@value.json"]).failure(1).contains("value.json:1:"),
            "{json}"
        );
    }
}

#[test]
fn a_table_has_a_row_for_each_outcome() {
    let term = "{(1, \"a\"): 1, (2, \"bc\"): 3}";
    let table = lpc(&[
        "run",
        "--std",
        "--scalars",
        "nat",
        "-e",
        term,
        "--probabilities",
        "--format",
        "table",
    ]);
    insta::assert_snapshot!(table.success(), @r#"
    <1, "a">   1/4  ██████████▋
    <2, "bc">  3/4  ████████████████████████████████
    "#);
}

#[test]
fn an_empty_result_has_a_note_and_no_probabilities() {
    let run = |flags: &[&str]| {
        lpc(&[&["run", "--std", "--scalars", "real", "-e", "observe False"], flags].concat())
    };
    assert!(run(&[]).stderr.contains("impossible"));
    assert_eq!(run(&[]).success(), "{}\n");
    assert!(run(&["--probabilities"]).failure(1).contains("impossible"));
}

#[test]
fn the_probability_of_a_lone_weight_comes_with_a_warning() {
    let warning =
        |term| lpc(&["run", "--std", "--scalars", "real", "-e", term, "--probabilities"]).stderr;
    assert!(warning("(flip 0.5, total (flip 0.5))").contains("weightOf x (normalise d)"));
    assert_eq!(warning("(flip 0.5, flip 0.5)"), "");
}
