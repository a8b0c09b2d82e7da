//! `std`: its source, and which of its names a domain does not have.

use std::sync::LazyLock;

use lp_bytecode::types::TypeId;
use lp_scalar::Domain;
use rustc_hash::FxHashSet;

pub const SOURCE: &str = include_str!("std.lp");
/// The name of the source of `std`, which is no file.
pub const NAME: &str = "<std>";

// What `std` exports and its source does not declare.
pub(super) const ATOMS: [(&str, TypeId); 3] =
    [("Int", TypeId::INT), ("Char", TypeId::CHAR), ("Bool", TypeId::BOOL)];
pub(super) const DIST: &str = "Dist";
pub(super) const TRUTHS: [(&str, bool); 2] = [("False", false), ("True", true)];

/// The definition behind `[a..b]`. Names that start with `_` are not exported.
pub(super) const RANGE: &str = "_range";

/// Names that both `std` and bracket arithmetic have. In `[sqrt(2)]` the arithmetic is meant, so the whole is a scalar.
pub(super) const FUNCTIONS_ON_WEIGHTS: [&str; 6] =
    ["sqrt", "exp", "log", "sin", "cos", "conjugate"];

/// Why a function would mean something else in this domain, if it would.
pub(super) fn refusal(name: &str, domain: &Domain) -> Option<&'static str> {
    match name {
        "flip" | "uniform" | "mean" | "expect" | "chances" if domain.has_costs() => {
            Some("its weights are costs, not probabilities: write `{a: cost, b: cost}` or `choose`")
        }
        "flip" | "uniform" if domain.has_amplitudes() => Some(
            "its weights are amplitudes, not probabilities: write them out, as in `{False: a, True: b}`",
        ),
        "mean" | "expect" if domain.has_amplitudes() => {
            Some("its weights are amplitudes, not probabilities: `chances` gives those")
        }
        "mean" | "expect" | "chances" if domain.facts().maximises_probabilities() => {
            Some("it keeps the best run, and does not add runs up: use `prob`")
        }
        _ => None,
    }
}

/// Whether `import std` would bring the name in.
pub(super) fn exports(name: &str) -> bool {
    static EXPORTED: LazyLock<FxHashSet<&str>> = LazyLock::new(|| {
        let built_in = ATOMS
            .map(|(name, _)| name)
            .into_iter()
            .chain([DIST])
            .chain(TRUTHS.map(|(name, _)| name));
        SOURCE
            .lines()
            .flat_map(declared)
            .filter(|name| !name.starts_with('_'))
            .chain(built_in)
            .collect()
    });
    EXPORTED.contains(name)
}

fn declared(line: &str) -> Vec<&str> {
    let mut words = line.split([' ', '(']).filter(|&word| word != "rec");
    match words.next() {
        Some("def" | "type") => words.take(1).collect(),
        Some("data") => words.filter(|word| word.len() > 1).collect(),
        _ => Vec::new(),
    }
}
