//! Estimates what compiling will cost, from the register code alone.
//!
//! Cranelift takes longer for each instruction in a longer function, and far longer in a deep nest of loops, which is
//! what a long `do` is. The figures were fitted to straight code, chains of `if`, many small functions and nests of draws.

use lp_code::{Address, Code, Instruction, Operation};

use crate::Unit;

/// The microseconds for one part of a function: by itself, for each level of the deepest nest, and for each thousand parts.
const MICROS: u64 = 50;
const MICROS_PER_LEVEL: u64 = 1;
const MICROS_PER_THOUSAND_PARTS: u64 = 15;

/// The bytes for one part, likewise.
const BYTES: usize = 36 << 10;
const BYTES_PER_LEVEL: usize = 64;

#[derive(Clone, Copy, Default)]
pub struct Cost {
    pub microseconds: u64,
    /// About the most that the compiler holds at once. Simple code takes a quarter of this.
    pub bytes: usize,
}

/// Of all the functions, one after another.
pub fn cost(code: &Code) -> Cost {
    let entries = (0..code.instructions.len()).filter(|&index| is_entry(&code.instructions[index]));
    let costs = entries.map(|index| cost_of_unit(code, Unit::Function(Address::of(index))));
    costs.fold(Cost::default(), |sum, cost| Cost {
        microseconds: sum.microseconds + cost.microseconds,
        bytes: sum.bytes.max(cost.bytes),
    })
}

pub fn cost_of_unit(code: &Code, unit: Unit) -> Cost {
    let (start, end) = match (unit, unit.function(code)) {
        (Unit::Sides { case, .. }, _) => (case.index(), code.table_of(case).end.index()),
        (_, Some(entry)) => (entry.next().index(), code.instructions.len()),
        (_, None) => return Cost::default(),
    };
    let mut parts = 0;
    // The end of each draw that is open, innermost last.
    let mut open = Vec::new();
    let mut depth = 0;
    for index in (start..end).take_while(|&index| !is_entry(&code.instructions[index])) {
        let operation = code.instructions[index].operation;
        while open.pop_if(|end| *end <= index).is_some() {}
        if let Operation::EnterDraw { end, .. } | Operation::EnterCountdown { end, .. } = operation
        {
            open.push(end.index());
        }
        depth = depth.max(open.len());
        // A long list of operands counts as several instructions.
        parts += 1 + operation.operands(&code.lists).len() / 8;
    }
    let micros_per_part =
        MICROS + MICROS_PER_LEVEL * depth as u64 + MICROS_PER_THOUSAND_PARTS * parts as u64 / 1000;
    Cost {
        microseconds: parts as u64 * micros_per_part,
        bytes: parts * (BYTES + BYTES_PER_LEVEL * depth),
    }
}

fn is_entry(instruction: &Instruction) -> bool {
    matches!(instruction.operation, Operation::Entry { .. })
}
