//! Handlers that make values.
//!
//! The common case of a handler makes no call, so that it saves no registers. For the rest it
//! jumps to a second handler.

use std::array;

use lp_runtime::heap::{Layout, Weights, Word};

use super::Machine;
use super::dispatch::{Flow, Op, fields, next, produce};
use super::stack::Frame;

/// Makes room for a small object, and runs the instruction again.
///
/// # Safety
/// The instruction runs in this frame.
#[cold]
#[inline(never)]
unsafe fn retry_with_room<D: Weights>(op: *const Op<D>, frame: Frame, m: &mut Machine<D>) -> Flow {
    m.heap.extend(2)?;
    // SAFETY: the instruction has changed nothing yet.
    unsafe { next(op, frame, m) }
}

pub(super) unsafe fn copy<D: Weights>(op: *const Op<D>, frame: Frame, m: &mut Machine<D>) -> Flow {
    // SAFETY: the verifier's check of indices.
    unsafe {
        fields!(op, Move { from });
        produce(m.read(frame, from), op, frame, m)
    }
}

pub(super) unsafe fn pair<D: Weights>(op: *const Op<D>, frame: Frame, m: &mut Machine<D>) -> Flow {
    // SAFETY: the verifier's check of stack shapes.
    unsafe {
        fields!(op, Pair { first, second });
        if !m.heap.has_room(2) {
            return retry_with_room(op, frame, m);
        }
        let pair = m.heap.pair(m.read(frame, first), m.read(frame, second))?;
        produce(pair, op, frame, m)
    }
}

pub(super) unsafe fn project<D: Weights>(
    op: *const Op<D>,
    frame: Frame,
    m: &mut Machine<D>,
) -> Flow {
    // SAFETY: by the verifier's check of types, the operand is a pair.
    unsafe {
        fields!(op, Project { pair, index });
        produce(m.read(frame, pair).field(index as usize), op, frame, m)
    }
}

#[inline(always)]
pub(super) unsafe fn split<D: Weights>(op: *const Op<D>, frame: Frame, m: &mut Machine<D>) -> Flow {
    // SAFETY: by the verifier's check of types, the register holds a pair.
    unsafe {
        let pair = frame.register((*op).to);
        pair.add(1).cast::<[Word; 2]>().write([0, 1].map(|index| pair.read().field(index)));
        next(op.add(1), frame, m)
    }
}

pub(super) unsafe fn mix<D: Weights>(op: *const Op<D>, frame: Frame, m: &mut Machine<D>) -> Flow {
    // SAFETY: by the verifier's checks of types and coverage, the operand is an enumeration with a
    // row for each side, and the rows have one type.
    unsafe {
        fields!(op, Mix { weights, rows, weighed, .. });
        let weights = m.read(frame, weights);
        if let Some((side, is_neutral)) = m.heap.sole_side(weights)
            && (is_neutral || weighed >> side & 1 == 0)
        {
            let row = *m.code.lists.get_unchecked((rows.start + side) as usize);
            return produce(m.read(frame, row), op, frame, m);
        }
        mix_with_work(op, frame, m)
    }
}

#[inline(never)]
unsafe fn mix_with_work<D: Weights>(op: *const Op<D>, frame: Frame, m: &mut Machine<D>) -> Flow {
    // SAFETY: as for `mix`.
    unsafe {
        fields!(op, Mix { live, weights, rows, weighed });
        if m.should_pause() {
            return m.pause(op, frame, live);
        }
        let (weights, rows) = (m.read(frame, weights), m.code.lists.get_unchecked(rows.range()));
        let stack = &m.stack;
        let row = move |side: u32| stack.place(frame, *rows.get_unchecked(side as usize)).read();
        let mixed = m.heap.mix(weights, weighed, row);
        produce(m.blaming(op, frame, mixed)?, op, frame, m)
    }
}

pub(super) unsafe fn inject<D: Weights, const SIDES: usize, const IS_DIRECT: bool>(
    op: *const Op<D>,
    frame: Frame,
    m: &mut Machine<D>,
) -> Flow {
    // SAFETY: by the verifier's checks of indices and types, each side exists and gets a payload
    // of its type.
    unsafe {
        fields!(op, Inject { layout, ref sides, ref payloads, .. });
        let layout = &**m.code.layouts.get_unchecked(layout as usize);
        std::hint::assert_unchecked(matches!(layout, Layout::Direct(_)) == IS_DIRECT);
        if IS_DIRECT && !m.heap.has_room(SIDES) {
            return retry_with_room(op, frame, m);
        }
        let sides = array::from_fn(|index| (sides[index], m.read(frame, payloads[index])));
        let pokeball = m.heap.inject::<SIDES>(layout, sides)?;
        produce(pokeball, op, frame, m)
    }
}

pub(super) unsafe fn combine<D: Weights>(
    op: *const Op<D>,
    frame: Frame,
    m: &mut Machine<D>,
) -> Flow {
    // SAFETY: the verifier's check of stack shapes.
    unsafe {
        fields!(op, Combine { left, right, .. });
        match m.heap.combine_small(m.read_weighted(frame, left), m.read_weighted(frame, right)) {
            Some(sum) => produce(sum, op, frame, m),
            None => combine_any(op, frame, m),
        }
    }
}

#[inline(never)]
unsafe fn combine_any<D: Weights>(op: *const Op<D>, frame: Frame, m: &mut Machine<D>) -> Flow {
    // SAFETY: by the verifier's check of types, the values have one type and the weights are
    // scalars.
    unsafe {
        fields!(op, Combine { live, left, right });
        if m.should_pause() {
            return m.pause(op, frame, live);
        }
        let sum = m.heap.combine(m.read_weighted(frame, left), m.read_weighted(frame, right));
        produce(m.blaming(op, frame, sum)?, op, frame, m)
    }
}

pub(super) unsafe fn scale<D: Weights>(op: *const Op<D>, frame: Frame, m: &mut Machine<D>) -> Flow {
    // SAFETY: by the verifier's check of types, the weight is a scalar.
    unsafe {
        fields!(op, Scale { scaled, .. });
        match m.heap.scale_at_once(m.read_weighted(frame, scaled)) {
            Some(scaled) => produce(scaled, op, frame, m),
            None => scale_any(op, frame, m),
        }
    }
}

#[inline(never)]
unsafe fn scale_any<D: Weights>(op: *const Op<D>, frame: Frame, m: &mut Machine<D>) -> Flow {
    // SAFETY: as for `scale`.
    unsafe {
        fields!(op, Scale { live, scaled });
        if m.should_pause() {
            return m.pause(op, frame, live);
        }
        let scaled = m.heap.scale(m.read_weighted(frame, scaled));
        produce(m.blaming(op, frame, scaled)?, op, frame, m)
    }
}

pub(super) unsafe fn closure<D: Weights>(
    op: *const Op<D>,
    frame: Frame,
    m: &mut Machine<D>,
) -> Flow {
    // SAFETY: the verifier's check of stack shapes.
    unsafe {
        fields!(op, Closure { entry, captured });
        let (stack, operands) = (&m.stack, m.code.lists.get_unchecked(captured.range()));
        let captured = |index| stack.place(frame, *operands.get_unchecked(index)).read();
        let closure = m.heap.closure(entry.0, operands.len(), captured)?;
        produce(closure, op, frame, m)
    }
}
