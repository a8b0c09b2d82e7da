//! The first word of an object.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Kind {
    /// A field for each of the two or more sides in the tag's mask. A side with a tuple has its record there.
    Node = 1,
    /// An unboxed weight for each leaf in the tag's mask.
    Flat = 2,
    /// The arguments given so far to the code that the tag names.
    Closure = 3,
    /// A `Scalar` that has no cell, in place.
    Large = 4,
    /// A weight of two words. Where a weight has one word, a tracked number: its plain weight, and then its doubt.
    Boxed = 5,
    /// The bits of an `Int`.
    Integer = 6,
    /// A `Dist` or a `Map`: the keys in ascending order, then a value for each, which is unboxed if it is a weight.
    /// A `Dist`'s tag is the error bound of its weights. That is never negative, so a map's tag has the sign bit.
    Entries = 7,
}

/// From the top: a bit each for *old*, the collector's mark and *plain*, then 4 of kind, 25 of length and 32 of tag.
///
/// A header is never an address, so the collector can put an address in its place. A record has a kind for each length,
/// and in place of the length its hash, once that is known.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(transparent)]
pub struct Header(pub(super) u64);

const OLD: u64 = 1 << 63;
const MARK: u64 = 1 << 62;
const PLAIN: u64 = 1 << 61;
const RECORD: u64 = 1 << 60;
const KIND_SHIFT: u32 = 57;
const KIND: u64 = 15 << KIND_SHIFT;
const LENGTH: u64 = (Header::MAX_LENGTH as u64) << 32;

impl Header {
    /// The most words that an object can have after its header.
    pub const MAX_LENGTH: usize = (1 << 25) - 1;
    pub const MAX_RECORD_LENGTH: usize = 8;

    /// The tags of a map whose values are weights, and of any other map.
    pub(super) const MAP_OF_WEIGHTS: u32 = 1 << 31;
    pub(super) const MAP_OF_VALUES: u32 = Self::MAP_OF_WEIGHTS + 1;

    #[inline(always)]
    pub fn new(kind: Kind, tag: u32, length: usize) -> Self {
        assert!(length <= Self::MAX_LENGTH);
        Self((kind as u64) << KIND_SHIFT | (length as u64) << 32 | u64::from(tag))
    }

    #[inline(always)]
    pub fn record(tag: u32, length: usize) -> Self {
        assert!((1..=Self::MAX_RECORD_LENGTH).contains(&length));
        Self(RECORD | (length as u64 - 1) << KIND_SHIFT | u64::from(tag))
    }

    pub fn bits(self) -> u64 {
        self.0
    }

    #[inline(always)]
    pub fn tag(self) -> u32 {
        self.0 as u32
    }

    #[inline(always)]
    pub fn length(self) -> usize {
        if self.is_record() {
            (self.0 >> KIND_SHIFT) as usize % Self::MAX_RECORD_LENGTH + 1
        } else {
            self.non_record_length()
        }
    }

    /// As [`Self::length`], and quicker, for an object that is no record.
    #[inline(always)]
    pub fn non_record_length(self) -> usize {
        (self.0 >> 32) as usize & Self::MAX_LENGTH
    }

    #[inline(always)]
    pub(crate) fn is(self, kind: Kind) -> bool {
        (self.0 & KIND) >> KIND_SHIFT == kind as u64
    }

    #[inline(always)]
    pub(crate) fn is_record(self) -> bool {
        self.0 & RECORD != 0
    }

    #[inline(always)]
    pub(crate) fn is_dist(self) -> bool {
        self.is(Kind::Entries) && self.tag() < Self::MAP_OF_WEIGHTS
    }

    #[inline(always)]
    pub(crate) fn is_map(self) -> bool {
        self.is(Kind::Entries) && self.tag() >= Self::MAP_OF_WEIGHTS
    }

    /// Whether it is the record of a constructor's tuple, or a pair.
    #[inline(always)]
    pub fn is_tuple(self) -> bool {
        self.0 & KIND > RECORD
    }

    /// Whether each word after the header is a value.
    #[inline(always)]
    pub(super) fn has_fields(self) -> bool {
        self.is_record() || self.is(Kind::Node) || self.is(Kind::Closure)
    }

    /// Whether the value has been found to be plain.
    #[inline(always)]
    pub(crate) fn is_plain(self) -> bool {
        self.0 & PLAIN != 0
    }

    pub(super) fn with_plain(self) -> Self {
        Self(self.0 | PLAIN)
    }

    /// The hash that a record has kept.
    #[inline(always)]
    pub(crate) fn hash(self) -> Option<u64> {
        (self.is_record() && self.0 & LENGTH != 0).then_some(self.non_record_length() as u64)
    }

    /// Only a record has room for a hash, of which it keeps the bits of [`Self::MAX_LENGTH`].
    pub(super) fn with_hash(self, hash: u64) -> Self {
        if self.is_record() { Self(self.0 & !LENGTH | hash << 32 & LENGTH) } else { self }
    }

    #[inline(always)]
    pub(crate) fn is_old(self) -> bool {
        self.0 & OLD != 0
    }

    #[inline(always)]
    pub(super) fn mark(self) -> bool {
        self.0 & MARK != 0
    }

    /// The header of the same object once it is old, with this mark.
    #[inline(always)]
    pub(super) fn aged(self, mark: bool) -> Self {
        Self(self.0 & !MARK | OLD | if mark { MARK } else { 0 })
    }

    /// Whether two objects that are no records have the same kind, length and tag.
    #[inline(always)]
    pub(super) fn is_like(self, other: Self) -> bool {
        (self.0 ^ other.0) & !(OLD | MARK | PLAIN) == 0
    }

    /// The header of a new object of the same shape.
    #[inline(always)]
    pub(super) fn renewed(self) -> Self {
        Self(self.0 & !(OLD | MARK | PLAIN | if self.is_record() { LENGTH } else { 0 }))
    }
}
