//! Elements from arguments, and back to values for printing. Sharing is kept both ways.

use cranelift_entity::PrimaryMap;
use lp_runtime::budget::Account;
use lp_runtime::diagnostic::{Diagnostic, DiagnosticKind, Result};
use lp_runtime::scalar::Domain;
use lp_runtime::types::TypeId;
use lp_runtime::value::{Node, NodeId, ValueGraph};
use rustc_hash::FxHashMap;

use super::{BiMagma, Element, Interpretation, Meter};
use crate::core::Operation;

impl Interpretation<'_, Domain> {
    pub(super) fn import(&self, value: &ValueGraph) -> Result<Element<Domain>> {
        let (meter, mut elements) =
            (self.model.meter, PrimaryMap::<NodeId, Element<Domain>>::new());
        for node in value.nodes.values() {
            meter.step()?;
            let part = |id: NodeId| elements[id].clone();
            let element = match *node {
                Node::Scalar(ref scalar) => Element::Scalar(scalar.clone()),
                Node::Pair(first, second) => Element::pair(part(first), part(second), meter),
                Node::Pokeball(sum, ref sides) => {
                    let sides = sides.iter().map(|&(side, payload)| (side, part(payload)));
                    Element::pokeball(sum, sides.collect::<Vec<_>>(), meter)
                }
                Node::Atom(atom) => Element::Atom(atom),
                Node::Dist(ref entries) => {
                    let operands = entries.as_flattened().iter().map(|&id| (part(id), TypeId::TOP));
                    self.operation(Operation::Gather, &operands.collect::<Vec<_>>())?
                }
                _ => {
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
}

impl Element<Domain> {
    pub fn to_value(&self, meter: &Meter) -> Result<ValueGraph> {
        self.export(&Domain::default(), meter)
    }
}

impl<S: BiMagma> Element<S> {
    pub(super) fn export(&self, scalars: &S, meter: &Meter) -> Result<ValueGraph> {
        let mut export = Export {
            scalars,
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

struct Export<'a, S> {
    scalars: &'a S,
    account: Account,
    nodes: PrimaryMap<NodeId, Node>,
    visited: FxHashMap<usize, NodeId>,
    meter: &'a Meter,
}

impl<S: BiMagma> Export<'_, S> {
    fn node(&mut self, element: &Element<S>) -> Result<NodeId> {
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

    fn new_node(&mut self, element: &Element<S>) -> Result<Node> {
        Ok(match element {
            Element::Scalar(scalar) => Node::Scalar(self.scalars.number(scalar)?.1.clone()),
            &Element::Atom(atom) => Node::Atom(atom),
            Element::Dist(dist) => {
                let entry = |(a, w): &(_, S::Scalar)| {
                    Ok([self.node(a)?, self.node(&Element::Scalar(w.clone()))?])
                };
                Node::Dist(dist.entries.iter().map(entry).collect::<Result<_>>()?)
            }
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
