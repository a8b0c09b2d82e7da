//! Sums of a few outcomes, which need no table.

use super::Sums;
use crate::heap::dist::{Dist, DistWeight, Doubt};
use crate::heap::scalar::{Leaf, Operation};
use crate::heap::{Aborted, Heap, Weights, Word};

/// A draw from more outcomes than this adds each result as it comes.
const MAX_COLLECTED: usize = 8;

#[inline(always)]
pub(super) fn is_short(source: Dist) -> bool {
    source.outcomes.len() <= MAX_COLLECTED && Doubt::are_none([source.doubt])
}

impl Sums {
    /// Does [`Self::collect_outcome`] for an outcome that is not the first, and says so, if that takes no call.
    ///
    /// # Safety
    /// As for that.
    #[inline(always)]
    pub unsafe fn try_to_collect<D: Weights>(&mut self, source: Word, entry: [Word; 2]) -> bool {
        // SAFETY: as the caller promises.
        let is_quick = is_short(unsafe { Dist::of::<D>(source) })
            && self.collected.len() < self.collected.capacity();
        if is_quick {
            self.collected.push(entry);
        }
        is_quick
    }
    /// The sum of a short draw.
    ///
    /// # Safety
    /// `source` is live and has no doubt. The last entries that were collected are those of its outcomes, last first.
    #[inline(never)]
    pub(super) unsafe fn add_collected<D: Weights>(
        &mut self,
        heap: &mut Heap<D>,
        source: Word,
    ) -> Result<Word, Aborted> {
        // SAFETY: as the caller promises. What is collected is live.
        unsafe {
            let from = Dist::of::<D>(source);
            let (count, start) = (from.outcomes.len(), self.collected.len() - from.outcomes.len());
            let own = self.collected.get_unchecked(start..);
            let [least, greatest] = [own.get_unchecked(count - 1)[0], own.get_unchecked(0)[0]];
            let sum = if count == 1
                || least.is_small() && greatest.is_small() && own.is_sorted_by(|a, b| a[0] > b[0])
            {
                heap.dist(
                    count,
                    Doubt::NONE,
                    #[inline(always)]
                    |heap, index| {
                        let [outcome, weight] = *own.get_unchecked(count - 1 - index);
                        Ok((
                            outcome,
                            heap.operate(
                                Operation::Multiply,
                                from.share::<D>(index).leaf,
                                Leaf::of::<D>(weight),
                            )?,
                        ))
                    },
                )
            } else if own.iter().all(|[outcome, _]| outcome.is_small()) {
                merge(heap, from, own)
            } else {
                (0..count).rev().try_fold(Word::NONE, |_, index| {
                    let [outcome, weight] = self.collected[start + count - 1 - index];
                    self.add_outcome(heap, source, index, outcome, weight)
                })
            };
            self.collected.truncate(start);
            sum
        }
    }
}

/// Sorts by insertion, and adds where outcomes are equal.
///
/// # Safety
/// There is an entry for each outcome of `from`, last first, and no more than [`MAX_COLLECTED`]. Each has a small outcome.
#[inline(never)]
unsafe fn merge<D: Weights>(
    heap: &mut Heap<D>,
    from: Dist,
    entries: &[[Word; 2]],
) -> Result<Word, Aborted> {
    let (mut descending, mut count) = ([(Word::NONE, Leaf([Word::NONE; 2])); MAX_COLLECTED], 0);
    // SAFETY: as the caller promises.
    unsafe {
        for (index, &[outcome, weight]) in (0..entries.len()).rev().zip(entries) {
            let (factor, share) = (
                DistWeight::exact(from.share::<D>(index).leaf),
                DistWeight::exact(Leaf::of::<D>(weight)),
            );
            if let Some((_, sum)) = descending[..count].iter_mut().find(|(it, _)| *it == outcome) {
                *sum = heap.multiply_and_add([factor, share, DistWeight::exact(*sum)])?;
                continue;
            }
            let mut place = count;
            while place > 0 && descending[place - 1].0 < outcome {
                descending[place] = descending[place - 1];
                place -= 1;
            }
            descending[place] =
                (outcome, heap.operate(Operation::Multiply, factor.leaf, share.leaf)?);
            count += 1;
        }
    }
    heap.dist(count, Doubt::NONE, |_, index| Ok(descending[count - 1 - index]))
}
