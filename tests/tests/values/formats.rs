//! Values as JSON and as tables.

use std::sync::Arc;

use std::str::FromStr;

use lp_bytecode::types::Notation;
use lp_scalar::Domain;
use lp_value::{Node, Printer};

use crate::{Setting, TABLE};

#[track_caller]
fn check_json(domain: &str, ty: &str, argument: &str, expected: &str) {
    let scalars = Domain::from_str(domain).unwrap();
    let json = Setting::new(domain, ty)
        .written(argument, |printer, out| printer.write_json(ty, &scalars, out));
    assert!(json.ends_with(&format!(r#", "value": {expected}}}"#)), "{json}");
    let parsed: serde_json::Value = serde_json::from_str(&json).unwrap();
    assert_eq!([&parsed["type"], &parsed["scalars"]], [ty, domain]);
}

#[test]
fn each_domain_has_its_own_form_in_json() {
    let triple = "Top /\\ Top /\\ Top";
    check_json("unit", "Top", "()", "null");
    check_json("bool", triple, "<0, 1, 2>", "[false, true, true]");
    check_json("rational", triple, "<42, -1/3, 0>", r#"["42", "-1/3", "0"]"#);
    check_json("mod 7", "Top", "-1", r#""6""#);
    check_json("real", triple, "<1.5e-30, [inf], -1 * 0>", r#"[1.5e-30, "[inf]", 0]"#);
    check_json("prob", triple, "<0.5, 2.5e-4000, 1e-320>", r#"[0.5, "2.5e-4000", "1e-320"]"#);
    check_json("complex", "Top", "[0.5-i]", r#"{"re": 0.5, "im": -1}"#);
    check_json("complex", "Top", "2", r#"{"re": 2, "im": 0}"#);
    check_json("free", "Top", "[(a+b)*c]", r#""(a+b)*c""#);
    check_json(TABLE, "Top", "[p]", r#""p""#);
}

#[test]
fn constructors_are_keys_in_json() {
    check_json("real", "Top \\/ Top", "inr(2) || inl(1)", r#"{"inl": 1, "inr": 2}"#);
    check_json(
        "unit",
        "List Tiempo",
        "Cons(雪, Nil)",
        r#"{"Cons": [{"雪": null}, {"Nil": null}]}"#,
    );
}

#[test]
fn tables() {
    let far = format!("Z || {}Z{}", "S(".repeat(1000), ")".repeat(1000));
    let cases = [
        ("rational", "Weather", "Sun(211/250) || Rain(39/250)"),
        ("real", "Tiempo /\\ Top", "<Sol(-1) || Lluvía(0) || 雪(2), [inf]>"),
        ("real", "Weather", "0 * (Sun || Rain)"),
        ("prob", "Qubit Weather", "Zero(Sun(1e-4000)) || One(Rain(4e-4000))"),
        ("complex", "Weather", "Sun([0.6i]) || Rain(-0.8)"),
        ("unit", "List Weather", "Cons(Sun || Rain, Cons(Rain, Nil))"),
        ("tropical", "Nat", &far),
        ("nat", "Top", "7"),
    ];
    let entry = |(domain, ty, text): (&str, &str, &str)| {
        let table = Setting::new(domain, ty).written(text, |printer, out| printer.write_table(out));
        format!("==== {text:.60} in {domain}\n{table}\n")
    };
    insta::assert_snapshot!(cases.map(entry).concat());
}

#[test]
fn a_value_that_doubles_is_refused_before_any_output() {
    let mut setting = Setting::new("unit", "Top");
    let mut value = setting.read("()").unwrap();
    value.root = (0..100)
        .fold(value.root, |half, _| Arc::make_mut(&mut value.nodes).push(Node::Pair(half, half)));
    let printer = Printer::new(&value, &setting.types, &setting.scalars, Notation::Ascii);
    assert!(printer.err().unwrap().is_limit());
}
