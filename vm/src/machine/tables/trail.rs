//! The entries that trails are made of: one for each name and value that is drawn.

use hashbrown::HashTable;
use lp_bytecode::primitive::failure;
use lp_code::Address;
use lp_runtime::{Aborted, Hash, Heap, Value};

use super::keys::{Key, Rows, Slot};

/// The name, the value and the weight.
const ROW_WORDS: usize = 3;

/// An entry's number is the position of its row.
#[derive(Default)]
pub(in crate::machine) struct TrailEntries<'gc> {
    rows: Rows<'gc>,
    index: HashTable<Slot>,
}

impl<'gc> TrailEntries<'gc> {
    /// The weight that puts this draw in a trail.
    pub(in crate::machine) fn weight(
        &mut self,
        heap: &mut Heap<'gc>,
        name: u32,
        value: Value<'gc>,
    ) -> Result<Value<'gc>, Aborted> {
        let key = Key { site: Address(name), values: &[value] };
        let Hash { bits: hash, is_open: false } = key.hash(heap)? else {
            return Err(heap.fail(failure::open_outcome()));
        };
        if let Some(weight) = self.rows.look_up(heap, &self.index, hash, key)? {
            return Ok(weight);
        }
        let weight = heap.trail_entry(self.index.len() as u32)?;
        Slot { hash, at: self.rows.push(heap, key, weight)? }.insert_into(&mut self.index, heap)?;
        Ok(weight)
    }

    /// The name and the value of an entry.
    pub(in crate::machine) fn draw(&self, number: u32) -> (u32, Value<'gc>) {
        let row = &self.rows.values[number as usize * ROW_WORDS..];
        (row[0].count() as u32, row[1])
    }

    pub(in crate::machine) fn roots(&mut self, is_young_only: bool) -> &mut [Value<'gc>] {
        self.rows.roots(is_young_only)
    }

    pub(in crate::machine) fn age(&mut self) {
        self.rows.age();
    }

    pub(in crate::machine) fn bytes(&self) -> usize {
        self.rows.bytes() + self.index.allocation_size()
    }
}
