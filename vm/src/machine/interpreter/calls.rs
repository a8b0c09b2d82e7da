//! Handlers for calls.

use std::array;

use lp_code::ClosureShape;
use lp_runtime::heap::{FEW_WORDS, copy_words};
use lp_runtime::{Header, Kind, Value, Weights};

use super::dispatch::{fields, link_to, linked, next, produce};
use crate::machine::stack::Frame;
use crate::machine::state::{Flow, Machine, Op};

/// The frame for a call's arguments, which must all have been read, since it may cover them.
///
/// # Safety
/// The call runs in `frame`, and is to go on after `last`, which has the same `to`.
#[inline(always)]
pub(super) unsafe fn callee_frame<'gc>(
    is_tail: bool,
    last: *const Op,
    frame: Frame<'gc>,
    m: &Machine<'gc>,
) -> Frame<'gc> {
    if is_tail && m.control.pending_frame != frame {
        return frame;
    }
    // SAFETY: the link is the register `to`.
    unsafe {
        let callee = frame.callee((*last).to);
        callee.link().write(link_to(last));
        callee
    }
}

/// # Safety
/// The frame holds the arguments of the function at `entry`.
#[inline(always)]
pub(super) unsafe fn enter<'gc>(entry: *const Op, frame: Frame<'gc>, m: &mut Machine<'gc>) -> Flow {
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
pub(super) unsafe fn leave<'gc>(
    result: Value<'gc>,
    frame: Frame<'gc>,
    m: &mut Machine<'gc>,
) -> Flow {
    // SAFETY: `callee_frame` wrote the link, and nothing else has.
    unsafe {
        let call = linked(frame.link().replace(result));
        let (op, frame) = (call.add(1), frame.caller((*call).to));
        if m.should_pause() { m.pause(op, frame, (*call).to + 1) } else { next(op, frame, m) }
    }
}

pub(super) unsafe fn call<'gc, const N: usize, const IS_TAIL: bool>(
    op: *const Op,
    frame: Frame<'gc>,
    m: &mut Machine<'gc>,
) -> Flow {
    // SAFETY: by the verifier's checks of stack shapes and types, these are the callee's
    // parameters.
    unsafe {
        fields!(op, Call { entry, ref arguments, .. });
        let arguments: [Value<'gc>; N] =
            array::from_fn(|index| m.stack.reader(frame)(arguments[index]));
        let (entry, callee) = (m.op_at(entry), callee_frame(IS_TAIL, op, frame, m));
        callee.register(0).cast::<[Value<'gc>; N]>().write(arguments);
        enter(entry, callee, m)
    }
}

pub(super) unsafe fn long_call<'gc>(
    op: *const Op,
    frame: Frame<'gc>,
    m: &mut Machine<'gc>,
) -> Flow {
    // SAFETY: as for `call`. The stack's margin has room for the arguments above any frame.
    unsafe {
        fields!(op, LongCall { entry, is_tail, arguments });
        let staging = frame.callee(m.code.largest_frame as u32).register(0);
        for (index, &operand) in m.code.lists.get_unchecked(arguments.range()).iter().enumerate() {
            staging.add(index).write(m.stack.reader(frame)(operand));
        }
        let callee = callee_frame(is_tail, op, frame, m);
        callee.register(0).copy_from(staging, arguments.length as usize);
        enter(m.op_at(entry), callee, m)
    }
}

pub(super) unsafe fn apply<'gc, const N: usize, const IS_TAIL: bool>(
    op: *const Op,
    frame: Frame<'gc>,
    m: &mut Machine<'gc>,
) -> Flow {
    // SAFETY: by the verifier's check of types, the operand is a closure that can take these
    // arguments in turn.
    unsafe {
        fields!(op, Apply { function, ref arguments, .. });
        let read = m.stack.reader(frame);
        let closure = read(function);
        let header = closure.header_address().read();
        let ClosureShape { entry, missing } = *m.code.closures.get_unchecked(header.tag() as usize);
        let (entry, captured) = (m.op_at(entry), header.non_record_length());
        if missing as usize != N || captured > FEW_WORDS {
            return apply_any(op, frame, m);
        }
        let arguments: [Value<'gc>; N] = array::from_fn(|index| read(arguments[index]));
        let callee = callee_frame(IS_TAIL, op.add(N - 1), frame, m);
        copy_words(closure.field_address(0), callee.register(0), captured);
        callee.register(captured as u32).cast::<[Value<'gc>; N]>().write(arguments);
        enter(entry, callee, m)
    }
}

/// An application with too few or too many arguments, or of a large closure.
#[inline(never)]
unsafe fn apply_any<'gc>(op: *const Op, frame: Frame<'gc>, m: &mut Machine<'gc>) -> Flow {
    // SAFETY: as for `apply`. An instruction follows for each argument but the first.
    unsafe {
        fields!(op, Apply { function, is_tail, count, arguments: [a, b, c] });
        let read = m.stack.reader(frame);
        let (closure, count) = (read(function), usize::from(count));
        let header = closure.header_address().read();
        let (tag, captured) = (header.tag(), header.non_record_length());
        let (a, b, c) = (read(a), read(b), read(c));
        let argument = move |index| match index {
            0 => a,
            1 => b,
            _ => c,
        };
        let ClosureShape { entry, missing } = *m.code.closures.get_unchecked(tag as usize);
        let missing = missing as usize;
        if count < missing {
            let field = |index: usize| match index.checked_sub(captured) {
                Some(given) => argument(given),
                None => closure.field_address(index).read(),
            };
            let closure = m
                .heap
                .object(Header::new(Kind::Closure, tag + count as u32, captured + count), field)?;
            return produce(closure, op.add(count - 1), frame, m);
        }
        let callee = callee_frame(is_tail && count == missing, op.add(missing - 1), frame, m);
        copy_words(closure.field_address(0), callee.register(0), captured);
        for index in 0..missing {
            callee.register((captured + index) as u32).write(argument(index));
        }
        enter(m.op_at(entry), callee, m)
    }
}

pub(super) unsafe fn if_neutral<'gc, W: Weights>(
    op: *const Op,
    frame: Frame<'gc>,
    m: &mut Machine<'gc>,
) -> Flow {
    // SAFETY: by the verifier's check of types, the operand is a scalar.
    unsafe {
        fields!(op, IfNeutral { weight, otherwise });
        let is_neutral = m.heap.specialised::<W>().is_neutral(m.stack.reader(frame)(weight));
        next(if is_neutral { op.add(1) } else { m.op_at(otherwise) }, frame, m)
    }
}

pub(super) unsafe fn global<'gc>(op: *const Op, frame: Frame<'gc>, m: &mut Machine<'gc>) -> Flow {
    // SAFETY: by the verifier's check of indices, the function takes no arguments.
    unsafe {
        fields!(op, Global { entry, constant });
        match m.stack.reader(frame)(constant) {
            value if value.is_none() => enter(m.op_at(entry), callee_frame(false, op, frame, m), m),
            value => produce(value, op, frame, m),
        }
    }
}

pub(super) unsafe fn set_global<'gc>(
    op: *const Op,
    frame: Frame<'gc>,
    m: &mut Machine<'gc>,
) -> Flow {
    // SAFETY: by the verifier's check of types, this value has the global's type.
    unsafe {
        fields!(op, SetGlobal { value, constant });
        m.stack.place(frame, constant).write(m.stack.reader(frame)(value));
        next(op.add(1), frame, m)
    }
}
