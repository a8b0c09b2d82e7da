//! How a value lies in one word. Nothing here follows an address.
//!
//! | value | word |
//! |---|---|
//! | scalar of one word | the complement of its cell |
//! | scalar of two words | a [`Kind::Boxed`] |
//! | scalar too large for a cell | a [`Kind::Large`] |
//! | pair | a *record* of two fields, whose tag is zero |
//! | pokeball of one side that holds the scalar one, as `Nil` does | an *immediate constructor*, where one is neutral |
//! | other pokeball of scalars | a [`Kind::Flat`], as its [`Layout`](crate::Layout) says |
//! | other pokeball of one side | a record of its payload, or of the components of its constructor's tuple |
//! | other pokeball | a [`Kind::Node`] |
//! | function | a [`Kind::Closure`] |
//! | `Char`, `Bool`, `Int` of 50 bits | an immediate |
//! | larger `Int` | a [`Kind::Integer`] |
//! | `Dist`, `Map` | a [`Kind::Entries`] |

#[cfg(doc)]
use super::Kind;
use lp_bytecode::atom::Atom;

/// The address of an object, whose top 16 bits are zero, or an *immediate*, where they are not.
///
/// It is only bits, and promises nothing. A [`Value`](super::Value) is a word that may be followed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub struct Word(pub(super) u64);

/// Where each kind of immediate starts. Small integers lie on both sides of [`Word::INT_ZERO`].
const FIRST_INT: u64 = 1 << Word::ADDRESS_BITS;
const FIRST_CHAR: u64 = 5 << Word::ADDRESS_BITS;
const FIRST_BOOL: u64 = 6 << Word::ADDRESS_BITS;
const FIRST_LEAF: u64 = FIRST_BOOL + (1 << 8);
const FIRST_SIDE: u64 = FIRST_BOOL + (2 << 8);
const FIRST_CELL: u64 = 7 << Word::ADDRESS_BITS;

impl Word {
    /// No value: an absent side, weight or result.
    pub const NONE: Self = Self(0);
    pub const ADDRESS_BITS: u32 = 48;
    /// The word of the `Int` zero. An immediate `Int` is this much more than its number.
    pub const INT_ZERO: u64 = 3 << Self::ADDRESS_BITS;
    /// The bits of an immediate `Int`, with its sign.
    pub const INT_BITS: u32 = (FIRST_CHAR - FIRST_INT).ilog2();

    #[inline(always)]
    pub const fn bits(self) -> u64 {
        self.0
    }

    /// The immediate constructor of a flat pokeball that has only this leaf. Consecutive leaves have consecutive words.
    #[inline(always)]
    pub const fn of_leaf(leaf: u32) -> Self {
        Self(FIRST_LEAF + leaf as u64)
    }

    /// As [`Self::of_leaf`], for a side of a pokeball that is not flat.
    #[inline(always)]
    pub const fn of_side(side: u32) -> Self {
        Self(FIRST_SIDE + side as u64)
    }

    #[inline(always)]
    pub const fn of_bool(truth: bool) -> Self {
        Self(FIRST_BOOL + truth as u64)
    }

    pub(crate) fn of_char(character: char) -> Self {
        Self(FIRST_CHAR + u64::from(character))
    }

    /// `None` if the number needs an object.
    #[inline(always)]
    pub fn of_int(number: i64) -> Option<Self> {
        let bits = Self::INT_ZERO.wrapping_add_signed(number);
        (FIRST_INT..FIRST_CHAR).contains(&bits).then_some(Self(bits))
    }

    /// The machine's own number, such as a counter or a return address, as an immediate that the collector passes over.
    /// It must be below 2⁶³.
    #[inline(always)]
    pub const fn of_count(count: u64) -> Self {
        Self(!count | 1 << 63)
    }

    #[inline(always)]
    pub const fn count(self) -> u64 {
        !self.0
    }

    #[inline(always)]
    pub fn is_none(self) -> bool {
        self == Self::NONE
    }

    #[inline(always)]
    pub const fn is_immediate(self) -> bool {
        self.0 >> Self::ADDRESS_BITS != 0
    }

    #[inline(always)]
    pub const fn is_object(self) -> bool {
        self.0.wrapping_sub(1) < (1 << Self::ADDRESS_BITS) - 1
    }

    /// Whether it is an immediate that is no scalar: an atom or a constructor. It then equals no other word, and two
    /// of one type are in the order of their words.
    #[inline(always)]
    pub fn is_discrete(self) -> bool {
        (FIRST_INT..FIRST_CELL).contains(&self.0)
    }

    /// Whether it is a scalar with no object.
    #[inline(always)]
    pub(crate) fn is_cell(self) -> bool {
        self.0 >= FIRST_CELL
    }

    #[inline(always)]
    pub(crate) fn is_constructor(self) -> bool {
        (FIRST_LEAF..FIRST_CELL).contains(&self.0)
    }

    /// Whether it is the immediate constructor of a flat pokeball.
    #[inline(always)]
    pub(crate) fn is_leaf(self) -> bool {
        (FIRST_LEAF..FIRST_SIDE).contains(&self.0)
    }

    /// The leaf or the side of an immediate constructor.
    #[inline(always)]
    pub fn constructor_index(self) -> u32 {
        self.0 as u32 % u32::BITS
    }

    /// The atom that an immediate is, if it is one.
    pub(super) fn immediate_atom(self) -> Option<Atom> {
        match self.0 {
            FIRST_INT..FIRST_CHAR => Some(Atom::Int(self.0.wrapping_sub(Self::INT_ZERO) as i64)),
            FIRST_CHAR..FIRST_BOOL => char::from_u32(self.0 as u32).map(Atom::Char),
            FIRST_BOOL..FIRST_LEAF => Some(Atom::Bool(self.0 != FIRST_BOOL)),
            _ => None,
        }
    }

    #[inline(always)]
    pub(super) fn at(address: *mut Self) -> Self {
        Self(address.expose_provenance() as u64)
    }

    /// Where an object's header is.
    #[inline(always)]
    pub(super) fn address(self) -> *mut Self {
        debug_assert!(self.is_object());
        std::ptr::with_exposed_provenance_mut(self.0 as usize)
    }

    #[inline(always)]
    pub(super) fn field_address(self, index: usize) -> *mut Self {
        self.address().wrapping_add(1 + index)
    }
}
