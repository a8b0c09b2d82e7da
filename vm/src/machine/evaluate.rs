//! The operations that call nothing and jump nowhere. Both engines leave to these what they do not do in line.

use lp_code::{Address, Operand, Operation, Sharing, WeightedOperand};
use lp_runtime::{Aborted, AnyWeights, Header, Kind, Value, Weighted, Weights};

use super::stack::Frame;
use super::state::Machine;
use super::tables::Key;

/// Gives the value of each operand of one instruction.
pub(super) trait Read<'gc>: Fn(Operand) -> Value<'gc> + Copy {
    #[inline(always)]
    fn weighted(self, WeightedOperand { weight, value }: WeightedOperand) -> Weighted<'gc> {
        Weighted { weight: self(weight), value: self(value) }
    }
}

impl<'gc, F: Fn(Operand) -> Value<'gc> + Copy> Read<'gc> for F {}

impl<'gc> Machine<'gc> {
    /// The result of an operation that only makes a value.
    #[inline(never)]
    pub(super) fn evaluate<W: Weights>(
        &mut self,
        operation: &Operation,
        read: impl Read<'gc>,
    ) -> Result<Value<'gc>, Aborted> {
        let Self { heap, code, .. } = self;
        match *operation {
            Operation::Scale { scaled, .. } => heap.specialised::<W>().scale(read.weighted(scaled)),
            Operation::Combine { left, right, .. } => {
                heap.specialised::<W>().combine(read.weighted(left), read.weighted(right))
            }
            Operation::Mix { weights, rows, weighed, .. } => {
                let rows = &code.lists[rows.range()];
                heap.specialised::<W>()
                    .mix(read(weights), weighed, move |side| read(rows[side as usize]))
            }
            Operation::Inject { layout, count, sides, payloads } => {
                let (heap, layout) = (heap.specialised::<W>(), &code.layouts[layout as usize]);
                match count {
                    1 => heap.inject(layout, sides[0], read(payloads[0])),
                    _ => heap.inject_two(
                        layout,
                        [0, 1].map(|index| (sides[index], read(payloads[index]))),
                    ),
                }
            }
            Operation::Gather { outcome, entries, .. } => {
                let entries = code.lists[entries.range()].as_chunks::<2>().0;
                for &[written, _] in entries {
                    heap.check_plain(read(written), outcome, None, &mut self.layouts)?;
                }
                heap.specialised::<W>().gather(
                    entries.len(),
                    #[inline(always)]
                    |index| [read(entries[index][0]), read(entries[index][1])],
                )
            }
            Operation::Primitive { primitive, subject, operands, .. } => {
                heap.apply(primitive, subject, operands.map(read), &mut self.layouts)
            }
            _ => self.evaluate_in_any_domain(operation, read),
        }
    }

    /// The operations that gain nothing from code for each domain.
    #[inline(never)]
    fn evaluate_in_any_domain(
        &mut self,
        operation: &Operation,
        read: impl Read<'gc>,
    ) -> Result<Value<'gc>, Aborted> {
        let Self { heap, code, .. } = self;
        let mut object =
            |header, operands: &[Operand]| heap.object(header, |index| read(operands[index]));
        match *operation {
            Operation::Atom { atom } => heap.atom(atom),
            Operation::Record { mask, fields } => {
                object(Header::record(mask, fields.length as usize), &code.lists[fields.range()])
            }
            Operation::Closure { tag, captured } => object(
                Header::new(Kind::Closure, tag, captured.length as usize),
                &code.lists[captured.range()],
            ),
            Operation::Project { pair, index } => Ok(read(pair).field(index as usize)),
            Operation::Select { orders, operands } => heap.select(orders, operands.map(read)),
            Operation::TrailEntry { name, value } => self.trail.weight(heap, name, read(value)),
            _ => unreachable!("no other operation only makes a value"),
        }
    }

    /// Builds each constant that an operation reads, if it has a recipe and is still absent. The translator's bound on
    /// the size of a constant bounds the recursion.
    #[allow(unsafe_code)]
    pub(super) fn build_constants(&mut self, operation: &Operation) -> Result<(), Aborted> {
        for index in
            operation.operands(&self.code.lists).into_iter().filter_map(Operand::constant_index)
        {
            if let Some(recipe) =
                self.code.recipes[index].filter(|_| self.stack.constants()[index].is_none())
            {
                self.build_constants(&recipe)?;
                // SAFETY: a recipe reads only constants.
                let read = unsafe { self.stack.reader(Frame::NONE) };
                self.stack.constants()[index] = self.evaluate::<AnyWeights>(&recipe, read)?;
            }
        }
        Ok(())
    }

    /// What is kept for the key of the `InsertShared` at this address, or [`Value::NONE`].
    #[inline(always)]
    pub(super) fn look_up_shared(
        &mut self,
        sharing: Sharing,
        insert: Address,
        read: impl Read<'gc>,
    ) -> Result<Value<'gc>, Aborted> {
        self.read_key(insert, read);
        let found = self.shared.look_up(
            &mut self.heap,
            sharing,
            Key { site: insert, values: &self.key },
        )?;
        Ok(found.unwrap_or(Value::NONE))
    }

    #[inline(always)]
    pub(super) fn insert_shared(
        &mut self,
        insert: Address,
        read: impl Read<'gc>,
        result: Value<'gc>,
    ) -> Result<(), Aborted> {
        self.read_key(insert, read);
        let is_in_call = || self.calls.innermost(&self.code.tabled).is_some();
        self.shared.insert(
            &mut self.heap,
            Key { site: insert, values: &self.key },
            result,
            is_in_call,
        )
    }

    #[inline(always)]
    fn read_key(&mut self, insert: Address, read: impl Read<'gc>) {
        let Operation::InsertShared { keys, .. } = self.code.operation(insert) else {
            unreachable!("the address is that of an `InsertShared`")
        };
        self.key.clear();
        self.key.extend(self.code.lists[keys.range()].iter().copied().map(read));
    }
}
