//! The types in the signatures of primitives.
//!
//! A signature has up to two variables. An instruction names one type, its *subject*, which is what `A` stands for,
//! or `A /\ B` if the signature has a `B` too.

use smallvec::SmallVec;

use crate::types::{Type, TypeId, Types};

#[derive(Clone, Copy)]
pub(super) enum Form {
    Int,
    Char,
    Bool,
    Top,
    A,
    B,
    Dist(&'static Form),
    List(&'static Form),
    Pair(&'static Form, &'static Form),
    Map(&'static Form, &'static Form),
}

#[derive(Clone, Copy)]
pub(super) struct Signature {
    pub(super) operands: &'static [Form],
    pub(super) result: Form,
}

impl Form {
    fn parts(self) -> SmallVec<[Self; 2]> {
        match self {
            Self::Int | Self::Char | Self::Bool | Self::Top | Self::A | Self::B => SmallVec::new(),
            Self::Dist(&part) | Self::List(&part) => SmallVec::from_slice(&[part]),
            Self::Pair(&first, &second) | Self::Map(&first, &second) => [first, second].into(),
        }
    }

    fn mentions_b(self) -> bool {
        matches!(self, Self::B) || self.parts().into_iter().any(Self::mentions_b)
    }

    fn instance(self, variables: [TypeId; 2], types: &mut Types) -> Option<TypeId> {
        let mut part = |form: &Self| form.instance(variables, types);
        let shape = match self {
            Self::Int => Type::Int,
            Self::Char => Type::Char,
            Self::Bool => Type::Bool,
            Self::Top => Type::Top,
            Self::A => return Some(variables[0]),
            Self::B => return Some(variables[1]),
            Self::List(element) => return part(element).and_then(|element| types.list_of(element)),
            Self::Dist(outcome) => Type::Dist(part(outcome)?),
            Self::Pair(first, second) => Type::Pair(part(first)?, part(second)?),
            Self::Map(key, value) => Type::Map(part(key)?, part(value)?),
        };
        Some(types.intern(shape))
    }

    /// Notes what the variables stand for in a type of this form.
    fn bind(self, ty: TypeId, variables: &mut [TypeId; 2], types: &Types) {
        match self {
            Self::A => variables[0] = ty,
            Self::B => variables[1] = ty,
            _ => (self.parts().into_iter().zip(types[ty].parts()))
                .for_each(|(form, part)| form.bind(part, variables, types)),
        }
    }
}

impl Signature {
    fn forms(self) -> impl Iterator<Item = Form> {
        self.operands.iter().copied().chain([self.result])
    }

    fn has_two_variables(self) -> bool {
        self.forms().any(Form::mentions_b)
    }

    /// What `A` and `B` stand for, or `None` if the subject has the wrong shape.
    pub(super) fn variables(self, subject: TypeId, types: &Types) -> Option<[TypeId; 2]> {
        match types[subject] {
            _ if !self.has_two_variables() => Some([subject, TypeId::TOP]),
            Type::Pair(a, b) => Some([a, b]),
            _ => None,
        }
    }

    pub(super) fn instance(
        self,
        variables: [TypeId; 2],
        types: &mut Types,
    ) -> Option<(SmallVec<[TypeId; 2]>, TypeId)> {
        let operands = self.operands.iter().map(|form| form.instance(variables, types));
        Some((operands.collect::<Option<_>>()?, self.result.instance(variables, types)?))
    }

    /// `given` has the types of the operands, and then that of the result.
    pub(super) fn subject(self, given: impl Iterator<Item = TypeId>, types: &mut Types) -> TypeId {
        let mut variables = [TypeId::TOP; 2];
        self.forms().zip(given).for_each(|(form, ty)| form.bind(ty, &mut variables, types));
        let [a, b] = variables;
        if self.has_two_variables() { types.intern(Type::Pair(a, b)) } else { a }
    }
}
