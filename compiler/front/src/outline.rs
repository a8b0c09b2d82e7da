//! What an editor may read of a checked program: its imports, its names, and their types.

use std::path::PathBuf;

use lp_base::source::Place;
use lp_bytecode::types::{Notation, Type, TypeId, TypeNamer};

use super::CheckedProgram;
use super::infer::Typing;
use super::resolve::{NameRecord, Resolved};
use super::syntax;
use super::syntax::tree::Pattern;
use super::text::Dialect;
use crate::core::ValueName;

#[derive(Clone, Debug)]
pub struct Import {
    /// Where the path is written, with its quotes.
    pub place: Place,
    pub file: PathBuf,
    /// How many errors had been found before the file was read.
    pub errors_before: usize,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct VariableType {
    /// The byte at which the variable is bound.
    start: u32,
    ty: TypeId,
    /// The type of the enclosing definition. Printing that first gives a type variable the same letter in both.
    whole: TypeId,
}

impl VariableType {
    pub(super) fn all_in(term: &Resolved, typing: &Typing) -> impl Iterator<Item = Self> {
        let names =
            term.tree.patterns.iter().filter(|(_, pattern)| matches!(pattern.node, Pattern::Name));
        names.map(|(id, pattern)| Self {
            start: pattern.span.start,
            ty: typing.patterns[id],
            whole: typing.exprs[term.root],
        })
    }
}

impl CheckedProgram {
    pub fn imports(&self) -> &[Import] {
        &self.shared.imports
    }

    pub fn has_std(&self) -> bool {
        self.dialect == Dialect::Std
    }

    /// The keywords of terms and declarations, in the program's dialect.
    pub fn keywords(&self) -> impl Iterator<Item = &'static str> {
        syntax::keywords_of(self.dialect)
    }

    pub fn can_be_name(&self, text: &str) -> bool {
        syntax::is_name(text, self.dialect)
    }

    pub fn declares_main(&self) -> bool {
        self.names.values.contains_key(super::MAIN)
    }

    /// Empty unless the options asked for a record.
    pub fn name_record(&self) -> &NameRecord {
        &self.name_record
    }

    /// `None` for a definition of `std` that the domain does not have.
    pub fn type_of_value(&self, value: ValueName) -> Option<String> {
        let mut types = self.program.types.clone();
        let ty = match self.program.checked(value) {
            ValueName::Library(_) => return None,
            ValueName::Definition(id) => self.program.terms[self.program.definitions[id].body].ty,
            ValueName::Truth(_) => TypeId::BOOL,
            ValueName::Constructor(data, side) => {
                let parameters = (0..types.data[data].parameters)
                    .map(|number| types.intern(Type::Var(number)))
                    .collect();
                let whole = types.intern(Type::Data(data, parameters));
                let payload = types.data[data].constructors[side as usize].payload;
                payload.map_or(whole, |payload| types.intern(Type::Function(payload, whole)))
            }
        };
        Some(TypeNamer::new(&types, Notation::Ascii).brief(ty))
    }

    /// The type of the variable that is bound at this byte, if its definition has one.
    pub fn type_of_variable(&self, start: usize) -> Option<String> {
        let variable = self
            .shared
            .variable_types
            .as_ref()?
            .iter()
            .find(|variable| variable.start as usize == start)?;
        let mut namer = TypeNamer::new(&self.program.types, Notation::Ascii);
        namer.brief(variable.whole);
        Some(namer.brief(variable.ty))
    }
}
