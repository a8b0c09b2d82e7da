//! `∥` and `•` at every type, as the one primitive `s • p ∥ t • q`.
//!
//! Either weight, and the right operand, may be absent. The fused form does the same scalar
//! operations on the same operands as the separate ones, so it gives the same bits.

mod deep;
mod flat;
mod matrix;

use lp_bytecode::primitive::failure;

use crate::arithmetic::Operation;
use crate::{Aborted, Algebra, BuiltIns, Header, Heap, Kind, Value, Weights};

/// `weight • value`, not yet worked out. Either may be [`Value::NONE`], and is then left out.
#[derive(Clone, Copy)]
pub struct Weighted<'gc> {
    pub weight: Value<'gc>,
    pub value: Value<'gc>,
}

impl<'gc> Weighted<'gc> {
    /// No value at all.
    pub const ABSENT: Self = Self::plain(Value::NONE);

    #[inline(always)]
    pub const fn plain(value: Value<'gc>) -> Self {
        Self { weight: Value::NONE, value }
    }

    #[inline(always)]
    pub fn is_absent(self) -> bool {
        self.value.is_none()
    }
}

impl<'gc, W: Weights> Algebra<'gc, W> {
    /// `weight • value`
    #[inline(always)]
    pub fn scale(&mut self, scaled: Weighted<'gc>) -> Result<Value<'gc>, Aborted> {
        let scaled = self.simplified(scaled);
        if scaled.weight.is_none() {
            Ok(scaled.value)
        } else {
            self.dispatch(scaled, Weighted::ABSENT)
        }
    }

    /// `left ∥ right`, for two values of one type.
    #[inline(always)]
    pub fn combine(
        &mut self,
        left: Weighted<'gc>,
        right: Weighted<'gc>,
    ) -> Result<Value<'gc>, Aborted> {
        self.dispatch(self.simplified(left), self.simplified(right))
    }

    /// As [`Self::scale`], if that needs no allocation.
    #[inline(always)]
    pub fn scale_at_once(&self, scaled: Weighted<'gc>) -> Option<Value<'gc>> {
        let scaled = self.simplified(scaled);
        if scaled.weight.is_none() {
            Some(scaled.value)
        } else {
            self.combine_at_once(scaled, Weighted::ABSENT)
        }
    }

    /// As [`Self::combine`], if these are scalars that need no allocation. `right` may be absent.
    #[inline(always)]
    pub fn combine_at_once(&self, left: Weighted<'gc>, right: Weighted<'gc>) -> Option<Value<'gc>> {
        if self.width() != 1 || !left.value.is_cell() {
            return None;
        }
        let weigh = |Weighted { weight, value }: Weighted<'gc>| match weight.is_none() {
            true => Some(self.unbox(value)),
            false => {
                self.operate_on_cells(Operation::Multiply, self.unbox(weight), self.unbox(value))
            }
        };
        let mut result = weigh(left)?;
        if !right.is_absent() {
            result = self.operate_on_cells(Operation::Add, result, weigh(right)?)?;
        }
        Some(self.value_of_word(result))
    }

    /// The same value, without its weight if scaling by that would change no bit.
    #[inline(always)]
    pub(crate) fn simplified(&self, weighted: Weighted<'gc>) -> Weighted<'gc> {
        // A weight of one word is not followed, so it may be `NONE`.
        let is_neutral =
            (self.width() == 1 || !weighted.weight.is_none()) && self.is_neutral(weighted.weight);
        if is_neutral { Weighted::plain(weighted.value) } else { weighted }
    }

    /// `right` may be absent, if `left` has a weight.
    #[inline(always)]
    fn dispatch(
        &mut self,
        left: Weighted<'gc>,
        right: Weighted<'gc>,
    ) -> Result<Value<'gc>, Aborted> {
        let sample = left.value;
        if let Some(scalar) = self.combine_at_once(left, right) {
            Ok(scalar)
        } else if let Some(flat) = self.combine_first_two_leaves(left, right) {
            Ok(flat)
        } else if sample.is(Kind::Flat) || sample.is_leaf() {
            self.combine_flat(left, right)
        } else if sample.is_dist() {
            self.combine_dists(left, right)
        } else if sample.is_scalar() {
            self.combine_scalars(left, right)
        } else {
            self.combine_deep(left, right)
        }
    }

    #[inline(never)]
    fn combine_scalars(
        &mut self,
        left: Weighted<'gc>,
        right: Weighted<'gc>,
    ) -> Result<Value<'gc>, Aborted> {
        let mut result = self.times(left.weight, self.unbox(left.value))?;
        if !right.is_absent() {
            let other = self.times(right.weight, self.unbox(right.value))?;
            result = self.operate(Operation::Add, result, other)?;
        }
        self.boxed(result)
    }
}

impl<'gc> Heap<'gc> {
    /// An atom or a map holds no weight, so all that can be done to it is to scale it by one.
    #[cold]
    fn combine_atoms(
        &mut self,
        left: Weighted<'gc>,
        right: Weighted<'gc>,
    ) -> Result<Value<'gc>, Aborted> {
        for Weighted { weight, value } in [left, right] {
            if !value.is_none() && !weight.is_none() && !self.is_one(self.reader().unbox(weight)) {
                let weight = self.scalars().text(&self.read_scalar(weight));
                let failure = value.atom().map(|atom| failure::scaled_atom(weight, atom));
                return Err(self.fail(failure.unwrap_or_else(failure::weighted_map)));
            }
        }
        if right.is_absent() {
            return Ok(left.value);
        }
        let failure =
            left.value.atom().zip(right.value.atom()).map(|(a, b)| failure::combined_atoms(a, b));
        Err(self.fail(failure.unwrap_or_else(failure::weighted_map)))
    }

    /// Functions combine pointwise, so the work waits for an argument.
    #[inline(never)]
    fn combine_functions(
        &mut self,
        left: Weighted<'gc>,
        right: Weighted<'gc>,
    ) -> Result<Value<'gc>, Aborted> {
        let BuiltIns { par, scale } = self.built_ins;
        let mut closure = |tag, captured: [Value<'gc>; 2]| {
            self.object(Header::new(Kind::Closure, tag, 2), |index| captured[index])
        };
        let mut scaled = |Weighted { weight, value: function }: Weighted<'gc>| {
            if weight.is_none() { Ok(function) } else { closure(scale, [weight, function]) }
        };
        if right.is_absent() {
            return scaled(left);
        }
        let functions = [scaled(left)?, scaled(right)?];
        closure(par, functions)
    }
}
