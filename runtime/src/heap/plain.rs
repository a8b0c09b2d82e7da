//! Plain values: the check that a value is one, and the plain values that a weighted one holds.

use smallvec::SmallVec;

use super::dist::Dist;
use super::scalar::Leaf;
use super::{Aborted, Heap, Layouts, Weights, Word};
use lp_bytecode::primitive::{Primitive, failure};
use lp_bytecode::types::{Side, Type, TypeId};

impl<D: Weights> Heap<D> {
    /// Fails the run unless the value is plain. It is an outcome, or an operand of this comparison.
    ///
    /// # Safety
    /// The value is live and has the type, and the layouts are those of this heap.
    #[inline(always)]
    pub unsafe fn check_plain(
        &mut self,
        value: Word,
        ty: TypeId,
        comparison: Option<Primitive>,
        layouts: &mut Layouts,
    ) -> Result<(), Aborted> {
        // SAFETY: as the caller promises.
        unsafe {
            if is_known_plain(value) || self.mark_plain(value, ty, layouts)? {
                return Ok(());
            }
            Err(self.refuse_weighted(value, ty, comparison, layouts))
        }
    }

    /// Marks each object on the way down. If one is not plain, the run ends and the marks with it.
    ///
    /// # Safety
    /// As for [`Self::check_plain`].
    #[inline(never)]
    unsafe fn mark_plain(
        &mut self,
        value: Word,
        ty: TypeId,
        layouts: &mut Layouts,
    ) -> Result<bool, Aborted> {
        // SAFETY: as the caller promises. A tuple is no bare constructor, so its components decide.
        unsafe {
            if value.header().is_tuple() && value.fields().iter().all(|&it| is_known_plain(it)) {
                value.set_plain();
                return Ok(true);
            }
        }
        let mut pending = SmallVec::<[_; 8]>::from_slice(&[(value, ty)]);
        // SAFETY: each part has its side's type.
        unsafe {
            while let Some((value, ty)) = pending.pop() {
                match layouts.types[ty] {
                    _ if is_known_plain(value) => continue,
                    Type::Function(..) => return Ok(false),
                    Type::Pair(a, b) => pending.extend([(value.field(1), b), (value.field(0), a)]),
                    Type::Dist(_) if Dist::of::<D>(value).doubt.is_open() => {
                        return Err(self.fail(failure::still_being_solved("this")));
                    }
                    Type::Either(..) | Type::Data(..) => {
                        let layout = layouts.of(ty);
                        let side = layout.side_before(value, Side::MAX).unwrap_unchecked();
                        let payload = self.stored_payload(&layout, value, side)?;
                        if layout.side_before(value, side).is_some() {
                            return Ok(false);
                        } else if layout.width(side) > 1 {
                            let mut rest = layouts.payload(ty, side);
                            for (index, &field) in payload.fields().iter().enumerate() {
                                pending.push(match layouts.types[rest] {
                                    Type::Pair(own, later) if index + 1 < layout.width(side) => {
                                        rest = later;
                                        (field, own)
                                    }
                                    _ => (field, rest),
                                });
                            }
                        } else if !is_bare(ty, side, layouts) {
                            pending.push((payload, layouts.payload(ty, side)));
                        } else if !self.is_one(Leaf::of::<D>(payload)) {
                            return Ok(false);
                        }
                    }
                    _ => continue,
                }
                value.set_plain();
            }
        }
        Ok(true)
    }

    /// # Safety
    /// As for [`Self::check_plain`].
    #[cold]
    unsafe fn refuse_weighted(
        &mut self,
        value: Word,
        ty: TypeId,
        comparison: Option<Primitive>,
        layouts: &mut Layouts,
    ) -> Aborted {
        // SAFETY: as the caller promises.
        let error = match unsafe { self.export(value, ty, layouts) } {
            Ok(graph) => failure::not_plain(
                comparison,
                &lp_value::excerpt(&graph, ty, &layouts.types, &self.scalars),
            ),
            Err(error) => error,
        };
        self.fail(error)
    }

    /// Each way down through the sides of a value, as a plain value with the weight at its end.
    ///
    /// # Safety
    /// As for [`Self::check_plain`].
    pub(super) unsafe fn spread(
        &mut self,
        value: Word,
        ty: TypeId,
        layouts: &mut Layouts,
    ) -> Result<Word, Aborted> {
        let one = self.one()?;
        let (mut entries, mut path) = (Vec::new(), Vec::new());
        // Each part, with the length of the path to its pokeball and the step from there.
        let mut pending = vec![(value, ty, 0, None)];
        // SAFETY: each part has its side's type, and is put back at that side.
        unsafe {
            while let Some((value, ty, depth, step)) = pending.pop() {
                path.truncate(depth);
                path.extend(step);
                let (mut outcome, weight) = match layouts.types[ty] {
                    Type::Pair(..) | Type::Function(..) => {
                        return Err(self.fail(failure::cannot_spread()));
                    }
                    Type::Either(..) | Type::Data(..) => {
                        let (layout, mut bound) = (layouts.of(ty), Side::MAX);
                        while let Some(side) = layout.side_before(value, bound) {
                            let payload = self.payload(&layout, value, side)?;
                            pending.push((
                                payload,
                                layouts.payload(ty, side),
                                path.len(),
                                Some((ty, side)),
                            ));
                            bound = side;
                        }
                        continue;
                    }
                    Type::Top => (one, value),
                    _ => self.check_plain(value, ty, None, layouts).map(|()| (value, one))?,
                };
                for &(pokeball, side) in path.iter().rev() {
                    self.memory.check_room(0)?;
                    outcome = self.inject(&layouts.of(pokeball), [(side, outcome)])?;
                }
                entries.push([outcome, weight]);
            }
            self.gather(entries.len(), |index| entries[index])
        }
    }
}

/// # Safety
/// The value is live.
#[inline(always)]
unsafe fn is_known_plain(value: Word) -> bool {
    // SAFETY: as the caller promises.
    value.is_immediate() || unsafe { value.header() }.is_plain()
}

fn is_bare(pokeball: TypeId, side: Side, layouts: &Layouts) -> bool {
    layouts.types.sum(pokeball).is_some_and(|sum| layouts.types.is_bare(sum, side))
}
