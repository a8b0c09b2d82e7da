//! Loops over arrays of unboxed weights.
//!
//! A kernel sees plain words and no heap, so it is safe code that any thread may run. It does the same operations on
//! the same operands as the scalar code, in the same order for each weight, so vector instructions change no bit.

use std::num::NonZero;

use multiversion::multiversion;

/// Shorter arrays do not repay the choice of a version for the processor.
const MIN_VECTOR_WORDS: usize = 8;

/// One weight as an array holds it. A weight of one word leaves the second zero.
pub type Element = [u64; 2];

/// The sum and the product of a domain, on weights as an array holds them.
pub trait Operations: Copy {
    /// Whether the loops gain from the processor's wider registers.
    const VECTORISES: bool;

    /// The words of one weight: 1 or 2.
    fn width(self) -> usize;
    fn add(self, left: Element, right: Element) -> Element;
    fn multiply(self, left: Element, right: Element) -> Element;
}

/// `factor • weights`, for a vector of at most 32 places, of which only some hold a weight.
#[derive(Clone, Copy)]
pub struct Scaled<'a> {
    /// `None` leaves the weights as they are.
    pub factor: Option<Element>,
    /// A bit for each place that holds a weight.
    pub mask: u32,
    pub weights: &'a [u64],
}

/// `out = left ∥ right`, where both have the same places; or `out = left`, if there is no `right`.
#[inline(always)]
pub fn zip<O: Operations>(operations: O, left: Scaled, right: Option<Scaled>, out: &mut [u64]) {
    if O::VECTORISES && out.len() >= MIN_VECTOR_WORDS {
        zip_as_vectors(operations, left, right, out);
    } else {
        zip_in_line(operations, left, right, out);
    }
}

/// Rust fuses no multiply with an add, whatever the processor offers.
#[multiversion(targets("x86_64+avx+avx2"))]
fn zip_as_vectors<O: Operations>(
    operations: O,
    left: Scaled,
    right: Option<Scaled>,
    out: &mut [u64],
) {
    zip_in_line(operations, left, right, out);
}

/// Each mix of factors has a loop of its own, with no branch in it.
#[inline(always)]
fn zip_in_line<O: Operations>(operations: O, left: Scaled, right: Option<Scaled>, out: &mut [u64]) {
    let width = operations.width();
    let add = move |a, b| operations.add(a, b);
    let times = move |factor, weight| operations.multiply(factor, weight);
    let p = left.weights;
    let Some(Scaled { factor: right_factor, weights: q, .. }) = right else {
        return map(width, p, p, out, |a, _| scale(operations, left.factor, a));
    };
    match (left.factor, right_factor) {
        (None, None) => map(width, p, q, out, add),
        (Some(s), None) => map(width, p, q, out, |a, b| add(times(s, a), b)),
        (None, Some(t)) => map(width, p, q, out, |a, b| add(a, times(t, b))),
        (Some(s), Some(t)) => map(width, p, q, out, |a, b| add(times(s, a), times(t, b))),
    }
}

/// `out = left ∥ right`. `out` has a weight for each place that either has.
#[inline(always)]
pub fn merge<O: Operations>(operations: O, left: Scaled, right: Scaled, out: &mut [u64]) {
    let width = operations.width();
    let take = |from: Scaled, next: &mut usize| {
        *next += 1;
        scale(operations, from.factor, read(width, from.weights, *next - 1))
    };
    let (mut next_left, mut next_right) = (0, 0);
    for (position, place) in places(left.mask | right.mask).enumerate() {
        let sum = if left.mask >> place & 1 == 0 {
            take(right, &mut next_right)
        } else if right.mask >> place & 1 == 0 {
            take(left, &mut next_left)
        } else {
            operations.add(take(left, &mut next_left), take(right, &mut next_right))
        };
        write(width, out, position, sum);
    }
}

/// `sums = row ∥ sums`. `sums` has room for each place in `room`, and so far holds those in `present`.
#[inline(always)]
pub fn accumulate<O: Operations>(
    operations: O,
    row: Scaled,
    room: u32,
    present: u32,
    sums: &mut [u64],
) {
    let width = operations.width();
    for (index, place) in places(row.mask).enumerate() {
        let position = if row.mask == room { index } else { count_bits(bits_below(room, place)) };
        let term = scale(operations, row.factor, read(width, row.weights, index));
        let is_first = present >> place & 1 == 0;
        let sum = if is_first { term } else { operations.add(term, read(width, sums, position)) };
        write(width, sums, position, sum);
    }
}

#[inline(always)]
fn scale(operations: impl Operations, factor: Option<Element>, weight: Element) -> Element {
    factor.map_or(weight, |factor| operations.multiply(factor, weight))
}

#[inline(always)]
fn map(
    width: usize,
    left: &[u64],
    right: &[u64],
    out: &mut [u64],
    combine: impl Fn(Element, Element) -> Element,
) {
    let (left, right) = (&left[..out.len()], &right[..out.len()]);
    if width == 1 {
        for index in 0..out.len() {
            out[index] = combine([left[index], 0], [right[index], 0])[0];
        }
    } else {
        let pairs = left.as_chunks().0.iter().zip(right.as_chunks().0);
        for (result, (&a, &b)) in out.as_chunks_mut().0.iter_mut().zip(pairs) {
            *result = combine(a, b);
        }
    }
}

/// The weight at a position of an array.
#[inline(always)]
pub fn read(width: usize, weights: &[u64], position: usize) -> Element {
    if width == 1 { [weights[position], 0] } else { weights.as_chunks().0[position] }
}

#[inline(always)]
pub fn write(width: usize, weights: &mut [u64], position: usize, [low, high]: Element) {
    if width == 1 {
        weights[position] = low;
    } else {
        // Word by word: to copy both at once would wait for the two stores that made them.
        let [first, second] = &mut weights.as_chunks_mut().0[position];
        (*first, *second) = (low, high);
    }
}

/// The positions of the set bits, in ascending order.
#[inline(always)]
pub fn places(mut mask: u32) -> impl Iterator<Item = u32> + Clone {
    std::iter::from_fn(move || {
        let place = NonZero::new(mask)?.trailing_zeros();
        mask &= mask - 1;
        Some(place)
    })
}

/// The bits of a mask that come before this one, which is at most 32.
#[inline(always)]
pub fn bits_below(mask: u32, bit: u32) -> u32 {
    mask & ((1u64 << bit) - 1) as u32
}

/// The baseline x86-64 has no instruction for this, and most masks are a byte.
#[inline(always)]
pub fn count_bits(mask: u32) -> usize {
    const IN_BYTE: &[u8; 256] = &{
        let mut counts = [0; 256];
        let mut byte = 0;
        while byte < counts.len() {
            counts[byte] = byte.count_ones() as u8;
            byte += 1;
        }
        counts
    };
    IN_BYTE.get(mask as usize).map_or_else(|| mask.count_ones() as usize, |&count| count.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Operations with no laws, so that any change of order or grouping shows.
    #[derive(Clone, Copy)]
    struct Lawless(usize);

    impl Operations for Lawless {
        const VECTORISES: bool = true;

        fn width(self) -> usize {
            self.0
        }

        fn add(self, [a, b]: Element, [c, d]: Element) -> Element {
            [3 * a + 5 * c + d, 7 * b + d]
        }

        fn multiply(self, [a, b]: Element, [c, d]: Element) -> Element {
            [11 * a * c + a + b, b * d + d]
        }
    }

    #[test]
    fn the_three_kernels_agree_on_every_length_and_mix_of_factors() {
        for (width, count) in [1, 2].into_iter().flat_map(|width| (1..=32).map(move |n| (width, n)))
        {
            let (operations, mask) = (Lawless(width), u32::MAX >> (32 - count));
            let words: Vec<u64> = (1..).take(2 * count * width).collect();
            let (p, q) = words.split_at(count * width);
            let factor = Some([9, width as u64 - 1]);
            for (s, t) in [(None, None), (factor, None), (None, factor), (factor, factor)] {
                let left = Scaled { factor: s, mask, weights: p };
                let right = Scaled { factor: t, mask, weights: q };
                let [mut zipped, mut merged, mut summed] = [(); 3].map(|()| vec![0; p.len()]);
                zip(operations, left, Some(right), &mut zipped);
                merge(operations, left, right, &mut merged);
                accumulate(operations, right, mask, 0, &mut summed);
                accumulate(operations, left, mask, mask, &mut summed);
                assert_eq!((&zipped, &summed), (&merged, &merged));
            }
        }
    }

    #[test]
    fn a_place_that_one_side_lacks_is_absent_and_not_zero() {
        let left = Scaled { factor: None, mask: 0b011, weights: &[1, 2] };
        let right = Scaled { factor: Some([2, 0]), mask: 0b110, weights: &[3, 4] };
        let [mut merged, mut summed] = [[0; 3]; 2];
        merge(Lawless(1), left, right, &mut merged);
        accumulate(Lawless(1), right, 0b111, 0, &mut summed);
        accumulate(Lawless(1), left, 0b111, right.mask, &mut summed);
        assert_eq!([merged, summed], [[1, 3 * 2 + 5 * 68, 90]; 2]);
    }
}
