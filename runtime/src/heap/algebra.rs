//! `∥` and `•` at every type, as the one primitive `s • p ∥ t • q`.
//!
//! Either weight, and the right operand, may be absent. The fused form does the same scalar
//! operations on the same operands as the separate ones, so it gives the same bits.

use rustc_hash::FxHashMap;

use super::pokeball::count_bits;
use super::scalar::Leaf;
use super::{Aborted, Heap, Kind, Weights, Word};
use crate::heap::{Header, Weighted};
use lp_bytecode::primitive::failure;

/// The tags for closures of the code that the machine provides.
#[derive(Clone, Copy, Default)]
pub struct BuiltIns {
    /// `λf g x. f x ∥ g x`
    pub par: u32,
    /// `λs f x. s • f x`
    pub scale: u32,
}

/// After this many tasks, `combine_deep` compares its work with the size of the heap, to detect shared parts.
const TASKS_BEFORE_A_LOOK: usize = 1 << 14;

/// For the parts of each task that is done, the field that holds its result.
pub(super) type Sharing = FxHashMap<[Word; 2], *mut Word>;

/// Two parts still to combine, one of which may be absent, and the field that awaits the result.
#[derive(Clone, Copy)]
pub(super) struct Task {
    p: Word,
    q: Word,
    into: *mut Word,
}

impl<D: Weights> Heap<D> {
    /// `left ∥ right`, if these are scalars that need no allocation.
    #[inline(always)]
    pub fn combine_small(&self, left: Weighted, right: Weighted) -> Option<Word> {
        (D::CELL_WORDS == 1 && left.value.is_cell())
            .then(|| self.combine_immediates(left, right))?
    }

    /// `weight • value`, if that needs no allocation.
    ///
    /// # Safety
    /// As for [`Self::scale`].
    #[inline(always)]
    pub unsafe fn scale_at_once(&self, scaled: Weighted) -> Option<Word> {
        // SAFETY: as the caller promises.
        match unsafe { self.simplified(scaled) } {
            Weighted { weight: Word::NONE, value } => Some(value),
            scaled => self.combine_small(scaled, Weighted::ABSENT),
        }
    }

    /// `weight • value`
    ///
    /// # Safety
    /// The value is live, and the weight is a live scalar or [`Word::NONE`].
    #[inline(always)]
    pub unsafe fn scale(&mut self, scaled: Weighted) -> Result<Word, Aborted> {
        // SAFETY: as the caller promises.
        unsafe {
            match self.simplified(scaled) {
                Weighted { weight: Word::NONE, value } => Ok(value),
                scaled => self.dispatch(scaled, Weighted::ABSENT),
            }
        }
    }

    /// `left ∥ right`
    ///
    /// # Safety
    /// The values are live and of one type. Each weight is a live scalar or [`Word::NONE`].
    #[inline(always)]
    pub unsafe fn combine(&mut self, left: Weighted, right: Weighted) -> Result<Word, Aborted> {
        // SAFETY: as the caller promises.
        unsafe { self.dispatch(self.simplified(left), self.simplified(right)) }
    }

    /// # Safety
    /// As for [`Self::combine`], but `right` may be absent.
    #[inline(always)]
    unsafe fn dispatch(&mut self, left: Weighted, right: Weighted) -> Result<Word, Aborted> {
        // SAFETY: values of one type are all scalars or all objects of one kind.
        unsafe {
            if D::CELL_WORDS == 1 && left.value.is_cell() {
                match self.combine_immediates(left, right) {
                    Some(scalar) => Ok(scalar),
                    None => self.combine_large(left, right),
                }
            } else if !D::HAS_LARGE_ELEMENTS
                && (left.value.is_lone_leaf()
                    || !left.value.is_immediate() && left.value.header().is_flat())
            {
                self.combine_flat(left, right)
            } else if left.value.is_immediate() {
                self.combine_deep(left, right)
            } else if left.value.header().is(Kind::Dist) {
                self.combine_dists(left, right)
            } else {
                self.combine_deep(left, right)
            }
        }
    }

    /// Works from the top down: makes a node, then fills its fields.
    ///
    /// # Safety
    /// As for [`Self::dispatch`].
    #[inline(never)]
    unsafe fn combine_deep(&mut self, left: Weighted, right: Weighted) -> Result<Word, Aborted> {
        let mut result = Word::NONE;
        let whole = Task { p: left.value, q: right.value, into: &raw mut result };
        let (mut next, mut patience, mut has_looked) = (Some(whole), TASKS_BEFORE_A_LOOK, false);
        // SAFETY: a task holds the same side of two values of one type, so its parts have one
        // type, and a field of a new object, which nothing reads before the loop ends.
        unsafe {
            while let Some(Task { p, q, into }) = next.take().or_else(|| self.tasks.pop()) {
                if patience > 0 {
                    patience -= 1;
                } else if !has_looked {
                    has_looked = true;
                    patience =
                        (self.young.held_bytes() + self.old.held_bytes()) / size_of::<Word>();
                } else if self.sharing.is_none() {
                    // More tasks than the heap has words: the operands share parts, and as trees
                    // may be exponentially large. Start again, and do each task once.
                    self.sharing = Some(Box::default());
                    self.tasks.clear();
                    next = Some(whole);
                    continue;
                } else if let Some(earlier) = self.recall(Task { p, q, into })? {
                    into.write(earlier.read());
                    continue;
                }
                let Task { p, q, into } = match self.sharing {
                    None => self.follow_chain(
                        [left.weight, right.weight],
                        Task { p, q, into },
                        &mut patience,
                    ),
                    Some(_) => Task { p, q, into },
                };
                let sample = if p.is_none() { q } else { p };
                let is_node = if sample.is_immediate() {
                    sample.is_lone() && (D::HAS_LARGE_ELEMENTS || !sample.is_lone_leaf())
                } else {
                    let header = sample.header();
                    header.is_record()
                        || header.is(Kind::Node)
                        || D::HAS_LARGE_ELEMENTS && header.is(Kind::Flat)
                };
                into.write(if is_node {
                    self.combine_nodes(left.on(p), right.on(q), &mut next)?
                } else if p.is_none() {
                    self.combine_ends(right.on(q), Weighted::ABSENT)?
                } else {
                    self.combine_ends(left.on(p), right.on(q))?
                });
            }
        }
        self.sharing = None;
        Ok(result)
    }

    /// Does the tasks of a chain, such as a sum of numerals, for as long as each node holds a small scalar and the
    /// next node. Gives the first task that is left.
    ///
    /// # Safety
    /// As for the tasks of [`Self::combine_deep`].
    #[inline(always)]
    unsafe fn follow_chain(&mut self, [s, t]: [Word; 2], task: Task, patience: &mut usize) -> Task {
        let Task { mut p, mut q, mut into } = task;
        // SAFETY: a node has a field for each bit of its mask, and those of one side have one type.
        unsafe {
            if D::CELL_WORDS != 1
                || !p.is_object()
                || !p.header().is(Kind::Node)
                || p.header().stored_length() != 2
                || q.is_none() && s.is_none()
            {
                return task;
            }
            let (header, has_right) = (p.header().renewed(), !q.is_none());
            let is_link = |node: Word| {
                !node.is_immediate()
                    && node.header().tag() == header.tag()
                    && node.header().is(Kind::Node)
                    && node.field(0).is_cell()
                    && !node.field(1).is_cell()
            };
            while is_link(p) && (!has_right || is_link(q)) {
                let [other, rest] =
                    if has_right { [q.field(0), q.field(1)] } else { [Word::NONE; 2] };
                let Some(scalar) = self.combine_immediates(
                    Weighted { weight: s, value: p.field(0) },
                    Weighted { weight: t, value: other },
                ) else {
                    break;
                };
                let Some(node) = self.young.bump(header, 2) else { break };
                into.write(node);
                node.field_at(0).write(scalar);
                (p, q, into) = (p.field(1), rest, node.field_at(1));
                *patience = patience.saturating_sub(1);
            }
        }
        Task { p, q, into }
    }

    /// The field that holds the result of an earlier task with the same parts.
    #[cold]
    fn recall(&mut self, task: Task) -> Result<Option<*mut Word>, Aborted> {
        let sharing = self.sharing.get_or_insert_default();
        if sharing.len() == sharing.capacity() {
            self.memory.check_room(4 * sharing.len() * size_of::<([Word; 2], *mut Word)>())?;
        }
        let field = *sharing.entry([task.p, task.q]).or_insert(task.into);
        Ok((field != task.into).then_some(field))
    }

    /// Pairs and pokeballs combine side by side. A side that only one has is kept.
    ///
    /// # Safety
    /// The values are live nodes of one type, or one is absent.
    #[inline(always)]
    unsafe fn combine_nodes(
        &mut self,
        left: Weighted,
        right: Weighted,
        next: &mut Option<Task>,
    ) -> Result<Word, Aborted> {
        let (p, q) = (self.as_object(left.value)?, self.as_object(right.value)?);
        let weights = [left.weight, right.weight];
        // SAFETY: a node has a field for each bit of its mask, in order.
        unsafe {
            if q.is_none() {
                return self.map_node(weights, p, |index| [p.field(index), Word::NONE], next);
            } else if p.is_none() {
                return self.map_node(weights, q, |index| [Word::NONE, q.field(index)], next);
            } else if p.header().tag() == q.header().tag() {
                return self.map_node(weights, p, |index| [p.field(index), q.field(index)], next);
            }
            let (p_sides, q_sides) = (p.header().tag(), q.header().tag());
            let mut sides = p_sides | q_sides;
            let kind = if p.header().is(Kind::Flat) { Kind::Flat } else { Kind::Node };
            let node = self
                .allocate_fields(Header::new(kind, sides, count_bits(sides)), count_bits(sides))?;
            let (mut p_index, mut q_index, mut into) = (0, 0, node.field_at(0));
            while sides != 0 {
                let side = sides & sides.wrapping_neg();
                let take = |of: Word, present: u32, index: &mut usize| {
                    if present & side == 0 {
                        return Word::NONE;
                    }
                    *index += 1;
                    if of.header().is_tuple() { of } else { of.field(*index - 1) }
                };
                let (p, q) = (take(p, p_sides, &mut p_index), take(q, q_sides, &mut q_index));
                self.settle(weights, Task { p, q, into }, next);
                (sides, into) = (sides ^ side, into.add(1));
            }
            Ok(node)
        }
    }

    /// A node with the same sides as `shape`.
    ///
    /// # Safety
    /// `shape` is a live node, and `parts` gives what to combine for each of its fields.
    #[inline(always)]
    unsafe fn map_node(
        &mut self,
        weights: [Word; 2],
        shape: Word,
        parts: impl Fn(usize) -> [Word; 2],
        next: &mut Option<Task>,
    ) -> Result<Word, Aborted> {
        // SAFETY: as the caller promises.
        unsafe {
            let header = shape.header().renewed();
            if header.length() == 1 && shape.field(0).is_scalar() {
                // If the result is the scalar one, the pokeball must become a lone immediate.
                let [p, q] = parts(0);
                let (left, right) = (
                    Weighted { weight: weights[0], value: p },
                    Weighted { weight: weights[1], value: q },
                );
                let (left, right) = if p.is_none() { (right, left) } else { (left, right) };
                let scalar = self
                    .combine_small(left, right)
                    .map_or_else(|| self.combine_ends(left, right), Ok)?;
                return self.holding(header, scalar);
            }
            let node = self.allocate(header)?;
            for index in 0..header.length() {
                let [p, q] = parts(index);
                self.settle(weights, Task { p, q, into: node.field_at(index) }, next);
            }
            Ok(node)
        }
    }

    /// Does a task at once if it needs no allocation, and else puts it off.
    ///
    /// # Safety
    /// The task's field can be written.
    #[inline(always)]
    unsafe fn settle(&mut self, weights: [Word; 2], task: Task, next: &mut Option<Task>) {
        let Task { p, q, into } = task;
        let (left, right) =
            (Weighted { weight: weights[0], value: p }, Weighted { weight: weights[1], value: q });
        let result = if right.is_absent() && left.weight.is_none() {
            Some(p)
        } else if left.is_absent() && right.weight.is_none() {
            Some(q)
        } else if D::CELL_WORDS == 1 && (p.is_cell() || q.is_cell()) {
            self.combine_immediates(left, right)
        } else {
            None
        };
        if let Some(result) = result {
            // SAFETY: as the caller promises.
            unsafe { into.write(result) };
        } else if let Some(earlier) = next.replace(task) {
            self.tasks.push(earlier);
        }
    }

    /// Values with no parts to descend into: scalars, flat pokeballs, functions, atoms and `Dist`s.
    ///
    /// # Safety
    /// As for [`Self::dispatch`].
    #[inline(always)]
    unsafe fn combine_ends(&mut self, left: Weighted, right: Weighted) -> Result<Word, Aborted> {
        // SAFETY: as the caller promises.
        unsafe {
            let is = |kind| !left.value.is_immediate() && left.value.header().is(kind);
            if is(Kind::Closure) {
                self.combine_functions(left, right)
            } else if is(Kind::Dist) {
                self.combine_dists(left, right)
            } else if left.value.is_small() && !left.value.is_lone() || is(Kind::Integer) {
                self.combine_atoms(left, right)
            } else if D::HAS_LARGE_ELEMENTS {
                self.combine_large(left, right)
            } else {
                self.combine_flat(left, right)
            }
        }
    }

    /// An atom holds no weight, so all that can be done to it is to scale it by one.
    ///
    /// # Safety
    /// As for [`Self::dispatch`], and the values are atoms.
    #[cold]
    unsafe fn combine_atoms(&mut self, left: Weighted, right: Weighted) -> Result<Word, Aborted> {
        // SAFETY: as the caller promises.
        unsafe {
            let atom = |word: Word| word.atom().expect("the value is an atom");
            for Weighted { weight, value } in [left, right] {
                if !value.is_none() && !weight.is_none() && !self.is_one(Leaf::of::<D>(weight)) {
                    let weight = self.scalars.text(&self.read_scalar(weight));
                    return Err(self.fail(failure::scaled_atom(weight, atom(value))));
                }
            }
            match right.is_absent() {
                true => Ok(left.value),
                false => {
                    Err(self.fail(failure::combined_atoms(atom(left.value), atom(right.value))))
                }
            }
        }
    }

    /// Functions combine pointwise, so the work waits for an argument.
    #[inline(never)]
    fn combine_functions(&mut self, left: Weighted, right: Weighted) -> Result<Word, Aborted> {
        let mut scale = |Weighted { weight, value: function }| {
            if weight.is_none() {
                return Ok(function);
            }
            self.object(Kind::Closure, self.built_ins.scale, [weight, function])
        };
        if right.is_absent() {
            return scale(left);
        }
        let functions = [scale(left)?, scale(right)?];
        self.object(Kind::Closure, self.built_ins.par, functions)
    }
}
