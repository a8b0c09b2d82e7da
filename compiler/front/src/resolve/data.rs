//! `type` and `data` declarations.
//!
//! The logic is sound only if values are finite and can be taken apart by structural recursion.
//! So a data type may mention itself only with its own parameters, and never under `->`, be the
//! arrow written here, in an alias or in another data type.

use cranelift_entity::SecondaryMap;
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Limit};
use lp_base::limits;
use lp_bytecode::types::{Constructor, Data, DataId, Type, TypeId, Types};
use rustc_hash::FxHashSet;

use super::types::TypeVariables;
use super::{Context, Rejection};
use crate::names::NamedType;
use crate::syntax::tree::{ConstructorDeclaration, TypeExprId, TypeHeader};
use crate::text::Span;

pub(crate) fn alias(
    context: Context,
    header: &TypeHeader,
    body: TypeExprId,
    types: &mut Types,
) -> Result<NamedType, Rejection> {
    let body = TypeVariables::parameters(context, header, None)?.resolve(context, body, types)?;
    Ok(NamedType { parameters: header.parameters.len(), body })
}

pub(crate) fn proposition(
    context: Context,
    name: Span,
    types: &mut Types,
) -> Result<NamedType, Rejection> {
    TypeVariables::parameters(context, &TypeHeader { name, parameters: Vec::new() }, None)?;
    Ok(NamedType { parameters: 0, body: types.declare_proposition(&context.text.name(name)) })
}

/// Adds a data type. `under_arrow` says, for the parameters of each, which occur under `->`.
pub(crate) fn data(
    context: Context,
    header: &TypeHeader,
    constructors: &[ConstructorDeclaration],
    types: &mut Types,
    under_arrow: &mut SecondaryMap<DataId, Vec<bool>>,
) -> Result<(DataId, NamedType), Rejection> {
    let text = context.text;
    let name = text.name(header.name).into_owned();
    if constructors.len() > limits::CONSTRUCTORS {
        let message = format!("`{name}` passes the limit of {} constructors", limits::CONSTRUCTORS);
        return Err(Diagnostic::limit(Limit::Fixed, message).at(text.place(header.name)).into());
    }
    let parameters = header.parameters.len();
    let id = types.declare(Data { name, parameters: parameters as u32, constructors: Vec::new() });
    let arguments = (0..parameters as u32).map(|number| types.intern(Type::Var(number))).collect();
    let named = NamedType { parameters, body: types.intern(Type::Data(id, arguments)) };

    let mut variables = TypeVariables::parameters(context, header, Some(named))?;
    let mut mentions = Mentions { id, itself: named.body, seen: FxHashSet::default() };
    under_arrow[id] = vec![false; parameters];
    for constructor in constructors {
        let mut payload = None;
        if let Some(written) = constructor.payload {
            let ty = variables.resolve(context, written, types)?;
            let place = text.place(context.tree.types[written].span);
            mentions.check(ty, types, under_arrow).map_err(|error| error.at(place))?;
            payload = Some(ty);
        }
        let name = text.name(constructor.name).into_owned();
        types.add_constructor(
            id,
            Constructor { name, payload, fields: field_names(context, &constructor.fields)? },
        );
    }
    Ok((id, named))
}

fn field_names(context: Context, fields: &[Span]) -> Result<Vec<String>, Diagnostic> {
    let text = context.text;
    let mut seen = FxHashSet::default();
    match fields.iter().find(|&&field| !seen.insert(text.name(field))) {
        Some(&again) => Err(text.error(
            DiagnosticKind::Declaration,
            again,
            format!("the field {} comes twice", text.quote(again)),
        )),
        None => Ok(fields.iter().map(|&field| text.name(field).into_owned()).collect()),
    }
}

/// The search of the payloads for the data type itself and for its parameters.
struct Mentions {
    id: DataId,
    /// The data type at its own parameters. No type that was interned earlier can mention the data type.
    itself: TypeId,
    seen: FxHashSet<(TypeId, Position)>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Position {
    Plain,
    UnderArrow,
    /// An argument that this data type puts under an arrow.
    UnderArrowOf(DataId),
}

impl Mentions {
    fn check(
        &mut self,
        payload: TypeId,
        types: &Types,
        under_arrow: &mut SecondaryMap<DataId, Vec<bool>>,
    ) -> Result<(), Diagnostic> {
        let mut pending = vec![(payload, Position::Plain)];
        while let Some((ty, position)) = pending.pop() {
            if (ty < self.itself && types.is_closed(ty)) || !self.seen.insert((ty, position)) {
                continue;
            }
            let is_plain = position == Position::Plain;
            match types[ty] {
                Type::Data(data, _) if data == self.id => self.check_itself(ty, position, types)?,
                Type::Data(data, ref arguments) => {
                    for (&argument, &hidden) in arguments.iter().zip(&under_arrow[data]) {
                        let enters = is_plain && hidden;
                        pending.push((
                            argument,
                            if enters { Position::UnderArrowOf(data) } else { position },
                        ));
                    }
                }
                Type::Var(parameter) => under_arrow[self.id][parameter as usize] |= !is_plain,
                Type::Function(a, b) => pending.extend([a, b].map(|ty| (ty, Position::UnderArrow))),
                Type::Pair(a, b) | Type::Either(a, b) | Type::Map(a, b) => {
                    pending.extend([(a, position), (b, position)])
                }
                Type::Dist(outcome) => pending.push((outcome, position)),
                Type::Top | Type::Bot | Type::Int | Type::Char | Type::Bool => {}
            }
        }
        Ok(())
    }

    fn check_itself(
        &self,
        mention: TypeId,
        position: Position,
        types: &Types,
    ) -> Result<(), Diagnostic> {
        let name = &types.data[self.id].name;
        let under_arrow = || {
            Diagnostic::error(
                DiagnosticKind::Declaration,
                format!("`{name}` mentions itself under `->`"),
            )
        };
        let error = match position {
            Position::Plain if mention == self.itself => return Ok(()),
            Position::Plain => {
                return Err(Diagnostic::error(
                    DiagnosticKind::Declaration,
                    format!("`{name}` mentions itself with other arguments"),
                )
                .with_hint("in its own declaration, give it its parameters, in their order"));
            }
            Position::UnderArrow => under_arrow(),
            Position::UnderArrowOf(other) => under_arrow()
                .with_label(format!("`{}` puts its argument under `->`", types.data[other].name)),
        };
        Err(error.with_note("values must be finite data, or a program could loop and prove `Bot`"))
    }
}
