//! Types and values as `lpc` and `lpvm` hand them to their callers.

mod arguments;
mod ty;
mod value;

pub use self::arguments::read_arguments;
pub use self::ty::Type;
pub use self::value::{Format, Part, Shape, Value, Weight};
