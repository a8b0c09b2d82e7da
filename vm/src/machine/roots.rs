//! The values that a paused machine holds, and the forgetting of those that are dead.

use lp_code::{Address, Code, Operand, Operation};
use lp_runtime::heap::{Roots, Tracer};
use lp_runtime::{Aborted, Heap, Sums, Value};
use smallvec::SmallVec;

use super::state::Machine;
use super::tables::{Calls, SharedResults, TrailEntries};

/// Forgetting reads the code, so it waits until the heap is this many times as large.
const HEAP_BYTES_PER_INSTRUCTION: usize = 256;

/// The frames of either engine.
pub(super) trait Frames<'gc> {
    fn values(&mut self) -> [&mut [Value<'gc>]; 2];

    /// Clears the dead registers of each frame, and gives each place where a frame goes on.
    fn forget_registers(&mut self, code: &Code) -> Vec<Address>;
}

struct MachineRoots<'a, 'gc> {
    constants: &'a mut [Value<'gc>],
    frames: &'a mut dyn Frames<'gc>,
    sums: &'a mut Sums<'gc>,
    calls: &'a mut Calls<'gc>,
    shared: &'a mut SharedResults<'gc>,
    trail: &'a mut TrailEntries<'gc>,
    code: &'a Code,
    always_forgets: bool,
}

impl<'gc> Machine<'gc> {
    /// # Safety
    /// The caller holds no value, and `frames` has each value that its engine will read again.
    #[allow(unsafe_code)]
    pub(super) unsafe fn collect(&mut self, frames: &mut dyn Frames<'gc>) -> Result<(), Aborted> {
        let Self { heap, stack, code, sums, calls, shared, trail, key, .. } = self;
        key.clear();
        let (constants, always_forgets) = (stack.constants(), self.has_tiny_heap);
        let mut roots =
            MachineRoots { constants, frames, sums, calls, shared, trail, code, always_forgets };
        // SAFETY: these are all the other values that a machine holds until it halts.
        unsafe { heap.collect(&mut roots)? };
        calls.age();
        shared.age();
        trail.age();
        Ok(())
    }
}

impl<'gc> Roots<'gc> for MachineRoots<'_, 'gc> {
    fn values(
        &mut self,
        heap: &Heap<'gc>,
        is_young_only: bool,
    ) -> SmallVec<[&mut [Value<'gc>]; 8]> {
        let [scoped, memos] = self.shared.roots(is_young_only);
        let own = [&mut *self.constants, scoped, memos, self.trail.roots(is_young_only)];
        let others = self.frames.values().into_iter().chain(self.calls.roots(is_young_only));
        own.into_iter().chain(self.sums.roots(heap)).chain(others).collect()
    }

    fn forget_dead(&mut self, tracer: &mut Tracer<'_, 'gc>) {
        let is_worthwhile =
            tracer.heap_bytes() >= HEAP_BYTES_PER_INSTRUCTION * self.code.instructions.len();
        if is_worthwhile || self.always_forgets {
            let mut resumptions = self.frames.forget_registers(self.code);
            resumptions.extend(self.calls.unfinished_bodies());
            self.forget_constants(resumptions, tracer);
        }
    }
}

impl<'gc> MachineRoots<'_, 'gc> {
    /// Clears the constants that only unreachable code reads. Reachable code is that of the frames,
    /// of the closures that are live, and of all that either calls.
    fn forget_constants(&mut self, mut reachable: Vec<Address>, tracer: &mut Tracer<'_, 'gc>) {
        let (constants, code) = (&mut *self.constants, self.code);
        let mut is_reached = vec![false; code.instructions.len()];
        let mut is_read = vec![false; constants.len()];
        let mut trace = |value, reachable: &mut Vec<_>| {
            tracer.trace(value, |tag| reachable.push(code.closures[tag as usize].entry));
        };
        let tables = self.shared.roots(false).into_iter().chain([self.trail.roots(false)]);
        for values in self.frames.values().into_iter().chain(self.calls.roots(false)).chain(tables)
        {
            values.iter().for_each(|&value| trace(value, &mut reachable));
        }
        // An arm reads this for the weight of an immediate constructor.
        let mut operations = vec![Operation::Move { from: Operand::NEUTRAL }];
        loop {
            let Some(mut operation) = operations.pop() else {
                let Some(at) = reachable.pop() else { break };
                if !std::mem::replace(&mut is_reached[at.index()], true) {
                    operations.push(code.operation(at));
                    reachable.extend(code.successors(at));
                }
                continue;
            };
            let mut operands = operation.operands(&code.lists);
            let is_set = |global: Operand| {
                global.constant_index().is_some_and(|index| !constants[index].is_none())
            };
            match operation {
                // A global that has its value never runs its code again.
                Operation::Global { constant, .. } if is_set(constant) => operands.push(constant),
                Operation::Closure { tag, .. } => reachable.push(code.closures[tag as usize].entry),
                _ => reachable.extend(operation.entry_mut().copied()),
            }
            for index in operands.into_iter().filter_map(Operand::constant_index) {
                match constants[index] {
                    _ if std::mem::replace(&mut is_read[index], true) => {}
                    value if value.is_none() => operations.extend(code.recipes[index]),
                    value => trace(value, &mut reachable),
                }
            }
        }
        let unread = constants
            .iter_mut()
            .zip(is_read)
            .filter(|(constant, is_read)| !is_read && constant.is_object());
        unread.for_each(|(constant, _)| *constant = Value::NONE);
    }
}
