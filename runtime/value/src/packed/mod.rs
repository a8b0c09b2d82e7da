//! An argument as a stream of words, which is far smaller and quicker to make than a graph.
//!
//! The words are in prefix order, and have no tags: the type says what comes next.
//!
//! | type | words |
//! |---|---|
//! | `Int`, `Char`, `Bool` | one |
//! | `Top` | the scalar's own word, or else the complement of its position in a table |
//! | a pair | its components |
//! | a list | a count and the elements; or [`AS_SIDES`], and then as any data type |
//! | a `Dist` | a [`Count`], and for each entry its weight and then its outcome |
//! | a map | a [`Count`], and for each entry its key and then its value |
//! | a data type, a disjunction | for each side that is present, a [`SideHeader`] and its payload |

mod packer;
mod replay;
mod unpack;

use std::hash::{Hash, Hasher};

pub(crate) use self::packer::Packer;
pub use self::replay::Assembler;
use lp_bytecode::types::{Agreement, Side, TypeId, Types};
use lp_scalar::{Domain, Scalar};

/// Stands for the count of a list that is written with its constructors, and so may have weights.
pub(crate) const AS_SIDES: u64 = u64::MAX;

#[derive(Debug)]
pub struct Packed {
    words: Vec<u64>,
    /// The scalars that have no word.
    large: Vec<Scalar>,
    large_bytes: usize,
    /// Each order in which the fields of some record were given, as their positions in its declaration.
    orders: Vec<Box<[u32]>>,
    ty: TypeId,
    types: Types,
    domain: Domain,
}

/// The first word of a `Dist` or a map.
#[derive(Clone, Copy)]
pub(crate) struct Count {
    pub(crate) entries: usize,
    /// Whether the outcomes or keys are 0, 1, 2 and so on, and are left out.
    pub(crate) is_indexed: bool,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct SideHeader {
    pub(crate) side: Side,
    /// Whether another side of the same value follows the payload.
    pub(crate) has_next: bool,
    /// Whether it is a bare constructor of weight one, which has no payload in the stream.
    pub(crate) is_plain: bool,
    /// For a record whose fields are not in the declared order, which of the stream's orders they are in, from 1.
    pub(crate) order: u32,
}

impl Packed {
    /// Whether the stream means the same at this type as at its own.
    pub fn is_of(&self, ty: TypeId, types: &Types, domain: &Domain) -> bool {
        self.domain == *domain
            && self.types.list == types.list
            && self.types.agreement(self.ty, types, ty) == Agreement::Identical
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&*self.words) + self.large_bytes
    }
}

/// Two streams are equal only if they are the same one.
impl PartialEq for Packed {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Eq for Packed {}

impl Hash for Packed {
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::ptr::hash(self, state);
    }
}

impl Count {
    pub(crate) fn word(self) -> u64 {
        (self.entries as u64) << 1 | u64::from(self.is_indexed)
    }

    fn of_word(word: u64) -> Self {
        Self { entries: (word >> 1) as usize, is_indexed: word & 1 != 0 }
    }
}

impl SideHeader {
    /// The only side of a value, with its payload in the declared order.
    pub(crate) fn of(side: Side) -> Self {
        Self { side, ..Self::default() }
    }

    pub(crate) fn word(self) -> u64 {
        let Self { side, has_next, is_plain, order } = self;
        u64::from(order) << 32
            | u64::from(side << 2 | u32::from(is_plain) << 1 | u32::from(has_next))
    }

    fn of_word(word: u64) -> Self {
        Self {
            side: word as u32 >> 2,
            has_next: word & 1 != 0,
            is_plain: word & 2 != 0,
            order: (word >> 32) as u32,
        }
    }
}
