//! Makes a `Dist` of outcomes that come in any order, as from a literal or a list.

use smallvec::{SmallVec, smallvec};

use crate::arithmetic::Operation;
use crate::dist::ErrorBound;
use crate::{Aborted, Algebra, Heap, Value, Weight, Weights};

/// Most literals are this short, and need no allocation to be sorted.
type Short<T> = SmallVec<[T; 8]>;

/// An outcome in the order, its place in the result, and its entry there.
const WORKING_BYTES_PER_ENTRY: usize = 56;

impl<'gc, W: Weights> Algebra<'gc, W> {
    /// The `Dist` of these plain outcomes and their weights, where equal outcomes add from left to right.
    #[inline(always)]
    pub fn gather(
        &mut self,
        count: usize,
        entry: impl Fn(usize) -> [Value<'gc>; 2],
    ) -> Result<Value<'gc>, Aborted> {
        let few = match count {
            0 => [[Value::NONE; 2]; 2],
            1 => [entry(0); 2],
            2 if let [first @ [a, _], second @ [b, _]] = [entry(0), entry(1)]
                && a != b
                && a.is_discrete()
                && b.is_discrete() =>
            {
                if a < b {
                    [first, second]
                } else {
                    [second, first]
                }
            }
            _ => return self.gather_many(count, &entry),
        };
        self.new_dist(count, ErrorBound::EXACT, |heap, index| {
            Ok((few[index][0], heap.unbox(few[index][1])))
        })
    }
}

impl<'gc> Heap<'gc> {
    #[inline(never)]
    fn gather_many(
        &mut self,
        count: usize,
        entry: &dyn Fn(usize) -> [Value<'gc>; 2],
    ) -> Result<Value<'gc>, Aborted> {
        self.check_room(count * WORKING_BYTES_PER_ENTRY)?;
        let mut order: Short<_> =
            (0..count).map(|position| (entry(position)[0], position as u32)).collect();
        self.sort_outcomes(&mut order)?;
        let mut sums = Short::<(Value, Option<Weight>)>::new();
        let mut places: Short<u32> = smallvec![0; count];
        for &(outcome, position) in &order {
            if sums.last().map_or(Ok(true), |&(last, _)| {
                self.compare_outcomes(last, outcome).map(|order| order.is_ne())
            })? {
                sums.push((outcome, None));
            }
            places[position as usize] = sums.len() as u32 - 1;
        }
        let heap = self.algebra();
        for (position, &place) in places.iter().enumerate() {
            let (weight, (_, sum)) = (heap.unbox(entry(position)[1]), &mut sums[place as usize]);
            *sum = Some(
                sum.map_or(Ok(weight), |earlier| heap.operate(Operation::Add, earlier, weight))?,
            );
        }
        heap.new_dist(sums.len(), ErrorBound::EXACT, |_, index| {
            let (outcome, sum) = sums[index];
            Ok((outcome, sum.expect("each outcome came with a weight")))
        })
    }
}
