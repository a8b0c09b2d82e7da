//! Handlers that keep results: those of tabled calls, and those that the branches of a `do` share.

use std::slice;

use lp_code::{Address, Operation};
use lp_runtime::heap::copy_words;

use super::calls::{callee_frame, enter, leave};
use super::dispatch::{fields, linked, next, produce};
use crate::machine::stack::Frame;
use crate::machine::state::{Flow, Machine, Op};
use crate::machine::tables::{Inserted, Key, LookedUp};

pub(super) unsafe fn look_up_call<'gc>(
    op: *const Op,
    frame: Frame<'gc>,
    m: &mut Machine<'gc>,
) -> Flow {
    // SAFETY: the frame holds the function's arguments, and a link. The stack's margin has room for
    // the same arguments above it.
    unsafe {
        fields!(op, LookUpCall { body });
        m.shared.note_tabled_call();
        let arguments = slice::from_raw_parts(frame.register(0), (*op).to as usize);
        let is_tail =
            matches!((*linked(frame.link().read())).operation, Operation::LookUpCall { .. });
        let key = Key { site: body, values: arguments };
        let found = m.calls.look_up(&mut m.heap, key, is_tail, &m.code.tabled);
        match m.blaming(op, frame, found)? {
            LookedUp::Result(result) => leave(result, frame, m),
            LookedUp::Untabled => enter(m.op_at(body), frame, m),
            LookedUp::New => {
                let callee = callee_frame(false, op, frame, m);
                copy_words(arguments.as_ptr(), callee.register(0), arguments.len());
                enter(m.op_at(body), callee, m)
            }
        }
    }
}

pub(super) unsafe fn insert_call<'gc>(
    op: *const Op,
    frame: Frame<'gc>,
    m: &mut Machine<'gc>,
) -> Flow {
    // SAFETY: a body that this or the `LookUpCall` before it called has returned. The margin has room for the
    // arguments of any function.
    unsafe {
        let inserted = m.calls.insert(&mut m.heap, frame.register((*op).to).read(), &m.code.tabled);
        match m.blaming(op, frame, inserted)? {
            Inserted::Result(result) => leave(result, frame, m),
            Inserted::Again(call) => {
                let callee = callee_frame(false, op.sub(1), frame, m);
                let Key { site, values } = m.calls.key_of(call);
                copy_words(values.as_ptr(), callee.register(0), values.len());
                enter(m.op_at(site), callee, m)
            }
        }
    }
}

/// The four instructions on shared results.
pub(super) unsafe fn share<'gc>(op: *const Op, frame: Frame<'gc>, m: &mut Machine<'gc>) -> Flow {
    // SAFETY: the keys of an `InsertShared` are live from its `LookUpShared` on. Only that instruction gives the table
    // such keys, so a result that is found has its type.
    unsafe {
        let read = m.stack.reader(frame);
        match (*op).operation {
            Operation::EnterScope => m.shared.enter_scope(),
            Operation::LeaveScope => m.shared.leave_scope(),
            Operation::LookUpShared { sharing, insert, .. } => {
                let result = m.look_up_shared(sharing, insert, read);
                let result = m.blaming(op, frame, result)?;
                if !result.is_none() {
                    return produce(result, m.op_at(insert), frame, m);
                }
            }
            Operation::InsertShared { value, .. } => {
                let inserted = m.insert_shared(Address::of(m.index_of(op)), read, read(value));
                m.blaming(op, frame, inserted)?;
                frame.register((*op).to).write(read(value));
            }
            _ => unreachable!("no other instruction has this handler"),
        }
        next(op.add(1), frame, m)
    }
}
