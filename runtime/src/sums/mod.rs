//! The sums that running draws are building, one inside the other.
//!
//! A draw goes from its last outcome to its first, and adds each result on the left of what it has.
//! That is `w1 • r1 ∥ (w2 • r2 ∥ w3 • r3)`, operation for operation, in one mutable table.
//!
//! Each `add_` method takes the draw's source and the index of an outcome in it, which counts down. At index 0 it gives
//! the whole sum, and until then [`Value::NONE`].

mod index;
mod short;
mod table;

use self::index::Index;
use crate::arithmetic::Operation;
use crate::dist::{Bounded, ErrorBound};
use crate::heap::WeightVec;
use crate::{Aborted, Algebra, DistRef, Entries, Heap, Value, Weight, Weighted, Weights};

/// Only so many of the outermost indices are counted against the limit on memory, so that counting stays cheap.
const COUNTED_INDICES: usize = 64;

#[derive(Default)]
pub struct Sums<'gc> {
    /// The entries of every sum. Only the innermost grows, so they form a stack.
    outcomes: Vec<Value<'gc>>,
    weights: WeightVec<'gc>,
    innermost: Sum,
    outer: Vec<Sum>,
    /// The index of the innermost sum that has one.
    index: Index,
    /// First those of the sums around it, outermost first, and then spare ones.
    other_indices: Vec<Index>,
    indices_in_use: usize,
    /// The outcomes and weights that short draws have had so far. They are added up after the last.
    collected: Vec<[Value<'gc>; 2]>,
    /// Room to sort the outcomes of a sum in, each with its position.
    order: Vec<(Value<'gc>, u32)>,
}

#[derive(Clone, Copy, Default)]
struct Sum {
    /// Where its entries start.
    start: usize,
    error: ErrorBound,
    is_indexed: bool,
}

impl<'gc> Sums<'gc> {
    /// The values that a collection must update.
    pub fn roots(&mut self, heap: &Heap<'gc>) -> [&mut [Value<'gc>]; 3] {
        [&mut self.outcomes, self.weights.roots(heap), self.collected.as_flattened_mut()]
    }

    /// The memory that the heap has not counted already.
    pub fn bytes(&self) -> usize {
        self.other_indices.iter().take(COUNTED_INDICES).chain([&self.index]).map(Index::bytes).sum()
    }

    /// Adds `scale • rest`, which the body of a draw gave for one outcome. `scale` may be [`Value::NONE`].
    #[inline(always)]
    pub fn add_rest<W: Weights>(
        &mut self,
        heap: &mut Algebra<'gc, W>,
        source: DistRef<'gc>,
        index: usize,
        (scale, rest): (Value<'gc>, DistRef<'gc>),
    ) -> Result<Value<'gc>, Aborted> {
        let (from, dist) = (heap.entries(source), heap.entries(rest));
        let is_exact = ErrorBound::are_exact([from.error(), dist.error(), self.innermost.error]);
        if !is_exact || !scale.is_none() || index + 1 == from.outcomes.len() {
            return self.add_any_rest(
                heap,
                source,
                index,
                Weighted { weight: scale, value: rest.value() },
            );
        }
        self.add_numbers(heap, from.weights.get(index), dist)?;
        self.finish_if_first(heap, index)
    }

    /// Adds `factor • dist` to the innermost sum, where none of the three is open.
    #[inline(always)]
    fn add_numbers<W: Weights>(
        &mut self,
        heap: &mut Algebra<'gc, W>,
        factor: Weight<'gc>,
        dist: Entries<'gc>,
    ) -> Result<(), Aborted> {
        for (position, &outcome) in dist.outcomes.iter().enumerate() {
            let weight = dist.weights.get(position);
            let Some(entry) = self.entry_at_a_glance(outcome) else {
                self.add_number(heap, outcome, factor, weight)?;
                continue;
            };
            let sum = heap.multiply_and_add(
                [factor, weight, self.weights.get(heap, entry)].map(Bounded::exact),
            )?;
            self.weights.set(heap, entry, sum);
        }
        Ok(())
    }

    /// Out of line, so that the loop above keeps its values in registers.
    #[inline(never)]
    fn add_number<W: Weights>(
        &mut self,
        heap: &mut Algebra<'gc, W>,
        outcome: Value<'gc>,
        factor: Weight<'gc>,
        weight: Weight<'gc>,
    ) -> Result<(), Aborted> {
        self.add_product(heap, outcome, [factor, weight].map(Bounded::exact), ErrorBound::EXACT)
    }

    #[inline(never)]
    fn add_any_rest<W: Weights>(
        &mut self,
        heap: &mut Algebra<'gc, W>,
        source: DistRef<'gc>,
        index: usize,
        rest: Weighted<'gc>,
    ) -> Result<Value<'gc>, Aborted> {
        let source = heap.entries(source);
        let rest = heap.simplified(rest);
        let factor = source.bounded(index);
        if source.outcomes.len() == 1 {
            let rest = if rest.weight.is_none() {
                rest.value
            } else {
                heap.combine_dists(rest, Weighted::ABSENT)?
            };
            let is_neutral =
                factor.error == ErrorBound::EXACT && heap.is_neutral_weight(factor.weight);
            return if is_neutral { Ok(rest) } else { heap.scale_dist(factor, rest) };
        }
        let dist = heap.dist(rest.value);
        self.admit(
            heap,
            index + 1 == source.outcomes.len(),
            factor.error.of_product(dist.error()),
        )?;
        if rest.weight.is_none() && !heap.needs_care(self.innermost.error) {
            self.add_numbers(heap, factor.weight, dist)?;
        } else {
            for (position, &outcome) in dist.outcomes.iter().enumerate() {
                let weight = heap.scaled_weight(rest.weight, dist, position)?;
                self.add_product(heap, outcome, [factor, weight], self.innermost.error)?;
            }
        }
        self.finish_if_first(heap, index)
    }

    /// As [`Self::add_rest`], where the body gave one plain outcome with its weight.
    #[inline(never)]
    pub fn add_outcome<W: Weights>(
        &mut self,
        heap: &mut Algebra<'gc, W>,
        source: DistRef<'gc>,
        index: usize,
        outcome: Value<'gc>,
        weight: Value<'gc>,
    ) -> Result<Value<'gc>, Aborted> {
        let from = heap.entries(source);
        let (factor, weight) = (from.bounded(index), heap.unbox(weight));
        if factor.error.is_open() || self.innermost.error.is_open() {
            let rest =
                heap.algebra().new_dist(1, ErrorBound::EXACT, |_, _| Ok((outcome, weight)))?;
            return self.add_any_rest(heap, source, index, Weighted::plain(rest));
        } else if from.outcomes.len() == 1 {
            let product =
                heap.operate_on_bounded(Operation::Multiply, factor, Bounded::exact(weight))?;
            return heap.new_dist(1, factor.error, |_, _| Ok((outcome, product)));
        }
        self.admit(heap, index + 1 == from.outcomes.len(), factor.error)?;
        self.add_product(heap, outcome, [factor, Bounded::exact(weight)], self.innermost.error)?;
        self.finish_if_first(heap, index)
    }

    /// Adds a product to an outcome of the innermost sum. `error` is open just if that sum is.
    #[inline(always)]
    fn add_product<W: Weights>(
        &mut self,
        heap: &mut Algebra<'gc, W>,
        outcome: Value<'gc>,
        [factor, weight]: [Bounded<'gc>; 2],
        error: ErrorBound,
    ) -> Result<(), Aborted> {
        let Some(entry) = self.entry(heap, outcome)? else {
            let product = heap.operate_on_bounded(Operation::Multiply, factor, weight)?;
            let product = Bounded { weight: product, error: factor.error.of_product(weight.error) };
            let stored = heap.stored(product, error);
            return self.push(heap, outcome, stored);
        };
        let rest = Bounded { weight: self.weights.get(heap, entry), error };
        let sum = heap.multiply_and_add([factor, weight, rest])?;
        self.weights.set(heap, entry, sum);
        // Of equal outcomes, the left is kept.
        self.outcomes[entry] = outcome;
        Ok(())
    }

    #[inline(always)]
    fn finish_if_first(
        &mut self,
        heap: &mut Heap<'gc>,
        index: usize,
    ) -> Result<Value<'gc>, Aborted> {
        if index == 0 { self.finish(heap.algebra()) } else { Ok(Value::NONE) }
    }
}
