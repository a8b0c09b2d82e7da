//! Terms as proofs: reduction, normal forms, derivations and their printing.
//!
//! Core is lowered to one flat [`Term`]. The [`Rewriter`] reduces it a rule at a time, and
//! `normalise` reaches the same normal form by evaluation. They share no reduction code, so the
//! tests hold each to the other.

mod branches;
mod compare;
mod derivation;
pub mod logic;
mod lower;
mod normalise;
mod print;
mod redexes;
pub mod report;
mod rewrite;
mod term;
mod tree;

pub use self::compare::UpTo;
pub use self::normalise::normalise;
pub(crate) use self::print::latex_name;
pub use self::redexes::Redex;
pub use self::rewrite::{Reduction, Rewriter, Rule, Step, Strategy};
pub use self::term::Term;
