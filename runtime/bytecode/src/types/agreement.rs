//! Whether a type of one program is a type of another: the same structure, with constructors matched by name.
//!
//! Data types are compared by their declarations and their arguments, and never unfolded. So the comparison ends even
//! for a type that mentions itself at ever larger arguments.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{DataId, Type, TypeId, Types};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Agreement {
    /// A value of the one is a value of the other as it stands.
    Identical,
    /// The same, once its data types and constructors have the other program's numbers.
    Renumbered,
    None {
        /// The other program's data type whose declaration differs, if the difference lies in one.
        data: Option<DataId>,
    },
}

impl Types {
    /// How a type here compares with one of `others`. Outside a declaration, a variable counts as `Top`.
    pub fn agreement(&self, own: TypeId, others: &Self, other: TypeId) -> Agreement {
        let mut agreement = Agreement::Identical;
        let mut seen_types = FxHashSet::default();
        let mut seen_data = FxHashSet::default();
        // Two types, and the declaration that the second stands in.
        let mut pending = vec![(own, other, None)];
        while let Some((own, other, within)) = pending.pop() {
            if !seen_types.insert((own, other, within.is_some())) {
                continue;
            }
            let (own, other) = (&self[own], &others[other]);
            let is_same_form = match (own, other) {
                (Type::Top | Type::Var(_), Type::Top | Type::Var(_)) => {
                    within.is_none() || own == other
                }
                (Type::Data(_, a), Type::Data(_, b)) => a.len() == b.len(),
                _ => std::mem::discriminant(own) == std::mem::discriminant(other),
            };
            if !is_same_form {
                return Agreement::None { data: within };
            }
            pending.extend(own.parts().into_iter().zip(other.parts()).map(|(a, b)| (a, b, within)));

            let (&Type::Data(own_data, _), &Type::Data(other_data, _)) = (own, other) else {
                continue;
            };
            let is_same_declaration =
                own_data == other_data && Arc::ptr_eq(&self.data, &others.data);
            if is_same_declaration || !seen_data.insert((own_data, other_data)) {
                continue;
            }
            let difference = Agreement::None { data: Some(other_data) };
            let own_constructors = &self.data[own_data].constructors;
            let other_constructors = &others.data[other_data].constructors;
            if own_constructors.len() != other_constructors.len() {
                return difference;
            }
            let sides: FxHashMap<_, _> =
                other_constructors.iter().map(|constructor| &constructor.name).zip(0..).collect();
            for (own_side, constructor) in own_constructors.iter().enumerate() {
                let Some(&other_side) = sides.get(&constructor.name) else { return difference };
                if (own_data, own_side) != (other_data, other_side) {
                    agreement = Agreement::Renumbered;
                }
                // Fields are matched by position, so other names must not pass for the same.
                let (own_fields, other_fields) =
                    (&constructor.fields, &other_constructors[other_side].fields);
                if own_fields != other_fields && !own_fields.is_empty() && !other_fields.is_empty()
                {
                    return difference;
                }
                match (constructor.payload, other_constructors[other_side].payload) {
                    (Some(a), Some(b)) => pending.push((a, b, Some(other_data))),
                    (None, None) => {}
                    _ => return difference,
                }
            }
        }
        agreement
    }
}
