//! Where a run that asks a question must do more than sums and products.
//!
//! Outcomes that are equal, but hold weights of different origins, are *twins*: `uniform [p, q]`
//! has two outcomes for a gradient even where `p` equals `q`. They may be drawn, but not read.

use lp_base::diagnostic::{Diagnostic, Result};
use lp_bytecode::primitive::{Primitive, derivative, numbers};
use lp_scalar::{Cell, Scalar};
use lp_value::answer::failure;
use rustc_hash::FxHashSet;

use crate::dist::ErrorBound;
use crate::{Aborted, Algebra, Heap, Kind, Value, Weight, Weights};

/// A weight in a run that asks a question. It names a gate of the tape, in a way that only the tape knows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Traced(pub u32);

/// Records the arithmetic of a run, as gates.
///
/// No operation fails, since the machine's arithmetic cannot. One that cannot be recorded gives the weight one, and
/// the machine finds [`Self::failure`] at its next pause.
pub trait Tape {
    fn constant(&self, value: &Scalar) -> Traced;
    /// An input of the circuit: a weight of an argument, or an entry of a trail.
    fn source(&self, number: u32, value: &Scalar) -> Traced;
    /// The result of some function of these weights, each with the derivative by it.
    fn derived(&self, value: &Scalar, operands: &[(Traced, Scalar)]) -> Traced;
    /// A sum within one run, as of the equal outcomes of a literal.
    fn add(&self, left: Traced, right: Traced) -> Traced;
    fn multiply(&self, left: Traced, right: Traced) -> Traced;
    /// `left × right + rest`, where the two terms are different runs.
    fn add_runs(&self, left: Traced, right: Traced, rest: Traced) -> Traced;
    /// A weight as `entries` reads it: with its derivatives, but with no trail.
    fn read(&self, weight: Traced) -> Traced;

    fn value(&self, weight: Traced) -> Scalar;
    /// As [`Self::value`], but the weight of a recursion that has no sum is zero, and no failure.
    fn value_or_zero(&self, weight: Traced) -> Scalar;
    /// A number that two weights have in common only if either may stand for the other.
    fn origin(&self, weight: Traced) -> u32;
    /// Whether a gradient is taken, and depends on this weight.
    fn has_derivative(&self, weight: Traced) -> bool;
    fn failure(&self) -> Option<Diagnostic>;
}

impl Traced {
    /// Every constant that equals one is this.
    pub const ONE: Self = Self(0);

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

    #[inline(always)]
    pub(crate) fn of_cell([bits, _]: Cell) -> Self {
        Self(bits as u32)
    }

    #[inline(always)]
    pub(crate) fn cell(self) -> Cell {
        [self.0.into(), 0]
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
        self.tape().is_some_and(|tape| tape.has_derivative(Traced::of(weight)))
    }

    /// A weight as `entries` and `weightOf` give it.
    pub(crate) fn read_out(&mut self, weight: Weight<'gc>) -> Result<Value<'gc>, Aborted> {
        match self.tape() {
            Some(tape) => Ok(tape.read(Traced::of(weight)).value()),
            None => self.algebra().boxed(weight),
        }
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

    /// `flip` of a chance that a gradient depends on. A side of weight zero has a derivative, and stays.
    pub(crate) fn flip_with_derivatives(
        &mut self,
        chance: Weight<'gc>,
        rest: Option<&Scalar>,
    ) -> Result<Value<'gc>, Aborted> {
        let zero = self.or_fail(numbers::zero(Primitive::Flip, self.scalars()))?;
        let weights =
            [self.result_of(Primitive::Flip, [chance].into_iter(), rest.unwrap_or(&zero))?, chance];
        self.algebra().new_dist(2, ErrorBound::EXACT, |_, side| {
            Ok((Value::of_bool(side == 1), weights[side]))
        })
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
            } else if part.is(Kind::Dist) {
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
