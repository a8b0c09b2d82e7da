//! Numbers the trail entries. An entry is a drawn name with one of its values.

use lp_base::diagnostic::Result;

use crate::reference::dist::search;
use crate::reference::{BiMagma, Element, Interpretation};
use lp_front::core::VarId;

const ENTRIES_MOVED_PER_STEP: usize = 16;

pub(in crate::reference) struct TrailEntries<S: BiMagma> {
    /// For each entry, the position of its name, and its value.
    draws: Vec<(u32, Element<S>)>,
    /// The numbers of the entries, sorted by name and then by value.
    ascending: Vec<u32>,
}

impl<S: BiMagma> Default for TrailEntries<S> {
    fn default() -> Self {
        Self { draws: Vec::new(), ascending: Vec::new() }
    }
}

impl<S: BiMagma> TrailEntries<S> {
    pub(super) fn name(&self, entry: u32) -> u32 {
        self.draws[entry as usize].0
    }

    pub(super) fn draws(&self) -> impl Iterator<Item = (u32, &Element<S>)> {
        self.draws.iter().map(|(name, value)| (*name, value))
    }

    /// For each trail entry, its index among the entries sorted by name and value.
    pub(super) fn ranks(&self) -> Vec<usize> {
        let mut ranks = vec![0; self.draws.len()];
        self.ascending.iter().enumerate().for_each(|(rank, &entry)| ranks[entry as usize] = rank);
        ranks
    }
}

impl<S: BiMagma> Interpretation<'_, S> {
    /// The weight of one that records a variable's value, if the variable is in trails.
    pub(in crate::reference) fn trail_entry(
        &self,
        variable: VarId,
        value: &Element<S>,
    ) -> Result<Option<S::Scalar>> {
        let Some(&name) = self.trail_names.positions.get(&variable) else { return Ok(None) };
        let TrailEntries { draws, ascending } = &mut *self.trail_entries.borrow_mut();
        let scalars = self.magmas.scalars;
        let found = search(ascending, |&entry| match &draws[entry as usize] {
            (other, earlier) if *other == name => self.magmas.compare(earlier, value),
            (other, _) => Ok(other.cmp(&name)),
        })?;
        if let Err(rank) = found {
            self.magmas.meter.spend(draws.len() / ENTRIES_MOVED_PER_STEP, 0)?;
            ascending.insert(rank, draws.len() as u32);
            draws.push((name, value.clone()));
            scalars.rank_trail_entry(rank);
        }
        let (Ok(rank) | Err(rank)) = found;
        Ok(Some(scalars.source(ascending[rank], &self.number(&self.one()?)?)))
    }
}
