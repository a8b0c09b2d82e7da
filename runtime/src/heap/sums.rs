//! The sums that running draws are building, one inside the other.
//!
//! A draw goes from its last outcome to its first, and adds each result on the left of what it has.
//! That is `w1 • r1 ∥ (w2 • r2 ∥ w3 • r3)`, operation for operation, in one mutable table.

use hashbrown::HashTable;

use super::dist::{Dist, Doubt, Share};
use super::identity::spread_bits;
use super::scalar::{Leaf, Operation};
use super::{Aborted, Heap, Weighted, Weights, Word};
use crate::limits;
use crate::primitive::failure;

/// A sum with more atoms than this has an index.
const MOST_SEARCHED: usize = 8;
/// An index is kept for the next sum, unless clearing it would cost this many times its use.
const MOST_SLACK: usize = 16;

#[derive(Default)]
pub struct Sums {
    /// The entries of every sum. Only the innermost grows, so they form a stack.
    outcomes: Vec<Word>,
    weights: Vec<Word>,
    running: Vec<Sum>,
    /// For each sum that has one, its entries by the hashes of their outcomes. Then spare ones.
    indices: Vec<HashTable<(u32, u32)>>,
    indices_in_use: usize,
    order: Vec<(Word, u32)>,
    pub(super) merged: Vec<(Word, Leaf)>,
}

#[derive(Clone, Copy)]
struct Sum {
    start: usize,
    doubt: Doubt,
    is_indexed: bool,
}

impl Sums {
    /// The words that a collection must update.
    pub fn roots<D: Weights>(&mut self) -> [&mut [Word]; 2] {
        [&mut self.outcomes, if D::HAS_LARGE_ELEMENTS { &mut self.weights } else { &mut [] }]
    }

    pub fn bytes(&self) -> usize {
        let indices: usize = self.indices.iter().take(64).map(HashTable::allocation_size).sum();
        size_of_val(&*self.outcomes)
            + size_of_val(&*self.weights)
            + size_of_val(&*self.running)
            + indices
    }

    #[inline(always)]
    pub fn begin(&mut self) {
        self.running.push(Sum {
            start: self.outcomes.len(),
            doubt: Doubt::NONE,
            is_indexed: false,
        });
    }

    /// Adds the rest of a draw, scaled by the weight of the outcome at `index` of its source.
    ///
    /// # Safety
    /// A sum is begun, of the type of `rest`. All words are live, and `source` has that outcome.
    #[inline(always)]
    pub unsafe fn add_drawn<D: Weights>(
        &mut self,
        heap: &mut Heap<D>,
        source: Word,
        index: usize,
        rest: Weighted,
    ) -> Result<(), Aborted> {
        // SAFETY: as the caller promises.
        unsafe {
            let (factor, dist) =
                (Dist::of::<D>(source).share::<D>(index), Dist::of::<D>(rest.value));
            let doubt = factor.doubt.and(dist.doubt);
            self.admit(heap, doubt);
            for (index, &outcome) in dist.outcomes.iter().enumerate() {
                let share = heap.weighed(rest.weight, dist, index)?;
                let sum = self.running.last().unwrap_unchecked().doubt;
                match self.entry(heap, outcome)? {
                    Some(entry) => {
                        let place = self.weights.as_mut_ptr().add(entry * D::CELL_WORDS);
                        let old = Share { leaf: Leaf::read::<D>(place), doubt: sum };
                        heap.multiply_and_add([factor, share, old])?.write::<D>(place);
                        // Of equal outcomes, the left is kept.
                        *self.outcomes.get_unchecked_mut(entry) = outcome;
                    }
                    None => {
                        let leaf = heap.operate_on_shares(Operation::Multiply, factor, share)?;
                        self.push::<D>(outcome, heap.stored(Share { leaf, doubt }, sum));
                    }
                }
            }
            Ok(())
        }
    }

    /// Prepares the innermost sum for weights with this doubt.
    ///
    /// # Safety
    /// A sum is begun.
    #[inline(always)]
    unsafe fn admit<D: Weights>(&mut self, heap: &mut Heap<D>, doubt: Doubt) {
        // SAFETY: as the caller promises. The sum's weights are live, as roots.
        unsafe {
            let sum = self.running.last_mut().unwrap_unchecked();
            if doubt.is_open() && !sum.doubt.is_open() {
                for weight in self.weights[sum.start * D::CELL_WORDS..].chunks_mut(D::CELL_WORDS) {
                    let share = Share { leaf: Leaf::read::<D>(weight.as_ptr()), doubt: sum.doubt };
                    heap.stored(share, doubt).write::<D>(weight.as_mut_ptr());
                }
            }
            sum.doubt = sum.doubt.or(doubt);
        }
    }

    /// Where the innermost sum has an outcome. If it has none, it must be pushed next.
    ///
    /// # Safety
    /// A sum is begun. The outcome is live, plain and of its type.
    #[inline(always)]
    unsafe fn entry<D: Weights>(
        &mut self,
        heap: &mut Heap<D>,
        outcome: Word,
    ) -> Result<Option<usize>, Aborted> {
        // SAFETY: as the caller promises.
        unsafe {
            let sum = *self.running.last().unwrap_unchecked();
            let own = self.outcomes.get_unchecked(sum.start..);
            let is_short = !sum.is_indexed && own.len() < MOST_SEARCHED;
            let mut found = is_short.then(|| own.iter().position(|&it| it == outcome)).flatten();
            // Only an atom is sure to differ from every other word.
            if found.is_none() && !(is_short && (outcome.is_small_atom() || own.is_empty())) {
                found = self.find_or_enter(heap, outcome)?;
            }
            Ok(found.map(|position| sum.start + position))
        }
    }

    #[inline(always)]
    fn push<D: Weights>(&mut self, outcome: Word, weight: Leaf) {
        self.outcomes.push(outcome);
        self.weights.extend_from_slice(&weight.0[..D::CELL_WORDS]);
    }

    /// As [`Self::entry`], by the index and from the start of the sum.
    ///
    /// # Safety
    /// As for [`Self::entry`].
    #[inline(never)]
    unsafe fn find_or_enter<D: Weights>(
        &mut self,
        heap: &mut Heap<D>,
        outcome: Word,
    ) -> Result<Option<usize>, Aborted> {
        // SAFETY: as the caller promises. The index holds only positions of the sum.
        unsafe {
            let sum = self.running.last_mut().unwrap_unchecked();
            let own = self.outcomes.get_unchecked(sum.start..);
            let rehash = |&(hash, _): &(u32, u32)| spread_bits(hash);
            if !std::mem::replace(&mut sum.is_indexed, true) {
                self.indices_in_use += 1;
                self.indices
                    .resize_with(self.indices.len().max(self.indices_in_use), HashTable::new);
                for (position, &earlier) in (0..).zip(own) {
                    let hash = heap.hash(earlier)?.bits;
                    self.indices[self.indices_in_use - 1].insert_unique(
                        spread_bits(hash),
                        (hash, position),
                        rehash,
                    );
                }
            }
            let (index, hash) =
                (self.indices.get_unchecked_mut(self.indices_in_use - 1), heap.hash(outcome)?.bits);
            for &(other_hash, position) in index.iter_hash(spread_bits(hash)) {
                if other_hash == hash
                    && heap
                        .compare_outcomes(*own.get_unchecked(position as usize), outcome)?
                        .is_eq()
                {
                    return Ok(Some(position as usize));
                }
            }
            if own.len() == limits::OUTCOMES {
                return Err(heap.fail(failure::too_many_outcomes()));
            }
            index.insert_unique(spread_bits(hash), (hash, own.len() as u32), rehash);
            Ok(None)
        }
    }

    /// Ends the innermost sum, and gives it as a `Dist`.
    ///
    /// # Safety
    /// A sum is begun.
    #[inline(always)]
    pub unsafe fn finish<D: Weights>(&mut self, heap: &mut Heap<D>) -> Result<Word, Aborted> {
        // SAFETY: as the caller promises. Each outcome is live, and has its weight.
        unsafe {
            let Sum { start, doubt, is_indexed } = self.running.pop().unwrap_unchecked();
            let own = self.outcomes.get_unchecked(start..);
            let weights = self.weights.as_ptr().add(start * D::CELL_WORDS);
            let entry = |at: usize| {
                Ok((*own.get_unchecked(at), Leaf::read::<D>(weights.add(at * D::CELL_WORDS))))
            };
            let dist = if own.len() <= 1 || !is_indexed && own.is_sorted_by(|a, b| a > b) {
                heap.dist(own.len(), doubt, |_, index| entry(own.len() - 1 - index))?
            } else {
                self.order.clear();
                self.order.extend(own.iter().copied().zip(0..));
                sort(&mut self.order, heap)?;
                heap.dist(own.len(), doubt, |_, index| {
                    entry(self.order.get_unchecked(index).1 as usize)
                })?
            };
            if is_indexed {
                self.indices_in_use -= 1;
                let index = &mut self.indices[self.indices_in_use];
                if index.capacity() > MOST_SLACK * (own.len() + MOST_SEARCHED) {
                    *index = HashTable::new()
                } else {
                    index.clear()
                }
            }
            self.outcomes.truncate(start);
            self.weights.truncate(start * D::CELL_WORDS);
            Ok(dist)
        }
    }
}

/// # Safety
/// The words are live, plain and of one type.
#[inline(never)]
unsafe fn sort<D: Weights>(entries: &mut [(Word, u32)], heap: &mut Heap<D>) -> Result<(), Aborted> {
    if entries.iter().all(|(outcome, _)| outcome.is_small_atom()) {
        entries.sort_unstable_by_key(|&(outcome, _)| outcome);
        return Ok(());
    }
    // The order must stay total, so a sort is not cancelled half way.
    // SAFETY: as the caller promises.
    entries.sort_by(|&(a, _), &(b, _)| unsafe {
        let order = heap.compare_to_the_end(a, b);
        order.then_with(|| heap.compare_origins(a, b))
    });
    heap.memory.check_room(0)
}

impl<D: Weights> Heap<D> {
    /// The whole of a draw from a `Dist` with one outcome.
    ///
    /// # Safety
    /// The words are live, and `source` has an outcome.
    #[inline(always)]
    pub unsafe fn finish_sole_draw(
        &mut self,
        source: Word,
        rest: Weighted,
    ) -> Result<Word, Aborted> {
        // SAFETY: as the caller promises.
        unsafe {
            let (factor, rest) = (Dist::of::<D>(source).share::<D>(0), self.scale(rest)?);
            let is_neutral = factor.doubt == Doubt::NONE && Some(factor.leaf) == self.neutral;
            if is_neutral { Ok(rest) } else { self.scale_dist(factor, rest) }
        }
    }

    /// The `Dist` of these outcomes and weights, where equal outcomes add from left to right.
    ///
    /// # Safety
    /// The outcomes are live, plain and of one type, and the weights are live scalars.
    #[inline(always)]
    pub unsafe fn gather(
        &mut self,
        count: usize,
        entry: impl Fn(usize) -> [Word; 2],
    ) -> Result<Word, Aborted> {
        // SAFETY: as the caller promises.
        unsafe {
            let entry = |index| (entry(index)[0], Leaf::of::<D>(entry(index)[1]));
            if count <= 1 {
                return self.dist(count, Doubt::NONE, |_, index| Ok(entry(index)));
            }
            self.gather_many(&mut (0..count).map(entry))
        }
    }

    /// # Safety
    /// As for [`Self::gather`].
    #[inline(never)]
    pub(super) unsafe fn gather_many(
        &mut self,
        entries: &mut dyn Iterator<Item = (Word, Leaf)>,
    ) -> Result<Word, Aborted> {
        let mut sums = std::mem::take(&mut self.scratch);
        sums.begin();
        // SAFETY: as the caller promises.
        let dist = unsafe {
            for (outcome, weight) in entries {
                let Some(entry) = sums.entry(self, outcome)? else {
                    sums.push::<D>(outcome, weight);
                    continue;
                };
                let place = sums.weights.as_mut_ptr().add(entry * D::CELL_WORDS);
                self.operate(Operation::Add, Leaf::read::<D>(place), weight)?.write::<D>(place);
            }
            sums.finish(self)
        };
        self.scratch = sums;
        dist
    }
}
