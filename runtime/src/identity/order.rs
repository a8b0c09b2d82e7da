//! Compares two values of one type, part by part.

use std::cmp::Ordering;

use rustc_hash::FxHashSet;

use crate::heap::Doubt;
use crate::heap::Fields;
use crate::{Aborted, Heap, Kind, Traced, Value, Weight, Word};

/// What two values must have in common to count as equal.
#[derive(Clone, Copy, PartialEq)]
enum Likeness {
    /// Their place in the order, where `-0` is `0`.
    Order,
    /// The origins of their weights, in a run that asks a question.
    Origin,
    /// Their bits. Only whether the answer is `Equal` then means anything.
    Bits,
}

impl<'gc> Heap<'gc> {
    /// The order of two plain values.
    #[inline(always)]
    pub fn compare(&mut self, a: Value<'gc>, b: Value<'gc>) -> Result<Ordering, Aborted> {
        if a == b || a.is_discrete() && b.is_discrete() {
            return Ok(a.cmp(&b));
        }
        self.compare_parts(a, b, Likeness::Order, true)
    }

    /// As [`Self::compare`], but it is never cancelled, for a sort or a search that needs a total order.
    #[inline(always)]
    pub fn compare_to_the_end(&mut self, a: Value<'gc>, b: Value<'gc>) -> Ordering {
        if a == b || a.is_discrete() && b.is_discrete() {
            return a.cmp(&b);
        }
        self.compare_parts(a, b, Likeness::Order, false).unwrap_or(Ordering::Equal)
    }

    /// As [`Self::compare`], but it tells twins apart.
    #[inline(always)]
    pub(crate) fn compare_outcomes(
        &mut self,
        a: Value<'gc>,
        b: Value<'gc>,
    ) -> Result<Ordering, Aborted> {
        Ok(self.compare(a, b)?.then_with(|| self.compare_origins(a, b)))
    }

    /// The order of two equal values, by the origins of their weights.
    #[inline(always)]
    pub(crate) fn compare_origins(&mut self, a: Value<'gc>, b: Value<'gc>) -> Ordering {
        if a == b || self.tape().is_none() {
            return Ordering::Equal;
        }
        let order = self.compare_parts(a, b, Likeness::Origin, false).unwrap_or(Ordering::Equal);
        self.has_made_twins |= order.is_ne();
        order
    }

    /// Sorts outcomes, each with its position, of which equal ones stay in the order of their positions.
    #[inline(never)]
    pub(crate) fn sort_outcomes(
        &mut self,
        placed: &mut [(Value<'gc>, u32)],
    ) -> Result<(), Aborted> {
        if placed.iter().all(|(outcome, _)| outcome.is_discrete()) {
            placed.sort_unstable();
            return Ok(());
        }
        // This sort gains from runs that are in order already, and takes room for half the outcomes.
        self.check_room(size_of_val(placed) / 2)?;
        placed.sort_by(|&(a, _), &(b, _)| {
            self.compare_to_the_end(a, b).then_with(|| self.compare_origins(a, b))
        });
        self.check_room(0)
    }

    /// Whether the values have the same bits, and functions the same code and captures.
    #[inline(always)]
    pub fn are_identical(&mut self, a: Value<'gc>, b: Value<'gc>) -> Result<bool, Aborted> {
        if a == b || a.is_discrete() || b.is_discrete() {
            return Ok(a == b);
        }
        self.compare_parts(a, b, Likeness::Bits, true).map(Ordering::is_eq)
    }

    #[inline(never)]
    fn compare_parts(
        &mut self,
        a: Value<'gc>,
        b: Value<'gc>,
        likeness: Likeness,
        heeds_limits: bool,
    ) -> Result<Ordering, Aborted> {
        self.scratch.uncompared.clear();
        // Trees have no more parts than the heap has words. Past that, the values share parts, and as trees may be
        // exponentially large. A pair that comes up a second time was found equal, so it is then passed over.
        let mut patience = self.words_held();
        let mut seen = FxHashSet::default();
        let mut next = Some([a, b]);
        while let Some([a, b]) = next.take().or_else(|| self.scratch.uncompared.pop()) {
            if a == b {
                continue;
            } else if patience > 0 {
                patience -= 1;
            } else if !seen.insert([a, b]) {
                continue;
            }
            if heeds_limits {
                let is_full = seen.len() == seen.capacity();
                self.check_room(if is_full {
                    4 * seen.len() * size_of::<[Value; 2]>()
                } else {
                    0
                })?;
            }
            self.parts_compared += 1;
            let order = self.compare_outermost(a, b, likeness)?;
            if order.is_ne() {
                return Ok(order);
            }
        }
        Ok(Ordering::Equal)
    }

    /// Compares what the two hold themselves, and leaves their parts to be compared.
    #[inline(always)]
    fn compare_outermost(
        &mut self,
        a: Value<'gc>,
        b: Value<'gc>,
        likeness: Likeness,
    ) -> Result<Ordering, Aborted> {
        let heap = self.reader();
        if let Some((p, q)) = a.fields().zip(b.fields()) {
            Ok(self.compare_fields(p, q, likeness))
        } else if a.is_discrete() && b.is_discrete() {
            Ok(a.cmp(&b))
        } else if a.is_scalar() {
            let (a, b) = (heap.unbox(a), heap.unbox(b));
            Ok(self.compare_weights(a, b, likeness))
        } else if a.is_constructor() || b.is_constructor() {
            let sides = a.mask().cmp(&b.mask());
            if sides.is_eq() {
                let objects = [self.as_object(a)?, self.as_object(b)?];
                self.scratch.uncompared.push(objects);
            }
            Ok(sides)
        } else if let Some((p, q)) = heap.flat(a).zip(heap.flat(b)) {
            let leaves = p.leaves.iter().zip(q.leaves.iter()).filter(|(a, b)| a != b);
            let mut orders = leaves.map(|(a, b)| self.compare_weights(a, b, likeness));
            let first_difference = || orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal);
            Ok(p.mask.cmp(&q.mask).then_with(first_difference))
        } else if a.is(Kind::Entries) {
            self.compare_entries(a, b)
        } else {
            Ok(a.atom().cmp(&b.atom()))
        }
    }

    #[inline(always)]
    fn compare_fields(&mut self, p: Fields<'gc>, q: Fields<'gc>, likeness: Likeness) -> Ordering {
        let hashes = p.header().hash().zip(q.header().hash());
        if likeness == Likeness::Bits && hashes.is_some_and(|(p, q)| p != q) {
            return Ordering::Less;
        }
        let shape = p.header().tag().cmp(&q.header().tag()).then(p.count().cmp(&q.count()));
        if shape.is_eq() {
            self.scratch.uncompared.extend(p.iter().zip(q.iter()).rev().map(<[Value; 2]>::from));
        }
        shape
    }

    /// Two `Dist`s or two maps: entry by entry, and then by their lengths.
    #[cold]
    fn compare_entries(&mut self, a: Value<'gc>, b: Value<'gc>) -> Result<Ordering, Aborted> {
        let is_open =
            |value: Value<'gc>| value.is_dist() && self.reader().dist(value).error().is_open();
        if is_open(a) || is_open(b) {
            return Ok(is_open(a).cmp(&is_open(b)).then(a.cmp(&b)));
        }
        let (p, q) = (self.map(a), self.map(b));
        let length =
            |count: usize| Value::immediate(Word::of_int(count as i64).unwrap_or(Word::NONE));
        self.scratch.uncompared.push([length(p.keys.len()), length(q.keys.len())]);
        for index in (0..p.keys.len().min(q.keys.len())).rev() {
            let values = [self.map_value(p, index)?, self.map_value(q, index)?];
            self.scratch.uncompared.extend([values, [p.keys[index], q.keys[index]]]);
        }
        Ok(Ordering::Equal)
    }

    fn compare_weights(&mut self, a: Weight<'gc>, b: Weight<'gc>, likeness: Likeness) -> Ordering {
        let unequal_if = |differ: bool| differ.cmp(&false);
        if likeness == Likeness::Bits && self.doubt(a) != self.doubt(b) {
            return Ordering::Less;
        } else if let Some(tape) = self.tape().filter(|_| likeness != Likeness::Order) {
            // Open numbers have no origin yet, so they stay apart unless they are one.
            let wire = |weight| {
                if let Some(Doubt::Wire(wire)) = self.doubt(weight) { Some(wire.0) } else { None }
            };
            if wire(a) != wire(b) && tape.has_derivatives() {
                return wire(a).cmp(&wire(b));
            }
            let (a, b) = (Traced::of(self.plain(a)), Traced::of(self.plain(b)));
            let differ =
                || likeness == Likeness::Bits && tape.value_or_zero(a) != tape.value_or_zero(b);
            return tape.origin(a).cmp(&tape.origin(b)).then_with(|| unequal_if(differ()));
        }
        match likeness {
            Likeness::Order | Likeness::Origin => self.decide([a, b]),
            Likeness::Bits => unequal_if(self.read_weight(a) != self.read_weight(b)),
        }
    }
}
