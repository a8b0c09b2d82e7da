//! Tells the terms of the paper's calculus from those that need `std`'s primitives.

use cranelift_entity::EntitySet;
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result};
use lp_bytecode::types::{Sum, Type, TypeId, Types};
use rustc_hash::FxHashSet;

use super::{Operation, Program, Term, TermId};

impl Program {
    /// Fails, and names the form, if the term or a definition that it uses goes beyond the paper's calculus.
    pub fn check_calculus(&self, root: TermId) -> Result<()> {
        if !self.types.is_std_loaded() {
            return Ok(());
        }
        let mut pending = vec![(root, root)];
        let mut seen = EntitySet::new();
        while let Some((id, outer)) = pending.pop() {
            let written = if self.sites[id].is_some() { id } else { outer };
            if let Some(form) = self.form_beyond_calculus(id) {
                return Err(self
                    .place(written)
                    .into_iter()
                    .fold(beyond_calculus(&form), Diagnostic::at));
            }
            match self.terms[id].term {
                Term::Definition(callee) if seen.insert(callee) => {
                    pending.push((self.definitions[callee].body, written))
                }
                ref term => term.for_each_part(&mut |part, _| pending.push((part, written))),
            }
        }
        Ok(())
    }

    fn form_beyond_calculus(&self, id: TermId) -> Option<String> {
        Some(match self.terms[id].term {
            Term::Atom(atom) => format!("the `{}` `{atom}`", atom.type_name()),
            Term::Operation(Operation::Primitive(primitive), _) => {
                format!("`{}`", primitive.spelling())
            }
            Term::Operation(Operation::Gather, _) => "a `Dist`".into(),
            Term::Operation(Operation::ToNumber, _) => "a `number`".into(),
            Term::Operation(Operation::Draw | Operation::Share, _) => "`do`".into(),
            Term::Operation(Operation::Repeat, _) => "an `iter` whose count is computed".into(),
            Term::Case(ref case) if case.sum == Sum::Bool => "a test of a `Bool`".into(),
            Term::Definition(callee) if self.definitions[callee].tabling.is_some() => {
                format!("the tabled recursion of `{}`", self.definitions[callee].name)
            }
            _ => return None,
        })
    }
}

/// As [`Program::check_calculus`], for a type.
pub fn check_proposition(root: TypeId, types: &mut Types) -> Result<()> {
    if !types.is_std_loaded() {
        return Ok(());
    }
    let mut pending = vec![root];
    let mut seen = FxHashSet::default();
    while let Some(ty) = pending.pop() {
        for part in types.contents(ty).into_iter().filter(|&part| seen.insert(part)) {
            match types[part] {
                Type::Function(a, b) => pending.extend([a, b]),
                Type::Int => return Err(beyond_calculus("the type `Int`")),
                Type::Char => return Err(beyond_calculus("the type `Char`")),
                Type::Bool => return Err(beyond_calculus("the type `Bool`")),
                Type::Dist(_) => return Err(beyond_calculus("the type `Dist`")),
                Type::Map(..) => return Err(beyond_calculus("the type `Map`")),
                _ => {}
            }
        }
    }
    Ok(())
}

fn beyond_calculus(form: &str) -> Diagnostic {
    let message =
        format!("the proof tools cannot handle {form}, which is beyond the paper's calculus");
    Diagnostic::error(DiagnosticKind::Unsupported, message)
}
