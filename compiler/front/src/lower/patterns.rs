//! Patterns become a variable, then projections and `δ⊤` around the body.

use lp_base::diagnostic::Result;
use lp_bytecode::types::TypeId;

use super::{Lowering, Wrapper};
use crate::core::{Term, TermId, VarId};
use crate::syntax::tree::{Binding, ExprId, Pattern, PatternId};

/// The names of variables that the source does not name.
pub(super) const PAIR: &str = "p";
pub(super) const WEIGHT: &str = "w";
pub(super) const UNUSED: &str = "_";

impl Lowering<'_> {
    /// `\p q. body`: all the λs come first, then the patterns from left to right. The body is applied
    /// to `more` further parameters.
    pub(super) fn lambda(
        &mut self,
        patterns: &[PatternId],
        body: ExprId,
        more: usize,
    ) -> Result<TermId> {
        let mut wrappers = Vec::new();
        let mut parameters: Vec<VarId> = patterns
            .iter()
            .map(|&pattern| self.bind(pattern, None, &mut wrappers))
            .collect::<Result<_>>()?;
        let mut body = self.lower(body)?;
        for _ in 0..more {
            let parameter = self.variable("x", self.function_type(self.type_of(body)).0);
            let argument = self.mention(parameter);
            body = self.apply(body, argument);
            parameters.push(parameter);
        }
        let body = self.wrap_term(wrappers, body);
        Ok(parameters.into_iter().rfold(body, |body, parameter| self.abstraction(parameter, body)))
    }

    pub(super) fn lets(&mut self, bindings: &[Binding], body: ExprId) -> Result<TermId> {
        let mut wrappers = Vec::new();
        for binding in bindings {
            let bound = self.lower(binding.bound)?;
            self.definitions.insert(binding.pattern, binding.bound);
            self.bind(binding.pattern, Some(bound), &mut wrappers)?;
        }
        self.wrap(wrappers, body)
    }

    /// The variable for a matched value, and the body that takes it apart.
    pub(super) fn under(&mut self, pattern: PatternId, body: ExprId) -> Result<(VarId, TermId)> {
        let mut wrappers = Vec::new();
        let variable = self.bind(pattern, None, &mut wrappers)?;
        Ok((variable, self.wrap(wrappers, body)?))
    }

    /// As [`Self::under`], for the pattern `()` that the arm of a bare constructor leaves out.
    pub(super) fn under_weight(&mut self, body: ExprId) -> Result<(VarId, TermId)> {
        let variable = self.variable(WEIGHT, TypeId::TOP);
        let weight = self.mention(variable);
        Ok((variable, self.wrap(vec![Wrapper::Weigh(weight)], body)?))
    }

    /// Makes the variable for a whole pattern, defined as `value` unless the caller binds it.
    pub(super) fn bind(
        &mut self,
        id: PatternId,
        value: Option<TermId>,
        wrappers: &mut Vec<Wrapper>,
    ) -> Result<VarId> {
        let tree = self.term.tree;
        let id = self.term.tree.bare_pattern(id);
        let name = match tree.pattern(id) {
            Pattern::Name => self.term.text.name(tree.patterns[id].span),
            Pattern::Unit => WEIGHT.into(),
            Pattern::Pair(..) | Pattern::Applied(..) => PAIR.into(),
            _ => UNUSED.into(),
        };
        let variable = self.variable(&name, self.typing.patterns[id]);
        self.variables[id] = variable.into();
        wrappers.extend(value.map(|value| Wrapper::Let(variable, value)));
        match *tree.pattern(id) {
            Pattern::Unit => wrappers.push(Wrapper::Weigh(self.mention(variable))),
            Pattern::Pair(first, second) => self.budget.deeper()?.run(|| {
                self.program.pattern_variables.insert(variable);
                self.project(variable, Term::First, first, wrappers)?;
                self.project(variable, Term::Second, second, wrappers)
            })?,
            Pattern::Applied(_, payload) => {
                let whole = self.mention(variable);
                let at = wrappers.len();
                let payload = self.budget.deeper()?.run(|| self.bind(payload, None, wrappers))?;
                wrappers.insert(at, Wrapper::Open(self.term.sides[&id].0, whole, payload));
            }
            _ => {}
        }
        Ok(variable)
    }

    fn project(
        &mut self,
        pair: VarId,
        projection: fn(TermId) -> Term,
        part: PatternId,
        wrappers: &mut Vec<Wrapper>,
    ) -> Result<()> {
        let pattern = self.term.tree.pattern(self.term.tree.bare_pattern(part));
        if let Pattern::Wildcard = pattern {
            return Ok(());
        }
        let pair = self.mention(pair);
        let value = self.add(projection(pair), self.typing.patterns[part]);
        if let Pattern::Unit = pattern {
            wrappers.push(Wrapper::Weigh(value));
        } else {
            let variable = self.bind(part, Some(value), wrappers)?;
            self.program.pattern_variables.insert(variable);
        }
        Ok(())
    }

    pub(super) fn mention(&mut self, variable: VarId) -> TermId {
        self.add(Term::Var(variable), self.program.variables[variable].ty)
    }
}
