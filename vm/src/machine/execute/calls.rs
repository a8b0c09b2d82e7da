//! Handlers for calls.

use std::array;

use lp_runtime::heap::{FEW_WORDS, Weights, Word, copy};

use super::Machine;
use super::dispatch::{Flow, Op, fields, next, produce};
use super::stack::Frame;
use crate::machine::code::ClosureShape;

/// The frame for a call's arguments, which must all have been read, since it may cover them.
///
/// # Safety
/// The call runs in `frame`, and is to go on after `last`, which has the same `to`.
#[inline(always)]
pub(super) unsafe fn callee_frame<D: Weights>(
    is_tail: bool,
    last: *const Op<D>,
    frame: Frame,
    m: &Machine<D>,
) -> Frame {
    if is_tail && m.pending_frame != frame {
        return frame;
    }
    // SAFETY: the link is the register `to`.
    unsafe {
        let callee = frame.callee((*last).to);
        callee.link().write(Word::from_number(last.expose_provenance() as u64));
        callee
    }
}

/// # Safety
/// The frame holds the arguments of the function at `entry`.
#[inline(always)]
pub(super) unsafe fn enter<D: Weights>(
    entry: *const Op<D>,
    frame: Frame,
    m: &mut Machine<D>,
) -> Flow {
    // SAFETY: a function's code follows its entry, and the driver makes room if there is none.
    unsafe {
        if m.is_out_of_fuel() || frame > m.stack.limit {
            fields!(entry, Entry { arity, .. });
            return m.pause(entry.add(1), frame, arity);
        }
        next(entry.add(1), frame, m)
    }
}

/// # Safety
/// The frame is a callee's, and has no pending case.
#[inline(always)]
pub(super) unsafe fn leave<D: Weights>(result: Word, frame: Frame, m: &mut Machine<D>) -> Flow {
    // SAFETY: `callee_frame` wrote the link, and nothing else has.
    unsafe {
        let call: *const Op<D> =
            std::ptr::with_exposed_provenance(frame.link().replace(result).number() as usize);
        let (op, frame) = (call.add(1), frame.caller((*call).to));
        if m.should_pause() { m.pause(op, frame, (*call).to + 1) } else { next(op, frame, m) }
    }
}

pub(super) unsafe fn call<D: Weights, const N: usize, const IS_TAIL: bool>(
    op: *const Op<D>,
    frame: Frame,
    m: &mut Machine<D>,
) -> Flow {
    // SAFETY: by the verifier's checks of stack shapes and types, these are the callee's
    // parameters.
    unsafe {
        fields!(op, Call { entry, ref arguments, .. });
        let arguments: [Word; N] = array::from_fn(|index| m.read(frame, arguments[index]));
        let (entry, callee) = (m.op_at(entry), callee_frame(IS_TAIL, op, frame, m));
        callee.register(0).cast::<[Word; N]>().write(arguments);
        enter(entry, callee, m)
    }
}

pub(super) unsafe fn long_call<D: Weights>(
    op: *const Op<D>,
    frame: Frame,
    m: &mut Machine<D>,
) -> Flow {
    // SAFETY: as for `call`. The stack's margin has room for the arguments above any frame.
    unsafe {
        fields!(op, LongCall { entry, is_tail, arguments });
        let staging = frame.callee(m.code.largest_frame as u32).register(0);
        for (index, &operand) in m.code.lists.get_unchecked(arguments.range()).iter().enumerate() {
            staging.add(index).write(m.read(frame, operand));
        }
        let callee = callee_frame(is_tail, op, frame, m);
        callee.register(0).copy_from(staging, arguments.length as usize);
        enter(m.op_at(entry), callee, m)
    }
}

pub(super) unsafe fn apply<D: Weights, const N: usize, const IS_TAIL: bool>(
    op: *const Op<D>,
    frame: Frame,
    m: &mut Machine<D>,
) -> Flow {
    // SAFETY: by the verifier's check of types, the operand is a closure that can take these
    // arguments in turn.
    unsafe {
        fields!(op, Apply { function, ref arguments, .. });
        let closure = m.read(frame, function);
        let ClosureShape { entry, missing } =
            *m.code.closures.get_unchecked(closure.header().tag() as usize);
        let (entry, captured) = (m.op_at(entry), closure.non_record_fields());
        if missing as usize != N || captured.len() > FEW_WORDS {
            return apply_any(op, frame, m);
        }
        let arguments: [Word; N] = array::from_fn(|index| m.read(frame, arguments[index]));
        let callee = callee_frame(IS_TAIL, op.add(N - 1), frame, m);
        copy(captured, callee.register(0));
        callee.register(captured.len() as u32).cast::<[Word; N]>().write(arguments);
        enter(entry, callee, m)
    }
}

/// An application with too few or too many arguments, or of a large closure.
#[inline(never)]
unsafe fn apply_any<D: Weights>(op: *const Op<D>, frame: Frame, m: &mut Machine<D>) -> Flow {
    // SAFETY: as for `apply`. An instruction follows for each argument but the first.
    unsafe {
        fields!(op, Apply { function, is_tail, count, arguments: [a, b, c] });
        let (closure, count) = (m.read(frame, function), usize::from(count));
        let (tag, captured) = (closure.header().tag(), closure.non_record_fields());
        let (a, b, c) = (m.read(frame, a), m.read(frame, b), m.read(frame, c));
        let argument = move |index| match index {
            0 => a,
            1 => b,
            _ => c,
        };
        let ClosureShape { entry, missing } = *m.code.closures.get_unchecked(tag as usize);
        let missing = missing as usize;
        if count < missing {
            let field = |index: usize| match captured.get(index) {
                Some(&word) => word,
                None => argument(index - captured.len()),
            };
            let closure = m.heap.closure(tag + count as u32, captured.len() + count, field)?;
            return produce(closure, op.add(count - 1), frame, m);
        }
        let callee = callee_frame(is_tail && count == missing, op.add(missing - 1), frame, m);
        copy(captured, callee.register(0));
        for index in 0..missing {
            callee.register((captured.len() + index) as u32).write(argument(index));
        }
        enter(m.op_at(entry), callee, m)
    }
}

pub(super) unsafe fn if_neutral<D: Weights>(
    op: *const Op<D>,
    frame: Frame,
    m: &mut Machine<D>,
) -> Flow {
    // SAFETY: by the verifier's check of types, the operand is a scalar.
    unsafe {
        fields!(op, IfNeutral { weight, otherwise });
        next(
            if m.heap.is_neutral(m.read(frame, weight)) { op.add(1) } else { m.op_at(otherwise) },
            frame,
            m,
        )
    }
}

pub(super) unsafe fn global<D: Weights>(
    op: *const Op<D>,
    frame: Frame,
    m: &mut Machine<D>,
) -> Flow {
    // SAFETY: by the verifier's check of indices, the function takes no arguments.
    unsafe {
        fields!(op, Global { entry, constant });
        match m.read(frame, constant) {
            Word::NONE => enter(m.op_at(entry), callee_frame(false, op, frame, m), m),
            value => produce(value, op, frame, m),
        }
    }
}

pub(super) unsafe fn remember<D: Weights>(
    op: *const Op<D>,
    frame: Frame,
    m: &mut Machine<D>,
) -> Flow {
    // SAFETY: by the verifier's check of types, this value has the global's type.
    unsafe {
        fields!(op, Remember { value, constant });
        m.stack.place(frame, constant).write(m.read(frame, value));
        next(op.add(1), frame, m)
    }
}
