//! `--probabilities`.

use std::sync::Arc;

use lp_base::budget::Budget;
use lp_base::diagnostic::Result;
use lp_bytecode::types::Notation;
use lp_value::{Node, ValueGraph};

use crate::{Setting, entry};

fn divided(setting: &Setting, value: &ValueGraph) -> Result<String> {
    let divided = lp_value::probabilities(value, &setting.scalars, &Budget::default())?;
    lp_value::text(&divided.value, &setting.types, &divided.domain, Notation::Ascii)
}

fn posterior(domain: &str, ty: &str, argument: &str) -> Result<String> {
    let mut setting = Setting::new(domain, ty);
    let value = setting.read(argument)?;
    divided(&setting, &value)
}

#[track_caller]
fn check(domain: &str, ty: &str, argument: &str, expected: &str) {
    assert_eq!(posterior(domain, ty, argument).unwrap(), expected);
}

#[test]
fn exact_domains_give_fractions() {
    for domain in ["nat", "int", "rational"] {
        check(domain, "Weather", "Sun(2) || Rain(4)", "Sun(1/3) || Rain(2/3)");
    }
}

#[test]
fn totals_neither_overflow_nor_underflow() {
    let quarters = "Sun(0.25) || Rain(0.75)";
    check("real", "Weather", "[2^1022] * (Sun(1) || Rain(3))", quarters);
    check("real", "Weather", "[2^-1030] * (Sun(1) || Rain(3))", quarters);
    check("prob", "Weather", "[2^-9000] * (Sun(1) || Rain(3))", quarters);
    check("viterbi", "Weather", "Sun(1) || Rain(3)", quarters);
    check(
        "quantum",
        "Weather",
        "Sun([1+sqrt(2)]) || Rain([i])",
        "Sun([1/2+sqrt(2)/4]) || Rain([1/2-sqrt(2)/4])",
    );
    check("complex", "Weather", "[2^-900] * (Sun([3i]) || Rain(-4))", "Sun(0.36) || Rain(0.64)");
    check("prob", "Weather", "Sun(1e-4000) || Rain(1)", "Sun(1e-4000) || Rain(1)");
}

#[test]
fn nested_constructors_have_one_total() {
    check("nat", "Nat", "Z || S(Z(0) || S(Z(3)))", "Z(1/4) || S(Z(0) || S(Z(3/4)))");
}

#[test]
fn each_component_of_a_tuple_has_its_own_total() {
    let ty = "(Weather /\\ Top) /\\ Weather";
    check("nat", ty, "<<Sun || Rain, 5>, Rain(7)>", "<<Sun(1/2) || Rain(1/2), 1>, Rain(1)>");
    check(
        "nat",
        "List Weather",
        "3 * Cons(Sun || Rain, Nil)",
        "Cons(Sun(1/2) || Rain(1/2), Nil(1))",
    );
}

#[test]
fn a_shared_part_is_divided_by_each_total() {
    let mut setting = Setting::new("nat", "Qubit Weather");
    let mut value = setting.read("Zero(Sun || Rain) || One(Sun(2))").unwrap();
    let Node::Pokeball(_, sides) = value.nodes[value.root].clone() else { panic!() };
    let pair = Node::Pair(sides[0].1, value.root);
    value.root = Arc::make_mut(&mut value.nodes).push(pair);
    let expected = "<Sun(1/2) || Rain(1/2), Zero(Sun(1/4) || Rain(1/4)) || One(Sun(1/2))>";
    assert_eq!(divided(&setting, &value).unwrap(), expected);
}

#[test]
fn errors() {
    let cases = [
        ("real", "Weather", "0 * (Sun || Rain)"),
        ("nat", "Weather /\\ Weather", "<Sun, Rain(0)>"),
        ("int", "Weather", "Sun(2) || Rain(-1)"),
        ("real", "Weather", "Sun([inf]) || Rain"),
        ("real", "List Weather", "Nil || Cons(Sun, Nil)"),
        ("unit", "Weather", "Sun"),
        ("bool", "Weather", "Sun"),
        ("tropical", "Weather", "Sun"),
    ];
    let entry = |(domain, ty, text)| {
        entry(&format!("{text} in {domain}"), &posterior(domain, ty, text).unwrap_err())
    };
    insta::assert_snapshot!(cases.map(entry).concat());
}
