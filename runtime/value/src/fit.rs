//! Checks a graph against a type, and copies it into the form that the machine takes.
//!
//! The graph comes from a builder or from another module, so only the names of its constructors count. Lists, strings
//! and bare constructors are spelt out. What the graph shares, the copy shares.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use crate::constructors::{self, type_name};
use crate::copies::{Copies, TypedNode};
use crate::{Node, NodeId, Nodes, ValueGraph, numbers};
use lp_base::budget::{Account, Budget};
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result};
use lp_base::syntax::quoted;
use lp_bytecode::atom::Atom;
use lp_bytecode::types::{CONS, NIL, Side, Sum, Type, TypeId, Types};
use lp_scalar::Domain;

/// A new node, and its entry among the copies.
const BYTES_PER_NODE: usize = size_of::<Node>() + 16;

/// `name_of` tells which constructor a side of the graph stands for. Its scalars must be in the domain.
pub(crate) fn fit<'a>(
    graph: &'a ValueGraph,
    name_of: &'a dyn Fn(Sum, Side) -> &'a str,
    whole_type: TypeId,
    types: &Types,
    domain: &'a Domain,
    budget: &Budget,
) -> Result<ValueGraph> {
    let mut fitter = Fitter {
        old: &graph.nodes,
        name_of,
        types: types.clone(),
        domain,
        account: budget.account(),
        new: Nodes::new(),
        copies: Copies::default(),
        constructors: FxHashMap::default(),
    };
    let root = (graph.root, whole_type);
    let mut pending = vec![(root, false)];
    while let Some((whole @ (_, ty), are_parts_copied)) = pending.pop() {
        if fitter.copies.get(whole).is_some() {
            continue;
        }
        let step = fitter.parts(whole).and_then(|parts| {
            if are_parts_copied || parts.is_empty() {
                return fitter.copy(whole, &parts);
            }
            pending.push((whole, true));
            pending.extend(parts.into_iter().rev().map(|part| (part, false)));
            fitter.types.check_limit()
        });
        step.map_err(|error| match error.kind {
            DiagnosticKind::Argument => constructors::within(error, ty, whole_type, &fitter.types),
            _ => error,
        })?;
    }
    let root = fitter.copies.get(root).expect("the root is copied last");
    Ok(ValueGraph::new(fitter.new, root))
}

struct Fitter<'a> {
    old: &'a Nodes,
    name_of: &'a dyn Fn(Sum, Side) -> &'a str,
    types: Types,
    domain: &'a Domain,
    account: Account,
    new: Nodes,
    copies: Copies,
    /// The new side and the type of the payload, for each old side at each type.
    constructors: FxHashMap<(Sum, Side, TypeId), (Side, TypeId)>,
}

impl Fitter<'_> {
    /// The parts of a node, each with the type that it must have. Fails if the node itself is not of its type.
    fn parts(&mut self, (id, ty): TypedNode) -> Result<SmallVec<[TypedNode; 2]>> {
        let element = self.types.list_element(ty);
        Ok(match (&self.old[id], &self.types[ty]) {
            (Node::Scalar(scalar), Type::Top | Type::Var(_)) => {
                numbers::check_scalar(scalar, &self.types, self.domain).map(|()| smallvec![])?
            }
            (Node::Packed(packed), _) if packed.is_of(ty, &self.types, self.domain) => smallvec![],
            (Node::Map(entries), &Type::Map(key_type, value_type)) => entries
                .iter()
                .flat_map(|&[key, value]| [(key, key_type), (value, value_type)])
                .collect(),
            (Node::Fields(fields), &Type::Data(data, _))
                if !self.types.fields(Sum::Data(data)).is_empty() =>
            {
                self.fields(fields, ty)?
            }
            (&Node::Atom(atom), _) if TypeId::of_atom(atom) == ty => smallvec![],
            (Node::Text(_), _) if element == Some(TypeId::CHAR) => smallvec![],
            (Node::List(elements), _) if let Some(element) = element => {
                elements.iter().map(|&part| (part, element)).collect()
            }
            (&Node::Pair(first, second), &Type::Pair(a, b)) => smallvec![(first, a), (second, b)],
            (Node::Dist(entries), &Type::Dist(outcome_type)) => entries
                .iter()
                .flat_map(|&[outcome, weight]| [(outcome, outcome_type), (weight, TypeId::TOP)])
                .collect(),
            (Node::Bare(..), Type::Either(..) | Type::Data(..)) => smallvec![],
            (Node::Pokeball(sum, sides), Type::Either(..) | Type::Data(..)) => sides
                .iter()
                .map(|&(side, payload)| Ok((payload, self.constructor(*sum, side, ty)?.1)))
                .collect::<Result<_>>()?,
            (node, _) => return Err(self.mismatch(node, ty)),
        })
    }

    /// The fields of a record that a builder was given, in their declared order.
    fn fields(&mut self, given: &[(Side, NodeId)], ty: TypeId) -> Result<SmallVec<[TypedNode; 2]>> {
        let (sum, field_types) = (self.sum(ty), self.types.field_types(ty));
        let mut parts = vec![None; field_types.len()];
        for &(name, part) in given {
            let name = (self.name_of)(sum, name);
            let field = constructors::find_field(name, sum, ty, &self.types)?;
            if parts[field].replace((part, field_types[field])).is_some() {
                return Err(constructors::not_given_once(name, true));
            }
        }
        let named = parts.into_iter().zip(self.types.fields(sum));
        named
            .map(|(part, name)| part.ok_or_else(|| constructors::not_given_once(name, false)))
            .collect()
    }

    /// Fails unless a new node can be the weight of an outcome or of a bare constructor.
    fn check_weight(&self, weight: NodeId) -> Result<()> {
        match &self.new[weight] {
            Node::Scalar(weight) => numbers::check_weight(weight, self.domain),
            _ => Err(self.mismatch(&self.new[weight], TypeId::TOP)),
        }
    }

    /// Copies a node whose parts are copied already.
    fn copy(&mut self, whole @ (id, ty): TypedNode, parts: &[TypedNode]) -> Result<()> {
        let parts: SmallVec<[NodeId; 2]> =
            parts.iter().filter_map(|&part| self.copies.get(part)).collect();
        let copy = match self.old[id] {
            Node::Text(ref text) => {
                let characters =
                    text.chars().map(|character| self.push(Node::Atom(Atom::Char(character))));
                let characters = characters.collect::<Result<Vec<_>>>()?;
                self.list(&characters)?
            }
            Node::List(_) => self.list(&parts)?,
            Node::Fields(_) => {
                let (&last, others) = parts.split_last().expect("a record has fields");
                let payload = others
                    .iter()
                    .try_rfold(last, |rest, &field| self.push(Node::Pair(field, rest)))?;
                self.push(Node::Pokeball(self.sum(ty), smallvec![(0, payload)]))?
            }
            Node::Dist(_) => {
                let entries = parts.as_chunks().0;
                entries.iter().try_for_each(|&[_, weight]| self.check_weight(weight))?;
                self.push(Node::Dist(entries.into()))?
            }
            Node::Bare(sum, side) => self.bare(sum, side, ty)?,
            Node::Pokeball(sum, ref old_sides) => {
                let mut sides = SmallVec::<[(Side, NodeId); 2]>::new();
                for (&(side, _), payload) in old_sides.iter().zip(parts) {
                    let (side, _) = self.constructor(sum, side, ty)?;
                    if self.types.is_bare(self.sum(ty), side) {
                        self.check_weight(payload)?;
                    }
                    sides.push((side, payload));
                }
                sides.sort_unstable();
                if let Some(twins) = sides.windows(2).find(|pair| pair[0].0 == pair[1].0) {
                    let name = quoted(self.types.side_name(self.sum(ty), twins[0].0));
                    let message = format!("the constructor {name} is given twice");
                    return Err(Diagnostic::error(DiagnosticKind::Argument, message));
                }
                self.push(Node::Pokeball(self.sum(ty), sides))?
            }
            ref node => {
                let mut parts = parts.into_iter();
                self.push(node.clone().map_parts(|old| parts.next().unwrap_or(old)))?
            }
        };
        self.copies.insert(whole, copy);
        Ok(())
    }

    fn list(&mut self, elements: &[NodeId]) -> Result<NodeId> {
        let sum = self.types.list_sum();
        let one = self.domain.one().ok_or_else(constructors::no_one_for_list)?;
        let one = self.push(Node::Scalar(one))?;
        let nil = self.push(Node::Pokeball(sum, smallvec![(NIL, one)]))?;
        elements.iter().try_rfold(nil, |tail, &head| {
            let cell = self.push(Node::Pair(head, tail))?;
            self.push(Node::Pokeball(sum, smallvec![(CONS, cell)]))
        })
    }

    fn bare(&mut self, old_sum: Sum, old_side: Side, ty: TypeId) -> Result<NodeId> {
        let name = (self.name_of)(old_sum, old_side);
        let (side, payload_type) = self.constructor(old_sum, old_side, ty)?;
        if !self.types.is_bare(self.sum(ty), side) {
            return Err(constructors::missing_payload(name, payload_type, &self.types));
        }
        let one = self.domain.one().ok_or_else(|| constructors::no_one(name))?;
        let one = self.push(Node::Scalar(one))?;
        self.push(Node::Pokeball(self.sum(ty), smallvec![(side, one)]))
    }

    fn constructor(&mut self, old_sum: Sum, old_side: Side, ty: TypeId) -> Result<(Side, TypeId)> {
        if let Some(&known) = self.constructors.get(&(old_sum, old_side, ty)) {
            return Ok(known);
        }
        let name = (self.name_of)(old_sum, old_side);
        let found = constructors::find(name, self.sum(ty), ty, None, &mut self.types)?;
        self.constructors.insert((old_sum, old_side, ty), found);
        Ok(found)
    }

    fn sum(&self, ty: TypeId) -> Sum {
        self.types.sum(ty).expect("`parts` checked that the type has constructors")
    }

    fn push(&mut self, node: Node) -> Result<NodeId> {
        self.account.keep(BYTES_PER_NODE).map(|()| self.new.push(node))
    }

    fn mismatch(&self, node: &Node, expected: TypeId) -> Diagnostic {
        let constructor =
            |sum, side| format!("the constructor {}", quoted((self.name_of)(sum, side)));
        let found = match *node {
            Node::Scalar(_) | Node::Unit => "a weight".to_owned(),
            Node::Atom(atom) => format!("the `{}` `{atom}`", atom.type_name()),
            Node::Pair(..) => "a tuple".to_owned(),
            Node::Dist(_) => "a `Dist`".to_owned(),
            Node::Map(_) => "a map".to_owned(),
            Node::Fields(_) => "a record".to_owned(),
            Node::Packed(_) => "an array or a table of another type".to_owned(),
            Node::List(_) => "a list".to_owned(),
            Node::Text(_) => "a string".to_owned(),
            Node::Function => "a function".to_owned(),
            Node::Bare(sum, side) => constructor(sum, side),
            Node::Pokeball(sum, ref sides) => constructor(sum, sides[0].0),
        };
        let message = format!("expected {}, but found {found}", type_name(&self.types, expected));
        let error = Diagnostic::error(DiagnosticKind::Argument, message);
        match self.types[expected] {
            Type::Function(..) => constructors::no_function(error),
            _ => error,
        }
    }
}
