//! The weights of the arguments, by which a gradient is taken.

use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap};
use smallvec::SmallVec;

use super::{Answer, Finding};
use crate::{Node, NodeId, Nodes, ValueGraph};
use lp_base::budget::Account;
use lp_base::diagnostic::Result;
use lp_bytecode::types::{TypeId, Types};
use lp_scalar::{Domain, Scalar};

/// The parts of a node in which a weight is a parameter. The outcomes of a `Dist` and the keys of a map are only
/// labels, and the weight one in a plain `Sun` or `[]` is no weight.
fn varied_parts(
    node: &Node,
    argument: &ValueGraph,
    types: &Types,
    domain: &Domain,
) -> SmallVec<[NodeId; 4]> {
    if let Node::Pokeball(sum, sides) = node
        && let [(side, payload)] = sides[..]
        && types.is_bare(*sum, side)
        && matches!(&argument.nodes[payload], Node::Scalar(weight) if domain.is_one(weight))
    {
        return SmallVec::new();
    }
    node.weighted_parts()
}

/// Gives each occurrence of a parameter a node of its own, since each has a derivative of its own. Parts that hold no
/// parameter stay shared, and an argument that shares no parameter stays as it is.
pub fn unshare_parameters(
    argument: &mut ValueGraph,
    types: &Types,
    domain: &Domain,
    account: &Account,
) -> Result<()> {
    let old = &argument.nodes;
    let varied = |node: &Node| varied_parts(node, argument, types, domain);
    // How many nodes of each part, as a tree, are parameters or lead to one.
    let mut tree_sizes = SecondaryMap::<NodeId, u32>::new();
    for (id, node) in argument.reached_by(varied) {
        let below = varied(node).iter().map(|&part| tree_sizes[part]).fold(0, u32::saturating_add);
        tree_sizes[id] =
            below.saturating_add(u32::from(below > 0 || matches!(node, Node::Scalar(_))));
    }
    let mut is_used = SecondaryMap::<NodeId, bool>::new();
    let mut uses = argument.reachable().flat_map(|(_, node)| node.parts());
    if !uses.any(|part| std::mem::replace(&mut is_used[part], true) && tree_sizes[part] > 0) {
        return Ok(());
    }
    drop(uses);

    let count = u32::try_from(old.len())
        .ok()
        .and_then(|count| count.checked_add(tree_sizes[argument.root]));
    let count = count.filter(|&count| count < u32::MAX).ok_or_else(|| account.out_of_memory())?;
    account.keep((count as usize).saturating_mul(size_of::<Node>()))?;
    let mut nodes = Nodes::with_capacity(count as usize);
    old.values().for_each(|node| _ = nodes.push(node.clone()));
    let mut copies = Vec::new();
    // A node, and once its parts are under way, where their copies start.
    let mut pending = vec![(argument.root, None)];
    while let Some((id, first_part)) = pending.pop() {
        account.tick()?;
        match first_part {
            None if tree_sizes[id] == 0 => copies.push(id),
            None => {
                pending.push((id, Some(copies.len())));
                pending.extend(old[id].weighted_parts().into_iter().rev().map(|part| (part, None)));
            }
            Some(first_part) => {
                let mut parts = copies.drain(first_part..);
                let copy = old[id].clone().map_weighted_parts(|part| parts.next().unwrap_or(part));
                drop(parts);
                if let Node::Dist(entries) | Node::Map(entries) = &copy {
                    account.keep(size_of_val(&**entries))?;
                }
                copies.push(nodes.push(copy));
            }
        }
    }
    *argument = ValueGraph::new(nodes, copies[0]);
    Ok(())
}

/// Numbers the nodes of all the arguments, and knows which are weights to differentiate by.
pub struct Parameters<'a> {
    arguments: &'a [ValueGraph],
    /// The number of each argument's first node.
    starts: Vec<usize>,
    is_parameter: Vec<bool>,
}

impl<'a> Parameters<'a> {
    /// Each argument is read from text, or has been through [`unshare_parameters`].
    pub fn of(arguments: &'a [ValueGraph], types: &Types, domain: &Domain) -> Self {
        let mut starts = Vec::new();
        let mut is_parameter = Vec::new();
        for argument in arguments {
            let start = is_parameter.len();
            starts.push(start);
            is_parameter.resize(start + argument.nodes.len(), false);
            for (id, node) in
                argument.reached_by(|node| varied_parts(node, argument, types, domain))
            {
                is_parameter[start + id.index()] = matches!(node, Node::Scalar(_));
            }
        }
        Self { arguments, starts, is_parameter }
    }

    /// The number of a node of the nth argument, if it is a parameter.
    pub fn number(&self, argument: usize, node: NodeId) -> Option<u32> {
        let number = self.starts[argument] + node.index();
        self.is_parameter[number].then_some(number as u32)
    }

    /// The arguments, with these derivatives in place of their weights. A derivative that is not listed is zero.
    pub fn gradient(
        &self,
        total: Scalar,
        derivatives: Vec<(u32, Scalar)>,
        types: Vec<TypeId>,
        domain: &Domain,
    ) -> Answer {
        let zero = Node::Scalar(domain.zero().expect("a gradient is taken in numbers"));
        let mut nodes = PrimaryMap::new();
        let mut roots = Vec::new();
        for (argument, &start) in self.arguments.iter().zip(&self.starts) {
            let moved = |id: NodeId| NodeId::new(start + id.index());
            for (id, node) in argument.nodes.iter() {
                let is_parameter = self.is_parameter[moved(id).index()];
                nodes.push(match node {
                    _ if is_parameter => zero.clone(),
                    // What was left packed is a constant, which nobody is shown.
                    Node::Packed(_) => Node::Unit,
                    _ => node.clone().map_parts(moved),
                });
            }
            roots.push(moved(argument.root));
        }
        for (number, derivative) in derivatives {
            nodes[NodeId::new(number as usize)] = Node::Scalar(derivative);
        }
        let own = |(argument, &start): (&ValueGraph, &usize)| {
            &self.is_parameter[start..start + argument.nodes.len()]
        };
        let is_varied = self
            .arguments
            .iter()
            .zip(&self.starts)
            .map(|argument| own(argument).contains(&true))
            .collect();
        Answer {
            values: ValueGraph::list(nodes, roots),
            types,
            finding: Finding::Gradient { total, is_varied },
        }
    }
}
