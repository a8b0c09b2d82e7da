//! `s • p ∥ t • q` over flat pokeballs, by the kernels.

use lp_kernels::{Element, Operations, Scaled, count_bits, places};

use crate::arithmetic::Operation;
use crate::{Aborted, Algebra, Value, Weight, Weighted, Weights};

/// The arithmetic of a domain whose every element has a cell, as a kernel wants it.
pub(super) struct Unboxed<'a, 'gc, W>(pub(super) &'a Algebra<'gc, W>);

impl<W> Clone for Unboxed<'_, '_, W> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<W> Copy for Unboxed<'_, '_, W> {}

impl<W: Weights> Unboxed<'_, '_, W> {
    /// From a cell to what an array holds, or back: a cell of one word is stored as its complement.
    #[inline(always)]
    fn flip(self, [low, high]: Element) -> Element {
        if self.width() == 1 { [!low, 0] } else { [low, high] }
    }
}

impl<W: Weights> Operations for Unboxed<'_, '_, W> {
    const VECTORISES: bool = W::VECTORISES;

    #[inline(always)]
    fn width(self) -> usize {
        self.0.width()
    }

    #[inline(always)]
    fn add(self, left: Element, right: Element) -> Element {
        let sum = W::add(self.0.domain(), self.flip(left), self.flip(right));
        self.flip(sum.expect("every element has a cell"))
    }

    #[inline(always)]
    fn multiply(self, left: Element, right: Element) -> Element {
        let product = W::multiply(self.0.domain(), self.flip(left), self.flip(right));
        self.flip(product.expect("every element has a cell"))
    }
}

impl<'gc, W: Weights> Algebra<'gc, W> {
    /// Values with just the first two leaves, such as `Heads || Tails`, are common enough for a path with no loop and no
    /// call. `None` if these are others.
    #[inline(always)]
    pub(super) fn combine_first_two_leaves(
        &mut self,
        left: Weighted<'gc>,
        right: Weighted<'gc>,
    ) -> Option<Value<'gc>> {
        if W::SHAPE.is_none_or(|shape| shape.has_large_elements) {
            return None;
        }
        let (p, q) = (self.first_two_leaves(left.value)?, self.first_two_leaves(right.value));
        if q.is_none() && !right.is_absent() || !self.has_room(2 * self.width()) {
            return None;
        }
        // Leaf by leaf: a kernel would read both at once, and so wait for the two stores that made them.
        let flat = self.new_flat(
            0b11,
            #[inline(always)]
            |heap, leaf| {
                let scaled = heap.times(left.weight, p.get(leaf))?;
                let Some(q) = q else { return Ok(scaled) };
                let other = heap.times(right.weight, q.get(leaf))?;
                heap.operate(Operation::Add, scaled, other)
            },
        );
        Some(flat.expect("there is room, and every element has a cell"))
    }

    /// `right` may be absent.
    #[inline(never)]
    pub(super) fn combine_flat(
        &mut self,
        left: Weighted<'gc>,
        right: Weighted<'gc>,
    ) -> Result<Value<'gc>, Aborted> {
        if self.shape().has_large_elements {
            return self.combine_flat_leaf_by_leaf(left, right);
        }
        let one = self.neutral_element();
        let p = self.scaled(self.factor(left.weight), left.value, &one);
        let q = self.scaled(self.factor(right.weight), right.value, &one);
        let mask = p.mask | q.mask;
        let words = if mask == p.mask { p.weights.len() } else { count_bits(mask) * self.width() };
        let flat = self.new_flat_by_kernel(
            mask,
            words,
            #[inline(always)]
            |heap, out| {
                if W::SHAPE.is_some() && (q.mask == p.mask || q.mask == 0) {
                    lp_kernels::zip(Unboxed(heap), p, (q.mask != 0).then_some(q), out);
                } else {
                    lp_kernels::merge(Unboxed(heap), p, q, out);
                }
            },
        )?;
        Ok(self.constructor_if_one(flat))
    }

    /// Where an operation may need the heap, which a kernel does not have.
    #[inline(always)]
    fn combine_flat_leaf_by_leaf(
        &mut self,
        left: Weighted<'gc>,
        right: Weighted<'gc>,
    ) -> Result<Value<'gc>, Aborted> {
        let mask_of =
            |operand: Weighted| if operand.is_absent() { 0 } else { operand.value.mask() };
        let (p_mask, q_mask) = (mask_of(left), mask_of(right));
        let take = |heap: &mut Self, operand: Weighted<'gc>, taken: &mut usize| {
            let leaf = heap.flat(operand.value).map(|flat| flat.leaves.get(*taken));
            *taken += 1;
            heap.times(operand.weight, leaf.or(heap.neutral()).expect("a constructor holds one"))
        };
        let mut leaves = places(p_mask | q_mask);
        let (mut p_taken, mut q_taken) = (0, 0);
        let flat = self.new_flat(p_mask | q_mask, |heap, _| {
            let leaf = 1 << leaves.next().expect("there is a weight for each leaf");
            if q_mask & leaf == 0 {
                return take(heap, left, &mut p_taken);
            } else if p_mask & leaf == 0 {
                return take(heap, right, &mut q_taken);
            }
            let (a, b) = (take(heap, left, &mut p_taken)?, take(heap, right, &mut q_taken)?);
            heap.operate(Operation::Add, a, b)
        })?;
        Ok(self.constructor_if_one(flat))
    }

    #[inline(always)]
    fn factor(&self, weight: Value<'gc>) -> Option<Element> {
        (!weight.is_none()).then(|| self.unbox(weight).element())
    }

    /// What an immediate constructor holds.
    #[inline(always)]
    pub(super) fn neutral_element(&self) -> Element {
        self.neutral().map(Weight::element).unwrap_or_default()
    }

    /// A flat pokeball, an immediate constructor or no value at all, as a kernel wants it.
    #[inline(always)]
    pub(super) fn scaled<'a>(
        &self,
        factor: Option<Element>,
        value: Value<'gc>,
        one: &'a Element,
    ) -> Scaled<'a>
    where
        'gc: 'a,
    {
        let (mask, weights) = match self.flat(value) {
            Some(flat) => (flat.mask, flat.leaves.words()),
            None if value.is_none() => (0, &[][..]),
            None => (value.mask(), &one[..self.width()]),
        };
        Scaled { factor, mask, weights }
    }
}
