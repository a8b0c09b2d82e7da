//! Estimates what compiling will cost, from the register code alone.

use lp_code::{Code, Instruction, Operation};

use crate::Unit;

const BYTES_PER_PART: usize = 32 << 10;

#[derive(Clone, Copy, Default)]
pub struct Cost {
    /// In units of what a simple instruction takes.
    pub time: u64,
    /// The most that the compiler holds at once.
    pub bytes: usize,
}

/// Of all the functions, one after another.
pub fn cost(code: &Code) -> Cost {
    let functions = code.instructions.split(is_entry).map(|function| cost_of(function, code));
    functions.fold(Cost::default(), |sum, cost| Cost {
        time: sum.time + cost.time,
        bytes: sum.bytes.max(cost.bytes),
    })
}

pub fn cost_of_unit(code: &Code, unit: Unit) -> Cost {
    let instructions = match (unit, unit.function(code)) {
        (Unit::Sides { case, .. }, _) => {
            &code.instructions[case.index()..code.table_of(case).end.index()]
        }
        (_, Some(entry)) => {
            code.instructions[entry.next().index()..].split(is_entry).next().unwrap_or_default()
        }
        (_, None) => &[],
    };
    cost_of(instructions, code)
}

fn is_entry(instruction: &Instruction) -> bool {
    matches!(instruction.operation, Operation::Entry { .. })
}

fn cost_of(instructions: &[Instruction], code: &Code) -> Cost {
    let _ = code;
    Cost { time: instructions.len() as u64, bytes: instructions.len() * BYTES_PER_PART / 100 }
}
