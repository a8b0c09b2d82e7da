//! `s • p ∥ t • q` over pairs and pokeballs, side by side, with no recursion on the native stack.
//!
//! It works from the top down: it makes a node, and leaves a [`Task`] for each field that is still to be filled.

use lp_kernels::count_bits;
use rustc_hash::FxHashMap;

use crate::heap::{Fields, Hole};
use crate::{Aborted, Algebra, Header, Heap, Kind, Value, Weighted, Weights};

/// The weights `s` and `t`, either of which may be [`Value::NONE`].
type Factors<'gc> = [Value<'gc>; 2];

/// The same part of each operand. One of them may be absent.
type Parts<'gc> = [Value<'gc>; 2];

/// For the parts of each task that is done, the field that holds its result.
type Done<'gc> = FxHashMap<Parts<'gc>, Hole<'gc>>;

/// Two parts still to combine, and the field that awaits the result.
#[derive(Clone, Copy)]
pub(crate) struct Task<'gc> {
    parts: Parts<'gc>,
    into: Hole<'gc>,
}

/// The operands, with the one that is present on the left.
#[inline(always)]
fn operands<'gc>([s, t]: Factors<'gc>, [p, q]: Parts<'gc>) -> [Weighted<'gc>; 2] {
    let (left, right) = (Weighted { weight: s, value: p }, Weighted { weight: t, value: q });
    if p.is_none() { [right, Weighted::ABSENT] } else { [left, right] }
}

impl<'gc, W: Weights> Algebra<'gc, W> {
    #[inline(never)]
    pub(super) fn combine_deep(
        &mut self,
        left: Weighted<'gc>,
        right: Weighted<'gc>,
    ) -> Result<Value<'gc>, Aborted> {
        let factors = [left.weight, right.weight];
        let whole = [left.value, right.value];
        // Operands that are trees have no more parts than the heap has words.
        let mut patience = self.words_held();
        let mut done: Option<Box<Done>> = None;
        let mut result = Value::NONE;
        let (mut parts, mut into) = (whole, None::<Hole>);
        loop {
            let mut next = None;
            let combined = self.combine_one_level(factors, parts, &mut next)?;
            match into {
                Some(hole) => hole.fill(combined),
                None => result = combined,
            }
            (parts, into) = loop {
                let Some(task) = next.take().or_else(|| self.scratch.tasks.pop()) else {
                    return Ok(result);
                };
                if patience > 0 {
                    patience -= 1;
                    let is_chain = self.width() == 1 && task.parts[0].is(Kind::Node);
                    let task = if is_chain {
                        self.follow_chain(factors, task, &mut patience)?
                    } else {
                        task
                    };
                    break (task.parts, Some(task.into));
                }
                let Some(done) = &mut done else {
                    // The operands share parts, and as trees may be exponentially large. Start again, and do each task once.
                    done = Some(Box::default());
                    self.scratch.tasks.clear();
                    break (whole, None);
                };
                match self.earlier_result(done, task)? {
                    Some(earlier) => task.into.fill(earlier),
                    None => break (task.parts, Some(task.into)),
                }
            };
        }
    }

    /// Does the tasks of a chain, such as a sum of numerals, for as long as each node holds a small scalar and the
    /// next node. Gives the first task that is left.
    #[inline(never)]
    fn follow_chain(
        &mut self,
        [s, t]: Factors<'gc>,
        task: Task<'gc>,
        patience: &mut usize,
    ) -> Result<Task<'gc>, Aborted> {
        let Task { parts: [mut p, mut q], mut into } = task;
        let (mask, has_right) = (p.mask(), !q.is_none());
        let link = |node: Value<'gc>| {
            node.node_fields(mask).filter(|[first, rest]| first.is_cell() && !rest.is_cell())
        };
        let mut links = 0;
        while self.has_room(2)
            && let Some([a, p_rest]) = link(p)
            && let Some([b, q_rest]) = if has_right { link(q) } else { Some([Value::NONE; 2]) }
            && let Some(scalar) = self
                .combine_at_once(Weighted { weight: s, value: a }, Weighted { weight: t, value: b })
        {
            let earlier = into;
            let node = Heap::object_with_holes(
                self,
                Header::new(Kind::Node, mask, 2),
                |_, index, hole| match index {
                    0 => hole.fill(scalar),
                    _ => into = hole,
                },
            )?;
            earlier.fill(node);
            (p, q) = (p_rest, q_rest);
            links += 1;
        }
        *patience = patience.saturating_sub(links);
        Ok(Task { parts: [p, q], into })
    }

    /// Gives the result for two parts, whose own parts may be left as tasks: the last in `next`, and the rest in the heap.
    #[inline(always)]
    fn combine_one_level(
        &mut self,
        factors: Factors<'gc>,
        parts: Parts<'gc>,
        next: &mut Option<Task<'gc>>,
    ) -> Result<Value<'gc>, Aborted> {
        let [left, right] = operands(factors, parts);
        let is_node = match left.value.header() {
            Some(header) => header.is_record() || header.is(Kind::Node),
            None => left.value.is_constructor() && !left.value.is_leaf(),
        };
        if !is_node {
            return self.combine_ends(left, right);
        }
        let (p, q) = (self.as_object(parts[0])?.fields(), self.as_object(parts[1])?.fields());
        if let Some((p, q)) = p.zip(q).filter(|(p, q)| p.header().tag() != q.header().tag()) {
            return self.merge_sides(factors, [p, q], next);
        }

        let shape = p.or(q).expect("one part is present");
        let field = |of: Option<Fields<'gc>>, index| of.map_or(Value::NONE, |of| of.get(index));
        if shape.count() == 1 && shape.get(0).is_scalar() {
            // If the result is the scalar one, the pokeball must become an immediate constructor.
            let [left, right] = operands(factors, [field(p, 0), field(q, 0)]);
            let scalar = self.combine_ends(left, right)?;
            return self.holding(shape.header().tag(), scalar);
        }
        Heap::object_with_holes(
            self,
            shape.header(),
            #[inline(always)]
            |heap, index, into| {
                heap.settle(
                    factors,
                    Task { parts: [field(p, index), field(q, index)], into },
                    next,
                );
            },
        )
    }

    /// Pokeballs with different sides. A side that only one has is kept.
    #[inline(always)]
    fn merge_sides(
        &mut self,
        factors: Factors<'gc>,
        pokeballs: [Fields<'gc>; 2],
        next: &mut Option<Task<'gc>>,
    ) -> Result<Value<'gc>, Aborted> {
        let mut sides = pokeballs[0].header().tag() | pokeballs[1].header().tag();
        let mut taken = [0; 2];
        Heap::object_with_holes(
            self,
            Header::new(Kind::Node, sides, count_bits(sides)),
            #[inline(always)]
            |heap, _, into| {
                let side = sides & sides.wrapping_neg();
                sides ^= side;
                let mut take = |operand: usize| {
                    let pokeball = pokeballs[operand];
                    if pokeball.header().tag() & side == 0 {
                        Value::NONE
                    } else if pokeball.header().is_tuple() {
                        pokeball.value()
                    } else {
                        taken[operand] += 1;
                        pokeball.get(taken[operand] - 1)
                    }
                };
                heap.settle(factors, Task { parts: [take(0), take(1)], into }, next);
            },
        )
    }

    /// Does a task at once if it needs no allocation, and else puts it off.
    #[inline(always)]
    fn settle(&mut self, factors: Factors<'gc>, task: Task<'gc>, next: &mut Option<Task<'gc>>) {
        let [left, right] = operands(factors, task.parts);
        if right.is_absent() && left.weight.is_none() {
            task.into.fill(left.value);
        } else if let Some(scalar) = self.combine_at_once(left, right) {
            task.into.fill(scalar);
        } else if let Some(earlier) = next.replace(task) {
            self.scratch.tasks.push(earlier);
        }
    }

    /// Values with no parts to descend into: scalars, flat pokeballs, `Dist`s, functions and atoms.
    #[inline(always)]
    fn combine_ends(
        &mut self,
        left: Weighted<'gc>,
        right: Weighted<'gc>,
    ) -> Result<Value<'gc>, Aborted> {
        let sample = left.value;
        if let Some(scalar) = self.combine_at_once(left, right) {
            Ok(scalar)
        } else if sample.is(Kind::Flat) || sample.is_leaf() {
            self.combine_flat(left, right)
        } else if sample.is_scalar() {
            self.combine_scalars(left, right)
        } else if sample.is(Kind::Closure) {
            self.combine_functions(left, right)
        } else if sample.is(Kind::Dist) {
            self.combine_dists(left, right)
        } else {
            self.combine_atoms(left, right)
        }
    }
}

impl<'gc> Heap<'gc> {
    /// The result of an earlier task with the same parts. If there is none, this task is noted as that.
    #[cold]
    fn earlier_result(
        &mut self,
        done: &mut Done<'gc>,
        task: Task<'gc>,
    ) -> Result<Option<Value<'gc>>, Aborted> {
        if let Some(earlier) = done.get(&task.parts) {
            return Ok(Some(earlier.get()));
        } else if done.len() == done.capacity() {
            self.check_room(4 * done.len() * size_of::<Task>())?;
        }
        done.insert(task.parts, task.into);
        Ok(None)
    }
}
