//! Frees garbage where it lies, for when the limit leaves no room for a copy.
//!
//! This is Jonkers's algorithm ("A fast garbage compaction algorithm", 1979). The fields that
//! point to an object are *threaded* into a list that starts at its header and ends with the true
//! header, so they can all be updated once its new place is known, with no memory on the side.

use std::{mem, ptr};

use lp_scalar::Scalar;

use super::collect::{Collector, forwarded, traced_fields};
use super::space::Extent;
use super::{Aborted, Header, Kind, Word};

/// Hands out the new places, in the chunks that are being emptied.
struct Places<'a> {
    extents: &'a [Extent],
    /// The end of the objects so far, for each chunk up to the current one.
    ends: Vec<*mut Word>,
}

impl Collector<'_, '_> {
    /// Makes every object old, marks the live ones, and slides those together.
    pub(super) fn collect_in_place(&mut self) -> Result<(), Aborted> {
        self.heap.hashes.forget_moved(true);
        self.heap.old.absorb(mem::take(&mut self.heap.young));
        let extents = self.heap.old.extents();
        // Without this, garbage that has lain through two tracings would pass for live.
        let dead = self.heap.mark;
        // SAFETY: each object of a space has a header, even one that a failed primitive left unfinished.
        unsafe {
            walk(&extents, |object, header| {
                object.address().cast::<Header>().write(header.aged(dead))
            });
        }
        self.measure();

        let heap = &mut *self.heap;
        let shape = heap.domain.shape;
        let mut places = Places { extents: &extents, ends: Vec::new() };
        // SAFETY: only marked objects are pointed to, so only they are threaded. No object's new
        // place is after its old one, so a move covers nothing that is still to be read.
        unsafe {
            let thread = |field: *mut Word| {
                let object = field.read();
                if object.is_object() {
                    field.write(object.address().replace(Word::at(field)));
                }
            };
            let unthread = |object: Word, place: Word| {
                while let Some(field) = forwarded(object) {
                    object.address().write(field.address().replace(place));
                }
            };
            let mut roots = self.roots.values(heap, false);
            roots
                .iter_mut()
                .flat_map(|part| part.iter_mut())
                .for_each(|root| thread(&raw mut root.0));

            // Update the roots, and the fields that point forwards.
            walk(&extents, |object, header| {
                if header.mark() != dead {
                    unthread(object, places.take(header));
                    (0..traced_fields(header, shape))
                        .for_each(|index| thread(object.field_address(index)));
                }
            });

            // Update the fields that point backwards, and move.
            places.ends.clear();
            heap.old.large.clear();
            heap.memory.refund(mem::take(&mut heap.old.large_bytes));
            walk(&extents, |object, header| {
                if header.mark() != dead {
                    let place = places.take(header);
                    unthread(object, place);
                    ptr::copy(object.address(), place.address(), 1 + header.length());
                    if header.is(Kind::Large) {
                        heap.old.large.push(place);
                        heap.old.large_bytes += heap.bytes_outside(&*place.field_address(0).cast());
                    }
                } else if header.is(Kind::Large) {
                    object.field_address(0).cast::<Scalar>().drop_in_place();
                }
            });
        }
        heap.old.refill(&places.ends, &mut heap.memory);
        heap.memory.charge(heap.old.large_bytes)
    }
}

impl Places<'_> {
    fn take(&mut self, header: Header) -> Word {
        loop {
            let count = self.ends.len();
            if let Some(next) = self.ends.last_mut()
                && next.wrapping_add(1 + header.length()) <= self.extents[count - 1].end
            {
                return Word::at(mem::replace(next, next.wrapping_add(1 + header.length())));
            }
            self.ends.push(self.extents[count].start);
        }
    }
}

/// Visits each object in the order of addresses, with its true header.
///
/// # Safety
/// The extents are filled with objects, each of which starts with its header or with a list that ends in that. `visit`
/// keeps this true of the objects after the one that it is given.
pub(super) unsafe fn walk(extents: &[Extent], mut visit: impl FnMut(Word, Header)) {
    for &Extent { mut start, filled, .. } in extents {
        while start < filled {
            let object = Word::at(start);
            let mut link = object;
            // SAFETY: a word of the list that is no header is the address of the next field in it.
            let header = unsafe {
                while let Some(field) = forwarded(link) {
                    link = field;
                }
                link.address().cast::<Header>().read()
            };
            start = start.wrapping_add(1 + header.length());
            visit(object, header);
        }
    }
}
