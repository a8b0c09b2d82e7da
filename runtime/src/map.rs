//! The primitives on a `Map`, which lies in memory as a `Dist` does: its keys in order, and then its values.

use lp_bytecode::primitive::{Primitive, failure};
use lp_bytecode::types::{CONS, NIL, Type, TypeId};

use crate::heap::{Aborted, Heap, Value};
use crate::layout::Layouts;

/// What becomes of a key that comes twice.
#[derive(Clone, Copy, PartialEq)]
pub enum Repeats {
    LastWins,
    /// The run fails.
    Refused,
}

/// A key with its position, and the room to sort it.
const WORKING_BYTES_PER_ENTRY: usize = 24;

impl<'gc> Heap<'gc> {
    pub(crate) fn on_maps(
        &mut self,
        primitive: Primitive,
        subject: TypeId,
        [a, b]: [Value<'gc>; 2],
        layouts: &mut Layouts,
    ) -> Result<Value<'gc>, Aborted> {
        use Primitive::*;
        let (key_type, value_type) = match layouts.types[subject] {
            Type::Pair(key, value) if primitive != Array => (key, value),
            _ => (TypeId::INT, subject),
        };
        match primitive {
            Array => {
                let values = self.elements(a, value_type, layouts)?;
                self.new_map(values.len(), |heap, index| {
                    Ok([heap.int(index as i64)?, values[index]])
                })
            }
            FromPairs | MapLiteral => {
                let pairs = self.elements(a, subject, layouts)?;
                for pair in &pairs {
                    self.check_key(pair.field(0), key_type, layouts)?;
                }
                let entry = |index: usize| [0, 1].map(|part| pairs[index].field(part));
                let sorted = self.sorted_keys(pairs.len(), &entry)?;
                match self.first_repeat(&sorted).filter(|_| primitive == MapLiteral) {
                    Some(key) => Err(self.refuse(key, key_type, layouts, failure::repeated_key)),
                    None => self.map_of_sorted(sorted, &entry),
                }
            }
            Index => match self.find_key(a, b, key_type, layouts)? {
                Ok(index) => self.map_value(self.map(a), index),
                Err(_) => Err(self.refuse(b, key_type, layouts, failure::absent_key)),
            },
            HasKey => Ok(Value::of_bool(self.find_key(a, b, key_type, layouts)?.is_ok())),
            Size => self.int(self.map(a).keys.len() as i64),
            Keys => {
                let keys = self.map(a).keys;
                self.list(keys.len(), key_type, layouts, |_, index| Ok(keys[index]))
            }
            Values => {
                let map = self.map(a);
                self.list(map.keys.len(), value_type, layouts, |heap, index| {
                    heap.map_value(map, index)
                })
            }
            Insert => {
                let entry = [b.field(0), b.field(1)];
                let place = self.find_key(a, entry[0], key_type, layouts)?;
                let (Ok(start) | Err(start)) = place;
                self.spliced(a, start..start + usize::from(place.is_ok()), Some(entry))
            }
            Remove => match self.find_key(a, b, key_type, layouts)? {
                Ok(index) => self.spliced(a, index..index + 1, None),
                Err(_) => Ok(a),
            },
            _ => unreachable!("the primitive is one on maps"),
        }
    }

    /// The map of these plain keys and their values, which may come in any order.
    pub fn map_of(
        &mut self,
        count: usize,
        entry: &dyn Fn(usize) -> [Value<'gc>; 2],
        repeats: Repeats,
    ) -> Result<Value<'gc>, Aborted> {
        let sorted = self.sorted_keys(count, entry)?;
        if repeats == Repeats::Refused && self.first_repeat(&sorted).is_some() {
            return Err(self.fail(failure::repeated_key_in_argument()));
        }
        self.map_of_sorted(sorted, entry)
    }

    /// Each key with its position. Equal keys keep their order.
    fn sorted_keys(
        &mut self,
        count: usize,
        entry: &dyn Fn(usize) -> [Value<'gc>; 2],
    ) -> Result<Vec<(Value<'gc>, u32)>, Aborted> {
        self.check_room(count * WORKING_BYTES_PER_ENTRY)?;
        let mut keys =
            Vec::from_iter((0..count).map(|position| (entry(position)[0], position as u32)));
        keys.sort_by(|&(a, _), &(b, _)| self.compare_to_the_end(a, b));
        self.check_room(0).map(|()| keys)
    }

    fn first_repeat(&mut self, sorted: &[(Value<'gc>, u32)]) -> Option<Value<'gc>> {
        let mut neighbours = sorted.windows(2).map(|pair| (pair[0].0, pair[1].0));
        neighbours.find(|&(a, b)| self.compare_to_the_end(a, b).is_eq()).map(|(key, _)| key)
    }

    fn map_of_sorted(
        &mut self,
        mut sorted: Vec<(Value<'gc>, u32)>,
        entry: &dyn Fn(usize) -> [Value<'gc>; 2],
    ) -> Result<Value<'gc>, Aborted> {
        sorted.dedup_by(|later, kept| {
            let is_repeat = self.compare_to_the_end(later.0, kept.0).is_eq();
            *kept = if is_repeat { *later } else { *kept };
            is_repeat
        });
        self.new_map(sorted.len(), |_, index| Ok(entry(sorted[index].1 as usize)))
    }

    fn check_key(
        &mut self,
        key: Value<'gc>,
        ty: TypeId,
        layouts: &mut Layouts,
    ) -> Result<(), Aborted> {
        self.check_plain(key, ty, Some(Primitive::Index), layouts)?;
        self.refuse_twins("a key", key)
    }

    #[inline(always)]
    fn find_key(
        &mut self,
        map: Value<'gc>,
        key: Value<'gc>,
        ty: TypeId,
        layouts: &mut Layouts,
    ) -> Result<Result<usize, usize>, Aborted> {
        self.check_key(key, ty, layouts)?;
        Ok(self.search(self.map(map).keys, key))
    }

    /// Where a value is among the keys of a map or the outcomes of a `Dist`, or else where it would go.
    #[inline(always)]
    pub(crate) fn search(&mut self, keys: &[Value<'gc>], key: Value<'gc>) -> Result<usize, usize> {
        // Integers or constructors in a row are found by their distance from the first.
        let guess = keys.first().map_or(0, |first| key.bits().wrapping_sub(first.bits())) as usize;
        if keys.get(guess) == Some(&key) {
            return Ok(guess);
        }
        keys.binary_search_by(|&other| self.compare_to_the_end(other, key))
    }

    /// The map with one entry, or none, in the place of some.
    fn spliced(
        &mut self,
        map: Value<'gc>,
        removed: std::ops::Range<usize>,
        added: Option<[Value<'gc>; 2]>,
    ) -> Result<Value<'gc>, Aborted> {
        let old = self.map(map);
        let after = removed.start + usize::from(added.is_some());
        self.new_map(after + old.keys.len() - removed.end, |heap, index| {
            let from = if index < after { index } else { index - after + removed.end };
            match added.filter(|_| index == removed.start) {
                Some(entry) => Ok(entry),
                None => Ok([old.keys[from], heap.map_value(old, from)?]),
            }
        })
    }

    /// The elements of a list that has one side at each level, and no weight at its end.
    pub(crate) fn elements(
        &mut self,
        list: Value<'gc>,
        element: TypeId,
        layouts: &mut Layouts,
    ) -> Result<Vec<Value<'gc>>, Aborted> {
        let ty = layouts.types.list_of(element).expect("verified to have a `List`");
        let mut elements = Vec::new();
        let mut rest = list;
        while rest.header().is_some_and(|header| header.is_tuple()) {
            elements.push(rest.field(0));
            rest = rest.field(1);
        }
        self.check_room(size_of_val(&*elements))?;
        // What is left is `[]`, or else is weighted.
        self.check_plain(rest, ty, Some(Primitive::Array), layouts).map(|()| elements)
    }

    pub(crate) fn list(
        &mut self,
        count: usize,
        element_type: TypeId,
        layouts: &mut Layouts,
        mut element: impl FnMut(&mut Self, usize) -> Result<Value<'gc>, Aborted>,
    ) -> Result<Value<'gc>, Aborted> {
        let ty = layouts.types.list_of(element_type).expect("verified to have a `List`");
        let one = self.one()?;
        let nil = self.inject(&layouts.of(ty), NIL, one)?;
        (0..count).try_rfold(nil, |rest, index| {
            let head = element(self, index)?;
            self.record(1 << CONS, [head, rest])
        })
    }
}
