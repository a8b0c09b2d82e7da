//! Handlers that draw from a `Dist`.

use lp_code::Address;
use lp_runtime::{DistRef, Value, Weights};

use super::dispatch::{fields, next};
use crate::machine::stack::Frame;
use crate::machine::state::{Flow, Machine, Op};

pub(super) unsafe fn enter_draw<'gc>(
    op: *const Op,
    frame: Frame<'gc>,
    m: &mut Machine<'gc>,
) -> Flow {
    // SAFETY: by the verifier's check of types, the source is a `Dist`. An empty one has every type.
    unsafe {
        fields!(op, EnterDraw { source, size, end });
        let (source, registers) = (m.stack.reader(frame)(source), frame.register((*op).to));
        registers.write(source);
        let Some((&last, earlier)) = m.heap.reader().dist(source).outcomes.split_last() else {
            return next(m.op_at(end), frame, m);
        };
        m.stack.place(frame, size).write(Value::of_count(earlier.len() as u64 + 1));
        registers
            .add(1)
            .cast::<[Value<'gc>; 2]>()
            .write([Value::of_count(earlier.len() as u64), last]);
        next(op.add(1), frame, m)
    }
}

pub(super) unsafe fn add_rest<'gc, W: Weights>(
    op: *const Op,
    frame: Frame<'gc>,
    m: &mut Machine<'gc>,
) -> Flow {
    // SAFETY: `enter_draw` wrote the registers. Blocks nest, so a sum that this draw began is the innermost.
    // By the verifier's check of types, the body gave a `Dist`.
    unsafe {
        fields!(op, AddRest { live, rest, draw });
        if m.should_pause() {
            return m.pause(op, frame, live);
        }
        let [source, index] = frame.register((*op).to).cast::<[Value<'gc>; 2]>().read();
        let source = DistRef::of(source);
        let read = m.stack.reader(frame);
        let sum = m.sums.add_rest(
            m.heap.specialised::<W>(),
            source,
            index.count() as usize,
            (read(rest.weight), DistRef::of(read(rest.value))),
        );
        go_on(m.blaming(op, frame, sum)?, draw, frame, m)
    }
}

pub(super) unsafe fn add_outcome<'gc, W: Weights>(
    op: *const Op,
    frame: Frame<'gc>,
    m: &mut Machine<'gc>,
) -> Flow {
    // SAFETY: as for `add_rest`.
    unsafe {
        fields!(op, AddOutcome { may_wait, live, ty, entry: [outcome, weight], draw });
        let read = m.stack.reader(frame);
        if m.should_pause() {
            return m.pause(op, frame, live);
        }
        let [source, index] = frame.register((*op).to).cast::<[Value<'gc>; 2]>().read();
        let source = DistRef::of(source);
        let entry = [read(outcome), read(weight)];
        let checked = m.heap.check_plain(entry[0], ty, None, &mut m.layouts);
        m.blaming(op, frame, checked)?;
        let index = index.count() as usize;
        let sum = match may_wait {
            true => m.sums.collect_outcome(m.heap.specialised::<W>(), source, index, entry),
            false => {
                m.sums.add_outcome(m.heap.specialised::<W>(), source, index, entry[0], entry[1])
            }
        };
        go_on(m.blaming(op, frame, sum)?, draw, frame, m)
    }
}

/// Ends the draw if there is a sum, and else runs its body for the outcome before.
///
/// # Safety
/// The draw is running in this frame.
#[inline(always)]
unsafe fn go_on<'gc>(
    sum: Value<'gc>,
    draw: Address,
    frame: Frame<'gc>,
    m: &mut Machine<'gc>,
) -> Flow {
    // SAFETY: `enter_draw` wrote the registers. A `Dist` starts with its outcomes, and while there is no sum, the
    // index is above zero.
    unsafe {
        let draw = m.op_at(draw);
        fields!(draw, EnterDraw { end, .. });
        let registers = frame.register((*draw).to);
        if !sum.is_none() {
            registers.write(sum);
            return next(m.op_at(end), frame, m);
        }
        let index = registers.add(1).read().count() - 1;
        let outcome = registers.read().field_address(index as usize).read();
        registers.add(1).cast::<[Value<'gc>; 2]>().write([Value::of_count(index), outcome]);
        if m.is_out_of_fuel() {
            m.pause(draw.add(1), frame, (*draw).to + 3)
        } else {
            next(draw.add(1), frame, m)
        }
    }
}
