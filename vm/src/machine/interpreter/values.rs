//! Handlers that make values.
//!
//! The common case of a handler makes no call, so that it saves no registers. For the rest it
//! jumps to a second handler.

use std::array;

use lp_code::Operation;
use lp_runtime::{AnyWeights, Header, Kind, Weights};

use super::dispatch::{fields, next, produce};
use crate::machine::evaluate::Read;
use crate::machine::stack::Frame;
use crate::machine::state::{Flow, Machine, Op};

/// Any operation that only makes a value.
#[inline(never)]
pub(super) unsafe fn evaluate<'gc, W: Weights>(
    op: *const Op,
    frame: Frame<'gc>,
    m: &mut Machine<'gc>,
) -> Flow {
    // SAFETY: the operation runs in this frame. If it can allocate without bound, it says what is live.
    unsafe {
        if let Operation::Scale { live, .. }
        | Operation::Combine { live, .. }
        | Operation::Mix { live, .. }
        | Operation::Gather { live, .. }
        | Operation::Primitive { live, .. } = (*op).operation
            && m.should_pause()
        {
            return m.pause(op, frame, live);
        }
        let result = m.evaluate::<W>(&(*op).operation, m.stack.reader(frame));
        produce(m.blaming(op, frame, result)?, op, frame, m)
    }
}

pub(super) unsafe fn copy<'gc>(op: *const Op, frame: Frame<'gc>, m: &mut Machine<'gc>) -> Flow {
    // SAFETY: the verifier's check of indices.
    unsafe {
        fields!(op, Move { from });
        produce(m.stack.reader(frame)(from), op, frame, m)
    }
}

pub(super) unsafe fn record<'gc, const N: usize>(
    op: *const Op,
    frame: Frame<'gc>,
    m: &mut Machine<'gc>,
) -> Flow {
    // SAFETY: the verifier's check of stack shapes. The list has `N` operands.
    unsafe {
        fields!(op, Record { mask, fields });
        if !m.heap.has_room(N) {
            return evaluate::<AnyWeights>(op, frame, m);
        }
        let field = |index| {
            m.stack.reader(frame)(*m.code.lists.get_unchecked(fields.start as usize + index))
        };
        let record = m.heap.record::<N>(mask, array::from_fn(field))?;
        produce(record, op, frame, m)
    }
}

pub(super) unsafe fn project<'gc>(op: *const Op, frame: Frame<'gc>, m: &mut Machine<'gc>) -> Flow {
    // SAFETY: by the verifier's check of types, the operand is a pair.
    unsafe {
        fields!(op, Project { pair, index });
        produce(m.stack.reader(frame)(pair).field_address(index as usize).read(), op, frame, m)
    }
}

/// `WIDTH` is that of the instruction, or zero for any.
#[inline(always)]
pub(super) unsafe fn split<'gc, const WIDTH: usize>(
    op: *const Op,
    frame: Frame<'gc>,
    m: &mut Machine<'gc>,
) -> Flow {
    // SAFETY: by the verifier's check of types, the register holds a record with so many fields.
    unsafe {
        fields!(op, Split { width });
        let (register, width) =
            (frame.register((*op).to), if WIDTH == 0 { width.into() } else { WIDTH });
        let record = register.read();
        for index in (0..Header::MAX_RECORD_LENGTH).take_while(|&index| index < width) {
            register.add(1 + index).write(record.field_address(index).read());
        }
        next(op.add(1), frame, m)
    }
}

pub(super) unsafe fn mix<'gc, W: Weights>(
    op: *const Op,
    frame: Frame<'gc>,
    m: &mut Machine<'gc>,
) -> Flow {
    // SAFETY: by the verifier's checks of types and coverage, the operand is an enumeration with a
    // row for each side.
    unsafe {
        fields!(op, Mix { weights, rows, .. });
        let read = m.stack.reader(frame);
        let weights = read(weights);
        if !weights.is_immediate() {
            return evaluate::<W>(op, frame, m);
        }
        let row = *m.code.lists.get_unchecked((rows.start + weights.constructor_index()) as usize);
        produce(read(row), op, frame, m)
    }
}

pub(super) unsafe fn combine<'gc, W: Weights>(
    op: *const Op,
    frame: Frame<'gc>,
    m: &mut Machine<'gc>,
) -> Flow {
    // SAFETY: the verifier's check of stack shapes.
    unsafe {
        fields!(op, Combine { left, right, .. });
        let read = m.stack.reader(frame);
        match m.heap.specialised::<W>().combine_at_once(read.weighted(left), read.weighted(right)) {
            Some(sum) => produce(sum, op, frame, m),
            None => evaluate::<W>(op, frame, m),
        }
    }
}

pub(super) unsafe fn scale<'gc, W: Weights>(
    op: *const Op,
    frame: Frame<'gc>,
    m: &mut Machine<'gc>,
) -> Flow {
    // SAFETY: by the verifier's check of types, the weight is a scalar.
    unsafe {
        fields!(op, Scale { scaled, .. });
        match m.heap.specialised::<W>().scale_at_once(m.stack.reader(frame).weighted(scaled)) {
            Some(scaled) => produce(scaled, op, frame, m),
            None => evaluate::<W>(op, frame, m),
        }
    }
}

pub(super) unsafe fn closure<'gc>(op: *const Op, frame: Frame<'gc>, m: &mut Machine<'gc>) -> Flow {
    // SAFETY: the verifier's check of stack shapes.
    unsafe {
        fields!(op, Closure { tag, captured });
        let read = m.stack.reader(frame);
        let captured = m.code.lists.get_unchecked(captured.range());
        let header = Header::new(Kind::Closure, tag, captured.len());
        let closure = m.heap.object(header, |index| read(*captured.get_unchecked(index)))?;
        produce(closure, op, frame, m)
    }
}
