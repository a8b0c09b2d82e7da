//! The sums that running draws are building, one inside the other.
//!
//! A draw goes from its last outcome to its first, and adds each result on the left of what it has.
//! That is `w1 • r1 ∥ (w2 • r2 ∥ w3 • r3)`, operation for operation, in one mutable table.

mod index;
mod short;

use self::index::Index;
use self::short::is_short;
use super::dist::{Dist, DistWeight, Doubt};
use super::scalar::{Leaf, Operation};
use super::{Aborted, Heap, Weighted, Weights, Word};
use lp_base::limits;
use lp_bytecode::primitive::failure;

/// A sum with more outcomes than this has an index.
const MAX_SEARCHED: usize = 8;
/// Sums nest, and each may have an index. Only so many of the outermost indices may be sparse (much larger
/// than their sums), and only so many are counted against the limit on memory.
const SPARSE_INDICES: usize = 4;
const COUNTED_INDICES: usize = 64;

#[derive(Default)]
pub struct Sums {
    /// The entries of every sum. Only the innermost grows, so they form a stack.
    outcomes: Vec<Word>,
    weights: Vec<Word>,
    innermost: Sum,
    outer: Vec<Sum>,
    /// Those of the sums that have one, and then spare ones.
    indices: Vec<Index>,
    indices_in_use: usize,
    /// The outcomes and weights that short draws have had so far. They are added up after the last.
    collected: Vec<[Word; 2]>,
    order: Vec<(Word, u32)>,
    pub(super) merged: Vec<(Word, Leaf)>,
}

#[derive(Clone, Copy, Default)]
struct Sum {
    start: usize,
    doubt: Doubt,
    is_indexed: bool,
}

impl Sums {
    /// The words that a collection must update.
    pub fn roots<D: Weights>(&mut self) -> [&mut [Word]; 3] {
        let weights = if D::HAS_LARGE_ELEMENTS { &mut self.weights[..] } else { &mut [] };
        [&mut self.outcomes, weights, self.collected.as_flattened_mut()]
    }

    pub fn bytes(&self) -> usize {
        let indices: usize = self.indices.iter().take(COUNTED_INDICES).map(Index::bytes).sum();
        size_of_val(&*self.outcomes)
            + size_of_val(&*self.weights)
            + size_of_val(&*self.outer)
            + size_of_val(&*self.collected)
            + indices
    }

    /// Adds what the body of a draw gave for the outcome of `source` at `index`. The index counts down: at 0
    /// this gives the whole sum, and until then [`Word::NONE`].
    ///
    /// # Safety
    /// All words are live, `source` has that outcome, and the calls for its later outcomes have been made.
    #[inline(always)]
    pub unsafe fn add_rest<D: Weights>(
        &mut self,
        heap: &mut Heap<D>,
        source: Word,
        index: usize,
        rest: Weighted,
    ) -> Result<Word, Aborted> {
        // SAFETY: as the caller promises. Unless the outcome is the last, the innermost sum is this draw's.
        unsafe {
            let (from, dist) = (Dist::of::<D>(source), Dist::of::<D>(rest.value));
            let is_exact = Doubt::are_none([from.doubt, dist.doubt, self.innermost.doubt]);
            if !is_exact || !rest.weight.is_none() || index + 1 == from.outcomes.len() {
                return self.add_any_rest(heap, source, index, rest);
            }
            self.add_exactly(heap, from.share::<D>(index).leaf, dist)?;
            if index == 0 { self.finish(heap) } else { Ok(Word::NONE) }
        }
    }

    /// # Safety
    /// A sum is begun, and is not open. The leaf and the `Dist` are live, and that is not open.
    #[inline(always)]
    unsafe fn add_exactly<D: Weights>(
        &mut self,
        heap: &mut Heap<D>,
        factor: Leaf,
        dist: Dist,
    ) -> Result<(), Aborted> {
        // SAFETY: as the caller promises. Each entry has a weight.
        unsafe {
            for (index, &outcome) in dist.outcomes.iter().enumerate() {
                let (factor, share) =
                    (DistWeight::exact(factor), DistWeight::exact(dist.share::<D>(index).leaf));
                let Some(entry) = self.entry_at_a_glance(outcome) else {
                    self.add_apart(heap, outcome, factor.leaf, dist, index)?;
                    continue;
                };
                let place = self.weights.as_mut_ptr().add(entry * D::CELL_WORDS);
                heap.multiply_and_add([factor, share, DistWeight::exact(Leaf::read::<D>(place))])?
                    .write::<D>(place);
            }
        }
        Ok(())
    }

    /// # Safety
    /// As for [`Self::add`], in a sum that is not open.
    #[inline(never)]
    unsafe fn add_apart<D: Weights>(
        &mut self,
        heap: &mut Heap<D>,
        outcome: Word,
        factor: Leaf,
        dist: Dist,
        index: usize,
    ) -> Result<(), Aborted> {
        // SAFETY: as the caller promises.
        unsafe {
            let share = DistWeight::exact(dist.share::<D>(index).leaf);
            self.add(heap, outcome, [DistWeight::exact(factor), share], Doubt::NONE)
        }
    }

    /// Where the innermost sum has this very word, if that can be seen with no hash.
    ///
    /// # Safety
    /// A sum is begun.
    #[inline(always)]
    unsafe fn entry_at_a_glance(&self, outcome: Word) -> Option<usize> {
        let Sum { start, is_indexed, .. } = self.innermost;
        // SAFETY: a sum that is indexed has the last index in use.
        unsafe {
            let own = self.outcomes.get_unchecked(start..);
            let position = match is_indexed {
                true => self.indices.get_unchecked(self.indices_in_use - 1).glance(own, outcome),
                false => own.iter().position(|&it| it == outcome),
            };
            Some(start + position?)
        }
    }

    /// # Safety
    /// As for [`Self::add_rest`].
    #[inline(never)]
    unsafe fn add_any_rest<D: Weights>(
        &mut self,
        heap: &mut Heap<D>,
        source: Word,
        index: usize,
        rest: Weighted,
    ) -> Result<Word, Aborted> {
        // SAFETY: as the caller promises.
        unsafe {
            let (source, rest) = (Dist::of::<D>(source), heap.simplified(rest));
            let factor = source.share::<D>(index);
            if source.outcomes.len() == 1 {
                let rest = heap.scale(rest)?;
                let is_neutral = factor.doubt == Doubt::NONE && Some(factor.leaf) == heap.neutral;
                return if is_neutral { Ok(rest) } else { heap.scale_dist(factor, rest) };
            }
            let dist = Dist::of::<D>(rest.value);
            self.admit(heap, index + 1 == source.outcomes.len(), factor.doubt.and(dist.doubt));
            if rest.weight.is_none() && !self.innermost.doubt.is_open() {
                self.add_exactly(heap, factor.leaf, dist)?;
            } else {
                self.add_any(heap, factor, rest)?;
            }
            if index == 0 { self.finish(heap) } else { Ok(Word::NONE) }
        }
    }

    /// As [`Self::add_outcome`], but a short draw is only added up at its end.
    ///
    /// # Safety
    /// As for that, and every outcome of the draw is added by this function.
    #[inline(always)]
    pub unsafe fn collect_outcome<D: Weights>(
        &mut self,
        heap: &mut Heap<D>,
        source: Word,
        index: usize,
        [outcome, weight]: [Word; 2],
    ) -> Result<Word, Aborted> {
        // SAFETY: as the caller promises.
        unsafe {
            if !is_short(Dist::of::<D>(source)) {
                return self.add_outcome(heap, source, index, outcome, weight);
            }
            self.collected.push([outcome, weight]);
            if index == 0 { self.add_collected(heap, source) } else { Ok(Word::NONE) }
        }
    }

    /// As [`Self::add_rest`], where the rest is `{outcome: weight}`.
    ///
    /// # Safety
    /// As for that, and the outcome is plain.
    #[inline(never)]
    pub unsafe fn add_outcome<D: Weights>(
        &mut self,
        heap: &mut Heap<D>,
        source: Word,
        index: usize,
        outcome: Word,
        weight: Word,
    ) -> Result<Word, Aborted> {
        // SAFETY: as the caller promises.
        unsafe {
            let (dist, leaf) = (Dist::of::<D>(source), Leaf::of::<D>(weight));
            let factor = dist.share::<D>(index);
            if factor.doubt.is_open() || self.innermost.doubt.is_open() {
                return self.add_outcome_to_wires(heap, source, index, (outcome, leaf));
            } else if dist.outcomes.len() == 1 {
                let leaf = heap.operate(Operation::Multiply, factor.leaf, leaf)?;
                return heap.dist(1, factor.doubt, |_, _| Ok((outcome, leaf)));
            }
            self.admit(heap, index + 1 == dist.outcomes.len(), factor.doubt);
            self.add(
                heap,
                outcome,
                [DistWeight::exact(factor.leaf), DistWeight::exact(leaf)],
                Doubt::NONE,
            )?;
            if index == 0 { self.finish(heap) } else { Ok(Word::NONE) }
        }
    }

    /// # Safety
    /// As for [`Self::add_outcome`].
    #[cold]
    #[inline(never)]
    unsafe fn add_outcome_to_wires<D: Weights>(
        &mut self,
        heap: &mut Heap<D>,
        source: Word,
        index: usize,
        entry: (Word, Leaf),
    ) -> Result<Word, Aborted> {
        let rest = heap.dist(1, Doubt::NONE, |_, _| Ok(entry))?;
        // SAFETY: as the caller promises.
        unsafe { self.add_rest(heap, source, index, Weighted::plain(rest)) }
    }

    /// # Safety
    /// A sum is begun, and has admitted the doubt of the factor and of the live `Dist`.
    #[inline(never)]
    unsafe fn add_any<D: Weights>(
        &mut self,
        heap: &mut Heap<D>,
        factor: DistWeight,
        rest: Weighted,
    ) -> Result<(), Aborted> {
        // SAFETY: as the caller promises.
        unsafe {
            let dist = Dist::of::<D>(rest.value);
            for (index, &outcome) in dist.outcomes.iter().enumerate() {
                let share = heap.weighed(rest.weight, dist, index)?;
                self.add(heap, outcome, [factor, share], self.innermost.doubt)?;
            }
        }
        Ok(())
    }

    /// Adds a product to an outcome. `doubt` is open just if that of the innermost sum is.
    ///
    /// # Safety
    /// A sum is begun. The outcome is plain and of its type, and all is live.
    #[inline(always)]
    unsafe fn add<D: Weights>(
        &mut self,
        heap: &mut Heap<D>,
        outcome: Word,
        [factor, share]: [DistWeight; 2],
        doubt: Doubt,
    ) -> Result<(), Aborted> {
        // SAFETY: as the caller promises. Each entry has a weight.
        unsafe {
            let Some(entry) = self.entry(heap, outcome)? else {
                let leaf = heap.operate_on_shares(Operation::Multiply, factor, share)?;
                self.push::<D>(
                    outcome,
                    heap.stored(DistWeight { leaf, doubt: factor.doubt.and(share.doubt) }, doubt),
                );
                return Ok(());
            };
            let place = self.weights.as_mut_ptr().add(entry * D::CELL_WORDS);
            heap.multiply_and_add([
                factor,
                share,
                DistWeight { leaf: Leaf::read::<D>(place), doubt },
            ])?
            .write::<D>(place);
            // Of equal outcomes, the left is kept.
            *self.outcomes.get_unchecked_mut(entry) = outcome;
            Ok(())
        }
    }

    /// Prepares the innermost sum, or else a new one, for weights with this doubt.
    ///
    /// # Safety
    /// The sum's weights are live, as roots.
    #[inline(always)]
    unsafe fn admit<D: Weights>(&mut self, heap: &mut Heap<D>, is_new: bool, doubt: Doubt) {
        if is_new {
            let new = Sum { start: self.outcomes.len(), doubt, is_indexed: false };
            return self.outer.push(std::mem::replace(&mut self.innermost, new));
        }
        let sum = &mut self.innermost;
        if doubt.is_open() && !sum.doubt.is_open() {
            for weight in self.weights[sum.start * D::CELL_WORDS..].chunks_mut(D::CELL_WORDS) {
                // SAFETY: as the caller promises.
                unsafe {
                    let share =
                        DistWeight { leaf: Leaf::read::<D>(weight.as_ptr()), doubt: sum.doubt };
                    heap.stored(share, doubt).write::<D>(weight.as_mut_ptr());
                }
            }
        }
        sum.doubt = sum.doubt.or(doubt);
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
        // SAFETY: as the caller promises. A sum that is indexed has the last index in use.
        unsafe {
            let Sum { start, is_indexed, .. } = self.innermost;
            let own = self.outcomes.get_unchecked(start..);
            if !is_indexed {
                let found = own.iter().position(|&it| it == outcome);
                if found.is_some()
                    || own.is_empty()
                    || own.len() < MAX_SEARCHED && outcome.is_small()
                {
                    return Ok(found.map(|position| start + position));
                }
                self.add_index(heap)?;
            }
            let own = self.outcomes.get_unchecked(start..);
            let found = self
                .indices
                .get_unchecked_mut(self.indices_in_use - 1)
                .find_or_enter(heap, own, outcome)?;
            if found.is_none() && own.len() == limits::OUTCOMES {
                return Err(heap.fail(failure::too_many_outcomes()));
            }
            Ok(found.map(|position| start + position))
        }
    }

    /// # Safety
    /// A sum is begun.
    #[inline(never)]
    unsafe fn add_index<D: Weights>(&mut self, heap: &mut Heap<D>) -> Result<(), Aborted> {
        (self.innermost.is_indexed, self.indices_in_use) = (true, self.indices_in_use + 1);
        self.indices.resize_with(self.indices.len().max(self.indices_in_use), Index::default);
        let (own, may_be_sparse) =
            (&self.outcomes[self.innermost.start..], self.indices_in_use <= SPARSE_INDICES);
        // SAFETY: the outcomes of a sum are roots.
        unsafe { self.indices[self.indices_in_use - 1].open(heap, own, may_be_sparse) }
    }

    #[inline(always)]
    fn push<D: Weights>(&mut self, outcome: Word, weight: Leaf) {
        self.outcomes.push(outcome);
        self.weights.extend((0..D::CELL_WORDS).map(|index| weight.0[index]));
    }

    /// Ends the innermost sum, and gives it as a `Dist`.
    ///
    /// # Safety
    /// A sum is begun.
    #[inline(never)]
    unsafe fn finish<D: Weights>(&mut self, heap: &mut Heap<D>) -> Result<Word, Aborted> {
        // SAFETY: as the caller promises. Each outcome is live, and has its weight.
        unsafe {
            let Sum { start, doubt, is_indexed } =
                std::mem::replace(&mut self.innermost, self.outer.pop().unwrap_unchecked());
            let own = self.outcomes.get_unchecked(start..);
            let weights = self.weights.as_ptr().add(start * D::CELL_WORDS);
            let entry = |at: usize| {
                Ok((*own.get_unchecked(at), Leaf::read::<D>(weights.add(at * D::CELL_WORDS))))
            };
            // With no index, only the first outcome can be an object, and it is then the least word.
            let dist = if !is_indexed && own.is_sorted_by(|a, b| a > b) {
                heap.dist(own.len(), doubt, |_, index| entry(own.len() - 1 - index))?
            } else if is_indexed
                && let Some(mut positions) = self.indices[self.indices_in_use - 1].ascending(own)
            {
                heap.dist(own.len(), doubt, |_, _| entry(positions.next().unwrap_unchecked()))?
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
                self.indices[self.indices_in_use].close(own.len());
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
    if entries.iter().all(|(outcome, _)| outcome.is_small()) {
        entries.sort_unstable_by_key(|&(outcome, _)| outcome);
        return Ok(());
    }
    // The order must stay total, so a sort is not cancelled half way.
    // SAFETY: as the caller promises.
    entries.sort_by(|&(a, _), &(b, _)| unsafe {
        heap.compare_to_the_end(a, b).then_with(|| heap.compare_origins(a, b))
    });
    heap.memory.check_room(0)
}

impl<D: Weights> Heap<D> {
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
            let entry = |index| {
                let [outcome, weight] = entry(index);
                (outcome, Leaf::of::<D>(weight))
            };
            if count <= 1 {
                return self.dist(count, Doubt::NONE, |_, index| Ok(entry(index)));
            } else if let (2, first @ (a, _), second @ (b, _)) = (count, entry(0), entry(1))
                && a != b
                && a.is_small()
                && b.is_small()
            {
                let entries = if a < b { [first, second] } else { [second, first] };
                return self.dist(2, Doubt::NONE, |_, index| Ok(entries[index]));
            }
            self.gather_many(&mut (0..count).map(entry))
        }
    }

    /// # Safety
    /// As for [`Self::gather`].
    #[inline(never)]
    unsafe fn gather_many(
        &mut self,
        entries: &mut dyn Iterator<Item = (Word, Leaf)>,
    ) -> Result<Word, Aborted> {
        let mut sums = std::mem::take(&mut self.scratch);
        // SAFETY: as the caller promises.
        let dist = unsafe {
            sums.admit(self, true, Doubt::NONE);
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
