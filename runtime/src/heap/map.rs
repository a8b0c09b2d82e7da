//! Reads and makes the object of a `Map`. One whose values are weights is a `Dist` in all but its tag.

use std::slice;

use lp_base::limits;
use lp_bytecode::primitive::failure;

use super::weight::WeightSlice;
use super::{Aborted, Header, Heap, Kind, Value, Weight};

/// The keys of a map, or the outcomes of a `Dist`, in ascending order, and a value for each.
#[derive(Clone, Copy)]
pub(crate) struct MapEntries<'gc> {
    pub(crate) keys: &'gc [Value<'gc>],
    values: Values<'gc>,
}

#[derive(Clone, Copy)]
enum Values<'gc> {
    Unboxed(WeightSlice<'gc, 'gc>),
    Boxed(&'gc [Value<'gc>]),
}

impl<'gc> MapEntries<'gc> {
    /// The values, unless they are weights.
    pub(crate) fn boxed_values(self) -> &'gc [Value<'gc>] {
        if let Values::Boxed(values) = self.values { values } else { &[] }
    }

    /// The values, if they are weights.
    pub(crate) fn weights(self) -> impl Iterator<Item = Weight<'gc>> {
        let weights = if let Values::Unboxed(weights) = self.values { Some(weights) } else { None };
        weights.into_iter().flat_map(WeightSlice::iter)
    }

    /// The keys, and then the boxed values.
    pub(crate) fn parts(self) -> impl Iterator<Item = Value<'gc>> {
        self.keys.iter().chain(self.boxed_values()).copied()
    }
}

impl<'gc> Heap<'gc> {
    /// Panics unless the value is a map or a `Dist`.
    #[inline(always)]
    pub(crate) fn map(&self, map: Value<'gc>) -> MapEntries<'gc> {
        let header =
            map.header().filter(|header| header.is(Kind::Entries)).expect("the value has entries");
        if header.tag() != Header::MAP_OF_VALUES {
            // SAFETY: every other object of this kind has weights.
            let entries = unsafe { self.reader().weighted_entries(map) };
            return MapEntries { keys: entries.outcomes, values: Values::Unboxed(entries.weights) };
        }
        // SAFETY: `new_map` made the object, of so many values, and nothing changes it.
        let words =
            unsafe { slice::from_raw_parts(map.field_address(0), header.non_record_length()) };
        let (keys, values) = words.split_at(words.len() / 2);
        MapEntries { keys, values: Values::Boxed(values) }
    }

    #[inline(always)]
    pub(crate) fn map_value(
        &mut self,
        map: MapEntries<'gc>,
        index: usize,
    ) -> Result<Value<'gc>, Aborted> {
        match map.values {
            Values::Boxed(values) => Ok(values[index]),
            Values::Unboxed(weights) => self.algebra().boxed(weights.get(index)),
        }
    }

    /// A map of `count` entries, whose keys must ascend. The first entry is asked for twice.
    #[inline(always)]
    pub(crate) fn new_map(
        &mut self,
        count: usize,
        mut entry: impl FnMut(&mut Self, usize) -> Result<[Value<'gc>; 2], Aborted>,
    ) -> Result<Value<'gc>, Aborted> {
        if count > limits::OUTCOMES {
            return Err(self.fail(failure::too_many_keys()));
        } else if count > 0 && entry(self, 0)?[1].is_scalar() {
            return self.algebra().new_dist_with_tag(
                count,
                Header::MAP_OF_WEIGHTS,
                |heap, index| entry(heap, index).map(|[key, value]| (key, heap.unbox(value))),
            );
        }
        let map =
            self.allocate(Header::new(Kind::Entries, Header::MAP_OF_VALUES, 2 * count), 2 * count)?;
        for index in 0..count {
            let [key, value] = entry(self, index)?;
            // SAFETY: the object was just made with room for each key and each value.
            unsafe {
                map.field_address(index).write(key.word());
                map.field_address(count + index).write(value.word());
            }
        }
        Ok(Value::trusted(map))
    }
}
