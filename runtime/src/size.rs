//! Sizes of values that do not depend on where they lie, or on the engine that made them.

use crate::{Heap, Kind, Value};

/// How much of a list is counted.
const MAX_CELLS: usize = 1 << 10;

impl<'gc> Heap<'gc> {
    /// `None` unless the value is a `Dist`.
    #[inline]
    pub fn outcome_count(&self, value: Value<'gc>) -> Option<usize> {
        value.is_dist().then(|| self.map(value).keys.len())
    }

    /// The outcomes of a `Dist` or the keys of a map; or the cells of a list or a tuple, with the entries in them.
    #[inline]
    pub fn entry_count(&self, mut value: Value<'gc>) -> usize {
        let own = |value: Value<'gc>| match value.is(Kind::Entries) {
            true => self.map(value).keys.len(),
            false => 0,
        };
        let mut count = own(value);
        for _ in 0..MAX_CELLS {
            let Some(fields) = value.fields().filter(|fields| fields.count() > 1) else { break };
            count += 1 + fields.iter().map(own).sum::<usize>();
            value = fields.get(fields.count() - 1);
        }
        count
    }
}
