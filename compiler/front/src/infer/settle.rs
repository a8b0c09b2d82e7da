//! Whether `*` is a product or a scaling, `[t]` a list or a scalar, and which record a field belongs to.
//!
//! Each such question waits until its `def` or polymorphic `let` is generalised. The questions that
//! are still open then get their defaults, in this order: a field is that of the last record to declare
//! it; an operand of `||`, or what is scaled, is no `Int`; `[t]` is a list, unless it uses a name of the
//! domain; `*` is a product.

use lp_bytecode::types::{Sum, TypeId};
use rustc_hash::FxHashSet;

use super::graph::{Outline, Ty};
use super::rules::{Attempt, Expected, Halt, Inferred, Reason, Subject};
use super::undecided::{Question, Undecided};
use crate::resolve::Meaning;
use crate::syntax::tree::{Expr, ExprId, weights_and_body};

impl Attempt<'_> {
    pub(super) fn require_weighted(&mut self, id: ExprId, ty: Ty) {
        if self.term.has_std() {
            self.postpone(id, ty, Question::Weighted);
        }
    }

    /// `a * b * t` has the type of `t`, whichever kind each `*` is. The first pass finds out whether that is a number.
    pub(super) fn product(
        &mut self,
        id: ExprId,
        operands: &[ExprId],
        expected: Expected,
    ) -> Inferred {
        let (factors, last) = weights_and_body(operands);
        for &factor in factors {
            let ty = match self.first_pass {
                None => self.graph.number(),
                Some(_) if self.is_number(id) => expected.ty,
                Some(_) => self.graph.closed(TypeId::TOP),
            };
            self.check(factor, Expected { ty, reason: Reason::Weight })?;
            if self.first_pass.is_none() {
                self.postpone(factor, ty, Question::Factor(expected.ty));
            }
        }
        if self.is_number(id) {
            self.products.push(expected.ty);
        } else if self.first_pass.is_some() {
            self.graph.note_scaled(expected.ty);
        }
        self.check(last, expected)
    }

    pub(super) fn bracket(&mut self, id: ExprId, expected: Expected) -> Inferred {
        match self.graph.outline(expected.ty) {
            Outline::Unknown if !self.is_number(id) => {
                self.postpone(id, expected.ty, Question::Bracket)
            }
            _ => self.decide_bracket(id, expected)?,
        }
        Ok(())
    }

    fn decide_bracket(&mut self, id: ExprId, expected: Expected) -> Inferred {
        let is_named = matches!(self.term.meanings[id], Meaning::Bracket { is_named: true });
        match (self.graph.outline(expected.ty), self.term.tree.expr(id)) {
            (Outline::Other | Outline::Unknown, &Expr::Bracket(element))
                if !is_named && !self.is_number(id) =>
            {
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

    /// `record.name`
    pub(super) fn selection(&mut self, id: ExprId, record: ExprId, expected: Expected) -> Inferred {
        let ty = self.infer(record)?;
        let is_unique = matches!(self.term.meanings[id], Meaning::Field { is_unique: true, .. });
        if is_unique || !self.graph.is_unknown(ty) {
            return self.decide_field(id, ty, expected);
        }
        self.postpone(id, ty, Question::Field(expected.ty));
        Ok(())
    }

    fn decide_field(&mut self, id: ExprId, record_type: Ty, expected: Expected) -> Inferred {
        let (&Expr::Field(record, name), &Meaning::Field { latest, .. }) =
            (self.term.tree.expr(id), &self.term.meanings[id])
        else {
            unreachable!("a selection has been resolved")
        };
        let name = self.term.text.name(name);
        let known = self.graph.data(record_type).map(Sum::Data);
        let position = |sum| {
            Some((sum, self.graph.types.fields(sum).iter().position(|field| *field == name)?))
        };
        let (sum, position) = known
            .and_then(position)
            .or_else(|| position(latest))
            .expect("the record has the field");
        let (whole, fields) = self.record(sum);
        self.equate(
            Subject::Expr(record),
            record_type,
            Expected { ty: whole, reason: Reason::Selected(id) },
        )?;
        self.equate(Subject::Expr(id), fields[position], expected)
    }

    fn postpone(&mut self, id: ExprId, ty: Ty, question: Question) {
        self.undecided.push(Undecided { member: self.member, id, ty, question });
    }

    /// Settles the questions from position `first` on, except those whose types belong to an enclosing `let` or `def`.
    pub(super) fn settle(&mut self, first: usize) -> Inferred {
        let member = self.member;
        while self.follow_consequences(first)?
            || self.settle_each(first, |question| matches!(question, Question::Field(_)))?
            || self.settle_each(first, |question| question == Question::Bracket)?
        {}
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
            let other = if let Question::Factor(other) | Question::Field(other) = question {
                other
            } else {
                ty
            };
            match (question, self.graph.outline(ty), self.graph.outline(other)) {
                (Question::Weighted, Outline::Number, _) => {
                    self.decide(id, ty, TypeId::TOP, Reason::Uses)?
                }
                (Question::Weighted | Question::Bracket, Outline::Unknown, _) => {
                    self.undecided.push(pending)
                }
                (Question::Weighted, ..) => {}
                (Question::Bracket, ..) => {
                    self.decide_bracket(id, Expected { ty, reason: Reason::Uses })?
                }
                (Question::Factor(_), Outline::Top, _) => {
                    self.postpone(id, other, Question::Weighted);
                    has_changed = true;
                }
                (Question::Factor(_), _, Outline::Int | Outline::Number | Outline::RigidNumber) => {
                }
                (Question::Factor(_), _, Outline::Top | Outline::Other) => {
                    self.decide(id, ty, TypeId::TOP, Reason::Weight)?
                }
                (Question::Factor(_), ..) if weighted.contains(&self.graph.find(other)) => {
                    self.decide(id, ty, TypeId::TOP, Reason::Weight)?
                }
                (Question::Factor(_), ..) | (Question::Field(_), Outline::Unknown, _) => {
                    // A question that outlives a `let` will yet decide the other type, so that may not be generalised.
                    if self.graph.is_outer(ty) && self.graph.lower_to(self.graph.level - 1, other) {
                        has_changed = true;
                    }
                    self.undecided.push(pending);
                }
                (Question::Field(_), ..) => {
                    self.decide_field(id, ty, Expected { ty: other, reason: Reason::Uses })?
                }
            }
        }
        Ok(has_changed || self.solved > before)
    }

    /// Takes the default for each question of one kind, and tells whether there was any.
    fn settle_each(&mut self, first: usize, is_due: fn(Question) -> bool) -> Inferred<bool> {
        let mut has_settled = false;
        for pending @ Undecided { member, id, ty, question } in self.undecided.split_off(first) {
            let subject = if let Question::Factor(right) = question { right } else { ty };
            if !is_due(question) || self.graph.is_outer(subject) {
                self.undecided.push(pending);
                continue;
            }
            self.turn_to(member);
            has_settled = true;
            match question {
                Question::Bracket => {
                    self.decide_bracket(id, Expected { ty, reason: Reason::Uses })?
                }
                Question::Field(field) => {
                    self.decide_field(id, ty, Expected { ty: field, reason: Reason::Uses })?
                }
                Question::Factor(right) => self.equate(
                    Subject::Expr(id),
                    ty,
                    Expected { ty: right, reason: Reason::Uses },
                )?,
                Question::Weighted => {}
            }
        }
        Ok(has_settled)
    }

    fn decide(&mut self, id: ExprId, found: Ty, choice: TypeId, reason: Reason) -> Inferred {
        let ty = self.graph.closed(choice);
        self.equate(Subject::Expr(id), found, Expected { ty, reason })
    }
}
