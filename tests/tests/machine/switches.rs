//! A `case` with many `Int`s, `Char`s or strings.

use lp_base::budget::Budget;
use lp_codegen::optimise::Level;
use lp_front::CheckedProgram;
use lp_front::core::{Program, Term, TermId};
use lp_tests::Scratch;

use crate::{Settings, check, joined, run, verified};

/// Defines `index`, which gives the position of the first pattern that matches, or -1.
fn index_of(patterns: &[String]) -> String {
    let arms = joined(patterns.len(), " | ", |index| format!("{} -> {index}", patterns[index]));
    format!("scalars real\nimport std\ndef index x = case x of {{ {arms} | _ -> -1 }}\n")
}

fn check_probes(patterns: &[String], probes: &[String]) {
    let expected = joined(probes.len(), ", ", |probe| {
        let position = patterns.iter().position(|pattern| *pattern == probes[probe]);
        position.map_or("-1".into(), |position| position.to_string())
    });
    let calls = joined(probes.len(), ", ", |probe| format!("index ({})", probes[probe]));
    check(&format!("{}def main = ({calls})", index_of(patterns)), &format!("<{expected}>"));
}

#[test]
fn each_value_finds_its_arm_and_each_gap_the_default() {
    let ints = (-40..40).chain([i64::MIN, i64::MIN + 1, i64::MIN + 2, i64::MAX - 1, i64::MAX]);
    let characters = ('0'..='z').chain(['\0', '\u{d7ff}', '\u{e000}', '中', char::MAX]);
    let kinds: [Vec<_>; 3] = [
        ints.map(|number| number.to_string()).collect(),
        characters.clone().map(|character| format!("{character:?}")).collect(),
        characters.map(|character| format!("{:?}", format!("a{character}b"))).collect(),
    ];
    let choices: [fn(usize) -> bool; 4] = [
        |_| true,
        |index| index % 2 == 0,
        |index| index % 5 > 1,
        |index| (20..37).contains(&index),
    ];
    for probes in &kinds {
        for is_chosen in choices {
            let chosen = (0..probes.len()).rev().filter(|&index| is_chosen(index));
            check_probes(&chosen.map(|index| probes[index].clone()).collect::<Vec<_>>(), probes);
        }
    }
}

/// The greatest number of `case`s that one evaluation of a term can pass through.
fn max_tests(program: &Program, id: TermId) -> usize {
    let term = &program.terms[id].term;
    let mut parts = Vec::new();
    term.for_each_part(&mut |part, _| parts.push(max_tests(program, part)));
    match term {
        Term::Case(_) => 1 + parts[0] + parts[1..].iter().max().unwrap(),
        _ => parts.iter().sum(),
    }
}

#[test]
fn the_tests_for_one_value_are_logarithmic_in_the_arms() {
    let character = |index: u32| char::from_u32(0x4e00 + index).unwrap();
    let kinds: [(&dyn Fn(u32) -> String, usize); 4] = [
        (&|index| index.to_string(), 12),
        (&|index| (3 * index).to_string(), 21),
        (&|index| format!("'{}'", character(index)), 12),
        (&|index| format!("\"{}\"", character(index)), 14),
    ];
    for (pattern, expected) in kinds {
        let patterns: Vec<_> = (0..1024).map(pattern).collect();
        let program = CheckedProgram::from_text(&index_of(&patterns)).unwrap().program;
        let index = program.definitions.values().next_back().unwrap();
        assert_eq!(max_tests(&program, index.body), expected, "{}", patterns[1]);
    }
}

#[test]
fn a_search_takes_no_steps() {
    let steps = |arms: usize, level| {
        let patterns: Vec<_> = (0..arms).map(|index| (2 * index).to_string()).collect();
        let source = format!("{}def main = map index [0..30]", index_of(&patterns));
        run(&verified(&source, level), &Settings::default()).unwrap().statistics.steps
    };
    for level in [Level::None, Level::Full] {
        assert_eq!(steps(15, level), steps(300, level));
    }
}

#[test]
fn arms_on_one_part_and_then_on_another_take_linear_memory() {
    let firsts = (0..2000).map(|index| format!("({index}, _)"));
    let patterns: Vec<_> = firsts.chain((0..2000).map(|index| format!("(_, {index})"))).collect();
    let source =
        format!("{}def main = (index (7, 8), index (-1, 8), index (-1, -1))", index_of(&patterns));
    let budget = Budget::default().with_max_memory(32 << 20);
    let program = lpc::Program::check(
        &lpc::Source::new("a.lp", source.as_str()),
        &Default::default(),
        &budget,
    );
    assert!(program.is_ok());
    check(&source, "<7, 2008, -1>");
}

#[test]
fn a_tree_that_is_quadratic_itself_meets_its_limit_in_linear_memory() {
    let alternating = |index| [format!("({index}, _)"), format!("(_, {index})")];
    let patterns: Vec<_> = (0..4000).flat_map(alternating).collect();
    let scratch = Scratch::with_file("a.lp", index_of(&patterns));
    let error = scratch.lpc(&["check", "a.lp", "--max-memory", "256M"]).failure(3);
    assert!(error.contains("passes the limit of 200000 tests"), "{error:.200}");
}
