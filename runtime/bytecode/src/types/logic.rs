//! What a logician adds to types: propositions with nothing known of them, `<->`, and letters of their own.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Constructor, Data, Type, TypeId, Types};

/// How the source wrote its types, so that they are printed the same way.
#[derive(Clone, Debug, Default)]
pub struct Spelling {
    /// The user's letter for each type variable, by the variable's number.
    pub letters: FxHashMap<u32, Arc<str>>,
    pub(super) has_equivalences: bool,
}

impl Types {
    /// A type that no program can make or take apart. A run sees two constructors, whose names are in no scope.
    pub fn declare_proposition(&mut self, name: &str) -> TypeId {
        let constructors = [1, 2]
            .map(|number| Constructor {
                name: format!("{name}_{number}"),
                payload: None,
                fields: Vec::new(),
            })
            .into();
        let data = self.declare(Data { name: name.to_owned(), parameters: 0, constructors });
        std::sync::Arc::make_mut(&mut self.propositions).insert(data);
        self.intern(Type::Data(data, Default::default()))
    }

    pub fn is_proposition(&self, id: TypeId) -> bool {
        matches!(self[id], Type::Data(data, _) if self.propositions.contains(&data))
    }

    /// The variables and the declared propositions that a type is made of.
    pub fn unknowns(&mut self, root: TypeId) -> Vec<TypeId> {
        let mut parts = self.all_parts(root);
        parts.retain(|&part| matches!(self[part], Type::Var(_)) || self.is_proposition(part));
        parts
    }

    /// `a <-> b`
    pub fn equivalence(&mut self, a: TypeId, b: TypeId) -> TypeId {
        self.spelling.has_equivalences = true;
        let [forth, back] =
            [Type::Function(a, b), Type::Function(b, a)].map(|direction| self.intern(direction));
        self.intern(Type::Pair(forth, back))
    }

    /// The two sides, if the type is printed with `<->`.
    pub(super) fn as_equivalence(&self, id: TypeId) -> Option<(TypeId, TypeId)> {
        let Type::Pair(forth, back) = self[id] else { return None };
        let Type::Function(a, b) = self[forth] else { return None };
        (self.spelling.has_equivalences && self[back] == Type::Function(b, a)).then_some((a, b))
    }
}
