//! Scalars on the heap, and arithmetic on them.

use super::{Aborted, Header, Heap, Kind, Weights, Word};
use crate::heap::Weighted;
use lp_scalar::{Cell, Scalar};

/// A scalar as a [`Kind::Flat`] stores it: its word, or the two words of its cell.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Leaf(pub(super) [Word; 2]);

#[derive(Clone, Copy)]
pub(super) enum Operation {
    Add,
    Multiply,
}

/// Arithmetic on large numbers needs room for its result and its workings.
const WORKING_BYTES_PER_OPERAND_BYTE: usize = 4;

impl Leaf {
    #[inline(always)]
    pub(super) fn from_cell<D: Weights>([low, high]: Cell) -> Self {
        Self(if D::CELL_WORDS == 1 { [Word(!low), Word::NONE] } else { [Word(low), Word(high)] })
    }

    #[inline(always)]
    pub(super) fn cell<D: Weights>(self) -> Cell {
        let [Word(low), Word(high)] = self.0;
        if D::CELL_WORDS == 1 { [!low, 0] } else { [low, high] }
    }

    /// # Safety
    /// The word is a live scalar.
    #[inline(always)]
    pub(super) unsafe fn of<D: Weights>(scalar: Word) -> Self {
        if D::CELL_WORDS == 1 {
            return Self([scalar, Word::NONE]);
        }
        // SAFETY: a scalar of two words is an object that holds them.
        unsafe { Self::read::<D>(scalar.field_at(0)) }
    }

    /// # Safety
    /// A leaf is stored there.
    #[inline(always)]
    pub(super) unsafe fn read<D: Weights>(at: *const Word) -> Self {
        // SAFETY: as the caller promises.
        unsafe { Self([*at, if D::CELL_WORDS == 1 { Word::NONE } else { *at.add(1) }]) }
    }

    /// # Safety
    /// There is room for a leaf.
    #[inline(always)]
    pub(super) unsafe fn write<D: Weights>(self, at: *mut Word) {
        // SAFETY: as the caller promises.
        // Word by word: to copy both at once would wait for the two stores that made them.
        unsafe { (0..D::CELL_WORDS).for_each(|index| at.add(index).write(self.0[index])) };
    }
}

impl<D: Weights> Heap<D> {
    pub fn scalar(&mut self, scalar: &Scalar) -> Result<Word, Aborted> {
        self.store(self.domain.element(scalar))
    }

    /// # Safety
    /// The word is a live scalar.
    pub unsafe fn read_scalar(&self, scalar: Word) -> Scalar {
        // SAFETY: as the caller promises.
        self.domain.scalar(unsafe { self.with_element(scalar, D::Element::clone) })
    }

    /// What a scalar holds outside the heap.
    ///
    /// # Safety
    /// The word is a live scalar.
    pub(super) unsafe fn scalar_bytes(&self, scalar: Word) -> usize {
        // SAFETY: as the caller promises.
        unsafe { self.with_element(scalar, |element| self.domain.heap_bytes(element)) }
    }

    #[inline(always)]
    pub(super) fn box_leaf(&mut self, Leaf(words): Leaf) -> Result<Word, Aborted> {
        if D::CELL_WORDS == 1 { Ok(words[0]) } else { self.object(Kind::Boxed, 1, words) }
    }

    /// Whether scaling by the weight would change no bit.
    ///
    /// # Safety
    /// The weight is a live scalar.
    #[inline(always)]
    pub unsafe fn is_neutral(&self, weight: Word) -> bool {
        // SAFETY: as the caller promises.
        D::ONE_IS_NEUTRAL && Some(unsafe { Leaf::of::<D>(weight) }) == self.neutral
    }

    /// The same, without its weight if scaling by that would change no bit.
    ///
    /// # Safety
    /// The weight is a live scalar or [`Word::NONE`].
    #[inline(always)]
    pub(super) unsafe fn simplified(&self, weighted: Weighted) -> Weighted {
        let Weighted { weight, value } = weighted;
        if !D::ONE_IS_NEUTRAL || D::CELL_WORDS == 2 && weight.is_none() {
            return weighted;
        }
        // SAFETY: with two words to a cell it is not `NONE`, and with one it is not followed.
        let is_neutral = Some(unsafe { Leaf::of::<D>(weight) }) == self.neutral;
        Weighted { weight: if is_neutral { Word::NONE } else { weight }, value }
    }

    /// `left ∥ right` for scalars, either of which may be absent, if that takes no more than cells
    /// of one word.
    #[inline(always)]
    pub(super) fn combine_immediates(&self, left: Weighted, right: Weighted) -> Option<Word> {
        let cell =
            |word: Word| (!D::HAS_LARGE_ELEMENTS || word.is_cell()).then_some([word.number(), 0]);
        let weigh = |Weighted { weight, value }| {
            let scalar = cell(value)?;
            if weight.is_none() {
                Some(scalar)
            } else {
                self.domain.multiply_cells(cell(weight)?, scalar)
            }
        };
        let [low, _] = if right.is_absent() {
            weigh(left)?
        } else if left.is_absent() {
            weigh(right)?
        } else {
            self.domain.add_cells(weigh(left)?, weigh(right)?)?
        };
        Some(Word::from_number(low))
    }

    /// The same, for scalars of any size.
    ///
    /// # Safety
    /// Each word is a live scalar or [`Word::NONE`], and `left` is not absent.
    #[inline(never)]
    pub(super) unsafe fn combine_large(
        &mut self,
        left: Weighted,
        right: Weighted,
    ) -> Result<Word, Aborted> {
        // SAFETY: as the caller promises; results are live scalars too.
        unsafe {
            let mut weigh = |Weighted { weight, value }| {
                if weight.is_none() {
                    Ok(value)
                } else {
                    self.compute(Operation::Multiply, weight, value)
                }
            };
            if right.is_absent() {
                return weigh(left);
            }
            let (a, b) = (weigh(left)?, weigh(right)?);
            self.compute(Operation::Add, a, b)
        }
    }

    /// # Safety
    /// Both leaves are live.
    #[inline(always)]
    pub(super) unsafe fn operate(
        &mut self,
        operation: Operation,
        a: Leaf,
        b: Leaf,
    ) -> Result<Leaf, Aborted> {
        let ([p, _], [q, _]) = (a.0, b.0);
        if !D::HAS_LARGE_ELEMENTS || p.is_cell() && q.is_cell() {
            let cell = match operation {
                Operation::Add => self.domain.add_cells(a.cell::<D>(), b.cell::<D>()),
                Operation::Multiply => self.domain.multiply_cells(a.cell::<D>(), b.cell::<D>()),
            };
            if let Some(cell) = cell {
                return Ok(Leaf::from_cell::<D>(cell));
            }
        }
        // SAFETY: only a domain with large elements gets here, and there a leaf is a word.
        Ok(Leaf([unsafe { self.compute(operation, p, q)? }, Word::NONE]))
    }

    /// # Safety
    /// The leaf is live.
    #[inline(always)]
    pub(super) unsafe fn with_leaf<R>(&self, leaf: Leaf, read: impl FnOnce(&D::Element) -> R) -> R {
        if D::HAS_LARGE_ELEMENTS {
            // SAFETY: there a leaf is a word.
            unsafe { self.with_element(leaf.0[0], read) }
        } else {
            read(&self.domain.unpack(leaf.cell::<D>()))
        }
    }

    /// # Safety
    /// The leaf is live.
    pub(super) unsafe fn read_leaf(&self, leaf: Leaf) -> Scalar {
        // SAFETY: as the caller promises.
        self.domain.scalar(unsafe { self.with_leaf(leaf, D::Element::clone) })
    }

    pub(super) fn leaf(&mut self, scalar: &Scalar) -> Result<Leaf, Aborted> {
        let element = self.domain.element(scalar);
        match self.domain.pack(&element) {
            Some(cell) => Ok(Leaf::from_cell::<D>(cell)),
            None => Ok(Leaf([self.store(element)?, Word::NONE])),
        }
    }

    /// # Safety
    /// The leaf is live.
    pub(super) unsafe fn is_one(&self, leaf: Leaf) -> bool {
        let equals = |one: &D::Element| {
            // SAFETY: as the caller promises.
            unsafe { self.with_leaf(leaf, |it| self.domain.compare(it, one).is_eq()) }
        };
        // A weight that a question depends on is no plain one, whatever its value.
        Some(leaf) == self.neutral
            || self.recorder().is_none() && self.one.as_ref().is_some_and(equals)
    }

    /// # Safety
    /// Both words are live scalars.
    unsafe fn compute(&mut self, operation: Operation, a: Word, b: Word) -> Result<Word, Aborted> {
        // SAFETY: as the caller promises.
        let result = unsafe {
            let operand_bytes = self.scalar_bytes(a) + self.scalar_bytes(b);
            self.memory.check_room(operand_bytes * WORKING_BYTES_PER_OPERAND_BYTE)?;
            self.memory.shared.set(self.domain.shared_bytes());
            self.with_element(a, |a| {
                self.with_element(b, |b| match operation {
                    Operation::Add => self.domain.add(a, b),
                    Operation::Multiply => self.domain.multiply(a, b),
                })
            })
        };
        self.store(result)
    }

    /// # Safety
    /// The word is a live scalar.
    unsafe fn with_element<R>(&self, scalar: Word, read: impl FnOnce(&D::Element) -> R) -> R {
        // SAFETY: where there are large scalars, they are the only ones that are objects.
        unsafe {
            if D::HAS_LARGE_ELEMENTS && !scalar.is_immediate() {
                read(&*scalar.element_at::<D>())
            } else {
                read(&self.domain.unpack(Leaf::of::<D>(scalar).cell::<D>()))
            }
        }
    }

    fn store(&mut self, element: D::Element) -> Result<Word, Aborted> {
        if let Some(cell) = self.domain.pack(&element) {
            return self.box_leaf(Leaf::from_cell::<D>(cell));
        }
        let bytes = self.domain.heap_bytes(&element);
        self.memory.charge(bytes)?;
        self.young.large_bytes += bytes;
        self.note_growth();
        let length = size_of::<D::Element>().div_ceil(size_of::<Word>());
        let large = self.allocate(Header::new(Kind::Large, 0, length))?;
        // SAFETY: the object was just made with room for the element. Zeroing it first gives the
        // collector whole words to copy.
        unsafe {
            large.field_at(0).write_bytes(0, length);
            large.element_at::<D>().write(element);
        }
        self.young.large.push(large);
        Ok(large)
    }
}
