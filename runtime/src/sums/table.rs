//! The table of the innermost sum: starting it, finding an outcome in it, and making a `Dist` of it.

use lp_base::limits;
use lp_bytecode::primitive::failure;

use super::{Index, Sum, Sums};
use crate::dist::{Bounded, ErrorBound};
use crate::{Aborted, Algebra, Heap, Value, Weight, Weights};

/// A sum with more outcomes than this has an index.
const MAX_SEARCHED: usize = 8;

/// Sums nest, and each may have an index. Only so many of the outermost indices may be much larger than their sums.
const SPARSE_INDICES: usize = 4;

impl<'gc> Sums<'gc> {
    /// Prepares the innermost sum, or else a new one, for weights with this error bound.
    #[inline(always)]
    pub(super) fn admit(
        &mut self,
        heap: &mut Heap<'gc>,
        is_new: bool,
        error: ErrorBound,
    ) -> Result<(), Aborted> {
        if is_new {
            let new = Sum { start: self.outcomes.len(), error, is_indexed: false };
            return heap.push(&mut self.outer, std::mem::replace(&mut self.innermost, new));
        } else if error.is_open() && !self.innermost.error.is_open() {
            self.open(heap.algebra(), error);
        }
        self.innermost.error = self.innermost.error.of_sum(error);
        Ok(())
    }

    /// Turns each weight of the innermost sum into a wire.
    #[cold]
    fn open(&mut self, heap: &mut Algebra<'gc>, open: ErrorBound) {
        let Sum { start, error, .. } = self.innermost;
        for entry in start..self.outcomes.len() {
            let weight = self.weights.get(heap, entry);
            let wire = heap.stored(Bounded { weight, error }, open);
            self.weights.set(heap, entry, wire);
        }
    }

    /// Where the innermost sum has this very word, if that can be seen with no hash.
    #[inline(always)]
    pub(super) fn entry_at_a_glance(&self, outcome: Value<'gc>) -> Option<usize> {
        let Sum { start, is_indexed, .. } = self.innermost;
        if !is_indexed {
            return (start..self.outcomes.len()).find(|&entry| self.outcomes[entry] == outcome);
        }
        let entry = start + self.index.guess(outcome)?;
        (*self.outcomes.get(entry)? == outcome).then_some(entry)
    }

    /// Where the innermost sum has a plain outcome. If it has none, the outcome must be pushed next.
    #[inline(always)]
    pub(super) fn entry(
        &mut self,
        heap: &mut Heap<'gc>,
        outcome: Value<'gc>,
    ) -> Result<Option<usize>, Aborted> {
        let Sum { start, is_indexed, .. } = self.innermost;
        if !is_indexed {
            let own = &self.outcomes[start..];
            let found = own.iter().position(|&other| other == outcome);
            if found.is_some()
                || own.is_empty()
                || own.len() < MAX_SEARCHED && outcome.is_discrete()
            {
                return Ok(found.map(|position| start + position));
            }
            self.add_index(heap)?;
        }
        let own = &self.outcomes[start..];
        let found = self.index.find_or_enter(heap, own, outcome)?;
        if found.is_none() && own.len() == limits::OUTCOMES {
            return Err(heap.fail(failure::too_many_outcomes()));
        }
        Ok(found.map(|position| start + position))
    }

    #[inline(never)]
    fn add_index(&mut self, heap: &mut Heap<'gc>) -> Result<(), Aborted> {
        self.innermost.is_indexed = true;
        self.exchange_index();
        self.indices_in_use += 1;
        let own = &self.outcomes[self.innermost.start..];
        self.index.open(heap, own, self.indices_in_use <= SPARSE_INDICES)
    }

    /// Sets the index of an outer sum aside for a spare one, or takes it back.
    fn exchange_index(&mut self) {
        if let Some(position) = self.indices_in_use.checked_sub(1) {
            self.other_indices
                .resize_with(self.other_indices.len().max(position + 1), Index::default);
            std::mem::swap(&mut self.index, &mut self.other_indices[position]);
        }
    }

    #[inline(always)]
    pub(super) fn push<W: Weights>(
        &mut self,
        heap: &mut Algebra<'gc, W>,
        outcome: Value<'gc>,
        weight: Weight<'gc>,
    ) -> Result<(), Aborted> {
        heap.push(&mut self.outcomes, outcome)?;
        self.weights.push(heap, weight)
    }

    /// Ends the innermost sum, and gives it as a `Dist`.
    #[inline(never)]
    pub(super) fn finish(&mut self, heap: &mut Algebra<'gc>) -> Result<Value<'gc>, Aborted> {
        let enclosing = self.outer.pop().expect("a sum has been started");
        let Sum { start, error, is_indexed } = std::mem::replace(&mut self.innermost, enclosing);
        let own = &self.outcomes[start..];
        let entry = |heap: &Algebra<'gc>, position: usize| {
            Ok((own[position], self.weights.get(heap, start + position)))
        };
        // With no index, only the first outcome can be an object, and it is then the least word.
        let dist = if !is_indexed && own.is_sorted_by(|a, b| a > b) {
            heap.new_dist(own.len(), error, |heap, index| entry(heap, own.len() - 1 - index))?
        } else if is_indexed && let Some(mut positions) = self.index.ascending(own) {
            heap.new_dist(own.len(), error, |heap, _| {
                entry(heap, positions.next().expect("each outcome has a slot"))
            })?
        } else {
            for placed in own.iter().copied().zip(0..) {
                heap.push(&mut self.order, placed)?;
            }
            heap.sort_outcomes(&mut self.order)?;
            heap.new_dist(own.len(), error, |heap, index| {
                entry(heap, self.order[index].1 as usize)
            })?
        };
        if is_indexed {
            self.index.close(own.len());
            self.indices_in_use -= 1;
            self.exchange_index();
        }
        heap.truncate(&mut self.order, 0);
        heap.truncate(&mut self.outcomes, start);
        self.weights.truncate(heap, start);
        Ok(dist)
    }
}
