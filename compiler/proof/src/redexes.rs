//! Every redex of a term, with its place in the text, for a reader to choose from.

use std::ops::Range;

use lp_base::diagnostic::Result;
use lp_bytecode::types::Notation;

use super::print::Printer;
use super::rewrite::{self, Rule, Step};
use super::term::Term;

/// A subterm to which a rule applies.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Redex {
    /// The rule.
    pub rule: Rule,
    /// Its bytes in [`text`](Term::text).
    pub range: Range<usize>,
}

impl<'p> Term<'p> {
    /// Its redexes, in the order in which they start, and each before those inside it.
    pub fn redexes(&self, notation: Notation) -> Result<Vec<Redex>> {
        let found = rewrite::redexes(self)?;
        let ranges = Printer::new(self)?.ranges(notation)?;
        Ok(found
            .into_iter()
            .map(|(at, rule)| Redex { rule, range: ranges[at as usize].clone() })
            .collect())
    }

    /// Reduces the redex that has this index in [`Self::redexes`], if there is one.
    pub fn contract(&self, index: usize) -> Result<Option<Step<'p>>> {
        rewrite::step_at(self, index)
    }
}
