//! Handlers that start and finish arms.
//!
//! A pokeball with one side costs what a plain variant does. With more, a [`Pending`] record is
//! pushed and the arms run from the last to the first, each result joining the sum of those after
//! it, which gives `r1 ∥ (r2 ∥ r3)`.

use lp_bytecode::types::Side;
use lp_runtime::heap::{Aborted, Layout, Weighted, Weights, Word};

use super::Machine;
use super::calls::leave;
use super::dispatch::{Flow, Op, fields, next};
use super::stack::Frame;
use super::values::split;
use crate::machine::code::{Address, Arms, CaseTable, Join, Operand, Otherwise};

pub(super) struct Pending {
    pub(super) frame: Frame,
    table: *const CaseTable,
    join: Join,
    /// The side to run after the one that is running.
    next_side: Option<Side>,
    pokeball: Word,
    /// The results so far. The first one's weight waits to be fused with a `∥`.
    sum: Weighted,
    is_in_otherwise: bool,
    /// What `otherwise` gave, once it has run.
    otherwise: Weighted,
}

impl Pending {
    /// Where to go on for a side whose arm is `otherwise`: at `entry` the first time, and after
    /// that with the result that it gave.
    ///
    /// # Safety
    /// `payload` is the case's register, and holds the side's payload.
    #[inline(always)]
    unsafe fn enter(
        &mut self,
        otherwise: Otherwise,
        entry: Address,
        payload: *mut Word,
    ) -> Address {
        let Weighted { weight, value } = self.otherwise;
        if value.is_none() {
            self.is_in_otherwise = true;
            return entry;
        }
        // SAFETY: the translator made room for the two registers that `again` reads.
        unsafe {
            payload.add(1).write(value);
            if otherwise.bare == otherwise.plain {
                payload.write(weight);
            } else if entry == otherwise.plain {
                payload.write(Word::NONE);
            }
        }
        otherwise.again
    }

    pub(super) fn roots(&mut self) -> [&mut Word; 5] {
        let Self { pokeball, sum, otherwise, .. } = self;
        [pokeball, &mut sum.weight, &mut sum.value, &mut otherwise.weight, &mut otherwise.value]
    }

    /// The case's table, if it has an arm still to start.
    pub(super) fn unfinished_table(&self) -> Option<*const CaseTable> {
        self.next_side.map(|_| self.table)
    }
}

/// `WIDTH` is that of the next arm's tuple, which this splits itself: one if it has none, and zero for any.
pub(super) unsafe fn direct_case<D: Weights, const WIDTH: usize>(
    op: *const Op<D>,
    frame: Frame,
    m: &mut Machine<D>,
) -> Flow {
    // SAFETY: by the verifier's checks of types and coverage, the operand has this layout and
    // each of its sides has an arm.
    unsafe {
        fields!(op, Case { pokeball, next_mask, lone_index, lone_arm, .. });
        let (pokeball, payload) = (m.read(frame, pokeball), frame.register((*op).to));
        if pokeball.is_immediate() {
            if pokeball.lone_index() == lone_index {
                payload.write(m.read(frame, Operand::NEUTRAL));
                return next(m.op_at(lone_arm), frame, m);
            }
        } else if pokeball.header().tag() == next_mask {
            payload.write(if WIDTH == 1 { pokeball.field(0) } else { pokeball });
            return if WIDTH == 1 {
                next(op.add(1), frame, m)
            } else {
                split::<D, WIDTH>(op.add(1), frame, m)
            };
        }
        switch(op, frame, m)
    }
}

/// Any other pokeball of one side whose payload is at hand.
#[inline(always)]
unsafe fn switch<D: Weights>(op: *const Op<D>, frame: Frame, m: &mut Machine<D>) -> Flow {
    // SAFETY: as for `direct_case`.
    unsafe {
        fields!(op, Case { pokeball, table, .. });
        let (pokeball, table) =
            (m.read(frame, pokeball), m.code.cases.get_unchecked(table as usize));
        let (Arms::Dense(arms), layout) = (&table.arms, &*table.layout) else {
            return case(op, frame, m);
        };
        let has_records = matches!(layout, Layout::Records(_));
        let (side, payload) = if pokeball.is_immediate() {
            if !has_records && !matches!(layout, Layout::Packed(it) if it.is_enumeration()) {
                return case(op, frame, m);
            }
            (pokeball.lone_index(), m.read(frame, Operand::NEUTRAL))
        } else if has_records
            && let header = pokeball.header()
            && header.tag().is_power_of_two()
        {
            (
                header.tag().trailing_zeros(),
                if header.is_tuple() { pokeball } else { pokeball.field(0) },
            )
        } else {
            return case(op, frame, m);
        };
        frame.register((*op).to).write(payload);
        next(m.op_at(*arms.get_unchecked(side as usize)), frame, m)
    }
}

#[inline(never)]
pub(super) unsafe fn case<D: Weights>(op: *const Op<D>, frame: Frame, m: &mut Machine<D>) -> Flow {
    // SAFETY: as for `direct_case`. A pokeball has at least one side.
    unsafe {
        fields!(op, Case { pokeball, table, .. });
        let pokeball = m.read(frame, pokeball);
        let table: *const CaseTable = m.code.cases.get_unchecked(table as usize);
        let last = (*table).layout.side_before(pokeball, Side::MAX).unwrap_unchecked();
        let next_side = (*table).layout.side_before(pokeball, last);
        let arm = prepare_arm(&*table, pokeball, last, frame, m)?;
        if next_side.is_some() {
            if m.pending.len() == m.pending.capacity() {
                m.grow_pending()?;
            }
            std::hint::assert_unchecked(m.pending.len() != m.pending.capacity());
            m.pending.push(Pending {
                frame,
                table,
                join: (*table).join,
                next_side,
                pokeball,
                sum: Weighted::ABSENT,
                is_in_otherwise: (*table).otherwise.is_some_and(|otherwise| arm >= otherwise.plain),
                otherwise: Weighted::ABSENT,
            });
            m.pending_frame = frame;
        }
        next(m.op_at(arm), frame, m)
    }
}

/// Puts a side's payload in its register, and gives the start of its arm.
///
/// # Safety
/// The pokeball is that of a case with this table in this frame, and has the side.
#[inline(always)]
unsafe fn prepare_arm<D: Weights>(
    table: &CaseTable,
    pokeball: Word,
    side: Side,
    frame: Frame,
    m: &mut Machine<D>,
) -> Result<Address, Aborted> {
    // SAFETY: by the verifier's check of coverage, the side has an arm.
    unsafe {
        frame.register(table.payload).write(m.heap.stored_payload(
            &table.layout,
            pokeball,
            side,
        )?);
        Ok(table.arm(side, &m.layouts.types))
    }
}

pub(super) unsafe fn finish<D: Weights, const IS_WEIGHTED: bool, const RETURNS: bool>(
    op: *const Op<D>,
    frame: Frame,
    m: &mut Machine<D>,
) -> Flow {
    // SAFETY: by the verifier's check of types, the weight is a scalar.
    unsafe {
        fields!(op, Finish { result, join, .. });
        if m.pending_frame == frame && (RETURNS || m.is_pending(frame, join)) {
            return finish_with_work(op, frame, m);
        }
        std::hint::assert_unchecked((join == Join::RETURN) == RETURNS);
        if !IS_WEIGHTED {
            return deliver(m.read(frame, result.value), op, frame, m);
        }
        match m.heap.scale_at_once(m.stack.read_weighted(frame, result)) {
            Some(result) => deliver(result, op, frame, m),
            None => finish_with_work(op, frame, m),
        }
    }
}

/// Finishes where there is a weight to apply, or other arms to combine with.
#[inline(never)]
unsafe fn finish_with_work<D: Weights>(op: *const Op<D>, frame: Frame, m: &mut Machine<D>) -> Flow {
    // SAFETY: by the verifier's check of types, the arms of a case have one type, which is also
    // that of any case whose arm it ends.
    unsafe {
        fields!(op, Finish { live, result, join, .. });
        if m.should_pause() {
            return m.pause(op, frame, live);
        }
        let mut result = m.stack.read_weighted(frame, result);
        while m.is_pending(frame, join) {
            let pending = m.pending.last_mut().unwrap_unchecked();
            if pending.is_in_otherwise {
                (pending.is_in_otherwise, pending.otherwise) = (false, result);
            }
            if !pending.sum.is_absent() {
                let sum = m.heap.combine(result, pending.sum);
                result = Weighted::plain(sum.inspect_err(|_| m.culprit = Some((op, frame)))?);
            }
            if let Some(side) = pending.next_side {
                let (table, pokeball) = (&*pending.table, pending.pokeball);
                pending.sum = result;
                pending.next_side = table.layout.side_before(pokeball, side);
                let mut arm = prepare_arm(table, pokeball, side, frame, m)?;
                if let Some(otherwise) = table.otherwise
                    && arm >= otherwise.plain
                {
                    let payload = frame.register(table.payload);
                    arm = m.pending.last_mut().unwrap_unchecked().enter(otherwise, arm, payload);
                }
                return next(m.op_at(arm), frame, m);
            }
            m.pending.pop();
            m.pending_frame = m.pending.last().map_or(Frame::NONE, |outer| outer.frame);
        }
        let result = m.heap.scale(result);
        deliver(m.blaming(op, frame, result)?, op, frame, m)
    }
}

/// # Safety
/// The instruction is a `Finish` in this frame, and no case that ends there is pending.
#[inline(always)]
unsafe fn deliver<D: Weights>(
    result: Word,
    op: *const Op<D>,
    frame: Frame,
    m: &mut Machine<D>,
) -> Flow {
    // SAFETY: as the caller promises.
    unsafe {
        fields!(op, Finish { join, .. });
        if join == Join::RETURN {
            return leave(result, frame, m);
        }
        frame.register((*op).to).write(result);
        next(m.op_at(join.0), frame, m)
    }
}

impl<D: Weights> Machine<D> {
    /// Whether a result for this join is that of one arm among several.
    #[inline(always)]
    fn is_pending(&self, frame: Frame, join: Join) -> bool {
        self.pending_frame == frame && self.pending.last().is_some_and(|last| last.join == join)
    }

    #[cold]
    fn grow_pending(&mut self) -> Result<(), Aborted> {
        let more = self.pending.capacity().max(16);
        self.heap.charge(more * size_of::<Pending>())?;
        self.pending.try_reserve_exact(more).map_err(|_| Aborted)
    }
}
