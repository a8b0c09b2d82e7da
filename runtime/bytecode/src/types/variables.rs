//! The kinds of type variable. A variable's number tells its kind, so nothing else has to be looked up.

use super::{Type, TypeId, Types};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum VariableKind {
    Any,
    /// Any type. A weight scales its values, so a number that stands for it is a weight if it may be.
    Scaled,
    /// `Int` or `Top`, written `number`.
    Number,
}

const KIND_SHIFT: u32 = 30;

impl VariableKind {
    pub fn of(variable: u32) -> Self {
        match variable >> KIND_SHIFT {
            0 => Self::Any,
            1 => Self::Scaled,
            _ => Self::Number,
        }
    }

    /// The variable of this kind that has this serial number.
    pub fn variable(self, serial: u32) -> u32 {
        (self as u32) << KIND_SHIFT | serial
    }
}

impl Types {
    /// Whether the type is `Int`, `Top` or a `number`.
    pub fn is_number(&self, id: TypeId) -> bool {
        match self[id] {
            Type::Var(variable) => VariableKind::of(variable) == VariableKind::Number,
            ref shape => matches!(shape, Type::Int | Type::Top),
        }
    }
}
