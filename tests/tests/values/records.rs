//! Records and maps as they are printed and read back, and the signs that numbers may have.

use lpc::{Budget, Format, Optimisation, Options, Program, Question, Source};

use crate::echo::{Echo, term, written};

#[test]
fn what_is_printed_reads_back() {
    for (ty, text, json) in [
        (
            "Trip",
            "Trip { at = Point { x = 1, y = 2 }, legs = <3, 4> }",
            r#"{"at": {"x": 1, "y": 2}, "legs": [3, 4]}"#,
        ),
        ("Option Count", "Some(Count { n = 1 })", r#"{"Some": {"n": 1}}"#),
        ("Map String Top", r#"["a:": 1, "b": 2]"#, r#"{"a:": 1, "b": 2}"#),
        ("Map Int Bool", "[-1: True]", r#"{"-1": true}"#),
        ("Map Char (Map Sky Int)", "['a': [:], 'b': [Sun: 1]]", r#"{"a": {}, "b": {"Sun": 1}}"#),
        ("Map (Option Int) Int", "[None: 1]", r#"{"None": 1}"#),
        ("Map (Option Int) Int", "[None: 1, Some(2): 3]", r#"[["None", 1], [{"Some": 2}, 3]]"#),
        ("Map Top (Int /\\ Int)", "[0.5: <1, 2>]", "[[0.5, [1, 2]]]"),
        ("Map (List Int) Int", "[:]", "{}"),
        (
            "Dist (Map Bool Count)",
            "{[True: Count { n = 1 }]: 2}",
            r#"[{"outcome": [[true, {"n": 1}]], "weight": 2}]"#,
        ),
        (
            "Map String String",
            r#"["scalars": "a", "type": "b", "value": "c"]"#,
            r#"{"scalars": "a", "type": "b", "value": "c"}"#,
        ),
    ] {
        let echo = Echo::new("real", ty);
        let value = echo.value("<argument>", text).unwrap();
        assert_eq!(written(&value, Format::Text), text);
        let whole = written(&value, Format::Json);
        assert!(whole.ends_with(&format!(r#""value": {json}}}"#)), "{whole}");
        for json in [json, &whole] {
            assert_eq!(echo.text("a.json", json), text);
        }
    }
}

#[test]
fn fields_are_given_by_name_or_by_position_and_keys_once() {
    let point = Echo::new("real", "Point");
    for text in ["Point{y=2,x=1,}", "Point(1, 2)", "0.5 * Point { x = 2, y = 1 || 3 }"] {
        assert_eq!(point.text("<argument>", text), "Point { x = 1, y = 2 }");
    }
    point.refuses("<argument>", "Point { x = 1 }", &["`y` is missing"]);
    point.refuses("<argument>", "Point { x = 1, x = 2 }", &[":1:16", "twice"]);
    point.refuses("<argument>", "Point { x = 1, z = 2 }", &["`z` is not a field"]);
    let map = Echo::new("real", "Map String Int");
    map.refuses("<argument>", r#"["a": 1, "b": 1, "\x61": 2]"#, &[":1:18", "twice"]);
    map.refuses("<argument>", r#"["a", "b"]"#, &["a key before each value"]);
    map.refuses("<argument>", "[]", &["`[:]`"]);
}

#[test]
fn a_table_and_probabilities_go_through_keys_and_fields() {
    let echo = Echo::new("nat", "Map Top (Dist Sky /\\ Count)");
    let value = echo.value("<argument>", "[2: <{Sun: 1, Rain: 3}, Count(7)>]").unwrap();
    let divided = value.probabilities(&Budget::default()).unwrap();
    assert_eq!(written(&divided, Format::Text), "[2: <{Sun: 1/4, Rain: 3/4}, Count { n = 7 }>]");
    insta::assert_snapshot!(written(&divided, Format::Table), @r"
    2 #1 Sun   1/4  ██████████▋
    2 #1 Rain  3/4  ████████████████████████████████
    2 #2 n     7
    ");
    let numbers = Echo::new("real", "Map Int Top").value("<argument>", "[1: 2]").unwrap();
    assert!(
        numbers.probabilities(&Budget::default()).unwrap().warnings()[0]
            .message
            .contains("lone weight")
    );
}

#[test]
fn a_gradient_is_by_the_values_of_a_map_and_not_its_keys() {
    let asked = term("rational", "\\(m : Map Top Point). weigh ((m ! 0.5).x * (m ! 0.5).x)");
    let asked = asked.asking(Question::Gradient).unwrap();
    let budget = &Budget::default();
    let module = asked.compile(Optimisation::Full, budget).unwrap();
    for (name, text) in
        [("<argument>", "[1/2: Point(4, 4)]"), ("a.json", r#"[[0.5, {"y": 4, "x": 4}]]"#)]
    {
        let arguments = &[Source::new(name, text)];
        for answer in
            [module.run(arguments, budget).unwrap().value, asked.denote(arguments, budget).unwrap()]
        {
            assert_eq!(
                written(&answer, Format::Text),
                "total: 16\nargument 1: [1/2: Point { x = 1/2, y = 0 }]"
            );
        }
    }
}

#[test]
fn a_negative_number_in_prob_is_data_and_never_a_weight() {
    for domain in ["prob", "viterbi"] {
        let list = Echo::new(domain, "List (Option Top)");
        for (file, text) in [
            ("<argument>", "[Some(-0.5), -1 * Some([1e-999])]"),
            ("a.json", "[-0.5, -1e-999]"),
            ("a.csv", "-0.5\n-1e-999"),
        ] {
            assert_eq!(list.text(file, text), "[Some(-0.5), Some(-1e-999)]");
        }
        for (ty, file, text, column) in [
            ("Dist Top", "<argument>", "{-1: -2}", 6),
            ("Sky", "<argument>", "Sun(2) || Sun(-1)", 11),
            ("Sky", "<argument>", "Rain || -1 * Sun", 9),
            ("List Top", "<argument>", "-1 * [1, 2]", 1),
            ("Dist Int", "a.json", "[1, -1e-999]", 5),
            ("Dist Sky", "a.json", r#"{"Sun": -1}"#, 9),
            ("Sky", "a.json", r#"{"Sun": -1}"#, 9),
        ] {
            Echo::new(domain, ty).refuses(
                file,
                text,
                &["cannot be a weight", &format!(":1:{column}\n")],
            );
        }
    }
}

#[test]
fn without_std_there_are_no_negative_numbers() {
    let source = "scalars prob\ndata P = P (Top /\\ Top)\ndef main (p : P) = p";
    let budget = &Budget::default();
    let main = Program::check(&Source::new("main.lp", source), &Options::default(), budget)
        .unwrap()
        .main()
        .unwrap();
    let denote = |text| main.denote(&[Source::new("<argument>", text)], budget);
    assert_eq!(written(&denote("P([1/2], 2)").unwrap(), Format::Text), "P(0.5, 2)");
    for text in ["P(1, -1)", "P(1, [-1])", "P(1, ⋆₋₁)"] {
        assert!(denote(text).unwrap_err().message.contains("is not a scalar of `prob`"));
    }
}
