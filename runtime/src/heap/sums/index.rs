//! Finds the entry of an outcome in a sum that is being built.

use hashbrown::HashTable;

use crate::heap::{Aborted, Heap, Weights, Word, spread_bits};

/// A table by low bits may grow to this, or further while it has this many slots for each entry.
const LARGEST_SPARSE: usize = 1 << 17;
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
    by_hash: HashTable<(u32, u32)>,
    is_hashed: bool,
}

impl Index {
    /// Starts on a sum that has these outcomes.
    ///
    /// # Safety
    /// They are live, plain and of one type.
    pub(super) unsafe fn open<D: Weights>(
        &mut self,
        heap: &mut Heap<D>,
        outcomes: &[Word],
        may_be_sparse: bool,
    ) -> Result<(), Aborted> {
        self.is_hashed = !(may_be_sparse
            && outcomes.iter().all(|it| it.is_small())
            && self.place(outcomes, self.by_low_bits.len().max(FIRST_SLOTS)));
        for (position, &outcome) in (0..).zip(outcomes).filter(|_| self.is_hashed) {
            // SAFETY: as the caller promises.
            let hash = unsafe { heap.hash(outcome)? }.bits;
            self.by_hash
                .insert_unique(spread_bits(hash), (hash, position), |&(hash, _)| spread_bits(hash));
        }
        Ok(())
    }

    pub(super) fn close(&mut self, count: usize) {
        if self.by_hash.capacity() > MAX_SLACK * (count + MAX_SLACK) {
            self.by_hash = HashTable::new();
        }
        self.by_hash.clear();
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&*self.by_low_bits) + self.by_hash.allocation_size()
    }

    /// The position of this very word, if its low bits lead there.
    #[inline(always)]
    pub(super) fn glance(&self, outcomes: &[Word], outcome: Word) -> Option<usize> {
        let slot = outcome.0 as usize & self.by_low_bits.len().wrapping_sub(1);
        Some(*self.by_low_bits.get(slot)? as usize).filter(|&it| outcomes.get(it) == Some(&outcome))
    }

    /// The position of an outcome. If it has none, it must be pushed next.
    ///
    /// # Safety
    /// The index is open. The outcome is live, plain and of the type of the others.
    #[inline(always)]
    pub(super) unsafe fn find_or_enter<D: Weights>(
        &mut self,
        heap: &mut Heap<D>,
        outcomes: &[Word],
        outcome: Word,
    ) -> Result<Option<usize>, Aborted> {
        if !self.is_hashed && outcome.is_small() {
            let mask = self.by_low_bits.len() - 1;
            // SAFETY: an open table by low bits has slots.
            let slot = unsafe { self.by_low_bits.get_unchecked_mut(outcome.0 as usize & mask) };
            match outcomes.get(*slot as usize) {
                Some(&other) if other == outcome => return Ok(Some(*slot as usize)),
                Some(other) if (other.0 ^ outcome.0) as usize & mask == 0 => {}
                _ => {
                    *slot = outcomes.len() as u32;
                    return Ok(None);
                }
            }
        }
        // SAFETY: as the caller promises.
        unsafe { self.find_or_enter_slowly(heap, outcomes, outcome) }
    }

    /// # Safety
    /// As for [`Self::find_or_enter`].
    #[inline(never)]
    unsafe fn find_or_enter_slowly<D: Weights>(
        &mut self,
        heap: &mut Heap<D>,
        outcomes: &[Word],
        outcome: Word,
    ) -> Result<Option<usize>, Aborted> {
        // SAFETY: as the caller promises. The index holds only positions of the sum.
        unsafe {
            if !self.is_hashed {
                if outcome.is_small() && self.place(outcomes, 2 * self.by_low_bits.len()) {
                    return self.find_or_enter(heap, outcomes, outcome);
                }
                self.open(heap, outcomes, false)?;
            }
            let hash = heap.hash(outcome)?.bits;
            for &(other_hash, position) in self.by_hash.iter_hash(spread_bits(hash)) {
                if other_hash == hash
                    && heap
                        .compare_outcomes(*outcomes.get_unchecked(position as usize), outcome)?
                        .is_eq()
                {
                    return Ok(Some(position as usize));
                }
            }
            self.by_hash.insert_unique(
                spread_bits(hash),
                (hash, outcomes.len() as u32),
                |&(hash, _)| spread_bits(hash),
            );
            Ok(None)
        }
    }

    /// Gives each outcome a slot of its own among at least so many, unless that would take too many.
    fn place(&mut self, outcomes: &[Word], mut slots: usize) -> bool {
        while slots
            <= LARGEST_SPARSE.max(SLOTS_PER_ENTRY * outcomes.len()).max(self.by_low_bits.len())
        {
            self.by_low_bits.resize(slots, 0);
            let slot = |outcome: &Word| outcome.0 as usize & (slots - 1);
            (0..).zip(outcomes).for_each(|(position, it)| self.by_low_bits[slot(it)] = position);
            if (0..).zip(outcomes).all(|(position, it)| self.by_low_bits[slot(it)] == position) {
                return true;
            }
            slots *= 2;
        }
        false
    }

    /// The positions in ascending order of their outcomes, if those lie so close that no sort is needed.
    pub(super) fn ascending(&self, outcomes: &[Word]) -> Option<impl Iterator<Item = usize>> {
        let words = Some(outcomes.iter().map(|it| it.0)).filter(|_| !self.is_hashed)?;
        let (least, greatest) =
            words.fold((u64::MAX, 0), |(least, greatest), it| (least.min(it), greatest.max(it)));
        let positions = (least..greatest + 1).filter_map(|word| {
            let position = self.by_low_bits[word as usize & (self.by_low_bits.len() - 1)] as usize;
            (outcomes.get(position) == Some(&Word(word))).then_some(position)
        });
        (greatest - least < 8 * outcomes.len() as u64).then_some(positions)
    }
}
