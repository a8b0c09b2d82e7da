//! Handlers that start and finish arms.
//!
//! A pokeball with one side costs what a plain variant does. With more, a [`Pending`] record is
//! pushed and the arms run from the last to the first, each result joining the sum of those after
//! it, which gives `r1 ∥ (r2 ∥ r3)`.

use lp_code::{Address, Arms, CaseTable, Join, Operand, Otherwise};
use lp_runtime::{Layout, Value, Weighted, Weights};

use super::calls::leave;
use super::dispatch::{fields, next};
use super::values::split;
use crate::machine::evaluate::Read;
use crate::machine::stack::Frame;
use crate::machine::state::{Flow, Machine, Op, Pending};

impl<'gc> Pending<'gc> {
    /// Where to go on for a side whose arm is `otherwise`: at `entry` the first time, and after
    /// that with the result that it gave, in the payload's register and the next.
    #[inline(always)]
    fn enter(
        &mut self,
        otherwise: Otherwise,
        entry: Address,
        [weight, value]: [&mut Value<'gc>; 2],
    ) -> Address {
        if self.otherwise.is_absent() {
            self.is_in_otherwise = true;
            return entry;
        }
        *value = self.otherwise.value;
        if otherwise.bare == otherwise.plain {
            *weight = self.otherwise.weight;
        } else if entry == otherwise.plain {
            *weight = Value::NONE;
        }
        otherwise.again
    }

    pub(super) fn roots(&mut self) -> [&mut Value<'gc>; 5] {
        let Self { pokeball, sum, otherwise, .. } = self;
        [pokeball, &mut sum.weight, &mut sum.value, &mut otherwise.weight, &mut otherwise.value]
    }

    /// The case's table, if it has an arm still to start.
    pub(super) fn unfinished_table(&self) -> Option<*const CaseTable> {
        self.next_side.map(|_| self.table)
    }
}

/// `WIDTH` is that of the next arm's tuple, which this splits itself: one if it has none, and zero for any.
pub(super) unsafe fn direct_case<'gc, const WIDTH: usize>(
    op: *const Op,
    frame: Frame<'gc>,
    m: &mut Machine<'gc>,
) -> Flow {
    // SAFETY: by the verifier's checks of types and coverage, the operand has this layout and
    // each of its sides has an arm.
    unsafe {
        fields!(op, Case { pokeball, next_mask, immediate_index, immediate_arm, .. });
        let read = m.stack.reader(frame);
        let (pokeball, payload) = (read(pokeball), frame.register((*op).to));
        if pokeball.is_immediate() {
            if pokeball.constructor_index() == immediate_index {
                payload.write(read(Operand::NEUTRAL));
                return next(m.op_at(immediate_arm), frame, m);
            }
        } else if pokeball.header_address().read().tag() == next_mask {
            payload.write(if WIDTH == 1 { pokeball.field_address(0).read() } else { pokeball });
            return if WIDTH == 1 {
                next(op.add(1), frame, m)
            } else {
                split::<WIDTH>(op.add(1), frame, m)
            };
        }
        switch(op, frame, m)
    }
}

/// Any other pokeball of one side whose payload is at hand.
#[inline(always)]
unsafe fn switch<'gc>(op: *const Op, frame: Frame<'gc>, m: &mut Machine<'gc>) -> Flow {
    // SAFETY: as for `direct_case`.
    unsafe {
        fields!(op, Case { pokeball, table, .. });
        let read = m.stack.reader(frame);
        let (pokeball, table) = (read(pokeball), m.code.cases.get_unchecked(table as usize));
        let (Arms::Dense(arms), layout) = (&table.arms, &*table.layout) else {
            return case(op, frame, m);
        };
        let has_records = matches!(layout, Layout::Records(_));
        let (side, payload) = if pokeball.is_immediate() {
            if !has_records
                && !matches!(layout, Layout::Packed(packing) if packing.is_enumeration())
            {
                return case(op, frame, m);
            }
            (pokeball.constructor_index(), read(Operand::NEUTRAL))
        } else if has_records
            && let header = pokeball.header_address().read()
            && header.tag().is_power_of_two()
        {
            (
                header.tag().trailing_zeros(),
                if header.is_tuple() { pokeball } else { pokeball.field_address(0).read() },
            )
        } else {
            return case(op, frame, m);
        };
        frame.register((*op).to).write(payload);
        next(m.op_at(*arms.get_unchecked(side as usize)), frame, m)
    }
}

#[inline(never)]
pub(super) unsafe fn case<'gc>(op: *const Op, frame: Frame<'gc>, m: &mut Machine<'gc>) -> Flow {
    // SAFETY: as for `direct_case`. A pokeball has at least one side.
    unsafe {
        fields!(op, Case { pokeball, table, .. });
        let pokeball = m.stack.reader(frame)(pokeball);
        let table: *const CaseTable = m.code.cases.get_unchecked(table as usize);
        let last = (*table).layout.last_side(pokeball);
        let next_side = (*table).layout.side_before(pokeball, last);
        let payload = m.heap.algebra().stored_payload(&(*table).layout, pokeball, last)?;
        frame.register((*table).payload).write(payload);
        let arm = (*table).arm(last, &m.layouts.types);
        if next_side.is_some() {
            let pending = Pending {
                frame,
                table,
                join: (*table).join,
                next_side,
                pokeball,
                sum: Weighted::ABSENT,
                is_in_otherwise: (*table).otherwise.is_some_and(|otherwise| arm >= otherwise.plain),
                otherwise: Weighted::ABSENT,
            };
            m.heap.push(&mut m.control.pending, pending)?;
            m.control.pending_frame = frame;
        }
        next(m.op_at(arm), frame, m)
    }
}

pub(super) unsafe fn finish<'gc, W: Weights, const IS_WEIGHTED: bool, const RETURNS: bool>(
    op: *const Op,
    frame: Frame<'gc>,
    m: &mut Machine<'gc>,
) -> Flow {
    // SAFETY: by the verifier's check of types, the weight is a scalar.
    unsafe {
        fields!(op, Finish { result, join, .. });
        let read = m.stack.reader(frame);
        if m.control.pending_frame == frame && (RETURNS || m.is_pending(frame, join)) {
            return finish_with_work::<W>(op, frame, m);
        }
        std::hint::assert_unchecked((join == Join::RETURN) == RETURNS);
        if !IS_WEIGHTED {
            return deliver(read(result.value), op, frame, m);
        }
        match m.heap.specialised::<W>().scale_at_once(read.weighted(result)) {
            Some(result) => deliver(result, op, frame, m),
            None => finish_with_work::<W>(op, frame, m),
        }
    }
}

/// Finishes where there is a weight to apply, or other arms to combine with.
#[inline(never)]
unsafe fn finish_with_work<'gc, W: Weights>(
    op: *const Op,
    frame: Frame<'gc>,
    m: &mut Machine<'gc>,
) -> Flow {
    // SAFETY: by the verifier's check of types, the arms of a case have one type, which is also
    // that of any case whose arm it ends.
    unsafe {
        fields!(op, Finish { live, result, join, .. });
        if m.should_pause() {
            return m.pause(op, frame, live);
        }
        let mut result = m.stack.reader(frame).weighted(result);
        while m.is_pending(frame, join) {
            let pending = m.control.pending.last_mut().unwrap_unchecked();
            if pending.is_in_otherwise {
                (pending.is_in_otherwise, pending.otherwise) = (false, result);
            }
            if !pending.sum.is_absent() {
                let sum = m.heap.specialised::<W>().combine(result, pending.sum);
                result =
                    Weighted::plain(sum.inspect_err(|_| m.control.culprit = Some((op, frame)))?);
            }
            if let Some(side) = pending.next_side {
                let (table, pokeball) = (&*pending.table, pending.pokeball);
                pending.sum = result;
                pending.next_side = table.layout.side_before(pokeball, side);
                let payload =
                    m.heap.specialised::<W>().stored_payload(&table.layout, pokeball, side)?;
                frame.register(table.payload).write(payload);
                let mut arm = table.arm(side, &m.layouts.types);
                if let Some(otherwise) = table.otherwise
                    && arm >= otherwise.plain
                {
                    // The translator made room for the two registers that `again` reads.
                    let payload = frame.register(table.payload);
                    payload.add(1).write(Value::NONE);
                    let registers = [&mut *payload, &mut *payload.add(1)];
                    arm = m
                        .control
                        .pending
                        .last_mut()
                        .unwrap_unchecked()
                        .enter(otherwise, arm, registers);
                }
                return next(m.op_at(arm), frame, m);
            }
            m.control.pending.pop();
            m.control.pending_frame =
                m.control.pending.last().map_or(Frame::NONE, |outer| outer.frame);
        }
        let result = m.heap.specialised::<W>().scale(result);
        deliver(m.blaming(op, frame, result)?, op, frame, m)
    }
}

/// # Safety
/// The instruction is a `Finish` in this frame, and no case that ends there is pending.
#[inline(always)]
unsafe fn deliver<'gc>(
    result: Value<'gc>,
    op: *const Op,
    frame: Frame<'gc>,
    m: &mut Machine<'gc>,
) -> Flow {
    // SAFETY: the result lands in the instruction's register, and a join is an instruction.
    unsafe {
        fields!(op, Finish { join, .. });
        if join == Join::RETURN {
            return leave(result, frame, m);
        }
        frame.register((*op).to).write(result);
        next(m.op_at(join.0), frame, m)
    }
}

impl<'gc> Machine<'gc> {
    /// Whether a result for this join is that of one arm among several.
    #[inline(always)]
    fn is_pending(&self, frame: Frame<'gc>, join: Join) -> bool {
        self.control.pending_frame == frame
            && self.control.pending.last().is_some_and(|last| last.join == join)
    }
}
