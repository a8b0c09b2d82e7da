//! Words and objects: how a value lies in memory.
//!
//! | value | word |
//! |---|---|
//! | scalar of one word | the complement of its cell |
//! | scalar of two words | a [`Kind::Boxed`] |
//! | scalar too large for a cell | a [`Kind::Large`] |
//! | pair | a *record* of two fields, whose tag is zero |
//! | pokeball of one side that holds the scalar one, as `Nil` does | a *lone* immediate, where one is neutral |
//! | other pokeball of scalars | a [`Kind::Flat`], as its [`Layout`](super::Layout) says |
//! | other pokeball of one side | a record of its payload, or of the components of its constructor's tuple |
//! | other pokeball | a [`Kind::Node`] |
//! | function | a [`Kind::Closure`] |
//! | `Char`, `Bool`, `Int` of 50 bits | an immediate below those of scalars |
//! | larger `Int` | a [`Kind::Integer`] |
//! | `Dist` | a [`Kind::Dist`] |

use std::{ptr, slice};

use super::Weights;
use lp_bytecode::atom::Atom;

/// The address of an object, whose top 16 bits are zero, or an *immediate*, where they are not.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub struct Word(pub(super) u64);

/// `weight • value`, not yet worked out. Either word may be [`Word::NONE`], and is then left out.
#[derive(Clone, Copy)]
pub struct Weighted {
    pub weight: Word,
    pub value: Word,
}

impl Weighted {
    /// No value at all.
    pub const ABSENT: Self = Self::plain(Word::NONE);

    #[inline(always)]
    pub const fn plain(value: Word) -> Self {
        Self { weight: Word::NONE, value }
    }

    /// The same weight on another value, such as a part of this one.
    #[inline(always)]
    pub(super) fn on(self, value: Word) -> Self {
        Self { value, ..self }
    }

    #[inline(always)]
    pub fn is_absent(self) -> bool {
        self.value.is_none()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Kind {
    /// A field for each of the two or more sides in the tag's mask. A side with a tuple has its record there.
    Node = 1,
    /// An unboxed scalar for each leaf in the tag's mask.
    Flat = 2,
    /// The arguments given so far to the code that the tag names.
    Closure = 3,
    /// A domain's element, in place.
    Large = 4,
    /// The two words of a cell, laid out as a flat value of one leaf.
    Boxed = 5,
    /// The bits of an `Int`.
    Integer = 6,
    /// The outcomes in ascending order, then a leaf for each. The tag is its doubt.
    Dist = 7,
}

/// The first word of an object: from the top, a bit each for *old*, a mark and *plain*, then 4 of kind,
/// 25 of length and 32 of tag. It is never an address, so the collector can put one in its place.
/// A record has a kind for each length, and in place of the length its hash, once that is known.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Header(u64);

const ADDRESS_BITS: u32 = 48;
const OLD: u64 = 1 << 63;
const MARK: u64 = 1 << 62;
const PLAIN: u64 = 1 << 61;
const RECORD: u64 = 1 << 60;
const KIND_SHIFT: u32 = 57;
const KIND: u64 = 15 << KIND_SHIFT;
const LENGTH: u64 = (Header::MAX_LENGTH as u64) << 32;

/// Where each kind of immediate starts. Small integers lie on both sides of their zero.
const FIRST_INT: u64 = 1 << ADDRESS_BITS;
const INT_ZERO: u64 = 3 << ADDRESS_BITS;
const FIRST_CHAR: u64 = 5 << ADDRESS_BITS;
const FIRST_BOOL: u64 = 6 << ADDRESS_BITS;
const FIRST_LONE_LEAF: u64 = FIRST_BOOL + (1 << 8);
const FIRST_LONE_SIDE: u64 = FIRST_BOOL + (2 << 8);
const FIRST_SCALAR: u64 = 7 << ADDRESS_BITS;

impl Header {
    /// The most fields that an object can have.
    pub const MAX_LENGTH: usize = (1 << 25) - 1;
    pub const LONGEST_RECORD: usize = 8;

    #[inline(always)]
    pub fn new(kind: Kind, tag: u32, length: usize) -> Self {
        debug_assert!(length <= Self::MAX_LENGTH);
        Self((kind as u64) << KIND_SHIFT | (length as u64) << 32 | u64::from(tag))
    }

    #[inline(always)]
    pub fn record(tag: u32, length: usize) -> Self {
        debug_assert!((1..=Self::LONGEST_RECORD).contains(&length));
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
            (self.0 >> KIND_SHIFT) as usize % Self::LONGEST_RECORD + 1
        } else {
            self.stored_length()
        }
    }

    /// The length, of an object that is no record.
    #[inline(always)]
    pub(super) fn stored_length(self) -> usize {
        (self.0 >> 32) as usize & Self::MAX_LENGTH
    }

    #[inline(always)]
    pub(super) fn hash(self) -> Option<u64> {
        (self.is_record() && self.0 & LENGTH != 0).then_some(self.stored_length() as u64)
    }

    #[inline(always)]
    pub(super) fn is_record(self) -> bool {
        self.0 & RECORD != 0
    }

    /// Whether it is the record of a constructor's tuple, or a pair.
    #[inline(always)]
    pub fn is_tuple(self) -> bool {
        self.0 & KIND > RECORD
    }

    /// Whether its fields are leaves.
    #[inline(always)]
    pub(super) fn is_flat(self) -> bool {
        self.is(Kind::Flat) || self.is(Kind::Boxed)
    }

    /// Whether the value has been found to be plain.
    #[inline(always)]
    pub(super) fn is_plain(self) -> bool {
        self.0 & PLAIN != 0
    }

    #[inline(always)]
    pub(super) fn is(self, kind: Kind) -> bool {
        (self.0 & KIND) >> KIND_SHIFT == kind as u64
    }

    #[inline(always)]
    pub(super) fn is_old(self) -> bool {
        self.0 & OLD != 0
    }

    #[inline(always)]
    pub(super) fn mark(self) -> bool {
        self.0 & MARK != 0
    }

    #[inline(always)]
    pub(super) fn aged(self, mark: bool) -> Self {
        Self(self.0 & !MARK | OLD | if mark { MARK } else { 0 })
    }

    /// The header of a new object of the same shape.
    #[inline(always)]
    pub(super) fn renewed(self) -> Self {
        Self(self.0 & !(OLD | MARK | PLAIN | if self.is_record() { LENGTH } else { 0 }))
    }

    /// The header of a new object of the same kind, which is no record.
    #[inline(always)]
    pub(super) fn reshaped(self, tag: u32, length: usize) -> Self {
        Self(self.0 & KIND | (length as u64) << 32 | u64::from(tag))
    }
}

impl Word {
    /// No value: an absent side, weight or result.
    pub const NONE: Self = Self(0);

    /// The word of the `Int` zero. An immediate `Int` is this much more than its number.
    pub const INT_ZERO: u64 = INT_ZERO;
    /// The bits of an immediate `Int`, with its sign.
    pub const INT_BITS: u32 = (FIRST_CHAR - FIRST_INT).ilog2();
    pub const ADDRESS_BITS: u32 = ADDRESS_BITS;

    #[inline(always)]
    pub const fn bits(self) -> u64 {
        self.0
    }

    /// The immediate for a flat pokeball that has only this leaf, with the scalar one in it. Consecutive
    /// leaves have consecutive words.
    #[inline(always)]
    pub const fn lone_leaf(leaf: u32) -> Self {
        Self(FIRST_LONE_LEAF + leaf as u64)
    }

    /// As [`Self::lone_leaf`], for a pokeball that is not flat.
    #[inline(always)]
    pub const fn lone_side(side: u32) -> Self {
        Self(FIRST_LONE_SIDE + side as u64)
    }

    #[inline(always)]
    pub(super) fn is_lone(self) -> bool {
        (FIRST_LONE_LEAF..FIRST_SCALAR).contains(&self.0)
    }

    #[inline(always)]
    pub(super) fn is_lone_leaf(self) -> bool {
        (FIRST_LONE_LEAF..FIRST_LONE_SIDE).contains(&self.0)
    }

    /// The leaf or the side of a lone immediate.
    #[inline(always)]
    pub fn lone_index(self) -> u32 {
        self.0 as u32 % u32::BITS
    }

    /// A bit for each side or leaf.
    ///
    /// # Safety
    /// The word is a live pokeball.
    #[inline(always)]
    pub(super) unsafe fn mask(self) -> u32 {
        // SAFETY: a pokeball is lone or an object.
        if self.is_immediate() { 1 << self.lone_index() } else { unsafe { self.header() }.tag() }
    }

    /// # Safety
    /// The word is a live value.
    #[inline(always)]
    pub(super) unsafe fn is_scalar(self) -> bool {
        // SAFETY: as the caller promises.
        self.is_cell()
            || !self.is_immediate()
                && unsafe { self.header().is(Kind::Boxed) || self.header().is(Kind::Large) }
    }

    #[inline(always)]
    pub const fn from_bool(truth: bool) -> Self {
        Self(FIRST_BOOL + truth as u64)
    }

    pub(super) fn from_char(character: char) -> Self {
        Self(FIRST_CHAR + u64::from(character))
    }

    /// `None` if the number needs an object.
    #[inline(always)]
    pub fn from_small_int(number: i64) -> Option<Self> {
        Some(Self(INT_ZERO.wrapping_add_signed(number))).filter(|word| word.is_small_int())
    }

    #[inline(always)]
    fn is_small_int(self) -> bool {
        (FIRST_INT..FIRST_CHAR).contains(&self.0)
    }

    /// # Safety
    /// The word is a live `Int`.
    #[inline(always)]
    pub unsafe fn int(self) -> i64 {
        if self.is_immediate() {
            return self.0.wrapping_sub(INT_ZERO) as i64;
        }
        std::hint::cold_path();
        // SAFETY: as the caller promises.
        unsafe { self.field(0) }.0 as i64
    }

    /// # Safety
    /// The word is a live value.
    pub(super) unsafe fn atom(self) -> Option<Atom> {
        // SAFETY: as the caller promises.
        unsafe {
            match self.0 {
                FIRST_LONE_LEAF.. => None,
                FIRST_BOOL.. => Some(Atom::Bool(self.0 != FIRST_BOOL)),
                FIRST_CHAR.. => char::from_u32(self.0 as u32).map(Atom::Char),
                _ => (self.is_immediate() || self.header().is(Kind::Integer))
                    .then(|| Atom::Int(self.int())),
            }
        }
    }

    /// Whether it is a lone pokeball, or an atom with no object. It equals no other word, and two of one
    /// type are in the order of their words.
    #[inline(always)]
    pub fn is_small(self) -> bool {
        (FIRST_INT..FIRST_SCALAR).contains(&self.0)
    }

    /// The word of an atom with no object, in which neighbours differ by one.
    #[inline(always)]
    pub fn small_bits(self) -> Option<u64> {
        self.is_small().then_some(self.0)
    }

    /// Whether it is a scalar with no object.
    #[inline(always)]
    pub(super) fn is_cell(self) -> bool {
        self.0 >= FIRST_SCALAR
    }

    /// A number that the collector passes over, such as a counter or a return address.
    #[inline(always)]
    pub fn from_number(number: u64) -> Self {
        Self(!number)
    }

    #[inline(always)]
    pub fn number(self) -> u64 {
        !self.0
    }

    #[inline(always)]
    pub fn is_none(self) -> bool {
        self == Self::NONE
    }

    #[inline(always)]
    pub fn is_immediate(self) -> bool {
        self.0 >> ADDRESS_BITS != 0
    }

    #[inline(always)]
    pub fn is_object(self) -> bool {
        self.0.wrapping_sub(1) < (1 << ADDRESS_BITS) - 1
    }

    /// Writes a header at an address, which makes it an object.
    ///
    /// # Safety
    /// There is room at `address` for the object.
    #[inline(always)]
    pub(super) unsafe fn place(address: *mut Self, header: Header) -> Self {
        // SAFETY: as the caller promises.
        unsafe { address.write(Self(header.0)) };
        Self::at(address)
    }

    #[inline(always)]
    pub(super) fn at(address: *mut Self) -> Self {
        Self(address.expose_provenance() as u64)
    }

    #[inline(always)]
    pub(super) fn address(self) -> *mut Self {
        debug_assert!(self.is_object());
        ptr::with_exposed_provenance_mut(self.0 as usize)
    }

    #[inline(always)]
    pub(super) fn field_at(self, index: usize) -> *mut Self {
        self.address().wrapping_add(1 + index)
    }

    pub(super) fn element_at<D: Weights>(self) -> *mut D::Element {
        const { assert!(align_of::<D::Element>() <= align_of::<Self>()) };
        self.field_at(0).cast()
    }

    /// # Safety
    /// The word is a live object.
    #[inline(always)]
    pub unsafe fn header(self) -> Header {
        // SAFETY: an object starts with its header.
        let word = unsafe { self.address().read() };
        debug_assert!(word.0 & KIND != 0 && word.0 != u64::MAX, "not an object");
        Header(word.0)
    }

    /// # Safety
    /// The word is a live object with such a field.
    #[inline(always)]
    pub unsafe fn field(self, index: usize) -> Self {
        // SAFETY: as the caller promises.
        unsafe {
            debug_assert!(index < self.header().length());
            self.field_at(index).read()
        }
    }

    /// # Safety
    /// The word is a live object, and the slice is not kept across a collection.
    #[inline(always)]
    pub unsafe fn fields<'a>(self) -> &'a [Self] {
        // SAFETY: the fields follow the header, and never change.
        unsafe { slice::from_raw_parts(self.field_at(0), self.header().length()) }
    }

    /// As [`Self::fields`], and quicker.
    ///
    /// # Safety
    /// The word is a live object that is no record.
    #[inline(always)]
    pub unsafe fn non_record_fields<'a>(self) -> &'a [Self] {
        // SAFETY: the fields follow the header, and never change.
        unsafe { slice::from_raw_parts(self.field_at(0), self.header().stored_length()) }
    }

    /// # Safety
    /// The word is a live object that holds a plain value.
    #[inline(always)]
    pub(super) unsafe fn set_plain(self) {
        // SAFETY: an object starts with its header.
        unsafe { self.address().write(Self(self.header().0 | PLAIN)) };
    }

    /// # Safety
    /// The word is a live record, and the hash is at most [`Header::MAX_LENGTH`].
    #[inline(always)]
    pub(super) unsafe fn set_hash(self, hash: u64) {
        // SAFETY: an object starts with its header.
        unsafe { self.address().write(Self(self.header().0 & !LENGTH | hash << 32)) };
    }

    /// # Safety
    /// The word is an old object.
    #[inline(always)]
    pub(super) unsafe fn set_mark(self, mark: bool) {
        // SAFETY: an object starts with its header.
        unsafe { self.address().write(Self(self.header().aged(mark).0)) };
    }

    /// Where the collector has put this object, if it has moved it.
    ///
    /// # Safety
    /// The word is an object in a space that is not yet freed.
    #[inline(always)]
    pub(super) unsafe fn moved_to(self) -> Option<Self> {
        // SAFETY: as the caller promises.
        Some(unsafe { self.address().read() }).filter(|first| !first.is_immediate())
    }

    /// # Safety
    /// The word is an object that nothing but the collector will read again.
    #[inline(always)]
    pub(super) unsafe fn move_to(self, copy: Self) {
        // SAFETY: as the caller promises.
        unsafe { self.address().write(copy) };
    }
}

/// The most words that [`copy`] moves without a call.
pub const FEW_WORDS: usize = 8;

/// Copies words. Most runs are shorter than a call to `memcpy` is worth.
///
/// # Safety
/// `to` has room for them, apart from `from`.
#[inline(always)]
pub unsafe fn copy(from: &[Word], to: *mut Word) {
    let count = from.len();
    // SAFETY: every access is within the first `count` words; two runs may cover some twice.
    unsafe {
        let from = from.as_ptr();
        let copy_ends = |run: usize| {
            ptr::copy_nonoverlapping(from, to, run);
            ptr::copy_nonoverlapping(from.add(count - run), to.add(count - run), run);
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
