//! The definitions of `std`, each checked when a program first mentions it. So a program pays only for what it uses.

use std::sync::Arc;

use lp_base::budget::Account;
use lp_base::diagnostic::Result;
use lp_bytecode::types::{DataId, Sum};

use crate::Shared;
use crate::core::{LibraryDefinition, Program, ValueName};
use crate::declare::{self, Neighbours, Parsed};
use crate::names::Names;
use crate::resolve::{Rejection, Scope};
use crate::standard;
use crate::syntax::tree::{Binary, Expr, Tree};
use crate::syntax::{Item, Reader};
use crate::text::{Dialect, Span, Text};

pub(super) struct Library {
    pub text: Text,
    /// All its names, with those that are not exported.
    pub names: Names,
    pub exports: Arc<Names>,
    /// Each definition's name, and the byte at which it starts. [`ValueName::Library`] is a position here.
    pub definitions: Vec<(Span, usize)>,
}

impl Library {
    pub(super) fn option(&self) -> Option<DataId> {
        if let Some((Sum::Data(option), _)) = self.names.side("Some") { Some(option) } else { None }
    }
}

/// Checks what a tree mentions of `std`. A variable with such a name counts too, which costs only time.
pub(super) fn check_mentioned(
    (tree, text, names): (&Tree, &Text, &Names),
    program: &mut Program,
    shared: &mut Shared,
    budget: &Account,
) -> Result<()> {
    check_mentioned_before(usize::MAX, (tree, text, names), program, shared, budget)
}

pub(super) fn check_all(
    program: &mut Program,
    shared: &mut Shared,
    budget: &Account,
) -> Result<()> {
    (0..program.library.len()).try_for_each(|position| check(position, program, shared, budget))
}

fn check_mentioned_before(
    end: usize,
    (tree, text, names): (&Tree, &Text, &Names),
    program: &mut Program,
    shared: &mut Shared,
    budget: &Account,
) -> Result<()> {
    let Some(library) = shared.library.clone() else { return Ok(()) };
    for expr in tree.exprs.values() {
        let value = match expr.node {
            Expr::Name => names.value(&text.name(expr.span)),
            Expr::Binary(Binary::Range, ..) => library.names.value(standard::RANGE),
            _ => continue,
        };
        if let Some(ValueName::Library(position)) = value
            && position < end
        {
            check(position, program, shared, budget)?;
        }
    }
    Ok(())
}

fn check(
    position: usize,
    program: &mut Program,
    shared: &mut Shared,
    budget: &Account,
) -> Result<()> {
    if !matches!(program.library[position], LibraryDefinition::Unchecked) {
        return Ok(());
    }
    let library = shared.library.clone().expect("the program has `std`");
    let Library { text, names, definitions, .. } = &*library;
    let (name, start) = definitions[position];
    if let Some(reason) = standard::refusal(text.slice(name), &program.domain) {
        program.library[position] = LibraryDefinition::Refused(reason.into());
        return Ok(());
    }
    let batch = [parse(start, text, names, program, budget)?];
    let tree = batch[0].tree.as_ref().map_err(Clone::clone)?;
    check_mentioned_before(position, (tree, text, names), program, shared, budget)?;
    let scope = Scope {
        text,
        names,
        budget: &budget.account(),
        has_domain: true,
        suggests_names: false,
        dialect: Dialect::Std,
        source: None,
    };
    let (_, declared) =
        declare::group(scope, &batch, 0, &Neighbours::of(&batch, text), program, shared);
    program.library[position] = match declared.map(|declared| declared.values[0]) {
        Ok(ValueName::Definition(definition)) => LibraryDefinition::Checked(definition),
        // A definition of `std` fails only if the domain lacks an operation. That is reported where it is used.
        Err(Rejection::Error(error)) if error.is_fault() => LibraryDefinition::Refused(
            error.notes.first().unwrap_or(&error.message).as_str().into(),
        ),
        Err(Rejection::Error(limit)) => return Err(limit),
        Ok(_) | Err(Rejection::FollowOn) => {
            unreachable!("each name of `std` is checked before its uses")
        }
    };
    Ok(())
}

/// The declaration of `std` that starts at this byte.
pub(super) fn parse(
    start: usize,
    text: &Text,
    names: &Names,
    program: &Program,
    budget: &Account,
) -> Result<Parsed> {
    let mut reader = Reader::starting_at(start, text, budget);
    let Some(Item::Declaration(tree, declaration)) =
        reader.item().transpose().map_err(|syntax| syntax.error)?
    else {
        unreachable!("`std` has only declarations")
    };
    let extent = Span { start: start as u32, end: reader.last_end() };
    let tree = tree.group(text, &|name| names.fields_of(name, &program.types));
    Ok(Parsed { tree, declaration, extent, broken: None })
}
