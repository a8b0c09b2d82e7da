//! A case whose arms only weigh given values: `w1 • r1 ∥ (w2 • r2 ∥ w3 • r3)`, in one pass.

use lp_bytecode::types::Side;
use lp_kernels::count_bits;

use super::flat::Unboxed;
use crate::heap::Flat;
use crate::{Aborted, Algebra, Kind, Value, Weight, Weighted, Weights};

/// A row, and the weight that scales it if one does.
type Row<'gc> = (Option<Weight<'gc>>, Value<'gc>);

impl<'gc, W: Weights> Algebra<'gc, W> {
    /// Combines the rows of the sides that an enumeration has, each scaled by its side's weight if its bit in
    /// `weighed` is set.
    #[inline(always)]
    pub fn mix(
        &mut self,
        enumeration: Value<'gc>,
        weighed: u32,
        row: impl Fn(Side) -> Value<'gc> + Copy,
    ) -> Result<Value<'gc>, Aborted> {
        let Some(weights) = self.flat(enumeration) else {
            return Ok(row(enumeration.constructor_index()));
        };
        let sample = row(weights.mask.trailing_zeros());
        let rows = last_to_first(weights)
            .map(move |(side, weight)| ((weighed >> side & 1 != 0).then_some(weight), row(side)));
        if !self.shape().has_large_elements && (sample.is(Kind::Flat) || sample.is_leaf()) {
            self.mix_flat(rows)
        } else {
            self.mix_any(rows)
        }
    }

    #[inline(never)]
    fn mix_any(&mut self, rows: impl Iterator<Item = Row<'gc>>) -> Result<Value<'gc>, Aborted> {
        let mut sum = Weighted::ABSENT;
        for (weight, value) in rows {
            let weight = weight.map_or(Ok(Value::NONE), |weight| self.boxed(weight))?;
            let row = Weighted { weight, value };
            sum = if sum.is_absent() { row } else { Weighted::plain(self.combine(row, sum)?) };
        }
        self.scale(sum)
    }

    /// Adds each row into the result, and allocates nothing else.
    #[inline(always)]
    fn mix_flat(
        &mut self,
        rows: impl Iterator<Item = Row<'gc>> + Clone,
    ) -> Result<Value<'gc>, Aborted> {
        let mask = rows.clone().fold(0, |mask, (_, row)| mask | row.mask());
        let one = self.neutral_element();
        let flat = self.new_flat_by_kernel(
            mask,
            count_bits(mask) * self.width(),
            #[inline(always)]
            |heap, sums| {
                let mut present = 0;
                for (weight, row) in rows {
                    let row = heap.scaled(weight.map(Weight::element), row, &one);
                    lp_kernels::accumulate(Unboxed(heap), row, mask, present, sums);
                    present |= row.mask;
                }
            },
        )?;
        Ok(self.constructor_if_one(flat))
    }

    /// Each leaf with its number, if the value is flat. The domain's cells must be doubles.
    pub fn doubles(&self, value: Value<'gc>) -> Option<Vec<(u32, f64)>> {
        if value.is_leaf() {
            return Some(vec![(value.constructor_index(), 1.0)]);
        }
        let flat = self.flat(value)?;
        let number = |weight| Some(f64::from_bits(self.cell_of(weight)?[0]));
        lp_kernels::places(flat.mask)
            .zip(flat.leaves.iter())
            .map(|(leaf, weight)| Some((leaf, number(weight)?)))
            .collect()
    }
}

/// The sides of an enumeration, with their weights.
#[inline(always)]
fn last_to_first(enumeration: Flat<'_>) -> impl Iterator<Item = (Side, Weight<'_>)> + Clone {
    let mut sides = enumeration.mask;
    enumeration.leaves.iter().rev().map(move |weight| {
        let side = (sides | 1).ilog2();
        sides &= !(1 << side);
        (side, weight)
    })
}
