//! The marks of a run that has trails: one for each name and value that is drawn.

use hashbrown::HashTable;
use lp_runtime::heap::{Aborted, Heap, Weights, Word, spread_bits};

use super::keys::{Key, Rows, Slot};
use crate::machine::code::Address;

/// The name, the value and the weight.
const ROW_WORDS: usize = 3;

/// A mark's number is the position of its row.
#[derive(Default)]
pub(in crate::machine) struct Marks {
    rows: Rows,
    index: HashTable<Slot>,
}

impl Marks {
    /// The weight that marks this draw.
    ///
    /// # Safety
    /// The value is live, and has the type of the name.
    pub(in crate::machine) unsafe fn weight<D: Weights>(
        &mut self,
        heap: &mut Heap<D>,
        name: u32,
        value: Word,
    ) -> Result<Word, Aborted> {
        let key = Key { site: Address(name), words: &[value] };
        // SAFETY: as the caller promises. The rows are roots, and a slot says where one starts.
        let hash = unsafe {
            let hash = key.hash(heap)?.bits;
            for slot in self.index.iter_hash(spread_bits(hash)).filter(|slot| slot.hash == hash) {
                if let Some(weight) = self.rows.result_for(heap, slot.at, key)? {
                    return Ok(weight);
                }
            }
            hash
        };
        let weight = heap.mark(self.index.len() as u32)?;
        let slot = Slot { hash, at: self.rows.push(heap, key, weight)? };
        self.index.insert_unique(slot.table_hash(), slot, Slot::table_hash);
        Ok(weight)
    }

    /// The name and the value of a mark.
    pub(in crate::machine) fn draw(&self, number: u32) -> (u32, Word) {
        let row = &self.rows.words[number as usize * ROW_WORDS..];
        (row[0].number() as u32, row[1])
    }

    pub(in crate::machine) fn roots(&mut self, is_young_only: bool) -> &mut [Word] {
        self.rows.roots(is_young_only)
    }

    pub(in crate::machine) fn age(&mut self) {
        self.rows.age();
    }

    pub(in crate::machine) fn bytes(&self) -> usize {
        self.rows.bytes() + self.index.allocation_size()
    }
}
