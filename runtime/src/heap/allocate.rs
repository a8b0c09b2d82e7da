//! Makes objects. A value is handed out only once each of its words is written.

use std::ptr;

use lp_bytecode::atom::Atom;
use lp_scalar::Scalar;

use super::{Aborted, Header, Heap, Hole, Kind, Value, Word};

impl<'gc> Heap<'gc> {
    #[inline(always)]
    pub fn int(&mut self, number: i64) -> Result<Value<'gc>, Aborted> {
        Word::of_int(number).map_or_else(|| self.large_int(number), |word| Ok(Value::trusted(word)))
    }

    #[cold]
    fn large_int(&mut self, number: i64) -> Result<Value<'gc>, Aborted> {
        let object = self.allocate(Header::new(Kind::Integer, 0, 1), 1)?;
        // SAFETY: the object was just made with room for one word.
        unsafe { object.field_address(0).write(Word(number as u64)) };
        Ok(Value::trusted(object))
    }

    pub fn atom(&mut self, atom: Atom) -> Result<Value<'gc>, Aborted> {
        match atom {
            Atom::Int(number) => self.int(number),
            Atom::Char(character) => Ok(Value::immediate(Word::of_char(character))),
            Atom::Bool(truth) => Ok(Value::of_bool(truth)),
        }
    }

    #[inline(always)]
    pub fn pair(&mut self, first: Value<'gc>, second: Value<'gc>) -> Result<Value<'gc>, Aborted> {
        self.record(0, [first, second])
    }

    /// A pair, or a pokeball of the one side in `mask`, with its payload or the components of its tuple.
    /// A payload that is a scalar must go through [`Self::inject`].
    #[inline(always)]
    pub fn record<const N: usize>(
        &mut self,
        mask: u32,
        fields: [Value<'gc>; N],
    ) -> Result<Value<'gc>, Aborted> {
        self.object(Header::record(mask, N), |index| fields[index])
    }

    /// A record, a node or a closure. The header may be that of another object of the same shape.
    #[inline(always)]
    pub fn object(
        &mut self,
        header: Header,
        mut field: impl FnMut(usize) -> Value<'gc>,
    ) -> Result<Value<'gc>, Aborted> {
        assert!(header.has_fields());
        let object = self.allocate(header.renewed(), header.length())?;
        for index in 0..header.length() {
            // SAFETY: the object was just made with room for so many fields.
            unsafe { object.field_address(index).write(field(index).word()) };
        }
        Ok(Value::trusted(object))
    }

    /// As [`Self::object`], for one that is built from the top down: `visit` is given each field, to fill now or later.
    #[inline(always)]
    pub(crate) fn object_with_holes<H: std::ops::DerefMut<Target = Self>>(
        heap: &mut H,
        header: Header,
        mut visit: impl FnMut(&mut H, usize, Hole<'gc>),
    ) -> Result<Value<'gc>, Aborted> {
        assert!(header.has_fields());
        let object = heap.allocate(header.renewed(), header.length())?;
        for index in 0..header.length() {
            let hole = Hole(object.field_address(index).cast());
            hole.fill(Value::NONE);
            visit(heap, index, hole);
        }
        Ok(Value::trusted(object))
    }

    /// A scalar that has no cell.
    pub(crate) fn large(&mut self, scalar: Scalar) -> Result<Value<'gc>, Aborted> {
        const WORDS: usize = size_of::<Scalar>().div_ceil(size_of::<Word>());
        const { assert!(align_of::<Scalar>() <= align_of::<Word>()) };
        assert!(self.domain.shape.has_large_elements);

        let bytes = self.bytes_outside(&scalar);
        self.memory.charge(bytes)?;
        self.young.large_bytes += bytes;
        self.note_growth();
        let large = self.allocate(Header::new(Kind::Large, 0, WORDS), WORDS)?;
        // SAFETY: the object was just made with room for the scalar.
        unsafe { large.field_address(0).cast::<Scalar>().write(scalar) };
        self.young.large.push(large);
        Ok(Value::trusted(large))
    }

    /// What a large scalar keeps allocated outside the heap.
    pub(crate) fn bytes_outside(&self, scalar: &Scalar) -> usize {
        scalar.box_bytes() + self.domain.scalars.heap_bytes(scalar)
    }

    /// Counts the memory that the large scalars of this run hold in common.
    pub(crate) fn note_shared_bytes(&mut self) {
        self.memory.shared.set(self.domain.scalars.shared_bytes());
    }

    /// Room for an object with this header and `length` words after it, which the caller must write before it
    /// makes a value of the address.
    #[inline(always)]
    pub(super) fn allocate(&mut self, header: Header, length: usize) -> Result<Word, Aborted> {
        debug_assert_eq!(header.length(), length);
        self.young.bump(header, length).map_or_else(|| self.allocate_in_new_chunk(header), Ok)
    }

    #[cold]
    #[inline(never)]
    fn allocate_in_new_chunk(&mut self, header: Header) -> Result<Word, Aborted> {
        self.extend(header.length())?;
        Ok(self.young.bump(header, header.length()).expect("the new chunk has room"))
    }

    /// Whether an object with this many fields can be made with no call to [`Self::extend`].
    #[inline(always)]
    pub fn has_room(&self, fields: usize) -> bool {
        self.young.has_room(fields)
    }

    /// Makes room for an object with this many fields.
    #[cold]
    pub fn extend(&mut self, fields: usize) -> Result<(), Aborted> {
        self.young.extend(fields, &mut self.memory)?;
        self.note_growth();
        Ok(())
    }

    fn note_growth(&mut self) {
        if self.young.held_bytes() >= self.policy.young_bytes {
            self.wants_collection = true;
            self.countdown.cut_short();
        }
    }
}

/// The most words that [`copy_words`] moves without a call.
pub const FEW_WORDS: usize = 8;

/// Copies words. Most runs of them are shorter than a call to `memcpy` is worth.
///
/// # Safety
/// `from` has `count` words, and `to` has room for them elsewhere.
#[inline(always)]
pub unsafe fn copy_words<T: Copy>(from: *const T, to: *mut T, count: usize) {
    // SAFETY: every access is within the first `count` words; the two ends may cover some twice.
    unsafe {
        let copy_ends = |length: usize| {
            ptr::copy_nonoverlapping(from, to, length);
            ptr::copy_nonoverlapping(from.add(count - length), to.add(count - length), length);
        };
        match count {
            0 => {}
            1 => to.write(from.read()),
            2..=4 => copy_ends(2),
            5..=FEW_WORDS => copy_ends(4),
            _ => ptr::copy_nonoverlapping(from, to, count),
        }
    }
}
