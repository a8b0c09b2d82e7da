//! `iter`, by need, and as a loop where that is known to do the same work.

use super::Machine;
use super::eval::{Control, Frame};
use super::heap::{Cell, Ref};

/// Once this many nested calls each wait for their argument, all the remaining calls are assumed to do so. A frame for
/// each would take memory in proportion to the count.
const MAX_DEMAND: u32 = 1 << 16;

impl Machine<'_> {
    /// Calls the function on a suspension of the other iterations.
    ///
    /// If that suspension is forced before the call has a value, the function is strict: it had not yet seen its
    /// argument, so it would force any. All the remaining iterations are then needed, and run as a loop.
    pub(super) fn iterate(&mut self, suspension: Ref, count: u64, iteration: Ref) -> Control {
        let (operands, caller, depth) = self.iteration(iteration);
        let (function, start) = self.function_and_start(operands);
        let is_needed = caller != Ref::NONE && matches!(self.heap[caller], Cell::Vacant);
        let is_deep = depth >= MAX_DEMAND && self.stack.len() >= depth as usize;
        if count == 0 || is_needed || is_deep {
            let iterations = self.heap.add(Cell::Iterations { count, operands: iteration });
            return self.wait(Frame::Repeat(iterations), start);
        }
        let operands = self.heap.add(Cell::Loop {
            operands,
            caller: suspension,
            depth: depth.saturating_add(1),
        });
        let others = self.heap.add(Cell::Iterations { count: count - 1, operands });
        self.wait(Frame::Argument(others), function)
    }

    /// One turn of the loop.
    pub(super) fn repeat(&mut self, iterations: Ref, state: Ref) -> Control {
        let Cell::Iterations { count, operands } = &mut self.heap[iterations] else {
            unreachable!("a loop has a count");
        };
        let (Some(fewer), iteration) = (count.checked_sub(1), *operands) else {
            return Control::Force(state);
        };
        *count = fewer;
        self.stack.extend([Frame::Repeat(iterations), Frame::Argument(state)]);
        let (function, _) = self.function_and_start(self.iteration(iteration).0);
        self.speculate(fewer, state, function)
    }

    fn iteration(&self, cell: Ref) -> (Ref, Ref, u32) {
        match self.heap[cell] {
            Cell::Loop { operands, caller, depth } => (operands, caller, depth),
            _ => unreachable!("an iter has operands"),
        }
    }

    fn function_and_start(&self, operands: Ref) -> (Ref, Ref) {
        match self.heap[operands] {
            Cell::Pair(function, start) => (function, start),
            _ => unreachable!("an iter has two operands"),
        }
    }
}
