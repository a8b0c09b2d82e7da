//! A generation: chunks of memory to bump a pointer through.

use std::ptr;

use super::memory::{Aborted, Chunk, Memory};
use super::{Header, Word};

/// The objects of one generation.
pub(super) struct Space {
    next: *mut Word,
    end: *mut Word,
    /// Each chunk with the end of its objects. For the last chunk, `next` says that instead.
    chunks: Vec<(Chunk, *mut Word)>,
    chunk_bytes: usize,
    /// The objects that hold a large scalar, which must be dropped when they die.
    pub(super) large: Vec<Word>,
    /// The bytes that the large scalars hold outside the heap.
    pub(super) large_bytes: usize,
}

/// A chunk, with objects side by side from `start` to `filled`.
#[derive(Clone, Copy)]
pub(super) struct Extent {
    pub(super) start: *mut Word,
    pub(super) filled: *mut Word,
    pub(super) end: *mut Word,
}

impl Default for Space {
    fn default() -> Self {
        let (next, end) = (ptr::null_mut(), ptr::null_mut());
        Self { next, end, chunks: Vec::new(), chunk_bytes: 0, large: Vec::new(), large_bytes: 0 }
    }
}

impl Space {
    pub(super) fn addresses(&mut self) -> (usize, usize) {
        ((&raw mut self.next).expose_provenance(), (&raw mut self.end).expose_provenance())
    }

    #[inline(always)]
    pub(super) fn has_room(&self, fields: usize) -> bool {
        self.next.wrapping_add(1 + fields) <= self.end
    }

    #[inline(always)]
    pub(super) fn bump(&mut self, header: Header, fields: usize) -> Option<Word> {
        if !self.has_room(fields) {
            return None;
        }
        let object = self.next;
        self.next = object.wrapping_add(1 + fields);
        // SAFETY: the object lies in the current chunk, and nothing else has it.
        unsafe { object.cast::<Header>().write(header) };
        Some(Word::at(object))
    }

    /// Makes room for an object with this many fields.
    pub(super) fn extend(&mut self, fields: usize, memory: &mut Memory) -> Result<(), Aborted> {
        let mut chunk = memory.take_chunk(1 + fields)?;
        self.close_chunk();
        self.next = chunk.start();
        self.end = self.next.wrapping_byte_add(chunk.bytes());
        self.chunk_bytes += chunk.bytes();
        self.chunks.push((chunk, self.next));
        Ok(())
    }

    fn close_chunk(&mut self) {
        if let Some((_, filled)) = self.chunks.last_mut() {
            *filled = self.next;
        }
    }

    /// Takes over the objects of another space, without moving them.
    pub(super) fn absorb(&mut self, mut other: Self) {
        if !other.chunks.is_empty() {
            self.close_chunk();
            (self.next, self.end) = (other.next, other.end);
        }
        self.chunks.append(&mut other.chunks);
        self.large.append(&mut other.large);
        self.chunk_bytes += other.chunk_bytes;
        self.large_bytes += other.large_bytes;
    }

    pub(super) fn extents(&mut self) -> Vec<Extent> {
        self.close_chunk();
        let extent = |(chunk, filled): &mut (Chunk, _)| {
            let start = chunk.start();
            Extent { start, filled: *filled, end: start.wrapping_byte_add(chunk.bytes()) }
        };
        self.chunks.iter_mut().map(extent).collect()
    }

    /// After a compaction, takes the new end of the objects in each chunk, and gives back the chunks that are empty.
    pub(super) fn refill(&mut self, ends: &[*mut Word], memory: &mut Memory) {
        (self.next, self.end) = (ptr::null_mut(), ptr::null_mut());
        for (index, (mut chunk, _)) in std::mem::take(&mut self.chunks).into_iter().enumerate() {
            match ends.get(index) {
                Some(&filled) if filled != chunk.start() => {
                    (self.next, self.end) =
                        (filled, chunk.start().wrapping_byte_add(chunk.bytes()));
                    self.chunks.push((chunk, filled));
                }
                _ => {
                    self.chunk_bytes -= chunk.bytes();
                    memory.return_chunk(chunk);
                }
            }
        }
    }

    #[inline(always)]
    pub(super) fn held_bytes(&self) -> usize {
        self.chunk_bytes + self.large_bytes
    }

    pub(super) fn used_bytes(&self) -> usize {
        self.held_bytes() - (self.end.addr() - self.next.addr())
    }

    /// Gives back the memory of a space whose objects have all moved or died.
    pub(super) fn free(self, memory: &mut Memory) {
        memory.refund(self.large_bytes);
        self.chunks.into_iter().rev().for_each(|(chunk, _)| memory.return_chunk(chunk));
    }
}
