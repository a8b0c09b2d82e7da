//! A network that has been checked.

use lp_base::diagnostic::{Diagnostic, nearest_name};
use lp_base::source::Place;
use lp_base::syntax::quoted;

const MAX_LISTED: usize = 8;

#[derive(Debug)]
pub struct CheckedNetwork {
    pub(super) file: String,
    /// In the file's order. Elsewhere a variable is its position here.
    pub variables: Vec<Variable>,
    /// The text of each probability, as a numeral of the language.
    pub(super) numerals: Vec<String>,
}

#[derive(Debug)]
pub struct Variable {
    pub name: String,
    pub states: Vec<String>,
    pub(super) declaration: Place,
    pub(super) table: Table,
}

#[derive(Debug)]
pub(super) struct Table {
    pub(super) parents: Vec<usize>,
    /// A row for each state of the parents, of which the last changes fastest. Each row adds up to one.
    pub(super) entries: Vec<Probability>,
    pub(super) header: Place,
}

/// A position among the numerals.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Probability(pub(super) u32);

impl Probability {
    pub(super) const ZERO: Self = Self(0);
}

impl CheckedNetwork {
    pub(super) fn size(&self, variable: usize) -> usize {
        self.variables[variable].states.len()
    }

    /// The variables of a table, each with its stride: how far apart the entries for its successive states are.
    pub(super) fn strides(&self, variable: usize) -> impl Iterator<Item = (usize, usize)> {
        let parents = self.variables[variable].table.parents.iter().rev().copied();
        [variable].into_iter().chain(parents).scan(1, |stride, member| {
            Some((member, std::mem::replace(stride, *stride * self.size(member))))
        })
    }
}

/// Adds the nearest name to an error about an unknown name, or else lists the first few known names.
pub(super) fn suggest<'a>(
    error: Diagnostic,
    name: &str,
    known: impl ExactSizeIterator<Item = &'a str> + Clone,
) -> Diagnostic {
    match nearest_name(name, known.clone()) {
        Some(near) => error.with_hint(format!("did you mean {}?", quoted(near))),
        None => {
            let rest = known
                .len()
                .checked_sub(MAX_LISTED + 1)
                .map(|more| format!("and {} more", more + 1));
            let listed: Vec<_> = known.take(MAX_LISTED).map(quoted).chain(rest).collect();
            error.with_note(format!("it has {}", listed.join(", ")))
        }
    }
}
