//! Terms that are deep, long, wide or exponential.

use lp_base::budget::Budget;
use lp_bytecode::types::Notation;
use lp_proof::report::{Format, Options, derive, trace};
use lp_proof::{Strategy, Term, UpTo, normalise};

use crate::{ascii, load};

/// Deep enough to overflow a test's stack, if anything recursed.
const DEEP: usize = 50_000;

/// The normal form of `main`, which must be reached within the given steps.
#[track_caller]
fn normal_form(source: &str, max_steps: usize) -> String {
    let scope = load(source);
    let budget = Budget::default().with_max_steps(max_steps as u64);
    ascii(&normalise(&scope.program, scope.main().unwrap(), &budget).unwrap())
}

#[test]
fn a_deep_normal_form_is_built_compared_and_printed() {
    let scope = load(&format!(r"\f. iter {DEEP} (\g x. f (g x)) \x. x"));
    let term = normalise(&scope.program, scope.main().unwrap(), &Budget::default()).unwrap();
    assert_eq!(term.size(), 2 * DEEP + 3);
    assert!(term.is_same(&term, UpTo::Eta).unwrap());
    let opening = "f (".repeat(DEEP - 1);
    let closing = ")".repeat(DEEP - 1);
    assert_eq!(term.text(Notation::Unicode).unwrap(), format!("λf.λx.{opening}f x{closing}"));
}

#[test]
fn a_deep_recursion_keeps_its_scalars_through_collections() {
    let source = format!(
        "scalars nat
         data Nat = Z | S Nat
         def rec length n = case n of {{ Z -> 0 | S k -> [10^30] || length k }}
         def main = length (iter {DEEP} S Z)"
    );
    assert_eq!(normal_form(&source, 100 * DEEP), format!("{DEEP}{}", "0".repeat(30)));
}

#[test]
fn far_variables_are_found() {
    let count = 700;
    let lets: String = (0..count).map(|n| format!("let x{n} = {n} in ")).collect();
    let [uses, values] = ["x", ""]
        .map(|prefix| (0..count).map(|n| format!("{prefix}{n}")).collect::<Vec<_>>().join(", "));
    let source = format!("scalars nat\n{lets}<{uses}>");
    assert_eq!(normal_form(&source, 100 * count), format!("<{values}>"));
}

#[test]
fn many_constructors_merge_in_any_order_in_few_steps() {
    let count = 1000;
    let joined = |each: &dyn Fn(usize) -> String, between| {
        (0..count).map(each).collect::<Vec<_>>().join(between)
    };
    let source = format!(
        "scalars nat\ndata Wide = {}\ndef main = 2 * case {} of {{ {} }}",
        joined(&|n| format!("C{n}"), " | "),
        joined(&|n| format!("C{0}({0})", n * 377 % count), " || "),
        joined(&|n| format!("C{n} -> C{}", count - 1 - n), " | "),
    );
    let expected = joined(&|n| format!("C{n}({})", 2 * (count - 1 - n)), " || ");
    assert_eq!(normal_form(&source, 100 * count), expected);
}

#[test]
fn definitions_that_double_are_cut_or_refused() {
    let doubling: String = (0..60).map(|n| format!("def d{} = d{n} || d{n}\n", n + 1)).collect();
    let source = format!("def d0 = ()\n{doubling}def main = d60");
    assert_eq!(normal_form(&source, 10_000), "()");

    let scope = load(&source);
    let program = &scope.program;
    let main = scope.main().unwrap();
    let notes =
        derive(program, main, &Options::default(), &Budget::default(), &mut Vec::new()).unwrap();
    assert!(notes[0].message.contains("is cut"), "{notes:?}");
    let error = Term::unfolded(program, main, &Budget::default()).err().unwrap();
    assert!(error.is_limit());
}

#[test]
fn numbers_that_double_in_length_count_against_the_limits() {
    let scope = load(r"scalars nat def main = iter 32 (\x. x * x) 2");
    let program = &scope.program;
    let main = scope.main().unwrap();
    assert!(
        normalise(program, main, &Budget::default().with_max_steps(100_000))
            .err()
            .unwrap()
            .is_limit()
    );
    let mut options = Options::default();
    options.strategy = Strategy::Innermost;
    let failure = trace(program, main, &options, &Budget::default(), &mut Vec::new()).unwrap_err();
    assert!(failure.message.contains("a scalar passes the limit"));
}

#[test]
fn json_stays_well_formed_when_a_term_outgrows_a_trace() {
    let copies = vec!["x"; 1500].join(" || ");
    let scope = load(&format!(r"\y. (\x. {copies}) (fst(<y, ()>); (\x. {copies}) y)"));
    let mut options = Options::default();
    let mut out = Vec::new();
    options.format = Format::Json;
    let failure =
        trace(&scope.program, scope.main().unwrap(), &options, &Budget::default(), &mut out)
            .unwrap_err();
    assert!(failure.is_limit());
    let json: serde_json::Value = serde_json::from_slice(&out).unwrap();
    assert_eq!((&json["normal"], &json["result"]), (&false.into(), &serde_json::Value::Null));
}
