//! The collector: two generations, both by copying.
//!
//! An old object never points to a young one, since objects do not change and all that survives a
//! collection grows old. So there is no write barrier, and a minor collection stops at the old.
//! The old generation is measured first, and copied only if enough of it is garbage. Where the
//! limit leaves no room for a copy, it is [compacted](super::compact) instead.

use std::mem;

use smallvec::{SmallVec, smallvec};

use super::memory::CHUNK_BYTES;
use super::space::Space;
use super::{Aborted, Header, Heap, Kind, Weights, Word, copy};
use lp_base::budget::system_grants;

/// About a core's own cache.
const MIN_YOUNG_BYTES: usize = 256 << 10;
/// A larger nursery costs as much in cache misses as it saves in copying.
const MAX_YOUNG_BYTES: usize = 1 << 20;
/// The nursery is sized so that about one part in this many survives.
const YOUNG_PER_SURVIVOR: usize = 8;
/// Each collection scans all roots, so a deep stack needs a nursery to match.
const YOUNG_PER_ROOT: usize = 2;
/// Small, so that a long loop that keeps little alive takes no more memory than a short one.
const MIN_OLD_BYTES: usize = 128 << 10;
const OLD_PER_SURVIVOR: usize = 2;
/// The old generation also has room for what this many minor collections promote.
const MINORS_PER_MAJOR: usize = 12;
/// A run fails once it keeps over this many times the room that is left, since it would do little but collect.
const MAX_KEPT_PER_ROOM: usize = 32;

/// The words that the machine holds.
pub trait Roots {
    /// A collection of the young alone may leave out words that have been through one.
    fn words(&mut self, is_young_only: bool) -> SmallVec<[&mut [Word]; 8]>;

    /// May put [`Word::NONE`] in place of words that the run will never read again. It must not
    /// trace a word that it then forgets.
    ///
    /// # Safety
    /// The words are live.
    unsafe fn forget_dead<D: Weights>(&mut self, tracer: &mut Tracer<D>);
}

impl Roots for Word {
    fn words(&mut self, _: bool) -> SmallVec<[&mut [Word]; 8]> {
        smallvec![std::slice::from_mut(self)]
    }

    unsafe fn forget_dead<D: Weights>(&mut self, _: &mut Tracer<D>) {}
}

/// Marks what is live. Each live object has the same mark, and a tracing flips them all.
pub struct Tracer<'a, D: Weights> {
    heap: &'a Heap<D>,
    live_bytes: usize,
    pending: Vec<Word>,
}

impl<D: Weights> Tracer<'_, D> {
    /// The size of the heap, which bounds what forgetting can free.
    pub fn heap_bytes(&self) -> usize {
        self.heap.old.held_bytes()
    }

    /// Marks all that a root reaches, and reports the code of each closure that is new.
    ///
    /// # Safety
    /// The word is one of the roots.
    #[inline]
    pub unsafe fn trace(&mut self, root: Word, mut found_code: impl FnMut(u32)) {
        let mark = self.heap.mark;
        let mut next = Some(root).filter(|root| root.is_object());
        while let Some(object) = next.take().or_else(|| self.pending.pop()) {
            // SAFETY: a root or a traced field that is an object is a live, old one.
            unsafe {
                let header = object.header();
                if header.mark() == mark {
                    continue;
                }
                object.set_mark(mark);
                self.live_bytes += size_of::<Word>() * (1 + header.length());
                if header.is(Kind::Large) {
                    self.live_bytes += self.heap.domain.heap_bytes(&*object.element_at::<D>());
                } else {
                    let traced = &object.fields()[..Heap::<D>::traced_fields(header)];
                    self.pending.extend(traced.iter().filter(|field| field.is_object()));
                }
                if header.is(Kind::Closure) {
                    found_code(header.tag());
                }
            }
        }
    }
}

/// The sizes at which each generation is collected.
pub(super) struct Policy {
    pub(super) young_bytes: usize,
    old_bytes: usize,
    is_tiny: bool,
}

/// In each method, `room` is what the budget has left.
impl Policy {
    pub(super) fn new(room: usize, is_tiny: bool) -> Self {
        let mut policy = Self { young_bytes: 0, old_bytes: 0, is_tiny };
        policy.after_minor(0, 0, room);
        policy.after_major(0, 0, 0, room);
        policy
    }

    fn after_minor(&mut self, survived_bytes: usize, root_bytes: usize, room: usize) {
        let wanted = (survived_bytes * YOUNG_PER_SURVIVOR).clamp(MIN_YOUNG_BYTES, MAX_YOUNG_BYTES);
        // A chunk counts in full once it is taken, so a nursery of one would be collected at its first object.
        let affordable = if self.is_tiny { 0 } else { (room / 8).max(2 * CHUNK_BYTES) };
        self.young_bytes = wanted.max(root_bytes * YOUNG_PER_ROOT).min(affordable);
    }

    fn after_major(
        &mut self,
        kept_bytes: usize,
        root_bytes: usize,
        promoted_bytes: usize,
        room: usize,
    ) {
        let wanted =
            (kept_bytes + root_bytes) * OLD_PER_SURVIVOR + promoted_bytes * MINORS_PER_MAJOR;
        // Collect before garbage fills half the room, so that only live data reaches the limit on memory.
        self.old_bytes = wanted.max(MIN_OLD_BYTES).min(kept_bytes + room / 2);
    }
}

impl<D: Weights> Heap<D> {
    /// Frees what the roots do not reach, and updates them.
    ///
    /// # Safety
    /// Each root is live, immediate or [`Word::NONE`]. Every other word is dead afterwards.
    pub unsafe fn collect(&mut self, roots: &mut impl Roots) -> Result<(), Aborted> {
        self.memory.usage = self.usage();
        self.memory.usage.collections += 1;
        let root_bytes = roots.words(true).iter().map(|part| size_of_val(*part)).sum();
        let old_before = self.old.used_bytes();
        // So that tests cover them all, a tiny heap cycles through minor, major and in-place collections.
        let turn = self.policy.is_tiny.then_some(self.memory.usage.collections % 6);
        // SAFETY: the roots are live, and stay so from one step to the next.
        let (promoted_bytes, is_major) = unsafe {
            if turn == Some(0) || !self.can_copy(self.young.held_bytes()) {
                self.collect_in_place(roots)?;
                (0, true)
            } else {
                self.evacuate(&mut roots.words(true), false)?;
                let promoted_bytes = self.old.used_bytes() - old_before;
                let is_major = turn == Some(3) || self.old.held_bytes() >= self.policy.old_bytes;
                if is_major {
                    self.collect_old(roots, turn == Some(3))?;
                }
                (promoted_bytes, is_major)
            }
        };
        let room = self.memory.account.room();
        self.policy.after_minor(promoted_bytes, root_bytes, room);
        if is_major {
            let promoted_bytes = promoted_bytes.min(MAX_YOUNG_BYTES);
            let kept_bytes = self.old.held_bytes();
            let root_bytes = roots.words(false).iter().map(|part| size_of_val(*part)).sum();
            self.policy.after_major(kept_bytes, root_bytes, promoted_bytes, room);
            self.memory.check_room(kept_bytes / MAX_KEPT_PER_ROOM)?;
        }
        self.wants_collection = false;
        Ok(())
    }

    /// Makes what room there can be for copying a run's result off the heap, and gives its new word.
    ///
    /// # Safety
    /// The word is live. Every other word is dead afterwards.
    pub unsafe fn keep_only(&mut self, mut result: Word) -> Result<Word, Aborted> {
        /// A node outside the heap is about this many times as large as its object.
        const GROWTH: usize = 8;

        let most_needed = GROWTH * (self.young.held_bytes() + self.old.held_bytes());
        if most_needed > self.memory.account.room() {
            // SAFETY: as the caller promises.
            unsafe { self.collect_in_place(&mut result)? };
        }
        self.memory.trim_for(most_needed);
        Ok(result)
    }

    fn can_copy(&self, bytes: usize) -> bool {
        // The copy's chunks are not all full.
        let needed = bytes + bytes / 4 + CHUNK_BYTES;
        needed <= self.memory.account.room()
            && (bytes <= 8 * MAX_YOUNG_BYTES || system_grants(needed))
    }

    /// # Safety
    /// As for [`Self::collect`], and no young object is live.
    unsafe fn collect_old(
        &mut self,
        roots: &mut impl Roots,
        is_forced: bool,
    ) -> Result<(), Aborted> {
        // SAFETY: as the caller promises.
        unsafe {
            let live_bytes = self.measure(roots);
            let garbage_bytes = self.old.used_bytes().saturating_sub(live_bytes);
            // Copying a heap that is mostly alive would double it, to free little.
            if garbage_bytes < (live_bytes / 2).min(self.memory.account.room() / 4) && !is_forced {
                Ok(())
            } else if self.can_copy(live_bytes) {
                self.young = mem::take(&mut self.old);
                self.evacuate(&mut roots.words(false), true)
            } else {
                self.collect_in_place(roots)
            }
        }
    }

    /// # Safety
    /// As for [`Self::collect`].
    unsafe fn collect_in_place(&mut self, roots: &mut impl Roots) -> Result<(), Aborted> {
        self.level_marks();
        // SAFETY: every object is old now, and `measure` traces the roots.
        unsafe {
            self.measure(roots);
            self.compact(&mut roots.words(false))
        }
    }

    /// Moves what the roots reach out of the young space, and frees that.
    ///
    /// # Safety
    /// As for [`Self::collect`]. `is_major` says that the young space holds the old objects.
    unsafe fn evacuate(
        &mut self,
        roots: &mut [&mut [Word]],
        is_major: bool,
    ) -> Result<(), Aborted> {
        for root in
            roots.iter_mut().flat_map(|part| part.iter_mut()).filter(|root| root.is_object())
        {
            // SAFETY: the root is live, so all that it reaches is.
            unsafe { self.evacuate_from(root, is_major)? };
        }
        self.free_young()
    }

    /// Marks what the roots reach, and gives its size in bytes.
    ///
    /// # Safety
    /// As for [`Self::collect`], and no young object is live.
    unsafe fn measure(&mut self, roots: &mut impl Roots) -> usize {
        self.mark = !self.mark;
        let mut tracer = Tracer { heap: self, live_bytes: 0, pending: Vec::new() };
        // SAFETY: as the caller promises.
        unsafe {
            roots.forget_dead(&mut tracer);
            for &root in roots.words(false).iter().flat_map(|part| part.iter()) {
                tracer.trace(root, drop);
            }
        }
        tracer.live_bytes
    }

    /// How many of an object's fields, from the first, are words rather than raw bits.
    #[inline(always)]
    pub(super) fn traced_fields(header: Header) -> usize {
        if header.is_record() {
            header.length()
        } else if header.is(Kind::Large)
            || header.is(Kind::Integer)
            || header.is_flat() && !D::HAS_LARGE_ELEMENTS
        {
            0
        } else if header.is(Kind::Dist) && !D::HAS_LARGE_ELEMENTS {
            header.stored_length() / (1 + D::CELL_WORDS)
        } else {
            header.length()
        }
    }

    /// Moves all that one root reaches, depth first. Programs mostly walk a pokeball from its last
    /// side and a tuple from its first component, so this does too, and they then read memory in sequence.
    ///
    /// # Safety
    /// The root is a live object.
    #[inline(never)]
    unsafe fn evacuate_from(&mut self, root: *mut Word, is_major: bool) -> Result<(), Aborted> {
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
                if header.is_record() {
                    (0..header.length())
                        .rev()
                        .for_each(|index| self.copy_field(object, moved, index, &mut next));
                } else {
                    let traced = Self::traced_fields(header);
                    (0..traced).for_each(|index| self.copy_field(object, moved, index, &mut next));
                    if traced < header.length() {
                        copy(object.fields().get_unchecked(traced..), moved.field_at(traced));
                    }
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
    fn allocate_old(&mut self, header: Header) -> Result<Word, Aborted> {
        loop {
            if let Some(object) = self.old.bump(header, header.length()) {
                return Ok(object);
            }
            self.old.extend(header.length(), &mut self.memory)?;
        }
    }

    /// Drops the large scalars that did not move, and gives back the space.
    fn free_young(&mut self) -> Result<(), Aborted> {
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
