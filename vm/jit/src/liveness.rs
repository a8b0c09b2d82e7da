//! Which of the first registers each instruction, or what follows it, may read.

use lp_code::{Address, Code, Instruction, Operand, Register};

/// Registers from here on live in memory, so that a huge frame costs no more for each call than a small one.
pub const LOW_REGISTERS: Register = 58;

/// A bit for each register.
pub(super) type Mask = u64;

pub(super) struct Liveness(Vec<Mask>);

pub(super) fn bit(register: Register) -> Mask {
    if register < LOW_REGISTERS { 1 << register } else { 0 }
}

pub(super) fn below(register: Register) -> Mask {
    (1 << register.min(LOW_REGISTERS)) - 1
}

pub(super) fn members(mut mask: Mask) -> impl Iterator<Item = Register> {
    std::iter::from_fn(move || {
        let member = (mask != 0).then_some(mask.trailing_zeros())?;
        mask &= mask - 1;
        Some(member)
    })
}

impl Liveness {
    /// Backward dataflow to a fixed point. It takes a pass for each level of nested loops, and few fit in the
    /// low registers.
    pub(super) fn of(code: &Code) -> Self {
        let mut live = Self(vec![0; code.instructions.len()]);
        loop {
            let mut has_changed = false;
            for (index, &Instruction { to, operation }) in
                code.instructions.iter().enumerate().rev()
            {
                let operands =
                    operation.operands(&code.lists).into_iter().filter_map(Operand::as_register);
                let own = operation.own_registers(to).take(LOW_REGISTERS as usize);
                let read = operands.chain(own).fold(0, |mask, register| mask | bit(register));
                let later = code
                    .successors(Address::of(index))
                    .into_iter()
                    .fold(0, |mask, at| mask | live.at(at));
                let kept = if operation.has_result() { later & below(to) } else { later };
                has_changed |= std::mem::replace(&mut live.0[index], read | kept) != read | kept;
            }
            if !has_changed {
                return live;
            }
        }
    }

    pub(super) fn at(&self, at: Address) -> Mask {
        self.0[at.index()]
    }
}
