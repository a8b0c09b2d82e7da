//! The words that a paused machine holds, and the forgetting of those that are dead.

use lp_runtime::heap::{Roots, Sums, Tracer, Weights, Word};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::dispatch::Op;
use super::liveness::{Resumption, registers_read};
use super::tables::{Calls, Marks, Shares};
use crate::machine::code::{Address, CaseTable, Code, Operand, Operation};

/// Forgetting reads the code, so it waits until the heap is this many times as large.
const HEAP_BYTES_PER_INSTRUCTION: usize = 256;
/// A deep stack may stop at many places in one huge function. Past this much reading for each
/// instruction, the frames that are left keep all their registers.
const WORK_PER_INSTRUCTION: usize = 64;

pub(super) struct MachineRoots<'a, D: Weights> {
    /// The constants, and then the frames up to the last live register.
    pub(super) stack: &'a mut [Word],
    /// What the pending cases hold.
    pub(super) held: Vec<Word>,
    pub(super) sums: &'a mut Sums,
    pub(super) calls: &'a mut Calls,
    pub(super) shares: &'a mut Shares,
    pub(super) marks: &'a mut Marks,
    /// The position of the innermost frame, and where it goes on.
    pub(super) innermost: (usize, Resumption),
    /// The position of the frame of each case that has an arm to start, innermost last.
    pub(super) unfinished: Vec<(usize, &'a CaseTable)>,
    pub(super) ops: &'a [Op<D>],
    pub(super) code: &'a Code,
    pub(super) always_forgets: bool,
}

impl<D: Weights> Roots for MachineRoots<'_, D> {
    fn words(&mut self, is_young_only: bool) -> SmallVec<[&mut [Word]; 8]> {
        let own = [
            &mut *self.stack,
            &mut self.held,
            self.shares.roots(is_young_only),
            self.marks.roots(is_young_only),
        ];
        own.into_iter()
            .chain(self.sums.roots::<D>())
            .chain(self.calls.roots(is_young_only))
            .collect()
    }

    unsafe fn forget_dead<E: Weights>(&mut self, tracer: &mut Tracer<E>) {
        if self.always_forgets || tracer.heap_bytes() >= HEAP_BYTES_PER_INSTRUCTION * self.ops.len()
        {
            let mut resumptions = self.forget_registers();
            resumptions.extend(self.calls.unfinished_bodies());
            // SAFETY: the words are live, as the caller promises.
            unsafe { self.forget_constants(resumptions, tracer) };
        }
    }
}

impl<D: Weights> MachineRoots<'_, D> {
    /// Clears the dead registers of each frame, and gives each place where one goes on.
    fn forget_registers(&mut self) -> Vec<Address> {
        let (mut known, mut work) = (FxHashMap::default(), 0);
        let (mut is_read, mut unfinished) = (Vec::new(), self.unfinished.iter().rev().peekable());
        let (mut position, mut own) = self.innermost;
        loop {
            is_read.clear();
            is_read.resize(own.live as usize, false);
            let cases = std::iter::from_fn(|| unfinished.next_if(|&&(frame, _)| frame == position));
            for resumption in cases.flat_map(|(_, table)| Resumption::of_arms(table)).chain([own]) {
                let read = known.entry(resumption).or_insert_with(|| {
                    let is_affordable = work <= WORK_PER_INSTRUCTION * self.ops.len();
                    is_affordable.then(|| registers_read(resumption, self.code, &mut work))
                });
                match read {
                    Some(read) => {
                        read.iter().for_each(|&register| is_read[register as usize] = true)
                    }
                    None => is_read.fill(true),
                }
            }
            let registers = self.stack[position..].iter_mut().zip(&is_read);
            registers
                .filter(|(word, is_read)| !**is_read && word.is_object())
                .for_each(|(word, _)| *word = Word::NONE);
            if position == self.code.recipes.len() {
                return known.into_keys().map(|resumption| resumption.at).collect();
            }
            let call = (self.stack[position - 1].number() as usize - self.ops.as_ptr().addr())
                / Address::STRIDE;
            own = Resumption { at: Address::of(call + 1), live: self.ops[call].to };
            position -= own.live as usize + 1;
        }
    }

    /// Clears the constants that no code reads which can still run. That is the code of the frames,
    /// of the closures that are live, and of all that either calls.
    ///
    /// # Safety
    /// The words are live.
    unsafe fn forget_constants<E: Weights>(
        &mut self,
        mut code: Vec<Address>,
        tracer: &mut Tracer<E>,
    ) {
        let (constants, frames) = self.stack.split_at_mut(self.code.recipes.len());
        let (mut is_reached, mut is_read) =
            (vec![false; self.ops.len()], vec![false; constants.len()]);
        // SAFETY: only roots are traced, and each of them is kept.
        let mut trace = |word, code: &mut Vec<_>| unsafe {
            tracer.trace(word, |tag| code.push(self.code.closures[tag as usize].entry))
        };
        let tables = self
            .calls
            .roots(false)
            .into_iter()
            .chain([self.shares.roots(false), self.marks.roots(false)]);
        frames
            .iter()
            .chain(&self.held)
            .chain(tables.flat_map(|words| &*words))
            .for_each(|&word| trace(word, &mut code));
        // An arm reads this for the weight of a lone pokeball.
        let mut operations = vec![Operation::Move { from: Operand::NEUTRAL }];
        loop {
            let Some(mut operation) = operations.pop() else {
                let Some(at) = code.pop() else { break };
                if !std::mem::replace(&mut is_reached[at.index()], true) {
                    operations.push(self.ops[at.index()].operation);
                    code.extend(self.code.successors(at));
                }
                continue;
            };
            let mut operands = operation.operands(&self.code.lists);
            match operation {
                // The code of a global never runs again.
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
