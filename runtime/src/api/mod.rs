//! Types and values as `lpc` and `lpvm` hand them to their callers.

mod arguments;
mod shape;
mod ty;
mod value;

pub use self::arguments::read_arguments;
pub use self::shape::{Part, Run, Shape, Weight};
pub use self::ty::Type;
pub use self::value::{Format, Value};
