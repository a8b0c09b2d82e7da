//! Handlers that remember results: those of tabled calls, and those that a `do` shares.

use std::slice;

use lp_runtime::heap::{Weights, Word, copy};

use super::Machine;
use super::calls::{callee_frame, enter, leave};
use super::dispatch::{Flow, Op, fields, next, produce};
use super::stack::Frame;
use super::tables::{Key, Recalled, Recorded};
use crate::machine::code::{Address, Operation};

pub(super) unsafe fn recall<D: Weights>(
    op: *const Op<D>,
    frame: Frame,
    m: &mut Machine<D>,
) -> Flow {
    // SAFETY: the frame holds the function's arguments, and a link. The stack's margin has room for
    // the same arguments above it.
    unsafe {
        fields!(op, Recall { body });
        let arguments = slice::from_raw_parts(frame.register(0), (*op).to as usize);
        let caller: *const Op<D> =
            std::ptr::with_exposed_provenance(frame.link().read().number() as usize);
        let is_tail = matches!((*caller).operation, Operation::Recall { .. });
        let recalled = m.calls.recall(
            &mut m.heap,
            Key { site: body, words: arguments },
            is_tail,
            &m.code.tabled_names,
        );
        match m.blaming(op, frame, recalled)? {
            Recalled::Result(result) => leave(result, frame, m),
            Recalled::Untabled => enter(m.op_at(body), frame, m),
            Recalled::New => {
                let callee = callee_frame(false, op, frame, m);
                copy(arguments, callee.register(0));
                enter(m.op_at(body), callee, m)
            }
        }
    }
}

pub(super) unsafe fn memorise<D: Weights>(
    op: *const Op<D>,
    frame: Frame,
    m: &mut Machine<D>,
) -> Flow {
    // SAFETY: the `Recall` before this began a call, and the body that it or this called has returned
    // a `Dist`. The margin has room for the arguments of any function.
    unsafe {
        let recorded =
            m.calls.record(&mut m.heap, frame.register((*op).to).read(), &m.code.tabled_names);
        match m.blaming(op, frame, recorded)? {
            Recorded::Result(result) => leave(result, frame, m),
            Recorded::Again(call) => {
                let (callee, Key { site, words }) =
                    (callee_frame(false, op.sub(1), frame, m), m.calls.key_of(call));
                copy(words, callee.register(0));
                enter(m.op_at(site), callee, m)
            }
        }
    }
}

pub(super) unsafe fn enter_scope<D: Weights>(
    op: *const Op<D>,
    frame: Frame,
    m: &mut Machine<D>,
) -> Flow {
    m.shares.enter_scope();
    // SAFETY: a block follows.
    unsafe { next(op.add(1), frame, m) }
}

pub(super) unsafe fn leave_scope<D: Weights>(
    op: *const Op<D>,
    frame: Frame,
    m: &mut Machine<D>,
) -> Flow {
    m.shares.leave_scope();
    // SAFETY: what uses the block's result follows.
    unsafe { next(op.add(1), frame, m) }
}

pub(super) unsafe fn look_up<D: Weights>(
    op: *const Op<D>,
    frame: Frame,
    m: &mut Machine<D>,
) -> Flow {
    // SAFETY: only the `Store` at this address gives the table such keys, and a result of this type.
    unsafe {
        fields!(op, LookUp { store, .. });
        match m.shared_result(store, frame)? {
            Word::NONE => next(op.add(1), frame, m),
            result => produce(result, m.op_at(store), frame, m),
        }
    }
}

pub(super) unsafe fn store<D: Weights>(op: *const Op<D>, frame: Frame, m: &mut Machine<D>) -> Flow {
    // SAFETY: the keys are registers below the block, or constants.
    unsafe {
        fields!(op, Store { value, .. });
        let value = m.read(frame, value);
        m.share_result(Address::of(m.index_of(op)), frame, value)?;
        produce(value, op, frame, m)
    }
}
