//! Sums and products of single weights, and the way between weights and [`Scalar`]s.

use std::borrow::Cow;

use lp_bytecode::primitive::failure;
use lp_scalar::Scalar;

use crate::{Aborted, Algebra, Heap, Traced, Value, Weight, Weights};

/// Arithmetic on large numbers needs room for its result and its workings.
const WORKING_BYTES_PER_OPERAND_BYTE: usize = 4;

#[derive(Clone, Copy)]
pub(crate) enum Operation {
    Add,
    Multiply,
}

impl<'gc, W: Weights> Algebra<'gc, W> {
    #[inline(always)]
    pub(crate) fn operate(
        &mut self,
        operation: Operation,
        a: Weight<'gc>,
        b: Weight<'gc>,
    ) -> Result<Weight<'gc>, Aborted> {
        match self.operate_on_cells(operation, a, b) {
            Some(result) => Ok(result),
            None => self.operate_on_scalars(operation, a, b),
        }
    }

    /// `None` if an operand or the result has no cell.
    #[inline(always)]
    pub(crate) fn operate_on_cells(
        &self,
        operation: Operation,
        a: Weight<'gc>,
        b: Weight<'gc>,
    ) -> Option<Weight<'gc>> {
        let (a, b) = (self.cell_of(a)?, self.cell_of(b)?);
        let result = match operation {
            Operation::Add => W::add(self.domain(), a, b),
            Operation::Multiply => W::multiply(self.domain(), a, b),
        };
        Some(self.weight_of_cell(result?))
    }

    /// `factor • weight`, where the factor may be [`Value::NONE`].
    #[inline(always)]
    pub(crate) fn times(
        &mut self,
        factor: Value<'gc>,
        weight: Weight<'gc>,
    ) -> Result<Weight<'gc>, Aborted> {
        if factor.is_none() {
            Ok(weight)
        } else {
            self.operate(Operation::Multiply, self.unbox(factor), weight)
        }
    }

    /// The weight that scaling may skip, if the domain has one.
    #[inline(always)]
    pub(crate) fn neutral(&self) -> Option<Weight<'gc>> {
        self.shape().one_is_neutral.then(|| self.weight_of_cell(self.domain().neutral))
    }

    /// Whether scaling by the weight would change no bit.
    #[inline(always)]
    pub(crate) fn is_neutral_weight(&self, weight: Weight<'gc>) -> bool {
        let ([low, high], [one_low, one_high]) = (weight.element(), self.domain().neutral);
        self.shape().one_is_neutral
            && if self.width() == 1 { low == !one_low } else { low == one_low && high == one_high }
    }

    /// The same, for a value of `Top`.
    #[inline(always)]
    pub fn is_neutral(&self, scalar: Value<'gc>) -> bool {
        self.shape().one_is_neutral && self.is_neutral_weight(self.unbox(scalar))
    }
}

impl<'gc> Heap<'gc> {
    /// A value of `Top`.
    pub fn scalar(&mut self, scalar: &Scalar) -> Result<Value<'gc>, Aborted> {
        let weight = self.weight(scalar)?;
        self.algebra().boxed(weight)
    }

    pub fn weight(&mut self, scalar: &Scalar) -> Result<Weight<'gc>, Aborted> {
        match (self.tape(), self.domain().cell(scalar)) {
            (Some(tape), _) => Ok(tape.constant(scalar).weight()),
            (None, Some(cell)) => Ok(self.reader().weight_of_cell(cell)),
            (None, None) => self.large(scalar.clone()).map(|large| self.reader().unbox(large)),
        }
    }

    /// What a value of `Top` holds.
    pub(crate) fn read_scalar(&self, scalar: Value<'gc>) -> Scalar {
        self.read_weight(self.reader().unbox(scalar)).into_owned()
    }

    pub(crate) fn read_weight(&self, weight: Weight<'gc>) -> Cow<'gc, Scalar> {
        let weight = self.plain(weight);
        match (self.tape(), self.reader().cell_of(weight)) {
            (Some(tape), _) => Cow::Owned(tape.value(Traced::of(weight))),
            (None, Some(cell)) => Cow::Owned(self.domain().scalar(cell)),
            (None, None) => {
                let large = self.reader().value_of_word(weight).large();
                Cow::Borrowed(large.expect("a weight with no cell is large"))
            }
        }
    }

    /// The scalar one, as a value of `Top`.
    #[inline]
    pub(crate) fn one(&mut self) -> Result<Value<'gc>, Aborted> {
        match self.reader().neutral() {
            Some(one) => self.algebra().boxed(one),
            None => self.one_that_is_not_neutral(),
        }
    }

    fn one_that_is_not_neutral(&mut self) -> Result<Value<'gc>, Aborted> {
        let one = self.or_fail(self.domain().one.clone().ok_or_else(failure::no_one))?;
        self.scalar(&one)
    }

    /// Whether a weight equals one. A weight that a question depends on is no plain one, whatever its value.
    pub(crate) fn is_one(&self, weight: Weight<'gc>) -> bool {
        let equals = |one| self.scalars().compare(&self.read_weight(weight), one).is_eq();
        self.reader().is_neutral_weight(weight)
            || self.tape().is_none()
                && !self.is_open(weight)
                && self.domain().one.as_ref().is_some_and(equals)
    }

    #[inline(never)]
    fn operate_on_scalars(
        &mut self,
        operation: Operation,
        a: Weight<'gc>,
        b: Weight<'gc>,
    ) -> Result<Weight<'gc>, Aborted> {
        if self.doubt(a).or(self.doubt(b)).is_some() {
            return self.operate_on_numbers(operation, [a, b]);
        }
        let (a, b) = (self.read_weight(a), self.read_weight(b));
        let operand_bytes = self.scalars().heap_bytes(&a) + self.scalars().heap_bytes(&b);
        self.check_room(operand_bytes * WORKING_BYTES_PER_OPERAND_BYTE)?;
        self.note_shared_bytes();
        let result = match operation {
            Operation::Add => self.scalars().add(&a, &b),
            Operation::Multiply => self.scalars().multiply(&a, &b),
        };
        match self.domain().cell(&result) {
            Some(cell) => Ok(self.reader().weight_of_cell(cell)),
            None => self.large(result).map(|large| self.reader().unbox(large)),
        }
    }
}
