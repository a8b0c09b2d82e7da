//! The results that running `do`s share. Each scope has an index, and its rows go when it ends.

use hashbrown::HashTable;
use lp_runtime::heap::{Aborted, Heap, Weights, Word, spread_bits};

use super::keys::{Key, Rows, Slot};

/// A scope that has so many results, and has never used one, takes no more until it does.
const MAX_UNUSED: usize = 1 << 21;
/// An index is kept for the next scope, unless it is larger than this.
const LARGEST_SPARE: usize = 256;

#[derive(Default)]
pub(in crate::machine) struct Shares {
    rows: Rows,
    scopes: Vec<Scope>,
    spare: Vec<HashTable<Slot>>,
    index_bytes: usize,
}

struct Scope {
    first_row: usize,
    index: HashTable<Slot>,
    has_hit: bool,
}

impl Shares {
    pub(in crate::machine) fn enter_scope(&mut self) {
        let index = self.spare.pop().unwrap_or_default();
        self.scopes.push(Scope { first_row: self.rows.words.len(), index, has_hit: false });
    }

    pub(in crate::machine) fn leave_scope(&mut self) {
        let Some(Scope { first_row, mut index, .. }) = self.scopes.pop() else { return };
        self.rows.truncate(first_row);
        self.index_bytes -= index.len() * 2 * size_of::<Slot>();
        if index.capacity() <= LARGEST_SPARE && self.spare.len() < LARGEST_SPARE {
            index.clear();
            self.spare.push(index);
        }
    }

    /// # Safety
    /// The key is live.
    #[inline(always)]
    pub(in crate::machine) unsafe fn look_up<D: Weights>(
        &mut self,
        heap: &mut Heap<D>,
        key: Key,
    ) -> Result<Option<Word>, Aborted> {
        let Some(scope) = self.scopes.last_mut().filter(|scope| !scope.index.is_empty()) else {
            return Ok(None);
        };
        // SAFETY: as the caller promises. The rows are roots, and a slot says where one starts.
        unsafe {
            let hash = key.hash(heap)?.bits;
            for slot in scope.index.iter_hash(spread_bits(hash)).filter(|slot| slot.hash == hash) {
                if let Some(result) = self.rows.result_for(heap, slot.at, key)? {
                    scope.has_hit = true;
                    return Ok(Some(result));
                }
            }
        }
        Ok(None)
    }

    /// # Safety
    /// The key and the result are live.
    pub(in crate::machine) unsafe fn store<D: Weights>(
        &mut self,
        heap: &mut Heap<D>,
        key: Key,
        result: Word,
    ) -> Result<(), Aborted> {
        let Some(scope) =
            self.scopes.last_mut().filter(|it| it.has_hit || it.index.len() < MAX_UNUSED)
        else {
            return Ok(());
        };
        // SAFETY: as the caller promises.
        let hash = unsafe { key.hash(heap)? }.bits;
        let slot = Slot { hash, at: self.rows.push(heap, key, result)? };
        scope.index.insert_unique(slot.table_hash(), slot, Slot::table_hash);
        self.index_bytes += 2 * size_of::<Slot>();
        Ok(())
    }

    pub(in crate::machine) fn roots(&mut self, is_young_only: bool) -> &mut [Word] {
        self.rows.roots(is_young_only)
    }

    pub(in crate::machine) fn age(&mut self) {
        self.rows.age();
    }

    pub(in crate::machine) fn bytes(&self) -> usize {
        self.rows.bytes() + size_of_val(&*self.scopes) + self.index_bytes
    }
}
