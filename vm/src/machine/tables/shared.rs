//! The results that the branches of a running `do` share. Each scope has an index, and its rows go when it ends.

use hashbrown::HashTable;
use lp_runtime::{Aborted, Heap, Value};

use super::keys::{Key, Rows, Slot};

/// A scope that has so many results, and has never used one, takes no more until it does.
const MAX_UNUSED: usize = 1 << 21;

/// The index of a scope that ends is kept for the next, unless it is larger than this, or so many are kept already.
const MAX_SPARE: usize = 256;

#[derive(Default)]
pub(in crate::machine) struct SharedResults<'gc> {
    rows: Rows<'gc>,
    scopes: Vec<Scope>,
    spare: Vec<HashTable<Slot>>,
    index_bytes: usize,
}

struct Scope {
    first_row: usize,
    index: HashTable<Slot>,
    has_hit: bool,
}

impl<'gc> SharedResults<'gc> {
    pub(in crate::machine) fn enter_scope(&mut self) {
        let index = self.spare.pop().unwrap_or_default();
        self.scopes.push(Scope { first_row: self.rows.values.len(), index, has_hit: false });
    }

    pub(in crate::machine) fn leave_scope(&mut self) {
        let Some(Scope { first_row, mut index, .. }) = self.scopes.pop() else { return };
        self.rows.truncate(first_row);
        self.index_bytes -= index.len() * 2 * size_of::<Slot>();
        if index.capacity() <= MAX_SPARE && self.spare.len() < MAX_SPARE {
            index.clear();
            self.spare.push(index);
        }
    }

    #[inline(always)]
    pub(in crate::machine) fn look_up(
        &mut self,
        heap: &mut Heap<'gc>,
        key: Key<'_, 'gc>,
    ) -> Result<Option<Value<'gc>>, Aborted> {
        let Some(scope) = self.scopes.last_mut().filter(|scope| !scope.index.is_empty()) else {
            return Ok(None);
        };
        let hash = key.hash(heap)?.bits;
        let found = self.rows.look_up(heap, &scope.index, hash, key)?;
        scope.has_hit |= found.is_some();
        Ok(found)
    }

    pub(in crate::machine) fn insert(
        &mut self,
        heap: &mut Heap<'gc>,
        key: Key<'_, 'gc>,
        result: Value<'gc>,
    ) -> Result<(), Aborted> {
        let takes_more = |scope: &&mut Scope| scope.has_hit || scope.index.len() < MAX_UNUSED;
        let Some(scope) = self.scopes.last_mut().filter(takes_more) else { return Ok(()) };
        let hash = key.hash(heap)?.bits;
        Slot { hash, at: self.rows.push(heap, key, result)? }
            .insert_into(&mut scope.index, heap)?;
        self.index_bytes += 2 * size_of::<Slot>();
        Ok(())
    }

    pub(in crate::machine) fn roots(&mut self, is_young_only: bool) -> &mut [Value<'gc>] {
        self.rows.roots(is_young_only)
    }

    pub(in crate::machine) fn age(&mut self) {
        self.rows.age();
    }

    pub(in crate::machine) fn bytes(&self) -> usize {
        self.rows.bytes() + size_of_val(&*self.scopes) + self.index_bytes
    }
}
