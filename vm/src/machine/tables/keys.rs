//! Keys, and the rows in which a table keeps them.

use hashbrown::HashTable;
use lp_base::diagnostic::{Diagnostic, Limit};
use lp_code::Address;
use lp_runtime::{Aborted, Hash, Heap, Value, mix, spread_bits};

/// Leaves the top bit of [`Slot::at`] free, for the table of calls.
pub(super) const MAX_WORDS: usize = 1 << 31;

/// A loop mostly varies the last argument, so keys that are close in that get hashes that are close.
/// This many lie in one cache line of an index.
const NEIGHBOURS: u64 = 8;

/// Values, and the code that has them for its arguments. All keys of one site have the same types.
#[derive(Clone, Copy)]
pub(in crate::machine) struct Key<'a, 'gc> {
    pub(in crate::machine) site: Address,
    pub(in crate::machine) values: &'a [Value<'gc>],
}

/// What an index holds: a key's hash, and where its row starts.
#[derive(Clone, Copy)]
pub(super) struct Slot {
    pub(super) hash: u32,
    pub(super) at: u32,
}

/// Rows of a site, a key's values and a result, side by side.
#[derive(Default)]
pub(super) struct Rows<'gc> {
    pub(super) values: Vec<Value<'gc>>,
    /// How many of the values have been through a collection, and not changed since.
    old: usize,
}

impl<'gc> Key<'_, 'gc> {
    #[inline(always)]
    pub(super) fn hash(self, heap: &mut Heap<'gc>) -> Result<Hash, Aborted> {
        let mut bits = u64::from(self.site.0);
        let mut offset = 0;
        let mut is_open = false;
        for &value in self.values {
            let part = if value.is_discrete() {
                value.bits()
            } else {
                let hash = heap.hash(value)?;
                is_open |= hash.is_open;
                hash.bits.into()
            };
            bits = mix(bits.rotate_left(32) ^ offset << 56, part / NEIGHBOURS);
            offset = part % NEIGHBOURS;
        }
        Ok(Hash { bits: mix(bits, 0).wrapping_add(offset) as u32, is_open })
    }

    fn site_value(self) -> Value<'gc> {
        Value::of_count(self.site.0.into())
    }
}

impl Slot {
    /// What `check` gives for the first row with this hash that it accepts.
    #[inline(always)]
    pub(super) fn search<T>(
        index: &HashTable<Self>,
        hash: u32,
        mut check: impl FnMut(u32) -> Result<Option<T>, Aborted>,
    ) -> Result<Option<T>, Aborted> {
        let Some(first) = index.find(spread_bits(hash), |slot| slot.hash == hash) else {
            return Ok(None);
        };
        let mut at = first.at;
        let mut others = None;
        loop {
            if let Some(found) = check(at)? {
                return Ok(Some(found));
            }
            // Another key has the same hash, which is rare.
            let others = others.get_or_insert_with(|| index.iter_hash(spread_bits(hash)));
            match others.find(|slot| slot.hash == hash && slot.at != first.at) {
                Some(next) => at = next.at,
                None => return Ok(None),
            }
        }
    }

    #[inline(always)]
    pub(super) fn insert_into(
        self,
        index: &mut HashTable<Self>,
        heap: &mut Heap,
    ) -> Result<(), Aborted> {
        if index.len() == index.capacity() {
            heap.check_room(2 * index.allocation_size())?;
        }
        index.insert_unique(spread_bits(self.hash), self, |slot| spread_bits(slot.hash));
        Ok(())
    }
}

impl<'gc> Rows<'gc> {
    /// Adds a row, and tells where it starts.
    #[inline(always)]
    pub(super) fn push(
        &mut self,
        heap: &mut Heap<'gc>,
        key: Key<'_, 'gc>,
        result: Value<'gc>,
    ) -> Result<u32, Aborted> {
        let at = self.values.len();
        if at >= MAX_WORDS {
            let message = "a table of results passes the limit of 16 GiB";
            return Err(heap.fail(Diagnostic::limit(Limit::Fixed, message)));
        }
        self.values.push(key.site_value());
        self.values.extend_from_slice(key.values);
        self.values.push(result);
        Ok(at as u32)
    }

    /// The result in the row that starts here, if that row has this key.
    #[inline(always)]
    pub(super) fn result_for(
        &self,
        heap: &mut Heap<'gc>,
        at: u32,
        key: Key<'_, 'gc>,
    ) -> Result<Option<Value<'gc>>, Aborted> {
        let row = self.values.get(at as usize..at as usize + key.values.len() + 2);
        let Some([site, kept @ .., result]) = row else { return Ok(None) };
        if *site != key.site_value() {
            return Ok(None);
        }
        for (&value, &other) in key.values.iter().zip(kept) {
            if !heap.are_identical(value, other)? {
                return Ok(None);
            }
        }
        Ok(Some(*result))
    }

    /// The result for a key with this hash, among the rows of an index.
    #[inline(always)]
    pub(super) fn look_up(
        &self,
        heap: &mut Heap<'gc>,
        index: &HashTable<Slot>,
        hash: u32,
        key: Key<'_, 'gc>,
    ) -> Result<Option<Value<'gc>>, Aborted> {
        Slot::search(index, hash, |at| self.result_for(heap, at, key))
    }

    pub(super) fn set(&mut self, at: usize, value: Value<'gc>) {
        self.values[at] = value;
        self.old = self.old.min(at);
    }

    pub(super) fn truncate(&mut self, length: usize) {
        self.values.truncate(length);
        self.old = self.old.min(length);
    }

    pub(super) fn roots(&mut self, is_young_only: bool) -> &mut [Value<'gc>] {
        &mut self.values[if is_young_only { self.old } else { 0 }..]
    }

    /// Notes that a collection has made every object old.
    pub(super) fn age(&mut self) {
        self.old = self.values.len();
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&*self.values)
    }
}
