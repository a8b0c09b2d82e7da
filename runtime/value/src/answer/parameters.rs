//! The weights of the arguments, by which a gradient is taken.

use cranelift_entity::{EntityRef, PrimaryMap};

use super::{Answer, Finding};
use crate::{Node, NodeId, ValueGraph};
use lp_bytecode::types::{TypeId, Types};
use lp_scalar::{Domain, Scalar};

/// Numbers the nodes of all the arguments, and knows which are weights to differentiate by. The
/// outcomes of a `Dist` only label its weights, and the one in a plain `Sun` or `[]` is no weight.
pub struct Parameters<'a> {
    arguments: &'a [ValueGraph],
    /// The number of each argument's first node.
    starts: Vec<usize>,
    is_parameter: Vec<bool>,
}

impl<'a> Parameters<'a> {
    pub fn of(arguments: &'a [ValueGraph], types: &Types, domain: &Domain) -> Self {
        let (mut starts, mut is_parameter) = (Vec::new(), Vec::new());
        for argument in arguments {
            let (start, mut pending) = (is_parameter.len(), vec![argument.root]);
            starts.push(start);
            is_parameter.resize(start + argument.nodes.len(), false);
            let is_one = |id| matches!(&argument.nodes[id], Node::Scalar(it) if domain.is_one(it));
            while let Some(id) = pending.pop() {
                match &argument.nodes[id] {
                    Node::Scalar(_) => is_parameter[start + id.index()] = true,
                    Node::Pokeball(sum, sides) if matches!(sides[..], [(side, it)] if types.is_bare(*sum, side) && is_one(it)) =>
                        {}
                    node => pending.extend(node.weighted_parts()),
                }
            }
        }
        Self { arguments, starts, is_parameter }
    }

    /// The number of a node of the nth argument, if it is a parameter.
    pub fn number(&self, argument: usize, node: NodeId) -> Option<u32> {
        let number = self.starts[argument] + node.index();
        self.is_parameter[number].then_some(number as u32)
    }

    /// The arguments, with these derivatives in place of their weights. One that is left out is zero.
    pub fn gradient(
        &self,
        total: Scalar,
        slopes: Vec<(u32, Scalar)>,
        types: Vec<TypeId>,
        domain: &Domain,
    ) -> Answer {
        let zero = Node::Scalar(domain.zero().expect("a gradient is taken in numbers"));
        let (mut nodes, mut roots) = (PrimaryMap::new(), Vec::new());
        for (argument, &start) in self.arguments.iter().zip(&self.starts) {
            let moved = |id: NodeId| NodeId::new(start + id.index());
            for (id, node) in argument.nodes.iter() {
                let is_parameter = self.is_parameter[moved(id).index()];
                nodes.push(if is_parameter { zero.clone() } else { node.clone().map_parts(moved) });
            }
            roots.push(moved(argument.root));
        }
        for (number, slope) in slopes {
            nodes[NodeId::new(number as usize)] = Node::Scalar(slope);
        }
        let own = |(argument, &start): (&ValueGraph, &usize)| {
            &self.is_parameter[start..start + argument.nodes.len()]
        };
        let is_varied =
            self.arguments.iter().zip(&self.starts).map(|it| own(it).contains(&true)).collect();
        Answer {
            values: ValueGraph::list(nodes, roots),
            types,
            finding: Finding::Gradient { total, is_varied },
        }
    }
}
