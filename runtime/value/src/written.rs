//! A value as a program that imports `std` writes it: `[Sun]` for `Cons(Sun(1), Nil(1))`.

use cranelift_entity::SecondaryMap;
use smallvec::SmallVec;

use super::copies::{Copies, TypedNode};
use super::{Node, NodeId, Nodes, ValueGraph};
use lp_base::budget::Budget;
use lp_base::diagnostic::Result;
use lp_bytecode::atom::Atom;
use lp_bytecode::types::{CONS, NIL, Sum, Type, TypeId, Types};
use lp_scalar::Domain;

/// A node, and its entry among those that are copies.
const BYTES_PER_NODE: usize = 64;

/// The same value with lists, strings and plain constructors as nodes of their own.
pub(crate) fn as_written(
    value: &ValueGraph,
    ty: TypeId,
    types: &Types,
    domain: &Domain,
    budget: &Budget,
) -> Result<ValueGraph> {
    let (nodes, roots) = written(value, &[(value.root, ty)], &[], types, domain, budget)?;
    Ok(ValueGraph::new(nodes, roots[0]))
}

/// As [`as_written`], for a [list](ValueGraph::list) of values, each with its type. The values at the positions
/// `only_outcomes` are each the only outcome of a `Dist`.
pub(crate) fn all_as_written(
    values: &ValueGraph,
    value_types: &[TypeId],
    only_outcomes: &[u32],
    types: &Types,
    domain: &Domain,
    budget: &Budget,
) -> Result<ValueGraph> {
    let roots: Vec<_> =
        values.elements().iter().copied().zip(value_types.iter().copied()).collect();
    written(values, &roots, only_outcomes, types, domain, budget)
        .map(|(nodes, roots)| ValueGraph::list(nodes, roots))
}

fn written(
    value: &ValueGraph,
    roots: &[TypedNode],
    only_outcomes: &[u32],
    types: &Types,
    domain: &Domain,
    budget: &Budget,
) -> Result<(Nodes, Vec<NodeId>)> {
    let account = budget.holding(value.bytes() + types.bytes())?;
    let mut writer = Writer { value, types: types.clone(), domain, is_list: SecondaryMap::new() };
    for (id, node) in value.nodes.iter() {
        writer.is_list[id] = writer.is_plain_spine(node);
    }
    let mut nodes = Nodes::new();
    let mut copies = Copies::default();
    let unit = nodes.push(Node::Unit);
    let mut pending = Vec::new();
    for &root in roots {
        pending.push((root, None));
        while let Some((whole, outline)) = pending.pop() {
            match outline {
                None if copies.get(whole).is_some() => {}
                None => {
                    let (node, parts) = writer.outline(whole);
                    account.keep(BYTES_PER_NODE + size_of_val(&*parts))?;
                    pending.push((whole, Some((node, parts.clone()))));
                    pending.extend(parts.into_iter().flatten().map(|part| (part, None)));
                }
                Some((node, parts)) => {
                    let mut parts = parts
                        .iter()
                        .map(|part| part.and_then(|old| copies.get(old)).unwrap_or(unit));
                    let node = Node::map_parts(node, |old| parts.next().unwrap_or(old));
                    copies.insert(whole, nodes.push(node));
                }
            }
        }
    }
    let mut new_roots: Vec<_> = roots.iter().filter_map(|&root| copies.get(root)).collect();
    for position in only_outcomes.iter().map(|&position| position as usize) {
        if writer.is_one(roots[position].0) {
            new_roots[position] = unit;
        }
    }
    Ok((nodes, new_roots))
}

struct Writer<'a> {
    value: &'a ValueGraph,
    types: Types,
    domain: &'a Domain,
    /// Whether each node is a list with one side at every level, and no weight at its end.
    is_list: SecondaryMap<NodeId, bool>,
}

impl Writer<'_> {
    fn is_plain_spine(&self, node: &Node) -> bool {
        match node {
            Node::Pokeball(Sum::Data(data), sides) if Some(*data) == self.types.list => {
                match sides[..] {
                    [(NIL, weight)] => self.is_one(weight),
                    _ => self.head_and_tail(node).is_some_and(|(_, tail)| self.is_list[tail]),
                }
            }
            _ => false,
        }
    }

    fn head_and_tail(&self, list: &Node) -> Option<(NodeId, NodeId)> {
        let Node::Pokeball(_, sides) = list else { return None };
        let &[(CONS, cell)] = &sides[..] else { return None };
        if let Node::Pair(head, tail) = self.value.nodes[cell] { Some((head, tail)) } else { None }
    }

    /// A probability may be in another domain than the program's.
    fn is_one(&self, id: NodeId) -> bool {
        let Node::Scalar(weight) = &self.value.nodes[id] else { return false };
        match self.domain.contains(weight) {
            true => self.domain.is_one(weight),
            false => {
                self.domain.proportion().is_ok_and(|proportion| proportion.domain().is_one(weight))
            }
        }
    }

    /// The new node, and what its parts are to be made from. `None` stands for `()`.
    fn outline(&mut self, (id, ty): TypedNode) -> (Node, SmallVec<[Option<TypedNode>; 2]>) {
        let nodes = &self.value.nodes;
        if let Some(element) = self.types.list_element(ty).filter(|_| self.is_list[id]) {
            let cells = std::iter::successors(self.head_and_tail(&nodes[id]), |&(_, tail)| {
                self.head_and_tail(&nodes[tail])
            });
            let heads = cells.map(|(head, _)| head);
            if element == TypeId::CHAR {
                let character = |head| {
                    if let Node::Atom(Atom::Char(character)) = nodes[head] {
                        Some(character)
                    } else {
                        None
                    }
                };
                return (Node::Text(heads.filter_map(character).collect()), SmallVec::new());
            }
            let heads: Box<[_]> = heads.collect();
            let parts = heads.iter().map(|&head| Some((head, element))).collect();
            return (Node::List(heads), parts);
        }
        let parts = match (&nodes[id], &self.types[ty]) {
            (&Node::Pair(first, second), &Type::Pair(a, b)) => {
                [Some((first, a)), Some((second, b))].into()
            }
            // In a message, a type may be only partly known.
            (node, Type::Var(_) | Type::Top) => {
                node.parts().into_iter().map(|part| Some((part, ty))).collect()
            }
            (Node::Pokeball(sum, sides), _) => match sides[..] {
                [(side, weight)] if self.types.is_bare(*sum, side) && self.is_one(weight) => {
                    return (Node::Bare(*sum, side), SmallVec::new());
                }
                _ => sides
                    .iter()
                    .map(|&(side, part)| Some((part, self.types.payload(ty, side)?)))
                    .collect(),
            },
            (Node::Dist(entries), &Type::Dist(outcome)) => {
                // Alone, one says only that the model went on. Among several outcomes it is a number.
                let shown =
                    |id| Some((id, outcome)).filter(|_| entries.len() > 1 || !self.is_one(id));
                entries
                    .iter()
                    .flat_map(|&[id, weight]| [shown(id), Some((weight, TypeId::TOP))])
                    .collect()
            }
            (Node::Map(entries), &Type::Map(key_type, value_type)) => entries
                .iter()
                .flat_map(|&[key, value]| [Some((key, key_type)), Some((value, value_type))])
                .collect(),
            _ => SmallVec::new(),
        };
        (nodes[id].clone(), parts)
    }
}
