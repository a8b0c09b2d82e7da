//! Numbers for the draws in trails: one for each name and value.

use lp_base::diagnostic::Result;

use crate::reference::dist::search;
use crate::reference::{BiMagma, Element, Interpretation};
use lp_front::core::VarId;

const MARKS_MOVED_PER_STEP: usize = 16;

pub(in crate::reference) struct Marks<S: BiMagma> {
    /// The position of the name, and the value.
    draws: Vec<(u32, Element<S>)>,
    /// Their numbers, by name and then by value.
    ascending: Vec<u32>,
}

impl<S: BiMagma> Default for Marks<S> {
    fn default() -> Self {
        Self { draws: Vec::new(), ascending: Vec::new() }
    }
}

impl<S: BiMagma> Marks<S> {
    pub(super) fn name(&self, mark: u32) -> u32 {
        self.draws[mark as usize].0
    }

    pub(super) fn draws(&self) -> impl Iterator<Item = (u32, &Element<S>)> {
        self.draws.iter().map(|(name, value)| (*name, value))
    }

    /// The place of each mark in their order.
    pub(super) fn ranks(&self) -> Vec<usize> {
        let mut ranks = vec![0; self.draws.len()];
        self.ascending.iter().enumerate().for_each(|(rank, &mark)| ranks[mark as usize] = rank);
        ranks
    }
}

impl<S: BiMagma> Interpretation<'_, S> {
    /// The weight that marks a variable's value, if the variable is in trails.
    pub(in crate::reference) fn mark(
        &self,
        variable: VarId,
        value: &Element<S>,
    ) -> Result<Option<S::Scalar>> {
        let Some(&name) = self.trail_names.positions.get(&variable) else { return Ok(None) };
        let (Marks { draws, ascending }, scalars) =
            (&mut *self.marks.borrow_mut(), self.model.scalars);
        let found = search(ascending, |&mark| match &draws[mark as usize] {
            (other, earlier) if *other == name => self.model.compare(earlier, value),
            (other, _) => Ok(other.cmp(&name)),
        })?;
        if let Err(rank) = found {
            self.model.meter.spend(draws.len() / MARKS_MOVED_PER_STEP, 0)?;
            ascending.insert(rank, draws.len() as u32);
            draws.push((name, value.clone()));
            scalars.rank_mark(rank);
        }
        let (Ok(rank) | Err(rank)) = found;
        Ok(Some(scalars.source(ascending[rank], &self.number(&self.one()?)?)))
    }
}
