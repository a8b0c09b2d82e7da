//! Arguments in JSON, which are read in one pass.

use lpc::{Budget, DiagnosticKind, Limit, Source};

use crate::echo::{Echo, term};

#[test]
fn each_form_has_its_meaning() {
    for (ty, json, expected) in [
        (
            "Day",
            r#"{"Rain Fall": 1.5, "x": [{}], "sky": "Sun", "city": "a"}"#,
            r#"Day { city = "a", sky = Sun, rainFall = Some(3/2) }"#,
        ),
        (
            "List Gaps",
            r#"[{"b": 1}, {"a": null, "b": {"Some": 2}}]"#,
            "[Gaps { a = None, b = Some(1) }, Gaps { a = None, b = Some(2) }]",
        ),
        (
            "Trip",
            r#"{"legs": [3, 4], "at": {"y": 2, "x": 1}}"#,
            "Trip { at = Point { x = 1, y = 2 }, legs = <3, 4> }",
        ),
        ("List (Option String)", r#"["None", "Some", NaN]"#, r#"[None, Some("Some"), None]"#),
        ("Map Int (Dist Int)", r#"[[0.5, "1/2"], {"-1": 1}]"#, "[0: {0: 1/2, 1: 1/2}, 1: {-1: 1}]"),
        ("Map Int (Int /\\ Int)", "[[5, 6]]", "[0: <5, 6>]"),
        ("Map String Int", r#"[["b", 1], ["a", 2]]"#, r#"["a": 2, "b": 1]"#),
        (
            "Dist Sky /\\ Dist Bool /\\ Dist Char",
            r#"[{"Rain": 1}, {"true": 1}, {"é": 1}]"#,
            "<{Rain: 1}, {True: 1}, {'é': 1}>",
        ),
        ("Dist Int", r#"[{"weight": 1, "outcome": 7}, {"outcome": 7, "weight": 2}]"#, "{7: 3}"),
        (
            "Sky",
            r#"{"Rain": 2, "Sun": 1e40}"#,
            "Sun(10000000000000000000000000000000000000000) || Rain(2)",
        ),
        (
            "List Int",
            r#"{"Cons": [1, {"Nil": 2, "Cons": [2, [3]]}]}"#,
            "Cons(1, Nil(2) || Cons(2, [3]))",
        ),
        ("Int /\\ List Int /\\ Int", "[1, [[2], 3],]", "<1, [2], 3>"),
        ("Int /\\ List Int /\\ List Int", "[1, [2], [3]]", "<1, [2], [3]>"),
        ("List Top", "-- a comment\n[(1), 1/3,\u{a0}−2, true,]", "[1, 1/3, -2, 1]"),
        ("Int", r#"{"value": 1, "type": "Int", "scalars": "real"}"#, "1"),
    ] {
        assert_eq!(Echo::new("rational", ty).text("a.json", json), expected);
    }
}

#[test]
fn a_fault_is_named_with_its_place() {
    for (ty, json, words) in [
        (
            "Map Int Int",
            r#"{"1": 1, "2": 2, "1.0": 3}"#,
            &["a.json:1:18", "in this object twice"][..],
        ),
        (
            "Map (Int /\\ Int) Int",
            "[[[1, 2], 1], [[1, 2], 2]]",
            &["a.json:1:16", "in this map twice"],
        ),
        ("Dist String", r#"{"a": 1, "\u0061": 1}"#, &["a.json:1:10", "twice"]),
        ("Count", r#"{"n": 1, "N": 1}"#, &["a.json:1:10", "twice"]),
        ("Count", r#"{"m": 1}"#, &["a.json:1:1", "the field `n`"]),
        ("Count", "[1]", &["a record is an object"]),
        ("Day", r#"{"city": "a", "sky": "Sun", "rainFal": 1}"#, &["`rainFal`", "misspelling"]),
        ("Map String Int", r#"[["a", 1, 2]]"#, &["a.json:1:2", "`[key, value]`"]),
        ("Dist Int", "[0.5, null]", &["a.json:1:7", "`null`"]),
        ("Int /\\ Int", "[1, 2, 3]", &["a.json:1:1", "a tuple is an array"]),
        ("List Int", "[true, [1", &["a.json:1:8", "unclosed bracket"]),
        ("List Int", "[1 2]", &["a.json:1:4", "`,` or `]`"]),
        ("List Int", "[1] 2", &["a.json:1:5", "the end"]),
        ("List Int", "// a\n[1]", &["no comments"]),
        ("List Int", "", &["expected a value"]),
        ("String", "\"a\tb\"", &["no JSON string"]),
    ] {
        Echo::new("real", ty).refuses("a.json", json, words);
    }
}

/// In each, a reader that looked ahead or moved words at every level would take quadratic time.
#[test]
fn depth_costs_no_stack_and_linear_time() {
    const DEPTH: usize = 100_000;
    for (ty, open, inner, close) in [
        ("Tree", r#"{"kids": ["#, "", r#"], "label": 1}"#),
        ("Nest", r#"{"Nest": [1, ["#, r#""End""#, "], 2]}"),
    ] {
        let json = [&open.repeat(DEPTH), inner, &close.repeat(DEPTH)].concat();
        let budget = &Budget::default();
        let outcome = Echo::new("real", ty).module.run(&[Source::new("a.json", json)], budget);
        let text = outcome.unwrap().value.text(lpc::Notation::Ascii).unwrap();
        assert_eq!(text.matches(ty).count(), DEPTH);
    }
    Echo::new("real", "Int").refuses("a.json", &"[".repeat(DEPTH), &["unclosed bracket"]);
}

#[test]
fn a_long_list_takes_little_memory_and_heeds_the_budget() {
    const COUNT: usize = 200_000;
    let sum = term("real", "\\(xs : List Top). fold (\\(a : Top) x. a + x) 0 xs");
    let module = sum.compile(lpc::Optimisation::Full, &Budget::default()).unwrap();
    let module = module.with_engine(lpc::Engine::Interpreter);
    for (name, text) in
        [("a.json", format!("[{}]", "0.5,".repeat(COUNT))), ("a.csv", "0.5\n".repeat(COUNT))]
    {
        let source = [Source::new(name, text)];
        let run = |bytes_each| {
            module.run(&source, &Budget::default().with_max_memory(bytes_each * COUNT))
        };
        assert_eq!(run(48).unwrap().value.text(lpc::Notation::Ascii).unwrap(), "100000");
        assert_eq!(run(8).unwrap_err().kind, DiagnosticKind::Limit(Limit::Memory));
    }
}
