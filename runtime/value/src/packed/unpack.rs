//! Turns streams into ordinary nodes, for all that looks inside a value.

use cranelift_entity::SecondaryMap;
use smallvec::{SmallVec, smallvec};

use super::Assembler;
use crate::{Node, NodeId, Nodes, ValueGraph};
use lp_base::budget::{Account, Budget};
use lp_base::diagnostic::Result;
use lp_bytecode::atom::Atom;
use lp_bytecode::types::{Side, TypeId, Types};
use lp_scalar::Scalar;

impl ValueGraph {
    /// The same value with no [`Node::Packed`]. Of the nodes that come from a stream, only the weight one of plain
    /// constructors is shared.
    pub fn unpacked(&self, budget: &Budget) -> Result<Self> {
        if !self.nodes.values().any(|node| matches!(node, Node::Packed(_))) {
            return Ok(self.clone());
        }
        let mut unpacker =
            Unpacker { nodes: Nodes::new(), types: Types::default(), account: budget.account() };
        let mut copies = SecondaryMap::with_default(self.root);
        for (id, node) in self.nodes.iter() {
            copies[id] = match node {
                Node::Packed(packed) => {
                    unpacker.types = packed.types.clone();
                    packed.replay(packed.ty, &mut unpacker, budget)?
                }
                _ => unpacker.push(node.clone().map_parts(|part| copies[part]))?,
            };
        }
        Ok(Self::new(unpacker.nodes, copies[self.root]))
    }
}

struct Unpacker {
    nodes: Nodes,
    types: Types,
    account: Account,
}

impl Unpacker {
    fn push(&mut self, node: Node) -> Result<NodeId> {
        self.account.keep(size_of::<Node>()).map(|()| self.nodes.push(node))
    }
}

impl Assembler for Unpacker {
    type Value = NodeId;

    fn types(&mut self) -> &mut Types {
        &mut self.types
    }

    fn atom(&mut self, atom: Atom) -> Result<NodeId> {
        self.push(Node::Atom(atom))
    }

    fn scalar(&mut self, scalar: &Scalar) -> Result<NodeId> {
        self.push(Node::Scalar(scalar.clone()))
    }

    fn pair(&mut self, first: NodeId, second: NodeId) -> Result<NodeId> {
        self.push(Node::Pair(first, second))
    }

    fn side(&mut self, ty: TypeId, side: Side, components: &[NodeId]) -> Result<NodeId> {
        let sum = self.types.sum(ty).expect("the type has sides");
        let payload = self.tuple(components)?;
        self.push(Node::Pokeball(sum, smallvec![(side, payload)]))
    }

    fn combine(&mut self, singles: &[NodeId]) -> Result<NodeId> {
        let single = |&id: &NodeId| match &self.nodes[id] {
            Node::Pokeball(sum, sides) => (*sum, sides[0]),
            _ => unreachable!("`side` made each of these"),
        };
        let (sum, _) = single(&singles[0]);
        let mut sides: SmallVec<_> = singles.iter().map(|id| single(id).1).collect();
        sides.sort_unstable();
        self.push(Node::Pokeball(sum, sides))
    }

    fn dist(&mut self, _: TypeId, entries: &[[NodeId; 2]]) -> Result<NodeId> {
        self.account.keep(size_of_val(entries))?;
        self.push(Node::Dist(entries.into()))
    }

    fn map(&mut self, _: TypeId, entries: &[[NodeId; 2]]) -> Result<NodeId> {
        self.account.keep(size_of_val(entries))?;
        self.push(Node::Map(entries.into()))
    }
}
