//! `∥` and `•` on `Dist`s, and the weights of calls that are still being solved.
//!
//! The result of such a call is *open*: in place of each weight it has a wire of the running call's
//! [`Equations`]. Arithmetic on an open `Dist` adds to those, and its result is open too.

use std::cmp::Ordering;

use lp_bytecode::primitive::failure;
use lp_scalar::Wide;

use crate::arithmetic::Operation;
use crate::estimate::NO_DIGITS;
use crate::heap::Doubt;
use crate::{
    Aborted, Algebra, Entries, Equations, Gate, Heap, Traced, Value, Weight, Weighted, Weights,
    Wire,
};

/// A bound on the relative error that a `Dist`'s weights have from the limits of recursions.
/// It is infinite for an open `Dist`.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct ErrorBound(f32);

/// A weight of a `Dist` with its error bound; or a wire, if the bound is [`ErrorBound::OPEN`].
#[derive(Clone, Copy)]
pub(crate) struct Bounded<'gc> {
    pub(crate) weight: Weight<'gc>,
    pub(crate) error: ErrorBound,
}

impl ErrorBound {
    pub(crate) const EXACT: Self = Self(0.0);
    const OPEN: Self = Self(f32::INFINITY);

    pub(crate) fn of(relative: f32) -> Self {
        Self(relative.min(NO_DIGITS))
    }

    pub(crate) fn relative(self) -> f32 {
        self.0
    }

    #[inline(always)]
    pub(crate) fn is_open(self) -> bool {
        self == Self::OPEN
    }

    /// Whether each is [`Self::EXACT`], in one test.
    #[inline(always)]
    pub(crate) fn are_exact<const N: usize>(bounds: [Self; N]) -> bool {
        bounds.iter().fold(0, |bits, bound| bits | bound.0.to_bits()) == 0
    }

    /// Relative errors add in a product. The bound is capped, so that it never overflows to [`Self::OPEN`].
    #[inline(always)]
    pub(crate) fn of_product(self, other: Self) -> Self {
        let sum = self.0 + other.0;
        if sum > NO_DIGITS && !self.is_open() && !other.is_open() {
            Self(NO_DIGITS)
        } else {
            Self(sum)
        }
    }

    #[inline(always)]
    pub(crate) fn of_sum(self, other: Self) -> Self {
        if other.0 > self.0 { other } else { self }
    }
}

impl<'gc> Bounded<'gc> {
    #[inline(always)]
    pub(crate) fn exact(weight: Weight<'gc>) -> Self {
        Self { weight, error: ErrorBound::EXACT }
    }
}

impl<'gc> Entries<'gc> {
    #[inline(always)]
    pub(crate) fn error(self) -> ErrorBound {
        ErrorBound(f32::from_bits(self.tag))
    }

    #[inline(always)]
    pub(crate) fn bounded(self, index: usize) -> Bounded<'gc> {
        Bounded { weight: self.weights.get(index), error: self.error() }
    }
}

impl<'gc, W: Weights> Algebra<'gc, W> {
    /// A `Dist` of `count` entries, whose outcomes must ascend. They have wires for weights just if `error` is open.
    #[inline(always)]
    pub(crate) fn new_dist(
        &mut self,
        count: usize,
        error: ErrorBound,
        entry: impl FnMut(&mut Self, usize) -> Result<(Value<'gc>, Weight<'gc>), Aborted>,
    ) -> Result<Value<'gc>, Aborted> {
        let dist = self.new_dist_with_tag(count, error.0.to_bits(), entry)?;
        if self.may_track() { self.without_tracked_weights(dist) } else { Ok(dist) }
    }

    #[inline(always)]
    fn may_track(&self) -> bool {
        self.shape().has_large_elements && self.has_tracked
    }

    /// Whether a sum of weights with this bound is more than arithmetic: they are wires, or might cancel.
    #[inline(always)]
    pub(crate) fn needs_care(&self, error: ErrorBound) -> bool {
        error != ErrorBound::EXACT
            && (error.is_open()
                || self.may_track()
                || !self.scalars().facts().refuses_negative_weights)
    }

    /// A product of plain weights, or their sum as those of different runs.
    #[inline(always)]
    pub(crate) fn operate_on_runs(
        &mut self,
        operation: Operation,
        a: Weight<'gc>,
        b: Weight<'gc>,
    ) -> Result<Weight<'gc>, Aborted> {
        match (self.tape(), operation) {
            (Some(tape), Operation::Add) => {
                Ok(tape.add_runs(Traced::of(a), Traced::ONE, Traced::of(b)).weight())
            }
            _ => self.operate(operation, a, b),
        }
    }

    /// A product of weights, or the sum of the weights of different runs. Either may be a wire.
    #[inline(always)]
    pub(crate) fn operate_on_bounded(
        &mut self,
        operation: Operation,
        a: Bounded<'gc>,
        b: Bounded<'gc>,
    ) -> Result<Weight<'gc>, Aborted> {
        let is_exact = ErrorBound::are_exact([a.error, b.error]);
        if !is_exact && (a.error.is_open() || b.error.is_open()) {
            self.connect(operation, a, b)
        } else if self.may_track() && self.doubt(a.weight).or(self.doubt(b.weight)).is_some()
            || !is_exact
                && matches!(operation, Operation::Add)
                && self.may_cancel(a.weight, b.weight)
        {
            self.operate_on_tracked(operation, [a, b], true)
        } else {
            self.operate_on_runs(operation, a.weight, b.weight)
        }
    }

    /// `factor • weight ∥ rest`, which on a tape is one gate.
    #[inline(always)]
    pub(crate) fn multiply_and_add(
        &mut self,
        [factor, weight, rest]: [Bounded<'gc>; 3],
    ) -> Result<Weight<'gc>, Aborted> {
        if let Some(tape) =
            self.tape().filter(|_| !self.needs_care(rest.error) && !self.may_track())
        {
            let [factor, weight, rest] =
                [factor.weight, weight.weight, rest.weight].map(Traced::of);
            return Ok(tape.add_runs(factor, weight, rest).weight());
        }
        let product = self.operate_on_bounded(Operation::Multiply, factor, weight)?;
        let error = factor.error.of_product(weight.error);
        self.operate_on_bounded(Operation::Add, Bounded { weight: product, error }, rest)
    }

    /// `factor • dist`
    #[inline(never)]
    pub(crate) fn scale_dist(
        &mut self,
        factor: Bounded<'gc>,
        dist: Value<'gc>,
    ) -> Result<Value<'gc>, Aborted> {
        let dist = self.dist(dist);
        self.new_dist(dist.outcomes.len(), factor.error.of_product(dist.error()), |heap, index| {
            let weight =
                heap.operate_on_bounded(Operation::Multiply, factor, dist.bounded(index))?;
            Ok((dist.outcomes[index], weight))
        })
    }

    /// The weight at an index, scaled by a factor that may be [`Value::NONE`].
    #[inline(always)]
    pub(crate) fn scaled_weight(
        &mut self,
        factor: Value<'gc>,
        dist: Entries<'gc>,
        index: usize,
    ) -> Result<Bounded<'gc>, Aborted> {
        let mut scaled = dist.bounded(index);
        if !factor.is_none() {
            let factor = Bounded::exact(self.unbox(factor));
            scaled.weight = self.operate_on_bounded(Operation::Multiply, factor, scaled)?;
        }
        Ok(scaled)
    }

    /// `left ∥ right`, as a merge. Of equal outcomes, the left is kept. `right` may be absent, if `left` has a weight.
    #[inline(never)]
    pub(crate) fn combine_dists(
        &mut self,
        left: Weighted<'gc>,
        right: Weighted<'gc>,
    ) -> Result<Value<'gc>, Aborted> {
        if right.is_absent() {
            return self.scale_dist(Bounded::exact(self.unbox(left.weight)), left.value);
        }
        let (p, q) = (self.dist(left.value), self.dist(right.value));
        let error = p.error().of_sum(q.error());
        let mut merged = std::mem::take(&mut self.scratch.entries);
        let (mut i, mut j) = (0, 0);
        loop {
            let (order, outcome) = match (p.outcomes.get(i), q.outcomes.get(j)) {
                (None, None) => break,
                (Some(&a), None) => (Ordering::Less, a),
                (None, Some(&b)) => (Ordering::Greater, b),
                (Some(&a), Some(&b)) => {
                    let order = self.compare_outcomes(a, b)?;
                    (order, if order.is_le() { a } else { b })
                }
            };
            let sum = match order {
                Ordering::Less => self.scaled_weight(left.weight, p, i)?,
                Ordering::Greater => self.scaled_weight(right.weight, q, j)?,
                Ordering::Equal => {
                    let a = self.scaled_weight(left.weight, p, i)?;
                    let b = self.scaled_weight(right.weight, q, j)?;
                    Bounded { weight: self.operate_on_bounded(Operation::Add, a, b)?, error }
                }
            };
            let entry = (outcome, self.stored(sum, error));
            self.push(&mut merged, entry)?;
            (i, j) = (i + usize::from(order.is_le()), j + usize::from(order.is_ge()));
        }
        let dist = self.new_dist(merged.len(), error, |_, index| Ok(merged[index]));
        self.truncate(&mut merged, 0);
        self.scratch.entries = merged;
        dist
    }
}

impl<'gc> Heap<'gc> {
    /// Whether the sum of two weights may be smaller than one of them.
    #[inline]
    fn may_cancel(&self, a: Weight<'gc>, b: Weight<'gc>) -> bool {
        if let Some((a, b)) = self.double(a).zip(self.double(b)) {
            return a < 0.0 && b > 0.0 || a > 0.0 && b < 0.0;
        }
        let [a, b] = [a, b].map(|weight| self.scalars().parts(&self.value_so_far(weight)));
        let mut parts = a.into_iter().flatten().zip(b.into_iter().flatten());
        parts.any(|(a, b)| a.multiply(b).is_negative())
    }

    /// The same `Dist`, with the doubts of its weights in its own error bound.
    #[inline(never)]
    fn without_tracked_weights(&mut self, value: Value<'gc>) -> Result<Value<'gc>, Aborted> {
        let dist = self.reader().dist(value);
        let mut bound = None;
        for weight in dist.weights.iter() {
            let own = match self.doubt(weight) {
                None => continue,
                Some(Doubt::Wire(_)) => ErrorBound::OPEN,
                Some(Doubt::Error(error)) => self.bound_for(self.size(weight), error),
            };
            bound = Some(bound.unwrap_or(dist.error()).of_sum(own));
        }
        let Some(bound) = bound else { return Ok(value) };
        self.algebra().new_dist_with_tag(dist.outcomes.len(), bound.0.to_bits(), |heap, index| {
            let stored = heap.stored(dist.bounded(index), bound);
            Ok((dist.outcomes[index], heap.plain(stored)))
        })
    }

    /// A weight as a `Dist` with this error bound must store it: as a wire, if the `Dist` is open.
    #[inline(always)]
    pub(crate) fn stored(&mut self, weight: Bounded<'gc>, error: ErrorBound) -> Weight<'gc> {
        if error.is_open() { Weight::of_count(self.wire(weight).0) } else { weight.weight }
    }

    #[inline(never)]
    fn connect(
        &mut self,
        operation: Operation,
        a: Bounded<'gc>,
        b: Bounded<'gc>,
    ) -> Result<Weight<'gc>, Aborted> {
        self.check_room(0)?;
        let (a, b) = (self.wire(a), self.wire(b));
        let Wire(wire) = self.open_equations().add(match operation {
            Operation::Add => Gate::Sum(a, b),
            Operation::Multiply => Gate::Product(a, b),
        });
        Ok(Weight::of_count(wire))
    }

    /// The wire that a weight is, or else a new one that holds it as a constant.
    #[inline(never)]
    pub(crate) fn wire(&mut self, bounded: Bounded<'gc>) -> Wire {
        if bounded.error.is_open() {
            return Wire(bounded.weight.count());
        } else if let Some(Doubt::Wire(wire)) = self.doubt(bounded.weight) {
            return wire;
        }
        let origin = self.tape().map(|_| Traced::of(self.plain(bounded.weight)));
        let constant = self.estimate(bounded);
        self.open_equations().origins.extend(origin);
        self.open_equations().constant(constant)
    }

    #[inline(always)]
    pub(crate) fn open_equations(&mut self) -> &mut Equations {
        const MAX_RESERVED: usize = 64;
        let (gates, constants) = self.equation_sizes;
        self.equations.get_or_insert_with(|| {
            Box::new(Equations::with_capacity(gates.min(MAX_RESERVED), constants.min(MAX_RESERVED)))
        })
    }

    /// The outcomes of a `Dist`. [`Value::NONE`] has none.
    pub fn support(&self, dist: Value<'gc>) -> &'gc [Value<'gc>] {
        if dist.is_none() { &[] } else { self.reader().dist(dist).outcomes }
    }

    /// An open `Dist` of these outcomes, with the weights that the call with this number will have.
    pub fn open_result(
        &mut self,
        outcomes: &[Value<'gc>],
        call: u32,
    ) -> Result<Value<'gc>, Aborted> {
        self.algebra().new_dist(outcomes.len(), ErrorBound::OPEN, |heap, index| {
            let Wire(unknown) = heap.open_equations().unknown(call, index as u32);
            Ok((outcomes[index], Weight::of_count(unknown)))
        })
    }

    /// Takes the equations of the running call, which has given this `Dist` or number.
    pub fn close_equations(&mut self, result: Value<'gc>) -> Result<Box<Equations>, Aborted> {
        let outputs = if result.is_dist() {
            let dist = self.reader().dist(result);
            // A wire means nothing outside its own equations.
            for &outcome in if self.has_opened { dist.outcomes } else { &[] } {
                if outcome.is_object() && self.hash(outcome)?.is_open {
                    return Err(self.fail(failure::open_outcome()));
                }
            }
            (0..dist.outcomes.len()).map(|index| self.wire(dist.bounded(index))).collect()
        } else {
            smallvec::smallvec![self.wire(Bounded::exact(self.reader().unbox(result)))]
        };
        let mut equations = self.equations.take().unwrap_or_default();
        equations.outputs = outputs;
        equations.forget_values();
        self.equation_sizes = (equations.gates.len(), equations.constants.len());
        Ok(equations)
    }

    /// The outcomes as a `Dist`, whose weights mean nothing.
    pub fn holder_of(&mut self, outcomes: &[Value<'gc>]) -> Result<Value<'gc>, Aborted> {
        let one = self.one()?;
        self.algebra().gather(outcomes.len(), |index| [outcomes[index], one])
    }

    /// The result of a call that has been solved. Each outcome has a weight, and a bound on its absolute error.
    pub fn solved_result(
        &mut self,
        outcomes: &[Value<'gc>],
        weights: &[(Weight<'gc>, Wide)],
    ) -> Result<Value<'gc>, Aborted> {
        let mut error = ErrorBound::EXACT;
        for &(weight, own) in weights.iter().filter(|(_, own)| !own.is_zero()) {
            error = error.of_sum(self.bound_for(self.size(weight), own));
        }
        self.algebra()
            .new_dist(outcomes.len(), error, |_, index| Ok((outcomes[index], weights[index].0)))
    }
}
