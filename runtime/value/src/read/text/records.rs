//! Records in text, with their fields by name.

use super::parse::{Form, TermId};
use super::{Reader, Task};
use crate::constructors;
use lp_base::diagnostic::Result;
use lp_bytecode::types::{Sum, TypeId};

impl Reader<'_> {
    /// Whether a payload is the braces of a record. One with a single field may also be given a `Dist` by position.
    pub(super) fn is_record(&self, payload: TermId, sum: Sum) -> bool {
        let Form::Braces(Some(items)) = self.terms[payload].form else { return false };
        let (first, _) = self.first_and_rest(items);
        !self.types.fields(sum).is_empty() && matches!(self.terms[first].form, Form::Field(..))
    }

    /// Plans the payload of a record from `{ name = value, … }`.
    pub(super) fn record(&mut self, braces: TermId, ty: TypeId) -> Result<()> {
        let (Form::Braces(items), Some(sum)) = (self.terms[braces].form, self.types.sum(ty)) else {
            unreachable!("`is_record` has looked at both")
        };
        let mut values = vec![None; self.types.fields(sum).len()];
        for item in self.items(items) {
            let (name, value) = match self.terms[item].form {
                Form::Field(name, value) => (self.terms[name].span, value),
                _ => {
                    let message = "a field needs its name, as in `{ votes = 17 }`";
                    return Err(self.error(message.into(), self.terms[item].span, ty));
                }
            };
            let field = constructors::find_field(self.text(name), sum, ty, self.types)
                .map_err(|error| self.placed(error, name, ty))?;
            if values[field].replace(value).is_some() {
                return Err(self.placed(
                    constructors::not_given_once(self.text(name), true),
                    name,
                    ty,
                ));
            }
        }
        if let Some(field) = values.iter().position(Option::is_none) {
            let error = constructors::not_given_once(&self.types.fields(sum)[field], false);
            return Err(self.placed(error, self.terms[braces].span, ty));
        }
        self.tasks.extend(values[1..].iter().map(|_| Task::Pair));
        let fields = values.into_iter().zip(self.types.field_types(ty)).rev();
        self.tasks.extend(fields.filter_map(|(value, ty)| Some(Task::Check(value?, ty))));
        Ok(())
    }
}
