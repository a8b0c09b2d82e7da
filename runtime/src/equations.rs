//! The sums and products that one call's body makes of the weights of calls that are still being solved.

use crate::{Estimate, Traced};

/// The position of a node in its [`Equations`].
#[derive(Clone, Copy, Debug)]
pub struct Wire(pub u32);

#[derive(Default)]
pub struct Equations {
    pub nodes: Vec<Node>,
    pub constants: Vec<Estimate>,
    /// In a run that asks a question, the gate that each constant comes from.
    pub origins: Vec<Traced>,
    /// The weight of each of the call's outcomes.
    pub outputs: Vec<Wire>,
}

#[derive(Clone, Copy)]
pub enum Node {
    Constant(u32),
    Unknown { call: u32, outcome: u32 },
    Sum(Wire, Wire),
    Product(Wire, Wire),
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

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.nodes) + size_of_val(&*self.constants) + size_of_val(&*self.outputs)
    }

    fn add(&mut self, node: Node) -> Wire {
        self.nodes.push(node);
        Wire(self.nodes.len() as u32 - 1)
    }
}
