//! The values that a function is applied to.

use crate::ValueGraph;
use lp_base::budget::Account;
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result};
use lp_base::source::Source;
use lp_bytecode::types::{Notation, Type, TypeId, TypeNamer, Types};
use lp_scalar::Domain;

/// The values, checked against `main`'s parameters, and the type of the result. The account holds
/// their memory.
pub fn read_arguments(
    sources: &[Source],
    main_type: TypeId,
    types: &mut Types,
    domain: &Domain,
    account: &Account,
) -> Result<(Vec<ValueGraph>, TypeId)> {
    let (mut parameters, mut result) = (Vec::new(), main_type);
    while parameters.len() < sources.len() {
        let Type::Function(parameter, rest) = types[result] else {
            return Err(too_many(parameters.len(), sources.len(), main_type, types));
        };
        parameters.push(parameter);
        result = rest;
    }
    let mut values = Vec::new();
    for (source, parameter) in sources.iter().zip(parameters) {
        let value = crate::read(source, parameter, types, domain, account)?;
        account.add(value.bytes());
        values.push(value);
    }
    Ok((values, result))
}

fn too_many(taken: usize, given: usize, main_type: TypeId, types: &Types) -> Diagnostic {
    let takes = match taken {
        0 => "no arguments".to_owned(),
        1 => "1 argument".to_owned(),
        _ => format!("{taken} arguments"),
    };
    let main_type = TypeNamer::new(types, Notation::Ascii).brief(main_type);
    let message = format!("`main` takes {takes}, but was given {given}");
    Diagnostic::error(DiagnosticKind::TooManyArguments { taken }, message)
        .with_note(format!("its type is `{main_type}`"))
}
