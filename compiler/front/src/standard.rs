//! `std`: its source, and what is known of its names without checking it.

use std::ops::Range;
use std::sync::LazyLock;

use lp_bytecode::types::{Type, TypeId};
use lp_scalar::{Domain, Meaning, Numbers};
use rustc_hash::FxHashSet;

/// One text, so that an editor shows `std` as one file. Each topic sees those before it.
pub static SOURCE: &str = concat!(
    include_str!("std/values.lp"),
    "\n",
    include_str!("std/lists.lp"),
    "\n",
    include_str!("std/maps.lp"),
    "\n",
    include_str!("std/numbers.lp"),
    "\n",
    include_str!("std/likelihoods.lp"),
    "\n",
    include_str!("std/dists.lp"),
    "\n",
    include_str!("std/statistics.lp"),
    "\n",
    include_str!("std/pools.lp"),
);

/// The name of the source of `std`, which is no file.
pub const NAME: &str = "<std>";

/// The type of some parameters.
type Former = fn([TypeId; 2]) -> Type;

// What `std` exports and its source does not declare. A type comes with its number of parameters.
pub(super) const TYPES: [(&str, usize, Former); 5] = [
    ("Int", 0, |_| Type::Int),
    ("Char", 0, |_| Type::Char),
    ("Bool", 0, |_| Type::Bool),
    ("Dist", 1, |[outcome, _]| Type::Dist(outcome)),
    ("Map", 2, |[key, value]| Type::Map(key, value)),
];
pub(super) const TRUTHS: [(&str, bool); 2] = [("False", false), ("True", true)];

/// The definition behind `[a..b]`. Names that start with `_` are not exported.
pub(super) const RANGE: &str = "_range";

/// Names that both `std` and bracket arithmetic have. In `[sqrt(2)]` the arithmetic is meant, so the whole is a scalar.
pub(super) const FUNCTIONS_ON_WEIGHTS: [&str; 6] =
    ["sqrt", "exp", "log", "sin", "cos", "conjugate"];

/// The functions after which `2/5`, with no spaces, may have been meant to divide the result.
pub(super) const FUNCTIONS_OF_ONE_NUMBER: [&str; 13] = [
    "sqrt",
    "exp",
    "log",
    "sin",
    "cos",
    "tan",
    "erf",
    "logGamma",
    "conjugate",
    "abs",
    "floor",
    "ceiling",
    "round",
];

/// The names that hide those of an earlier import, as the names of any file do. No name may be added here: any other
/// gives way to a program's own, so that `std` can grow without changing what a program means.
const ORIGINAL_NAMES: &str = "Int Char Bool Dist False True List Nil Cons String Option None Some not min max abs \
    div orElse map filter fold length sum append reverse zip take drop nth all any contains sort return flip uniform \
    choose spread bind observe weigh yields steps for repeat entries total weightOf expect mean chances normalise \
    prune zero sqrt exp log sin cos conjugate";

pub(super) fn gives_way(name: &str) -> bool {
    static ORIGINAL: LazyLock<FxHashSet<&str>> =
        LazyLock::new(|| ORIGINAL_NAMES.split(' ').collect());
    !ORIGINAL.contains(name)
}

/// A fact about the domain that the source of `std` may test. An `if` on one keeps only the branch that runs.
pub(super) fn setting(name: &str, domain: &Domain) -> Option<bool> {
    match name {
        "_isFloating" => Some(domain.numbers() == Numbers::Floating),
        "_hasResidues" => Some(domain.facts().meaning == Meaning::Residue),
        _ => None,
    }
}

/// Why a function would mean something else in this domain, if it would.
pub(super) fn refusal(name: &str, domain: &Domain) -> Option<&'static str> {
    let makes_chances =
        matches!(name, "flip" | "uniform" | "binomial" | "hypergeometric" | "normalCdf")
            || name.ends_with("Mass")
            || name.ends_with("Density");
    let reads_chances =
        matches!(name, "mean" | "expect" | "probability" | "variance" | "quantile" | "mode")
            || matches!(name, "entropy" | "stationary" | "pool" | "sumHighest" | "sumLowest");
    let adds_runs = reads_chances || name == "chances";
    Some(match () {
        () if domain.has_costs() && (makes_chances || adds_runs) => {
            "its weights are costs, not probabilities: write `{a: cost, b: cost}` or `choose`"
        }
        () if domain.has_amplitudes() && makes_chances => {
            "its weights are amplitudes, not probabilities: write them out, as in `{False: a, True: b}`"
        }
        () if domain.has_amplitudes() && reads_chances => {
            "its weights are amplitudes, not probabilities: `chances` gives those"
        }
        () if domain.facts().maximises_probabilities() && adds_runs => {
            "it keeps the best run, and does not add runs up: use `prob`"
        }
        () => return None,
    })
}

/// A declaration of `std`, as its first line shows it.
pub(super) struct Heading {
    pub start: usize,
    /// Where the name of a definition is. A type has `None`.
    pub definition: Option<Range<usize>>,
    line: &'static str,
}

pub(super) fn headings() -> impl Iterator<Item = Heading> {
    SOURCE.lines().filter_map(|line| {
        let start = line.as_ptr().addr() - SOURCE.as_ptr().addr();
        let Some(rest) = line.strip_prefix("def rec ").or_else(|| line.strip_prefix("def ")) else {
            let is_type = line.starts_with("data ") || line.starts_with("type ");
            return is_type.then_some(Heading { start, definition: None, line });
        };
        let name = start + line.len() - rest.len();
        Some(Heading { start, definition: Some(name..name + rest.find(' ')?), line })
    })
}

/// Whether `import std` would bring the name in.
pub(super) fn exports(name: &str) -> bool {
    let declares = |Heading { definition, line, .. }| match definition {
        Some(range) => SOURCE[range] == *name,
        None => {
            name.len() > 1
                && name != "Top"
                && line.split([' ', '(']).skip(1).any(|word| word == name)
        }
    };
    TYPES.iter().any(|&(built_in, ..)| built_in == name)
        || TRUTHS.iter().any(|&(truth, _)| truth == name)
        || !name.starts_with('_') && headings().any(declares)
}
