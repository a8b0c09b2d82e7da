//! The values of a run, on a collected heap.

pub mod circuit;
pub mod fixpoint;
pub mod heap;
