//! The collector: two generations, both by copying.
//!
//! An old object never points to a young one, since objects do not change and all that survives a
//! collection grows old. So there is no write barrier, and a minor collection stops at the old.
//! The old generation is measured first, and copied only if enough of it is garbage.

use std::mem;

use super::space::Space;
use super::{Exhausted, Header, Heap, Kind, Word, copy};
use crate::scalar::Arithmetic;

/// About a core's own cache.
const LEAST_YOUNG_BYTES: usize = 256 << 10;
/// A larger nursery costs as much in cache misses as it saves in copying.
const MOST_YOUNG_BYTES: usize = 1 << 20;
/// The nursery is sized so that about one part in this many survives.
const YOUNG_PER_SURVIVOR: usize = 8;
/// Each collection scans all roots, so a deep stack needs a nursery to match.
const YOUNG_PER_ROOT: usize = 2;
/// Small, so that a long loop that keeps little alive takes no more memory than a short one.
const LEAST_OLD_BYTES: usize = 128 << 10;
const OLD_PER_SURVIVOR: usize = 2;
/// The old generation also has room for what this many minor collections promote.
const MINORS_PER_MAJOR: usize = 12;

/// The sizes at which each generation is collected.
pub(super) struct Policy {
    pub(super) young_bytes: usize,
    old_bytes: usize,
    max_bytes: usize,
    is_tiny: bool,
}

impl Policy {
    pub(super) fn new(max_bytes: usize, is_tiny: bool) -> Self {
        let mut policy = Self { young_bytes: 0, old_bytes: 0, max_bytes, is_tiny };
        policy.after_minor(0, 0);
        policy.after_major(0, 0);
        policy
    }

    fn after_minor(&mut self, survived_bytes: usize, root_bytes: usize) {
        let wanted =
            (survived_bytes * YOUNG_PER_SURVIVOR).clamp(LEAST_YOUNG_BYTES, MOST_YOUNG_BYTES);
        let affordable = if self.is_tiny { 0 } else { self.max_bytes / 8 };
        self.young_bytes = wanted.max(root_bytes * YOUNG_PER_ROOT).min(affordable);
    }

    fn after_major(&mut self, kept_bytes: usize, promoted_bytes: usize) {
        let wanted = kept_bytes * OLD_PER_SURVIVOR + promoted_bytes * MINORS_PER_MAJOR;
        // Near the limit, collect while there is still room for the copy.
        let affordable = (self.max_bytes / 2).max(kept_bytes + kept_bytes / 4);
        self.old_bytes = wanted.max(LEAST_OLD_BYTES).min(affordable);
    }
}

impl<D: Arithmetic> Heap<D> {
    /// Frees what the roots do not reach, and updates them.
    ///
    /// # Safety
    /// Each root is live, immediate or [`Word::NONE`]. Every other word is dead afterwards.
    pub unsafe fn collect(&mut self, roots: &mut [&mut [Word]]) -> Result<(), Exhausted> {
        self.memory.usage = self.usage();
        self.memory.usage.collections += 1;
        let root_bytes = roots.iter().map(|part| size_of_val(*part)).sum();
        let old_before = self.old.used_bytes();
        // SAFETY: the roots are live, and stay so from one step to the next.
        unsafe {
            self.evacuate(roots, false)?;
            let promoted_bytes = self.old.used_bytes() - old_before;
            self.policy.after_minor(promoted_bytes, root_bytes);
            let is_forced = self.policy.is_tiny && self.memory.usage.collections.is_multiple_of(3);
            if is_forced || self.old.held_bytes() >= self.policy.old_bytes {
                // Copying a heap that is mostly alive would double it, to free little.
                let live_bytes = self.measure(roots);
                if is_forced || live_bytes < self.old.used_bytes() / 3 * 2 {
                    self.young = mem::take(&mut self.old);
                    self.evacuate(roots, true)?;
                }
                self.policy.after_major(
                    self.old.used_bytes() + root_bytes,
                    promoted_bytes.min(MOST_YOUNG_BYTES),
                );
            }
        }
        self.wants_collection = false;
        Ok(())
    }

    /// Moves what the roots reach out of the young space, and frees that.
    ///
    /// # Safety
    /// As for [`Self::collect`]. `is_major` says that the young space holds the old objects.
    unsafe fn evacuate(
        &mut self,
        roots: &mut [&mut [Word]],
        is_major: bool,
    ) -> Result<(), Exhausted> {
        for root in
            roots.iter_mut().flat_map(|part| part.iter_mut()).filter(|root| root.is_object())
        {
            // SAFETY: the root is live, so all that it reaches is.
            unsafe { self.evacuate_from(root, is_major)? };
        }
        self.free_young()
    }

    /// The bytes that the roots reach. Each live object has the same mark, and this flips them all.
    ///
    /// # Safety
    /// As for [`Self::collect`], and no young object is live.
    unsafe fn measure(&mut self, roots: &[&mut [Word]]) -> usize {
        self.mark = !self.mark;
        let (mut bytes, mut pending) = (0, Vec::new());
        for &root in roots.iter().flat_map(|part| part.iter()) {
            pending.push(root);
            while let Some(object) = pending.pop() {
                // SAFETY: a root or a traced field that is an object is a live, old one.
                unsafe {
                    if !object.is_object() || object.header().mark() == self.mark {
                        continue;
                    }
                    object.set_mark(self.mark);
                    let header = object.header();
                    bytes += size_of::<Word>() * (1 + header.length());
                    if header.is(Kind::Large) {
                        bytes += self.domain.heap_bytes(&*object.element_at::<D>());
                    } else if Self::is_traced(header) {
                        pending.extend(object.fields().iter().filter(|field| field.is_object()));
                    }
                }
            }
        }
        bytes
    }

    /// Whether an object's fields are words, rather than raw cells or an element.
    #[inline(always)]
    fn is_traced(header: Header) -> bool {
        !header.is(Kind::Large) && (D::HAS_LARGE_ELEMENTS || !header.is(Kind::Flat))
    }

    /// Moves all that one root reaches, depth first. Programs mostly walk a pokeball from its last
    /// side and a pair from its first, so this does too, and they then read memory in sequence.
    ///
    /// # Safety
    /// The root is a live object.
    #[inline(never)]
    unsafe fn evacuate_from(&mut self, root: *mut Word, is_major: bool) -> Result<(), Exhausted> {
        let mut next = Some(root);
        // SAFETY: each slot is the root or a field of a copy, and holds an object that was live
        // when the collection began.
        unsafe {
            while let Some(slot) = next.take().or_else(|| self.unscanned.pop()) {
                let object = slot.read();
                if let Some(moved) = object.moved_to() {
                    slot.write(moved);
                    continue;
                }
                let header = object.header();
                if header.is_old() && !is_major {
                    continue;
                }
                let moved = self.allocate_old(header.aged(self.mark))?;
                let fields = object.fields();
                if !Self::is_traced(header) {
                    copy(fields, moved.field_at(0));
                } else if header.is(Kind::Pair) {
                    [1, 0]
                        .into_iter()
                        .for_each(|index| self.copy_field(object, moved, index, &mut next));
                } else {
                    (0..fields.len())
                        .for_each(|index| self.copy_field(object, moved, index, &mut next));
                }
                object.move_to(moved);
                slot.write(moved);
            }
        }
        Ok(())
    }

    /// Copies a field and, if it holds an object, makes that the next to move.
    ///
    /// # Safety
    /// Both objects have the field.
    #[inline(always)]
    unsafe fn copy_field(
        &mut self,
        from: Word,
        to: Word,
        index: usize,
        next: &mut Option<*mut Word>,
    ) {
        // SAFETY: as the caller promises.
        let field = unsafe { from.field(index) };
        // SAFETY: as the caller promises.
        unsafe { to.field_at(index).write(field) };
        if field.is_object()
            && let Some(earlier) = next.replace(to.field_at(index))
        {
            self.unscanned.push(earlier);
        }
    }

    #[inline(always)]
    fn allocate_old(&mut self, header: Header) -> Result<Word, Exhausted> {
        loop {
            if let Some(object) = self.old.bump(header) {
                return Ok(object);
            }
            self.old.extend(header.length(), &mut self.memory)?;
        }
    }

    /// Drops the large scalars that did not move, and gives back the space.
    fn free_young(&mut self) -> Result<(), Exhausted> {
        let mut young: Space = mem::take(&mut self.young);
        let mut kept_bytes = 0;
        for large in young.large.drain(..) {
            // SAFETY: the list names each large scalar of the space once, and it is not yet freed.
            unsafe {
                if let Some(moved) = large.moved_to() {
                    kept_bytes += self.domain.heap_bytes(&*moved.element_at::<D>());
                    self.old.large.push(moved);
                } else {
                    large.element_at::<D>().drop_in_place();
                }
            }
        }
        young.free(&mut self.memory);
        self.old.large_bytes += kept_bytes;
        self.memory.charge(kept_bytes)
    }
}
