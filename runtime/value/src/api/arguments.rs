//! The values that `main` is applied to.

use super::ty::{Type, signature};
use super::value::Value;
use crate::constructors::type_name;
use crate::{Node, ValueGraph};
use lp_base::budget::Account;
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result};
use lp_base::source::Source;
use lp_bytecode::types::{Agreement, TypeId, Types};
use lp_scalar::Domain;

/// The values that the sources spell at `main`'s parameters, the type of the result, and any notes on how they were
/// read. The account holds their memory.
pub fn read_arguments(
    sources: &[Source],
    main_type: TypeId,
    types: &mut Types,
    domain: &Domain,
    account: &Account,
) -> Result<(Vec<ValueGraph>, TypeId, Vec<Diagnostic>)> {
    let (parameters, result) = signature(main_type, sources.len(), types)?;
    let (mut graphs, mut warnings) = (Vec::new(), Vec::new());
    for (source, parameter) in sources.iter().zip(parameters) {
        let (graph, notes) = crate::read_packed(source, parameter, types, domain, account)?;
        let graph = graph.unpacked(account)?;
        warnings.extend(notes);
        account.add(graph.bytes());
        graphs.push(graph);
    }
    Ok((graphs, result, warnings))
}

/// As [`read_arguments`], for values. One is copied only if `types` numbers its constructors in another way.
pub fn pass_arguments(
    values: &[Value],
    main_type: TypeId,
    types: &Types,
    domain: &Domain,
    account: &Account,
) -> Result<(Vec<ValueGraph>, TypeId)> {
    let (parameters, result) = signature(main_type, values.len(), types)?;
    let mut graphs = Vec::new();
    for (number, (value, parameter)) in (1..).zip(values.iter().zip(parameters)) {
        let graph = pass(number, value, parameter, types, domain, account)?;
        account.add(graph.bytes());
        graphs.push(graph);
    }
    Ok((graphs, result))
}

fn pass(
    number: usize,
    value: &Value,
    parameter: TypeId,
    types: &Types,
    domain: &Domain,
    account: &Account,
) -> Result<ValueGraph> {
    let refusal =
        |kind, reason: &str| Diagnostic::error(kind, format!("argument {number} {reason}"));
    let graph = value.graph();
    let Type { types: own_types, id: own_type } = value.ty();
    if value.is_answer() {
        return Err(refusal(
            DiagnosticKind::Argument,
            "is the answer to a question, and not a value",
        )
        .with_hint("take it apart with `Value::shape`, and build the argument from that"));
    }
    if graph.nodes.values().any(|node| *node == Node::Function) {
        return Err(refusal(DiagnosticKind::FunctionArgument, "holds a function")
            .with_note("a result keeps nothing of a function, so it cannot be passed on"));
    }
    if let Some(other) = value.domain_other_than(domain) {
        let [other, domain] =
            [other, domain].map(|domain| lp_base::syntax::quoted(&domain.to_string()));
        let reason = format!("has scalars of {other}, but `main` takes those of {domain}");
        return Err(refusal(DiagnosticKind::Argument, &reason));
    }
    match own_types.agreement(*own_type, types, parameter) {
        // Lists are packed as such, and only a program with `std` takes every number that one may give.
        Agreement::Identical if own_types.list == types.list => Ok(graph.clone()),
        Agreement::Identical | Agreement::Renumbered => {
            let name_of = |sum, side| own_types.side_name(sum, side);
            crate::fit(&graph.unpacked(account)?, &name_of, parameter, types, domain, account)
        }
        Agreement::None { data } => {
            let (found, expected) = (type_name(own_types, *own_type), type_name(types, parameter));
            let reason = format!("has type {found}, but `main` takes {expected}");
            let notes = data.map(|data| {
                let name = &types.data[data].name;
                format!("`main`'s `{name}` has other constructors, or other payloads")
            });
            Err(notes
                .into_iter()
                .fold(refusal(DiagnosticKind::Argument, &reason), Diagnostic::with_note))
        }
    }
}
