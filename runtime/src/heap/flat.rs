//! `s • p ∥ t • q` over flat values, as loops over cells.

use std::mem::MaybeUninit;
use std::slice;

use multiversion::multiversion;

use super::pokeball::count_bits;
use super::scalar::Leaf;
use super::{Aborted, Header, Heap, Kind, Weighted, Weights, Word};
use lp_scalar::Cell;

/// Shorter runs do not repay the choice of a version for the processor.
const MIN_VECTOR_WORDS: usize = 8;

/// The arithmetic of one `s • p ∥ t • q`, in a domain where every element has a cell.
struct Factors<'a, D> {
    domain: &'a D,
    left: Option<Cell>,
    right: Option<Cell>,
}

impl<D: Weights> Heap<D> {
    /// # Safety
    /// The values are live, flat and of one type, or `right` is absent. Each weight is a live
    /// scalar or [`Word::NONE`].
    #[inline(always)]
    pub(super) unsafe fn combine_flat(
        &mut self,
        left: Weighted,
        right: Weighted,
    ) -> Result<Word, Aborted> {
        let (p, q) = (left.value, right.value);
        // SAFETY: a flat value has a leaf for each bit of its mask, in order.
        unsafe {
            // Values with just the first two leaves, such as `Heads || Tails`, are common enough for a fast path.
            let is_bit = |flat: Word| !flat.is_immediate() && flat.header().tag() == 0b11;
            let (header, words) =
                (Header::new(Kind::Flat, 0b11, 2 * D::CELL_WORDS), 2 * D::CELL_WORDS);
            if is_bit(p)
                && (q.is_none() || is_bit(q))
                && let Some(flat) = self.young.bump(header, words)
            {
                let leaves = |flat: Word| slice::from_raw_parts(flat.field_at(0), words);
                let out = slice::from_raw_parts_mut(flat.field_at(0).cast(), words);
                Factors::new(&self.domain, left.weight, right.weight).zip(
                    leaves(p),
                    (!q.is_none()).then(|| leaves(q)),
                    out,
                );
                return Ok(flat);
            }
            self.combine_any_flat(left, right)
        }
    }

    /// # Safety
    /// As for [`Self::combine_flat`].
    #[inline(never)]
    unsafe fn combine_any_flat(
        &mut self,
        left: Weighted,
        right: Weighted,
    ) -> Result<Word, Aborted> {
        let one = self.neutral.map_or([Word::NONE; 2], |Leaf(words)| words);
        // SAFETY: a flat value has a leaf for each bit of its mask, in order. A lone immediate's leaf is `one`.
        unsafe {
            let [p, q] = [left.value, right.value].map(|flat| match flat {
                Word::NONE => (0, one.as_ptr()),
                lone if lone.is_immediate() => (lone.mask(), one.as_ptr()),
                _ => (flat.header().tag(), flat.field_at(0).cast_const()),
            });
            let header = if left.value.is_immediate() {
                Header::new(Kind::Flat, p.0, D::CELL_WORDS)
            } else {
                left.value.header()
            };
            let leaves = p.0 | q.0;
            if header.stored_length() >= MIN_VECTOR_WORDS && (q.0 == p.0 || q.0 == 0) {
                return self.combine_long(left, right);
            }
            let words = if leaves == p.0 {
                header.stored_length()
            } else {
                count_bits(leaves) * D::CELL_WORDS
            };
            let flat = self.allocate_fields(header.reshaped(leaves, words), words)?;
            Factors::new(&self.domain, left.weight, right.weight).merge(p, q, flat.field_at(0));
            Ok(self.lone_if_one(flat))
        }
    }

    /// # Safety
    /// As for [`Self::combine_flat`], and `right` has the same leaves as `left` or is absent.
    #[inline(never)]
    unsafe fn combine_long(&mut self, left: Weighted, right: Weighted) -> Result<Word, Aborted> {
        let (p, q) = (left.value, right.value);
        // SAFETY: as the caller promises. The new object is as long as `p`.
        unsafe {
            let flat = self.allocate(p.header().renewed())?;
            let out =
                slice::from_raw_parts_mut(flat.field_at(0).cast(), p.non_record_fields().len());
            let (weights, q) = (
                Factors::new(&self.domain, left.weight, right.weight),
                (!q.is_none()).then(|| q.non_record_fields()),
            );
            if D::VECTORISES {
                zip_as_vectors(&weights, p.non_record_fields(), q, out);
            } else {
                weights.zip(p.non_record_fields(), q, out);
            }
            Ok(flat)
        }
    }
}

/// The same loops, compiled once more for wider registers. Rust fuses no multiply with an add.
#[multiversion(targets("x86_64+avx+avx2"))]
fn zip_as_vectors<D: Weights>(
    weights: &Factors<D>,
    p: &[Word],
    q: Option<&[Word]>,
    out: &mut [MaybeUninit<Word>],
) {
    weights.zip(p, q, out);
}

impl<'a, D: Weights> Factors<'a, D> {
    /// # Safety
    /// Each weight is a live scalar or [`Word::NONE`].
    #[inline(always)]
    unsafe fn new(domain: &'a D, s: Word, t: Word) -> Self {
        let cell = |weight: Word| {
            // SAFETY: as the caller promises.
            (!weight.is_none()).then(|| unsafe { Leaf::of::<D>(weight) }.cell::<D>())
        };
        Self { domain, left: cell(s), right: cell(t) }
    }

    /// For values with the same leaves. Each mix of weights has a loop of its own, with no branch.
    #[inline(always)]
    fn zip(&self, p: &[Word], q: Option<&[Word]>, out: &mut [MaybeUninit<Word>]) {
        let domain = self.domain;
        match (self.left, self.right, q) {
            (s, _, None) => map::<D>(p, p, out, |a, _| weigh(domain, s, a)),
            (None, None, Some(q)) => map::<D>(p, q, out, |a, b| add(domain, a, b)),
            (s @ Some(_), None, Some(q)) => {
                map::<D>(p, q, out, |a, b| add(domain, weigh(domain, s, a), b))
            }
            (None, t @ Some(_), Some(q)) => {
                map::<D>(p, q, out, |a, b| add(domain, a, weigh(domain, t, b)))
            }
            (s @ Some(_), t @ Some(_), Some(q)) => {
                map::<D>(p, q, out, |a, b| add(domain, weigh(domain, s, a), weigh(domain, t, b)));
            }
        }
    }

    /// For values with any leaves.
    ///
    /// # Safety
    /// Each operand is a mask and the first of as many leaves, and `out` has room for each leaf that either has.
    #[inline(always)]
    unsafe fn merge(
        &self,
        (p_leaves, mut p): (u32, *const Word),
        (q_leaves, mut q): (u32, *const Word),
        mut out: *mut Word,
    ) {
        let domain = self.domain;
        // SAFETY: each cursor passes one leaf for each bit of its mask.
        unsafe {
            let take = |weight: Option<Cell>, cursor: &mut *const Word| {
                let cell = Leaf::read::<D>(*cursor).cell::<D>();
                *cursor = cursor.add(D::CELL_WORDS);
                weigh(domain, weight, cell)
            };
            let mut leaves = p_leaves | q_leaves;
            while leaves != 0 {
                let leaf = leaves & leaves.wrapping_neg();
                let cell = if p_leaves & leaf == 0 {
                    take(self.right, &mut q)
                } else if q_leaves & leaf == 0 {
                    take(self.left, &mut p)
                } else {
                    add(domain, take(self.left, &mut p), take(self.right, &mut q))
                };
                Leaf::from_cell::<D>(cell).write::<D>(out);
                (leaves, out) = (leaves ^ leaf, out.add(D::CELL_WORDS));
            }
        }
    }
}

#[inline(always)]
pub(super) fn add<D: Weights>(domain: &D, a: Cell, b: Cell) -> Cell {
    domain.add_cells(a, b).expect("every element has a cell")
}

#[inline(always)]
pub(super) fn weigh<D: Weights>(domain: &D, weight: Option<Cell>, cell: Cell) -> Cell {
    let product = |weight| domain.multiply_cells(weight, cell);
    weight.map_or(Some(cell), product).expect("every element has a cell")
}

#[inline(always)]
fn map<D: Weights>(
    p: &[Word],
    q: &[Word],
    out: &mut [MaybeUninit<Word>],
    combine: impl Fn(Cell, Cell) -> Cell,
) {
    debug_assert!(p.len() == out.len() && q.len() == out.len());
    for leaf in 0..out.len() / D::CELL_WORDS {
        let at = leaf * D::CELL_WORDS;
        // SAFETY: values with the same leaves have the same length, so each has a leaf here.
        unsafe {
            let cell = |of: &[Word]| Leaf::read::<D>(of.as_ptr().add(at)).cell::<D>();
            Leaf::from_cell::<D>(combine(cell(p), cell(q)))
                .write::<D>(out.as_mut_ptr().add(at).cast());
        }
    }
}
