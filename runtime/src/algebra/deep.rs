//! `s • p ∥ t • q` over pairs and pokeballs, side by side, with no recursion on the native stack.
//!
//! It works from the top down: it makes a node, and leaves a [`Task`] for each field that is still to be filled.

use lp_kernels::count_bits;
use rustc_hash::FxHashMap;

use crate::heap::{Fields, Hole, Task};
use crate::{Aborted, Algebra, Header, Heap, Kind, Value, Weighted, Weights};

/// The weights `s` and `t`, either of which may be [`Value::NONE`].
type Factors<'gc> = [Value<'gc>; 2];

/// The same part of each operand. One of them may be absent.
type Parts<'gc> = [Value<'gc>; 2];

/// For the parts of each task that is done, the field that holds its result.
type Done<'gc> = FxHashMap<Parts<'gc>, Hole<'gc>>;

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
        let [mut p, mut q] = parts;
        let is_side = |part: Value| part.is_constructor() && !part.is_leaf();
        if is_side(p) || is_side(q) {
            (p, q) = (self.as_object(p)?, self.as_object(q)?);
        }
        let nothing = Value::NONE;
        if q.is_none()
            && let Some(p) = p.parts()
        {
            self.map_node(factors, p, |index| [p.get(index), nothing], next)
        } else if p.is_none()
            && let Some(q) = q.parts()
        {
            self.map_node(factors, q, |index| [nothing, q.get(index)], next)
        } else if let (Some(p), Some(q)) = (p.parts(), q.parts()) {
            match p.header().tag() == q.header().tag() {
                true => self.map_node(factors, p, |index| [p.get(index), q.get(index)], next),
                false => self.merge_sides(factors, [p, q], next),
            }
        } else {
            let [left, right] = operands(factors, parts);
            self.combine_ends(left, right)
        }
    }

    /// A node with the same sides as `shape`. `parts` gives what to combine for each of its fields.
    #[inline(always)]
    fn map_node(
        &mut self,
        factors: Factors<'gc>,
        shape: Fields<'gc>,
        parts: impl Fn(usize) -> Parts<'gc>,
        next: &mut Option<Task<'gc>>,
    ) -> Result<Value<'gc>, Aborted> {
        if shape.count() == 1 && shape.get(0).is_scalar() {
            // If the result is the scalar one, the pokeball must become an immediate constructor.
            let [left, right] = operands(factors, parts(0));
            let scalar = match self.combine_at_once(left, right) {
                Some(scalar) => scalar,
                None => self.combine_scalars(left, right)?,
            };
            return self.holding(shape.header().tag(), scalar);
        }
        Heap::object_with_holes(
            self,
            shape.header(),
            #[inline(always)]
            |heap, index, into| heap.settle(factors, Task { parts: parts(index), into }, next),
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
        let ([s, t], [p, q]) = (factors, task.parts);
        let at_once = if q.is_none() && s.is_none() {
            Some(p)
        } else if p.is_none() && t.is_none() {
            Some(q)
        } else if p.is_cell() || q.is_cell() {
            let [left, right] = operands(factors, task.parts);
            self.combine_at_once(left, right)
        } else {
            None
        };
        if let Some(result) = at_once {
            task.into.fill(result);
        } else if let Some(earlier) = next.replace(task) {
            self.scratch.tasks.push(earlier);
        }
    }

    /// Values with no parts to descend into: scalars, flat pokeballs, `Dist`s, functions, atoms and maps.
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
        } else if sample.is_dist() {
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
