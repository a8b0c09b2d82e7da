//! The collector: two generations, both by copying.
//!
//! An old object never points to a young one, since objects do not change and all that survives a
//! collection grows old. So there is no write barrier, and a minor collection stops at the old.
//! The old generation is measured first, and copied only if enough of it is garbage. Where the
//! limit leaves no room for a copy, it is [compacted](super::compact) instead.

use std::mem;

use lp_base::budget::system_grants;
use lp_scalar::Scalar;
use smallvec::{SmallVec, smallvec};

use super::memory::CHUNK_BYTES;
use super::policy::MAX_YOUNG_BYTES;
use super::{Aborted, Header, Heap, Kind, Value, Word, copy_words};
use crate::weights::Shape;

/// A run fails once it keeps over this many times the room that is left, since it would do little but collect.
const MAX_KEPT_PER_ROOM: usize = 32;

/// The values that the machine holds.
pub trait Roots<'gc> {
    /// A collection of the young alone may leave out values that have been through a collection.
    fn values(&mut self, heap: &Heap<'gc>, is_young_only: bool)
    -> SmallVec<[&mut [Value<'gc>]; 8]>;

    /// May put [`Value::NONE`] in place of values that the run will never read again.
    fn forget_dead(&mut self, tracer: &mut Tracer<'_, 'gc>);
}

impl<'gc> Roots<'gc> for Value<'gc> {
    fn values(&mut self, _: &Heap<'gc>, _: bool) -> SmallVec<[&mut [Self]; 8]> {
        smallvec![std::slice::from_mut(self)]
    }

    fn forget_dead(&mut self, _: &mut Tracer<'_, 'gc>) {}
}

/// Marks what is live. Each live object has the same mark, and a tracing flips them all.
pub struct Tracer<'a, 'gc> {
    heap: &'a Heap<'gc>,
    live_bytes: usize,
    pending: Vec<Value<'gc>>,
}

/// One collection. It exists only while its roots are all the values that will be used again.
pub(super) struct Collector<'a, 'gc> {
    pub(super) heap: &'a mut Heap<'gc>,
    pub(super) roots: &'a mut dyn Roots<'gc>,
}

impl<'gc> Tracer<'_, 'gc> {
    /// The size of the heap, which bounds what forgetting can free.
    pub fn heap_bytes(&self) -> usize {
        self.heap.old.held_bytes()
    }

    /// Keeps all that a value reaches, and reports the tag of each closure that is new.
    #[inline]
    pub fn trace(&mut self, root: Value<'gc>, mut found_closure: impl FnMut(u32)) {
        let mark = self.heap.mark;
        let mut next = Some(root);
        while let Some(object) = next.take().or_else(|| self.pending.pop()) {
            let Some(header) = object.header().filter(|header| header.mark() != mark) else {
                continue;
            };
            object.update_header(|header| header.aged(mark));
            self.live_bytes += size_of::<Word>() * (1 + header.length());
            self.live_bytes += object.large().map_or(0, |scalar| self.heap.bytes_outside(scalar));
            for index in 0..traced_fields(header, self.heap.domain.shape) {
                // SAFETY: the traced fields of an object are values.
                let field = unsafe { object.field_address(index).read() };
                self.pending.extend(field.is_object().then_some(field));
            }
            if header.is(Kind::Closure) {
                found_closure(header.tag());
            }
        }
    }
}

impl<'gc> Heap<'gc> {
    /// Frees what the roots do not reach, and updates them.
    ///
    /// # Safety
    /// No handle from before is used afterwards, except the values that `roots` gives. After a failure none is.
    pub unsafe fn collect(&mut self, roots: &mut dyn Roots<'gc>) -> Result<(), Aborted> {
        self.scratch.clear();
        Collector { heap: self, roots }.collect()
    }

    /// Makes what room there can be for copying a run's result off the heap.
    ///
    /// # Safety
    /// As for [`Self::collect`], with `result` as the only root.
    pub unsafe fn keep_only(&mut self, result: &mut Value<'gc>) -> Result<(), Aborted> {
        /// A node outside the heap is about this many times as large as its object.
        const GROWTH: usize = 8;
        let max_needed = GROWTH * self.words_held() * size_of::<Word>();
        if max_needed > self.memory.account.room() {
            self.scratch.clear();
            Collector { heap: self, roots: result }.collect_in_place()?;
        }
        self.memory.trim_for(max_needed);
        Ok(())
    }
}

impl<'gc> Collector<'_, 'gc> {
    fn collect(mut self) -> Result<(), Aborted> {
        self.heap.memory.usage = self.heap.usage();
        self.heap.memory.usage.collections += 1;
        let root_bytes = self.root_bytes(true);
        let old_before = self.heap.old.used_bytes();
        // So that tests cover them all, a tiny heap cycles through minor, major and in-place collections.
        let turn = self.heap.policy.is_tiny.then_some(self.heap.memory.usage.collections % 6);

        let (promoted_bytes, is_major) =
            if turn == Some(0) || !self.can_copy(self.heap.young.held_bytes()) {
                self.collect_in_place()?;
                (0, true)
            } else {
                self.evacuate(false)?;
                let promoted_bytes = self.heap.old.used_bytes() - old_before;
                let is_due = self.heap.old.held_bytes() >= self.heap.policy.old_bytes;
                let is_major = is_due || turn == Some(3);
                if is_major {
                    self.collect_old(turn == Some(3))?;
                }
                (promoted_bytes, is_major)
            };

        let room = self.heap.memory.account.room();
        self.heap.policy.after_minor(promoted_bytes, root_bytes, room);
        if is_major {
            let promoted_bytes = promoted_bytes.min(MAX_YOUNG_BYTES);
            let kept_bytes = self.heap.old.held_bytes();
            let root_bytes = self.root_bytes(false);
            self.heap.policy.after_major(kept_bytes, root_bytes, promoted_bytes, room);
            self.heap.memory.check_room(kept_bytes / MAX_KEPT_PER_ROOM)?;
        }
        self.heap.wants_collection = false;
        Ok(())
    }

    fn root_bytes(&mut self, is_young_only: bool) -> usize {
        self.roots.values(self.heap, is_young_only).iter().map(|part| size_of_val(*part)).sum()
    }

    fn can_copy(&self, bytes: usize) -> bool {
        // The copy's chunks are not all full.
        let needed = bytes + bytes / 4 + CHUNK_BYTES;
        needed <= self.heap.memory.account.room()
            && (bytes <= 8 * MAX_YOUNG_BYTES || system_grants(needed))
    }

    /// Follows a minor collection, so every object is old.
    fn collect_old(&mut self, is_forced: bool) -> Result<(), Aborted> {
        let live_bytes = self.measure();
        let garbage_bytes = self.heap.old.used_bytes().saturating_sub(live_bytes);
        // Copying a heap that is mostly alive would double it, to free little.
        if garbage_bytes < (live_bytes / 2).min(self.heap.memory.account.room() / 4) && !is_forced {
            Ok(())
        } else if self.can_copy(live_bytes) {
            self.heap.young = mem::take(&mut self.heap.old);
            self.evacuate(true)
        } else {
            self.collect_in_place()
        }
    }

    /// Marks what the roots reach, and gives its size in bytes. Every object must be old.
    pub(super) fn measure(&mut self) -> usize {
        self.heap.mark = !self.heap.mark;
        let mut tracer = Tracer { heap: self.heap, live_bytes: 0, pending: Vec::new() };
        self.roots.forget_dead(&mut tracer);
        for &root in self.roots.values(self.heap, false).iter().flat_map(|part| part.iter()) {
            tracer.trace(root, drop);
        }
        tracer.live_bytes
    }

    /// Moves what the roots reach out of the young space, and frees that. In a major collection it holds the old objects.
    fn evacuate(&mut self, is_major: bool) -> Result<(), Aborted> {
        self.heap.hashes.forget_moved(is_major);
        for part in self.roots.values(self.heap, !is_major) {
            for root in part.iter_mut().filter(|root| root.is_object()) {
                // SAFETY: the root was a value when the collection began, and is visited once.
                unsafe { self.heap.evacuate_from(&raw mut root.0, is_major)? };
            }
        }
        self.free_young()
    }

    /// Drops the large scalars that did not move, and gives back the space.
    fn free_young(&mut self) -> Result<(), Aborted> {
        let heap = &mut *self.heap;
        let mut young = mem::take(&mut heap.young);
        let mut kept_bytes = 0;
        for large in young.large.drain(..) {
            // SAFETY: the list names each large scalar of the space once, and the space is not yet freed.
            unsafe {
                if let Some(moved) = forwarded(large) {
                    kept_bytes += heap.bytes_outside(&*moved.field_address(0).cast());
                    heap.old.large.push(moved);
                } else {
                    large.field_address(0).cast::<Scalar>().drop_in_place();
                }
            }
        }
        young.free(&mut heap.memory);
        heap.old.large_bytes += kept_bytes;
        heap.memory.charge(kept_bytes)
    }
}

impl Heap<'_> {
    /// Moves all that one root reaches, depth first. Programs mostly walk a pokeball from its last
    /// side and a tuple from its first component, so this does too, and they then read memory in sequence.
    ///
    /// # Safety
    /// A collection is under way, and the root holds an object that was a value when it began.
    #[inline(never)]
    unsafe fn evacuate_from(&mut self, root: *mut Word, is_major: bool) -> Result<(), Aborted> {
        let mut next = Some(root);
        // SAFETY: each slot is the root or a traced field of a copy, so it holds such an object, in a space that is
        // not yet freed. A copy has room for all the words of its original.
        unsafe {
            while let Some(slot) = next.take().or_else(|| self.unscanned.pop()) {
                let object = slot.read();
                if let Some(moved) = forwarded(object) {
                    slot.write(moved);
                    continue;
                }
                let header = object.address().cast::<Header>().read();
                if header.is_old() && !is_major {
                    continue;
                }
                let moved = self.allocate_old(header.aged(self.mark))?;
                let mut copy_field = |index| {
                    let field = object.field_address(index).read();
                    moved.field_address(index).write(field);
                    if field.is_object()
                        && let Some(earlier) = next.replace(moved.field_address(index))
                    {
                        self.unscanned.push(earlier);
                    }
                };
                if header.is_record() {
                    (0..header.length()).rev().for_each(copy_field);
                } else {
                    let traced = traced_fields(header, self.domain.shape);
                    (0..traced).for_each(&mut copy_field);
                    let (from, to) = (object.field_address(traced), moved.field_address(traced));
                    copy_words(from, to, header.length() - traced);
                }
                object.address().write(moved);
                slot.write(moved);
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn allocate_old(&mut self, header: Header) -> Result<Word, Aborted> {
        loop {
            if let Some(object) = self.old.bump(header, header.length()) {
                return Ok(object);
            }
            self.old.extend(header.length(), &mut self.memory)?;
        }
    }
}

/// How many of an object's words, from the first, are values rather than raw bits.
#[inline(always)]
pub(super) fn traced_fields(header: Header, weights: Shape) -> usize {
    let length = header.length();
    if header.has_fields() {
        length
    } else if header.is(Kind::Large) || header.is(Kind::Integer) {
        0
    } else if weights.has_large_elements {
        length
    } else if header.is(Kind::Entries) {
        if header.tag() == Header::MAP_OF_VALUES {
            length
        } else if weights.cell_words == 1 {
            length / 2
        } else {
            length / 3
        }
    } else {
        0
    }
}

/// The address that a collection has put in place of an object's header, if it has.
///
/// # Safety
/// The word is the address of an object in a space that is not yet freed, or of a field of one.
#[inline(always)]
pub(super) unsafe fn forwarded(object: Word) -> Option<Word> {
    // SAFETY: that memory is allocated and initialised.
    Some(unsafe { object.address().read() }).filter(|first| !first.is_immediate())
}
