//! The bytecode machine for the parallel and algebraic λ-calculi.
//!
//! It loads what the compiler, `lpc`, writes, and runs it within a [`Budget`]. It needs no source
//! and no compiler, reads no file and no clock, and has no global state.
//!
//! ```
//! use lpvm::{Budget, DiagnosticKind, Limit, Module, Notation, Source, ValueBuilder};
//!
//! // `def main today = case today of { Sun -> 3/4 * Sun || 1/4 * Rain | Rain -> Rain }`
//! let bytes = include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/weather.lpb"));
//!
//! let budget = Budget::default().with_max_steps(1_000).with_max_memory(16 << 20);
//! let module = Module::load(bytes, &budget)?;
//! assert_eq!(module.main_type().to_string(), "Weather -> Weather");
//!
//! let today = Source::new("<today>", "2 * Sun || Rain");
//! let tomorrow = module.run(&[today], &budget)?.value;
//! assert_eq!(tomorrow.text(Notation::Ascii)?, "Sun(3/2) || Rain(3/2)");
//! assert_eq!(tomorrow.probabilities(&budget)?.text(Notation::Ascii)?, "Sun(1/2) || Rain(1/2)");
//!
//! // An argument may be built in code, or be an earlier result.
//! let parameters = module.main_type().parameters(1)?;
//! let mut builder = ValueBuilder::new(&parameters[0], module.domain(), &budget);
//! let (sun, rain) = (builder.ratio(2, 3)?, builder.ratio(1, 3)?);
//! let today = builder.sides([("Sun", sun), ("Rain", rain)])?;
//! let tomorrow = module.run_values(&[builder.finish(today)?], &budget)?.value;
//! let day_after = module.run_values(&[tomorrow], &budget)?.value;
//! assert_eq!(day_after.text(Notation::Ascii)?, "Sun(3/8) || Rain(5/8)");
//!
//! // Failures are data.
//! let error = module.run(&[Source::new("<today>", "Snow")], &budget).unwrap_err();
//! assert_eq!(error.kind, DiagnosticKind::Argument);
//! assert_eq!(error.place().unwrap().text(), "Snow");
//! let error = module.run(&[], &Budget::default().with_max_memory(100)).unwrap_err();
//! assert_eq!(error.kind, DiagnosticKind::Limit(Limit::Memory));
//! # Ok::<(), lpvm::Diagnostic>(())
//! ```
//!
//! What these pages show is the stable interface. The default feature `cli` adds the `lpvm`
//! command; turn it off to use the library alone. The default feature `native` adds the [`Engine`] that compiles.

#![warn(missing_docs)]
// Clippy heeds this only at the root. The build without `cli` holds the library to the ban.
#![cfg_attr(feature = "cli", allow(clippy::disallowed_macros))]

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
#[doc(hidden)]
pub mod machine;
mod module;
mod profile;
mod solver;
mod tape;

pub use lp_base::budget::{Budget, Host, Position, Progress};
pub use lp_base::diagnostic::{
    Details, Diagnostic, DiagnosticKind, Diagnostics, Label, Limit, Severity, Style,
};
pub use lp_base::source::{Place, Source};
pub use lp_bytecode::FORMAT_VERSION;
pub use lp_bytecode::question::Question;
pub use lp_bytecode::types::Notation;
pub use lp_scalar::{Domain, Number};
pub use lp_value::Bar;
#[doc(hidden)]
pub use lp_value::Buffer;
pub use lp_value::api::{
    BuiltPart, Format, Part, Run, Shape, Type, TypeShape, Value, ValueBuilder, Weight,
};

#[doc(inline)]
pub use self::machine::{Engine, Statistics};
pub use self::module::{Module, Outcome};
pub use self::profile::{LineCost, Profile};
