//! What each instruction of the register code reads, and where it leads.

use std::ops::Range;

use smallvec::{SmallVec, smallvec};

use crate::{Address, Code, Join, List, Operand, Operation, Register};

impl Code {
    /// The instructions of the same function that may run next.
    pub fn successors(&self, at: Address) -> SmallVec<[Address; 4]> {
        match self.operation(at) {
            Operation::Halt { .. }
            | Operation::InsertCall
            | Operation::Finish { join: Join::RETURN, .. } => smallvec![],
            Operation::Finish { join, .. } => smallvec![join.0],
            Operation::Case { table, .. } => self.cases[table as usize].starts().collect(),
            Operation::AddRest { draw, .. } | Operation::AddOutcome { draw, .. } => {
                smallvec![draw.next(), self.end_of_draw(draw)]
            }
            Operation::CountUp { body: target, .. }
            | Operation::CountDown { body: target, .. }
            | Operation::Branch { otherwise: target, .. }
            | Operation::IfNeutral { otherwise: target, .. }
            | Operation::EnterDraw { end: target, .. }
            | Operation::EnterCountdown { end: target, .. } => smallvec![target, at.next()],
            _ => smallvec![at.next()],
        }
    }
}

impl Operation {
    /// Whether the operation replaces every register from `to` up.
    pub fn has_result(&self) -> bool {
        !matches!(self, Self::SetGlobal { .. })
    }

    /// Whether the operation only makes a value, and may call the runtime to do so. `Record`,
    /// `Closure` and `Project`, which native code always does inline, do not count.
    pub fn only_makes_a_value(&self) -> bool {
        use Operation::*;
        matches!(
            self,
            Inject { .. }
                | Scale { .. }
                | Combine { .. }
                | Mix { .. }
                | Gather { .. }
                | Primitive { .. }
                | Select { .. }
                | TrailEntry { .. }
        )
    }

    /// The registers that the operation reads besides its operands.
    pub fn own_registers(&self, to: Register) -> Range<Register> {
        match self {
            Self::Split { .. }
            | Self::CountUp { .. }
            | Self::CountDown { .. }
            | Self::InsertCall => to..to + 1,
            Self::AddRest { .. } | Self::AddOutcome { .. } => to..to + 2,
            Self::LookUpCall { .. } => 0..to,
            _ => 0..0,
        }
    }

    /// The operands that the operation reads.
    pub fn operands(&self, lists: &[Operand]) -> SmallVec<[Operand; 4]> {
        let listed = |list: List| lists[list.range()].iter().copied();
        match *self {
            Self::Entry { .. }
            | Self::Split { .. }
            | Self::Global { .. }
            | Self::Atom { .. }
            | Self::EnterScope
            | Self::LeaveScope
            | Self::LookUpCall { .. }
            | Self::InsertCall => smallvec![],
            Self::Primitive { operands, .. }
            | Self::AddOutcome { entry: operands, .. }
            | Self::Select { operands, .. }
            | Self::Branch { operands, .. } => SmallVec::from_slice(&operands),
            Self::EnterCountdown { count, start, .. } => smallvec![count, start],
            Self::EnterDraw { source, size, .. } => smallvec![source, size],
            Self::InsertShared { keys, value } => listed(keys).chain([value]).collect(),
            Self::Move { from: a }
            | Self::Project { pair: a, .. }
            | Self::SetGlobal { value: a, .. }
            | Self::TrailEntry { value: a, .. }
            | Self::IfNeutral { weight: a, .. }
            | Self::Case { pokeball: a, .. }
            | Self::EnterLoop { start: a, .. }
            | Self::CountUp { state: a, .. }
            | Self::CountDown { state: a, .. }
            | Self::Halt { result: a } => smallvec![a],

            Self::Inject { payloads, .. } => SmallVec::from_slice(&payloads),
            Self::Scale { scaled: weighted, .. }
            | Self::AddRest { rest: weighted, .. }
            | Self::Finish { result: weighted, .. } => {
                smallvec![weighted.weight, weighted.value]
            }
            Self::Combine { left, right, .. } => {
                smallvec![left.weight, left.value, right.weight, right.value]
            }
            Self::Call { arguments, .. } => arguments.into(),
            Self::Apply { function, arguments, .. } => {
                arguments.into_iter().chain([function]).collect()
            }
            Self::Closure { captured: list, .. }
            | Self::Gather { entries: list, .. }
            | Self::Record { fields: list, .. }
            | Self::LookUpShared { keys: list, .. }
            | Self::LongCall { arguments: list, .. } => listed(list).collect(),
            Self::Mix { weights, rows, .. } => listed(rows).chain([weights]).collect(),
        }
    }

    /// Where the operation jumps to, which is filled in once the code between is known.
    pub fn target_mut(&mut self) -> Option<&mut Address> {
        match self {
            Self::Branch { otherwise: target, .. }
            | Self::IfNeutral { otherwise: target, .. }
            | Self::EnterDraw { end: target, .. }
            | Self::EnterCountdown { end: target, .. }
            | Self::LookUpShared { insert: target, .. } => Some(target),
            _ => None,
        }
    }

    /// The function that the operation calls.
    pub fn entry_mut(&mut self) -> Option<&mut Address> {
        match self {
            Self::Global { entry, .. }
            | Self::Call { entry, .. }
            | Self::LookUpCall { body: entry }
            | Self::LongCall { entry, .. } => Some(entry),
            _ => None,
        }
    }
}
