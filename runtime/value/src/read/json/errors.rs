//! What is said of JSON that is not of its type.

use super::Reader;
use super::scan::{Scanner, Token};
use crate::constructors::{self, type_name};
use lp_base::diagnostic::{Diagnostic, DiagnosticKind};
use lp_base::source::Place;
use lp_base::syntax::{self, quoted};
use lp_bytecode::types::{Type, TypeId};

impl Reader<'_> {
    /// As [`Self::mismatch`], for the value that a scanner is at.
    #[cold]
    pub(super) fn mismatch_at(&self, mut scanner: Scanner, expected: TypeId) -> Diagnostic {
        match scanner.skip(self.budget) {
            Ok(value) => self.mismatch(scanner.place(value), expected),
            Err(error) => error,
        }
    }

    #[cold]
    pub(super) fn mismatch(&self, value: Place, expected: TypeId) -> Diagnostic {
        let types = &self.packer.types;
        let found = match value.text().chars().next() {
            _ if value.text() == "null" => "",
            Some('[') => "the list ",
            Some('{') => "the entries ",
            Some('"' | '\'') => "the text ",
            Some(first) if syntax::starts_name(first) => "the word ",
            _ => "the scalar ",
        };
        let (wanted, written) = (type_name(types, expected), quoted(value.text()));
        let message = format!("expected {wanted}, but found {found}{written}");
        let error = Diagnostic::error(DiagnosticKind::Argument, message).at(value);
        let error = constructors::within(error, expected, self.whole_type, types);
        let hint = match (&types[expected], types.sum(expected)) {
            _ if found.is_empty() => {
                "a value that may be missing is an `Option`, whose `None` is `null`".to_owned()
            }
            (Type::Function(..), _) => return constructors::no_function(error),
            _ if let Some(shape) = self.shape_of(expected) => shape.to_owned(),
            (_, Some(sum)) if !types.fields(sum).is_empty() => {
                format!("a record is an object, with the keys `{}`", types.fields(sum).join("`, `"))
            }
            (_, Some(sum)) => constructors::listed(sum, types),
            (Type::Bot, _) => "`Bot` has no values".to_owned(),
            _ if expected == self.whole_type => constructors::OPEN_TYPE_HINT.to_owned(),
            _ => format!("a value of `Top` is a scalar of `{}`", self.packer.domain.name()),
        };
        error.with_hint(hint)
    }

    /// How a value of a type is written, unless that is by its constructors.
    pub(super) fn shape_of(&self, ty: TypeId) -> Option<&'static str> {
        Some(match (&self.packer.types[ty], self.packer.types.list_element(ty)) {
            (Type::Int, _) => "an `Int` is a whole number, such as `3`",
            (Type::Bool, _) => "a `Bool` is `true` or `false`",
            (Type::Char, _) => "a `Char` is a string of one character",
            (Type::Dist(_), _) => {
                r#"a `Dist` is written `[{"outcome": 1, "weight": 0.5}]`, or `{"a": 0.5}`"#
            }
            (Type::Map(..), _) => "a map is an object, or an array of `[key, value]` pairs",
            (Type::Pair(..), _) => "a tuple is an array, with an element for each component",
            (_, Some(TypeId::CHAR)) => r#"a `String` is written `"abc"`"#,
            (_, element) => return element.map(|_| "a list is written `[a, b]`"),
        })
    }

    pub(super) fn placed(&self, error: Diagnostic, token: Token, expected: TypeId) -> Diagnostic {
        let error = error.at(self.scanner.place_of(token));
        constructors::within(error, expected, self.whole_type, &self.packer.types)
    }

    pub(super) fn repeated_key(&self, keys: [Token; 2]) -> Diagnostic {
        constructors::repeated_key(keys.map(|key| self.scanner.place_of(key)), "object")
    }
}
