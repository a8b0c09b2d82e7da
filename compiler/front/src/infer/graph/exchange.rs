//! The way from the program's table of types into the graph, and back.

use std::sync::Arc;

use cranelift_entity::SecondaryMap;
use cranelift_entity::packed_option::PackedOption;
use lp_bytecode::types::{Type, TypeId, VariableKind};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::{Connective, Entry, Graph, Node, Role, Ty, Visit, connective};

/// One use of a polymorphic type: the nodes made so far for its variables and its compound parts.
#[derive(Default)]
pub(in crate::infer) struct Instance {
    variables: FxHashMap<u32, Ty>,
    compounds: FxHashMap<TypeId, Ty>,
}

/// Interned types for the nodes of a graph without cycles.
pub(in crate::infer) struct Export<'a> {
    next_variable: &'a mut u32,
    known: SecondaryMap<Ty, PackedOption<TypeId>>,
    inherited_letters: FxHashSet<Arc<str>>,
    /// The numbers that stay of both kinds. Any other is an `Int`.
    pub general_numbers: FxHashSet<Ty>,
}

impl Instance {
    /// The instance in which `Var(n)` is the nth argument.
    pub(in crate::infer) fn of(arguments: &[Ty]) -> Self {
        Self { variables: (0..).zip(arguments.iter().copied()).collect(), ..Self::default() }
    }
}

impl<'a> Export<'a> {
    pub(in crate::infer) fn new(next_variable: &'a mut u32) -> Self {
        Self {
            next_variable,
            known: SecondaryMap::new(),
            inherited_letters: FxHashSet::default(),
            general_numbers: FxHashSet::default(),
        }
    }
}

impl Graph<'_> {
    /// The node for an interned type. A variable new to the instance becomes an unknown.
    pub(in crate::infer) fn import(&mut self, id: TypeId, instance: &mut Instance) -> Ty {
        let mut pending: SmallVec<[_; 8]> = smallvec![(id, Visit::Never)];
        let mut results = SmallVec::<[Ty; 8]>::new();
        while let Some((id, visit)) = pending.pop() {
            let result = match (connective(&self.types[id]), &self.types[id]) {
                (_, &Type::Var(number)) => *instance.variables.entry(number).or_insert_with(|| {
                    let unknown = match VariableKind::of(number) {
                        VariableKind::Number => return self.number(),
                        VariableKind::Any | VariableKind::Scaled => self.unknown(),
                    };
                    if VariableKind::of(number) == VariableKind::Scaled {
                        self.note_scaled(unknown);
                    }
                    self.letters.extend(
                        self.types
                            .spelling
                            .letters
                            .get(&number)
                            .map(|letter| (unknown, Arc::clone(letter))),
                    );
                    unknown
                }),
                (Some(connective), shape) if visit == Visit::Entered => {
                    let parts = results.drain(results.len() - shape.parts().len()..).collect();
                    *instance.compounds.entry(id).or_insert(self.compound(connective, parts))
                }
                _ if self.types.is_closed(id) => self.closed(id),
                _ if let Some(&known) = instance.compounds.get(&id) => known,
                (_, shape) => {
                    pending.push((id, Visit::Entered));
                    pending
                        .extend(shape.parts().into_iter().rev().map(|part| (part, Visit::Never)));
                    continue;
                }
            };
            results.push(result);
        }
        results[0]
    }

    /// Interns a type, with a new variable for each unknown, numbered from left to right.
    pub(in crate::infer) fn export(&mut self, ty: Ty, export: &mut Export) -> TypeId {
        let root = self.find(ty);
        let mut pending: SmallVec<[_; 8]> = smallvec![(root, Visit::Never)];
        while let Some((ty, visit)) = pending.pop() {
            let ty = self.find(ty);
            if export.known[ty].is_some() {
                continue;
            }
            let id = match self.nodes[ty].node.clone() {
                Node::Closed(id) => id,
                Node::Number | Node::RigidNumber if !export.general_numbers.contains(&ty) => {
                    TypeId::INT
                }
                Node::Compound(_, parts) if visit == Visit::Never => {
                    pending.push((ty, Visit::Entered));
                    pending.extend(parts.into_iter().rev().map(|part| (part, Visit::Never)));
                    continue;
                }
                Node::Compound(connective, parts) => {
                    let parts: SmallVec<_> =
                        parts.iter().map(|&part| export.known[self.find(part)].unwrap()).collect();
                    self.types.intern(match connective {
                        Connective::Function => Type::Function(parts[0], parts[1]),
                        Connective::Pair => Type::Pair(parts[0], parts[1]),
                        Connective::Either => Type::Either(parts[0], parts[1]),
                        Connective::Data(data) => Type::Data(data, parts),
                        Connective::Dist => Type::Dist(parts[0]),
                        Connective::Map => Type::Map(parts[0], parts[1]),
                    })
                }
                Node::Unknown | Node::Rigid | Node::Number | Node::RigidNumber | Node::Link(_) => {
                    self.export_variable(ty, export)
                }
            };
            export.known[ty] = id.into();
        }
        export.known[root].unwrap()
    }

    fn export_variable(&mut self, ty: Ty, export: &mut Export) -> TypeId {
        let kind = match self.nodes[ty] {
            Entry { ref node, .. } if node.is_number() => VariableKind::Number,
            Entry { role: Role::Scaled, .. } => VariableKind::Scaled,
            _ => VariableKind::Any,
        };
        let number = kind.variable(*export.next_variable);
        *export.next_variable += 1;
        let is_free = |letter: &&Arc<str>| {
            matches!(self.nodes[ty].node, Node::Rigid | Node::RigidNumber)
                || !self.rigid_letters.contains(*letter)
                    && export.inherited_letters.insert(Arc::clone(letter))
        };
        match self.letters.get(&ty).filter(is_free) {
            Some(letter) => self.types.spelling.letters.insert(number, Arc::clone(letter)),
            None => self.types.spelling.letters.remove(&number),
        };
        self.types.intern(Type::Var(number))
    }
}
