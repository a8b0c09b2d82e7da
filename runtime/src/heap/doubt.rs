//! The object of a tracked number: its plain weight, and then its doubt as words that the collector passes over.

use lp_scalar::Wide;

use super::{Aborted, Header, Heap, Kind, Value, Weight, Word};
use crate::Wire;

/// What is not sure about a number.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Doubt {
    /// A bound on its absolute error.
    Error(Wide),
    /// It is *open*: it depends on a call that is still being solved, and the weight is its present value.
    Wire(Wire),
}

/// Makes every exponent of a wide double a count.
const EXPONENT_BIAS: i64 = 1 << 61;

impl<'gc> Heap<'gc> {
    /// The words of a weight's object, if it is tracked.
    #[inline(always)]
    fn tracked_words(&self, weight: Weight<'gc>) -> Option<(Header, &'gc [u64])> {
        // With no tracked number yet, a weight may be raw bits.
        let word = self.has_tracked.then(|| Word(weight.element()[0]))?;
        Value::trusted(word).words_if(|header| header.is(Kind::Boxed))
    }

    #[inline(always)]
    pub(crate) fn doubt(&self, weight: Weight<'gc>) -> Option<Doubt> {
        Some(match self.tracked_words(weight)? {
            (_, &[_, mantissa, exponent]) => Doubt::Error(Wide {
                mantissa: f64::from_bits(Word(mantissa).count()),
                exponent: Word(exponent).count() as i64 - EXPONENT_BIAS,
            }),
            (header, _) => Doubt::Wire(Wire(header.tag())),
        })
    }

    /// The weight without its doubt, if it has one.
    #[inline(always)]
    pub(crate) fn plain(&self, weight: Weight<'gc>) -> Weight<'gc> {
        match self.tracked_words(weight) {
            Some((_, words)) => Weight::trusted([words[0], 0]),
            None => weight,
        }
    }

    #[inline(always)]
    pub(crate) fn with_doubt(
        &mut self,
        plain: Weight<'gc>,
        doubt: Doubt,
    ) -> Result<Weight<'gc>, Aborted> {
        self.require_tracking()?;
        self.has_tracked = true;
        self.has_opened |= matches!(doubt, Doubt::Wire(_));
        let plain = Word(plain.element()[0]);
        let (tag, words): (_, &[Word]) = match doubt {
            Doubt::Wire(Wire(wire)) => (wire, &[plain]),
            Doubt::Error(Wide { mantissa, exponent }) => {
                let counts = [mantissa.abs().to_bits(), (exponent + EXPONENT_BIAS) as u64];
                (0, &[plain, Word::of_count(counts[0]), Word::of_count(counts[1])])
            }
        };
        let object = self.allocate(Header::new(Kind::Boxed, tag, words.len()), words.len())?;
        for (index, &word) in words.iter().enumerate() {
            // SAFETY: the object was just made with room for these.
            unsafe { object.field_address(index).write(word) };
        }
        Ok(Weight::trusted([object.0, 0]))
    }
}
