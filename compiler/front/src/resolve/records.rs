//! The fields in a record's value, and in a selection such as `s.votes`.

use lp_base::diagnostic::{DiagnosticKind, nearest_name};
use lp_base::syntax::quoted;
use lp_bytecode::types::Sum;

use super::terms::{Resolution, Resolver};
use super::{Meaning, Rejection};
use crate::syntax;
use crate::syntax::tree::ExprId;
use crate::text::Span;

impl Resolver<'_, '_> {
    /// `head { fields }`, which must name every field unless it copies another record.
    pub(super) fn record_value(
        &mut self,
        id: ExprId,
        head: ExprId,
        is_copy: bool,
        fields: &[(Span, ExprId)],
    ) -> Resolution {
        let (text, constructor) = (self.context.text, self.context.tree.span(head));
        self.context.record_value(constructor);
        let (sum, _) = self.constructor(constructor)?;
        fields.iter().for_each(|&(name, _)| self.context.record_field(name, Some(sum)));
        let declared = self.program.types.fields(sum);
        let positions = syntax::field_positions(
            constructor,
            declared,
            fields.iter().map(|&(name, _)| name),
            text,
        )?;
        let mut given = vec![None; declared.len()];
        positions
            .into_iter()
            .zip(fields)
            .for_each(|(position, &(_, value))| given[position] = Some(value));
        let missing = Vec::from_iter(
            declared
                .iter()
                .zip(&given)
                .filter(|(_, value)| value.is_none())
                .map(|(name, _)| &**name),
        );
        if !is_copy && !missing.is_empty() {
            let message =
                format!("this {} lacks {}", text.quote(constructor), quoted(&missing.join(", ")));
            let hint =
                "give every field, or start with `..other,` to take the rest from another record";
            return Err(self
                .resolved
                .error(DiagnosticKind::Declaration, id, message)
                .with_hint(hint)
                .into());
        }
        self.resolved.meanings[id] = Meaning::Record(sum, given.into());
        Ok(())
    }

    /// `….name`. Which record is meant may depend on a type, so this only makes sure that there is one.
    pub(super) fn selection(&mut self, id: ExprId, name: Span) -> Resolution {
        let (text, names) = (self.context.text, self.context.names);
        let written = text.name(name);
        self.context.record_field(name, None);
        let Some(entries) = names.fields.get(&*written) else {
            let kind = DiagnosticKind::UnknownName { name: written.to_string() };
            let hint = match nearest_name(&written, names.fields.keys().map(String::as_str)) {
                _ if names.is_partial => return Err(Rejection::FollowOn),
                Some(near) => format!("did you mean `{near}`?"),
                None if names.values.contains_key(&*written) => {
                    format!("a function stands before its argument: `{written} x`")
                }
                None => {
                    "a record is declared as in `data Point = Point { x : Int, y : Int }`".into()
                }
            };
            return Err(text
                .error(kind, name, format!("no record has a field `{written}`"))
                .with_hint(hint)
                .into());
        };
        let latest = entries.last().and_then(|entry| entry.meaning).ok_or(Rejection::FollowOn)?;
        self.resolved.meanings[id] =
            Meaning::Field { latest: Sum::Data(latest), is_unique: entries.len() == 1 };
        Ok(())
    }
}
