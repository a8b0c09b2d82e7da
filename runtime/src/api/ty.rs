//! A type that needs nothing else to be read.

use std::fmt;
use std::sync::Arc;

use crate::types::{self, Notation, TypeId, TypeNamer, Types};

/// A type, which is to say a proposition. It displays in ASCII.
#[derive(Clone)]
pub struct Type {
    pub(super) types: Arc<Types>,
    pub(super) id: TypeId,
}

impl Type {
    #[doc(hidden)]
    pub fn new(types: Arc<Types>, id: TypeId) -> Self {
        Self { types, id }
    }

    /// The type as it is written. One of over 100,000 nodes is abbreviated.
    pub fn text(&self, notation: Notation) -> String {
        TypeNamer::new(&self.types, notation).full(self.id)
    }

    /// The type in a line or two, for a message.
    pub fn brief(&self, notation: Notation) -> String {
        TypeNamer::new(&self.types, notation).brief(self.id)
    }

    /// The parameter and the result, if this is the type of a function.
    pub fn as_function(&self) -> Option<(Self, Self)> {
        let types::Type::Function(parameter, result) = self.types[self.id] else { return None };
        Some((Self { id: parameter, ..self.clone() }, Self { id: result, ..self.clone() }))
    }
}

impl fmt::Display for Type {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.text(Notation::Ascii))
    }
}

impl fmt::Debug for Type {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.brief(Notation::Ascii))
    }
}
