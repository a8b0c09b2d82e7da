//! What a cache asks of a value. No answer depends on where the value lies, or on the engine that made it.

use crate::{Heap, Kind, Traced, Value, Weight};

/// How much of a list is counted.
const MAX_CELLS: usize = 1 << 10;
/// How many records are searched for a weight that varies, for each entry of the whole.
const RECORDS_PER_ENTRY: usize = 64;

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

    /// In a run that asks a question, whether the value may hold a weight that depends on a trail entry or an argument.
    pub fn may_vary(&self, value: Value<'gc>) -> bool {
        let Some(tape) = self.tape() else { return false };
        // Reading a weight strips its trail, and gives the same gate if it has none.
        let varies = |weight: Weight<'gc>| {
            let gate = Traced::of(self.plain(weight));
            tape.has_derivative(gate) || tape.read(gate) != gate
        };
        let mut records_left = RECORDS_PER_ENTRY * (1 + self.entry_count(value));
        let mut pending = vec![value];
        while let Some(value) = pending.pop() {
            let found = if value.is_discrete() {
                false
            } else if let Some(fields) = value.fields() {
                pending.extend(fields.iter());
                records_left -= 1;
                records_left == 0
            } else if value.is(Kind::Entries) {
                let entries = self.map(value);
                pending.extend(entries.parts());
                records_left -= 1;
                records_left == 0 || entries.weights().any(varies)
            } else if let Some(flat) = self.reader().flat(value) {
                flat.leaves.iter().any(varies)
            } else {
                value.is_scalar() && varies(self.reader().unbox(value))
            };
            if found {
                return true;
            }
        }
        false
    }
}
