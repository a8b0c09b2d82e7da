//! Elements from arguments, and back to values for printing. Sharing is kept both ways.

use cranelift_entity::PrimaryMap;
use lp_base::budget::Account;
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result};
use lp_bytecode::primitive::failure;
use lp_bytecode::types::TypeId;
use lp_scalar::Domain;
use lp_value::{Node, NodeId, Nodes, ValueGraph};
use rustc_hash::FxHashMap;

use super::{BiMagma, Element, Interpretation, Meter};
use crate::reference::Magmas;
use lp_front::core::Operation;

impl<S: BiMagma> Interpretation<'_, S> {
    /// `parameter` numbers the weights that a gradient is taken by.
    pub(super) fn import(
        &self,
        value: &ValueGraph,
        parameter: &dyn Fn(NodeId) -> Option<u32>,
    ) -> Result<Element<S>> {
        let Magmas { scalars, meter } = &self.magmas;
        let mut elements = PrimaryMap::<NodeId, Element<S>>::new();
        for (id, node) in value.nodes.iter() {
            meter.step()?;
            let part = |id: NodeId| elements[id].clone();
            let element = match *node {
                Node::Scalar(ref scalar) => Element::Scalar(match parameter(id) {
                    Some(number) => scalars.source(number, scalar),
                    None => scalars.constant(scalar),
                }),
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
                Node::Map(ref entries) => {
                    let mut sorted = Vec::new();
                    for &[key, value] in entries {
                        if self.insert(&mut sorted, &(part(key), TypeId::TOP), &part(value))? {
                            return Err(failure::repeated_key_in_argument());
                        }
                    }
                    Element::map(sorted, meter)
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
        let (nodes, roots) = Self::export_all([self], scalars, meter)?;
        Ok(ValueGraph::new(nodes, roots[0]))
    }

    /// Several elements in one arena, and the node of each.
    pub(super) fn export_all<'a>(
        elements: impl IntoIterator<Item = &'a Self>,
        scalars: &S,
        meter: &Meter,
    ) -> Result<(Nodes, Vec<NodeId>)> {
        let nodes = Nodes::new();
        let visited = FxHashMap::default();
        let account = meter.budget().account();
        let mut export = Export { scalars, nodes, visited, meter, account };
        let roots =
            elements.into_iter().map(|element| export.node(element)).collect::<Result<_>>()?;
        Ok((export.nodes, roots))
    }
}

/// A node, and its entry in `visited`.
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
            Element::Map(entries) => {
                let entry = |[key, value]: &[_; 2]| Ok([self.node(key)?, self.node(value)?]);
                Node::Map(entries.iter().map(entry).collect::<Result<_>>()?)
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
