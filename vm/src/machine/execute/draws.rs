//! Handlers that make a `Dist`, and draw from one.

use lp_runtime::heap::{Heap, Weights, Word};

use super::Machine;
use super::dispatch::{Flow, Op, fields, next, produce};
use super::stack::Frame;

pub(super) unsafe fn gather<D: Weights>(
    op: *const Op<D>,
    frame: Frame,
    m: &mut Machine<D>,
) -> Flow {
    // SAFETY: by the verifier's check of types, the operands are outcomes of this type and scalars.
    unsafe {
        fields!(op, Gather { live, outcome, entries });
        if m.should_pause() {
            return m.pause(op, frame, live);
        }
        let (stack, entries) =
            (&m.stack, m.code.lists.get_unchecked(entries.range()).as_chunks::<2>().0);
        let entry = move |index: usize| {
            entries.get_unchecked(index).map(|it| stack.place(frame, it).read())
        };
        let dist = (0..entries.len())
            .try_for_each(|index| {
                m.heap.check_plain(entry(index)[0], outcome, None, &mut m.layouts)
            })
            .and_then(|()| m.heap.gather(entries.len(), entry));
        produce(m.blaming(op, frame, dist)?, op, frame, m)
    }
}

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
        if !earlier.is_empty() {
            m.sums.begin();
        }
        registers.add(1).cast::<[Word; 2]>().write([Word::from_number(earlier.len() as u64), last]);
        next(op.add(1), frame, m)
    }
}

pub(super) unsafe fn next_outcome<D: Weights>(
    op: *const Op<D>,
    frame: Frame,
    m: &mut Machine<D>,
) -> Flow {
    // SAFETY: `enter_draw` wrote the registers, and began a sum if there are several outcomes. Blocks
    // nest, so that sum is the innermost. By the verifier's check of types, the body gave a `Dist`.
    unsafe {
        fields!(op, NextOutcome { live, rest, body });
        if m.should_pause() {
            return m.pause(op, frame, live);
        }
        let (rest, registers) = (m.read_weighted(frame, rest), frame.register((*op).to));
        let (source, index) = (registers.read(), registers.add(1).read().number() as usize);
        let outcomes = Heap::<D>::outcomes(source);
        if outcomes.len() == 1 {
            let result = m.heap.finish_sole_draw(source, rest)?;
            return produce(result, op, frame, m);
        }
        m.sums.add_drawn(&mut m.heap, source, index, rest)?;
        let Some(index) = index.checked_sub(1) else {
            let sum = m.sums.finish(&mut m.heap)?;
            return produce(sum, op, frame, m);
        };
        registers
            .add(1)
            .cast::<[Word; 2]>()
            .write([Word::from_number(index as u64), *outcomes.get_unchecked(index)]);
        let body = m.op_at(body);
        if m.is_out_of_fuel() { m.pause(body, frame, (*op).to + 3) } else { next(body, frame, m) }
    }
}

pub(super) unsafe fn mark<D: Weights>(op: *const Op<D>, frame: Frame, m: &mut Machine<D>) -> Flow {
    // SAFETY: by the verifier's check of types, the value has the type of the name.
    unsafe {
        fields!(op, Mark { name, value });
        let value = m.read(frame, value);
        let weight = m.marks.weight(&mut m.heap, name, value)?;
        produce(weight, op, frame, m)
    }
}
