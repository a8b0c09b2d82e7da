//! Finds the outcomes of a group that gains only a few in each round, as a capped count does.
//!
//! To run each body on all the outcomes so far would take the square of their number. In a *chase*, a call shows its
//! readers only the outcomes that it has just gained. Every outcome that this finds is a true one. It may miss some,
//! so afterwards each body runs again in the usual way.

use hashbrown::HashTable;
use lp_code::Address;
use lp_runtime::{Aborted, Heap, Value};
use rustc_hash::FxHashMap;

use super::Calls;
use crate::machine::tables::keys::{Key, Rows, Slot};

/// The call, the outcome, and a result that is not used.
const ROW_WORDS: usize = 3;

/// The outcomes that have been found, as rows of [`Calls::chased`].
pub(super) struct Chase {
    first_row: usize,
    index: HashTable<Slot>,
}

impl Chase {
    pub(super) fn new(rows: &Rows) -> Self {
        Self { first_row: rows.values.len(), index: HashTable::new() }
    }
}

impl<'gc> Calls<'gc> {
    /// Takes what the body of a call gave.
    pub(super) fn follow(
        &mut self,
        heap: &mut Heap<'gc>,
        chase: &mut Chase,
        call: u32,
        result: Value<'gc>,
    ) -> Result<(), Aborted> {
        self.note_outcomes(heap, chase, call, self.support(heap, call))?;
        let gained = self.note_outcomes(heap, chase, call, heap.support(result))?;
        if !gained.is_empty() {
            self.set_outcomes(call, heap.holder_of(&gained)?);
        }
        Ok(())
    }

    /// Gives those that are new.
    fn note_outcomes(
        &mut self,
        heap: &mut Heap<'gc>,
        chase: &mut Chase,
        call: u32,
        outcomes: &[Value<'gc>],
    ) -> Result<Vec<Value<'gc>>, Aborted> {
        let mut new = Vec::new();
        for &outcome in outcomes {
            let key = Key { site: Address(call), values: &[outcome] };
            let hash = key.hash(heap)?.bits;
            if self.chased.look_up(heap, &chase.index, hash, key)?.is_none() {
                Slot { hash, at: self.chased.push(heap, key, outcome)? }
                    .insert_into(&mut chase.index, heap)?;
                new.push(outcome);
            }
        }
        Ok(new)
    }

    /// Gives each call of the group that starts at `first` all its outcomes, and has it run again.
    pub(super) fn end_chase(
        &mut self,
        heap: &mut Heap<'gc>,
        chase: Chase,
        first: u32,
    ) -> Result<(), Aborted> {
        let mut found = FxHashMap::<u32, Vec<_>>::default();
        for [call, outcome, _] in self.chased.values[chase.first_row..].as_chunks::<ROW_WORDS>().0 {
            found.entry(call.count() as u32).or_default().push(*outcome);
        }
        self.chased.truncate(chase.first_row);
        for call in first..self.unfinished.len() as u32 {
            if let Some(outcomes) = found.remove(&call) {
                self.set_outcomes(call, heap.holder_of(&outcomes)?);
            }
            self.make_stale(call);
        }
        Ok(())
    }
}
