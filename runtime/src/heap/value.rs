//! Handles to values, and the reading of objects.
//!
//! Each reader checks the object's kind, so a value of the wrong type is a panic and never a wild read.

use std::marker::PhantomData;
use std::ops::Deref;
use std::slice;

use lp_bytecode::atom::Atom;
use lp_scalar::Scalar;

use super::{Brand, Header, Kind, Word};

/// [`Value::NONE`], an immediate, or a finished object of the heap that has the lifetime `'gc`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub struct Value<'gc>(pub(super) Word, Brand<'gc>);

/// A record, a node or a closure: an object whose words are all values.
#[derive(Clone, Copy)]
pub struct Fields<'gc> {
    object: Value<'gc>,
    header: Header,
}

/// A field of a new object that is still to be filled. It holds [`Value::NONE`] until then.
///
/// Only a young object has holes, so to fill one never makes an old object point to a young one.
#[derive(Clone, Copy)]
pub(crate) struct Hole<'gc>(pub(super) *mut Value<'gc>);

impl<'gc> Value<'gc> {
    pub const NONE: Self = Self::trusted(Word::NONE);

    /// Private to the heap, which makes sure that the word is what a value must be.
    #[inline(always)]
    pub(super) const fn trusted(word: Word) -> Self {
        Self(word, PhantomData)
    }

    /// Panics if the word is an address.
    #[inline(always)]
    pub const fn immediate(word: Word) -> Self {
        assert!(!word.is_object());
        Self::trusted(word)
    }

    #[inline(always)]
    pub const fn of_bool(truth: bool) -> Self {
        Self::immediate(Word::of_bool(truth))
    }

    /// See [`Word::of_count`].
    #[inline(always)]
    pub const fn of_count(count: u64) -> Self {
        Self::trusted(Word::of_count(count))
    }

    #[inline(always)]
    pub fn word(self) -> Word {
        self.0
    }

    /// `None` unless the value is an object.
    #[inline(always)]
    pub fn header(self) -> Option<Header> {
        self.header_if(|_| true)
    }

    #[inline(always)]
    pub(crate) fn is(self, kind: Kind) -> bool {
        self.header_if(|header| header.is(kind)).is_some()
    }

    #[inline(always)]
    pub(crate) fn is_dist(self) -> bool {
        self.header_if(Header::is_dist).is_some()
    }

    #[inline(always)]
    pub(crate) fn is_map(self) -> bool {
        self.header_if(Header::is_map).is_some()
    }

    /// As `header().filter(…)`, which compiles to more branches.
    #[inline(always)]
    fn header_if(self, is_wanted: impl Fn(Header) -> bool) -> Option<Header> {
        if !self.is_object() {
            return None;
        }
        // SAFETY: a value that is an address is an object, and an object starts with its header.
        let header = unsafe { self.header_address().read() };
        if is_wanted(header) { Some(header) } else { None }
    }

    /// For code that knows the value's type, and so may read it with no check.
    #[inline(always)]
    pub fn header_address(self) -> *const Header {
        self.address().cast()
    }

    /// As [`Self::header_address`].
    #[inline(always)]
    pub fn field_address(self, index: usize) -> *const Self {
        self.0.field_address(index).cast()
    }

    #[inline(always)]
    pub fn fields(self) -> Option<Fields<'gc>> {
        let header = self.header_if(Header::has_fields)?;
        Some(Fields { object: self, header })
    }

    /// The fields of a record or a node, which unlike those of a closure are parts of the value.
    #[inline(always)]
    pub(crate) fn parts(self) -> Option<Fields<'gc>> {
        let header = self.header_if(|header| header.is_record() || header.is(Kind::Node))?;
        Some(Fields { object: self, header })
    }

    /// The fields of a node, if it has this mask and so many fields.
    #[inline(always)]
    pub(crate) fn node_fields<const N: usize>(self, mask: u32) -> Option<[Self; N]> {
        let is_such = self.header()?.is_like(Header::new(Kind::Node, mask, N));
        // SAFETY: the header says that there are so many fields.
        is_such.then(|| std::array::from_fn(|index| unsafe { self.field_address(index).read() }))
    }

    /// A field of a record, a node or a closure. Panics if there is none.
    #[inline(always)]
    pub fn field(self, index: usize) -> Self {
        self.fields().expect("the value has fields").get(index)
    }

    /// The words after the header of an object that has no holes, and so never changes.
    #[inline(always)]
    pub(super) fn words_if(
        self,
        is_wanted: impl Fn(Header) -> bool,
    ) -> Option<(Header, &'gc [u64])> {
        let header = self.header_if(is_wanted)?;
        debug_assert!(!header.has_fields() && !header.is(Kind::Large));
        let first = self.field_address(0).cast();
        // SAFETY: each caller wants a kind that is all initialised words, and is no record.
        Some((header, unsafe { slice::from_raw_parts(first, header.non_record_length()) }))
    }

    /// The same, for an object of exactly this kind, tag and length. It takes one test.
    #[inline(always)]
    pub(super) fn words_like(self, kind: Kind, tag: u32, length: usize) -> Option<&'gc [u64]> {
        let (_, words) = self.words_if(|header| header.is_like(Header::new(kind, tag, length)))?;
        // SAFETY: that is the length of `words`.
        Some(unsafe { slice::from_raw_parts(words.as_ptr(), length) })
    }

    /// The scalar that a [`Kind::Large`] holds.
    #[inline(always)]
    pub(crate) fn large(self) -> Option<&'gc Scalar> {
        // SAFETY: such an object holds a `Scalar`, which only the collector drops.
        self.is(Kind::Large).then(|| unsafe { &*self.field_address(0).cast() })
    }

    /// The number of an `Int`.
    #[inline(always)]
    pub fn int(self) -> i64 {
        if self.is_immediate() {
            return self.bits().wrapping_sub(Word::INT_ZERO) as i64;
        }
        std::hint::cold_path();
        self.words_if(|header| header.is(Kind::Integer)).expect("the value is an `Int`").1[0] as i64
    }

    pub(crate) fn atom(self) -> Option<Atom> {
        self.immediate_atom().or_else(|| self.is(Kind::Integer).then(|| Atom::Int(self.int())))
    }

    #[inline(always)]
    pub(crate) fn is_scalar(self) -> bool {
        self.is_cell() || self.is(Kind::Boxed) || self.is(Kind::Large)
    }

    /// A bit for each side or leaf of a pokeball.
    #[inline(always)]
    pub(crate) fn mask(self) -> u32 {
        self.header().map_or(1 << self.constructor_index(), Header::tag)
    }

    /// Notes in an object's header that it is plain.
    #[inline(always)]
    pub(crate) fn set_plain(self) {
        self.update_header(Header::with_plain);
    }

    /// Notes a record's hash in its header.
    #[inline(always)]
    pub(crate) fn set_hash(self, hash: u64) {
        self.update_header(|header| header.with_hash(hash));
    }

    /// `change` keeps the kind and the length.
    #[inline(always)]
    pub(super) fn update_header(self, change: impl FnOnce(Header) -> Header) {
        if let Some(header) = self.header() {
            // SAFETY: the value is an object, and nothing holds a reference to a header.
            unsafe { self.header_address().cast_mut().write(change(header)) };
        }
    }
}

impl Deref for Value<'_> {
    type Target = Word;

    #[inline(always)]
    fn deref(&self) -> &Word {
        &self.0
    }
}

impl<'gc> Fields<'gc> {
    #[inline(always)]
    pub fn header(self) -> Header {
        self.header
    }

    #[inline(always)]
    pub(crate) fn value(self) -> Value<'gc> {
        self.object
    }

    #[inline(always)]
    pub fn count(self) -> usize {
        self.header.length()
    }

    #[inline(always)]
    pub fn get(self, index: usize) -> Value<'gc> {
        assert!(index < self.count());
        // SAFETY: the object has so many fields, and each is a value.
        unsafe { self.object.field_address(index).read() }
    }

    #[inline(always)]
    pub fn iter(self) -> impl DoubleEndedIterator<Item = Value<'gc>> + ExactSizeIterator {
        (0..self.count()).map(move |index| self.get(index))
    }
}

impl<'gc> Hole<'gc> {
    #[inline(always)]
    pub(crate) fn fill(self, value: Value<'gc>) {
        // SAFETY: the field lasts as long as `'gc`, and `Fields` gives out no reference to it.
        unsafe { self.0.write(value) };
    }

    pub(crate) fn get(self) -> Value<'gc> {
        // SAFETY: as for `fill`, and a hole holds a value from the start.
        unsafe { self.0.read() }
    }
}
