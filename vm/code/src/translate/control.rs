//! Calls and loops.

use std::array;

use lp_base::diagnostic::Result;
use lp_bytecode::FunctionId;
use lp_bytecode::tree::TreeId;
use lp_bytecode::types::TypeId;

use super::Translator;
use crate::{APPLY_OPERANDS, Address, CALL_OPERANDS, Operand, Operation, Register};

impl Translator<'_> {
    pub(super) fn iterate(&mut self, count: u64, start: TreeId, body: TreeId) -> Result<Operand> {
        let counter = self.live;
        let is_int = self.module.type_of(start) == TypeId::INT;
        let start = self.value(start)?;
        if count == 0 {
            return Ok(start);
        }
        self.emit(counter, Operation::EnterLoop { start, count, is_int });
        let first = self.here();
        let local = Operand::register(counter + 1);
        self.set_live(counter + 2);
        let state = self.with_local(local, |translator| translator.value(body))?;
        self.emit(counter, Operation::CountUp { state, body: first, count });
        self.set_live(counter + 2);
        Ok(local)
    }

    pub(super) fn call(
        &mut self,
        function: FunctionId,
        arguments: &[TreeId],
        is_tail: bool,
    ) -> Result<Operand> {
        let floor = self.live;
        let operands = self.values(arguments)?;
        Ok(self.call_with(function, &operands, floor, is_tail))
    }

    pub(super) fn call_with(
        &mut self,
        function: FunctionId,
        operands: &[Operand],
        floor: Register,
        is_tail: bool,
    ) -> Operand {
        let operation = if operands.len() <= CALL_OPERANDS {
            let (count, arguments) = inline(operands);
            Operation::Call { entry: Address::UNKNOWN, is_tail, count, arguments }
        } else {
            Operation::LongCall { entry: Address::UNKNOWN, is_tail, arguments: self.list(operands) }
        };
        self.refer_to(function);
        self.produce(floor, operation)
    }

    pub(super) fn apply(
        &mut self,
        function: TreeId,
        arguments: &[TreeId],
        is_tail: bool,
    ) -> Result<Operand> {
        let floor = self.live;
        let mut result = self.value(function)?;
        let mut groups = arguments.chunks(APPLY_OPERANDS).peekable();
        while let Some(group) = groups.next() {
            let operands = self.values(group)?;
            result = self.apply_to(result, &operands, floor, is_tail && groups.peek().is_none());
        }
        Ok(result)
    }

    pub(super) fn apply_to(
        &mut self,
        mut function: Operand,
        operands: &[Operand],
        floor: Register,
        is_tail: bool,
    ) -> Operand {
        // The later arguments must outlive a call that takes only the earlier arguments.
        let to = if operands.len() == 1 { floor } else { self.live };
        for taken in 0..operands.len() {
            let (count, arguments) = inline(&operands[taken..]);
            function = self.produce(to, Operation::Apply { function, is_tail, count, arguments });
        }
        function
    }
}

fn inline<const N: usize>(operands: &[Operand]) -> (u8, [Operand; N]) {
    let operand = |index| operands.get(index).copied().unwrap_or(Operand::ABSENT);
    (operands.len() as u8, array::from_fn(operand))
}
