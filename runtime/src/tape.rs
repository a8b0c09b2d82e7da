//! Where a run that asks a question must do more than sums and products.
//!
//! Outcomes that are equal, but hold weights of different origins, are *twins*: `uniform [p, q]`
//! has two outcomes for a gradient even where `p` equals `q`. They may be drawn, but not read.

use lp_base::diagnostic::Result;
use lp_bytecode::primitive::{Primitive, derivative};
use lp_scalar::Scalar;
use lp_value::answer::failure;
use rustc_hash::FxHashSet;

use crate::{Aborted, Algebra, Heap, Tape, Traced, Value, Weight, Weights};

impl Traced {
    #[inline(always)]
    pub fn of(weight: Weight) -> Self {
        Self(weight.count())
    }

    #[inline(always)]
    pub fn weight<'gc>(self) -> Weight<'gc> {
        Weight::of_count(self.0)
    }

    #[inline(always)]
    pub(crate) fn value<'gc>(self) -> Value<'gc> {
        Value::of_count(self.0.into())
    }
}

impl<W: Weights> Algebra<'_, W> {
    /// As [`Heap::tape`], but known at compile time to be `None` in a domain's own code.
    #[inline(always)]
    pub(crate) fn tape(&self) -> Option<&dyn Tape> {
        self.domain().tape.as_deref().filter(|_| self.shape().is_taped)
    }
}

impl<'gc> Heap<'gc> {
    #[inline(always)]
    pub fn tape(&self) -> Option<&dyn Tape> {
        self.domain().tape.as_deref()
    }

    /// The weight that puts the entry with this number in a trail. Its value is one.
    pub fn trail_entry(&mut self, number: u32) -> Result<Value<'gc>, Aborted> {
        match self.tape().zip(self.domain().one.as_ref()) {
            Some((tape, one)) => Ok(tape.source(number, one).value()),
            None => self.one(),
        }
    }

    pub(crate) fn has_derivative(&self, weight: Weight<'gc>) -> bool {
        self.tape().is_some_and(|tape| tape.has_derivative(Traced::of(self.plain(weight))))
    }

    /// A plain weight with its derivatives, but with no trail.
    pub(crate) fn without_trail(&self, weight: Weight<'gc>) -> Weight<'gc> {
        self.tape().map_or(weight, |tape| tape.read(Traced::of(weight)).weight())
    }

    /// The result of a primitive on these weights, with its derivatives if they are wanted.
    #[inline]
    pub(crate) fn result_of(
        &mut self,
        primitive: Primitive,
        operands: impl Iterator<Item = Weight<'gc>> + Clone,
        result: &Scalar,
    ) -> Result<Weight<'gc>, Aborted> {
        let is_wanted = |_: &_| operands.clone().any(|operand| self.has_derivative(operand));
        let Some(tape) = self.tape().filter(is_wanted) else { return self.weight(result) };
        let operands = operands.map(Traced::of);
        let values: Vec<_> = operands.clone().map(|operand| tape.value(operand)).collect();
        let varying = operands.enumerate().filter(|&(_, operand)| tape.has_derivative(operand));
        let derivatives = varying.map(|(position, operand)| {
            Ok((operand, derivative(primitive, &values, position, result, self.scalars())?))
        });
        let derived =
            derivatives.collect::<Result<Vec<_>>>().map(|terms| tape.derived(result, &terms));
        self.or_fail(derived).map(Traced::weight)
    }

    /// Fails the run if a plain value holds a `Dist` with twins, which `reader` would take for different.
    #[inline(always)]
    pub(crate) fn refuse_twins(&mut self, reader: &str, value: Value<'gc>) -> Result<(), Aborted> {
        match self.has_made_twins && self.holds_twins(value)? {
            true => Err(self.fail(failure::twins(reader))),
            false => Ok(()),
        }
    }

    #[cold]
    fn holds_twins(&mut self, value: Value<'gc>) -> Result<bool, Aborted> {
        let mut pending = vec![value];
        let mut seen = FxHashSet::default();
        while let Some(part) = pending.pop() {
            if !part.is_object() || !seen.insert(part) {
                continue;
            } else if let Some(fields) = part.fields() {
                pending.extend(fields.iter());
            } else if part.is_map() {
                pending.extend(self.map(part).parts());
            } else if part.is_dist() {
                let outcomes = self.support(part);
                // Twins stand side by side, since origins only break ties.
                for pair in outcomes.windows(2) {
                    if self.compare(pair[0], pair[1])?.is_eq() {
                        return Ok(true);
                    }
                }
                pending.extend(outcomes);
            }
        }
        Ok(false)
    }
}
