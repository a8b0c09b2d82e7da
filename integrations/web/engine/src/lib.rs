//! The library behind one call, from a request in JSON to a reply in JSON. `../src/protocol.ts` has their types.

mod models;
mod proofs;
mod report;
mod request;

use lpc::{Diagnostics, Program};
use serde_json::{Value as Json, json};

use self::report::Report;
use self::request::{Action, Request};

/// Gives the page a place for a request of this many bytes.
#[unsafe(no_mangle)]
pub extern "C" fn allocate(length: usize) -> *mut u8 {
    Box::into_raw(vec![0_u8; length].into_boxed_slice()).cast()
}

/// Frees what [`allocate`] or [`answer`] gave.
///
/// # Safety
/// The bytes came from [`allocate`] or [`answer`], with this length, and are not used again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn release(start: *mut u8, length: usize) {
    // SAFETY: these bytes are a boxed slice that `allocate` or `answer` leaked, and nothing uses them again.
    drop(unsafe { Box::from_raw(std::ptr::slice_from_raw_parts_mut(start, length)) });
}

/// Gives the address of the reply in the low 32 bits, and its length in the high 32 bits.
///
/// # Safety
/// The request lies in what [`allocate`] gave.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn answer(start: *const u8, length: usize) -> u64 {
    // SAFETY: the request lies in a live block from `allocate`, which is only read here.
    let request = serde_json::from_slice(unsafe { std::slice::from_raw_parts(start, length) });
    let reply =
        request.map_or_else(|error| Report::refusal(&error.to_string()), |request| reply(&request));
    let reply = Box::into_raw(reply.to_string().into_bytes().into_boxed_slice());
    (reply.len() as u64) << 32 | reply.expose_provenance() as u64
}

fn reply(request: &Request) -> Json {
    let mut report = Report::default();
    let result = match request.action {
        Action::Check if request.is_network => models::check_network(request),
        Action::Run if request.is_network => models::infer(request),
        Action::Check => check(request, &mut report),
        Action::Run => models::run(request, &mut report),
        Action::Reduce => proofs::reduce(request, &mut report),
        Action::Derive => proofs::derive(request, &mut report),
        Action::Prove => proofs::prove(request, &mut report),
    };
    report.finish(result)
}

fn check(request: &Request, report: &mut Report) -> Result<Json, Diagnostics> {
    let analysis = Program::analyse(&request.source(), &request.options()?, &request.budget());
    report.add(&analysis.diagnostics);
    let typed = |definition: &lpc::Definition| {
        [definition.name.clone(), definition.ty.brief(request.notation())]
    };
    Ok(json!({ "definitions": Vec::from_iter(analysis.definitions.iter().map(typed)) }))
}
