//! Keys, and the rows in which a table keeps them.

use lp_base::diagnostic::{Diagnostic, Limit};
use lp_runtime::heap::{Aborted, Hash, Heap, Weights, Word, mix, spread_bits};

use crate::machine::code::Address;

/// Leaves the top bit of `Slot::at` free, to mark an unfinished call.
pub(super) const MAX_WORDS: usize = 1 << 31;

/// A loop mostly varies the last argument, so keys that are close in that get hashes that are close.
/// This many share a cache line of an index.
const NEIGHBOURS: u64 = 8;

/// Values, and the code that has them for its arguments. One site has one type of key.
#[derive(Clone, Copy)]
pub(in crate::machine) struct Key<'a> {
    pub(in crate::machine) site: Address,
    pub(in crate::machine) words: &'a [Word],
}

/// What an index holds: a key's hash, and where to find it.
#[derive(Clone, Copy)]
pub(super) struct Slot {
    pub(super) hash: u32,
    pub(super) at: u32,
}

/// Rows of a site, a key's words and a result, side by side.
#[derive(Default)]
pub(super) struct Rows {
    pub(super) words: Vec<Word>,
    /// How many of those have been through a collection, and not changed since.
    old: usize,
}

impl Key<'_> {
    /// # Safety
    /// The words are live.
    #[inline(always)]
    pub(super) unsafe fn hash<D: Weights>(self, heap: &mut Heap<D>) -> Result<Hash, Aborted> {
        let (mut bits, mut is_open, mut offset) = (u64::from(self.site.0), false, 0);
        for &word in self.words {
            let part = match word.small_bits() {
                Some(atom) => atom,
                None => {
                    // SAFETY: as the caller promises.
                    let hash = unsafe { heap.hash(word)? };
                    is_open |= hash.is_open;
                    hash.bits.into()
                }
            };
            (bits, offset) =
                (mix(bits.rotate_left(32) ^ offset << 56, part / NEIGHBOURS), part % NEIGHBOURS);
        }
        Ok(Hash { bits: mix(bits, 0).wrapping_add(offset) as u32, is_open })
    }

    fn site_word(self) -> Word {
        Word::from_number(self.site.0.into())
    }
}

impl Slot {
    #[inline(always)]
    pub(super) fn table_hash(&self) -> u64 {
        spread_bits(self.hash)
    }
}

impl Rows {
    /// Adds a row, and tells where it starts.
    #[inline(always)]
    pub(super) fn push<D: Weights>(
        &mut self,
        heap: &mut Heap<D>,
        key: Key,
        result: Word,
    ) -> Result<u32, Aborted> {
        let at = self.words.len();
        if at >= MAX_WORDS {
            return Err(heap.fail(Diagnostic::limit(
                Limit::Fixed,
                "a table of results passes the limit of 16 GiB",
            )));
        }
        self.words.push(key.site_word());
        self.words.extend_from_slice(key.words);
        self.words.push(result);
        Ok(at as u32)
    }

    /// The result in the row that starts here, if that has this key.
    ///
    /// # Safety
    /// A row starts there, and all words are live.
    #[inline(always)]
    pub(super) unsafe fn result_for<D: Weights>(
        &self,
        heap: &mut Heap<D>,
        at: u32,
        key: Key,
    ) -> Result<Option<Word>, Aborted> {
        // SAFETY: rows of one site have the same length, and the same types.
        unsafe {
            let row = self.words.as_ptr().add(at as usize);
            if *row != key.site_word() {
                return Ok(None);
            }
            for (index, &word) in key.words.iter().enumerate() {
                if !heap.are_identical(word, *row.add(1 + index))? {
                    return Ok(None);
                }
            }
            Ok(Some(*row.add(1 + key.words.len())))
        }
    }

    pub(super) fn set(&mut self, at: usize, word: Word) {
        self.words[at] = word;
        self.old = self.old.min(at);
    }

    pub(super) fn truncate(&mut self, length: usize) {
        self.words.truncate(length);
        self.old = self.old.min(length);
    }

    pub(super) fn roots(&mut self, is_young_only: bool) -> &mut [Word] {
        &mut self.words[if is_young_only { self.old } else { 0 }..]
    }

    /// Notes that a collection has made every object old.
    pub(super) fn age(&mut self) {
        self.old = self.words.len();
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&*self.words)
    }
}
