//! The words that a paused machine holds, and the forgetting of those that are dead.

use std::marker::PhantomData;
use std::slice;

use lp_runtime::heap::{Aborted, Roots, Sums, Tracer, Weights, Word};
use smallvec::SmallVec;

use super::Machine;
use super::tables::{Calls, Marks, Shares};
use crate::machine::code::{Address, Code, Operand, Operation};

/// Forgetting reads the code, so it waits until the heap is this many times as large.
const HEAP_BYTES_PER_INSTRUCTION: usize = 256;

/// The frames of either engine.
pub(super) trait Frames {
    fn words(&mut self) -> [&mut [Word]; 2];

    /// Clears the dead registers of each frame, and gives each place where one goes on.
    fn forget_registers(&mut self, code: &Code) -> Vec<Address>;
}

struct MachineRoots<'a, D> {
    constants: &'a mut [Word],
    frames: &'a mut dyn Frames,
    sums: &'a mut Sums,
    calls: &'a mut Calls,
    shares: &'a mut Shares,
    marks: &'a mut Marks,
    code: &'a Code,
    always_forgets: bool,
    domain: PhantomData<D>,
}

impl<D: Weights> Machine<D> {
    /// # Safety
    /// The frames hold every word of theirs that will be read again, and none that is stale.
    pub(super) unsafe fn collect(
        &mut self,
        frames: &mut dyn Frames,
        always_forgets: bool,
    ) -> Result<(), Aborted> {
        let Self { heap, stack, code, sums, calls, shares, marks, .. } = self;
        // SAFETY: as the caller promises. The stack starts with the constants, and the tables hold live words.
        unsafe {
            let constants =
                slice::from_raw_parts_mut(stack.frame_at(0).register(0), code.recipes.len());
            heap.collect(&mut MachineRoots::<D> {
                constants,
                frames,
                sums,
                calls,
                shares,
                marks,
                code,
                always_forgets,
                domain: PhantomData,
            })?;
        }
        calls.age();
        shares.age();
        marks.age();
        Ok(())
    }
}

impl<D: Weights> Roots for MachineRoots<'_, D> {
    fn words(&mut self, is_young_only: bool) -> SmallVec<[&mut [Word]; 8]> {
        let own = [
            &mut *self.constants,
            self.shares.roots(is_young_only),
            self.marks.roots(is_young_only),
        ];
        let others = [self.frames.words(), self.calls.roots(is_young_only)];
        own.into_iter().chain(self.sums.roots::<D>()).chain(others.into_iter().flatten()).collect()
    }

    unsafe fn forget_dead<E: Weights>(&mut self, tracer: &mut Tracer<E>) {
        if self.always_forgets
            || tracer.heap_bytes() >= HEAP_BYTES_PER_INSTRUCTION * self.code.instructions.len()
        {
            let mut resumptions = self.frames.forget_registers(self.code);
            resumptions.extend(self.calls.unfinished_bodies());
            // SAFETY: the words are live, as the caller promises.
            unsafe { self.forget_constants(resumptions, tracer) };
        }
    }
}

impl<D: Weights> MachineRoots<'_, D> {
    /// Clears the constants that only unreachable code reads. Reachable code is that of the frames,
    /// of the closures that are live, and of all that either calls.
    ///
    /// # Safety
    /// The words are live.
    unsafe fn forget_constants<E: Weights>(
        &mut self,
        mut code: Vec<Address>,
        tracer: &mut Tracer<E>,
    ) {
        let constants = &mut *self.constants;
        let (mut is_reached, mut is_read) =
            (vec![false; self.code.instructions.len()], vec![false; constants.len()]);
        // SAFETY: only roots are traced, and each of them is kept.
        let mut trace = |word, code: &mut Vec<_>| unsafe {
            tracer.trace(word, |tag| code.push(self.code.closures[tag as usize].entry))
        };
        let tables = self
            .calls
            .roots(false)
            .into_iter()
            .chain([self.shares.roots(false), self.marks.roots(false)]);
        self.frames
            .words()
            .into_iter()
            .chain(tables)
            .flat_map(|words| &*words)
            .for_each(|&word| trace(word, &mut code));
        // An arm reads this for the weight of a lone pokeball.
        let mut operations = vec![Operation::Move { from: Operand::NEUTRAL }];
        loop {
            let Some(mut operation) = operations.pop() else {
                let Some(at) = code.pop() else { break };
                if !std::mem::replace(&mut is_reached[at.index()], true) {
                    operations.push(self.code.operation(at));
                    code.extend(self.code.successors(at));
                }
                continue;
            };
            let mut operands = operation.operands(&self.code.lists);
            match operation {
                // A global that has its value never runs its code again.
                Operation::Global { constant, .. }
                    if constant
                        .constant_index()
                        .is_some_and(|index| !constants[index].is_none()) =>
                {
                    operands.push(constant)
                }
                Operation::Closure { tag, .. } => code.push(self.code.closures[tag as usize].entry),
                _ => code.extend(operation.entry_mut().copied()),
            }
            for index in operands.into_iter().filter_map(Operand::constant_index) {
                match constants[index] {
                    _ if std::mem::replace(&mut is_read[index], true) => {}
                    Word::NONE => operations.extend(self.code.recipes[index]),
                    value => trace(value, &mut code),
                }
            }
        }
        let unread = constants.iter_mut().zip(is_read).filter(|(_, is_read)| !is_read);
        unread.for_each(|(constant, _)| *constant = Word::NONE);
    }
}
