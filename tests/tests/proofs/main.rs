//! `norm`, `trace` and `derive`, and the paper's theorems.

mod derivations;
mod printing;
mod random;
mod reduction;
mod reports;
mod sizes;
mod theorems;

use lp_bytecode::types::Notation;
use lp_proof::Term;
use lp_tests::{add, load};

fn ascii(term: &Term) -> String {
    term.text(Notation::Ascii).unwrap()
}
