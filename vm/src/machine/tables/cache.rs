//! Rows that can be computed again, and so may be dropped. They lie in scopes, of which only the innermost is used.

use hashbrown::HashTable;
use lp_code::Address;
use lp_runtime::{Aborted, Heap, Value, spread_bits};

use super::keys::{Key, Rows, Slot};

/// The index of a scope that ends is kept for the next, unless it is larger than this, or so many are kept already.
const MAX_SPARE: usize = 256;
/// The rows keep this much room, however few there are.
const MIN_WORDS: usize = 1 << 12;

/// Each row is followed by the number of entries that it counts for.
#[derive(Default)]
pub(super) struct Cache<'gc> {
    pub(super) rows: Rows<'gc>,
    scopes: Vec<Scope>,
    scopes_entered: u64,
    spare: Vec<HashTable<Slot>>,
    index_bytes: usize,
}

struct Scope {
    number: u64,
    first_row: usize,
    index: HashTable<Slot>,
    entries: usize,
}

impl<'gc> Cache<'gc> {
    pub(super) fn enter_scope(&mut self) {
        self.scopes_entered += 1;
        self.scopes.push(Scope {
            number: self.scopes_entered,
            first_row: self.rows.values.len(),
            index: self.spare.pop().unwrap_or_default(),
            entries: 0,
        });
    }

    pub(super) fn leave_scope(&mut self) {
        let Some(Scope { first_row, mut index, .. }) = self.scopes.pop() else { return };
        self.truncate(first_row);
        self.index_bytes -= index.len() * 2 * size_of::<Slot>();
        if index.capacity() <= MAX_SPARE && self.spare.len() < MAX_SPARE {
            index.clear();
            self.spare.push(index);
        }
    }

    /// A number that only the innermost scope has.
    #[inline(always)]
    pub(super) fn scope(&self) -> Option<u64> {
        self.scopes.last().map(|scope| scope.number)
    }

    #[inline(always)]
    pub(super) fn look_up(
        &self,
        heap: &mut Heap<'gc>,
        hash: u32,
        key: Key<'_, 'gc>,
    ) -> Result<Option<Value<'gc>>, Aborted> {
        self.scopes
            .last()
            .map_or(Ok(None), |scope| self.rows.look_up(heap, &scope.index, hash, key))
    }

    /// Adds a row. If the scope would then have more than `max_entries`, its older half goes first.
    #[inline(always)]
    pub(super) fn insert(
        &mut self,
        heap: &mut Heap<'gc>,
        (hash, key): (u32, Key<'_, 'gc>),
        result: Value<'gc>,
        [entries, max_entries]: [usize; 2],
    ) -> Result<(), Aborted> {
        if let Some(mut left) = self.scopes.last().map(|scope| scope.entries)
            && left + entries > max_entries
        {
            self.retain(&mut |_, entries| {
                let is_kept = left <= max_entries / 2;
                left -= if is_kept { 0 } else { entries };
                is_kept
            });
        }
        let Some(scope) = self.scopes.last_mut() else { return Ok(()) };
        let at = self.rows.push(heap, key, result)?;
        self.rows.values.push(Value::of_count(entries as u64));
        scope.entries += entries;
        self.index_bytes += 2 * size_of::<Slot>();
        Slot { hash, at }.insert_into(&mut scope.index, heap)
    }

    pub(super) fn drop_rows_of(&mut self, site: Address) {
        self.retain(&mut |own, _| own != site);
    }

    /// Keeps the rows whose site and entries pass the test, which sees the oldest first.
    #[cold]
    fn retain(&mut self, is_kept: &mut dyn FnMut(Address, usize) -> bool) {
        let Some(scope) = self.scopes.last_mut() else { return };
        let mut slots = Vec::from_iter(std::mem::take(&mut scope.index));
        slots.sort_unstable_by_key(|slot| slot.at);
        let mut length = scope.first_row;
        for (position, &Slot { hash, at }) in slots.iter().enumerate() {
            let values = &self.rows.values;
            let end = slots.get(position + 1).map_or(values.len(), |next| next.at as usize);
            let entries = values[end - 1].count() as usize;
            if !is_kept(Address(values[at as usize].count() as u32), entries) {
                scope.entries -= entries;
                self.index_bytes -= 2 * size_of::<Slot>();
                continue;
            }
            let moved = Slot { hash, at: length as u32 };
            scope.index.insert_unique(spread_bits(hash), moved, |slot| spread_bits(slot.hash));
            for from in at as usize..end {
                self.rows.set(length, self.rows.values[from]);
                length += 1;
            }
        }
        self.truncate(length);
    }

    #[inline(always)]
    fn truncate(&mut self, length: usize) {
        self.rows.truncate(length);
        if self.rows.values.capacity() > MIN_WORDS.max(4 * length) {
            self.rows.values.shrink_to(MIN_WORDS.max(2 * length));
        }
    }

    pub(super) fn bytes(&self) -> usize {
        self.rows.bytes() + size_of_val(&*self.scopes) + self.index_bytes
    }
}
