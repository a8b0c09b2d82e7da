//! The denotation of a type in a finite domain, element by element.

mod count;
mod elements;
mod graphs;
mod operations;
mod sets;
mod table;

pub use self::count::Count;
pub use self::graphs::{DEFAULT_MAX_ROWS, tabulate};
pub use self::operations::{DEFAULT_MAX_ELEMENTS, OperationTables, operation_tables};
pub use self::sets::{Form, Sets};
pub use self::table::Table;
