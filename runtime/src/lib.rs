//! What `lpc` and `lpvm` agree on: scalars, types, bytecode and values.
//!
//! This crate serves those two binaries. Its modules are hidden because they are no stable
//! interface: the language, the commands and the `.lpb` format are.

#[doc(hidden)]
pub mod budget;
#[doc(hidden)]
pub mod bytecode;
#[doc(hidden)]
pub mod diagnostic;
#[doc(hidden)]
pub mod heap;
#[doc(hidden)]
pub mod limits;
#[doc(hidden)]
pub mod scalar;
#[doc(hidden)]
pub mod source;
#[doc(hidden)]
pub mod stack;
#[doc(hidden)]
pub mod syntax;
#[doc(hidden)]
pub mod types;
#[doc(hidden)]
pub mod value;
