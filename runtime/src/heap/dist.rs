//! `Dist`s on the heap: their parts, `∥` and `•`, and the weights of calls still being solved.
//!
//! The result of such a call is *open*: in place of each weight it has a wire of the running call's
//! [`Equations`]. Arithmetic on an open `Dist` adds to those, and its result is open too.

use std::cmp::Ordering;

use super::scalar::{Leaf, Operation};
use super::{Aborted, Header, Heap, Kind, Weighted, Weights, Word};
use crate::circuit::Traced;
use crate::fixpoint::{Equations, Estimate, System, Wire};
use lp_base::limits;
use lp_bytecode::primitive::failure;
use lp_bytecode::refusal::Refusal;

/// A bound on the relative error that a `Dist`'s weights have from the limits of recursions.
/// It is infinite for one that is open.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Doubt(pub(super) f32);

/// A weight in a `Dist`, or a wire if that is open.
#[derive(Clone, Copy)]
pub(super) struct DistWeight {
    pub(super) leaf: Leaf,
    pub(super) doubt: Doubt,
}

/// A live `Dist`. It is not kept across a collection.
#[derive(Clone, Copy)]
pub(super) struct Dist<'a> {
    pub(super) outcomes: &'a [Word],
    weights: *const Word,
    pub(super) doubt: Doubt,
}

impl Doubt {
    pub(super) const NONE: Self = Self(0.0);
    pub(super) const OPEN: Self = Self(f32::INFINITY);

    #[inline(always)]
    pub(super) fn is_open(self) -> bool {
        self == Self::OPEN
    }

    /// Whether each is [`Self::NONE`], in one test.
    #[inline(always)]
    pub(super) fn are_none<const N: usize>(doubts: [Self; N]) -> bool {
        doubts.iter().fold(0, |bits, doubt| bits | doubt.0.to_bits()) == 0
    }

    /// The doubt of a product: relative errors add. It is capped at 1, so it never overflows to [`Self::OPEN`].
    #[inline(always)]
    pub(super) fn and(self, other: Self) -> Self {
        let sum = self.0 + other.0;
        if sum > 1.0 && !self.is_open() && !other.is_open() { Self(1.0) } else { Self(sum) }
    }

    /// The doubt of a sum: the greater of the two.
    #[inline(always)]
    pub(super) fn or(self, other: Self) -> Self {
        if other.0 > self.0 { other } else { self }
    }
}

impl DistWeight {
    #[inline(always)]
    pub(super) fn exact(leaf: Leaf) -> Self {
        Self { leaf, doubt: Doubt::NONE }
    }

    fn wire(Wire(wire): Wire) -> Self {
        Self { leaf: Leaf([Word::from_number(wire.into()); 2]), doubt: Doubt::OPEN }
    }
}

impl Dist<'_> {
    /// # Safety
    /// The word is a live `Dist` of this domain.
    #[inline(always)]
    pub(super) unsafe fn of<D: Weights>(dist: Word) -> Self {
        // SAFETY: as the caller promises.
        unsafe {
            let fields = dist.non_record_fields();
            let (outcomes, weights) = fields.split_at_unchecked(fields.len() / (1 + D::CELL_WORDS));
            Self {
                outcomes,
                weights: weights.as_ptr(),
                doubt: Doubt(f32::from_bits(dist.header().tag())),
            }
        }
    }

    /// # Safety
    /// It has an outcome at this index.
    #[inline(always)]
    pub(super) unsafe fn share<D: Weights>(self, index: usize) -> DistWeight {
        // SAFETY: there is a leaf for each outcome.
        let leaf = unsafe { Leaf::read::<D>(self.weights.add(index * D::CELL_WORDS)) };
        DistWeight { leaf, doubt: self.doubt }
    }

    /// # Safety
    /// It is of this domain.
    pub(super) unsafe fn leaves<D: Weights>(self) -> impl Iterator<Item = Leaf> + Clone {
        // SAFETY: each index is that of an outcome.
        (0..self.outcomes.len()).map(move |index| unsafe { self.share::<D>(index) }.leaf)
    }
}

impl<D: Weights> Heap<D> {
    /// A `Dist` of `count` entries, which must ascend, and be open just if the doubt is.
    #[inline(always)]
    pub(super) fn dist(
        &mut self,
        count: usize,
        doubt: Doubt,
        mut entry: impl FnMut(&mut Self, usize) -> Result<(Word, Leaf), Aborted>,
    ) -> Result<Word, Aborted> {
        if count > limits::OUTCOMES {
            return Err(self.fail(failure::too_many_outcomes()));
        }
        let length = count * (1 + D::CELL_WORDS);
        let dist =
            self.allocate_fields(Header::new(Kind::Dist, doubt.0.to_bits(), length), length)?;
        for index in 0..count {
            let (outcome, weight) = entry(self, index)?;
            // SAFETY: the object was just made with room for these.
            unsafe {
                dist.field_at(index).write(outcome);
                weight.write::<D>(dist.field_at(count + index * D::CELL_WORDS));
            }
        }
        Ok(dist)
    }

    /// # Safety
    /// The word is a live `Dist`.
    #[inline(always)]
    pub unsafe fn outcomes<'a>(dist: Word) -> &'a [Word] {
        // SAFETY: as the caller promises.
        unsafe { Dist::of::<D>(dist).outcomes }
    }

    /// A product of weights, or the sum of those of different runs. Either may be a wire.
    ///
    /// # Safety
    /// The leaves are live.
    #[inline(always)]
    pub(super) unsafe fn operate_on_shares(
        &mut self,
        operation: Operation,
        a: DistWeight,
        b: DistWeight,
    ) -> Result<Leaf, Aborted> {
        // SAFETY: as the caller promises.
        unsafe {
            if a.doubt.is_open() || b.doubt.is_open() {
                return self.connect(operation, a, b);
            } else if let (Some(recorder), Operation::Add) = (self.recorder(), operation) {
                return Ok(Leaf::from_traced(recorder.add_runs(
                    a.leaf.traced(),
                    Traced::ONE,
                    b.leaf.traced(),
                )));
            }
            self.operate(operation, a.leaf, b.leaf)
        }
    }

    /// `factor • share ∥ rest`, which in a circuit is one gate.
    ///
    /// # Safety
    /// The leaves are live.
    #[inline(always)]
    pub(super) unsafe fn multiply_and_add(
        &mut self,
        [factor, share, rest]: [DistWeight; 3],
    ) -> Result<Leaf, Aborted> {
        if let Some(recorder) = self.recorder().filter(|_| !rest.doubt.is_open()) {
            let [factor, share, rest] = [factor, share, rest].map(|it| it.leaf.traced());
            return Ok(Leaf::from_traced(recorder.add_runs(factor, share, rest)));
        }
        // SAFETY: as the caller promises.
        unsafe {
            let leaf = self.operate_on_shares(Operation::Multiply, factor, share)?;
            self.operate_on_shares(
                Operation::Add,
                DistWeight { leaf, doubt: factor.doubt.and(share.doubt) },
                rest,
            )
        }
    }

    /// # Safety
    /// The leaves are live.
    #[inline(never)]
    unsafe fn connect(
        &mut self,
        operation: Operation,
        a: DistWeight,
        b: DistWeight,
    ) -> Result<Leaf, Aborted> {
        self.memory.check_room(0)?;
        // SAFETY: as the caller promises.
        let (a, b) = unsafe { (self.wire(a), self.wire(b)) };
        let wire = match operation {
            Operation::Add => self.open_equations().sum(a, b),
            Operation::Multiply => self.open_equations().product(a, b),
        };
        Ok(DistWeight::wire(wire).leaf)
    }

    /// The weight as it must be stored in a `Dist` with this doubt.
    ///
    /// # Safety
    /// The leaf is live.
    #[inline(always)]
    pub(super) unsafe fn stored(&mut self, share: DistWeight, doubt: Doubt) -> Leaf {
        if doubt.is_open() {
            // SAFETY: as the caller promises.
            DistWeight::wire(unsafe { self.wire(share) }).leaf
        } else {
            share.leaf
        }
    }

    /// # Safety
    /// The leaf is live.
    #[inline(never)]
    unsafe fn wire(&mut self, DistWeight { leaf, doubt }: DistWeight) -> Wire {
        if doubt.is_open() {
            return Wire(leaf.0[0].number() as u32);
        }
        let origin =
            self.recorder().map(|recorder| (recorder.value_or_zero(leaf.traced()), leaf.traced()));
        self.open_equations().origins.extend(origin.as_ref().map(|(_, origin)| origin.bits()));
        // SAFETY: as the caller promises.
        let weight = origin.map_or_else(|| unsafe { self.read_leaf(leaf) }, |(weight, _)| weight);
        self.open_equations().constant(Estimate { weight, doubt: doubt.0 })
    }

    fn open_equations(&mut self) -> &mut Equations {
        self.equations.get_or_insert_default()
    }

    /// The outcomes of `support`, with the weights that the call with this number will have.
    ///
    /// # Safety
    /// The word is a live `Dist`, or [`Word::NONE`] for no outcomes.
    pub unsafe fn open_result(&mut self, support: Word, call: u32) -> Result<Word, Aborted> {
        // SAFETY: as the caller promises.
        let outcomes = if support.is_none() { &[] } else { unsafe { Self::outcomes(support) } };
        self.dist(outcomes.len(), Doubt::OPEN, |heap, index| {
            Ok((
                outcomes[index],
                DistWeight::wire(heap.open_equations().unknown(call, index as u32)).leaf,
            ))
        })
    }

    /// Takes the equations of the running call, which has given this result.
    ///
    /// # Safety
    /// The word is a live `Dist`.
    pub unsafe fn close_equations(&mut self, result: Word) -> Box<Equations> {
        // SAFETY: as the caller promises.
        let outputs = unsafe {
            let dist = Dist::of::<D>(result);
            (0..dist.outcomes.len()).map(|index| self.wire(dist.share::<D>(index))).collect()
        };
        self.open_equations().outputs = outputs;
        self.equations.take().unwrap_or_default()
    }

    /// Solves the calls that are numbered from `first` on, and gives the result of each. `function`
    /// names the nth one's.
    ///
    /// # Safety
    /// Each support is a live `Dist`, with an outcome for each output of its equations.
    pub unsafe fn solve<'a>(
        &mut self,
        (group, first): (&[&Equations], u32),
        supports: &[Word],
        function: &dyn Fn(usize) -> &'a str,
    ) -> Result<Vec<Word>, Aborted> {
        let mut system = self.or_fail(System::new(group, first, &self.memory.account))?;
        let weights: Vec<Vec<(Leaf, f32)>> = if let Some(recorder) = self.recorder() {
            let origins: Vec<_> =
                group.iter().flat_map(|it| &it.origins).map(|&it| Traced::from_bits(it)).collect();
            let leaves = |call: Vec<_>| {
                call.into_iter().map(|(it, doubt)| (Leaf::from_traced(it), doubt)).collect()
            };
            self.or_fail(recorder.solve(system, &origins, function))?
                .into_iter()
                .map(leaves)
                .collect()
        } else {
            let explain =
                |(call, refusal): (_, Refusal)| refusal.explain(function(call), &self.scalars);
            let solution =
                self.or_fail(system.solve(&self.scalars).and_then(|it| it.map_err(explain)))?;
            let leaves = |call: Vec<Estimate>| {
                call.iter().map(|it| Ok((self.leaf(&it.weight)?, it.doubt))).collect()
            };
            solution.into_iter().map(leaves).collect::<Result<_, _>>()?
        };
        let result = |(&support, weights): (&Word, Vec<(Leaf, f32)>)| {
            // SAFETY: as the caller promises.
            let outcomes = unsafe { Self::outcomes(support) };
            let doubt =
                weights.iter().fold(Doubt::NONE, |most, (_, it)| most.or(Doubt(it.min(1.0))));
            self.dist(outcomes.len(), doubt, |_, index| Ok((outcomes[index], weights[index].0)))
        };
        supports.iter().zip(weights).map(result).collect()
    }

    /// `factor • dist`
    ///
    /// # Safety
    /// The leaf and the `Dist` are live.
    #[inline(always)]
    pub(super) unsafe fn scale_dist(
        &mut self,
        factor: DistWeight,
        dist: Word,
    ) -> Result<Word, Aborted> {
        // SAFETY: as the caller promises.
        unsafe {
            let dist = Dist::of::<D>(dist);
            self.dist(dist.outcomes.len(), factor.doubt.and(dist.doubt), |heap, index| {
                let weight =
                    heap.operate_on_shares(Operation::Multiply, factor, dist.share::<D>(index))?;
                Ok((dist.outcomes[index], weight))
            })
        }
    }

    /// The weight at an index, scaled by a weight that may be [`Word::NONE`].
    ///
    /// # Safety
    /// All are live, and there is an outcome at the index.
    #[inline(always)]
    pub(super) unsafe fn weighed(
        &mut self,
        weight: Word,
        dist: Dist,
        index: usize,
    ) -> Result<DistWeight, Aborted> {
        // SAFETY: as the caller promises.
        unsafe {
            let share = dist.share::<D>(index);
            if weight.is_none() {
                return Ok(share);
            }
            let factor = DistWeight::exact(Leaf::of::<D>(weight));
            Ok(DistWeight {
                leaf: self.operate_on_shares(Operation::Multiply, factor, share)?,
                ..share
            })
        }
    }

    /// `left ∥ right`, as a merge. Of equal outcomes, the left is kept.
    ///
    /// # Safety
    /// The values are live `Dist`s of one type, or `right` is absent and `left` has a weight.
    #[inline(never)]
    pub(super) unsafe fn combine_dists(
        &mut self,
        left: Weighted,
        right: Weighted,
    ) -> Result<Word, Aborted> {
        // SAFETY: as the caller promises. Each index is checked against its outcomes.
        unsafe {
            if right.is_absent() {
                return self.scale_dist(DistWeight::exact(Leaf::of::<D>(left.weight)), left.value);
            }
            let (p, q) = (Dist::of::<D>(left.value), Dist::of::<D>(right.value));
            let (doubt, mut merged) =
                (p.doubt.or(q.doubt), std::mem::take(&mut self.scratch.merged));
            let (mut i, mut j) = (0, 0);
            loop {
                let (order, outcome) = match (p.outcomes.get(i), q.outcomes.get(j)) {
                    (None, None) => break,
                    (Some(&a), None) => (Ordering::Less, a),
                    (None, Some(&b)) => (Ordering::Greater, b),
                    (Some(&a), Some(&b)) => self
                        .compare_outcomes(a, b)
                        .map(|it| (it, if it.is_le() { a } else { b }))?,
                };
                let share = match order {
                    Ordering::Less => self.weighed(left.weight, p, i)?,
                    Ordering::Greater => self.weighed(right.weight, q, j)?,
                    Ordering::Equal => {
                        let (a, b) =
                            (self.weighed(left.weight, p, i)?, self.weighed(right.weight, q, j)?);
                        DistWeight { leaf: self.operate_on_shares(Operation::Add, a, b)?, doubt }
                    }
                };
                merged.push((outcome, self.stored(share, doubt)));
                (i, j) = (i + usize::from(order.is_le()), j + usize::from(order.is_ge()));
            }
            let dist = self.dist(merged.len(), doubt, |_, index| Ok(merged[index]));
            merged.clear();
            self.scratch.merged = merged;
            dist
        }
    }
}
