//! The equations of a whole group of calls, as a circuit.

use lp_runtime::Estimate;
use smallvec::{SmallVec, smallvec};

/// A node of a whole group, with operands of any kind.
#[derive(Clone, Copy)]
pub(crate) enum Gate<T> {
    Constant,
    /// The weight of an outcome, with the node that defines it. Only an unknown can close a cycle.
    Unknown(T),
    Sum(T, T),
    Product(T, T),
}

/// A strongly connected part of a group. The operands of a sum or a product come before it.
pub(super) struct Cycle {
    pub(super) gates: Vec<Gate<Input>>,
    pub(super) inputs: Vec<Estimate>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Input {
    Member(u32),
    Known(u32),
}

impl<T: Copy> Gate<T> {
    pub(super) fn operands(self) -> SmallVec<[T; 2]> {
        match self {
            Self::Constant => smallvec![],
            Self::Unknown(a) => smallvec![a],
            Self::Sum(a, b) | Self::Product(a, b) => smallvec![a, b],
        }
    }

    pub(crate) fn map<U>(self, change: &mut impl FnMut(T) -> U) -> Gate<U> {
        match self {
            Self::Constant => Gate::Constant,
            Self::Unknown(a) => Gate::Unknown(change(a)),
            Self::Sum(a, b) => Gate::Sum(change(a), change(b)),
            Self::Product(a, b) => Gate::Product(change(a), change(b)),
        }
    }
}

impl Cycle {
    /// For each member, the members that have it for an operand.
    pub(super) fn readers(&self) -> Vec<SmallVec<[u32; 4]>> {
        let mut readers = vec![SmallVec::new(); self.gates.len()];
        for (reader, gate) in (0..).zip(&self.gates) {
            for operand in gate.operands() {
                if let Input::Member(member) = operand {
                    readers[member as usize].push(reader);
                }
            }
        }
        readers
    }
}
