//! `norm`, `trace` and `derive`, and the paper's theorems.

mod derivations;
mod printing;
mod random;
mod reduction;
mod reports;
mod sizes;
mod theorems;

use lp_runtime::types::Notation;
use lp_tests::{add, load};
use lpc::proof::Term;

fn ascii(term: &Term) -> String {
    term.text(Notation::Ascii).unwrap()
}
