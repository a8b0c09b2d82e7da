//! Takes one parsed declaration through the stages, and says what names it brings.

use super::names::{MAIN, NamedType};
use super::resolve::{self, Context, Owner, Rejection};
use super::syntax::tree::{Declaration, ExprId};
use super::{Shared, infer, lower, termination};
use crate::core::{Definition, Program, TermId, ValueName};

/// What the names of a declaration mean, each in the order of the source.
#[derive(Default)]
pub(super) struct Declared {
    pub ty: Option<NamedType>,
    pub values: Vec<ValueName>,
}

pub(super) fn declaration(
    context: Context,
    declaration: &Declaration,
    program: &mut Program,
    shared: &mut Shared,
) -> Result<Declared, Rejection> {
    let (name, is_recursive, body) = match *declaration {
        Declaration::Alias { ref header, body } => {
            let ty = resolve::alias(context, header, body, &mut program.types)?;
            return Ok(Declared { ty: Some(ty), values: Vec::new() });
        }
        Declaration::Data { ref header, ref constructors } => {
            let (types, under_arrow) = (&mut program.types, &mut shared.under_arrow);
            let (data, ty) = resolve::data(context, header, constructors, types, under_arrow)?;
            let sides = 0..constructors.len() as u32;
            let values = sides.map(|side| ValueName::Constructor(data, side)).collect();
            return Ok(Declared { ty: Some(ty), values });
        }
        Declaration::Definition { name, is_recursive, body } => {
            (context.text.name(name), is_recursive, body)
        }
        Declaration::Term(body, _) => (MAIN.into(), false, body),
    };
    let owner = matches!(declaration, Declaration::Definition { .. })
        .then_some(Owner { name: &name, is_recursive });
    let Checked { body, shrinking_parameter } = term(context, body, owner, program, shared)?;
    let definition = Definition { name: name.into_owned(), body, shrinking_parameter };
    Ok(Declared {
        ty: None,
        values: vec![ValueName::Definition(program.definitions.push(definition))],
    })
}

pub(super) struct Checked {
    pub body: TermId,
    shrinking_parameter: Option<u32>,
}

pub(super) fn term(
    context: Context,
    root: ExprId,
    owner: Option<Owner>,
    program: &mut Program,
    shared: &mut Shared,
) -> Result<Checked, Rejection> {
    let term = resolve::term(context, root, owner, program)?;
    let typing =
        infer::infer(&term, &mut program.types, &mut shared.next_type_variable, context.budget)?;
    let shrinking_parameter = match owner {
        Some(Owner { name, is_recursive: true }) => {
            termination::shrinking_parameter(&term, name, context.budget)?
        }
        _ => None,
    };
    if term.has_gaps {
        return Err(Rejection::FollowOn);
    }
    let body =
        lower::lower(&term, &typing, shrinking_parameter.is_some(), program, context.budget)?;
    Ok(Checked { body, shrinking_parameter })
}
