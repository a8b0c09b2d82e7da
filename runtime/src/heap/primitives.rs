//! The primitives of `std` on the heap, one clause for each.

use super::dist::{Dist, Doubt};
use super::scalar::Leaf;
use super::{Aborted, Heap, Layouts, Word};
use crate::primitive::{Primitive, accepts, failure, numbers};
use crate::scalar::{Arithmetic, Scalar};
use crate::types::{CONS, NIL, Type, TypeId};

impl<D: Arithmetic> Heap<D> {
    /// # Safety
    /// The operands that the primitive takes are live, and have the types of its signature at
    /// `subject`, which exists. The layouts are those of this heap.
    #[inline(never)]
    pub unsafe fn apply(
        &mut self,
        primitive: Primitive,
        subject: TypeId,
        [a, b]: [Word; 2],
        layouts: &mut Layouts,
    ) -> Result<Word, Aborted> {
        use Primitive::*;
        // SAFETY: as the caller promises.
        unsafe {
            let weight = match primitive {
                Add | Subtract | Multiply | Quotient | Remainder => {
                    let (a, b) = (a.int(), b.int());
                    let result = numbers::on_integers(primitive, a, b);
                    let number = self.or_fail(
                        result.map_err(|it| failure::of_integers(primitive, [a, b], it)),
                    )?;
                    return self.int(number);
                }
                Equal | Unequal | Less | AtMost | Greater | AtLeast => {
                    self.check_plain(a, subject, Some(primitive), layouts)?;
                    self.check_plain(b, subject, Some(primitive), layouts)?;
                    let order = self.compare(a, b)?;
                    return Ok(Word::from_bool(
                        primitive.accepted_orders().is_some_and(|it| accepts(it, order)),
                    ));
                }
                Ratio => numbers::ratio(a.int(), b.int(), &self.scalars),
                Plus | Minus | Over => numbers::on_weights(
                    primitive,
                    &[self.read_scalar(a), self.read_scalar(b)],
                    &self.scalars,
                ),
                Sqrt | Exp | Log | Sin | Cos | Conjugate | Chance => {
                    numbers::on_weights(primitive, &[self.read_scalar(a)], &self.scalars)
                }
                Zero => numbers::zero(primitive, &self.scalars),
                Total => numbers::total(&self.weights(primitive, a)?, &self.scalars),
                Divisor => numbers::divisor(&self.weights(primitive, a)?, &self.scalars),
                WeightOf => {
                    self.check_plain(a, subject, None, layouts)?;
                    return self.weight_of(a, b);
                }
                Flip => return self.flip(a),
                Spread => return self.spread(a, subject, layouts),
                Collect => return self.collect_entries(a, subject, layouts),
                Entries => return self.entries(a, subject, layouts),
                Normalise => {
                    let weights = numbers::normalised(&self.weights(primitive, a)?, &self.scalars);
                    let (weights, dist) = (self.or_fail(weights)?, Dist::of::<D>(a));
                    return self.dist(weights.len(), dist.doubt, |heap, index| {
                        Ok((dist.outcomes[index], heap.leaf(&weights[index])?))
                    });
                }
                Prune => {
                    let (weights, dist) = (self.weights(primitive, a)?, Dist::of::<D>(a));
                    let kept: Vec<_> = (0..weights.len())
                        .filter(|&at| !self.scalars.is_zero(&weights[at]))
                        .collect();
                    return self.dist(kept.len(), dist.doubt, |_, index| {
                        Ok((dist.outcomes[kept[index]], dist.share::<D>(kept[index]).leaf))
                    });
                }
                Statement => {
                    let Some(&lost) =
                        Self::outcomes(a).iter().find(|&&it| !self.is_one(Leaf::of::<D>(it)))
                    else {
                        return Ok(a);
                    };
                    Err(failure::lost_outcome(&self.read_scalar(lost), &self.scalars))
                }
            };
            let weight = self.or_fail(weight)?;
            self.scalar(&weight)
        }
    }

    /// A `Dist` whose weights a primitive may read.
    ///
    /// # Safety
    /// The word is a live `Dist`.
    pub(super) unsafe fn solved<'a>(
        &mut self,
        reader: &str,
        dist: Word,
    ) -> Result<Dist<'a>, Aborted> {
        // SAFETY: as the caller promises.
        let dist = unsafe { Dist::of::<D>(dist) };
        if dist.doubt.is_open() {
            Err(self.fail(failure::still_being_solved(reader)))
        } else {
            Ok(dist)
        }
    }

    /// # Safety
    /// The word is a live `Dist`.
    unsafe fn weights(&mut self, reader: Primitive, dist: Word) -> Result<Vec<Scalar>, Aborted> {
        // SAFETY: as the caller promises.
        unsafe {
            let dist = self.solved(reader.as_reader(), dist)?;
            Ok((0..dist.outcomes.len())
                .map(|index| self.read_leaf(dist.share::<D>(index).leaf))
                .collect())
        }
    }

    /// # Safety
    /// The outcome is live and plain, and the `Dist` is live and of its type.
    unsafe fn weight_of(&mut self, outcome: Word, dist: Word) -> Result<Word, Aborted> {
        // SAFETY: as the caller promises.
        unsafe {
            let dist = self.solved(Primitive::WeightOf.as_reader(), dist)?;
            match dist.outcomes.binary_search_by(|&other| self.compare_to_the_end(other, outcome)) {
                Ok(index) => self.box_leaf(dist.share::<D>(index).leaf),
                Err(_) => {
                    let zero = self.or_fail(numbers::zero(Primitive::WeightOf, &self.scalars))?;
                    self.scalar(&zero)
                }
            }
        }
    }

    /// # Safety
    /// The word is a live scalar.
    unsafe fn flip(&mut self, chance: Word) -> Result<Word, Aborted> {
        // SAFETY: as the caller promises.
        let weights =
            self.or_fail(numbers::flip(&unsafe { self.read_scalar(chance) }, &self.scalars))?;
        let sides = [false, true].into_iter().zip(&weights);
        let mut present =
            sides.filter_map(|(truth, weight)| Some((Word::from_bool(truth), weight.as_ref()?)));
        self.dist(weights.iter().flatten().count(), Doubt::NONE, |heap, _| {
            let (outcome, weight) = present.next().expect("they were counted");
            Ok((outcome, heap.leaf(weight)?))
        })
    }

    /// # Safety
    /// The word is a live `List (A /\ Top)`, where `A` is `outcome`.
    unsafe fn collect_entries(
        &mut self,
        list: Word,
        outcome: TypeId,
        layouts: &mut Layouts,
    ) -> Result<Word, Aborted> {
        let ty = entries_type(outcome, layouts);
        let (layout, mut entries, mut rest) = (layouts.of(ty), Vec::new(), list);
        // SAFETY: as the caller promises. A plain list has one side at each level.
        unsafe {
            self.check_plain(list, ty, None, layouts)?;
            while layout.side_before(rest, CONS + 1) == Some(CONS) {
                let cell = self.payload(&layout, rest, CONS)?;
                entries.push([cell.field(0).field(0), cell.field(0).field(1)]);
                rest = cell.field(1);
            }
            self.gather(entries.len(), |index| entries[index])
        }
    }

    /// # Safety
    /// The word is a live `Dist` of this type of outcome, and there is a `List`.
    unsafe fn entries(
        &mut self,
        dist: Word,
        outcome: TypeId,
        layouts: &mut Layouts,
    ) -> Result<Word, Aborted> {
        let ty = entries_type(outcome, layouts);
        let (layout, one) = (layouts.of(ty), self.scalars.one().ok_or_else(failure::no_one));
        let one = self.or_fail(one).and_then(|one| self.scalar(&one))?;
        // SAFETY: as the caller promises. `List` was verified to have these sides.
        unsafe {
            let dist = self.solved(Primitive::Entries.as_reader(), dist)?;
            let mut list = self.inject(&layout, [(NIL, one)])?;
            for (index, &outcome) in dist.outcomes.iter().enumerate().rev() {
                let weight = self.box_leaf(dist.share::<D>(index).leaf)?;
                let cell = self.pair(outcome, weight).and_then(|entry| self.pair(entry, list))?;
                list = self.inject(&layout, [(CONS, cell)])?;
            }
            Ok(list)
        }
    }
}

fn entries_type(outcome: TypeId, layouts: &mut Layouts) -> TypeId {
    let entry = layouts.types.intern(Type::Pair(outcome, TypeId::TOP));
    layouts.types.list_of(entry).expect("verified to have a `List`")
}
