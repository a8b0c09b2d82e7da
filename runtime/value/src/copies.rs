//! What a pass over a value has made so far, so that it copies a shared node only once for each type.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use crate::NodeId;
use lp_bytecode::types::TypeId;

/// A node at one of its types. `Nil` may end both a `String` and a `List Int`.
pub(crate) type TypedNode = (NodeId, TypeId);

/// The copy of each old node. Few old nodes have more than one type, so the first needs no hashing.
#[derive(Default)]
pub(crate) struct Copies {
    first: SecondaryMap<NodeId, Option<(TypeId, NodeId)>>,
    others: FxHashMap<TypedNode, NodeId>,
}

impl Copies {
    pub(crate) fn get(&self, old @ (id, ty): TypedNode) -> Option<NodeId> {
        let (first_type, copy) = self.first[id]?;
        if first_type == ty { Some(copy) } else { self.others.get(&old).copied() }
    }

    pub(crate) fn insert(&mut self, old @ (id, ty): TypedNode, copy: NodeId) {
        if self.first[id].get_or_insert((ty, copy)).0 != ty {
            self.others.insert(old, copy);
        }
    }
}
