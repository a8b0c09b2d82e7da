//! `lpc infer`, on files as tools write them and as they go wrong.

use std::fmt::Write as _;
use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;
use lp_base::limits::SOURCE_BYTES;
use lp_tests::{Output, Scratch};

const LAWN: &str = "variable Rain { type discrete [ 2 ] { yes, no }; }
variable Lawn { type discrete [ 2 ] { wet, dry }; }
probability ( Rain ) { table 0.25, 0.75; }
probability ( Lawn | Rain ) {
  (yes) 1, 0;
  (no) 0.25, 0.75;
}
";
const POSTERIOR: &str = "total: 7/16\nRain: {yes: 4/7, no: 3/7}\n";
const QUERY: [&str; 4] = ["Rain", "--evidence=Lawn=wet", "--scalars", "rational"];

fn infer(contents: impl AsRef<[u8]>, flags: &[&str]) -> Output {
    Scratch::with_file("net", contents).lpc(&[&["infer", "net"], flags].concat())
}

fn gzipped(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).and_then(|()| encoder.finish()).unwrap()
}

/// A square network, in which a variable's parents are its neighbours above and to the left.
fn grid(side: usize) -> String {
    let mut text = String::new();
    for (row, column) in (0..side * side).map(|at| (at / side, at % side)) {
        let parents = [
            row.checked_sub(1).map(|before| (before, column)),
            column.checked_sub(1).map(|before| (row, before)),
        ];
        let parents: String =
            parents.iter().flatten().map(|(row, column)| format!(" v{row}_{column}")).collect();
        _ = writeln!(text, "variable v{row}_{column} {{ type discrete [2] {{ a, b }}; }}");
        _ = writeln!(text, "probability (v{row}_{column}{parents}) {{ default 0.25 0.75; }}");
    }
    text
}

#[test]
fn a_file_is_known_by_its_content() {
    let utf16: Vec<u8> = LAWN.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let (first, second) = LAWN.as_bytes().split_at(70);
    let files = [
        format!("\u{feff}{}", LAWN.replace('\n', "\r\n")).into(),
        gzipped(&utf16),
        utf16,
        [gzipped(first), gzipped(second)].concat(),
        [gzipped(LAWN.as_bytes()), vec![0]].concat(),
        [gzipped(first), vec![0; 3], gzipped(second), vec![0; 10_240]].concat(),
    ];
    for contents in files {
        assert_eq!(infer(contents, &QUERY).success(), POSTERIOR);
    }
    let with_rubbish =
        [&gzipped(LAWN.as_bytes())[..], &[0; 20], b"rubbish after the padding"].concat();
    assert!(infer(with_rubbish, &QUERY).failure(1).contains("damaged gzip"));
    assert_eq!(
        Scratch::new().pipe(LAWN, "lpc", &[&["infer", "-"], &QUERY[..]].concat()).success(),
        POSTERIOR
    );
}

#[test]
fn numbers_and_blocks_may_be_written_in_many_ways() {
    for (old, new) in [
        ("0.25, 0.75; }", "+.25 7.5E-01 ; };"),
        ("(yes) 1, 0", "( \"yes\" )1.,-0.0"),
        ("(no) 0.25, 0.75", "property p = (1, 2) 5\" ; DEFAULT 0.2475 /* } */ 0.7425"),
        ("0.25, 0.75; }", "0.25, 0.75 }"),
        ("0.75;\n}", "0.75 // the last\n}"),
        ("0;\n  (no)", "0.;property p;(no)"),
        ("{ type", "{ property \"x;\"; // }\n type"),
    ] {
        assert!(LAWN.contains(old), "{old}");
        assert_eq!(infer(LAWN.replace(old, new), &QUERY).success(), POSTERIOR, "{new}");
    }
}

#[test]
fn names_may_hold_spaces_and_symbols() {
    let text = LAWN
        .replace("Lawn", "front lawn")
        .replace("wet", ">=7.5")
        .replace("yes", "a lot")
        .replace("no", "\"no, \\ none\"");
    let printed = infer(
        text,
        &["--evidence", "front lawn=>=7.5", "--scalars", "rational", "--format", "json"],
    )
    .success();
    let expected = r#"{"total": "7/16", "marginals": {"Rain": {"a lot": "4/7", "no, \\ none": "3/7"}, "front lawn": {">=7.5": "1", "dry": "0"}}}"#;
    assert_eq!(printed.trim(), expected);
}

/// The layout is that of pgmpy, which puts no name in quotes.
#[test]
fn unquoted_names_may_hold_commas_brackets_and_semicolons() {
    let cases = [
        ("petal width (cm)", ["(0, 30]", "(30, 60]"]),
        ("Age_(0, 30]", ["[0, 30)", "[30, inf)"]),
        ("('X', 0)", ["('a', 1)", "('a', 2)"]),
        ("a;b", ["[0;30)", "[30; 60)"]),
        ("income, net", ["1,000", "2,000"]),
        ("f(x)", ["a) b", "c;(d)"]),
        ("x=1", ["(-inf,0.5]", "(0.5,inf)"]),
    ];
    for (name, [low, high]) in cases {
        let text = format!(
            "network unknown {{\n}}
variable {name} {{\n    type discrete [ 2 ] {{ {low}, {high} }};\n}}
variable B {{\n    type discrete [ 2 ] {{ {high}, {low} }};\n}}
variable C {{\n    type discrete [ 2 ] {{ y, n }};\n}}
probability ( {name} ) {{\n    table 0.25, 0.75 ;\n}}
probability ( B ) {{\n    table 0.5, 0.5 ;\n}}
probability ( C | {name}, B ) {{
    ( {low}, {high} ) 0.1, 0.9;
    ( {low}, {low} ) 0.2, 0.8;
    ( {high}, {high} ) 0.3, 0.7;
    ( {high}, {low} ) 0.4, 0.6;\n\n}}\n"
        );
        let evidence = format!("--evidence={name}={low}");
        for layout in [text.replace('\n', " "), text] {
            assert_eq!(
                infer(layout, &[name, "B", &evidence, "--evidence=C=y", "--scalars=rational"])
                    .success(),
                format!(
                    "total: 3/80\n{name}: {{{low}: 1, {high}: 0}}\nB: {{{high}: 1/3, {low}: 2/3}}\n"
                )
            );
        }
    }
}

#[test]
fn what_can_be_read_in_two_ways_is_refused() {
    let variable = |name: &str, states: &str| {
        format!(
            "variable {name} {{ type discrete [2] {{ {states} }}; }}\n\
             probability ({name} |) {{ table 0.5, 0.5; }}\n"
        )
    };
    let child = |parents: &str, row: &str| {
        format!(
            "variable C {{ type discrete [1] {{ c }}; }}\n\
             probability (C | {parents}) {{ default 1; {row} }}\n"
        )
    };
    let states = variable("A", "1, 1,2") + &variable("B", "3, 2,3");
    let variables = ["A", "B", "A, B"].map(|name| variable(name, "y, n")).concat();
    let equations = variable("A", "b=c, n") + &variable("A=b", "c, n");
    let errors = [
        infer(variable("A", "Lee, Ann, Roy, Bo"), &[]),
        infer(states.clone() + &child("A, B", "(1,2,3) 1;"), &[]),
        infer(variables.clone() + &child("A, B", ""), &[]),
        infer(&equations, &["--evidence", "A=b=c"]),
    ];
    insta::assert_snapshot!(errors.map(|output| output.failure(1)).concat());

    // Each hint works.
    infer(variable("A", r#""Lee, Ann", "Roy, Bo""#), &[]).success();
    infer(states + &child("A, B", r#"("1,2", "3") 1;"#), &[]).success();
    infer(variables + &child(r#""A", "B""#, ""), &[]).success();
    assert!(infer(&equations, &["--evidence", "A = b=c"]).success().contains("A: {b=c: 1, n: 0}"));
    assert!(infer(&equations, &["--evidence", "A=b=n"]).success().contains("A=b: {c: 0, n: 1}"));
}

#[test]
fn a_missing_brace_is_named_where_it_belongs() {
    let text = format!("network lawn {{\n}}\n{}", LAWN.replace("yes", "(0, 1]"));
    for (at, _) in text.match_indices('{') {
        let error = infer(format!("{}{}", &text[..at], &text[at + 1..]), &[]).failure(1);
        assert!(error.starts_with("error: expected `{`"), "{error}");
    }
    let error = infer(LAWN.replace("variable Rain {", "variable Rain\n"), &[]).failure(1);
    assert!(error.starts_with("error: expected `{`, found `type`\n --> net:2:2"), "{error}");
}

#[test]
fn errors_give_the_place_and_the_nearest_name() {
    let mut transcript = String::new();
    for (old, new) in [
        ("(yes) 1, 0;", ""),
        ("(yes)", "(no)"),
        ("(yes)", "(yse)"),
        ("(yes)", "(yes, no)"),
        ("(yes)", "(yes"),
        ("1, 0", "1, 0.02"),
        ("1, 0", "1.5, -0.5"),
        ("1, 0", "1, nan"),
        ("1, 0", "1"),
        ("1, 0;", "1, 0"),
        ("| Rain", "| Rian"),
        ("| Rain", "| Lawn"),
        ("( Rain ) { table", "( Rain | Lawn ) { default"),
        ("probability ( Rain ) { table 0.25, 0.75; }", ""),
        ("( Lawn | Rain ) {\n  (yes) 1, 0;\n  (no)", "( Rain ) { table"),
        ("variable Lawn", "variable Rain"),
        ("wet, dry", "wet, wet"),
        ("wet, dry", "wet"),
        ("discrete [ 2 ] { wet", "continuous [ 2 ] { wet"),
        ("variable Rain", "/* variable Rain"),
        ("variable Rain", "<BIF> variable Rain"),
        (", 0.75;\n}\n", ", 0.7"),
        (LAWN, ""),
        ("wet, dry", "wet; dry"),
        ("wet, dry }", "wet, dry;"),
        ("wet, dry", "(0, 1], (1, 2], (2, 3]"),
        ("(yes)", "((0, 1])"),
        ("| Rain", "| Rian (mm)"),
        ("| Rain )", "| Rain"),
        ("( Lawn |", "( |"),
    ] {
        transcript += &infer(LAWN.replace(old, new), &[]).failure(1);
    }
    for flags in [
        &["Rian"][..],
        &["--evidence", "Lawn=damp"],
        &["--evidence", "Lawn=wet,Rain=no"],
        &["--evidence", "Rain=yes", "--evidence", "Lawn=dry"],
        &["--evidence", "Rain=yes", "--evidence", "Rain=no", "--best", "1"],
        &["--scalars", "tropical"],
    ] {
        transcript += &infer(LAWN, flags).failure(1);
    }
    insta::assert_snapshot!(transcript);
}

#[test]
fn no_part_of_a_file_passes_for_the_whole() {
    let budget = lpc::Budget::default();
    let packed = gzipped(LAWN.as_bytes());
    for whole in [LAWN.trim_end().as_bytes(), &packed] {
        for length in 0..whole.len() {
            assert!(lpc::Network::read("net", &whole[..length], &budget).is_err(), "{length}");
        }
    }
}

#[test]
fn what_is_too_large_is_refused_with_its_size() {
    assert!(infer(grid(8), &["v7_7"]).success().contains("v7_7: {a: 0.25"));
    assert!(
        infer(grid(16), &["--max-memory", "64M"])
            .failure(3)
            .contains("too wide: it would need about")
    );
    assert!(infer(grid(60), &[]).failure(3).contains("too wide: it would need more than"));

    let bomb = gzipped(&vec![b' '; 1 << 20]).repeat((SOURCE_BYTES >> 20) + 1);
    assert!(infer(bomb, &[]).failure(3).contains("once it is unpacked"));
    assert!(infer(LAWN.replace("1, 0", "1, 1e-999"), &[]).failure(3).contains("exponent"));
    let parents: String = (0..30).map(|column| format!(" v0_{column}")).collect();
    let wide = grid(30).replace("probability (v1_0 v0_0)", &format!("probability (v1_0{parents})"));
    assert!(infer(wide, &[]).failure(3).contains("probabilities"));
}

#[test]
fn evidence_too_unlikely_for_a_double_is_not_called_impossible() {
    let text = LAWN.replace("table 0.25, 0.75", "table 1e-200, 1").replace("1, 0;", "1e-200, 1;");
    let evidence = ["Rain", "--evidence=Rain=yes", "--evidence=Lawn=wet"];
    assert!(infer(&text, &evidence).success().contains("e-40"));
    assert!(
        infer(&text, &[&evidence[..], &["--scalars", "real"]].concat())
            .failure(1)
            .contains("underflow")
    );
}
