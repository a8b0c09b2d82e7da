//! Makes young objects old where they lie.

use std::mem;

use super::compact::walk;
use super::{Header, Heap};

impl Heap<'_> {
    /// Spares the next collection a copy of all the young objects, for a caller who knows that they will live long.
    /// None moves, so every handle stays good; and no old object can point to a young one, since none is left.
    pub(crate) fn tenure_young(&mut self) {
        self.memory.usage = self.usage();
        let mut young = mem::take(&mut self.young);
        // SAFETY: each object of a space has a header, and no collection is under way.
        unsafe {
            walk(&young.extents(), |object, header| {
                object.address().cast::<Header>().write(header.aged(self.mark))
            });
        }
        self.old.absorb(young);
        self.hashes.forget_moved(false);
        self.policy.after_major(self.old.held_bytes(), 0, 0, self.memory.account.room());
        self.wants_collection = false;
    }
}
