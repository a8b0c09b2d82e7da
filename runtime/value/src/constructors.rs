//! Finds a constructor by the name that a caller gives, and words the errors about one.

use lp_base::diagnostic::{Diagnostic, DiagnosticKind, nearest_name};
use lp_base::syntax::{self, quoted};
use lp_bytecode::types::{Notation, Side, Sum, TypeId, TypeNamer, Types};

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
