//! When to collect each generation.

use super::memory::CHUNK_BYTES;

/// About the size of a core's own cache.
const MIN_YOUNG_BYTES: usize = 256 << 10;
/// A larger nursery costs as much in cache misses as it saves in copying.
pub(super) const MAX_YOUNG_BYTES: usize = 1 << 20;
/// The nursery is sized so that about one part in this many survives.
const YOUNG_PER_SURVIVOR: usize = 8;
/// Each collection scans all roots, so a deep stack needs a nursery to match.
const YOUNG_PER_ROOT: usize = 2;
/// Small, so that a long loop that keeps little alive takes no more memory than a short loop.
const MIN_OLD_BYTES: usize = 128 << 10;
const OLD_PER_SURVIVOR: usize = 2;
/// The old generation also has room for what this many minor collections promote.
const MINORS_PER_MAJOR: usize = 12;

/// The sizes at which each generation is collected.
pub(super) struct Policy {
    pub(super) young_bytes: usize,
    pub(super) old_bytes: usize,
    pub(super) is_tiny: bool,
}

/// In each method, `room` is what the budget has left.
impl Policy {
    pub(super) fn new(room: usize, is_tiny: bool) -> Self {
        let mut policy = Self { young_bytes: 0, old_bytes: 0, is_tiny };
        policy.after_minor(0, 0, room);
        policy.after_major(0, 0, 0, room);
        policy
    }

    pub(super) fn after_minor(&mut self, survived_bytes: usize, root_bytes: usize, room: usize) {
        let wanted = (survived_bytes * YOUNG_PER_SURVIVOR).clamp(MIN_YOUNG_BYTES, MAX_YOUNG_BYTES);
        // A chunk counts in full once it is taken, so a nursery of one chunk would be collected at
        // its first object.
        let affordable = if self.is_tiny { 0 } else { (room / 8).max(2 * CHUNK_BYTES) };
        self.young_bytes = wanted.max(root_bytes * YOUNG_PER_ROOT).min(affordable);
    }

    pub(super) fn after_major(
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
