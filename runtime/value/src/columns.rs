//! How tuples and records spread over the columns of a table, on the way in and on the way out.

use crate::constructors;
use lp_base::diagnostic::{Diagnostic, Limit, Result};
use lp_base::limits;
use lp_bytecode::types::{Type, TypeId, Types};

/// What lies deeper in a row stays in one cell. This also ends a record that holds itself.
const MAX_DEPTH: usize = 16;

/// The parts of a type, in prefix order.
pub(crate) enum Step {
    Pair,
    /// Its payload follows.
    Record,
    Cell {
        name: String,
        ty: TypeId,
    },
}

/// The columns of a type. A record's take the names of its fields; the others are `name`, or `name_1` and so on.
pub(crate) fn spread(ty: TypeId, name: &str, types: &mut Types) -> Result<Vec<Step>> {
    let mut spreader = Spreader { types, steps: Vec::new(), cells: 0 };
    spreader.add(ty, name.to_owned(), 0)?;
    Ok(spreader.steps)
}

pub(crate) fn too_many_columns() -> Diagnostic {
    let message = format!("a row passes the limit of {} columns", limits::TABLE_COLUMNS);
    Diagnostic::limit(Limit::Fixed, message)
}

struct Spreader<'a> {
    types: &'a mut Types,
    steps: Vec<Step>,
    cells: usize,
}

impl Spreader<'_> {
    fn add(&mut self, ty: TypeId, name: String, depth: usize) -> Result<()> {
        let mut parts = constructors::fields(ty, self.types);
        let is_record = !parts.is_empty();
        if depth == MAX_DEPTH || !is_record && !matches!(self.types[ty], Type::Pair(..)) {
            self.steps.push(Step::Cell { name, ty });
            self.cells += 1;
            return if self.cells > limits::TABLE_COLUMNS {
                Err(too_many_columns())
            } else {
                Ok(())
            };
        }
        if is_record {
            self.steps.push(Step::Record);
        } else {
            let numbers = (1..).map(|number: usize| number.to_string());
            parts = numbers.zip(self.types.components(ty, usize::MAX)).collect();
        }
        let count = parts.len();
        for (position, (label, part)) in (1..).zip(parts) {
            self.steps.extend((position < count).then_some(Step::Pair));
            let name = if is_record && depth == 0 { label } else { format!("{name}_{label}") };
            self.add(part, name, depth + 1)?;
        }
        self.types.check_limit()
    }
}
