//! Copies values onto the heap and off it, keeping what they share.

use cranelift_entity::{PrimaryMap, SecondaryMap};
use lp_base::budget::Account;
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result};
use lp_bytecode::types::{Side, Type, TypeId};
use lp_value::{Node, NodeId, Nodes, ValueGraph};
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use crate::{Aborted, Heap, Layouts, Repeats, Value, Weighted};

/// A node, its entry in the table of those converted, and its place on the stack.
const BYTES_PER_NODE: usize = 96;

/// The parts of a value, each with its side and its type.
type Parts<T> = SmallVec<[(Side, (T, TypeId)); 2]>;

impl<'gc> Heap<'gc> {
    /// Fails unless the value has the type, since the machine trusts every value to have its own. `parameter` numbers
    /// the weights that a gradient is taken by.
    pub fn import(
        &mut self,
        graph: &ValueGraph,
        ty: TypeId,
        parameter: &dyn Fn(NodeId) -> Option<u32>,
        layouts: &mut Layouts,
    ) -> Result<Value<'gc>> {
        let account = self.budget().account();
        let mut import =
            Import { heap: self, layouts, value: graph, parameter, done: SecondaryMap::new() };
        Ok(convert(&mut import, &[(graph.root, ty)], &account)?[0])
    }

    pub fn export(
        &mut self,
        value: Value<'gc>,
        ty: TypeId,
        layouts: &mut Layouts,
    ) -> Result<ValueGraph> {
        let (nodes, roots) = self.export_all(&[(value, ty)], layouts)?;
        Ok(ValueGraph::new(nodes, roots[0]))
    }

    /// Several values in one arena, and the node of each.
    pub fn export_all(
        &mut self,
        values: &[(Value<'gc>, TypeId)],
        layouts: &mut Layouts,
    ) -> Result<(Nodes, Vec<NodeId>)> {
        let account = self.budget().account();
        let mut export = Export {
            heap: self,
            layouts,
            account: &account,
            nodes: PrimaryMap::new(),
            done: FxHashMap::default(),
        };
        let roots = convert(&mut export, values, &account)?;
        Ok((export.nodes, roots))
    }
}

trait Conversion {
    type From: Copy;
    type To: Copy;

    /// What an earlier call of [`Self::build`] gave, if the part can be shared.
    fn known(&self, whole: Self::From, ty: TypeId) -> Option<Self::To>;

    fn parts(&mut self, whole: Self::From, ty: TypeId) -> Result<Parts<Self::From>>;
    fn build(
        &mut self,
        whole: Self::From,
        ty: TypeId,
        parts: &[(Side, Self::To)],
    ) -> Result<Self::To>;
}

/// Converts parts before wholes, each once, with no recursion.
fn convert<C: Conversion>(
    conversion: &mut C,
    roots: &[(C::From, TypeId)],
    account: &Account,
) -> Result<Vec<C::To>> {
    enum Visit {
        Enter,
        Leave { first_part: usize },
    }

    let mut results: Vec<(Side, C::To)> = Vec::new();
    let mut visits = Vec::from_iter(roots.iter().rev().map(|&root| (Visit::Enter, 0, root)));
    while let Some((visit, side, key @ (whole, ty))) = visits.pop() {
        match visit {
            Visit::Enter if let Some(result) = conversion.known(whole, ty) => {
                results.push((side, result))
            }
            Visit::Enter => {
                account.keep(BYTES_PER_NODE)?;
                visits.push((Visit::Leave { first_part: results.len() }, side, key));
                let parts = conversion.parts(whole, ty)?.into_iter().rev();
                visits.extend(parts.map(|(side, part)| (Visit::Enter, side, part)));
            }
            Visit::Leave { first_part } => {
                let result = conversion.build(whole, ty, &results[first_part..])?;
                results.truncate(first_part);
                results.push((side, result));
            }
        }
    }
    Ok(results.into_iter().map(|(_, result)| result).collect())
}

struct Import<'a, 'gc> {
    heap: &'a mut Heap<'gc>,
    layouts: &'a mut Layouts,
    value: &'a ValueGraph,
    parameter: &'a dyn Fn(NodeId) -> Option<u32>,
    /// What each node has become, and at which type.
    done: SecondaryMap<NodeId, Option<(TypeId, Value<'gc>)>>,
}

impl<'gc> Conversion for Import<'_, 'gc> {
    type From = NodeId;
    type To = Value<'gc>;

    fn known(&self, node: NodeId, ty: TypeId) -> Option<Value<'gc>> {
        self.done[node].filter(|&(earlier, _)| earlier == ty).map(|(_, value)| value)
    }

    fn parts(&mut self, node: NodeId, ty: TypeId) -> Result<Parts<NodeId>> {
        let types = &mut self.layouts.types;
        let parts = match (&self.value.nodes[node], &types[ty]) {
            (Node::Scalar(scalar), Type::Top) if self.heap.scalars().contains(scalar) => {
                Some(Parts::new())
            }
            (Node::Packed(packed), _) if packed.is_of(ty, types, self.heap.scalars()) => {
                Some(Parts::new())
            }
            (&Node::Pair(a, b), &Type::Pair(left, right)) => {
                Some(smallvec![(0, (a, left)), (1, (b, right))])
            }
            (&Node::Atom(atom), _) if TypeId::of_atom(atom) == ty => Some(Parts::new()),
            (Node::Dist(entries), &Type::Dist(outcome)) => Some(
                entries
                    .iter()
                    .flat_map(|&[a, weight]| [(0, (a, outcome)), (0, (weight, TypeId::TOP))])
                    .collect(),
            ),
            (Node::Map(entries), &Type::Map(key, value)) => {
                Some(entries.iter().flat_map(|&[a, b]| [(0, (a, key)), (0, (b, value))]).collect())
            }
            (Node::Pokeball(_, sides), Type::Either(..) | Type::Data(..)) if !sides.is_empty() => {
                let part = |&(side, part)| Some((side, (part, types.payload(ty, side)?)));
                sides.iter().map(part).collect()
            }
            _ => None,
        };
        let is_acyclic = |parts: &Parts<NodeId>| parts.iter().all(|&(_, (part, _))| part < node);
        parts.filter(is_acyclic).ok_or_else(|| {
            Diagnostic::error(
                DiagnosticKind::Argument,
                "an argument does not have the type that `main` takes",
            )
        })
    }

    fn build(
        &mut self,
        node: NodeId,
        ty: TypeId,
        parts: &[(Side, Value<'gc>)],
    ) -> Result<Value<'gc>> {
        let value = match &self.value.nodes[node] {
            Node::Packed(packed) => self.heap.assemble(packed, ty, self.layouts)?,
            _ => self.make(node, ty, parts).map_err(|Aborted| self.heap.failure())?,
        };
        self.done[node] = Some((ty, value));
        Ok(value)
    }
}

impl<'gc> Import<'_, 'gc> {
    fn make(
        &mut self,
        node: NodeId,
        ty: TypeId,
        parts: &[(Side, Value<'gc>)],
    ) -> Result<Value<'gc>, Aborted> {
        let heap = &mut *self.heap;
        match &self.value.nodes[node] {
            Node::Scalar(scalar) => {
                match heap.tape().and_then(|tape| Some((tape, (self.parameter)(node)?))) {
                    Some((tape, number)) => Ok(tape.source(number, scalar).value()),
                    None => heap.scalar(scalar),
                }
            }
            Node::Pair(..) => heap.pair(parts[0].1, parts[1].1),
            &Node::Atom(atom) => heap.atom(atom),
            Node::Dist(entries) => {
                let outcome = self.layouts.types.outcome(ty).expect("`parts` checked the type");
                let entry = |index: usize| [parts[2 * index].1, parts[2 * index + 1].1];
                for index in 0..entries.len() {
                    heap.check_plain(entry(index)[0], outcome, None, self.layouts)?;
                }
                heap.algebra().gather(entries.len(), entry)
            }
            Node::Map(entries) => {
                let key = self.layouts.types[ty].parts()[0];
                let entry = |index: usize| [parts[2 * index].1, parts[2 * index + 1].1];
                for index in 0..entries.len() {
                    heap.check_plain(entry(index)[0], key, None, self.layouts)?;
                }
                heap.map_of(entries.len(), &entry, Repeats::Refused)
            }
            _ => {
                let layout = self.layouts.of(ty);
                parts.iter().try_fold(Value::NONE, |earlier, &(side, payload)| {
                    let side = heap.inject(&layout, side, payload)?;
                    if earlier.is_none() {
                        return Ok(side);
                    }
                    heap.algebra().combine(Weighted::plain(earlier), Weighted::plain(side))
                })
            }
        }
    }
}

struct Export<'a, 'gc> {
    heap: &'a mut Heap<'gc>,
    layouts: &'a mut Layouts,
    account: &'a Account,
    nodes: Nodes,
    done: FxHashMap<(Value<'gc>, TypeId), NodeId>,
}

impl<'gc> Conversion for Export<'_, 'gc> {
    type From = Value<'gc>;
    type To = NodeId;

    fn known(&self, value: Value<'gc>, ty: TypeId) -> Option<NodeId> {
        value.is_object().then(|| self.done.get(&(value, ty)).copied())?
    }

    fn parts(&mut self, value: Value<'gc>, ty: TypeId) -> Result<Parts<Value<'gc>>> {
        self.take_apart(value, ty).map_err(|Aborted| self.heap.failure())
    }

    fn build(&mut self, value: Value<'gc>, ty: TypeId, parts: &[(Side, NodeId)]) -> Result<NodeId> {
        self.account.keep(value.large().map_or(0, |scalar| self.heap.bytes_outside(scalar)))?;
        self.layouts.types.check_limit()?;
        self.heap.exported_error = self.heap.exported_error.max(self.heap.relative_error(value));
        let types = &self.layouts.types;
        let node = self.nodes.push(match (&types[ty], types.sum(ty)) {
            _ if ty.is_atom() => Node::Atom(value.atom().expect("the value has its type")),
            (Type::Dist(_), _) => {
                Node::Dist(parts.chunks(2).map(|entry| [entry[0].1, entry[1].1]).collect())
            }
            (Type::Map(..), _) => {
                Node::Map(parts.chunks(2).map(|entry| [entry[0].1, entry[1].1]).collect())
            }
            (_, Some(sum)) => Node::Pokeball(sum, parts.into()),
            (Type::Pair(..), _) => Node::Pair(parts[0].1, parts[1].1),
            (Type::Top, _) => Node::Scalar(self.heap.read_scalar(value)),
            _ => Node::Function,
        });
        self.done.extend(value.is_object().then_some(((value, ty), node)));
        Ok(node)
    }
}

impl<'gc> Export<'_, 'gc> {
    fn take_apart(&mut self, value: Value<'gc>, ty: TypeId) -> Result<Parts<Value<'gc>>, Aborted> {
        let mut parts = Parts::new();
        if let Type::Pair(left, right) = self.layouts.types[ty] {
            parts.extend([(0, (value.field(0), left)), (1, (value.field(1), right))]);
        } else if let Type::Dist(outcome_type) = self.layouts.types[ty] {
            let dist = self.heap.solved("the result", value)?;
            self.heap.check_room(dist.outcomes.len() * BYTES_PER_NODE)?;
            for (&outcome, weight) in dist.outcomes.iter().zip(dist.weights.iter()) {
                let weight = self.heap.algebra().boxed(weight)?;
                parts.extend([(0, (outcome, outcome_type)), (0, (weight, TypeId::TOP))]);
            }
        } else if let Type::Map(key_type, value_type) = self.layouts.types[ty] {
            let map = self.heap.map(value);
            self.heap.check_room(map.keys.len() * BYTES_PER_NODE)?;
            for (index, &key) in map.keys.iter().enumerate() {
                parts.extend([
                    (0, (key, key_type)),
                    (0, (self.heap.map_value(map, index)?, value_type)),
                ]);
            }
        } else if self.layouts.types.sum(ty).is_some() && !ty.is_atom() {
            let layout = self.layouts.of(ty);
            for side in layout.sides(value) {
                let payload = self.heap.payload(&layout, value, side)?;
                parts.push((side, (payload, self.layouts.payload(ty, side))));
            }
            parts.reverse();
        }
        Ok(parts)
    }
}
