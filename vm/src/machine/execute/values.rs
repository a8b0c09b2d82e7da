//! Handlers that make values.
//!
//! The common case of a handler makes no call, so that it saves no registers. For the rest it
//! jumps to a second handler.

use std::array;

use lp_runtime::heap::{Header, Weights};

use super::Machine;
use super::dispatch::{Flow, Op, fields, next, produce};
use super::stack::Frame;
use crate::machine::code::Operation;

/// Any operation that only makes a value.
#[inline(never)]
pub(super) unsafe fn evaluate<D: Weights>(
    op: *const Op<D>,
    frame: Frame,
    m: &mut Machine<D>,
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
        let result = m.evaluate_apart(&(*op).operation, frame);
        produce(m.blaming(op, frame, result)?, op, frame, m)
    }
}

pub(super) unsafe fn copy<D: Weights>(op: *const Op<D>, frame: Frame, m: &mut Machine<D>) -> Flow {
    // SAFETY: the verifier's check of indices.
    unsafe {
        fields!(op, Move { from });
        produce(m.read(frame, from), op, frame, m)
    }
}

pub(super) unsafe fn record<D: Weights, const N: usize>(
    op: *const Op<D>,
    frame: Frame,
    m: &mut Machine<D>,
) -> Flow {
    // SAFETY: the verifier's check of stack shapes. The list has `N` operands.
    unsafe {
        fields!(op, Record { mask, fields });
        if !m.heap.has_room(N) {
            return evaluate(op, frame, m);
        }
        let field =
            |index| m.read(frame, *m.code.lists.get_unchecked(fields.start as usize + index));
        let record = m.heap.record::<N>(mask, array::from_fn(field))?;
        produce(record, op, frame, m)
    }
}

pub(super) unsafe fn project<D: Weights>(
    op: *const Op<D>,
    frame: Frame,
    m: &mut Machine<D>,
) -> Flow {
    // SAFETY: by the verifier's check of types, the operand is a pair.
    unsafe {
        fields!(op, Project { pair, index });
        produce(m.read(frame, pair).field(index as usize), op, frame, m)
    }
}

/// `WIDTH` is that of the instruction, or zero for any.
#[inline(always)]
pub(super) unsafe fn split<D: Weights, const WIDTH: usize>(
    op: *const Op<D>,
    frame: Frame,
    m: &mut Machine<D>,
) -> Flow {
    // SAFETY: by the verifier's check of types, the register holds a record with so many fields.
    unsafe {
        fields!(op, Split { width });
        let (register, width) =
            (frame.register((*op).to), if WIDTH == 0 { width.into() } else { WIDTH });
        let record = register.read();
        for index in (0..Header::LONGEST_RECORD).take_while(|&index| index < width) {
            register.add(1 + index).write(record.field(index));
        }
        next(op.add(1), frame, m)
    }
}

pub(super) unsafe fn mix<D: Weights>(op: *const Op<D>, frame: Frame, m: &mut Machine<D>) -> Flow {
    // SAFETY: by the verifier's checks of types and coverage, the operand is an enumeration with a
    // row for each side.
    unsafe {
        fields!(op, Mix { weights, rows, .. });
        let weights = m.read(frame, weights);
        if !weights.is_immediate() {
            return evaluate(op, frame, m);
        }
        let row = *m.code.lists.get_unchecked((rows.start + weights.lone_index()) as usize);
        produce(m.read(frame, row), op, frame, m)
    }
}

pub(super) unsafe fn combine<D: Weights>(
    op: *const Op<D>,
    frame: Frame,
    m: &mut Machine<D>,
) -> Flow {
    // SAFETY: the verifier's check of stack shapes.
    unsafe {
        fields!(op, Combine { left, right, .. });
        match m
            .heap
            .combine_small(m.stack.read_weighted(frame, left), m.stack.read_weighted(frame, right))
        {
            Some(sum) => produce(sum, op, frame, m),
            None => evaluate(op, frame, m),
        }
    }
}

pub(super) unsafe fn scale<D: Weights>(op: *const Op<D>, frame: Frame, m: &mut Machine<D>) -> Flow {
    // SAFETY: by the verifier's check of types, the weight is a scalar.
    unsafe {
        fields!(op, Scale { scaled, .. });
        match m.heap.scale_at_once(m.stack.read_weighted(frame, scaled)) {
            Some(scaled) => produce(scaled, op, frame, m),
            None => evaluate(op, frame, m),
        }
    }
}

pub(super) unsafe fn closure<D: Weights>(
    op: *const Op<D>,
    frame: Frame,
    m: &mut Machine<D>,
) -> Flow {
    // SAFETY: the verifier's check of stack shapes.
    unsafe {
        fields!(op, Closure { tag, captured });
        let closure = m.evaluate(Operation::Closure { tag, captured }, frame)?;
        produce(closure, op, frame, m)
    }
}
