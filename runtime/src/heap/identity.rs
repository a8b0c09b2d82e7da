//! The order of plain values, and the hash and the identity of any.
//!
//! None of these needs a type: a layout keeps sides in their order, and stores each value one way.

use std::cmp::Ordering;
use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::dist::Dist;
use super::scalar::Leaf;
use super::{Aborted, Header, Heap, Kind, Weights, Word};

const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;
/// The multiplier of a linear congruential generator. It is 1 mod 4, so with an odd increment the period is
/// full: the tails of a list get different hashes, even if its elements are all equal.
const STRIDE: u64 = 0x5851_f42d_4c95_7f2d;

/// Equal values have equal hashes.
#[derive(Clone, Copy)]
pub struct Hash {
    pub bits: u32,
    /// Whether the value holds the result of a call that is still being solved.
    pub is_open: bool,
}

/// What two values must share to count as equal.
#[derive(Clone, Copy, PartialEq)]
enum Likeness {
    /// Their place in the order, where `-0` is `0`.
    Order,
    /// The origins of their weights, in a run that asks a question.
    Origin,
    Bits,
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

impl<D: Weights> Heap<D> {
    /// # Safety
    /// The values are live, plain and of one type.
    #[inline(always)]
    pub unsafe fn compare(&mut self, a: Word, b: Word) -> Result<Ordering, Aborted> {
        if a == b || a.is_small() && b.is_small() {
            return Ok(a.cmp(&b));
        }
        // SAFETY: as the caller promises.
        unsafe { self.compare_parts(a, b, Likeness::Order, true) }
    }

    /// As [`Self::compare`], but it tells *twins* apart: equal outcomes whose weights have different origins.
    ///
    /// # Safety
    /// As for [`Self::compare`].
    #[inline(always)]
    pub(super) unsafe fn compare_outcomes(
        &mut self,
        a: Word,
        b: Word,
    ) -> Result<Ordering, Aborted> {
        // SAFETY: as the caller promises.
        unsafe { Ok(self.compare(a, b)?.then_with(|| self.compare_origins(a, b))) }
    }

    /// # Safety
    /// As for [`Self::compare`], and the values are equal.
    #[inline(always)]
    pub(super) unsafe fn compare_origins(&mut self, a: Word, b: Word) -> Ordering {
        if self.recorder().is_none() || a == b {
            return Ordering::Equal;
        }
        // SAFETY: as the caller promises.
        let order =
            unsafe { self.compare_parts(a, b, Likeness::Origin, false) }.unwrap_or(Ordering::Equal);
        self.has_made_twins |= order.is_ne();
        order
    }

    /// As [`Self::compare`], but it is never cancelled.
    ///
    /// # Safety
    /// As for [`Self::compare`].
    pub unsafe fn compare_to_the_end(&mut self, a: Word, b: Word) -> Ordering {
        // SAFETY: as the caller promises.
        unsafe { self.compare_parts(a, b, Likeness::Order, false) }.unwrap_or(Ordering::Equal)
    }

    /// Whether the values have the same bits, and functions the same code and captures.
    ///
    /// # Safety
    /// The values are live and of one type.
    #[inline(always)]
    pub unsafe fn are_identical(&mut self, a: Word, b: Word) -> Result<bool, Aborted> {
        if a == b || a.is_small() || b.is_small() {
            return Ok(a == b);
        }
        // SAFETY: as the caller promises.
        unsafe { self.compare_parts(a, b, Likeness::Bits, true).map(Ordering::is_eq) }
    }

    /// For [`Likeness::Bits`], only whether the answer is `Equal` means anything.
    ///
    /// # Safety
    /// The values are live and of one type.
    #[inline(never)]
    unsafe fn compare_parts(
        &mut self,
        a: Word,
        b: Word,
        likeness: Likeness,
        polls: bool,
    ) -> Result<Ordering, Aborted> {
        self.unvisited.clear();
        let mut next = Some([a, b]);
        while let Some([a, b]) = next.take().or_else(|| self.unvisited.pop()) {
            if a == b {
                continue;
            } else if polls {
                self.memory.check_room(0)?;
            }
            self.parts_compared += 1;
            // SAFETY: parts are paired only once the wholes are known to have the same sides or code.
            let order = unsafe { self.compare_roots(a, b, likeness)? };
            if order.is_ne() {
                return Ok(order);
            }
        }
        Ok(Ordering::Equal)
    }

    /// Compares what the two hold themselves, and leaves their parts to visit.
    ///
    /// # Safety
    /// The values are live and of one type.
    #[inline(always)]
    unsafe fn compare_roots(
        &mut self,
        a: Word,
        b: Word,
        likeness: Likeness,
    ) -> Result<Ordering, Aborted> {
        // SAFETY: as the caller promises. Objects of one type, kind and tag have the same shape.
        unsafe {
            if a.is_cell() || b.is_cell() || !a.is_immediate() && a.header().is(Kind::Large) {
                return Ok(self.compare_leaves(
                    Leaf([a, Word::NONE]),
                    Leaf([b, Word::NONE]),
                    likeness,
                ));
            } else if a.is_lone() || b.is_lone() {
                let sides = a.mask().cmp(&b.mask());
                if sides.is_eq() {
                    let objects = [self.as_object(a)?, self.as_object(b)?];
                    self.unvisited.push(objects);
                }
                return Ok(sides);
            } else if a.is_immediate() || a.header().is(Kind::Integer) {
                return Ok(a.atom().cmp(&b.atom()));
            }
            let (p, q) = (a.header(), b.header());
            if p.is(Kind::Dist) {
                return self.compare_dists(a, b);
            }
            let shape = p.tag().cmp(&q.tag()).then(p.length().cmp(&q.length()));
            if likeness == Likeness::Bits && p.hash().zip(q.hash()).is_some_and(|(p, q)| p != q) {
                return Ok(Ordering::Less);
            } else if shape.is_ne() {
                return Ok(shape);
            } else if p.is_flat() && D::CELL_WORDS == 2 {
                let leaves = |it: Word, at| Leaf::read::<D>(it.field_at(at));
                let mut orders = (0..p.length())
                    .step_by(2)
                    .map(|at| self.compare_leaves(leaves(a, at), leaves(b, at), likeness));
                return Ok(orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal));
            }
            self.unvisited.extend(a.fields().iter().zip(b.fields()).rev().map(|(&a, &b)| [a, b]));
            Ok(Ordering::Equal)
        }
    }

    /// Entry by entry, and then by their lengths.
    ///
    /// # Safety
    /// The values are live `Dist`s of one type.
    #[cold]
    unsafe fn compare_dists(&mut self, a: Word, b: Word) -> Result<Ordering, Aborted> {
        // SAFETY: as the caller promises. Wires are compared as words, and never followed.
        unsafe {
            let (p, q) = (Dist::of::<D>(a), Dist::of::<D>(b));
            if p.doubt.is_open() || q.doubt.is_open() {
                return Ok(p.doubt.is_open().cmp(&q.doubt.is_open()).then(a.cmp(&b)));
            }
            let lengths = [p, q]
                .map(|it| Word::from_small_int(it.outcomes.len() as i64).unwrap_or(Word::NONE));
            self.unvisited.push(lengths);
            for index in (0..p.outcomes.len().min(q.outcomes.len())).rev() {
                let weights = [
                    self.box_leaf(p.share::<D>(index).leaf)?,
                    self.box_leaf(q.share::<D>(index).leaf)?,
                ];
                self.unvisited.extend([weights, [p.outcomes[index], q.outcomes[index]]]);
            }
            Ok(Ordering::Equal)
        }
    }

    /// # Safety
    /// The leaves are live.
    unsafe fn compare_leaves(&self, a: Leaf, b: Leaf, likeness: Likeness) -> Ordering {
        if let Some(recorder) = self.recorder().filter(|_| likeness != Likeness::Order) {
            let ([a, b], bits) = ([a.traced(), b.traced()], |it| recorder.value_or_zero(it));
            let differ = || (likeness == Likeness::Bits && bits(a) != bits(b)).cmp(&false);
            return recorder.origin(a).cmp(&recorder.origin(b)).then_with(differ);
        }
        let compare = |a: &D::Element, b: &D::Element| match likeness {
            Likeness::Order | Likeness::Origin => self.domain.compare(a, b),
            Likeness::Bits => (a != b).cmp(&false),
        };
        // SAFETY: as the caller promises.
        unsafe { self.with_leaf(a, |a| self.with_leaf(b, |b| compare(a, b))) }
    }

    /// A record keeps its hash, so a list costs its length only once.
    ///
    /// # Safety
    /// The value is live.
    #[inline(always)]
    pub unsafe fn hash(&mut self, value: Word) -> Result<Hash, Aborted> {
        // SAFETY: as the caller promises.
        let (hash, is_open) = match unsafe { self.hash_at_hand(value) } {
            Some(hash) => (hash, false),
            // SAFETY: as the caller promises.
            None => unsafe { self.hash_parts(value)? },
        };
        Ok(Hash { bits: mix(hash, 0) as u32, is_open })
    }

    /// # Safety
    /// The value is live.
    #[inline(always)]
    unsafe fn hash_at_hand(&self, value: Word) -> Option<u64> {
        match value.is_immediate() {
            true => Some(if value.is_cell() { self.hash_cell(value) } else { value.0 }),
            // SAFETY: as the caller promises.
            false => unsafe { value.header() }.hash(),
        }
    }

    /// # Safety
    /// The value is a live object.
    #[inline(never)]
    unsafe fn hash_parts(&mut self, value: Word) -> Result<(u64, bool), Aborted> {
        // Each object on the way down, its next field, and the hash of those before.
        let mut path = SmallVec::<[(Word, usize, u64); 8]>::new();
        let (mut object, mut index, mut hash, mut is_open) = (value, 0, 0, false);
        // SAFETY: only traced fields are followed, and wires among them are immediates.
        unsafe {
            loop {
                let header = object.header();
                let part = if index < Self::traced_fields(header) {
                    let field = object.field(index);
                    let Some(known) = self.hash_at_hand(field) else {
                        self.memory.check_room(0)?;
                        path.push((object, index, hash));
                        (object, index, hash) = (field, 0, 0);
                        continue;
                    };
                    known
                } else {
                    is_open |= header.is(Kind::Dist) && Dist::of::<D>(object).doubt.is_open();
                    let whole = self.finish_hash(object, hash, !is_open);
                    let Some(outer) = path.pop() else { return Ok((whole, is_open)) };
                    (object, index, hash) = outer;
                    whole
                };
                // A list cell hashes to `STRIDE × tail + increment`. The earlier fields add an even number,
                // so that the increment, which `finish_hash` completes, is odd.
                let is_last = index + 1 == object.header().length();
                hash = if is_last {
                    (hash & !1).wrapping_add(part.wrapping_mul(STRIDE))
                } else {
                    mix(hash, part)
                };
                if is_last && !object.field(index).is_object() {
                    hash = mix(hash, 0);
                }
                index += 1;
            }
        }
    }

    /// Adds what an object holds besides words.
    ///
    /// # Safety
    /// The object is live.
    unsafe fn finish_hash(&self, object: Word, of_words: u64, may_keep: bool) -> u64 {
        // SAFETY: as the caller promises.
        unsafe {
            let header = object.header();
            if header.is_record() {
                let increment = if header.tag() == 0 { 0 } else { mix(header.tag().into(), 0) | 1 };
                let hash = of_words.wrapping_add(increment) & Header::MAX_LENGTH as u64;
                if may_keep {
                    object.set_hash(hash);
                }
                return hash;
            } else if header.is(Kind::Large) {
                let leaf = Leaf([object, Word::NONE]);
                return if self.is_one(leaf) {
                    1
                } else {
                    self.with_leaf(leaf, |it| FxBuildHasher.hash_one(it))
                };
            }
            let tag = if header.is(Kind::Dist) { 0 } else { header.tag().into() };
            let raw = object.fields()[Self::traced_fields(header)..].iter();
            let has_cells =
                header.is_flat() || header.is(Kind::Dist) && !Dist::of::<D>(object).doubt.is_open();
            raw.fold(mix(of_words, tag), |hash, &word| {
                mix(hash, if has_cells { self.hash_cell(word) } else { word.0 })
            })
        }
    }

    /// Drops the sign bit, since `-0` equals `0` and a NaN may have either sign.
    #[inline(always)]
    fn hash_cell(&self, word: Word) -> u64 {
        self.recorder().map_or(word.0 << 1, |recorder| recorder.origin(word.traced()).into())
    }
}
