//! Plain values: the check that a value is plain, and the plain values that a weighted one holds.

use lp_base::diagnostic::Diagnostic;
use lp_bytecode::primitive::{Primitive, failure};
use lp_bytecode::types::{Side, Type, TypeId};
use smallvec::SmallVec;

use crate::{Aborted, Header, Heap, Layouts, Value};

impl<'gc> Heap<'gc> {
    /// Fails the run unless a value of this type is plain. It is an outcome, or an operand of this comparison.
    #[inline(always)]
    pub fn check_plain(
        &mut self,
        value: Value<'gc>,
        ty: TypeId,
        comparison: Option<Primitive>,
        layouts: &mut Layouts,
    ) -> Result<(), Aborted> {
        if is_known_plain(value) || self.find_plain(value, ty, layouts)? {
            return Ok(());
        }
        Err(self.refuse(value, ty, layouts, |text| failure::not_plain(comparison, text)))
    }

    /// Notes each object as plain on the way down. If a part then is not, the run ends, and the wrong notes with it.
    #[inline(never)]
    fn find_plain(
        &mut self,
        value: Value<'gc>,
        ty: TypeId,
        layouts: &mut Layouts,
    ) -> Result<bool, Aborted> {
        // A tuple is no bare constructor, so its components decide.
        if value
            .fields()
            .is_some_and(|fields| fields.header().is_tuple() && fields.iter().all(is_known_plain))
        {
            value.set_plain();
            return Ok(true);
        }
        let mut pending = SmallVec::<[_; 8]>::from_slice(&[(value, ty)]);
        while let Some((value, ty)) = pending.pop() {
            match layouts.types[ty] {
                _ if is_known_plain(value) => continue,
                Type::Function(..) => return Ok(false),
                Type::Pair(a, b) => pending.extend([(value.field(1), b), (value.field(0), a)]),
                Type::Dist(_) => _ = self.solved("this", value)?,
                Type::Map(_, element) => pending
                    .extend(self.map(value).boxed_values().iter().map(|&part| (part, element))),
                Type::Either(..) | Type::Data(..) => {
                    let layout = layouts.of(ty);
                    let side = layout.last_side(value);
                    let payload = self.algebra().stored_payload(&layout, value, side)?;
                    let width = layout.width(side);
                    if layout.side_before(value, side).is_some() {
                        return Ok(false);
                    } else if width > 1 {
                        let mut rest = layouts.payload(ty, side);
                        for index in 0..width {
                            let mut own = rest;
                            if let (Type::Pair(first, later), true) =
                                (&layouts.types[rest], index + 1 < width)
                            {
                                (own, rest) = (*first, *later);
                            }
                            pending.push((payload.field(index), own));
                        }
                    } else if !is_bare(ty, side, layouts) {
                        pending.push((payload, layouts.payload(ty, side)));
                    } else if !self.is_one(self.reader().unbox(payload)) {
                        return Ok(false);
                    }
                }
                _ => continue,
            }
            value.set_plain();
        }
        Ok(true)
    }

    /// Fails the run, with an error that is made from the start of a value's text.
    #[cold]
    pub(crate) fn refuse(
        &mut self,
        value: Value<'gc>,
        ty: TypeId,
        layouts: &mut Layouts,
        error: impl FnOnce(&str) -> Diagnostic,
    ) -> Aborted {
        let error = match self.export(value, ty, layouts) {
            Ok(graph) => error(&lp_value::excerpt(&graph, ty, &layouts.types, self.scalars())),
            Err(limit) => limit,
        };
        self.fail(error)
    }

    /// The `Dist` of each way down through the sides of a value, as a plain value with the weight at its end.
    pub(crate) fn spread(
        &mut self,
        value: Value<'gc>,
        ty: TypeId,
        layouts: &mut Layouts,
    ) -> Result<Value<'gc>, Aborted> {
        let one = self.one()?;
        let mut entries = Vec::new();
        let mut path = Vec::new();
        // Each part, with the length of the path to its pokeball and the step from there.
        let mut pending = vec![(value, ty, 0, None)];
        while let Some((value, ty, depth, step)) = pending.pop() {
            path.truncate(depth);
            path.extend(step);
            let (mut outcome, weight) = match layouts.types[ty] {
                Type::Pair(..) | Type::Function(..) => {
                    return Err(self.fail(failure::cannot_spread()));
                }
                Type::Either(..) | Type::Data(..) => {
                    let layout = layouts.of(ty);
                    for side in layout.sides(value) {
                        let payload = self.payload(&layout, value, side)?;
                        pending.push((
                            payload,
                            layouts.payload(ty, side),
                            path.len(),
                            Some((ty, side)),
                        ));
                    }
                    continue;
                }
                Type::Top => self.check_weight(value).map(|()| (one, value))?,
                _ => self.check_plain(value, ty, None, layouts).map(|()| (value, one))?,
            };
            for &(pokeball, side) in path.iter().rev() {
                self.check_room(0)?;
                outcome = self.inject(&layouts.of(pokeball), side, outcome)?;
            }
            entries.push([outcome, weight]);
        }
        self.algebra().gather(entries.len(), |index| entries[index])
    }
}

#[inline(always)]
fn is_known_plain(value: Value) -> bool {
    value.header().is_none_or(Header::is_plain)
}

fn is_bare(pokeball: TypeId, side: Side, layouts: &Layouts) -> bool {
    layouts.types.sum(pokeball).is_some_and(|sum| layouts.types.is_bare(sum, side))
}
