//! The typing rules for patterns, and for `case`.

use lp_bytecode::types::TypeId;

use super::graph::Connective;
use super::rules::{Attempt, Expected, Halt, Inferred, Reason, Subject};
use crate::syntax::tree::{Arm, Expr, ExprId, Pattern, PatternId};

impl Attempt<'_> {
    pub(super) fn case(
        &mut self,
        scrutinee: ExprId,
        arms: &[Arm],
        mut expected: Expected,
    ) -> Inferred {
        let ty = match self.term.side(arms[0].pattern) {
            Some((sum, ..)) => self.sum(sum).0,
            None => self.graph.unknown(),
        };
        self.check(scrutinee, Expected { ty, reason: Reason::Scrutinee })?;
        let later = self.after_first(expected, Reason::Arms);
        for arm in arms {
            self.pattern(arm.pattern, Expected { ty, reason: Reason::Uses })?;
            self.check(arm.body, expected)?;
            expected = later;
        }
        Ok(())
    }

    pub(super) fn pattern(&mut self, id: PatternId, value: Expected) -> Inferred {
        self.note_pattern(id, value.ty);
        self.budget.deeper().map_err(Halt::Error)?.run(|| self.pattern_rule(id, value))
    }

    fn pattern_rule(&mut self, id: PatternId, value: Expected) -> Inferred {
        let subject = Subject::Pattern(id);
        if let Some((sum, side, payload)) = self.term.side(id) {
            let (whole, arguments) = self.sum(sum);
            self.equate(subject, whole, value)?;
            let Some(payload) = payload else { return Ok(()) };
            let ty = self.payload(sum, side, &arguments);
            return self.pattern(payload, Expected { ty, ..value });
        }
        let found = match *self.term.tree.pattern(id) {
            Pattern::Name | Pattern::Wildcard | Pattern::Applied(..) => return Ok(()),
            Pattern::Unit => self.graph.closed(TypeId::TOP),
            Pattern::Literal(literal) => match self.term.tree.expr(literal) {
                Expr::Scalar => self.graph.closed(TypeId::INT),
                _ => self.text(literal),
            },
            Pattern::Pair(first, second) => match self.graph.split(value.ty, Connective::Pair) {
                Some((a, b)) => {
                    self.pattern(first, Expected { ty: a, ..value })?;
                    return self.pattern(second, Expected { ty: b, ..value });
                }
                None => self.any(Connective::Pair),
            },
            Pattern::Annotated(inner, annotation) => {
                let ty = self.annotation(annotation);
                self.equate(subject, ty, value)?;
                return self.pattern(inner, Expected { ty, reason: Reason::Annotation });
            }
            Pattern::List(ref elements) => {
                let ty = self.list_element(subject, value)?;
                return elements
                    .iter()
                    .try_for_each(|&element| self.pattern(element, Expected { ty, ..value }));
            }
            Pattern::Cons(head, tail) => {
                let ty = self.list_element(subject, value)?;
                return self
                    .pattern(head, Expected { ty, ..value })
                    .and_then(|()| self.pattern(tail, value));
            }
        };
        self.equate(subject, found, value)
    }
}
