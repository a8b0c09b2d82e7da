//! Frees garbage where it lies, for when the limit leaves no room for a copy.
//!
//! This is Jonkers's algorithm ("A fast garbage compaction algorithm", 1979). The fields that
//! point to an object are *threaded* into a list that starts at its header and ends with the true
//! header, so they can all be updated once its new place is known, with no memory on the side.

use std::ptr;

use super::memory::Aborted;
use super::space::Extent;
use super::{Header, Heap, Kind, Weights, Word};

/// Hands out the new places, in the chunks that are being emptied.
struct Places<'a> {
    extents: &'a [Extent],
    /// The end of the objects so far, for each chunk up to the current one.
    ends: Vec<*mut Word>,
}

impl<D: Weights> Heap<D> {
    /// Makes every object old, and gives it the mark of the last tracing. Garbage that has lain
    /// through two tracings would else pass for live.
    pub(super) fn level_marks(&mut self) {
        self.old.absorb(std::mem::take(&mut self.young));
        // SAFETY: each object of a space has a header, even one that a failed primitive left.
        unsafe { walk(&self.old.extents(), |object| object.set_mark(self.mark)) };
    }

    /// Slides the marked objects together.
    ///
    /// # Safety
    /// The marks were levelled, and then these roots were traced.
    pub(super) unsafe fn compact(&mut self, roots: &mut [&mut [Word]]) -> Result<(), Aborted> {
        let extents = self.old.extents();
        let mut places = Places { extents: &extents, ends: Vec::new() };
        let mark = self.mark;
        // SAFETY: only live objects are pointed to, so only they are threaded. No object's new
        // place is after its old one, so a move covers nothing that is still to be read.
        unsafe {
            roots.iter_mut().flat_map(|part| part.iter_mut()).for_each(|root| thread(root));
            // Update the roots, and the fields that point forwards.
            walk(&extents, |object| {
                let header = true_header(object);
                if header.mark() == mark {
                    unthread(object, places.take(header));
                    (0..Self::traced_fields(header))
                        .for_each(|index| thread(object.field_at(index)));
                }
            });
            // Update the fields that point backwards, and move.
            places.ends.clear();
            self.old.large.clear();
            self.memory.refund(std::mem::take(&mut self.old.large_bytes));
            walk(&extents, |object| {
                let header = true_header(object);
                if header.mark() == mark {
                    let place = places.take(header);
                    unthread(object, place);
                    ptr::copy(object.address(), place.address(), 1 + header.length());
                    if header.is(Kind::Large) {
                        self.old.large.push(place);
                        self.old.large_bytes += self.domain.heap_bytes(&*place.element_at::<D>());
                    }
                } else if header.is(Kind::Large) {
                    object.element_at::<D>().drop_in_place();
                }
            });
        }
        self.old.refill(&places.ends, &mut self.memory);
        self.memory.charge(self.old.large_bytes)
    }
}

impl Places<'_> {
    fn take(&mut self, header: Header) -> Word {
        loop {
            let count = self.ends.len();
            if let Some(next) = self.ends.last_mut()
                && next.wrapping_add(1 + header.length()) <= self.extents[count - 1].end
            {
                return Word::at(std::mem::replace(next, next.wrapping_add(1 + header.length())));
            }
            self.ends.push(self.extents[count].start);
        }
    }
}

/// # Safety
/// The extents are filled with objects, and `visit` changes none after the one that it is given.
unsafe fn walk(extents: &[Extent], mut visit: impl FnMut(Word)) {
    for &Extent { mut start, filled, .. } in extents {
        while start < filled {
            let object = Word::at(start);
            // SAFETY: as the caller promises.
            start = start.wrapping_add(1 + unsafe { true_header(object) }.length());
            visit(object);
        }
    }
}

/// Adds a field to the list of the object that it points to, if it points to one.
///
/// # Safety
/// The field holds a live word, and is in no list.
unsafe fn thread(field: *mut Word) {
    // SAFETY: as the caller promises.
    unsafe {
        let object = field.read();
        if object.is_object() {
            field.write(object.address().replace(Word::at(field)));
        }
    }
}

/// Points each field in an object's list to `place`, and restores the header.
///
/// # Safety
/// The word is an object.
unsafe fn unthread(object: Word, place: Word) {
    // SAFETY: a first word that is no header is the address of a field in the list.
    unsafe {
        while let Some(field) = object.moved_to() {
            object.address().write(field.address().replace(place));
        }
    }
}

/// # Safety
/// The word is an object.
unsafe fn true_header(mut link: Word) -> Header {
    // SAFETY: as for `unthread`.
    unsafe {
        while let Some(field) = link.moved_to() {
            link = field;
        }
        link.header()
    }
}
