//! The interpreter's frames, as the collector sees them.

use std::slice;

use lp_code::{Address, Code, LivenessReader, Resumption};
use lp_runtime::{Aborted, Value};

use crate::machine::arena::Arena;
use crate::machine::roots::Frames;
use crate::machine::state::{Paused, Pending};

struct Stacked<'a, 'gc> {
    /// The frames, up to the last live register.
    registers: &'a mut [Value<'gc>],
    /// What the pending cases hold.
    held: Vec<Value<'gc>>,
    /// The position of the innermost frame, and where it goes on.
    innermost: (usize, Resumption),
    /// The position of the frame of each case that has an arm to start, with the case; innermost last.
    unfinished: Vec<(usize, Address)>,
    /// The address of the first instruction, which return addresses count from.
    first_op: usize,
}

/// # Safety
/// As for `Runner::make_room`.
pub(super) unsafe fn collect_if_due(arena: &mut Arena) -> Result<(), Aborted> {
    arena.enter(|m| {
        if !m.heap.wants_collection() {
            return Ok(());
        }
        let Paused { op, frame, live } = m.control.paused;
        let position_of = |frame| m.stack.position(frame) - m.code.recipes.len();
        // SAFETY: a case's table is in the code.
        let unfinished = |case: &Pending<'_>| unsafe { Some((*case.unfinished_table()?).start) };
        let cases = m
            .control
            .pending
            .iter()
            .filter_map(|case| Some((position_of(case.frame), unfinished(case)?)));
        let count = position_of(frame) + live as usize;
        let mut frames = Stacked {
            // SAFETY: registers are taken and freed in stack order, so each below the live count holds a value.
            registers: unsafe {
                slice::from_raw_parts_mut(m.stack.first_frame().register(0), count)
            },
            unfinished: cases.collect(),
            innermost: (position_of(frame), Resumption { at: Address::of(m.index_of(op)), live }),
            held: m.control.pending.iter_mut().flat_map(Pending::roots).map(|root| *root).collect(),
            first_op: m.op_at(Address::of(0)).addr(),
        };
        // SAFETY: the interpreter holds values only in its live registers and its pending cases.
        unsafe { m.collect(&mut frames)? };
        let held = m.control.pending.iter_mut().flat_map(Pending::roots);
        held.zip(frames.held).for_each(|(root, moved)| *root = moved);
        Ok(())
    })
}

impl<'gc> Frames<'gc> for Stacked<'_, 'gc> {
    fn values(&mut self) -> [&mut [Value<'gc>]; 2] {
        [self.registers, &mut self.held]
    }

    fn forget_registers(&mut self, code: &Code) -> Vec<Address> {
        let mut reader = LivenessReader::new(code);
        let mut unfinished = self.unfinished.iter().rev().peekable();
        let (mut position, mut own) = self.innermost;
        loop {
            let cases = std::iter::from_fn(|| unfinished.next_if(|&&(frame, _)| frame == position));
            let arms = cases.flat_map(|&(_, case)| Resumption::of_arms(code.table_of(case)));
            reader.forget(
                &mut self.registers[position..][..own.live as usize],
                0,
                arms.chain([own]),
            );
            if position == 0 {
                return reader.resumptions();
            }
            let call =
                (self.registers[position - 1].count() as usize - self.first_op) / Address::STRIDE;
            own = Resumption { at: Address::of(call + 1), live: code.instructions[call].to };
            position -= own.live as usize + 1;
        }
    }
}
