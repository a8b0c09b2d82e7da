//! Which registers and constants a paused run can still read.
//!
//! Registers are freed in stack order and globals never, so without this a large value would
//! outlive its last use. The code is analysed only when the collector asks, so a run pays nothing
//! in between.

use lp_runtime::Value;
use rustc_hash::FxHashMap;

use crate::{Address, CaseTable, Code, Instruction, Operand, Register};

/// A place where a frame will go on, and how many of its registers hold values until then.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Resumption {
    pub at: Address,
    pub live: Register,
}

impl Resumption {
    pub fn of_arms(table: &CaseTable) -> impl Iterator<Item = Self> {
        table.starts().map(|at| Self { at, live: table.payload })
    }
}

/// A deep stack may stop at many places in one huge function. Past this much reading for each
/// instruction, the frames that are left keep all their registers.
const WORK_PER_INSTRUCTION: usize = 64;

/// Reads the code for one collection.
pub struct LivenessReader<'a> {
    code: &'a Code,
    known: FxHashMap<Resumption, Option<Vec<Register>>>,
    work: usize,
    is_read: Vec<bool>,
}

impl<'a> LivenessReader<'a> {
    pub fn new(code: &'a Code) -> Self {
        Self { code, known: FxHashMap::default(), work: 0, is_read: Vec::new() }
    }

    /// Clears each register of a frame, from `first` on, that no code reads after any of the
    /// resumptions.
    pub fn forget(
        &mut self,
        registers: &mut [Value],
        first: Register,
        resumptions: impl Iterator<Item = Resumption>,
    ) {
        let Self { code, known, work, is_read } = self;
        is_read.clear();
        is_read.resize(registers.len(), false);
        for resumption in resumptions {
            let is_affordable = *work <= WORK_PER_INSTRUCTION * code.instructions.len();
            match known
                .entry(resumption)
                .or_insert_with(|| is_affordable.then(|| registers_read(resumption, code, work)))
            {
                Some(read) => {
                    let positions = read.iter().filter_map(|register| register.checked_sub(first));
                    positions.for_each(|position| is_read[position as usize] = true);
                }
                None => is_read.fill(true),
            }
        }
        let dead = registers
            .iter_mut()
            .zip(&*is_read)
            .filter(|(value, is_read)| !**is_read && value.is_object());
        dead.for_each(|(value, _)| *value = Value::NONE);
    }

    /// The address of each resumption that `forget` was given.
    pub fn resumptions(self) -> Vec<Address> {
        self.known.into_keys().map(|resumption| resumption.at).collect()
    }
}

/// The registers that some path from a resumption reads before they are taken for other values.
fn registers_read(start: Resumption, code: &Code, work: &mut usize) -> Vec<Register> {
    let mut read = Vec::new();
    let mut pending = vec![start];
    // For each instruction seen, the most registers with which it was reached.
    let mut seen = FxHashMap::default();
    while let Some(Resumption { at, live }) = pending.pop() {
        let most_live = seen.entry(at).or_insert(0);
        if live <= *most_live {
            continue;
        }
        *most_live = live;
        *work += 1;
        let Instruction { to, operation } = code.instructions[at.index()];
        let own = operation.own_registers(to);
        let registers =
            operation.operands(&code.lists).into_iter().filter_map(Operand::as_register);
        read.extend(registers.chain(own).filter(|&register| register < live));
        let live = if operation.has_result() { live.min(to) } else { live };
        pending.extend(code.successors(at).into_iter().map(|at| Resumption { at, live }));
    }
    read.sort_unstable();
    read.dedup();
    read
}
