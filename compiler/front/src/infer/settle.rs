//! Whether a numeral is an `Int` or a weight, `*` a product or a scaling, and `[t]` a list or a scalar.
//!
//! Each such question waits until its `def` or polymorphic `let` is generalised. The questions that
//! are still open then get their defaults, in this order: an operand of `||`, or what is scaled, is no
//! `Int`; `[t]` is a list, unless it uses a name of the domain; `*` is a product; a numeral is an `Int`.

use lp_bytecode::types::TypeId;
use rustc_hash::FxHashSet;

use super::graph::{Outline, Ty};
use super::rules::{Attempt, Expected, Halt, Inferred, Reason, Subject};
use super::undecided::{Question, Undecided};
use crate::resolve::Meaning;
use crate::syntax::tree::{Expr, ExprId, weights_and_body};

impl Attempt<'_> {
    pub(super) fn number(&mut self, id: ExprId) -> Ty {
        let ty = self.graph.number();
        self.postpone(id, ty, Question::Number);
        ty
    }

    pub(super) fn require_weighted(&mut self, id: ExprId, ty: Ty) {
        if self.term.has_std() {
            self.postpone(id, ty, Question::Weighted);
        }
    }

    /// `a * b * t` has the type of `t`, whichever kind each `*` is.
    pub(super) fn product(&mut self, operands: &[ExprId], expected: Expected) -> Inferred {
        let (factors, last) = weights_and_body(operands);
        for &factor in factors {
            let ty = self.number(factor);
            self.check(factor, Expected { ty, reason: Reason::Weight })?;
            self.postpone(factor, ty, Question::Factor(expected.ty));
        }
        self.check(last, expected)
    }

    pub(super) fn bracket(&mut self, id: ExprId, expected: Expected) -> Inferred {
        match self.graph.outline(expected.ty) {
            Outline::Unknown => self.postpone(id, expected.ty, Question::Bracket),
            _ => self.decide_bracket(id, expected)?,
        }
        Ok(())
    }

    fn decide_bracket(&mut self, id: ExprId, expected: Expected) -> Inferred {
        let is_named = matches!(self.term.meanings[id], Meaning::Bracket { is_named: true });
        match (self.graph.outline(expected.ty), self.term.tree.expr(id)) {
            (Outline::Other | Outline::Unknown, &Expr::Bracket(element)) if !is_named => {
                self.list(id, &[element], expected)
            }
            (Outline::Other, _) => {
                let ty = self.list_element(Subject::Expr(id), expected)?;
                self.decide(id, ty, TypeId::TOP, Reason::Elements)
            }
            _ => {
                let weight = self.graph.closed(TypeId::TOP);
                self.equate(Subject::Expr(id), weight, expected)
            }
        }
    }

    fn postpone(&mut self, id: ExprId, ty: Ty, question: Question) {
        self.undecided.push(Undecided { member: self.member, id, ty, question });
    }

    /// Settles the questions from position `first` on, except those whose types belong to an enclosing `let` or `def`.
    pub(super) fn settle(&mut self, first: usize) -> Inferred {
        let member = self.member;
        while self.follow_consequences(first)?
            || self.settle_each(first, |question| question == Question::Bracket)?
        {}
        self.settle_each(first, |question| matches!(question, Question::Factor(_)))?;
        self.settle_each(first, |_| true)?;
        self.turn_to(member);
        Ok(())
    }

    /// Answers the questions that the types now decide, and tells whether anything changed.
    fn follow_consequences(&mut self, first: usize) -> Inferred<bool> {
        let mut open = self.undecided.split_off(first);
        let weighted = open.iter().filter(|pending| pending.question == Question::Weighted);
        let weighted: FxHashSet<_> = weighted.map(|pending| self.graph.find(pending.ty)).collect();
        let before = self.solved;
        let mut has_changed = false;
        // Each pass goes the other way, so that a long chain of consequences takes few passes in either direction.
        open.reverse();
        for pending @ Undecided { member, id, ty, question } in open {
            self.budget.tick().map_err(Halt::Error)?;
            self.turn_to(member);
            let right = if let Question::Factor(right) = question { right } else { ty };
            match (question, self.graph.outline(ty), self.graph.outline(right)) {
                (Question::Weighted, Outline::Number, _) => {
                    self.decide(id, ty, TypeId::TOP, Reason::Uses)?
                }
                (Question::Weighted | Question::Bracket, Outline::Unknown, _)
                | (Question::Number, Outline::Number, _) => self.undecided.push(pending),
                (Question::Weighted | Question::Number, ..) => {}
                (Question::Bracket, ..) => {
                    self.decide_bracket(id, Expected { ty, reason: Reason::Uses })?
                }
                (Question::Factor(_), Outline::Top, _) => {
                    self.postpone(id, right, Question::Weighted);
                    has_changed = true;
                }
                (Question::Factor(_), _, Outline::Int) => {
                    self.decide(id, ty, TypeId::INT, Reason::Uses)?
                }
                (Question::Factor(_), _, Outline::Top | Outline::Other) => {
                    self.decide(id, ty, TypeId::TOP, Reason::Weight)?
                }
                (Question::Factor(_), ..) if weighted.contains(&self.graph.find(right)) => {
                    self.decide(id, ty, TypeId::TOP, Reason::Weight)?
                }
                (Question::Factor(_), Outline::Int, Outline::Number) => {
                    self.decide(id, right, TypeId::INT, Reason::Uses)?
                }
                (Question::Factor(_), ..) => {
                    // The two sides of the `*` are settled together, so neither may be generalised before the other.
                    if self.graph.is_outer(ty) != self.graph.is_outer(right)
                        && self.graph.outline(ty) != Outline::Int
                    {
                        [ty, right]
                            .into_iter()
                            .for_each(|side| self.graph.lower_to(self.graph.level - 1, side));
                        has_changed = true;
                    }
                    self.undecided.push(pending);
                }
            }
        }
        Ok(has_changed || self.solved > before)
    }

    /// Takes the default for each question of one kind, and tells whether there was any.
    fn settle_each(&mut self, first: usize, is_due: fn(Question) -> bool) -> Inferred<bool> {
        let mut has_settled = false;
        for pending @ Undecided { member, id, ty, question } in self.undecided.split_off(first) {
            let right = if let Question::Factor(right) = question { right } else { ty };
            if !is_due(question) || self.graph.is_outer(right) {
                self.undecided.push(pending);
                continue;
            }
            self.turn_to(member);
            has_settled = true;
            match question {
                Question::Bracket => {
                    self.decide_bracket(id, Expected { ty, reason: Reason::Uses })?
                }
                Question::Factor(_) => [ty, right]
                    .into_iter()
                    .try_for_each(|side| self.decide(id, side, TypeId::INT, Reason::Uses))?,
                Question::Number if self.graph.outline(ty) == Outline::Number => {
                    self.decide(id, ty, TypeId::INT, Reason::Uses)?
                }
                Question::Number | Question::Weighted => {}
            }
        }
        Ok(has_settled)
    }

    fn decide(&mut self, id: ExprId, found: Ty, choice: TypeId, reason: Reason) -> Inferred {
        let ty = self.graph.closed(choice);
        self.equate(Subject::Expr(id), found, Expected { ty, reason })
    }
}
