//! What the primitives keep in the heap from one call to the next. None of it is a root, so a collection drops it.

use rustc_hash::FxHashMap;

use super::{Header, Hole, Value, Weight, Word};

/// Room to work in, kept so that the next primitive need not allocate.
#[derive(Default)]
pub(crate) struct Scratch<'gc> {
    pub(crate) tasks: Vec<Task<'gc>>,
    pub(crate) uncompared: Vec<[Value<'gc>; 2]>,
    pub(crate) entries: Vec<(Value<'gc>, Weight<'gc>)>,
}

/// Two parts that `∥` has still to combine, of which one may be absent, and the field that awaits the result.
#[derive(Clone, Copy)]
pub(crate) struct Task<'gc> {
    pub(crate) parts: [Value<'gc>; 2],
    pub(crate) into: Hole<'gc>,
}

/// The hashes of objects by their addresses, for as long as the objects stay there.
#[derive(Default)]
pub(crate) struct HashCache {
    pub(crate) young: FxHashMap<Word, PartHash>,
    pub(crate) old: FxHashMap<Word, PartHash>,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct PartHash {
    pub(crate) bits: u64,
    /// Whether the object holds the result of a call that is still being solved.
    pub(crate) is_open: bool,
}

impl Scratch<'_> {
    pub(super) fn clear(&mut self) {
        self.tasks.clear();
        self.uncompared.clear();
        self.entries.clear();
    }
}

impl HashCache {
    /// Called before a collection moves the young objects, and perhaps the old.
    pub(super) fn forget_moved(&mut self, is_major: bool) {
        self.young.clear();
        if is_major {
            self.old.clear();
        }
    }

    pub(crate) fn of_generation(&mut self, header: Header) -> &mut FxHashMap<Word, PartHash> {
        if header.is_old() { &mut self.old } else { &mut self.young }
    }
}
