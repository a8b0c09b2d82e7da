//! Finds the entry of an outcome in a sum that is being built.

use std::cmp::Ordering;

use hashbrown::HashTable;

use crate::{Aborted, Heap, Value, spread_bits};

/// A table by low bits may grow to this many slots, or further while it has `SLOTS_PER_ENTRY` for each entry.
const MAX_SPARSE_SLOTS: usize = 1 << 17;
const SLOTS_PER_ENTRY: usize = 16;
const FIRST_SLOTS: usize = 64;

/// An index is kept for the next sum, unless clearing it would cost this many times its use.
const MAX_SLACK: usize = 16;

/// Each method takes the outcomes of the sum, and gives or holds positions among them.
#[derive(Default)]
pub(super) struct Index {
    /// While all outcomes are immediates that differ in their low bits, the position for those bits. It is
    /// never cleared: a slot is empty unless the outcome that it names belongs there.
    by_low_bits: Vec<u32>,
    /// The hash and the position of each outcome.
    by_hash: HashTable<(u32, u32)>,
    is_hashed: bool,
}

impl Index {
    /// Starts on a sum that has these plain outcomes.
    pub(super) fn open<'gc>(
        &mut self,
        heap: &mut Heap<'gc>,
        outcomes: &[Value<'gc>],
        may_be_sparse: bool,
    ) -> Result<(), Aborted> {
        self.is_hashed = !(may_be_sparse
            && outcomes.iter().all(|outcome| outcome.is_discrete())
            && self.place(heap, outcomes, self.by_low_bits.len().max(FIRST_SLOTS))?);
        if self.is_hashed {
            for (position, &outcome) in outcomes.iter().enumerate() {
                let hash = heap.hash(outcome)?.bits;
                self.insert(heap, hash, position)?;
            }
        }
        Ok(())
    }

    /// Ends a sum of so many outcomes.
    pub(super) fn close(&mut self, count: usize) {
        if self.by_hash.capacity() > MAX_SLACK * (count + MAX_SLACK) {
            self.by_hash = HashTable::new();
        }
        self.by_hash.clear();
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&*self.by_low_bits) + self.by_hash.allocation_size()
    }

    /// The position that an outcome's low bits lead to, which may be that of another outcome, or of none.
    #[inline(always)]
    pub(super) fn guess(&self, outcome: Value) -> Option<usize> {
        let slot = outcome.bits() as usize & self.by_low_bits.len().wrapping_sub(1);
        self.by_low_bits.get(slot).map(|&position| position as usize)
    }

    /// The position of a plain outcome. If it has none, it must be pushed next.
    #[inline(always)]
    pub(super) fn find_or_enter<'gc>(
        &mut self,
        heap: &mut Heap<'gc>,
        outcomes: &[Value<'gc>],
        outcome: Value<'gc>,
    ) -> Result<Option<usize>, Aborted> {
        let mask = self.by_low_bits.len().wrapping_sub(1);
        if !self.is_hashed
            && outcome.is_discrete()
            && let Some(slot) = self.by_low_bits.get_mut(outcome.bits() as usize & mask)
        {
            match outcomes.get(*slot as usize) {
                Some(&other) if other == outcome => return Ok(Some(*slot as usize)),
                Some(other) if (other.bits() ^ outcome.bits()) as usize & mask == 0 => {}
                _ => {
                    *slot = outcomes.len() as u32;
                    return Ok(None);
                }
            }
        }
        self.find_or_enter_slowly(heap, outcomes, outcome)
    }

    #[inline(never)]
    fn find_or_enter_slowly<'gc>(
        &mut self,
        heap: &mut Heap<'gc>,
        outcomes: &[Value<'gc>],
        outcome: Value<'gc>,
    ) -> Result<Option<usize>, Aborted> {
        if !self.is_hashed {
            if outcome.is_discrete() && self.place(heap, outcomes, 2 * self.by_low_bits.len())? {
                return self.find_or_enter(heap, outcomes, outcome);
            }
            self.open(heap, outcomes, false)?;
        }
        let hash = heap.hash(outcome)?.bits;
        let mut order = Ok(Ordering::Less);
        let found = self.by_hash.find(spread_bits(hash), |&(other_hash, position)| {
            other_hash == hash && {
                order = heap.compare_outcomes(outcomes[position as usize], outcome);
                order.is_err() || order.is_ok_and(Ordering::is_eq)
            }
        });
        if let Some(&(_, position)) = found {
            return order.map(|_| Some(position as usize));
        }
        self.insert(heap, hash, outcomes.len()).map(|()| None)
    }

    #[inline(always)]
    fn insert(&mut self, heap: &mut Heap, hash: u32, position: usize) -> Result<(), Aborted> {
        if self.by_hash.len() == self.by_hash.capacity() {
            heap.check_room(2 * self.by_hash.allocation_size())?;
        }
        self.by_hash.insert_unique(spread_bits(hash), (hash, position as u32), |&(hash, _)| {
            spread_bits(hash)
        });
        Ok(())
    }

    /// Gives each outcome a slot of its own among at least so many, and says so, unless that would take too many.
    fn place(
        &mut self,
        heap: &mut Heap,
        outcomes: &[Value],
        mut slots: usize,
    ) -> Result<bool, Aborted> {
        let max_slots =
            MAX_SPARSE_SLOTS.max(SLOTS_PER_ENTRY * outcomes.len()).max(self.by_low_bits.len());
        while slots <= max_slots {
            heap.check_room(slots.saturating_sub(self.by_low_bits.len()) * size_of::<u32>())?;
            self.by_low_bits.resize(slots, 0);
            let mut placed =
                outcomes.iter().map(|outcome| outcome.bits() as usize & (slots - 1)).zip(0..);
            placed.clone().for_each(|(slot, position)| self.by_low_bits[slot] = position);
            if placed.all(|(slot, position)| self.by_low_bits[slot] == position) {
                return Ok(true);
            }
            slots *= 2;
        }
        Ok(false)
    }

    /// The positions in ascending order of their outcomes, if those lie so close that no sort is needed.
    pub(super) fn ascending(&self, outcomes: &[Value]) -> Option<impl Iterator<Item = usize>> {
        let words =
            Some(outcomes.iter().map(|outcome| outcome.bits())).filter(|_| !self.is_hashed)?;
        let (least, greatest) = words
            .fold((u64::MAX, 0), |(least, greatest), word| (least.min(word), greatest.max(word)));
        let positions = (least..greatest + 1).filter_map(|word| {
            let position = self.by_low_bits[word as usize & (self.by_low_bits.len() - 1)] as usize;
            (outcomes.get(position)?.bits() == word).then_some(position)
        });
        (greatest - least < 8 * outcomes.len() as u64).then_some(positions)
    }
}
