//! What `lpc` and `lpvm` agree on: scalars, types, bytecode, values, diagnostics and the heap.
//!
//! This crate serves those two, which export the parts of it that are meant for others. Its own
//! paths are no stable interface.

pub mod api;
pub mod atom;
pub mod budget;
pub mod bytecode;
pub mod circuit;
pub mod decode;
pub mod diagnostic;
#[cfg(feature = "files")]
pub mod files;
pub mod fixpoint;
pub mod heap;
pub mod limits;
pub mod primitive;
pub mod question;
pub mod scalar;
pub mod source;
pub mod syntax;
pub mod types;
pub mod value;
