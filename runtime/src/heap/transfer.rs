//! Copies values onto the heap and off it, keeping what they share.

use cranelift_entity::PrimaryMap;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::{Aborted, Heap, Layouts, Weights, Word};
use crate::heap::Weighted;
use lp_base::budget::Account;
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result};
use lp_bytecode::types::{Side, Type, TypeId};
use lp_value::{Node, NodeId, Nodes, ValueGraph};

/// A node, its entry in the table of those converted, and its place on the stack.
const BYTES_PER_NODE: usize = 96;

/// The parts of a value, each with its side and its type.
type Parts<T> = SmallVec<[(Side, (T, TypeId)); 2]>;

impl<D: Weights> Heap<D> {
    /// Fails unless the value has the type, since the machine trusts every word. `parameter` numbers the
    /// weights that a gradient is taken by.
    ///
    /// # Safety
    /// The layouts are those of this heap's domain, and the heap has not been exhausted.
    pub unsafe fn import(
        &mut self,
        value: &ValueGraph,
        ty: TypeId,
        parameter: &dyn Fn(NodeId) -> Option<u32>,
        layouts: &mut Layouts,
    ) -> Result<Word> {
        let account = self.memory.account.account();
        Ok(convert(
            &mut Import { heap: self, layouts, value, parameter },
            &[(value.root, ty)],
            &account,
        )?[0])
    }

    /// # Safety
    /// The word is live and has the type.
    pub unsafe fn export(
        &mut self,
        word: Word,
        ty: TypeId,
        layouts: &mut Layouts,
    ) -> Result<ValueGraph> {
        // SAFETY: as the caller promises.
        let (nodes, roots) = unsafe { self.export_all(&[(word, ty)], layouts)? };
        Ok(ValueGraph::new(nodes, roots[0]))
    }

    /// Several values in one arena, and the node of each.
    ///
    /// # Safety
    /// Each word is live and has its type.
    pub unsafe fn export_all(
        &mut self,
        values: &[(Word, TypeId)],
        layouts: &mut Layouts,
    ) -> Result<(Nodes, Vec<NodeId>)> {
        let account = self.memory.account.account();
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

struct Import<'a, D: Weights> {
    heap: &'a mut Heap<D>,
    layouts: &'a mut Layouts,
    value: &'a ValueGraph,
    parameter: &'a dyn Fn(NodeId) -> Option<u32>,
}

impl<D: Weights> Conversion for Import<'_, D> {
    type From = NodeId;
    type To = Word;

    /// An argument is read from text, so it is a tree.
    fn known(&self, _: NodeId, _: TypeId) -> Option<Word> {
        None
    }

    fn parts(&mut self, node: NodeId, ty: TypeId) -> Result<Parts<NodeId>> {
        let types = &mut self.layouts.types;
        let parts = match (&self.value.nodes[node], &types[ty]) {
            (Node::Scalar(scalar), Type::Top) if self.heap.scalars.contains(scalar) => {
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

    fn build(&mut self, node: NodeId, ty: TypeId, parts: &[(Side, Word)]) -> Result<Word> {
        let heap = &mut *self.heap;
        let word = match &self.value.nodes[node] {
            Node::Scalar(scalar) => match heap
                .recorder()
                .and_then(|it| Some((it, (self.parameter)(node)?)))
            {
                Some((recorder, number)) => Ok(Word::from_traced(recorder.source(number, scalar))),
                None => heap.scalar(scalar),
            },
            Node::Pair(..) => heap.pair(parts[0].1, parts[1].1),
            &Node::Atom(atom) => heap.atom(atom),
            Node::Dist(entries) => {
                let outcome = self.layouts.types.outcome(ty).expect("`parts` checked the type");
                let entry = |index: usize| [parts[2 * index].1, parts[2 * index + 1].1];
                // SAFETY: `parts` converted each outcome at its type, and each weight.
                unsafe {
                    (0..entries.len())
                        .try_for_each(|index| {
                            heap.check_plain(entry(index)[0], outcome, None, self.layouts)
                        })
                        .and_then(|()| heap.gather(entries.len(), entry))
                }
            }
            _ => {
                let layout = self.layouts.of(ty);
                // SAFETY: `parts` checked that each side exists, and converted its payload at
                // that side's type.
                parts.iter().try_fold(Word::NONE, |earlier, &part| unsafe {
                    let side = heap.inject(&layout, [part])?;
                    if earlier.is_none() {
                        return Ok(side);
                    }
                    heap.combine(Weighted::plain(earlier), Weighted::plain(side))
                })
            }
        };
        word.map_err(|Aborted| heap.failure())
    }
}

struct Export<'a, D: Weights> {
    heap: &'a mut Heap<D>,
    layouts: &'a mut Layouts,
    account: &'a Account,
    nodes: Nodes,
    done: FxHashMap<(Word, TypeId), NodeId>,
}

impl<D: Weights> Conversion for Export<'_, D> {
    type From = Word;
    type To = NodeId;

    fn known(&self, word: Word, ty: TypeId) -> Option<NodeId> {
        word.is_object().then(|| self.done.get(&(word, ty)).copied())?
    }

    fn parts(&mut self, word: Word, ty: TypeId) -> Result<Parts<Word>> {
        let mut parts = Parts::new();
        // SAFETY: the caller of `export` vouches for the whole, so each part has its side's type.
        unsafe {
            if let Type::Pair(left, right) = self.layouts.types[ty] {
                parts.extend([(0, (word.field(0), left)), (1, (word.field(1), right))]);
            } else if let Type::Dist(outcome) = self.layouts.types[ty] {
                let dist =
                    self.heap.solved("the result", word).map_err(|Aborted| self.heap.failure())?;
                for (index, &a) in dist.outcomes.iter().enumerate() {
                    let weight = self.heap.box_leaf(dist.share::<D>(index).leaf);
                    let weight = weight.map_err(|Aborted| self.heap.failure())?;
                    parts.extend([(0, (a, outcome)), (0, (weight, TypeId::TOP))]);
                }
            } else if self.layouts.types.sum(ty).is_some() && !ty.is_atom() {
                let layout = self.layouts.of(ty);
                let mut bound = Side::MAX;
                while let Some(side) = layout.side_before(word, bound) {
                    let payload = self.heap.payload(&layout, word, side);
                    let payload = payload.map_err(|Aborted| self.heap.failure())?;
                    let ty = self.layouts.types.payload(ty, side).expect("the value has this side");
                    parts.push((side, (payload, ty)));
                    bound = side;
                }
                parts.reverse();
            }
        }
        Ok(parts)
    }

    fn build(&mut self, word: Word, ty: TypeId, parts: &[(Side, NodeId)]) -> Result<NodeId> {
        if ty == TypeId::TOP {
            // SAFETY: as in `parts`.
            self.account.keep(unsafe { self.heap.scalar_bytes(word) })?;
        }
        self.layouts.types.check_limit()?;
        let types = &self.layouts.types;
        let node = self.nodes.push(match (&types[ty], types.sum(ty)) {
            // SAFETY: as in `parts`.
            _ if ty.is_atom() => Node::Atom(unsafe { word.atom() }.expect("it has the type")),
            (Type::Dist(_), _) => {
                Node::Dist(parts.chunks(2).map(|entry| [entry[0].1, entry[1].1]).collect())
            }
            (_, Some(sum)) => Node::Pokeball(sum, parts.into()),
            (Type::Pair(..), _) => Node::Pair(parts[0].1, parts[1].1),
            // SAFETY: as in `parts`.
            (Type::Top, _) => Node::Scalar(unsafe { self.heap.read_scalar(word) }),
            _ => Node::Function,
        });
        self.done.extend(word.is_object().then_some(((word, ty), node)));
        Ok(node)
    }
}
