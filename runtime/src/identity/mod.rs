//! The order of plain values, and the hash and the identity of any.
//!
//! None of these needs a type: a layout keeps sides in their order, and stores each value one way.

mod hash;
mod order;

pub use self::hash::{Hash, mix, spread_bits};
