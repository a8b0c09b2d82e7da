//! Takes parsed declarations through the stages, and says what names they bring.

use std::borrow::Cow;
use std::cell::RefCell;
use std::ops::Range;

use cranelift_entity::EntityRef;
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result};
use lp_bytecode::types::{DataId, TypeId};
use rustc_hash::FxHashMap;

use super::infer::Typing;
use super::lower::{self, Recursion};
use super::names::{MAIN, NamedType};
use super::outline::VariableType;
use super::resolve::{self, Context, Owner, Recorder, Rejection, Resolved, Scope};
use super::syntax::LostDeclaration;
use super::syntax::tree::{Declaration, ExprId, Tree};
use super::text::{Span, Text};
use super::{Shared, holes, infer, termination};
use crate::core::{Definition, DefinitionId, Program, Tabling, TermId, ValueName};
use crate::infer::Generality;
use crate::resolve::Meaning;
use crate::syntax::tree::Expr;

pub(super) struct Parsed {
    pub tree: Result<Tree>,
    pub declaration: Declaration,
    pub extent: Span,
    /// Present if the tree is a repair, which serves only to record names.
    pub broken: Option<Broken>,
}

/// An item with a syntax error.
pub(super) struct Broken {
    pub error: Diagnostic,
    pub lost: Vec<LostDeclaration>,
}

/// The position of each name in a batch of adjacent `def rec`s.
pub(super) struct Neighbours<'a>(FxHashMap<Cow<'a, str>, usize>);

/// What the names of some declarations mean, each in the order of the source.
#[derive(Default)]
pub(super) struct Declared {
    pub ty: Option<NamedType>,
    pub values: Vec<ValueName>,
    /// A definition with holes still gets a type, so that its uses are checked too.
    pub holes: Vec<Diagnostic>,
    /// For an editor: where each field is selected, and from which record.
    pub selections: Vec<(Span, DataId)>,
}

impl<'a> Neighbours<'a> {
    pub(super) fn of(batch: &[Parsed], text: &'a Text) -> Self {
        let name = |(position, parsed): (_, &Parsed)| match parsed.declaration {
            Declaration::Definition { name, is_recursive: true, .. } => {
                Some((text.name(name), position))
            }
            _ => None,
        };
        Self(batch.iter().enumerate().rev().filter_map(name).collect())
    }

    fn position(&self, name: &str, within: Range<usize>) -> Option<usize> {
        self.0.get(name).copied().filter(|position| within.contains(position))
    }
}

/// Checks a group: the declaration at `first`, and the later `def rec`s up to the last that any member mentions. The
/// number of members comes first in the result.
pub(super) fn group(
    scope: Scope,
    batch: &[Parsed],
    first: usize,
    neighbours: &Neighbours,
    program: &mut Program,
    shared: &mut Shared,
) -> (usize, Result<Declared, Rejection>) {
    let mut members = Vec::new();
    let mut count = 1;
    while members.len() < count {
        let Parsed { tree, declaration, .. } = &batch[first + members.len()];
        let context = match tree {
            Ok(tree) => scope.with(tree),
            Err(error) => return (count, Err(error.clone().into())),
        };
        let (name, is_recursive, body) = match *declaration {
            Declaration::Alias { ref header, body } => {
                let ty = resolve::alias(context, header, body, &mut program.types);
                return (1, ty.map(|ty| Declared { ty: Some(ty), ..Declared::default() }));
            }
            Declaration::Proposition(name) => {
                let ty = resolve::proposition(context, name, &mut program.types);
                return (1, ty.map(|ty| Declared { ty: Some(ty), ..Declared::default() }));
            }
            Declaration::Data { ref header, ref constructors } => {
                let data = resolve::data(
                    context,
                    header,
                    constructors,
                    &mut program.types,
                    &mut shared.under_arrow,
                );
                let sides = |data| {
                    (0..constructors.len() as u32)
                        .map(|side| ValueName::Constructor(data, side))
                        .collect()
                };
                return (
                    1,
                    data.map(|(data, ty)| Declared {
                        ty: Some(ty),
                        values: sides(data),
                        ..Declared::default()
                    }),
                );
            }
            Declaration::Definition { name, is_recursive, body } => {
                (scope.text.name(name), is_recursive, body)
            }
            Declaration::Term(body, _) => (MAIN.into(), false, body),
        };
        let member_named = |other: &str| match is_recursive && other == name {
            true => Some(members.len()),
            false => {
                neighbours.position(other, first..batch.len()).map(|position| position - first)
            }
        };
        let owner = matches!(declaration, Declaration::Definition { .. })
            .then_some(Owner { name: &name, member_named: &member_named });
        match resolve::term(context, body, owner, program) {
            Ok(term) => {
                count = count.max(term.latest_member.map_or(0, |(member, _)| member + 1));
                members.push((name.to_string(), is_recursive, term));
            }
            Err(rejection) => return (count, Err(rejection)),
        }
    }
    let (names, terms): (Vec<_>, Vec<_>) =
        members.into_iter().map(|(name, is_recursive, term)| ((name, is_recursive), term)).unzip();
    (count, definitions(names, &terms, program, shared))
}

/// Resolves some declarations of a batch for an editor's record, whatever errors they have.
pub(super) fn record(
    scope: Scope,
    batch: &[Parsed],
    group: Range<usize>,
    neighbours: &Neighbours,
    program: &mut Program,
    recorder: &RefCell<Recorder>,
) -> Result<()> {
    let scope = Scope { suggests_names: false, ..scope };
    for position in group.clone() {
        let Parsed { tree: Ok(tree), declaration, broken, .. } = &batch[position] else { continue };
        recorder.borrow_mut().start_declaration(broken.is_some());
        let budget = &scope.budget.account();
        let context = Context { scope: Scope { budget, ..scope }, tree, recorder: Some(recorder) };
        let types = &mut program.types;
        let outcome = match *declaration {
            Declaration::Proposition(_) => Ok(()),
            Declaration::Alias { ref header, body } => {
                resolve::record_type_declaration(context, header, false, [body].into_iter(), types)
            }
            Declaration::Data { ref header, ref constructors } => {
                let payloads = constructors.iter().filter_map(|constructor| constructor.payload);
                resolve::record_type_declaration(context, header, true, payloads, types)
            }
            Declaration::Definition { name, is_recursive, body } => {
                let name = &*scope.text.name(name);
                let member_named = |other: &str| match is_recursive && other == name {
                    true => Some(position),
                    false => neighbours.position(other, group.start..batch.len()),
                };
                let owner = Owner { name, member_named: &member_named };
                resolve::term(context, body, Some(owner), program).map(drop)
            }
            Declaration::Term(body, _) => resolve::term(context, body, None, program).map(drop),
        };
        if let Err(Rejection::Error(limit)) = outcome {
            return Err(limit);
        }
    }
    Ok(())
}

fn definitions(
    names: Vec<(String, bool)>,
    terms: &[Resolved],
    program: &mut Program,
    shared: &mut Shared,
) -> Result<Declared, Rejection> {
    let is_main = matches!(&names[..], [(name, _)] if name == MAIN);
    let generality = if is_main { Generality::Ints } else { Generality::Numbers };
    let typings = typings(terms, generality, program, shared)?;
    let mut selections = Vec::new();
    if let Some(variables) = &mut shared.variable_types {
        for (term, typing) in
            terms.iter().zip(&typings).filter(|(term, _)| term.scope.source == Some(0))
        {
            variables.extend(VariableType::all_in(term, typing));
            selections.extend(typing.selections(term.tree, &program.types));
        }
    }
    let group = program.definitions.next_key();
    let option = shared.library.as_ref().and_then(|library| library.option());
    let mut definitions = Vec::new();
    let mut holes = Vec::new();
    for (((name, is_recursive), term), typing) in names.into_iter().zip(terms).zip(&typings) {
        let (arity, result) = program.types.final_result(typing.exprs[term.root]);
        let is_dist = program.types.outcome(result).is_some();
        let may_be_tabled = is_dist
            || term.has_std() && termination::proves_nothing(result, option, &mut program.types);
        let (is_tabled, shrinking_parameter) = match terms.len() > 1 {
            _ if !is_recursive && terms.len() == 1 => (false, None),
            true if !is_recursive || !may_be_tabled => return Err(not_all_tabled(&name, terms)),
            false if !is_dist => match termination::shrinking_parameter(term, &name) {
                Err(error) if may_be_tabled && error.kind == DiagnosticKind::Termination => {
                    (true, None)
                }
                shrinking => (false, shrinking?),
            },
            _ => (true, None),
        };
        let tabling = is_tabled.then_some(Tabling { group, arity });
        let recursion = match tabling {
            Some(Tabling { arity, .. }) => Recursion::Tabled { arity },
            None if shrinking_parameter.is_some() => Recursion::Structural,
            None => Recursion::None,
        };
        definitions.push(Definition {
            name,
            body: lowered(term, typing, recursion, program, shared)?,
            shrinking_parameter,
            tabling,
            has_numbers: typing.has_numbers,
            original: None,
        });
        holes.extend(holes::describe(term, typing, &program.types, shared.hole_filler)?);
    }
    let values = (group.index()..)
        .take(definitions.len())
        .map(|index| ValueName::Definition(DefinitionId::new(index)))
        .collect();
    definitions.into_iter().for_each(|definition| _ = program.definitions.push(definition));
    Ok(Declared { ty: None, values, holes, selections })
}

/// Infers the types of a group, and makes the copies that it needs of definitions for both kinds of number.
fn typings(
    terms: &[Resolved],
    generality: Generality,
    program: &mut Program,
    shared: &mut Shared,
) -> Result<Vec<Typing>> {
    let Program { types, domain, .. } = program;
    let mut typings =
        infer::infer(terms, generality, (types, domain), &mut shared.next_type_variable)?;
    for (term, typing) in terms.iter().zip(&mut typings).filter(|(term, _)| !term.has_gaps) {
        for (id, meaning) in term.meanings.iter() {
            let (&Meaning::Definition(used, _), Expr::Name) = (meaning, term.tree.expr(id)) else {
                continue;
            };
            let instance = shared.instances.at(used, typing.exprs[id], program, term.scope.budget);
            let at_use = |error: Diagnostic| match error.is_fault() {
                true => error.at(term.place(id)).with_label("this is used on weights"),
                false => error,
            };
            let instance = instance.map_err(at_use)?;
            typing.instances.extend((instance != used).then_some((id, instance)));
        }
    }
    Ok(typings)
}

/// A term that stands outside any declaration, and may have to prove a goal. It gives the term's holes too.
pub(super) fn term(
    context: Context,
    root: ExprId,
    goal: Option<TypeId>,
    program: &mut Program,
    shared: &mut Shared,
) -> Result<(TermId, Vec<Diagnostic>), Rejection> {
    let terms = [Resolved { goal, ..resolve::term(context, root, None, program)? }];
    let typings = typings(&terms, Generality::Ints, program, shared)?;
    let term = lowered(&terms[0], &typings[0], Recursion::None, program, shared)?;
    Ok((term, holes::describe(&terms[0], &typings[0], &program.types, shared.hole_filler)?))
}

fn lowered(
    term: &Resolved,
    typing: &Typing,
    recursion: Recursion,
    program: &mut Program,
    shared: &mut Shared,
) -> Result<TermId, Rejection> {
    if term.has_gaps {
        return Err(Rejection::FollowOn);
    }
    shared.warnings.extend_from_slice(&term.warnings);
    let range = match shared.range.map(|range| program.checked(range)) {
        Some(ValueName::Definition(range)) => Some(range),
        _ => None,
    };
    Ok(lower::lower(
        term,
        typing,
        recursion,
        program,
        (&mut shared.needs, &mut shared.warnings),
        range,
    )?)
}

fn not_all_tabled(name: &str, terms: &[Resolved]) -> Rejection {
    let (_, mention) = terms[0].latest_member.expect("only a mention makes a group");
    let message = format!(
        "{} comes later, and a declaration sees only those before it",
        terms[0].quote(mention)
    );
    let note = format!(
        "recursive definitions may call each other only if each gives a `Dist` or plain data such as a number, and `{name}` does not"
    );
    terms[0].error(DiagnosticKind::Termination, mention, message).with_note(note).into()
}
