//! Reading values.

use lp_base::budget::Budget;
use lp_base::source::Source;
use lp_bytecode::types::Notation;
use lp_front::CheckedProgram;
use lp_semantics::reference::denote;
use lp_tests::generate::{Dialect, Generator, Options, seeds};

use crate::{Setting, TABLE, entry};

/// The argument prints as expected, and reads back from both notations.
#[track_caller]
fn check(domain: &str, ty: &str, argument: &str, expected: &str) {
    let mut setting = Setting::new(domain, ty);
    let value = setting.read(argument).unwrap();
    for notation in [Notation::Ascii, Notation::Unicode] {
        let again = setting.read(&setting.text(&value, notation)).unwrap();
        assert!(
            setting.text(&again, Notation::Ascii) == expected,
            "{:.200}",
            setting.text(&again, notation)
        );
    }
}

#[test]
fn constructors_and_weights_read_back() {
    check("unit", "Weather", "Rain || Sun() || 0.3 * Rain", "Sun || Rain");
    check("real", "Weather", "0.5 * Rain || Sun", "Sun(1) || Rain(0.5)");
    check("rational", "Weather", "(1/2) * (Sun(3) || 2 * Rain)", "Sun(3/2) || Rain(1)");
    check("int", "Nat", "S (S Z) || -1 * S(Z)", "S(Z(-1) || S(Z(1)))");
    check("unit", "Tiempo", "雪 || Lluvi\u{301}a", "Lluvía || 雪");
    check("nat", "Top \\/ Top", "-- first\n inr 2\u{a0}|| inl() -- last", "inl(1) || inr(2)");
    check(TABLE, "Weather", "[p] * Sun([s])", "Sun([p])");
}

#[test]
fn tuples_read_back() {
    check("nat", "Top /\\ Top /\\ Top", "(1, <2, 3>)", "<1, 2, 3>");
    check("nat", "(Top /\\ Top) /\\ Top", "<<1, 2>, 3> || 2 * ((1, 1), 1)", "<<3, 4>, 5>");
    check("unit", "List (Top /\\ Top)", "Cons <<(), ()>, Nil>", "Cons(<(), ()>, Nil)");
    check("nat", "(Top /\\ Top) \\/ Bot", "inl(1, 2)", "inl(<1, 2>)");
}

#[test]
fn the_papers_notation_reads_back() {
    let ty = "(Top \\/ Top) /\\ Top /\\ Top";
    check("int", ty, "⟨2 • inl(⋆₁₂) ∥ inr(⋆_[2+5]), ⋆, ⋆₋₁⟩", "<inl(24) || inr(7), 1, -1>");
}

#[test]
fn no_law_is_assumed() {
    check("free", "Top", "[a] || [b] || ([c] || [d])", "[(a+b)+(c+d)]");
    check("free", "Top", "[a] * [b] * ([c] * 1) * ()", "[a*(b*((c*1)*1))]");
    let mixed = "Sun([a]) || Rain([b]) || [s] * (Rain([c]) || (Sun([d]) || Rain))";
    check("free", "Weather", mixed, "Sun([a+(s*d)]) || Rain([b+(s*(c+1))])");
    check("free", "Weather", "Sun([a]) || Rain([b]) || Sun([c])", "Sun([a+c]) || Rain([b])");
}

#[test]
fn an_argument_is_what_it_denotes_as_a_term() {
    for (domain, seed) in
        Dialect::ALL.into_iter().flat_map(|dialect| seeds(20).map(move |seed| (dialect, seed)))
    {
        let mut generator =
            Generator::new(seed, Options { domain, data: true, ..Options::default() });
        let ty = generator.first_order_type();
        let [a, b, c] = [(); 3].map(|()| generator.value(&ty));
        let argument = format!("({a}) || (({b}) || ({c})) || ({a})");

        let mut scope = CheckedProgram::from_text(&generator.prelude()).unwrap();
        let term = scope
            .add_term(Source::new("term", format!("({argument} : {ty})")), &Budget::default())
            .unwrap();
        let denoted = denote(&scope.program, term, &[], &Budget::default()).unwrap();
        let ty = scope.program.terms[term].ty;
        let mut setting = Setting { scalars: scope.program.domain, types: scope.program.types, ty };
        let read = setting.read(&argument).unwrap_or_else(|error| panic!("{argument}: {error}"));
        let [read, denoted] = [read, denoted].map(|value| setting.text(&value, Notation::Ascii));
        assert_eq!(read, denoted, "{argument}");
    }
}

#[test]
fn depth_costs_no_stack() {
    const DEPTH: usize = 50_000;
    let nest = |open: &str, inner| format!("{}{inner}{}", open.repeat(DEPTH), ")".repeat(DEPTH));
    let twice = format!("{} || {}", nest("-1 * S(", "Z"), nest("S(", "Z"));
    check("int", "Nat", &twice, &nest("S(", "Z(2)"));
    check("nat", "Weather", &nest("Sun || (", "Rain"), &format!("Sun({DEPTH}) || Rain(1)"));
}

#[test]
fn errors() {
    let cases = [
        ("real", "Weather", "Snow"),
        ("real", "List Weather", "Cons(Sun,\n  Cons(rain, Nil))"),
        ("real", "List Weather", "Cons(Sun)"),
        ("real", "List Weather", "[Sun, Rain]"),
        ("real", "Nat", "3"),
        ("real", "Nat", "S"),
        ("real", "Nat", "S(S(Z)"),
        ("real", "Nat", "S(Z))"),
        ("real", "Top", "Sun"),
        ("real", "Top", "0,5"),
        ("real", "Weather", "Sun(0,5)"),
        ("real", "Weather", "0,5 * Sun"),
        ("real", "Weather", "Sun * 0.5"),
        ("real", "Weather", "0.5 Sun"),
        ("real", "Weather", "Sun + Rain"),
        ("real", "Weather", "“Sun”"),
        ("real", "Weather", ""),
        ("real", "Top /\\ Top", "<1, 2, 3>"),
        ("real", "Top /\\ Top", "<1>"),
        ("real", "Top \\/ Bot", "inr(1)"),
        ("real", "Top -> Top", "<fun>"),
        ("nat", "Weather", "Sun(1/2)"),
        (TABLE, "Weather", "Sun"),
    ];
    let entry = |(domain, ty, text)| {
        entry(&format!("{text:?} : {ty}"), &Setting::new(domain, ty).read(text).unwrap_err())
    };
    insta::assert_snapshot!(cases.map(entry).concat());
}
