//! The primitives of `std` on the heap, one clause for each.

use lp_base::diagnostic::Result;
use lp_bytecode::primitive::{Primitive, accepts, failure, numbers};
use lp_bytecode::types::{CONS, NIL, Type, TypeId};
use lp_scalar::Scalar;

use crate::arithmetic::Operation;
use crate::dist::{Bounded, ErrorBound};
use crate::{Aborted, Heap, Layouts, Value, Weight};

impl<'gc> Heap<'gc> {
    /// The operands that the primitive takes have the types of its signature at `subject`.
    #[inline(never)]
    pub fn apply(
        &mut self,
        primitive: Primitive,
        subject: TypeId,
        [a, b]: [Value<'gc>; 2],
        layouts: &mut Layouts,
    ) -> Result<Value<'gc>, Aborted> {
        use Primitive::*;
        match primitive {
            Add | Subtract | Multiply | Quotient | Remainder => {
                self.on_integers(primitive, [a.int(), b.int()])
            }
            Equal | Unequal | Less | AtMost | Greater | AtLeast => {
                self.check_plain(a, subject, Some(primitive), layouts)?;
                self.check_plain(b, subject, Some(primitive), layouts)?;
                self.refuse_twins("a comparison", a)?;
                self.refuse_twins("a comparison", b)?;
                let order = self.compare(a, b)?;
                Ok(Value::of_bool(
                    primitive.accepted_orders().is_some_and(|orders| accepts(orders, order)),
                ))
            }
            Ratio => self.scalar_or_fail(numbers::ratio(a.int(), b.int(), self.scalars())),
            Zero => self.scalar_or_fail(numbers::zero(primitive, self.scalars())),
            Plus | Minus | Over => self.on_weights(primitive, [a, b]),
            Sqrt | Exp | Log | Sin | Cos | Conjugate | Chance => self.on_weights(primitive, [a]),
            Total | Divisor => {
                let total = self.total(primitive, a)?;
                self.algebra().boxed(total)
            }
            Yields => self.yields(a, b, subject, layouts),
            WeightOf => {
                self.check_plain(a, subject, None, layouts)?;
                self.weight_of(a, b)
            }
            Flip => self.flip(a),
            Spread => self.spread(a, subject, layouts),
            Collect => self.collect_entries(a, subject, layouts),
            Entries => self.list_entries(a, subject, layouts),
            Normalise => self.normalise(a),
            Prune => self.prune(a),
            Statement => self.statement(a),
        }
    }

    pub fn on_integers(
        &mut self,
        primitive: Primitive,
        [a, b]: [i64; 2],
    ) -> Result<Value<'gc>, Aborted> {
        let result = numbers::on_integers(primitive, a, b);
        let number =
            self.or_fail(result.map_err(|fault| failure::of_integers(primitive, [a, b], fault)))?;
        self.int(number)
    }

    fn on_weights<const N: usize>(
        &mut self,
        primitive: Primitive,
        operands: [Value<'gc>; N],
    ) -> Result<Value<'gc>, Aborted> {
        let values = operands.map(|operand| self.read_scalar(operand));
        let result = self.or_fail(numbers::on_weights(primitive, &values, self.scalars()))?;
        let weights = operands.map(|operand| self.reader().unbox(operand));
        let result = self.result_of(primitive, weights.into_iter(), &result)?;
        self.algebra().boxed(result)
    }

    fn scalar_or_fail(&mut self, scalar: Result<Scalar>) -> Result<Value<'gc>, Aborted> {
        let scalar = self.or_fail(scalar)?;
        self.scalar(&scalar)
    }

    /// A `Dist` whose weights may be read. `reader` names what wants them, for the error if the `Dist` is open.
    pub fn solved(
        &mut self,
        reader: &str,
        dist: Value<'gc>,
    ) -> Result<crate::Entries<'gc>, Aborted> {
        let dist = self.reader().dist(dist);
        if dist.error().is_open() {
            Err(self.fail(failure::still_being_solved(reader)))
        } else {
            Ok(dist)
        }
    }

    fn scalars_of(&mut self, reader: Primitive, dist: Value<'gc>) -> Result<Vec<Scalar>, Aborted> {
        let dist = self.solved(reader.as_reader(), dist)?;
        self.check_room(dist.outcomes.len() * size_of::<Scalar>())?;
        Ok(dist.weights.iter().map(|weight| self.read_weight(weight).into_owned()).collect())
    }

    fn total(&mut self, primitive: Primitive, dist: Value<'gc>) -> Result<Weight<'gc>, Aborted> {
        let add_up = if primitive == Primitive::Total { numbers::total } else { numbers::divisor };
        let total = add_up(&self.scalars_of(primitive, dist)?, self.scalars());
        let total = self.or_fail(total)?;
        self.result_of(primitive, self.reader().dist(dist).weights.iter(), &total)
    }

    fn normalise(&mut self, value: Value<'gc>) -> Result<Value<'gc>, Aborted> {
        let quotients =
            numbers::normalised(&self.scalars_of(Primitive::Normalise, value)?, self.scalars());
        let quotients = self.or_fail(quotients)?;
        let dist = self.reader().dist(value);
        let has_derivatives = dist.weights.iter().any(|weight| self.has_derivative(weight));
        let total = has_derivatives.then(|| self.total(Primitive::Divisor, value)).transpose()?;
        self.algebra().new_dist(quotients.len(), dist.error(), |heap, index| {
            let operands = total.into_iter().flat_map(|total| [dist.weights.get(index), total]);
            Ok((
                dist.outcomes[index],
                heap.result_of(Primitive::Over, operands, &quotients[index])?,
            ))
        })
    }

    fn prune(&mut self, dist: Value<'gc>) -> Result<Value<'gc>, Aborted> {
        let scalars = self.scalars_of(Primitive::Prune, dist)?;
        let dist = self.reader().dist(dist);
        let is_kept = |&index: &usize| {
            !self.scalars().is_zero(&scalars[index]) || self.has_derivative(dist.weights.get(index))
        };
        let kept: Vec<_> = (0..scalars.len()).filter(is_kept).collect();
        self.algebra().new_dist(kept.len(), dist.error(), |_, index| {
            Ok((dist.outcomes[kept[index]], dist.weights.get(kept[index])))
        })
    }

    /// A statement that binds nothing must not drop a number that it gives.
    fn statement(&mut self, dist: Value<'gc>) -> Result<Value<'gc>, Aborted> {
        match self.support(dist).iter().find(|&&outcome| !self.is_one(self.reader().unbox(outcome)))
        {
            Some(&lost) => {
                Err(self.fail(failure::lost_outcome(&self.read_scalar(lost), self.scalars())))
            }
            None => Ok(dist),
        }
    }

    /// Where a `Dist` has a plain outcome.
    #[inline(always)]
    fn position(
        &mut self,
        reader: &str,
        outcome: Value<'gc>,
        dist: Value<'gc>,
    ) -> Result<Option<usize>, Aborted> {
        self.refuse_twins(reader, outcome)?;
        self.refuse_twins(reader, dist)?;
        let outcomes = self.reader().dist(dist).outcomes;
        // Integers in a row are found by their distance from the first.
        let guess =
            outcomes.first().map_or(0, |first| outcome.bits().wrapping_sub(first.bits())) as usize;
        if outcomes.get(guess) == Some(&outcome) {
            return Ok(Some(guess));
        }
        Ok(outcomes.binary_search_by(|&other| self.compare_to_the_end(other, outcome)).ok())
    }

    #[inline(always)]
    fn yields(
        &mut self,
        dist: Value<'gc>,
        outcome: Value<'gc>,
        ty: TypeId,
        layouts: &mut Layouts,
    ) -> Result<Value<'gc>, Aborted> {
        let source = self.reader().dist(dist);
        if source.outcomes.is_empty() {
            return Ok(dist);
        }
        self.check_plain(outcome, ty, Some(Primitive::Equal), layouts)?;
        let Some(index) = self.position("`yields`", outcome, dist)? else {
            return self.algebra().new_dist(0, source.error(), |_, _| Err(Aborted));
        };
        let one = self.one()?;
        let heap = self.algebra();
        let mut weight = source.weights.get(index);
        if !heap.shape().one_is_neutral {
            let one = Bounded::exact(heap.unbox(one));
            weight = heap.operate_on_bounded(Operation::Multiply, source.bounded(index), one)?;
        }
        heap.new_dist(1, source.error(), |_, _| Ok((one, weight)))
    }

    fn weight_of(&mut self, outcome: Value<'gc>, dist: Value<'gc>) -> Result<Value<'gc>, Aborted> {
        let reader = Primitive::WeightOf.as_reader();
        let source = self.solved(reader, dist)?;
        match self.position(reader, outcome, dist)? {
            Some(index) => self.read_out(source.weights.get(index)),
            None => self.scalar_or_fail(numbers::zero(Primitive::WeightOf, self.scalars())),
        }
    }

    fn flip(&mut self, chance: Value<'gc>) -> Result<Value<'gc>, Aborted> {
        let weights = self.or_fail(numbers::flip(&self.read_scalar(chance), self.scalars()))?;
        let chance = self.reader().unbox(chance);
        if self.has_derivative(chance) {
            return self.flip_with_derivatives(chance, weights[0].as_ref());
        }
        let sides = [false, true].into_iter().zip(&weights);
        let mut present =
            sides.filter_map(|(truth, weight)| Some((Value::of_bool(truth), weight.as_ref()?)));
        self.algebra().new_dist(weights.iter().flatten().count(), ErrorBound::EXACT, |heap, _| {
            let (outcome, weight) = present.next().expect("they were counted");
            Ok((outcome, heap.weight(weight)?))
        })
    }

    /// The `Dist` of a `List (A /\ Top)`, where `A` is `outcome`.
    fn collect_entries(
        &mut self,
        list: Value<'gc>,
        outcome: TypeId,
        layouts: &mut Layouts,
    ) -> Result<Value<'gc>, Aborted> {
        let ty = entries_type(outcome, layouts);
        self.check_plain(list, ty, None, layouts)?;
        let layout = layouts.of(ty);
        let mut entries = Vec::new();
        let mut rest = list;
        while layout.last_side(rest) == CONS {
            entries.push([rest.field(0).field(0), rest.field(0).field(1)]);
            rest = rest.field(1);
        }
        self.algebra().gather(entries.len(), |index| entries[index])
    }

    fn list_entries(
        &mut self,
        dist: Value<'gc>,
        outcome: TypeId,
        layouts: &mut Layouts,
    ) -> Result<Value<'gc>, Aborted> {
        let ty = entries_type(outcome, layouts);
        let one = self.one()?;
        self.refuse_twins(Primitive::Entries.as_reader(), dist)?;
        let dist = self.solved(Primitive::Entries.as_reader(), dist)?;
        let mut list = self.inject(&layouts.of(ty), NIL, one)?;
        for (&outcome, weight) in dist.outcomes.iter().zip(dist.weights.iter()).rev() {
            let weight = self.read_out(weight)?;
            let entry = self.pair(outcome, weight)?;
            list = self.record(1 << CONS, [entry, list])?;
        }
        Ok(list)
    }
}

fn entries_type(outcome: TypeId, layouts: &mut Layouts) -> TypeId {
    let entry = layouts.types.intern(Type::Pair(outcome, TypeId::TOP));
    layouts.types.list_of(entry).expect("verified to have a `List`")
}
