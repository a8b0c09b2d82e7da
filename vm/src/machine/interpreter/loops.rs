//! Handlers for `iter`, whose count is a numeral or an `Int`.

use lp_runtime::Value;

use super::dispatch::{fields, next, produce};
use crate::machine::stack::Frame;
use crate::machine::state::{Flow, Machine, Op};

pub(super) unsafe fn enter_loop<'gc>(
    op: *const Op,
    frame: Frame<'gc>,
    m: &mut Machine<'gc>,
) -> Flow {
    // SAFETY: the verifier's check of stack shapes; the counter and the state are in the frame.
    unsafe {
        fields!(op, EnterLoop { start, count, .. });
        let counter = (*op).to;
        m.control.outermost_loop.get_or_insert((m.stack.position(frame) + counter as usize, count));
        frame.register(counter + 1).write(m.stack.reader(frame)(start));
        produce(Value::of_count(0), op, frame, m)
    }
}

pub(super) unsafe fn count_up<'gc>(op: *const Op, frame: Frame<'gc>, m: &mut Machine<'gc>) -> Flow {
    // SAFETY: by the verifier's check of types, the new state has the type of the old.
    unsafe {
        fields!(op, CountUp { state, body, count });
        let counter = (*op).to;
        frame.register(counter + 1).write(m.stack.reader(frame)(state));
        let rounds = frame.register(counter).read().count() + 1;
        frame.register(counter).write(Value::of_count(rounds));
        let target = if rounds < count {
            m.op_at(body)
        } else {
            let position = m.stack.position(frame) + counter as usize;
            m.control.outermost_loop.take_if(|&mut (outermost, _)| outermost == position);
            op.add(1)
        };
        if m.is_out_of_fuel() {
            m.pause(target, frame, counter + 2)
        } else {
            next(target, frame, m)
        }
    }
}

pub(super) unsafe fn enter_countdown<'gc>(
    op: *const Op,
    frame: Frame<'gc>,
    m: &mut Machine<'gc>,
) -> Flow {
    // SAFETY: by the verifier's check of types, the count is an `Int`.
    unsafe {
        fields!(op, EnterCountdown { count, start, end, .. });
        let read = m.stack.reader(frame);
        let (count, counter) = (read(count).int(), frame.register((*op).to));
        counter.add(1).write(read(start));
        counter.write(Value::of_count(count.max(0) as u64));
        next(if count > 0 { op.add(1) } else { m.op_at(end) }, frame, m)
    }
}

pub(super) unsafe fn count_down<'gc>(
    op: *const Op,
    frame: Frame<'gc>,
    m: &mut Machine<'gc>,
) -> Flow {
    // SAFETY: as for `count_up`.
    unsafe {
        fields!(op, CountDown { state, body });
        let counter = frame.register((*op).to);
        counter.add(1).write(m.stack.reader(frame)(state));
        let left = counter.read().count() - 1;
        counter.write(Value::of_count(left));
        let target = if left > 0 { m.op_at(body) } else { op.add(1) };
        if m.is_out_of_fuel() {
            m.pause(target, frame, (*op).to + 2)
        } else {
            next(target, frame, m)
        }
    }
}
