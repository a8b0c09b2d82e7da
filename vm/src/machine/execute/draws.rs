//! Handlers that draw from a `Dist`.

use lp_runtime::heap::{Heap, Weights, Word};

use super::Machine;
use super::dispatch::{Flow, Op, fields, next};
use super::stack::Frame;
use crate::machine::code::Address;

pub(super) unsafe fn enter_draw<D: Weights>(
    op: *const Op<D>,
    frame: Frame,
    m: &mut Machine<D>,
) -> Flow {
    // SAFETY: by the verifier's check of types, the source is a `Dist`. An empty one has every type.
    unsafe {
        fields!(op, EnterDraw { source, end });
        let (source, registers) = (m.read(frame, source), frame.register((*op).to));
        registers.write(source);
        let Some((&last, earlier)) = Heap::<D>::outcomes(source).split_last() else {
            return next(m.op_at(end), frame, m);
        };
        registers.add(1).cast::<[Word; 2]>().write([Word::from_number(earlier.len() as u64), last]);
        next(op.add(1), frame, m)
    }
}

pub(super) unsafe fn add_rest<D: Weights>(
    op: *const Op<D>,
    frame: Frame,
    m: &mut Machine<D>,
) -> Flow {
    // SAFETY: `enter_draw` wrote the registers. Blocks nest, so a sum that this draw began is the innermost.
    // By the verifier's check of types, the body gave a `Dist`.
    unsafe {
        fields!(op, AddRest { live, rest, draw });
        if m.should_pause() {
            return m.pause(op, frame, live);
        }
        let [source, index] = frame.register((*op).to).cast::<[Word; 2]>().read();
        let sum = m.sums.add_rest(
            &mut m.heap,
            source,
            index.number() as usize,
            m.stack.read_weighted(frame, rest),
        )?;
        go_on(sum, draw, frame, m)
    }
}

pub(super) unsafe fn add_outcome<D: Weights>(
    op: *const Op<D>,
    frame: Frame,
    m: &mut Machine<D>,
) -> Flow {
    // SAFETY: as for `add_rest`.
    unsafe {
        fields!(op, AddOutcome { may_wait, live, ty, entry: [outcome, weight], draw });
        if m.should_pause() {
            return m.pause(op, frame, live);
        }
        let [source, index] = frame.register((*op).to).cast::<[Word; 2]>().read();
        let entry = [m.read(frame, outcome), m.read(frame, weight)];
        let checked = m.heap.check_plain(entry[0], ty, None, &mut m.layouts);
        m.blaming(op, frame, checked)?;
        let index = index.number() as usize;
        let sum = match may_wait {
            true => m.sums.collect_outcome(&mut m.heap, source, index, entry)?,
            false => m.sums.add_outcome(&mut m.heap, source, index, entry[0], entry[1])?,
        };
        go_on(sum, draw, frame, m)
    }
}

/// Ends the draw if there is a sum, and else runs its body for the outcome before.
///
/// # Safety
/// The draw is running in this frame.
#[inline(always)]
unsafe fn go_on<D: Weights>(sum: Word, draw: Address, frame: Frame, m: &mut Machine<D>) -> Flow {
    // SAFETY: as the caller promises. There is no sum until the first outcome has been added.
    unsafe {
        let draw = m.op_at(draw);
        fields!(draw, EnterDraw { end, .. });
        let registers = frame.register((*draw).to);
        if !sum.is_none() {
            registers.write(sum);
            return next(m.op_at(end), frame, m);
        }
        let index = registers.add(1).read().number() - 1;
        let outcome = *Heap::<D>::outcomes(registers.read()).get_unchecked(index as usize);
        registers.add(1).cast::<[Word; 2]>().write([Word::from_number(index), outcome]);
        if m.is_out_of_fuel() {
            m.pause(draw.add(1), frame, (*draw).to + 3)
        } else {
            next(draw.add(1), frame, m)
        }
    }
}
