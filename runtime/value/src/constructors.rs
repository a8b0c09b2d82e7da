//! Finds constructors and fields by the names that a caller gives, and words the errors that all readers share.

use lp_base::diagnostic::{Diagnostic, DiagnosticKind, nearest_name};
use lp_base::source::Place;
use lp_base::syntax::{self, quoted};
use lp_bytecode::types::{Notation, Side, Sum, TypeId, TypeNamer, Types};

pub(crate) const OPEN_TYPE_HINT: &str =
    "a type that the program leaves open is `Top`; `main` may need an annotation";

/// A type with the constructors of `Option`, whose payload has others.
#[derive(Clone, Copy)]
pub(crate) struct Optional {
    pub(crate) none: Side,
    pub(crate) some: Side,
    pub(crate) payload: TypeId,
}

impl Optional {
    pub(crate) fn of(ty: TypeId, types: &mut Types) -> Option<Self> {
        let [none, some] = option_sides(types.sum(ty)?, types)?;
        let payload = types.payload(ty, some)?;
        let is_nested = types.sum(payload).is_some_and(|sum| option_sides(sum, types).is_some());
        (!is_nested).then_some(Self { none, some, payload })
    }
}

/// The sides `None` and `Some`, if the sum has just those.
pub(crate) fn option_sides(sum: Sum, types: &Types) -> Option<[Side; 2]> {
    let none = (types.side_count(sum) == 2).then(|| none(sum, types))??;
    let some = 1 - none;
    (types.side_name(sum, some) == "Some" && !types.is_bare(sum, some)).then_some([none, some])
}

/// The bare constructor `None`, if the sum has one.
pub(crate) fn none(sum: Sum, types: &Types) -> Option<Side> {
    let side = names(sum, types).position(|name| name == "None")? as Side;
    types.is_bare(sum, side).then_some(side)
}

/// The name and type of each field, if the type is a record.
pub(crate) fn fields(ty: TypeId, types: &mut Types) -> Vec<(String, TypeId)> {
    match types.sum(ty).map(|sum| types.fields(sum).to_vec()) {
        Some(names) if !names.is_empty() => names.into_iter().zip(types.field_types(ty)).collect(),
        _ => Vec::new(),
    }
}

/// The form in which a header, a key or a cell is compared with a name: in lower case, with nothing between its words.
pub(crate) fn loose_name(name: &str) -> String {
    let is_kept = |&c: &char| !syntax::is_space(c) && !matches!(c, '_' | '-' | '.');
    syntax::normal_name(name).chars().filter(is_kept).flat_map(char::to_lowercase).collect()
}

/// The position of a field among those of the record `ty`.
pub(crate) fn find_field(
    written: &str,
    sum: Sum,
    ty: TypeId,
    types: &Types,
) -> Result<usize, Diagnostic> {
    let (normal, fields) = (syntax::normal_name(written), types.fields(sum));
    fields.iter().position(|field| *field == normal).ok_or_else(|| {
        let message = format!("{} is not a field of {}", quoted(written), type_name(types, ty));
        let hint = match nearest_name(&normal, fields.iter().map(String::as_str)) {
            Some(near) => format!("did you mean `{near}`?"),
            None => format!("its fields are `{}`", fields.join("`, `")),
        };
        Diagnostic::error(DiagnosticKind::Argument, message).with_hint(hint)
    })
}

/// For a field of a record that is given twice or, unless `is_given`, not at all.
pub(crate) fn not_given_once(field: &str, is_given: bool) -> Diagnostic {
    let fault = if is_given { "is given twice" } else { "is missing" };
    Diagnostic::error(DiagnosticKind::Argument, format!("the field `{field}` {fault}"))
}

/// `holder` is what has the key at both places: "map" or "object".
pub(crate) fn repeated_key([first, second]: [Place; 2], holder: &str) -> Diagnostic {
    let message = format!("the key {} is in this {holder} twice", quoted(second.text()));
    Diagnostic::error(DiagnosticKind::Argument, message)
        .at(second)
        .and_at(first, "it is first here")
}

/// Completes the error for a value where a function belongs.
pub(crate) fn no_function(mismatch: Diagnostic) -> Diagnostic {
    mismatch
        .with_kind(DiagnosticKind::FunctionArgument)
        .with_note("an argument cannot be a function")
}

/// Adds the type of the argument to an error in its grammar.
pub(crate) fn expecting(error: Diagnostic, whole: TypeId, types: &Types) -> Diagnostic {
    match error.place() {
        Some(_) => error.with_note(format!("expected a value of type {}", type_name(types, whole))),
        None => error,
    }
}

/// The side that has the name in `sum`, which is that of the type, and the type of its payload. If no name is
/// near to the one written, the error has the fallback hint, or else lists the constructors.
pub(crate) fn find(
    written: &str,
    sum: Sum,
    ty: TypeId,
    fallback_hint: Option<&str>,
    types: &mut Types,
) -> Result<(Side, TypeId), Diagnostic> {
    let normal = syntax::normal_name(written);
    let side = names(sum, types).position(|name| name == normal).map(|side| side as Side);
    side.and_then(|side| Some((side, types.payload(ty, side)?))).ok_or_else(|| {
        let message =
            format!("{} is not a constructor of {}", quoted(written), type_name(types, ty));
        let hint = match nearest_name(&normal, names(sum, types)) {
            Some(near) => format!("did you mean `{near}`?"),
            None => fallback_hint.map_or_else(|| listed(sum, types), str::to_owned),
        };
        Diagnostic::error(DiagnosticKind::Argument, message).with_hint(hint)
    })
}

/// A hint that names the first few constructors.
pub(crate) fn listed(sum: Sum, types: &Types) -> String {
    const NAMES_SHOWN: usize = 12;
    let shown: Vec<_> = names(sum, types).take(NAMES_SHOWN).collect();
    let more = if names(sum, types).len() > NAMES_SHOWN { ", …" } else { "" };
    format!("its constructors are `{}`{more}", shown.join("`, `"))
}

pub(crate) fn missing_payload(name: &str, payload: TypeId, types: &Types) -> Diagnostic {
    let message = format!("{} needs a payload of type {}", quoted(name), type_name(types, payload));
    Diagnostic::error(DiagnosticKind::Argument, message)
}

/// For what is written with no weight, in a domain that has no weight to give it.
pub(crate) fn no_one(written: &str) -> Diagnostic {
    let message = format!("{} has weight one, but the table has no `one`", quoted(written));
    Diagnostic::error(DiagnosticKind::Argument, message)
        .with_hint("write one of the table's elements as its weight")
}

pub(crate) fn no_one_for_list() -> Diagnostic {
    Diagnostic::error(
        DiagnosticKind::Argument,
        "a list ends with weight one, but the table has no `one`",
    )
}

/// Adds the type of the whole argument to an error about a part that has another.
pub(crate) fn within(error: Diagnostic, part: TypeId, whole: TypeId, types: &Types) -> Diagnostic {
    if part == whole {
        return error;
    }
    error.with_note(format!("the whole argument has type {}", type_name(types, whole)))
}

pub(crate) fn type_name(types: &Types, id: TypeId) -> String {
    format!("`{}`", TypeNamer::new(types, Notation::Ascii).brief(id))
}

fn names(sum: Sum, types: &Types) -> impl ExactSizeIterator<Item = &str> {
    (0..types.side_count(sum)).map(move |side| types.side_name(sum, side))
}
