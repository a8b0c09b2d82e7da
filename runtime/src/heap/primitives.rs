//! The primitives of `std` on the heap, one clause for each.

use smallvec::SmallVec;

use super::dist::{Dist, DistWeight, Doubt};
use super::scalar::{Leaf, Operation};
use super::{Aborted, Heap, Layouts, Weights, Word};
use lp_bytecode::primitive::{Primitive, accepts, failure, numbers};
use lp_bytecode::types::{CONS, NIL, Type, TypeId};
use lp_scalar::Scalar;

impl<D: Weights> Heap<D> {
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
            let of_weights = |operands: &[Word], heap: &mut Self| {
                let values: SmallVec<[_; 2]> =
                    operands.iter().map(|&it| heap.read_scalar(it)).collect();
                let result =
                    heap.or_fail(numbers::on_weights(primitive, &values, &heap.scalars))?;
                let result = heap.result_of(
                    primitive,
                    operands.iter().map(|&it| Leaf::of::<D>(it)),
                    &result,
                )?;
                heap.box_leaf(result)
            };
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
                    [a, b].into_iter().try_for_each(|it| self.refuse_twins("a comparison", it))?;
                    let order = self.compare(a, b)?;
                    return Ok(Word::from_bool(
                        primitive.accepted_orders().is_some_and(|it| accepts(it, order)),
                    ));
                }
                Ratio => numbers::ratio(a.int(), b.int(), &self.scalars),
                Plus | Minus | Over => return of_weights(&[a, b], self),
                Sqrt | Exp | Log | Sin | Cos | Conjugate | Chance => return of_weights(&[a], self),
                Zero => numbers::zero(primitive, &self.scalars),
                Total | Divisor => {
                    return self.total(primitive, a).and_then(|it| self.box_leaf(it));
                }
                Yields => return self.yields(a, b, subject, layouts),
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
                    let has_slopes = dist.leaves::<D>().any(|it| self.has_slope(it));
                    let total = has_slopes.then(|| self.total(Divisor, a)).transpose()?;
                    return self.dist(weights.len(), dist.doubt, |heap, index| {
                        let operands =
                            total.into_iter().flat_map(|it| [dist.share::<D>(index).leaf, it]);
                        Ok((dist.outcomes[index], heap.result_of(Over, operands, &weights[index])?))
                    });
                }
                Prune => {
                    let (weights, dist) = (self.weights(primitive, a)?, Dist::of::<D>(a));
                    let is_kept = |&at: &usize| {
                        !self.scalars.is_zero(&weights[at])
                            || self.has_slope(dist.share::<D>(at).leaf)
                    };
                    let kept: Vec<_> = (0..weights.len()).filter(is_kept).collect();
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
            Ok(dist.leaves::<D>().map(|leaf| self.read_leaf(leaf)).collect())
        }
    }

    /// # Safety
    /// The word is a live `Dist`.
    unsafe fn total(&mut self, primitive: Primitive, dist: Word) -> Result<Leaf, Aborted> {
        let add_up = if primitive == Primitive::Total { numbers::total } else { numbers::divisor };
        // SAFETY: as the caller promises.
        unsafe {
            let total = add_up(&self.weights(primitive, dist)?, &self.scalars);
            let total = self.or_fail(total)?;
            self.result_of(primitive, Dist::of::<D>(dist).leaves::<D>(), &total)
        }
    }

    /// Where a `Dist` has an outcome.
    ///
    /// # Safety
    /// The outcome is live and plain, and the `Dist` is live and of its type.
    #[inline(always)]
    unsafe fn position(
        &mut self,
        reader: &str,
        outcome: Word,
        dist: Word,
    ) -> Result<Option<usize>, Aborted> {
        // SAFETY: as the caller promises.
        unsafe {
            [outcome, dist].into_iter().try_for_each(|it| self.refuse_twins(reader, it))?;
            let outcomes = Self::outcomes(dist);
            // Integers in a row are found by their distance from the first.
            let guess =
                outcomes.first().map_or(0, |first| outcome.0.wrapping_sub(first.0)) as usize;
            if outcomes.get(guess) == Some(&outcome) {
                return Ok(Some(guess));
            }
            let order =
                |&other: &Word| match other == outcome || other.is_small() && outcome.is_small() {
                    true => other.cmp(&outcome),
                    false => self.compare_to_the_end(other, outcome),
                };
            Ok(outcomes.binary_search_by(order).ok())
        }
    }

    /// # Safety
    /// The words are live: a `Dist` of this type of outcome, and a value of that type.
    #[inline(always)]
    pub unsafe fn yields(
        &mut self,
        dist: Word,
        outcome: Word,
        ty: TypeId,
        layouts: &mut Layouts,
    ) -> Result<Word, Aborted> {
        // SAFETY: as the caller promises.
        unsafe {
            let source = Dist::of::<D>(dist);
            if source.outcomes.is_empty() {
                return Ok(dist);
            }
            self.check_plain(outcome, ty, Some(Primitive::Equal), layouts)?;
            let Some(index) = self.position("`yields`", outcome, dist)? else {
                return self.dist(0, source.doubt, |_, _| Err(Aborted));
            };
            let (one, mut weight) = (self.one()?, source.share::<D>(index));
            if !D::ONE_IS_NEUTRAL {
                weight.leaf = self.operate_on_shares(
                    Operation::Multiply,
                    weight,
                    DistWeight::exact(Leaf::of::<D>(one)),
                )?;
            }
            self.dist(1, source.doubt, |_, _| Ok((one, weight.leaf)))
        }
    }

    #[inline(always)]
    pub(super) fn one(&mut self) -> Result<Word, Aborted> {
        if let Some(one) = self.neutral {
            return self.box_leaf(one);
        }
        let one = self.or_fail(self.scalars.one().ok_or_else(failure::no_one))?;
        self.scalar(&one)
    }

    /// # Safety
    /// The outcome is live and plain, and the `Dist` is live and of its type.
    unsafe fn weight_of(&mut self, outcome: Word, dist: Word) -> Result<Word, Aborted> {
        // SAFETY: as the caller promises.
        unsafe {
            let reader = Primitive::WeightOf.as_reader();
            let source = self.solved(reader, dist)?;
            match self.position(reader, outcome, dist)? {
                Some(index) => self.read_out(source.share::<D>(index).leaf),
                None => {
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
        // SAFETY: as the caller promises.
        let chance = unsafe { Leaf::of::<D>(chance) };
        if self.has_slope(chance) {
            return self.flip_with_slopes(chance, weights[0].as_ref());
        }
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
        // SAFETY: as the caller promises. A plain list is a record at each level but the last.
        unsafe {
            self.check_plain(list, ty, None, layouts)?;
            while layout.side_before(rest, CONS + 1) == Some(CONS) {
                entries.push([rest.field(0).field(0), rest.field(0).field(1)]);
                rest = rest.field(1);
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
        let (layout, one) = (layouts.of(ty), self.one()?);
        // SAFETY: as the caller promises. `List` was verified to have these sides.
        unsafe {
            self.refuse_twins(Primitive::Entries.as_reader(), dist)?;
            let dist = self.solved(Primitive::Entries.as_reader(), dist)?;
            let mut list = self.inject(&layout, [(NIL, one)])?;
            for (index, &outcome) in dist.outcomes.iter().enumerate().rev() {
                let weight = self.read_out(dist.share::<D>(index).leaf)?;
                list = self
                    .pair(outcome, weight)
                    .and_then(|entry| self.record(1 << CONS, [entry, list]))?;
            }
            Ok(list)
        }
    }
}

fn entries_type(outcome: TypeId, layouts: &mut Layouts) -> TypeId {
    let entry = layouts.types.intern(Type::Pair(outcome, TypeId::TOP));
    layouts.types.list_of(entry).expect("verified to have a `List`")
}
