//! The hash of a value. Equal values have equal hashes.
//!
//! A record keeps its hash in its header, so a list costs its length only once. Other objects have no room for one,
//! and those that are dear to hash are kept in the heap's `HashCache`.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use crate::heap::PartHash;
use crate::{Aborted, Header, Heap, Kind, Traced, Value, Weight, Word};

const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;

/// The multiplier of a linear congruential generator. It is 1 mod 4, so with an odd increment the period is
/// full: the tails of a list get different hashes, even if its elements are all equal.
const STRIDE: u64 = 0x5851_f42d_4c95_7f2d;

/// An object that took so many words to hash is worth a place in the cache.
const MIN_CACHED_WORK: usize = 64;

#[derive(Clone, Copy)]
pub struct Hash {
    pub bits: u32,
    /// Whether the value holds the result of a call that is still being solved.
    pub is_open: bool,
}

/// An object whose parts are being hashed.
struct Visit<'gc> {
    object: Value<'gc>,
    /// The next part, and the hash of the parts before it.
    index: usize,
    so_far: PartHash,
    /// The words that have been read for it, not counting parts whose hashes were then kept.
    work: usize,
}

/// A hash of 32 bits, as a table wants it: the low bits choose a place, and the high bits tell neighbours apart.
#[inline(always)]
pub fn spread_bits(hash: u32) -> u64 {
    u64::from(hash.wrapping_mul(GOLDEN as u32)) << 32 | u64::from(hash)
}

#[inline(always)]
pub fn mix(hash: u64, more: u64) -> u64 {
    let product = u128::from(hash ^ more) * u128::from(GOLDEN);
    (product >> 64) as u64 ^ product as u64
}

impl<'gc> Visit<'gc> {
    fn new(object: Value<'gc>) -> Self {
        Self { object, index: 0, so_far: PartHash::default(), work: 0 }
    }

    /// A list cell hashes to `STRIDE × tail + increment`. The earlier fields add an even number, so that the
    /// increment, which `finish_hash` completes, is odd.
    #[inline(always)]
    fn add(&mut self, part: PartHash, is_last: bool, is_object: bool) {
        let PartHash { bits, is_open } = &mut self.so_far;
        *bits = if is_last {
            (*bits & !1).wrapping_add(part.bits.wrapping_mul(STRIDE))
        } else {
            mix(*bits, part.bits)
        };
        if is_last && !is_object {
            *bits = mix(*bits, 0);
        }
        *is_open |= part.is_open;
        self.index += 1;
    }
}

impl<'gc> Heap<'gc> {
    #[inline(always)]
    pub fn hash(&mut self, value: Value<'gc>) -> Result<Hash, Aborted> {
        let value = self.usual_form(value);
        let PartHash { bits, is_open } = match self.hash_at_hand(value) {
            Some(bits) => PartHash { bits, is_open: false },
            None => self.hash_parts(value)?,
        };
        Ok(Hash { bits: mix(bits, 0) as u32, is_open })
    }

    /// A constructor that holds a one with an error bound equals the immediate constructor, and so must hash as it does.
    #[inline(always)]
    fn usual_form(&self, value: Value<'gc>) -> Value<'gc> {
        if !self.has_tracked || !value.is_object() {
            return value;
        }
        let heap = self.reader();
        let is_one = |weight| !self.is_open(weight) && heap.is_neutral_weight(self.plain(weight));
        let side = value.mask().trailing_zeros();
        match (heap.flat(value), value.parts()) {
            (Some(flat), _) if flat.leaves.count() == 1 && is_one(flat.leaves.get(0)) => {
                Value::immediate(Word::of_leaf(side))
            }
            (_, Some(parts))
                if parts.count() == 1
                    && parts.get(0).is_scalar()
                    && is_one(heap.unbox(parts.get(0))) =>
            {
                Value::immediate(Word::of_side(side))
            }
            _ => value,
        }
    }

    #[inline(always)]
    fn hash_at_hand(&self, value: Value<'gc>) -> Option<u64> {
        match value.header() {
            Some(header) => header.hash(),
            None if value.is_cell() => Some(self.hash_weight(self.reader().unbox(value))),
            None => Some(value.bits()),
        }
    }

    fn cached_hash(&mut self, object: Value<'gc>) -> Option<PartHash> {
        let cache = self.hashes.of_generation(object.header()?);
        if cache.is_empty() { None } else { cache.get(&object.word()).copied() }
    }

    #[inline(never)]
    fn hash_parts(&mut self, object: Value<'gc>) -> Result<PartHash, Aborted> {
        if let Some(known) = self.cached_hash(object) {
            return Ok(known);
        }
        let mut outer = SmallVec::<[Visit; 8]>::new();
        let mut visit = Visit::new(object);
        loop {
            if let Some((part, is_last)) = self.part_to_hash(&visit) {
                let part = self.usual_form(part);
                let at_hand = self.hash_at_hand(part).map(|bits| PartHash { bits, is_open: false });
                match at_hand.or_else(|| self.cached_hash(part)) {
                    Some(known) => visit.add(known, is_last, part.is_object()),
                    None => {
                        self.check_room(0)?;
                        outer.push(std::mem::replace(&mut visit, Visit::new(part)));
                    }
                }
                continue;
            }
            let (whole, work) = self.finish_hash(&visit);
            let Some(parent) = outer.pop() else { return Ok(whole) };
            visit = parent;
            visit.work += work;
            let is_last = self.part_to_hash(&visit).is_some_and(|(_, is_last)| is_last);
            visit.add(whole, is_last, true);
        }
    }

    /// The next field, key or value, and whether it is the last field.
    #[inline(always)]
    fn part_to_hash(
        &self,
        &Visit { object, index, .. }: &Visit<'gc>,
    ) -> Option<(Value<'gc>, bool)> {
        match object.fields() {
            Some(fields) => {
                (index < fields.count()).then(|| (fields.get(index), index + 1 == fields.count()))
            }
            None if object.is(Kind::Entries) => Some((self.map(object).parts().nth(index)?, false)),
            None => None,
        }
    }

    /// Adds what an object holds besides values, and keeps the hash if that is worth it. Also gives the work that
    /// hashing the object again would take.
    #[inline(always)]
    fn finish_hash(
        &mut self,
        &Visit { object, so_far, work, .. }: &Visit<'gc>,
    ) -> (PartHash, usize) {
        let header = object.header().expect("only an object has parts");
        let mut whole = so_far;
        if header.is_record() {
            let increment = if header.tag() == 0 { 0 } else { mix(header.tag().into(), 0) | 1 };
            whole.bits = so_far.bits.wrapping_add(increment) & Header::MAX_LENGTH as u64;
            if !whole.is_open {
                object.set_hash(whole.bits);
                return (whole, 0);
            }
        } else {
            whole = self.hash_beyond_parts(object, header, so_far);
        }
        let work = work + 1 + header.length();
        if work < MIN_CACHED_WORK {
            return (whole, work);
        }
        self.hashes.of_generation(header).insert(object.word(), whole);
        (whole, 0)
    }

    fn hash_beyond_parts(
        &self,
        object: Value<'gc>,
        header: Header,
        mut hash: PartHash,
    ) -> PartHash {
        let heap = self.reader();
        let add_weight = |bits, weight| mix(bits, self.hash_weight(weight));
        hash.is_open |= self.has_tracked && self.holds_open_number(object);
        hash.bits = if header.is_map() {
            self.map(object).weights().fold(hash.bits, add_weight)
        } else if header.is_dist() {
            let dist = heap.dist(object);
            hash.is_open |= dist.error().is_open();
            match dist.error().is_open() {
                true => {
                    dist.weights.iter().fold(hash.bits, |bits, wire| mix(bits, wire.count().into()))
                }
                false => dist.weights.iter().fold(hash.bits, add_weight),
            }
        } else if let Some(flat) = heap.flat(object) {
            flat.leaves.iter().fold(mix(0, flat.mask.into()), add_weight)
        } else if object.is_scalar() {
            self.hash_weight(heap.unbox(object))
        } else if header.is(Kind::Integer) {
            mix(0, object.int() as u64)
        } else {
            mix(hash.bits, header.tag().into())
        };
        hash
    }

    /// Whether one of the weights that the object itself holds is open.
    fn holds_open_number(&self, object: Value<'gc>) -> bool {
        let is_open = |weight| self.is_open(weight);
        match self.reader().flat(object) {
            Some(flat) => flat.leaves.iter().any(is_open),
            None if object.is_map() => self.map(object).weights().any(is_open),
            None => object.is_scalar() && is_open(self.reader().unbox(object)),
        }
    }

    fn hash_weight(&self, weight: Weight<'gc>) -> u64 {
        let weight = self.plain(weight);
        let cell = match self.domain().is_narrowed {
            true => self.read_weight(weight).cell(),
            false => self.reader().cell_of(weight),
        };
        match (self.tape(), cell) {
            (Some(tape), _) => tape.origin(Traced::of(weight)).into(),
            // The sign bits are dropped, since `-0` equals `0` and a NaN may have either sign.
            (None, Some([low, high])) => mix(mix(0, low << 1), high << 1),
            (None, None) => FxBuildHasher.hash_one(&*self.read_weight(weight)),
        }
    }
}

#[cfg(test)]
mod tests {
    use lp_base::budget::Budget;
    use lp_scalar::Domain;

    use crate::{BuiltIns, Heap, RunDomain, Value, Word};

    #[test]
    #[allow(unsafe_code)]
    fn a_wide_dist_keeps_its_hash_until_it_moves() {
        let domain = RunDomain::new(&Domain::default(), None, false);
        // SAFETY: this is the only heap here, and it outlives its values.
        let mut heap = unsafe { Heap::new(domain, BuiltIns::default(), &Budget::default(), false) };
        let one = heap.one().unwrap();
        let entry = |index| [Value::immediate(Word::of_int(index as i64).unwrap()), one];
        let mut dist = heap.algebra().gather(1000, entry).unwrap();
        let hash = heap.hash(dist).unwrap().bits;
        assert!(heap.cached_hash(dist).is_some());

        // SAFETY: only the root is used afterwards.
        unsafe { heap.collect(&mut dist).unwrap() };
        assert!(heap.hashes.young.is_empty() && heap.cached_hash(dist).is_none());
        assert_eq!(heap.hash(dist).unwrap().bits, hash);
        assert_eq!(heap.hashes.old.len(), 1);
    }
}
