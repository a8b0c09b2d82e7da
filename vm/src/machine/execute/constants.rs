//! Builds a constant when an instruction that reads it first runs.

use lp_runtime::heap::{Aborted, Weights, Word};

use super::Machine;
use super::stack::Frame;
use crate::machine::code::{Operand, Operation};

impl<D: Weights> Machine<D> {
    /// Builds those of an operation's operands that are constants with a recipe, and still absent.
    /// The recursion is no deeper than a constant is large.
    ///
    /// # Safety
    /// The operation is one of this machine's, and can still run.
    pub(super) unsafe fn build_constants(&mut self, operation: &Operation) -> Result<(), Aborted> {
        for operand in operation.operands(&self.code.lists) {
            let Some(recipe) = self.code.recipe(operand) else { continue };
            // SAFETY: a recipe reads only constants, and those that can still be needed are kept.
            unsafe {
                if self.read(Frame::NONE, operand).is_none() {
                    self.build_constants(&recipe)?;
                    self.stack.place(Frame::NONE, operand).write(self.follow(recipe)?);
                }
            }
        }
        Ok(())
    }

    /// # Safety
    /// The recipe's operands are built.
    unsafe fn follow(&mut self, recipe: Operation) -> Result<Word, Aborted> {
        // SAFETY: by the verifier's check of types, as for the handler of each operation.
        unsafe {
            let stack = &self.stack;
            let read = |operand: Operand| stack.place(Frame::NONE, operand).read();
            let weighted = |operand| self.read_weighted(Frame::NONE, operand);
            match recipe {
                Operation::Atom { atom } => self.heap.atom(atom),
                Operation::Pair { first, second } => self.heap.pair(read(first), read(second)),
                Operation::Project { pair, index } => Ok(read(pair).field(index as usize)),
                Operation::Inject { layout, count, sides, payloads } => {
                    let layout = &self.code.layouts[layout as usize];
                    let [first, second] = [0, 1].map(|index| (sides[index], read(payloads[index])));
                    match count {
                        1 => self.heap.inject(layout, [first]),
                        _ => self.heap.inject(layout, [first, second]),
                    }
                }
                Operation::Scale { scaled, .. } => self.heap.scale(weighted(scaled)),
                Operation::Combine { left, right, .. } => {
                    self.heap.combine(weighted(left), weighted(right))
                }
                Operation::Closure { entry, captured } => {
                    let captured = &self.code.lists[captured.range()];
                    self.heap.closure(entry.0, captured.len(), |index| read(captured[index]))
                }
                _ => unreachable!("no other operation makes a constant"),
            }
        }
    }
}
