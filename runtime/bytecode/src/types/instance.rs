//! The two kinds of substitution for type variables, each with its cache of results.

use super::{Substitution, Type, TypeId, Types};

pub(super) trait Instance {
    /// What a type becomes, if that takes no work.
    fn known(&self, id: TypeId, types: &Types) -> Option<TypeId>;

    fn record(&mut self, id: TypeId, result: TypeId, types: &mut Types);
}

/// Looks a type up in `known` first. A variable that is not there becomes what `variable` gives, or else stays.
pub(super) struct Replacing<'a> {
    pub(super) variable: &'a dyn Fn(u32) -> Option<TypeId>,
    pub(super) known: &'a mut Substitution,
}

impl Instance for Replacing<'_> {
    fn known(&self, id: TypeId, types: &Types) -> Option<TypeId> {
        if types.is_closed(id) {
            return Some(id);
        }
        self.known.replaced.get(&id).copied().or_else(|| match types[id] {
            Type::Var(number) => Some((self.variable)(number).unwrap_or(id)),
            _ => None,
        })
    }

    fn record(&mut self, id: TypeId, result: TypeId, _: &mut Types) {
        self.known.replaced.insert(id, result);
    }
}

/// The parameters of a data type stand for the arguments of this instance of it.
pub(super) struct AtArgumentsOf(pub(super) TypeId);

impl AtArgumentsOf {
    fn argument(&self, parameter: u32, types: &Types) -> Option<TypeId> {
        let Type::Data(_, arguments) = &types[self.0] else { return None };
        arguments.get(parameter as usize).copied()
    }

    /// A type with one or two variables is known by their arguments alone, so that a wide payload
    /// is worked out once for all the instances that differ elsewhere.
    fn key(&self, id: TypeId, types: &Types) -> (TypeId, [TypeId; 2]) {
        let variables = types.types[id].variables;
        let (first, last) = (variables.trailing_zeros(), variables.ilog2());
        if variables.count_ones() > 2 || last == u64::BITS - 1 {
            return (id, [self.0; 2]);
        }
        (id, [first, last].map(|parameter| self.argument(parameter, types).unwrap_or(id)))
    }
}

impl Instance for AtArgumentsOf {
    fn known(&self, id: TypeId, types: &Types) -> Option<TypeId> {
        match types[id] {
            _ if types.is_closed(id) => Some(id),
            Type::Var(parameter) => Some(self.argument(parameter, types).unwrap_or(id)),
            _ => types.instances.get(&self.key(id, types)).copied(),
        }
    }

    fn record(&mut self, id: TypeId, result: TypeId, types: &mut Types) {
        let key = self.key(id, types);
        std::sync::Arc::make_mut(&mut types.instances).insert(key, result);
    }
}
