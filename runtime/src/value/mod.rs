//! Values at the edge of a run: arguments on the way in, results on the way out.

mod print;
mod probabilities;
mod read;
mod table;

use cranelift_entity::{EntityRef, PrimaryMap, entity_impl};
use smallvec::SmallVec;

pub use self::print::{Printer, text};
pub use self::probabilities::{Probabilities, probabilities};
pub use self::read::read;
use crate::scalar::Scalar;
use crate::types::{Side, Sum};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(u32);
entity_impl!(NodeId, "node");

/// A value as a graph in an arena, so that depth and sharing cost nothing to drop or clone.
#[derive(Clone, Debug)]
pub struct ValueGraph {
    /// A node's parts come before it.
    pub nodes: PrimaryMap<NodeId, Node>,
    pub root: NodeId,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Scalar(Scalar),
    Pair(NodeId, NodeId),
    /// The sides that are present: at least one, in ascending order.
    Pokeball(Sum, SmallVec<[(Side, NodeId); 2]>),
    Function,
}

impl ValueGraph {
    /// About how much memory it takes, without its large scalars.
    pub fn bytes(&self) -> usize {
        self.nodes.len() * size_of::<Node>()
    }
    /// The nodes that the root leads to, parts first.
    fn reachable(&self) -> impl Iterator<Item = (NodeId, &Node)> {
        let mut is_reached = vec![false; self.nodes.len()];
        is_reached[self.root.index()] = true;
        for (id, node) in self.nodes.iter().rev() {
            if is_reached[id.index()] {
                node.parts().for_each(|part| is_reached[part.index()] = true);
            }
        }
        self.nodes.iter().filter(move |(id, _)| is_reached[id.index()])
    }

    fn weights(&self) -> impl Iterator<Item = &Scalar> {
        self.reachable().filter_map(|(_, node)| match node {
            Node::Scalar(weight) => Some(weight),
            _ => None,
        })
    }
}

impl Node {
    fn parts(&self) -> impl Iterator<Item = NodeId> {
        let (pair, sides) = match self {
            Self::Pair(first, second) => (Some([*first, *second]), &[][..]),
            Self::Pokeball(_, sides) => (None, &sides[..]),
            Self::Scalar(_) | Self::Function => (None, &[][..]),
        };
        pair.into_iter().flatten().chain(sides.iter().map(|&(_, payload)| payload))
    }

    fn map_parts(mut self, map: impl Fn(NodeId) -> NodeId) -> Self {
        match &mut self {
            Self::Pair(first, second) => (*first, *second) = (map(*first), map(*second)),
            Self::Pokeball(_, sides) => sides.iter_mut().for_each(|(_, it)| *it = map(*it)),
            Self::Scalar(_) | Self::Function => {}
        }
        self
    }
}
