//! Which registers and constants a paused run can still read.
//!
//! Registers are freed in stack order and globals never, so without this a large value would
//! outlive its last use. It reads the code when the collector asks, and costs a run nothing else.

use rustc_hash::FxHashMap;

use crate::machine::code::{Address, CaseTable, Code, Instruction, Operand, Operation, Register};

/// A place where a frame will go on, and how many of its registers hold values until then.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Resumption {
    pub(super) at: Address,
    pub(super) live: Register,
}

impl Resumption {
    pub(super) fn of_arms(table: &CaseTable) -> impl Iterator<Item = Self> {
        table.starts().map(|at| Self { at, live: table.payload })
    }
}

/// The registers that some path from a resumption reads before they are taken for other values.
pub(super) fn registers_read(start: Resumption, code: &Code, work: &mut usize) -> Vec<Register> {
    let (mut read, mut pending) = (Vec::new(), vec![start]);
    // For each instruction seen, the most registers with which it was reached.
    let mut seen = FxHashMap::default();
    while let Some(Resumption { at, live }) = pending.pop() {
        let most = seen.entry(at).or_insert(0);
        if live <= *most {
            continue;
        }
        *most = live;
        *work += 1;
        let Instruction { to, operation } = code.instructions[at.index()];
        let own = operation.own_registers(to);
        let registers =
            operation.operands(&code.lists).into_iter().filter_map(Operand::as_register);
        read.extend(registers.chain(own).filter(|&register| register < live));
        // A result replaces every register from its own up.
        let has_result = !matches!(operation, Operation::Remember { .. });
        let live = if has_result { live.min(to) } else { live };
        pending.extend(code.successors(at).into_iter().map(|at| Resumption { at, live }));
    }
    read.sort_unstable();
    read.dedup();
    read
}
