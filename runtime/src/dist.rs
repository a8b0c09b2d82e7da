//! `∥` and `•` on `Dist`s, and the weights of calls that are still being solved.
//!
//! The result of such a call is *open*: in place of each weight it has a wire of the running call's
//! [`Equations`]. Arithmetic on an open `Dist` adds to those, and its result is open too.

use std::cmp::Ordering;

use crate::arithmetic::Operation;
use crate::{
    Aborted, Algebra, Entries, Equations, Estimate, Heap, Traced, Value, Weight, Weighted, Weights,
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

    #[inline(always)]
    pub(crate) fn is_open(self) -> bool {
        self == Self::OPEN
    }

    /// Whether each is [`Self::EXACT`], in one test.
    #[inline(always)]
    pub(crate) fn are_exact<const N: usize>(bounds: [Self; N]) -> bool {
        bounds.iter().fold(0, |bits, bound| bits | bound.0.to_bits()) == 0
    }

    /// Relative errors add in a product. The bound is capped at 1, so that it never overflows to [`Self::OPEN`].
    #[inline(always)]
    pub(crate) fn of_product(self, other: Self) -> Self {
        let sum = self.0 + other.0;
        if sum > 1.0 && !self.is_open() && !other.is_open() { Self(1.0) } else { Self(sum) }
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
        self.new_dist_with_tag(count, error.0.to_bits(), entry)
    }

    /// A product of weights, or the sum of the weights of different runs. Either may be a wire.
    #[inline(always)]
    pub(crate) fn operate_on_bounded(
        &mut self,
        operation: Operation,
        a: Bounded<'gc>,
        b: Bounded<'gc>,
    ) -> Result<Weight<'gc>, Aborted> {
        if a.error.is_open() || b.error.is_open() {
            self.connect(operation, a, b)
        } else if let (Some(tape), Operation::Add) = (self.tape(), operation) {
            Ok(tape.add_runs(Traced::of(a.weight), Traced::ONE, Traced::of(b.weight)).weight())
        } else {
            self.operate(operation, a.weight, b.weight)
        }
    }

    /// `factor • weight ∥ rest`, which on a tape is one gate.
    #[inline(always)]
    pub(crate) fn multiply_and_add(
        &mut self,
        [factor, weight, rest]: [Bounded<'gc>; 3],
    ) -> Result<Weight<'gc>, Aborted> {
        if let Some(tape) = self.tape().filter(|_| !rest.error.is_open()) {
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
        let Wire(wire) = match operation {
            Operation::Add => self.open_equations().sum(a, b),
            Operation::Multiply => self.open_equations().product(a, b),
        };
        Ok(Weight::of_count(wire))
    }

    /// The wire that a weight is, or else a new one that holds it as a constant.
    #[inline(never)]
    fn wire(&mut self, Bounded { weight, error }: Bounded<'gc>) -> Wire {
        if error.is_open() {
            return Wire(weight.count());
        }
        let origin = self.tape().map(|_| Traced::of(weight));
        let weight = match self.tape() {
            Some(tape) => tape.value_or_zero(Traced::of(weight)),
            None => self.read_weight(weight).into_owned(),
        };
        self.open_equations().origins.extend(origin);
        self.open_equations().constant(Estimate { weight, error: error.0 })
    }

    fn open_equations(&mut self) -> &mut Equations {
        self.equations.get_or_insert_default()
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

    /// Takes the equations of the running call, which has given this `Dist`.
    pub fn close_equations(&mut self, result: Value<'gc>) -> Box<Equations> {
        let dist = self.reader().dist(result);
        let outputs =
            (0..dist.outcomes.len()).map(|index| self.wire(dist.bounded(index))).collect();
        self.open_equations().outputs = outputs;
        self.equations.take().unwrap_or_default()
    }

    /// The result of a call that has been solved. Each outcome has a weight, and a bound on its relative error.
    pub fn solved_result(
        &mut self,
        outcomes: &[Value<'gc>],
        weights: &[(Weight<'gc>, f32)],
    ) -> Result<Value<'gc>, Aborted> {
        let bounds = weights.iter().map(|(_, error)| ErrorBound(error.min(1.0)));
        let error = bounds.fold(ErrorBound::EXACT, ErrorBound::of_sum);
        self.algebra()
            .new_dist(outcomes.len(), error, |_, index| Ok((outcomes[index], weights[index].0)))
    }
}
