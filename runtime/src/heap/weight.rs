//! Unboxed weights, and the objects that hold arrays of them.
//!
//! Where a domain has large elements, each unboxed weight is a [`Value`], and the collector follows it. Elsewhere it is
//! raw bits, and the collector passes over it. Only this file turns bits into weights, and weights into values.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};
use std::slice;

use lp_base::limits;
use lp_bytecode::primitive::failure;
use lp_kernels::Element;
use lp_scalar::Cell;

use super::{Aborted, Brand, Header, Heap, Kind, Value, Word, copy_words};
use crate::weights::{AnyWeights, Shape, Weights};

/// A heap, seen with the arithmetic `W`, which has been checked to be that of its domain.
#[repr(transparent)]
pub struct Algebra<'gc, W = AnyWeights>(Heap<'gc>, PhantomData<W>);

/// A scalar as an array holds it: the word of its value, or the two words of its cell.
#[derive(Clone, Copy, PartialEq)]
// Two fields and no array, so that it is passed in registers.
#[repr(C)]
pub struct Weight<'gc>(u64, u64, Brand<'gc>);

#[derive(Clone, Copy)]
pub struct WeightSlice<'a, 'gc> {
    words: &'a [u64],
    width: usize,
    brand: Brand<'gc>,
}

/// A growing array of weights outside the heap.
#[derive(Default)]
pub(crate) struct WeightVec<'gc>(Vec<u64>, Brand<'gc>);

/// A flat pokeball: a weight for each leaf in the mask.
#[derive(Clone, Copy)]
pub(crate) struct Flat<'gc> {
    pub(crate) mask: u32,
    pub(crate) leaves: WeightSlice<'gc, 'gc>,
}

/// A value that is known to be a `Dist`.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct DistRef<'gc>(Value<'gc>);

/// The outcomes of a `Dist` in ascending order, and a weight for each.
#[derive(Clone, Copy)]
pub struct Entries<'gc> {
    pub outcomes: &'gc [Value<'gc>],
    pub weights: WeightSlice<'gc, 'gc>,
    pub(crate) tag: u32,
}

impl<'gc> Heap<'gc> {
    /// Panics unless `W` is the arithmetic of this heap's domain.
    #[inline(always)]
    pub fn specialised<W: Weights>(&mut self) -> &mut Algebra<'gc, W> {
        assert!(W::serves(self.domain()));
        // SAFETY: `Algebra` is a transparent wrapper.
        unsafe { &mut *(&raw mut *self).cast() }
    }

    /// The arithmetic that serves every domain.
    #[inline(always)]
    pub fn algebra(&mut self) -> &mut Algebra<'gc> {
        self.specialised()
    }

    /// As [`Self::algebra`], for reading.
    #[inline(always)]
    pub fn reader(&self) -> &Algebra<'gc> {
        // SAFETY: `Algebra` is a transparent wrapper, and `AnyWeights` serves every domain.
        unsafe { &*(&raw const *self).cast() }
    }
}

impl<'gc, W> Deref for Algebra<'gc, W> {
    type Target = Heap<'gc>;

    #[inline(always)]
    fn deref(&self) -> &Heap<'gc> {
        &self.0
    }
}

impl<W> DerefMut for Algebra<'_, W> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}

impl<'gc> DistRef<'gc> {
    /// Panics unless the value is a `Dist`.
    #[inline(always)]
    pub fn of(value: Value<'gc>) -> Self {
        assert!(value.is_dist());
        Self(value)
    }

    #[inline(always)]
    pub fn value(self) -> Value<'gc> {
        self.0
    }
}

impl<'gc> Weight<'gc> {
    #[inline(always)]
    pub(super) fn trusted([low, high]: Element) -> Self {
        Self(low, high, PhantomData)
    }

    /// The machine's own number in a weight's place: a wire, or a gate.
    #[inline(always)]
    pub(crate) fn of_count(count: u32) -> Self {
        Self::trusted([Word::of_count(count.into()).0, 0])
    }

    #[inline(always)]
    pub(crate) fn count(self) -> u32 {
        Word(self.0).count() as u32
    }

    #[inline(always)]
    pub(crate) fn element(self) -> Element {
        [self.0, self.1]
    }
}

impl<'a, 'gc> WeightSlice<'a, 'gc> {
    #[inline(always)]
    pub fn get(self, index: usize) -> Weight<'gc> {
        Weight::trusted(lp_kernels::read(self.width, self.words, index))
    }

    #[inline(always)]
    pub fn count(self) -> usize {
        if self.width == 1 { self.words.len() } else { self.words.len() / 2 }
    }

    #[inline(always)]
    pub fn iter(self) -> impl DoubleEndedIterator<Item = Weight<'gc>> + ExactSizeIterator + Clone {
        (0..self.count()).map(move |index| self.get(index))
    }

    #[inline(always)]
    pub(crate) fn words(self) -> &'a [u64] {
        self.words
    }

    /// So many weights, from `start` on.
    #[inline(always)]
    pub(crate) fn part(self, start: usize, count: usize) -> Self {
        Self { words: &self.words[start * self.width..][..count * self.width], ..self }
    }
}

impl<'gc> WeightVec<'gc> {
    #[inline(always)]
    pub(crate) fn get<W: Weights>(&self, heap: &Algebra<'gc, W>, index: usize) -> Weight<'gc> {
        Weight::trusted(lp_kernels::read(heap.width(), &self.0, index))
    }

    #[inline(always)]
    pub(crate) fn set<W: Weights>(
        &mut self,
        heap: &Algebra<'gc, W>,
        index: usize,
        to: Weight<'gc>,
    ) {
        lp_kernels::write(heap.width(), &mut self.0, index, to.element());
    }

    #[inline(always)]
    pub(crate) fn push<W: Weights>(
        &mut self,
        heap: &mut Algebra<'gc, W>,
        weight: Weight<'gc>,
    ) -> Result<(), Aborted> {
        heap.push(&mut self.0, weight.0)?;
        if heap.width() == 1 { Ok(()) } else { heap.push(&mut self.0, weight.1) }
    }

    pub(crate) fn truncate<W: Weights>(&mut self, heap: &mut Algebra<'gc, W>, count: usize) {
        let words = count * heap.width();
        heap.truncate(&mut self.0, words);
    }

    /// The weights that a collection must update.
    pub(crate) fn roots(&mut self, heap: &Heap<'gc>) -> &mut [Value<'gc>] {
        let count = if heap.domain().shape.has_large_elements { self.0.len() } else { 0 };
        // SAFETY: with large elements each weight is one word, which is a value.
        unsafe { slice::from_raw_parts_mut(self.0.as_mut_ptr().cast(), count) }
    }
}

impl<'gc, W: Weights> Algebra<'gc, W> {
    #[inline(always)]
    pub(crate) fn shape(&self) -> Shape {
        W::SHAPE.unwrap_or(self.domain().shape)
    }

    /// The words of one weight.
    #[inline(always)]
    pub(crate) fn width(&self) -> usize {
        if self.shape().cell_words == 1 { 1 } else { 2 }
    }

    #[inline(always)]
    pub(crate) fn weight_of_cell(&self, [low, high]: Cell) -> Weight<'gc> {
        assert!(!self.shape().has_large_elements || Word(!low).is_immediate());
        Weight::trusted(if self.width() == 1 { [!low, 0] } else { [low, high] })
    }

    /// `None` for a large element.
    #[inline(always)]
    pub(crate) fn cell_of(&self, Weight(low, high, _): Weight<'gc>) -> Option<Cell> {
        let has_cell = !self.shape().has_large_elements || Word(low).is_cell();
        has_cell.then_some(if self.width() == 1 { [!low, 0] } else { [low, high] })
    }

    /// The weight that a value of `Top` is.
    #[inline(always)]
    pub fn unbox(&self, scalar: Value<'gc>) -> Weight<'gc> {
        if self.width() == 1 {
            return Weight::trusted([scalar.bits(), 0]);
        }
        let words = scalar.words_like(Kind::Boxed, 0, 2).expect("the value is a weight");
        self.slice(words).get(0)
    }

    /// The value of a weight of one word, which needs no box.
    #[inline(always)]
    pub(crate) fn value_of_word(&self, weight: Weight<'gc>) -> Value<'gc> {
        let word = Word(weight.0);
        if self.shape().has_large_elements { Value::trusted(word) } else { Value::immediate(word) }
    }

    /// The value of `Top` that a weight is.
    #[inline(always)]
    pub(crate) fn boxed(&mut self, weight: Weight<'gc>) -> Result<Value<'gc>, Aborted> {
        match self.width() {
            1 => Ok(self.value_of_word(weight)),
            _ => self.new_weights(Kind::Boxed, 0, 1, |_, _| Ok(weight)),
        }
    }

    #[inline(always)]
    fn slice(&self, words: &'gc [u64]) -> WeightSlice<'gc, 'gc> {
        WeightSlice { words, width: self.width(), brand: PhantomData }
    }

    /// One weight, as an array.
    #[inline(always)]
    pub(crate) fn slice_of<'a>(&self, weight: &'a Weight<'gc>) -> WeightSlice<'a, 'gc> {
        // SAFETY: a weight is two words, one after the other.
        let words = unsafe { slice::from_raw_parts((&raw const *weight).cast(), self.width()) };
        WeightSlice { words, width: self.width(), brand: PhantomData }
    }

    /// `None` unless the value is a [`Kind::Flat`].
    #[inline(always)]
    pub(crate) fn flat(&self, value: Value<'gc>) -> Option<Flat<'gc>> {
        let (header, words) = value.words_if(|header| header.is(Kind::Flat))?;
        Some(Flat { mask: header.tag(), leaves: self.slice(words) })
    }

    /// The leaves of a flat pokeball that has just the first two.
    #[inline(always)]
    pub(crate) fn first_two_leaves(&self, value: Value<'gc>) -> Option<WeightSlice<'gc, 'gc>> {
        value.words_like(Kind::Flat, 0b11, 2 * self.width()).map(|words| self.slice(words))
    }

    /// Panics unless the value is a `Dist`.
    #[inline(always)]
    pub fn dist(&self, value: Value<'gc>) -> Entries<'gc> {
        self.entries(DistRef::of(value))
    }

    #[inline(always)]
    pub fn entries(&self, DistRef(dist): DistRef<'gc>) -> Entries<'gc> {
        // SAFETY: a `DistRef` is such an object.
        unsafe { self.weighted_entries(dist) }
    }

    /// # Safety
    /// The value is a `Dist`, or a map whose values are weights.
    #[inline(always)]
    pub(super) unsafe fn weighted_entries(&self, dist: Value<'gc>) -> Entries<'gc> {
        // SAFETY: `new_dist_with_tag` made the object, of so many outcomes and then as many weights.
        unsafe {
            let header = dist.header_address().read();
            let length = header.non_record_length() as u32;
            let count = if self.width() == 1 { length / 2 } else { length / 3 } as usize;
            let outcomes = slice::from_raw_parts(dist.field_address(0), count);
            let weights =
                slice::from_raw_parts(dist.field_address(count).cast(), count * self.width());
            Entries { outcomes, weights: self.slice(weights), tag: header.tag() }
        }
    }

    /// A flat pokeball, with a weight for each leaf in the mask.
    #[inline(always)]
    pub(crate) fn new_flat(
        &mut self,
        mask: u32,
        leaf: impl FnMut(&mut Self, usize) -> Result<Weight<'gc>, Aborted>,
    ) -> Result<Value<'gc>, Aborted> {
        self.new_weights(Kind::Flat, mask, lp_kernels::count_bits(mask), leaf)
    }

    #[inline(always)]
    fn new_weights(
        &mut self,
        kind: Kind,
        mask: u32,
        count: usize,
        mut leaf: impl FnMut(&mut Self, usize) -> Result<Weight<'gc>, Aborted>,
    ) -> Result<Value<'gc>, Aborted> {
        let length = count * self.width();
        let flat = self.allocate(Header::new(kind, mask, length), length)?;
        for index in 0..count {
            let weight = leaf(self, index)?;
            for word in 0..self.width() {
                // SAFETY: the object was just made with room for this.
                unsafe {
                    flat.field_address(index * self.width() + word)
                        .write(Word(weight.element()[word]))
                };
            }
        }
        Ok(Value::trusted(flat))
    }

    /// As [`Self::new_flat`], with the weights of these slices one after another.
    #[inline(always)]
    pub(crate) fn new_flat_of<const N: usize>(
        &mut self,
        mask: u32,
        parts: [WeightSlice<'_, 'gc>; N],
    ) -> Result<Value<'gc>, Aborted> {
        let length = parts.iter().map(|part| part.words.len()).sum();
        let flat = self.allocate(Header::new(Kind::Flat, mask, length), length)?;
        let mut into = flat.field_address(0).cast();
        for WeightSlice { words, .. } in parts {
            // SAFETY: the object was just made with room for all the parts.
            unsafe { copy_words(words.as_ptr(), into, words.len()) };
            into = into.wrapping_add(words.len());
        }
        Ok(Value::trusted(flat))
    }

    /// As [`Self::new_flat`], where a kernel writes the leaves. The domain must have no large elements.
    #[inline(always)]
    pub(crate) fn new_flat_by_kernel(
        &mut self,
        mask: u32,
        words: usize,
        kernel: impl FnOnce(&Self, &mut [u64]),
    ) -> Result<Value<'gc>, Aborted> {
        assert!(!self.shape().has_large_elements);
        let flat = self.allocate(Header::new(Kind::Flat, mask, words), words)?;
        let first = flat.field_address(0).cast::<u64>();
        // SAFETY: the object was just made with room for so many words, and nothing else has its address.
        let leaves = unsafe {
            first.write_bytes(0, words);
            slice::from_raw_parts_mut(first, words)
        };
        kernel(self, leaves);
        Ok(Value::trusted(flat))
    }

    /// A `Dist` of `count` entries, whose outcomes must ascend.
    #[inline(always)]
    pub(crate) fn new_dist_with_tag(
        &mut self,
        count: usize,
        tag: u32,
        mut entry: impl FnMut(&mut Self, usize) -> Result<(Value<'gc>, Weight<'gc>), Aborted>,
    ) -> Result<Value<'gc>, Aborted> {
        if count > limits::OUTCOMES {
            return Err(self.fail(failure::too_many_outcomes()));
        }
        let length = count * (1 + self.width());
        let dist = self.allocate(Header::new(Kind::Entries, tag, length), length)?;
        let width = self.width();
        for index in 0..count {
            let (outcome, weight) = entry(self, index)?;
            // SAFETY: the object was just made with room for each outcome and each weight.
            unsafe {
                dist.field_address(index).write(outcome.word());
                for word in 0..width {
                    dist.field_address(count + index * width + word)
                        .write(Word(weight.element()[word]));
                }
            }
        }
        Ok(Value::trusted(dist))
    }
}
