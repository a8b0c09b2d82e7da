//! Types and values as `lpc` and `lpvm` hand them to their callers.

mod arguments;
mod builder;
mod shape;
mod ty;
mod value;
mod weight;

pub use self::arguments::{pass_arguments, read_arguments};
pub use self::builder::{BuiltPart, ValueBuilder};
pub use self::shape::{Part, Run, Shape};
pub use self::ty::{Type, TypeShape};
pub use self::value::{Format, Value};
pub use self::weight::Weight;
