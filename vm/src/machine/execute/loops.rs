//! Handlers for `iter`, whose count is a numeral or an `Int`.

use lp_runtime::heap::{Weights, Word};

use super::Machine;
use super::dispatch::{Flow, Op, fields, next, produce};
use super::stack::Frame;

pub(super) unsafe fn enter_loop<D: Weights>(
    op: *const Op<D>,
    frame: Frame,
    m: &mut Machine<D>,
) -> Flow {
    // SAFETY: the verifier's check of stack shapes; the counter and the state are in the frame.
    unsafe {
        fields!(op, EnterLoop { start, count, .. });
        let counter = (*op).to;
        m.outermost_loop.get_or_insert((m.stack.position(frame) + counter as usize, count));
        frame.register(counter + 1).write(m.read(frame, start));
        produce(Word::from_number(0), op, frame, m)
    }
}

pub(super) unsafe fn count_up<D: Weights>(
    op: *const Op<D>,
    frame: Frame,
    m: &mut Machine<D>,
) -> Flow {
    // SAFETY: by the verifier's check of types, the new state has the type of the old.
    unsafe {
        fields!(op, CountUp { state, body, count });
        let counter = (*op).to;
        frame.register(counter + 1).write(m.read(frame, state));
        let rounds = frame.register(counter).read().number() + 1;
        frame.register(counter).write(Word::from_number(rounds));
        let target = if rounds < count {
            m.op_at(body)
        } else {
            let position = m.stack.position(frame) + counter as usize;
            m.outermost_loop.take_if(|&mut (outermost, _)| outermost == position);
            op.add(1)
        };
        if m.is_out_of_fuel() {
            m.pause(target, frame, counter + 2)
        } else {
            next(target, frame, m)
        }
    }
}

pub(super) unsafe fn enter_countdown<D: Weights>(
    op: *const Op<D>,
    frame: Frame,
    m: &mut Machine<D>,
) -> Flow {
    // SAFETY: by the verifier's check of types, the count is an `Int`.
    unsafe {
        fields!(op, EnterCountdown { count, start, end, .. });
        let (count, counter) = (m.read(frame, count).int(), frame.register((*op).to));
        counter.add(1).write(m.read(frame, start));
        counter.write(Word::from_number(count.max(0) as u64));
        next(if count > 0 { op.add(1) } else { m.op_at(end) }, frame, m)
    }
}

pub(super) unsafe fn count_down<D: Weights>(
    op: *const Op<D>,
    frame: Frame,
    m: &mut Machine<D>,
) -> Flow {
    // SAFETY: as for `count_up`.
    unsafe {
        fields!(op, CountDown { state, body });
        let counter = frame.register((*op).to);
        counter.add(1).write(m.read(frame, state));
        let left = counter.read().number() - 1;
        counter.write(Word::from_number(left));
        let target = if left > 0 { m.op_at(body) } else { op.add(1) };
        if m.is_out_of_fuel() {
            m.pause(target, frame, (*op).to + 2)
        } else {
            next(target, frame, m)
        }
    }
}
