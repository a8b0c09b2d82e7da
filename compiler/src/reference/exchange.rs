//! Elements from arguments, and back to values for printing. Sharing is kept both ways.

use cranelift_entity::PrimaryMap;
use lp_runtime::budget::Account;
use lp_runtime::diagnostic::{Diagnostic, DiagnosticKind, Result};
use lp_runtime::scalar::Domain;
use lp_runtime::value::{Node, NodeId, ValueGraph};
use rustc_hash::FxHashMap;

use super::{Element, Meter};

impl Element<Domain> {
    pub(super) fn from_value(value: &ValueGraph, meter: &Meter) -> Result<Self> {
        let mut elements = PrimaryMap::<NodeId, Self>::new();
        for node in value.nodes.values() {
            meter.step()?;
            let part = |id: NodeId| elements[id].clone();
            let element = match *node {
                Node::Scalar(ref scalar) => Self::Scalar(scalar.clone()),
                Node::Pair(first, second) => Self::pair(part(first), part(second), meter),
                Node::Pokeball(sum, ref sides) => {
                    let sides = sides.iter().map(|&(side, payload)| (side, part(payload)));
                    Self::pokeball(sum, sides.collect::<Vec<_>>(), meter)
                }
                Node::Function => {
                    return Err(Diagnostic::error(
                        DiagnosticKind::Argument,
                        "an argument cannot hold a function",
                    ));
                }
            };
            elements.push(element);
        }
        Ok(elements[value.root].clone())
    }

    pub fn to_value(&self, meter: &Meter) -> Result<ValueGraph> {
        let mut export = Export {
            nodes: PrimaryMap::new(),
            visited: FxHashMap::default(),
            meter,
            account: meter.budget().account(),
        };
        let root = export.node(self)?;
        Ok(ValueGraph { nodes: export.nodes, root })
    }
}

/// A node, and its entry among those visited.
const BYTES_PER_NODE: usize = 64;

struct Export<'a> {
    account: Account,
    nodes: PrimaryMap<NodeId, Node>,
    visited: FxHashMap<usize, NodeId>,
    meter: &'a Meter,
}

impl Export<'_> {
    fn node(&mut self, element: &Element<Domain>) -> Result<NodeId> {
        self.meter.step()?;
        self.account.keep(BYTES_PER_NODE)?;
        let address = element.address();
        if let Some(&id) = address.and_then(|address| self.visited.get(&address)) {
            return Ok(id);
        }
        let node = self.meter.deeper()?.run(|| self.new_node(element))?;
        let id = self.nodes.push(node);
        self.visited.extend(address.map(|address| (address, id)));
        Ok(id)
    }

    fn new_node(&mut self, element: &Element<Domain>) -> Result<Node> {
        Ok(match element {
            Element::Scalar(scalar) => Node::Scalar(scalar.clone()),
            Element::Pair(pair) => Node::Pair(self.node(&pair[0])?, self.node(&pair[1])?),
            Element::Pokeball(sum, present) => {
                let mut sides = smallvec::SmallVec::with_capacity(present.len());
                for (side, payload) in present.iter() {
                    sides.push((*side, self.node(payload)?));
                }
                Node::Pokeball(*sum, sides)
            }
            Element::Function(_) => Node::Function,
        })
    }
}
