//! Where a run that asks a question must do more than sums and products.
//!
//! Outcomes that are equal, but hold weights of different origins, are *twins*: `uniform [p, q]`
//! has two outcomes for a gradient even where `p` equals `q`. They may be drawn, but not read.

use rustc_hash::FxHashSet;

use super::dist::{Dist, Doubt};
use super::scalar::Leaf;
use super::{Aborted, Heap, Kind, Weights, Word};
use crate::circuit::{Recorder, Traced};
use lp_base::diagnostic::Result;
use lp_bytecode::primitive::{Primitive, derivative, numbers};
use lp_bytecode::question::Question;
use lp_scalar::Scalar;
use lp_value::answer::failure;

impl Word {
    #[inline(always)]
    pub fn from_traced(weight: Traced) -> Self {
        Self::from_number(weight.bits().into())
    }

    /// Of a scalar in a run that asks a question.
    #[inline(always)]
    pub fn traced(self) -> Traced {
        Traced::from_bits(self.number() as u32)
    }
}

impl Leaf {
    #[inline(always)]
    pub(super) fn from_traced(weight: Traced) -> Self {
        Self([Word::from_traced(weight), Word::NONE])
    }

    #[inline(always)]
    pub(super) fn traced(self) -> Traced {
        self.0[0].traced()
    }
}

impl<D: Weights> Heap<D> {
    #[inline(always)]
    pub fn recorder(&self) -> Option<&Recorder> {
        self.domain.recorder()
    }

    /// The weight that puts the mark with this number in a trail. Its value is one.
    pub fn mark(&mut self, number: u32) -> Result<Word, Aborted> {
        match self.recorder().zip(self.scalars.one()) {
            Some((recorder, one)) => Ok(Word::from_traced(recorder.source(number, &one))),
            None => self.one(),
        }
    }

    /// Whether a gradient is taken, and depends on this weight.
    #[inline(always)]
    pub(super) fn has_slope(&self, weight: Leaf) -> bool {
        self.recorder()
            .is_some_and(|it| it.question() == Question::Gradient && weight.traced().varies())
    }

    /// A weight as `entries` and `weightOf` give it.
    #[inline(always)]
    pub(super) fn read_out(&mut self, weight: Leaf) -> Result<Word, Aborted> {
        match self.recorder() {
            Some(recorder) => Ok(Word::from_traced(recorder.read(weight.traced()))),
            None => self.box_leaf(weight),
        }
    }

    /// The result of a primitive on these weights, with its derivatives if they are wanted.
    #[inline(always)]
    pub(super) fn result_of(
        &mut self,
        primitive: Primitive,
        operands: impl Iterator<Item = Leaf> + Clone,
        result: &Scalar,
    ) -> Result<Leaf, Aborted> {
        let Some(recorder) =
            self.recorder().filter(|_| operands.clone().any(|it| self.has_slope(it)))
        else {
            return self.leaf(result);
        };
        let values: Vec<_> = operands.clone().map(|it| recorder.value(it.traced())).collect();
        let varying = operands.map(Leaf::traced).enumerate().filter(|(_, it)| it.varies());
        let terms = varying
            .map(|(at, it)| Ok((it, derivative(primitive, &values, at, result, &self.scalars)?)));
        let derived =
            terms.collect::<Result<Vec<_>>>().map(|it| recorder.derived(result, it.into_iter()));
        self.or_fail(derived).map(Leaf::from_traced)
    }

    /// `flip` of a chance that a gradient depends on. A side of weight zero has a derivative, and stays.
    pub(super) fn flip_with_slopes(
        &mut self,
        chance: Leaf,
        rest: Option<&Scalar>,
    ) -> Result<Word, Aborted> {
        let zero = self.or_fail(numbers::zero(Primitive::Flip, &self.scalars))?;
        let weights =
            [self.result_of(Primitive::Flip, [chance].into_iter(), rest.unwrap_or(&zero))?, chance];
        self.dist(2, Doubt::NONE, |_, side| Ok((Word::from_bool(side == 1), weights[side])))
    }

    /// Fails the run if the value holds a `Dist` with twins, which `reader` would take for different.
    ///
    /// # Safety
    /// The value is live and plain.
    #[inline(always)]
    pub(super) unsafe fn refuse_twins(&mut self, reader: &str, value: Word) -> Result<(), Aborted> {
        let may_hold_twins = self.recorder().is_some() && self.has_made_twins;
        // SAFETY: as the caller promises.
        match may_hold_twins && unsafe { self.holds_twins(value)? } {
            true => Err(self.fail(failure::twins(reader))),
            false => Ok(()),
        }
    }

    /// # Safety
    /// As for [`Self::refuse_twins`].
    #[cold]
    unsafe fn holds_twins(&mut self, value: Word) -> Result<bool, Aborted> {
        let (mut pending, mut seen) = (vec![value], FxHashSet::default());
        while let Some(part) = pending.pop() {
            if !part.is_object() || !seen.insert(part) {
                continue;
            }
            // SAFETY: only traced fields are followed, and the outcomes of a `Dist` have one type.
            unsafe {
                let fields = &part.fields()[..Self::traced_fields(part.header())];
                // Twins stand side by side, since origins only break ties.
                for pair in fields.windows(2).filter(|_| part.header().is(Kind::Dist)) {
                    if self.compare(pair[0], pair[1])?.is_eq() {
                        return Ok(true);
                    }
                }
                pending.extend(fields);
            }
        }
        Ok(false)
    }
}

impl Heap<Recorder> {
    /// The weight of each outcome of a run's result.
    ///
    /// # Safety
    /// The word is a live `Dist`.
    pub unsafe fn traced_weights(&mut self, dist: Word) -> Result<Vec<Traced>> {
        // SAFETY: as the caller promises.
        unsafe {
            let dist: Dist = self.solved("the result", dist).map_err(|Aborted| self.failure())?;
            Ok(dist.leaves::<Recorder>().map(Leaf::traced).collect())
        }
    }
}
