//! Patterns become a variable, then projections and `δ⊤` around the body.

use lp_runtime::diagnostic::Result;
use lp_runtime::types::{Type, TypeId};

use super::{Lowering, Wrapper};
use crate::core::{Term, TermId, VarId};
use crate::front::syntax::tree::{Binding, ExprId, Pattern, PatternId};

/// The names of variables that the source does not name.
const PAIR: &str = "p";
const WEIGHT: &str = "w";
const UNUSED: &str = "_";

impl Lowering<'_> {
    /// `\p q. body`: all the λs come first, then the patterns from left to right.
    pub(super) fn lambda(&mut self, patterns: &[PatternId], body: ExprId) -> Result<TermId> {
        let mut wrappers = Vec::new();
        let parameters: Vec<VarId> = patterns
            .iter()
            .map(|&pattern| self.bind(pattern, None, &mut wrappers))
            .collect::<Result<_>>()?;
        let mut function = self.wrap(wrappers, body)?;
        for parameter in parameters.into_iter().rev() {
            let shape =
                Type::Function(self.program.variables[parameter].ty, self.type_of(function));
            let ty = self.program.types.intern(shape);
            function = self.add(Term::Lambda(parameter, function), ty);
        }
        Ok(function)
    }

    pub(super) fn lets(&mut self, bindings: &[Binding], body: ExprId) -> Result<TermId> {
        let mut wrappers = Vec::new();
        for binding in bindings {
            let bound = self.lower(binding.bound)?;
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
    fn bind(
        &mut self,
        id: PatternId,
        value: Option<TermId>,
        wrappers: &mut Vec<Wrapper>,
    ) -> Result<VarId> {
        let (tree, id) = (self.term.tree, self.without_annotations(id));
        let name = match tree.pattern(id) {
            Pattern::Name => self.term.text.name(tree.patterns[id].span),
            Pattern::Unit => WEIGHT.into(),
            Pattern::Pair(..) => PAIR.into(),
            Pattern::Wildcard | Pattern::Annotated(..) => UNUSED.into(),
        };
        let variable = self.variable(&name, self.typing.patterns[id]);
        self.variables[id] = variable.into();
        wrappers.extend(value.map(|value| Wrapper::Let(variable, value)));
        match *tree.pattern(id) {
            Pattern::Unit => wrappers.push(Wrapper::Weigh(self.mention(variable))),
            Pattern::Pair(first, second) => self.budget.deeper()?.run(|| {
                self.project(variable, Term::First, first, wrappers)?;
                self.project(variable, Term::Second, second, wrappers)
            })?,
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
        let pattern = self.term.tree.pattern(self.without_annotations(part));
        if let Pattern::Wildcard = pattern {
            return Ok(());
        }
        let pair = self.mention(pair);
        let value = self.add(projection(pair), self.typing.patterns[part]);
        if let Pattern::Unit = pattern {
            wrappers.push(Wrapper::Weigh(value));
        } else {
            self.bind(part, Some(value), wrappers)?;
        }
        Ok(())
    }

    fn mention(&mut self, variable: VarId) -> TermId {
        self.add(Term::Var(variable), self.program.variables[variable].ty)
    }

    fn without_annotations(&self, mut id: PatternId) -> PatternId {
        while let Pattern::Annotated(inner, _) = *self.term.tree.pattern(id) {
            id = inner;
        }
        id
    }
}
