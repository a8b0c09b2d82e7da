//! Values at the edge of a run: arguments on the way in, results on the way out.

pub mod answer;
pub mod api;
mod bars;
mod buffers;
mod columns;
mod constructors;
mod copies;
mod fit;
mod guard;
mod numbers;
mod packed;
mod print;
mod probabilities;
mod read;
mod rows;
mod table;
mod tidy;
mod written;

use std::sync::Arc;

use cranelift_entity::{EntityRef, PrimaryMap, entity_impl};
use smallvec::SmallVec;

pub use self::bars::{Bar, Bars};
pub use self::buffers::Buffer;
use self::fit::fit;
pub use self::packed::{Assembler, Packed};
pub use self::print::{Printer, excerpt, text};
pub(crate) use self::print::{bounded_text, write_object};
pub use self::probabilities::{Probabilities, probabilities};
pub use self::read::read;
use self::read::read_packed;
use self::written::{all_as_written, as_written};
use lp_bytecode::atom::Atom;
use lp_bytecode::types::{Side, Sum};
use lp_scalar::Scalar;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(u32);
entity_impl!(NodeId, "node");

pub type Nodes = PrimaryMap<NodeId, Node>;

/// A value as a graph in an arena, so that no depth can overflow the stack. Clones share the arena.
#[derive(Clone, Debug)]
pub struct ValueGraph {
    /// A node's parts come before it.
    pub nodes: Arc<Nodes>,
    pub root: NodeId,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Scalar(Scalar),
    Pair(NodeId, NodeId),
    /// The sides that are present: at least one, in ascending order.
    Pokeball(Sum, SmallVec<[(Side, NodeId); 2]>),
    Function,
    Atom(Atom),
    /// Each outcome with its weight. A result's outcomes ascend; an argument's may repeat.
    Dist(Box<[[NodeId; 2]]>),
    /// Each key with its value. A result's keys ascend.
    Map(Box<[[NodeId; 2]]>),
    /// A whole value, in an argument. Only the machine reads it: all else first has the graph [unpacked](ValueGraph::unpacked).
    Packed(Arc<Packed>),
    /// The rest occur only in what `as_written` gives, and in a value that is still being built.
    List(Box<[NodeId]>),
    Text(Box<str>),
    /// The fields of a record that is being built, each by the number that the builder has for its name.
    Fields(Box<[(Side, NodeId)]>),
    /// A bare constructor of weight one.
    Bare(Sum, Side),
    /// The weight one as the only outcome of a `Dist Top`.
    Unit,
}

impl ValueGraph {
    pub fn is_empty_dist(&self) -> bool {
        matches!(&self.nodes[self.root], Node::Dist(entries) if entries.is_empty())
    }

    pub fn new(nodes: Nodes, root: NodeId) -> Self {
        Self { nodes: Arc::new(nodes), root }
    }

    /// Several values as one, which has no type.
    pub fn list(mut nodes: Nodes, elements: Vec<NodeId>) -> Self {
        let root = nodes.push(Node::List(elements.into()));
        Self::new(nodes, root)
    }

    /// The values that [`Self::list`] was given.
    pub fn elements(&self) -> &[NodeId] {
        if let Node::List(elements) = &self.nodes[self.root] { elements } else { &[] }
    }

    /// About how much memory the graph takes, without its large scalars.
    pub fn bytes(&self) -> usize {
        let packed_bytes =
            |node: &Node| if let Node::Packed(packed) = node { packed.bytes() } else { 0 };
        self.nodes.len() * size_of::<Node>() + self.nodes.values().map(packed_bytes).sum::<usize>()
    }

    /// The fields of a record, from its payload. The last is all that is left of the tuple.
    fn fields(&self, payload: NodeId, count: usize) -> impl Iterator<Item = NodeId> {
        let mut rest = payload;
        (1..=count).map(move |position| match self.nodes[rest] {
            Node::Pair(field, later) if position < count => {
                rest = later;
                field
            }
            _ => rest,
        })
    }

    /// The nodes that the root leads to, parts first.
    fn reachable(&self) -> impl Iterator<Item = (NodeId, &Node)> {
        self.reached_by(Node::parts)
    }

    fn reached_by(
        &self,
        parts: impl Fn(&Node) -> SmallVec<[NodeId; 4]>,
    ) -> impl Iterator<Item = (NodeId, &Node)> {
        let mut is_reached = vec![false; self.nodes.len()];
        is_reached[self.root.index()] = true;
        for (id, node) in self.nodes.iter().rev() {
            if is_reached[id.index()] {
                parts(node).into_iter().for_each(|part| is_reached[part.index()] = true);
            }
        }
        self.nodes.iter().filter(move |(id, _)| is_reached[id.index()])
    }

    /// The value's scalars, except any inside an outcome or a key, which are data and not weights.
    fn weights(&self) -> impl Iterator<Item = &Scalar> {
        self.reached_by(Node::weighted_parts).filter_map(|(_, node)| match node {
            Node::Scalar(weight) => Some(weight),
            _ => None,
        })
    }
}

impl Node {
    fn parts(&self) -> SmallVec<[NodeId; 4]> {
        match self {
            Self::Pair(first, second) => SmallVec::from_slice(&[*first, *second]),
            Self::Pokeball(_, sides) => sides.iter().map(|&(_, payload)| payload).collect(),
            Self::Dist(entries) | Self::Map(entries) => entries.as_flattened().into(),
            Self::Fields(fields) => fields.iter().map(|&(_, field)| field).collect(),
            Self::List(elements) => SmallVec::from_slice(elements),
            _ => SmallVec::new(),
        }
    }

    /// The node's parts, but of a `Dist` only the weights, and of a map only the values.
    pub(crate) fn weighted_parts(&self) -> SmallVec<[NodeId; 4]> {
        match self {
            Self::Dist(entries) | Self::Map(entries) => {
                entries.iter().map(|&[_, weight]| weight).collect()
            }
            _ => self.parts(),
        }
    }

    /// As [`Self::map_parts`], for just the [`Self::weighted_parts`].
    pub(crate) fn map_weighted_parts(mut self, mut map: impl FnMut(NodeId) -> NodeId) -> Self {
        let (Self::Dist(entries) | Self::Map(entries)) = &mut self else {
            return self.map_parts(map);
        };
        entries.iter_mut().for_each(|[_, weight]| *weight = map(*weight));
        self
    }

    pub(crate) fn map_parts(mut self, mut map: impl FnMut(NodeId) -> NodeId) -> Self {
        match &mut self {
            Self::Pair(first, second) => (*first, *second) = (map(*first), map(*second)),
            Self::Pokeball(_, sides) => {
                sides.iter_mut().for_each(|(_, payload)| *payload = map(*payload))
            }
            Self::Dist(entries) | Self::Map(entries) => {
                entries.as_flattened_mut().iter_mut().for_each(|part| *part = map(*part))
            }
            Self::Fields(fields) => fields.iter_mut().for_each(|(_, field)| *field = map(*field)),
            Self::List(elements) => {
                elements.iter_mut().for_each(|element| *element = map(*element))
            }
            _ => {}
        }
        self
    }
}
