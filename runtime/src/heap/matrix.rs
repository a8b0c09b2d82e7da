//! A case whose arms only weigh given values: `w1 • r1 ∥ (w2 • r2 ∥ w3 • r3)`, in one pass.

use std::mem::MaybeUninit;
use std::num::NonZero;

use super::flat::{add, weigh};
use super::layout::MASK_BITS;
use super::pokeball::count_bits;
use super::scalar::Leaf;
use super::{Aborted, Header, Heap, Kind, Weights, Word};
use crate::heap::Weighted;
use lp_bytecode::types::Side;
use lp_scalar::Cell;

impl<D: Weights> Heap<D> {
    /// Combines the rows of the sides that are present, each scaled by its side's weight if its
    /// bit in `weighed` is set.
    ///
    /// # Safety
    /// `weights` is a live small enumeration that is not lone, and its sides' rows are live values of one type.
    #[inline(always)]
    pub unsafe fn mix(
        &mut self,
        weights: Word,
        weighed: u32,
        row: impl Fn(Side) -> Word,
    ) -> Result<Word, Aborted> {
        // SAFETY: as the caller promises.
        unsafe {
            let sample = row(weights.header().tag().trailing_zeros());
            let rows = last_to_first::<D>(weights)
                .map(|(side, weight)| ((weighed >> side & 1 != 0).then_some(weight), row(side)));
            let is = |kind| !sample.is_immediate() && sample.header().is(kind);
            if !D::HAS_LARGE_ELEMENTS && (is(Kind::Flat) || sample.is_lone_leaf()) {
                self.mix_flat(rows)
            } else {
                self.mix_any(rows)
            }
        }
    }

    /// # Safety
    /// The rows are live values of one type, last first, and there is at least one.
    #[inline(always)]
    unsafe fn mix_any(
        &mut self,
        rows: impl Iterator<Item = (Option<Leaf>, Word)>,
    ) -> Result<Word, Aborted> {
        let mut sum = Weighted::ABSENT;
        // SAFETY: as the caller promises.
        unsafe {
            for (weight, row) in rows {
                let weight = weight.map_or(Ok(Word::NONE), |weight| self.box_leaf(weight))?;
                let row = Weighted { weight, value: row };
                sum = if sum.is_absent() { row } else { Weighted::plain(self.combine(row, sum)?) };
            }
            self.scale(sum)
        }
    }

    /// Sums in place, with a cell for every leaf, and allocates only the result.
    ///
    /// # Safety
    /// As for [`Self::mix_any`], and the rows are flat.
    #[inline(always)]
    unsafe fn mix_flat(
        &mut self,
        rows: impl Iterator<Item = (Option<Leaf>, Word)>,
    ) -> Result<Word, Aborted> {
        let mut sums = [MaybeUninit::<Cell>::uninit(); MASK_BITS as usize];
        let mut present = 0;
        // SAFETY: a flat value has a leaf for each bit of its mask, and a sum is initialised once
        // its bit is in `present`.
        unsafe {
            for (weight, row) in rows {
                let (weight, leaves) = (weight.map(Leaf::cell::<D>), row.mask());
                let one = self.neutral.filter(|_| row.is_immediate());
                for (index, leaf) in bits(leaves).enumerate() {
                    let cell = one
                        .unwrap_or_else(|| Leaf::read::<D>(row.field_at(index * D::CELL_WORDS)))
                        .cell::<D>();
                    let (term, sum) = (weigh(&self.domain, weight, cell), &mut sums[leaf]);
                    let is_first = present >> leaf & 1 == 0;
                    sum.write(if is_first {
                        term
                    } else {
                        add(&self.domain, term, sum.assume_init())
                    });
                }
                present |= leaves;
            }
            let flat = self.allocate(Header::new(
                Kind::Flat,
                present,
                count_bits(present) * D::CELL_WORDS,
            ))?;
            for (index, leaf) in bits(present).enumerate() {
                Leaf::from_cell::<D>(sums[leaf].assume_init())
                    .write::<D>(flat.field_at(index * D::CELL_WORDS));
            }
            Ok(self.lone_if_one(flat))
        }
    }
}

impl Word {
    /// Each leaf with its number, if the value is flat.
    ///
    /// # Safety
    /// The word is [`Word::NONE`], or a live value whose scalars are doubles.
    pub unsafe fn doubles(self) -> Option<Vec<(u32, f64)>> {
        // SAFETY: a flat value has a leaf for each bit of its mask.
        unsafe {
            if self.is_lone_leaf() {
                return Some(vec![(self.lone_index(), 1.0)]);
            }
            let flat = Some(self).filter(|it| it.is_object() && it.header().is(Kind::Flat))?;
            let numbers = flat.fields().iter().map(|word| f64::from_bits(word.number()));
            Some(bits(flat.mask()).map(|leaf| leaf as u32).zip(numbers).collect())
        }
    }
}

/// The sides of an enumeration, with their weights.
///
/// # Safety
/// The word is a small enumeration, and stays live while the iterator is used.
#[inline(always)]
unsafe fn last_to_first<D: Weights>(weights: Word) -> impl Iterator<Item = (Side, Leaf)> {
    // SAFETY: as the caller promises.
    let header = unsafe { weights.header() };
    let (mut sides, mut end) = (header.tag(), header.stored_length());
    std::iter::from_fn(move || {
        let side = sides.checked_ilog2()?;
        (sides, end) = (sides ^ 1 << side, end - D::CELL_WORDS);
        // SAFETY: there is a leaf for each side.
        Some((side, unsafe { Leaf::read::<D>(weights.field_at(end)) }))
    })
}

/// The positions of the set bits, in ascending order.
#[inline(always)]
fn bits(mut mask: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = NonZero::new(mask)?.trailing_zeros();
        mask &= mask - 1;
        Some(bit as usize)
    })
}
