//! What the program calls the variables of a network.

use lp_base::syntax::{continues_name, normal_name};
use rustc_hash::FxHashSet;

use super::model::Model;
use lp_front::{MAIN, is_unclaimed_name};

/// What the program's own names are, or start with.
const OWN_NAMES: [&str; 5] = [MAIN, "numbered", "named", "times", "dot"];
const OWN_PREFIXES: [&str; 7] = ["any_", "states_", "table_", "local_", "sum_", "row_", "_"];

/// A name of the language for each variable: its own, as nearly as can be.
pub(super) fn names(model: &Model) -> Vec<String> {
    let is_free = |name: &str| {
        is_unclaimed_name(name)
            && !OWN_NAMES.contains(&name)
            && !OWN_PREFIXES.iter().any(|it| name.starts_with(it))
    };
    let own = || model.variables.iter().map(|variable| normal_name(&variable.name));
    let mut taken: FxHashSet<String> = own().filter(|name| is_free(name)).map(Into::into).collect();
    let name = |(position, own): (usize, std::borrow::Cow<str>)| {
        if is_free(&own) {
            return own.into_owned();
        }
        let letters: String =
            own.chars().map(|c| if continues_name(c) { c } else { '_' }).collect();
        let letters = normal_name(&letters);
        let numbered = (position..).map(|number| format!("v{number}_{letters}"));
        let mut candidates =
            [letters.to_string(), format!("v_{letters}")].into_iter().chain(numbered);
        candidates
            .find(|it| is_free(it) && taken.insert(it.clone()))
            .expect("there is no end to them")
    };
    own().enumerate().map(name).collect()
}
