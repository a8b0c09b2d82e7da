//! A type that needs nothing else to be read.

use std::fmt;
use std::sync::Arc;

use crate::constructors::type_name;
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result};
use lp_bytecode::types::{self, Notation, Sum, TypeId, TypeNamer, Types};

/// A type, which is to say a proposition. It displays in ASCII.
#[derive(Clone)]
pub struct Type {
    pub(super) types: Arc<Types>,
    pub(super) id: TypeId,
}

/// The outermost level of a [`Type`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum TypeShape {
    /// `Top`, whose values are weights.
    Top,
    /// `Bot`, which has no values.
    Bot,
    /// A variable. A run takes it for `Top`.
    Variable,
    /// A parameter and a result.
    Function(Type, Type),
    /// A pair. Longer tuples nest to the right.
    Pair(Type, Type),
    /// A disjunction or a data type: each constructor, with its payload unless it is bare.
    Sides(Vec<(String, Option<Type>)>),
    /// `Int`. This and the rest come only from `std`.
    Int,
    /// `Char`.
    Char,
    /// `Bool`.
    Bool,
    /// A list of characters.
    String,
    /// Any other list, with the type of its elements.
    List(Type),
    /// A `Dist`, with the type of its outcomes.
    Dist(Type),
    /// A map, with the types of its keys and of its values.
    Map(Type, Type),
    /// A record: its constructor, and each field with its type.
    Record(String, Vec<(String, Type)>),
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
        Some((self.part(parameter), self.part(result)))
    }

    /// For the type of `main`, that of each of its first `count` arguments. Fails if it takes fewer.
    pub fn parameters(&self, count: usize) -> Result<Vec<Self>> {
        let (parameters, _) = signature(self.id, count, &self.types)?;
        Ok(parameters.into_iter().map(|id| self.part(id)).collect())
    }

    /// The outermost level of the type.
    pub fn shape(&self) -> TypeShape {
        use types::Type::*;
        match (&self.types[self.id], self.types.list_element(self.id)) {
            (_, Some(TypeId::CHAR)) => TypeShape::String,
            (_, Some(element)) => TypeShape::List(self.part(element)),
            (Top, _) => TypeShape::Top,
            (Bot, _) => TypeShape::Bot,
            (Var(_), _) => TypeShape::Variable,
            (&Map(key, value), _) => TypeShape::Map(self.part(key), self.part(value)),
            (Int, _) => TypeShape::Int,
            (Char, _) => TypeShape::Char,
            (Bool, _) => TypeShape::Bool,
            (&Function(a, b), _) => TypeShape::Function(self.part(a), self.part(b)),
            (&Pair(a, b), _) => TypeShape::Pair(self.part(a), self.part(b)),
            (&Dist(outcome), _) => TypeShape::Dist(self.part(outcome)),
            (&Either(left, right), _) => {
                let side = |(side, id)| {
                    (self.types.side_name(Sum::Either, side).to_owned(), Some(self.part(id)))
                };
                TypeShape::Sides((0..).zip([left, right]).map(side).collect())
            }
            (&Data(data, _), _) => self.data(Sum::Data(data)),
        }
    }

    fn data(&self, sum: Sum) -> TypeShape {
        let (constructors, names) = (self.constructors(sum), self.types.fields(sum));
        match &constructors[..] {
            [(constructor, Some(payload))] if !names.is_empty() => {
                let fields = payload.types.components(payload.id, names.len());
                let fields =
                    names.iter().cloned().zip(fields.into_iter().map(|id| payload.part(id)));
                TypeShape::Record(constructor.clone(), fields.collect())
            }
            _ => TypeShape::Sides(constructors),
        }
    }

    fn constructors(&self, sum: Sum) -> Vec<(String, Option<Self>)> {
        let mut types = Arc::clone(&self.types);
        let sides = 0..self.types.side_count(sum);
        // The table is copied only if it lacks a payload at these arguments.
        let payload = |side| {
            types
                .known_payload(self.id, side)
                .or_else(|| Arc::make_mut(&mut types).payload(self.id, side))
        };
        let payloads: Vec<_> = sides.clone().map(payload).collect();
        let constructor = |(side, payload): (_, Option<TypeId>)| {
            let payload = payload.filter(|_| !types.is_bare(sum, side));
            (
                types.side_name(sum, side).to_owned(),
                payload.map(|id| Self::new(Arc::clone(&types), id)),
            )
        };
        sides.zip(payloads).map(constructor).collect()
    }

    fn part(&self, id: TypeId) -> Self {
        Self::new(Arc::clone(&self.types), id)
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

/// The first `count` parameters of `main`, and its type once it has those.
pub(super) fn signature(
    main_type: TypeId,
    count: usize,
    types: &Types,
) -> Result<(Vec<TypeId>, TypeId)> {
    let mut parameters = Vec::new();
    let mut result = main_type;
    while parameters.len() < count {
        let types::Type::Function(parameter, rest) = types[result] else {
            return Err(too_many(parameters.len(), count, main_type, types));
        };
        parameters.push(parameter);
        result = rest;
    }
    Ok((parameters, result))
}

fn too_many(taken: usize, given: usize, main_type: TypeId, types: &Types) -> Diagnostic {
    let takes = match taken {
        0 => "no arguments".to_owned(),
        1 => "1 argument".to_owned(),
        _ => format!("{taken} arguments"),
    };
    let message = format!("`main` takes {takes}, but was given {given}");
    Diagnostic::error(DiagnosticKind::TooManyArguments { taken }, message)
        .with_note(format!("its type is {}", type_name(types, main_type)))
}
