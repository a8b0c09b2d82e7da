//! `s • p ∥ t • q` over flat values, as loops over cells.

use std::mem::MaybeUninit;
use std::slice;

use multiversion::multiversion;

use super::pokeball::count_bits;
use super::scalar::Leaf;
use super::{Aborted, Heap, Weights, Word};
use crate::heap::Weighted;
use crate::scalar::Cell;

/// Shorter runs do not repay the choice of a version for the processor.
const LEAST_VECTOR_WORDS: usize = 8;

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
    #[inline(never)]
    pub(super) unsafe fn combine_flat(
        &mut self,
        left: Weighted,
        right: Weighted,
    ) -> Result<Word, Aborted> {
        let (p, q) = (self.as_object(left.value)?, self.as_object(right.value)?);
        // SAFETY: a flat value has a leaf for each bit of its mask, in order.
        unsafe {
            let mut header = p.header().reshaped(p.header().tag(), p.header().stored_length());
            let (p_leaves, q_leaves) = (header.tag(), leaves_of(q));
            if header.stored_length() >= LEAST_VECTOR_WORDS
                && (q_leaves == p_leaves || q_leaves == 0)
            {
                return self.combine_long(left.on(p), right.on(q));
            }
            let leaves = p_leaves | q_leaves;
            if leaves != p_leaves {
                header = header.reshaped(leaves, count_bits(leaves) * D::CELL_WORDS);
            }
            let flat = self.allocate_fields(header, header.stored_length())?;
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
            let out = slice::from_raw_parts_mut(flat.field_at(0).cast(), p.unhashed_fields().len());
            let (weights, q) = (
                Factors::new(&self.domain, left.weight, right.weight),
                (!q.is_none()).then(|| q.unhashed_fields()),
            );
            if D::VECTORISES {
                zip_as_vectors(&weights, p.unhashed_fields(), q, out);
            } else {
                weights.zip(p.unhashed_fields(), q, out);
            }
            Ok(flat)
        }
    }
}

/// # Safety
/// The word is a live flat value or [`Word::NONE`].
#[inline(always)]
unsafe fn leaves_of(flat: Word) -> u32 {
    // SAFETY: as the caller promises.
    if flat.is_none() { 0 } else { unsafe { flat.header() }.tag() }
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
    /// `p` is a live flat value, `q` is one too or [`Word::NONE`], and `out` has room for each leaf that either has.
    #[inline(always)]
    unsafe fn merge(&self, p: Word, q: Word, mut out: *mut Word) {
        let domain = self.domain;
        // SAFETY: each cursor passes one leaf for each bit of its mask.
        unsafe {
            let (p_leaves, q_leaves) = (p.header().tag(), leaves_of(q));
            let (mut p, mut q) = (p.field_at(0), if q.is_none() { p } else { q }.field_at(0));
            let take = |weight: Option<Cell>, cursor: &mut *mut Word| {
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
