//! Where an `Int` becomes a weight, where it must not, and the warnings about arithmetic that may be misread.

use lp_base::diagnostic::{DiagnosticKind, Result, Severity};
use lp_bytecode::primitive::STAR_ADDS;
use lp_bytecode::types::{Type, TypeId};
use rustc_hash::FxHashSet;

use super::numbers::Arithmetic;
use super::{Lowering, Wrapper};
use crate::core::TermId;
use crate::resolve::Meaning;
use crate::standard::FUNCTIONS_OF_ONE_NUMBER;
use crate::syntax::tree::{Binary, Expr, ExprId, Operator};

impl Lowering<'_> {
    pub(super) fn arithmetic(&mut self) -> Arithmetic<'_> {
        Arithmetic { site: self.site(), program: self.program }
    }

    /// A number, or a function on numbers, at the type that its place expects.
    pub(super) fn converted(&mut self, term: TermId, target: TypeId) -> Result<TermId> {
        let own = self.type_of(term);
        if own == target {
            return Ok(term);
        }
        let (&Type::Function(inner, _), &Type::Function(outer, result)) =
            (&self.program.types[own], &self.program.types[target])
        else {
            if target == TypeId::TOP && !self.term.scope.has_domain {
                return Err(self.term.lacks(self.current, "this", "", &self.program.domain));
            }
            return Ok(self.arithmetic().converted(term, target));
        };
        // The function is computed once, and not at each call.
        let (function, parameter) = (self.variable("f", own), self.variable("x", outer));
        let (callee, argument) = (self.mention(function), self.mention(parameter));
        let argument = self.converted(argument, inner)?;
        let call = self.apply(callee, argument);
        let body = self.converted(call, result)?;
        let wrapper = self.abstraction(parameter, body);
        Ok(self.wrap_term(vec![Wrapper::Let(function, term)], wrapper))
    }

    fn is_converted_to_weight(&self, id: ExprId) -> bool {
        self.typing.conversions.get(&id) == Some(&TypeId::TOP)
    }

    /// An `Int` that would become a weight on its way to being an operand of `||`. In `0.3 * j || 0.7 * k`, a mixture of
    /// two outcomes was meant, and their mean would be a wrong answer.
    pub(super) fn int_on_the_way(&mut self, operands: &[ExprId]) -> Option<ExprId> {
        let tree = self.term.tree;
        let mut pending = operands.to_vec();
        let mut seen = FxHashSet::default();
        while let Some(id) = pending.pop().filter(|_| !self.typing.conversions.is_empty()) {
            match (tree.expr(id), &self.term.meanings[id]) {
                _ if self.is_converted_to_weight(id) => return Some(id),
                _ if !seen.insert(id) => {}
                (_, Meaning::Local(binder)) => pending.extend(self.definitions.get(binder)),
                (Expr::Chain(Operator::Times | Operator::Then, _) | Expr::Negation(_), _)
                | (Expr::Binary(Binary::Add | Binary::Subtract, ..), _) => {
                    pending.extend(tree.parts(id))
                }
                (Expr::If([_, yes, no]), _) => pending.extend([yes, no]),
                (Expr::Case(_, arms), _) => pending.extend(arms.iter().map(|arm| arm.body)),
                (Expr::Let(bindings, body), _) => {
                    self.definitions
                        .extend(bindings.iter().map(|binding| (binding.pattern, binding.bound)));
                    pending.push(*body);
                }
                _ => {}
            }
        }
        None
    }

    /// Where weights are costs, `*` adds them. So it takes no `Int`, and beside other arithmetic it gets a warning.
    pub(super) fn check_costs(&mut self, id: ExprId) -> Result<()> {
        if !self.program.domain.has_costs()
            || self.term.scope.source.is_none() && self.typing.conversions.is_empty()
        {
            return Ok(());
        }
        let tree = self.term.tree;
        let is_sum = |id| {
            matches!(
                tree.expr(id),
                Expr::Binary(Binary::Add | Binary::Subtract | Binary::Divide, ..)
            )
        };
        let is_product = |id| {
            matches!(tree.expr(id), Expr::Chain(Operator::Times, _))
                && self.typing.exprs[id] == TypeId::TOP
        };
        let parts = tree.parts(id);
        if is_product(id)
            && let Some(&int) = parts.iter().find(|&&part| self.is_converted_to_weight(part))
        {
            let kind = DiagnosticKind::TypeMismatch { expected: "Top".into(), found: "Int".into() };
            let error = self.term.error(
                kind,
                int,
                "this `Int` would be added to a cost, and not multiply it".into(),
            );
            return Err(error
                .with_note(STAR_ADDS)
                .with_hint("to add it, write `+`; for a multiple of a cost `c`, `c / (1 / k)`"));
        }
        let product = if is_sum(id) {
            parts.into_iter().find(|&part| is_product(part))
        } else {
            Some(id).filter(|&id| is_product(id) && parts.into_iter().any(is_sum))
        };
        if let Some(product) = product.filter(|&product| self.warned.insert(product)) {
            let message =
                format!("in `{}`, this `*` adds its operands", self.program.domain.name());
            let warning = self.term.error(DiagnosticKind::Domain, product, message);
            let hint = "if that is meant, write `+`; to multiply `a` by `b`, write `a / (1 / b)`";
            self.warnings.push(warning.with_hint(hint).with_severity(Severity::Warning));
        }
        Ok(())
    }

    /// `log 2/5` is `log (2/5)`, since a fraction with no spaces is one numeral.
    pub(super) fn warn_of_tight_fraction(&mut self, head: ExprId, argument: ExprId) {
        let (text, span) = (self.term.text, self.term.tree.span(argument));
        let Meaning::Definition(function, _) = self.term.meanings[head] else { return };
        let definition = &self.program.definitions[function];
        if let (Expr::Scalar, Some((above, below))) =
            (self.term.tree.expr(argument), text.slice(span).split_once('/'))
            && !above.starts_with('[')
            && !text.before(span).trim_end().ends_with('(')
            && self.program.sites[definition.body].is_none()
            && FUNCTIONS_OF_ONE_NUMBER.contains(&&*definition.name)
        {
            let name = &definition.name;
            let warning = self.term.error(
                DiagnosticKind::Syntax,
                argument,
                format!("this is read as `{name} ({above}/{below})`"),
            );
            let hint = format!("write that, or to divide the result, `{name} {above} / {below}`");
            self.warnings.push(warning.with_hint(hint).with_severity(Severity::Warning));
        }
    }
}
