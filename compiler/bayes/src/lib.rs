//! Bayesian networks: from a BIF file to a checked network, and from a query about that network to a program.
//!
//! The program is variable elimination, written as one tabled definition for each variable. The
//! machine does all the arithmetic, and the posteriors are the program's marginals.

mod answer;
mod bif;
mod check;
mod decisions;
mod lists;
mod names;
mod network;
mod numbers;
mod order;
mod plan;
mod program;
mod query;

use std::io::Read;
use std::path::Path;

use flate2::bufread::GzDecoder;
use lp_base::budget::Budget;
use lp_base::decode::too_large;
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result};
use lp_base::limits::SOURCE_BYTES;
use lp_base::source::Source;

pub use self::answer::{Explanation, NetworkAnswer};
pub use self::network::CheckedNetwork;
pub use self::program::translate;
pub use self::query::Query;
pub use self::query::Task;

const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];
const PIECE_BYTES: u64 = 1 << 16;

pub fn read(name: &Path, bytes: &[u8], budget: &Budget) -> Result<CheckedNetwork> {
    let source = match bytes.starts_with(&GZIP_MAGIC) {
        true => Source::decode(name, unpacked(name, bytes, budget)?)?,
        false => Source::decode(name, bytes)?,
    };
    let account = budget.holding(source.text().len())?;
    check::check(&source, bif::parse(&source, &account)?, &account)
}

/// The contents of all the members of a gzip file. Zeros after a member are padding, as tapes and archives add.
fn unpacked(name: &Path, mut packed: &[u8], budget: &Budget) -> Result<Vec<u8>> {
    let damaged = |error| {
        Diagnostic::io(&format!("`{}` is a damaged gzip file", name.display()), &error)
            .with_kind(DiagnosticKind::Network)
    };
    let account = budget.account();
    let mut bytes = Vec::new();
    while let Some(start) = packed.iter().position(|&byte| byte != 0) {
        let mut member = GzDecoder::new(&packed[start..]);
        loop {
            let length =
                member.by_ref().take(PIECE_BYTES).read_to_end(&mut bytes).map_err(damaged)?;
            account.keep(length)?;
            if bytes.len() > SOURCE_BYTES {
                return Err(too_large(name, SOURCE_BYTES)
                    .with_note("the limit is on its size once it is unpacked"));
            } else if length == 0 {
                break;
            }
        }
        packed = member.into_inner();
    }
    Ok(bytes)
}
