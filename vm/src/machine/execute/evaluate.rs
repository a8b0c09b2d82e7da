//! Operations that only make a value, for the constants and for what native code leaves to the runtime.

use lp_runtime::heap::{Aborted, Weights, Word};

use super::Machine;
use super::stack::Frame;
use super::tables::Key;
use crate::machine::code::{Address, Operand, Operation};

impl<D: Weights> Machine<D> {
    /// Builds a constant that has a recipe, if it is still absent. `LARGEST_CONSTANT` bounds the recursion.
    ///
    /// # Safety
    /// The operand belongs to an instruction that can still run.
    pub(super) unsafe fn build_constant(&mut self, operand: Operand) -> Result<(), Aborted> {
        // SAFETY: a recipe reads only constants, and those that can still be needed are kept.
        unsafe {
            if let Some(recipe) = self.code.recipe(operand)
                && self.read(Frame::NONE, operand).is_none()
            {
                recipe
                    .operands(&self.code.lists)
                    .into_iter()
                    .try_for_each(|it| self.build_constant(it))?;
                self.stack
                    .place(Frame::NONE, operand)
                    .write(self.evaluate_apart(&recipe, Frame::NONE)?);
            }
        }
        Ok(())
    }

    /// [`Self::evaluate`] as a function of its own, for a caller that does not know the operation.
    ///
    /// # Safety
    /// As for that.
    #[inline(never)]
    pub(super) unsafe fn evaluate_apart(
        &mut self,
        operation: &Operation,
        frame: Frame,
    ) -> Result<Word, Aborted> {
        // SAFETY: as the caller promises.
        unsafe { self.evaluate(*operation, frame) }
    }

    /// The result of an operation that calls nothing and jumps nowhere.
    ///
    /// # Safety
    /// Its operands are built, or are in the frame.
    #[inline(always)]
    pub(super) unsafe fn evaluate(
        &mut self,
        operation: Operation,
        frame: Frame,
    ) -> Result<Word, Aborted> {
        // SAFETY: by the verifier's checks of indices and types, each operand is what the operation takes.
        unsafe {
            let Self { stack, heap, code, layouts, .. } = self;
            let read = |operand: Operand| stack.place(frame, operand).read();
            let weighted = |operand| stack.read_weighted(frame, operand);
            match operation {
                Operation::Atom { atom } => heap.atom(atom),
                Operation::Record { mask, fields } => {
                    heap.record_of(mask, code.lists[fields.range()].iter().map(|&it| read(it)))
                }
                Operation::Project { pair, index } => Ok(read(pair).field(index as usize)),
                Operation::Inject { layout, count, sides, payloads } => {
                    let layout = code.layouts.get_unchecked(layout as usize);
                    let [first, second] = [0, 1].map(|index| (sides[index], read(payloads[index])));
                    if count == 1 {
                        heap.inject(layout, [first])
                    } else {
                        heap.inject(layout, [first, second])
                    }
                }
                Operation::Scale { scaled, .. } => heap.scale(weighted(scaled)),
                Operation::Combine { left, right, .. } => {
                    heap.combine(weighted(left), weighted(right))
                }
                Operation::Closure { tag, captured } => {
                    let captured = code.lists.get_unchecked(captured.range());
                    heap.closure(tag, captured.len(), |index| read(*captured.get_unchecked(index)))
                }
                Operation::Mix { weights, rows, weighed, .. } => {
                    let rows = code.lists.get_unchecked(rows.range());
                    let row = |side: u32| read(*rows.get_unchecked(side as usize));
                    match read(weights) {
                        lone if lone.is_immediate() => Ok(row(lone.lone_index())),
                        weights => heap.mix(weights, weighed, row),
                    }
                }
                Operation::Gather { outcome, entries, .. } => {
                    let entries = code.lists.get_unchecked(entries.range()).as_chunks::<2>().0;
                    entries.iter().try_for_each(|entry| {
                        heap.check_plain(read(entry[0]), outcome, None, layouts)
                    })?;
                    heap.gather(entries.len(), |index| {
                        let [outcome, weight] = *entries.get_unchecked(index);
                        [read(outcome), read(weight)]
                    })
                }
                Operation::Primitive { primitive, subject, operands, .. } => {
                    heap.apply(primitive, subject, operands.map(read), layouts)
                }
                Operation::Mark { name, value } => self.marks.weight(heap, name, read(value)),
                _ => unreachable!("no other operation only makes a value"),
            }
        }
    }

    /// What the scope has for the keys of the `Store` at this address, or [`Word::NONE`].
    ///
    /// # Safety
    /// Its keys are in the frame.
    #[inline(always)]
    pub(super) unsafe fn shared_result(
        &mut self,
        store: Address,
        frame: Frame,
    ) -> Result<Word, Aborted> {
        // SAFETY: as the caller promises. Only that instruction gives the table such keys.
        unsafe {
            self.read_keys(store, frame);
            Ok(self
                .shares
                .look_up(&mut self.heap, Key { site: store, words: &self.keys })?
                .unwrap_or(Word::NONE))
        }
    }

    /// # Safety
    /// As for [`Self::shared_result`], and the result is live.
    #[inline(always)]
    pub(super) unsafe fn share_result(
        &mut self,
        store: Address,
        frame: Frame,
        result: Word,
    ) -> Result<(), Aborted> {
        // SAFETY: as the caller promises.
        unsafe {
            self.read_keys(store, frame);
            self.shares.store(&mut self.heap, Key { site: store, words: &self.keys }, result)
        }
    }

    /// # Safety
    /// As for [`Self::shared_result`].
    #[inline(always)]
    unsafe fn read_keys(&mut self, store: Address, frame: Frame) {
        let Operation::Store { keys, .. } = self.code.operation(store) else {
            unreachable!("it names a `Store`")
        };
        // SAFETY: as the caller promises.
        let read = |&operand| unsafe { self.stack.place(frame, operand).read() };
        self.keys.clear();
        self.keys.extend(self.code.lists[keys.range()].iter().map(read));
    }
}
