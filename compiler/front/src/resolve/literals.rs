//! Numerals, brackets, characters and strings.

use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result};
use lp_base::syntax::quoted;
use lp_bytecode::atom::{is_whole_numeral, read_int, unescaped};
use lp_scalar::{Domain, Scalar, names_in};

use super::terms::{Resolution, Resolver};
use super::{Meaning, Resolved};
use crate::standard::FUNCTIONS_ON_WEIGHTS;
use crate::syntax::tree::{Expr, ExprId};

const NAME_A_DOMAIN: &str = "name one on the first line, as in `scalars real`";

impl Resolver<'_, '_> {
    pub(super) fn scalar(&self, id: ExprId) -> Resolution<Meaning> {
        let term = &self.resolved;
        if term.has_std() && is_whole_numeral(term.text.slice(term.tree.span(id))) {
            return Ok(Meaning::Numeral);
        }
        Ok(Meaning::Scalar(term.weight(id, &self.program.domain)?))
    }

    /// `[t]` is a list if it is no scalar, or names something in scope. Else its type will tell.
    pub(super) fn bracket(&mut self, id: ExprId, inner: ExprId) -> Resolution {
        let is_list = |part: &ExprId| {
            matches!(self.context.tree.expr(*part), Expr::Bracket(_) | Expr::List(_))
        };
        let written = self.context.text.slice(self.context.tree.span(id));
        let is_in_scope = |name: &String| {
            let is_declared =
                self.context.names.values.get(name).is_some_and(|entry| !entry.gives_way)
                    && !FUNCTIONS_ON_WEIGHTS.contains(&&**name);
            is_declared || self.locals.contains_key(&**name) || self.member_named(name).is_some()
        };
        let names = Some(inner).filter(|inner| !is_list(inner)).and_then(|_| names_in(written));
        let Some(names) = names.filter(|names| !names.iter().any(is_in_scope)) else {
            return self.visit(inner);
        };
        if names.is_empty() {
            self.resolved.meanings[id] = Meaning::Bracket { is_named: false };
            return self.visit(inner);
        }
        // Where the domain refuses it, `[sqrt(2)]` is a faulty scalar, but `[xz]` is a list with an unknown name.
        let is_number =
            || "complex".parse().is_ok_and(|numbers: Domain| numbers.literal(written).is_ok());
        match self.resolved.weight(id, &self.program.domain) {
            Ok(_) => self.resolved.meanings[id] = Meaning::Bracket { is_named: true },
            Err(error) if is_number() || !error.is_fault() => return Err(error.into()),
            Err(_) => self.visit(inner)?,
        }
        Ok(())
    }

    pub(super) fn text(&self, id: ExprId) -> Resolution<Meaning> {
        let term = &self.resolved;
        let text = unescaped(term.text.slice(term.tree.span(id))).map_err(|escape| {
            term.error(DiagnosticKind::Syntax, id, format!("{} is no escape", quoted(escape)))
                .with_hint(r#"the escapes are `\n`, `\r`, `\t`, `\0`, `\\`, `\'`, `\"`, `\x41` and `\u{e9}`"#)
        })?;
        if matches!(term.tree.expr(id), Expr::Character) && text.chars().count() != 1 {
            let error = term.error(
                DiagnosticKind::Syntax,
                id,
                format!("{} is not one character", term.quote(id)),
            );
            return Err(error.with_hint("a string goes in double quotes").into());
        }
        Ok(Meaning::Text(text))
    }
}

impl Resolved<'_> {
    /// A numeral or a `[…]`, as a weight.
    pub(crate) fn weight(&self, id: ExprId, domain: &Domain) -> Result<Scalar> {
        if !self.scope.has_domain {
            let message = format!("{} is a scalar, but the program has no domain", self.quote(id));
            let error = self.error(DiagnosticKind::NoDomain, id, message);
            let could_be_int =
                !self.has_std() && is_whole_numeral(self.text.slice(self.tree.span(id)));
            let error = if could_be_int {
                error.with_note("integers come with `import std`")
            } else {
                error
            };
            return Err(error.with_hint(NAME_A_DOMAIN));
        }
        let read = if self.has_std() { Domain::literal } else { Domain::unsigned_literal };
        let scalar = read(domain, &self.text.literal(self.tree.span(id)))
            .map_err(|error| error.at(self.place(id)))?;
        self.scope.budget.keep(domain.heap_bytes(&scalar)).map(|()| scalar)
    }

    /// A whole numeral, as an `Int`.
    pub(crate) fn int(&self, id: ExprId) -> Result<i64> {
        read_int(self.text.slice(self.tree.span(id))).ok_or_else(|| {
            let message = format!("{} does not fit in an `Int`, which has 64 bits", self.quote(id));
            self.error(DiagnosticKind::Scalar, id, message)
                .with_hint("a weight may be larger: write `(n : Top)`")
        })
    }

    /// The error for an operation that the domain does not have.
    pub(crate) fn lacks(
        &self,
        id: ExprId,
        operation: &str,
        reason: &str,
        domain: &Domain,
    ) -> Diagnostic {
        if !self.scope.has_domain {
            let message = format!("`{operation}` needs weights, but the program has no domain");
            return self.error(DiagnosticKind::NoDomain, id, message).with_hint(NAME_A_DOMAIN);
        }
        self.error(
            DiagnosticKind::Domain,
            id,
            format!("the domain `{}` has no `{operation}`", domain.name()),
        )
        .with_note(reason)
    }
}
