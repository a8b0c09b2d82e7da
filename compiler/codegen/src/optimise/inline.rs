//! Applications: β, and the inlining of small functions.

use smallvec::SmallVec;

use super::code::{Expr, ExprId};
use super::simplify::Round;

const MAX_INLINED_SIZE: usize = 48;

type Arguments = SmallVec<[ExprId; 4]>;

impl Round<'_> {
    /// The application of a rewritten function to rewritten arguments.
    pub(super) fn apply(&mut self, function: ExprId, later: Arguments) -> ExprId {
        let (mut lets, function) = self.peel(function);
        let (mut head, mut arguments) = self.code.spine(function);
        arguments.extend(later);
        self.has_changed |= !lets.is_empty();
        if let Some(unfolded) = self.unfold(head, &arguments) {
            self.has_changed = true;
            head = unfolded;
        }
        for argument in arguments {
            if let Expr::Lambda(parameter, body) = self.code[head] {
                self.has_changed = true;
                lets.push((parameter, argument));
                head = body;
            } else {
                head = self.code.apply(head, argument);
            }
        }
        self.wrap(lets, head)
    }

    /// A copy of what the head of a call stands for, if that is worth having.
    fn unfold(&mut self, head: ExprId, arguments: &[ExprId]) -> Option<ExprId> {
        let definition = self.definition(head)?;
        let size = self.code.size(definition, MAX_INLINED_SIZE.min(self.growth_left), |_| true)?;
        let is_worthwhile = match self.code.parameters(definition).0.len() {
            0 => {
                let (_, earlier) = self.code.spine(definition);
                self.code.is_partial_call(definition)
                    && earlier.iter().all(|&argument| self.code[argument].is_atom())
            }
            arity => {
                arguments.len() >= arity || arguments.iter().any(|&a| self.is_known_function(a))
            }
        };
        is_worthwhile.then(|| {
            self.growth_left -= size;
            self.code.copy(definition)
        })
    }

    fn is_known_function(&self, id: ExprId) -> bool {
        match self.code[self.peel(id).1] {
            Expr::Lambda(..) => true,
            Expr::Global(global) => self.code.arity(global, 1) > 0,
            _ => self
                .definition(id)
                .is_some_and(|known| matches!(self.code[known], Expr::Lambda(..))),
        }
    }
}
