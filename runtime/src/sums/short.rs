//! Sums of a few outcomes, which need no table.

use super::Sums;
use crate::arithmetic::Operation;
use crate::dist::{Bounded, ErrorBound};
use crate::{Aborted, Algebra, DistRef, Entries, Value, Weight, Weights};

/// A draw from more outcomes than this adds each result as it comes.
const MAX_COLLECTED: usize = 8;

#[inline(always)]
fn is_short(source: Entries) -> bool {
    source.outcomes.len() <= MAX_COLLECTED && ErrorBound::are_exact([source.error()])
}

impl<'gc> Sums<'gc> {
    /// As [`Self::add_outcome`], but a short draw is added up only at its end. Each outcome of the draw must come here.
    #[inline(always)]
    pub fn collect_outcome<W: Weights>(
        &mut self,
        heap: &mut Algebra<'gc, W>,
        source: DistRef<'gc>,
        index: usize,
        [outcome, weight]: [Value<'gc>; 2],
    ) -> Result<Value<'gc>, Aborted> {
        if !is_short(heap.entries(source)) {
            return self.add_outcome(heap, source, index, outcome, weight);
        }
        heap.push(&mut self.collected, [outcome, weight])?;
        if index == 0 { self.add_collected(heap, source) } else { Ok(Value::NONE) }
    }

    /// Does [`Self::collect_outcome`] for an outcome that is not the first, and says so, if that takes no call.
    #[inline(always)]
    pub fn try_to_collect<W: Weights>(
        &mut self,
        heap: &Algebra<'gc, W>,
        source: DistRef<'gc>,
        entry: [Value<'gc>; 2],
    ) -> bool {
        let is_quick =
            is_short(heap.entries(source)) && self.collected.len() < self.collected.capacity();
        if is_quick {
            self.collected.push(entry);
        }
        is_quick
    }

    /// The sum of a short draw, whose results are the last that were collected, in descending order of its outcomes.
    #[inline(never)]
    fn add_collected<W: Weights>(
        &mut self,
        heap: &mut Algebra<'gc, W>,
        source: DistRef<'gc>,
    ) -> Result<Value<'gc>, Aborted> {
        let from = heap.entries(source);
        let count = from.outcomes.len();
        let start = self.collected.len() - count;
        let own = &self.collected[start..];
        let ([least, _], [greatest, _]) = (own[count - 1], own[0]);
        let is_ordered =
            least.is_discrete() && greatest.is_discrete() && own.is_sorted_by(|a, b| a[0] > b[0]);
        let sum = if count == 1 || is_ordered {
            heap.new_dist(
                count,
                ErrorBound::EXACT,
                #[inline(always)]
                |heap, index| {
                    let [outcome, weight] = own[count - 1 - index];
                    Ok((
                        outcome,
                        heap.operate(
                            Operation::Multiply,
                            from.weights.get(index),
                            heap.unbox(weight),
                        )?,
                    ))
                },
            )
        } else if own.iter().all(|[outcome, _]| outcome.is_discrete()) {
            merge(heap, source, own)
        } else {
            (0..count).rev().try_fold(Value::NONE, |_, index| {
                let [outcome, weight] = self.collected[start + count - 1 - index];
                self.add_outcome(heap, source, index, outcome, weight)
            })
        };
        self.collected.truncate(start);
        sum
    }
}

/// Sorts results with discrete outcomes by insertion, and adds where outcomes are equal.
#[inline(never)]
fn merge<'gc, W: Weights>(
    heap: &mut Algebra<'gc, W>,
    source: DistRef<'gc>,
    results: &[[Value<'gc>; 2]],
) -> Result<Value<'gc>, Aborted> {
    let mut descending = [(Value::NONE, Weight::of_count(0)); MAX_COLLECTED];
    let mut count = 0;
    for (factor, &[outcome, weight]) in heap.entries(source).weights.iter().rev().zip(results) {
        let weight = heap.unbox(weight);
        if let Some((_, sum)) = descending[..count].iter_mut().find(|(other, _)| *other == outcome)
        {
            *sum = heap.multiply_and_add([factor, weight, *sum].map(Bounded::exact))?;
            continue;
        }
        let mut place = count;
        while place > 0 && descending[place - 1].0 < outcome {
            descending[place] = descending[place - 1];
            place -= 1;
        }
        descending[place] = (outcome, heap.operate(Operation::Multiply, factor, weight)?);
        count += 1;
    }
    heap.new_dist(count, ErrorBound::EXACT, |_, index| Ok(descending[count - 1 - index]))
}
