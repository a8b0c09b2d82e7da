//! The primitives of `std` on the heap, one clause for each.

use lp_base::diagnostic::Result;
use lp_bytecode::atom::Atom;
use lp_bytecode::primitive::{Primitive, accepts, failure, numbers};
use lp_bytecode::types::{Type, TypeId};
use lp_scalar::{Scalar, Wide};

use crate::arithmetic::Operation;
use crate::dist::{Bounded, ErrorBound};
use crate::estimate::error_of_function;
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
            Plus | Minus | Over | Raise | Poisson => self.on_weights(primitive, [a, b]),
            Sqrt | Exp | Log | Sin | Cos | Conjugate | Chance | Tan | Erf | LogGamma
            | NormalCdf => self.on_weights(primitive, [a]),
            Weight => self.check_weight(a).map(|()| a),
            IntPower => self.int_or_fail(numbers::int_power(a.int(), b.int())),
            Floor => self.floor(a),
            Power => self.power(a, b.int()),
            Combinations => self.scalar_or_fail(numbers::combinations(
                a.int(),
                b.int(),
                self.scalars(),
                self.budget(),
            )),
            Refuse => {
                let [ty, _] =
                    primitive.variables(subject, &layouts.types).expect("verified to be a pair");
                let characters =
                    self.elements(a, TypeId::CHAR, layouts)?.into_iter().map(Value::atom);
                let message = String::from_iter(characters.flatten().filter_map(Atom::as_char));
                Err(self.refuse(b, ty, layouts, |value| failure::refused(&message, value)))
            }
            FromPairs | MapLiteral | Array | Index | HasKey | Size | Keys | Values | Insert
            | Remove => self.on_maps(primitive, subject, [a, b], layouts),
            Total | Divisor => {
                let total = self.total_as_number(primitive, a)?;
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
        self.int_or_fail(result.map_err(|fault| failure::of_integers(primitive, [a, b], fault)))
    }

    fn int_or_fail(&mut self, number: Result<i64>) -> Result<Value<'gc>, Aborted> {
        let number = self.or_fail(number)?;
        self.int(number)
    }

    fn floor(&mut self, number: Value<'gc>) -> Result<Value<'gc>, Aborted> {
        let whole = self.or_fail(numbers::floor(&self.read_scalar(number), self.scalars()))?;
        for bound in [whole, whole.saturating_add(1)] {
            self.decide_against(self.reader().unbox(number), bound)?;
        }
        self.int(whole)
    }

    fn power(&mut self, base: Value<'gc>, exponent: i64) -> Result<Value<'gc>, Aborted> {
        let base = self.reader().unbox(base);
        if self.is_open(base) {
            return self.power_by_squaring(base, exponent);
        }
        let raised = |base: &Scalar| numbers::power(base, exponent, self.scalars(), self.budget());
        let estimate = self.estimate(Bounded::exact(base));
        let power = raised(&self.read_weight(base)).map(|power| {
            (
                error_of_function(&[&estimate], &power, |at| raised(&at[0]).ok(), self.scalars()),
                power,
            )
        });
        let (error, power) = self.or_fail(power)?;
        let result = if self.has_derivative(base) {
            let exponent = self.or_fail(numbers::ratio(exponent, 1, self.scalars()))?;
            let operands = [self.plain(base), self.weight(&exponent)?];
            self.result_of(Primitive::Power, operands.into_iter(), &power)?
        } else {
            self.weight(&power)?
        };
        let result = self.with_error(result, error)?;
        self.algebra().boxed(result)
    }

    /// The power of an open number is written as products, which the solver knows.
    fn power_by_squaring(
        &mut self,
        base: Weight<'gc>,
        exponent: i64,
    ) -> Result<Value<'gc>, Aborted> {
        let one = self.one()?;
        let one = self.reader().unbox(one);
        let mut power = one;
        for bit in (0..i64::BITS - exponent.unsigned_abs().leading_zeros()).rev() {
            power = self.algebra().operate(Operation::Multiply, power, power)?;
            if exponent.unsigned_abs() >> bit & 1 != 0 {
                power = self.algebra().operate(Operation::Multiply, power, base)?;
            }
        }
        if exponent < 0 {
            power = self.apply_to_tracked(Primitive::Over, [one, power])?;
        }
        self.algebra().boxed(power)
    }

    /// Fails the run unless the number may be the weight of an outcome or of a constructor.
    pub(crate) fn check_weight(&mut self, weight: Value<'gc>) -> Result<(), Aborted> {
        if !self.scalars().facts().refuses_negative_weights {
            return Ok(());
        }
        self.decide_against(self.reader().unbox(weight), 0)?;
        let checked = numbers::check_weight(&self.read_scalar(weight), self.scalars());
        self.or_fail(checked)
    }

    fn on_weights<const N: usize>(
        &mut self,
        primitive: Primitive,
        operands: [Value<'gc>; N],
    ) -> Result<Value<'gc>, Aborted> {
        let weights = operands.map(|operand| self.reader().unbox(operand));
        let both = [weights[0], weights[N - 1]];
        let result = if both.iter().any(|&weight| self.doubt(weight).is_some()) {
            self.apply_to_tracked(primitive, both)?
        } else if let Some(result) = self.arithmetic_on_doubles(primitive, both) {
            result
        } else {
            let values = operands.map(|operand| self.read_scalar(operand));
            let result = self.or_fail(numbers::on_weights(primitive, &values, self.scalars()))?;
            self.result_of(primitive, weights.into_iter(), &result)?
        };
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

    /// `total` or `divisor`, with the doubts of the `Dist`.
    fn total_as_number(
        &mut self,
        primitive: Primitive,
        value: Value<'gc>,
    ) -> Result<Weight<'gc>, Aborted> {
        let dist = self.reader().dist(value);
        if !dist.error().is_open() {
            let total = self.total(primitive, value)?;
            return self.with_error(total, self.error_of_total(dist));
        }
        let zero = self.or_fail(numbers::zero(primitive, self.scalars()))?;
        let mut sum = Bounded::exact(self.weight(&zero)?);
        for index in (0..dist.outcomes.len()).rev() {
            let weight =
                self.algebra().operate_on_bounded(Operation::Add, dist.bounded(index), sum)?;
            sum = Bounded { weight, error: dist.error() };
        }
        let weight = self.stored(sum, dist.error());
        self.read_out(primitive, Bounded { weight, error: dist.error() })
    }

    fn error_of_total(&self, dist: crate::Entries<'gc>) -> Wide {
        let inexact = if dist.error() == ErrorBound::EXACT { 0 } else { dist.outcomes.len() };
        (0..inexact).map(|index| self.error(dist.bounded(index))).fold(Wide::ZERO, Wide::add)
    }

    fn normalise(&mut self, value: Value<'gc>) -> Result<Value<'gc>, Aborted> {
        let quotients =
            numbers::normalised(&self.scalars_of(Primitive::Normalise, value)?, self.scalars());
        let quotients = self.or_fail(quotients)?;
        let dist = self.reader().dist(value);
        let has_derivatives = dist.weights.iter().any(|weight| self.has_derivative(weight));
        let total = has_derivatives.then(|| self.total(Primitive::Divisor, value)).transpose()?;
        let mut divisor_error = dist.error();
        if divisor_error != ErrorBound::EXACT && !self.scalars().has_amplitudes() {
            let total = self.total(Primitive::Total, value)?;
            divisor_error = self.bound_for(self.size(total), self.error_of_total(dist));
        }
        self.algebra().new_dist(
            quotients.len(),
            dist.error().of_product(divisor_error),
            |heap, index| {
                let operands = total.into_iter().flat_map(|total| [dist.weights.get(index), total]);
                Ok((
                    dist.outcomes[index],
                    heap.result_of(Primitive::Over, operands, &quotients[index])?,
                ))
            },
        )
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
        Ok(self.search(self.reader().dist(dist).outcomes, outcome).ok())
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
        match self.position(Primitive::WeightOf.as_reader(), outcome, dist)? {
            Some(index) => {
                let number =
                    self.read_out(Primitive::WeightOf, self.reader().dist(dist).bounded(index))?;
                self.algebra().boxed(number)
            }
            None => self.scalar_or_fail(numbers::zero(Primitive::WeightOf, self.scalars())),
        }
    }

    fn flip(&mut self, chance: Value<'gc>) -> Result<Value<'gc>, Aborted> {
        let weights = self.or_fail(numbers::flip(&self.read_scalar(chance), self.scalars()))?;
        let chance = self.reader().unbox(chance);
        if self.has_derivative(chance) || self.doubt(chance).is_some() {
            return self.flip_of_varying(chance, &weights);
        }
        let sides = [false, true].into_iter().zip(&weights);
        let mut present =
            sides.filter_map(|(truth, weight)| Some((Value::of_bool(truth), weight.as_ref()?)));
        self.algebra().new_dist(weights.iter().flatten().count(), ErrorBound::EXACT, |heap, _| {
            let (outcome, weight) = present.next().expect("they were counted");
            Ok((outcome, heap.weight(weight)?))
        })
    }

    /// `flip` of a chance that is tracked, or that a gradient depends on. A side of weight zero stays if it has a
    /// derivative.
    fn flip_of_varying(
        &mut self,
        chance: Weight<'gc>,
        sides: &[Option<Scalar>; 2],
    ) -> Result<Value<'gc>, Aborted> {
        let zero = self.or_fail(numbers::zero(Primitive::Flip, self.scalars()))?;
        let [no, yes] = sides.each_ref().map(|side| side.as_ref().unwrap_or(&zero));
        let weights = if self.is_open(chance) {
            [0, 1].into_iter().try_for_each(|end| self.decide_against(chance, end))?;
            let one = self.one()?;
            [self.apply_to_tracked(Primitive::Minus, [self.reader().unbox(one), chance])?, chance]
        } else {
            let (plain, error) = (self.plain(chance), self.error(Bounded::exact(chance)));
            let no = self.result_of(Primitive::Flip, [plain].into_iter(), no)?;
            // A chance that was just outside 0 to 1 has a new value, and keeps its derivative.
            let yes = match *self.read_weight(plain) == *yes {
                true => plain,
                false => self.result_of(Primitive::Weight, [plain].into_iter(), yes)?,
            };
            [self.with_error(no, error)?, self.with_error(yes, error)?]
        };
        let keeps_zeros = self.has_derivative(chance)
            || self.is_open(chance) && self.tape().is_some_and(|tape| tape.has_derivatives());
        let kept = Vec::from_iter((0..2).filter(|&side| keeps_zeros || sides[side].is_some()));
        self.algebra().new_dist(kept.len(), ErrorBound::EXACT, |_, index| {
            Ok((Value::of_bool(kept[index] == 1), weights[kept[index]]))
        })
    }

    /// The `Dist` of a `List (A /\ Top)`, where `A` is `outcome`.
    fn collect_entries(
        &mut self,
        list: Value<'gc>,
        outcome: TypeId,
        layouts: &mut Layouts,
    ) -> Result<Value<'gc>, Aborted> {
        let entry = layouts.types.intern(Type::Pair(outcome, TypeId::TOP));
        let ty = layouts.types.list_of(entry).expect("verified to have a `List`");
        self.check_plain(list, ty, None, layouts)?;
        let entries = self.elements(list, entry, layouts)?;
        entries.iter().try_for_each(|entry| self.check_weight(entry.field(1)))?;
        self.algebra().gather(entries.len(), |index| [0, 1].map(|part| entries[index].field(part)))
    }

    fn list_entries(
        &mut self,
        dist: Value<'gc>,
        outcome: TypeId,
        layouts: &mut Layouts,
    ) -> Result<Value<'gc>, Aborted> {
        let entry = layouts.types.intern(Type::Pair(outcome, TypeId::TOP));
        self.refuse_twins(Primitive::Entries.as_reader(), dist)?;
        let dist = self.reader().dist(dist);
        self.list(dist.outcomes.len(), entry, layouts, |heap, index| {
            let weight = heap.read_out(Primitive::Entries, dist.bounded(index))?;
            let weight = heap.algebra().boxed(weight)?;
            heap.pair(dist.outcomes[index], weight)
        })
    }
}
