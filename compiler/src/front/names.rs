//! What the names in a file stand for.

use lp_runtime::diagnostic::Diagnostic;
use lp_runtime::source::Place;
use lp_runtime::types::{DataId, Side, TypeId};
use rustc_hash::FxHashMap;

use crate::core::DefinitionId;

/// The name of the definition that a program runs.
pub const MAIN: &str = "main";

#[derive(Clone, Debug, Default)]
pub(super) struct Names {
    pub values: Namespace<Value>,
    pub types: Namespace<NamedType>,
    /// Whether an import failed, so that a name not found here may yet be right.
    pub is_partial: bool,
    /// The fault of a `main` that is not to be run. It is reported only if something uses it.
    pub unused_main_error: Option<Diagnostic>,
}

pub(super) type Namespace<T> = FxHashMap<String, Entry<T>>;

#[derive(Clone, Debug)]
pub(super) struct Entry<T> {
    /// `None` if the declaration has an error, which its uses must not repeat.
    pub meaning: Option<T>,
    pub place: Place,
    /// The position of the declaration among all that were loaded.
    pub order: usize,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Value {
    Definition(DefinitionId),
    Constructor(DataId, Side),
}

/// An alias or a data type. In the body, `Var(n)` is the nth parameter.
#[derive(Clone, Copy, Debug)]
pub(super) struct NamedType {
    pub parameters: usize,
    pub body: TypeId,
}

impl Names {
    pub(super) fn value(&self, name: &str) -> Option<Value> {
        self.values.get(name)?.meaning
    }

    pub(super) fn is_constructor(&self, name: &str) -> bool {
        matches!(self.value(name), Some(Value::Constructor(..)))
    }

    /// Brings in another file's names. Of two declarations of one name, the later stays.
    pub(super) fn import(&mut self, other: &Self) {
        merge(&mut self.values, &other.values);
        merge(&mut self.types, &other.types);
        self.is_partial |= other.is_partial;
    }
}

fn merge<T: Clone>(into: &mut Namespace<T>, from: &Namespace<T>) {
    for (name, entry) in from {
        if into.get(name).is_none_or(|present| present.order < entry.order) {
            into.insert(name.clone(), entry.clone());
        }
    }
}
