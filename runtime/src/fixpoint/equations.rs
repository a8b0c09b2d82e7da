//! The circuit that one call's body makes of the weights of others.

use smallvec::{SmallVec, smallvec};

use super::estimate::Estimate;

/// The position of a node in its [`Equations`].
#[derive(Clone, Copy, Debug)]
pub struct Wire(pub u32);

#[derive(Default)]
pub struct Equations {
    pub(super) nodes: Vec<Node>,
    pub(super) constants: Vec<Estimate>,
    /// In a run that asks a question, the gate that each constant comes from.
    pub origins: Vec<u32>,
    /// The weight of each of the call's outcomes.
    pub outputs: Vec<Wire>,
}

#[derive(Clone, Copy)]
pub(super) enum Node {
    Constant(u32),
    Unknown { call: u32, outcome: u32 },
    Sum(Wire, Wire),
    Product(Wire, Wire),
}

/// A node of a whole group, with operands of any kind.
#[derive(Clone, Copy)]
pub enum Gate<T> {
    Constant,
    /// The weight of an outcome, with the node that defines it. Only these close a cycle.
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

impl Equations {
    pub fn constant(&mut self, constant: Estimate) -> Wire {
        self.constants.push(constant);
        self.add(Node::Constant(self.constants.len() as u32 - 1))
    }

    /// The weight of a call's nth outcome.
    pub fn unknown(&mut self, call: u32, outcome: u32) -> Wire {
        self.add(Node::Unknown { call, outcome })
    }

    pub fn sum(&mut self, a: Wire, b: Wire) -> Wire {
        self.add(Node::Sum(a, b))
    }

    pub fn product(&mut self, a: Wire, b: Wire) -> Wire {
        self.add(Node::Product(a, b))
    }

    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.nodes) + size_of_val(&*self.constants) + size_of_val(&*self.outputs)
    }

    fn add(&mut self, node: Node) -> Wire {
        self.nodes.push(node);
        Wire(self.nodes.len() as u32 - 1)
    }
}

impl<T: Copy> Gate<T> {
    pub(super) fn operands(self) -> SmallVec<[T; 2]> {
        match self {
            Self::Constant => smallvec![],
            Self::Unknown(a) => smallvec![a],
            Self::Sum(a, b) | Self::Product(a, b) => smallvec![a, b],
        }
    }

    pub fn map<U>(self, change: &mut impl FnMut(T) -> U) -> Gate<U> {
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
