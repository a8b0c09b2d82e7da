//! What the program calls the variables of a network.

use lp_base::syntax::{continues_name, normal_name};
use rustc_hash::FxHashSet;

use super::network::CheckedNetwork;
use lp_front::{MAIN, is_unclaimed_name};

/// The names and prefixes that the generated program uses itself, and so no variable may have.
const OWN_NAMES: [&str; 5] = [MAIN, "numbered", "named", "times", "dot"];
const OWN_PREFIXES: [&str; 7] = ["any_", "states_", "table_", "local_", "sum_", "row_", "_"];

/// A name of the language for each variable, as close as possible to its name in the file.
pub(super) fn names(network: &CheckedNetwork) -> Vec<String> {
    let is_free = |name: &str| {
        is_unclaimed_name(name)
            && !OWN_NAMES.contains(&name)
            && !OWN_PREFIXES.iter().any(|prefix| name.starts_with(prefix))
    };
    let own = || network.variables.iter().map(|variable| normal_name(&variable.name));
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
            .find(|candidate| is_free(candidate) && taken.insert(candidate.clone()))
            .expect("the numbered candidates never run out")
    };
    own().enumerate().map(name).collect()
}
