//! The handler of every instruction in a run that has an observer.

use std::cell::RefCell;
use std::rc::Rc;

use lp_code::Address;
use lp_runtime::Aborted;

use crate::machine::observer::Observer;
use crate::machine::stack::Frame;
use crate::machine::state::{Flow, Handler, Machine, Op};

/// Makes the linked code show each instruction to the observer.
pub(super) fn attach(m: &mut Machine, observer: &Rc<RefCell<Observer>>) {
    observer.borrow_mut().start(&m.code);
    m.control.ops.iter().for_each(|op| op.handler.set(observed));
    m.control.observer = Some((Rc::clone(observer), vec![None; m.control.ops.len()]));
}

unsafe fn observed<'gc>(op: *const Op, frame: Frame<'gc>, m: &mut Machine<'gc>) -> Flow {
    // SAFETY: this is the instruction's own handler, and its constants are built.
    unsafe { observe(op, frame, m)?(op, frame, m) }
}

/// Gives the instruction's own handler. It is out of line, so that the call of that can be a jump.
///
/// # Safety
/// Control has reached the instruction, in this frame.
#[inline(never)]
unsafe fn observe<'gc>(
    op: *const Op,
    frame: Frame<'gc>,
    m: &mut Machine<'gc>,
) -> Result<Handler, Aborted> {
    const ATTACHED: &str = "only `attach` sets this handler";
    let index = m.index_of(op);
    if m.control.observer.as_ref().expect(ATTACHED).1[index].is_none() {
        m.build_constants(&m.code.operation(Address::of(index)))?;
    }
    let (observer, handlers) = m.control.observer.as_mut().expect(ATTACHED);
    // SAFETY: the observer reads only the operands of this instruction, and registers that are live.
    let read = unsafe { m.stack.reader(frame) };
    let place = (Address::of(index), m.stack.position(frame));
    observer.borrow_mut().visit((&m.code, &m.heap), place, read);
    Ok(*handlers[index].get_or_insert_with(|| (m.control.choose_handler)(&m.code, index)))
}
