//! The typing rules for the forms that `std` adds.

use lp_bytecode::types::TypeId;

use super::graph::{Connective, Parts, Ty};
use super::rules::{Attempt, Expected, Inferred, Reason, Subject};
use crate::resolve::Meaning;
use crate::syntax::tree::{Binary, Expr, ExprId, Statement};

impl Attempt<'_> {
    pub(super) fn std_rule(&mut self, id: ExprId, expected: Expected) -> Inferred {
        let subject = Subject::Expr(id);
        let found = match *self.term.tree.expr(id) {
            Expr::Binary(Binary::Cons, head, tail) => {
                let ty = self.list_element(subject, expected)?;
                self.check(head, Expected { ty, reason: Reason::Elements })?;
                return self.check(tail, Expected { reason: Reason::Elements, ..expected });
            }
            Expr::Binary(Binary::Power, base, exponent) => self.power(id, [base, exponent])?,
            Expr::Binary(Binary::Index, map, key) => {
                let (ty, [key_type, value]) = self.map();
                self.check(map, Expected { ty, reason: Reason::Indexed })?;
                self.check(key, Expected { ty: key_type, reason: Reason::Keys }).map(|()| value)?
            }
            Expr::Map(ref entries) => {
                let (map, [key_type, value_type]) = self.map();
                self.equate(subject, map, expected)?;
                return entries.as_chunks().0.iter().try_for_each(|&[key, value]| {
                    self.check(key, Expected { ty: key_type, reason: Reason::Keys })?;
                    self.check(value, Expected { ty: value_type, reason: Reason::Elements })
                });
            }
            Expr::Record { base, .. }
                if let Meaning::Record(sum, ref given) = self.term.meanings[id] =>
            {
                let (ty, fields) = self.record(sum);
                self.equate(subject, ty, expected)?;
                base.map_or(Ok(()), |base| {
                    self.check(base, Expected { ty, reason: Reason::Uses })
                })?;
                return given.iter().zip(fields).try_for_each(|(&value, ty)| {
                    value.map_or(Ok(()), |value| {
                        self.check(value, Expected { ty, reason: Reason::Field })
                    })
                });
            }
            Expr::Field(record, _) => return self.selection(id, record, expected),
            Expr::Binary(operator, left, right) => self.binary(operator, [left, right])?,
            Expr::Negation(operand) => self.numbers(&[operand])?,
            Expr::If([condition, yes, no]) => {
                let later = self.after_first(expected, Reason::Branches);
                self.check_as(condition, TypeId::BOOL, Reason::Condition)?;
                return self.check(yes, expected).and_then(|()| self.check(no, later));
            }
            Expr::Bracket(_) if matches!(self.term.meanings[id], Meaning::Bracket { .. }) => {
                return self.bracket(id, expected);
            }
            Expr::Bracket(element) => return self.list(id, &[element], expected),
            Expr::List(ref elements) => return self.list(id, elements, expected),
            Expr::Dist(ref entries) => {
                let (dist, ty) = self.dist();
                self.equate(subject, dist, expected)?;
                return entries.as_chunks().0.iter().try_for_each(|&[outcome, weight]| {
                    self.check(outcome, Expected { ty, reason: Reason::Elements })?;
                    self.check_as(weight, TypeId::TOP, Reason::Uses)
                });
            }
            Expr::Do(ref statements, last) => {
                let (ty, _) = self.dist();
                self.equate(subject, ty, expected)?;
                statements.iter().try_for_each(|&statement| self.statement(statement))?;
                return self.check(last, Expected { ty, reason: Reason::LastStatement });
            }
            Expr::Repeat([count, function, start]) => {
                self.check_as(count, TypeId::INT, Reason::Uses)?;
                self.iteration(function, start)?
            }
            _ => self.text(id),
        };
        self.equate(subject, found, expected)
    }

    fn binary(&mut self, operator: Binary, operands: [ExprId; 2]) -> Inferred<Ty> {
        let mut both = |ty, reason| {
            operands.into_iter().try_for_each(|operand| self.check_as(operand, ty, reason))
        };
        let result = match operator {
            Binary::Or | Binary::And => {
                both(TypeId::BOOL, Reason::Condition).map(|()| TypeId::BOOL)?
            }
            Binary::Remainder => both(TypeId::INT, Reason::Uses).map(|()| TypeId::INT)?,
            Binary::Cons | Binary::Power | Binary::Index => {
                unreachable!("each has a rule of its own")
            }
            Binary::Range => {
                both(TypeId::INT, Reason::Uses)?;
                self.graph.types.list_of(TypeId::INT).expect("`std` has declared `List`")
            }
            Binary::Add | Binary::Subtract => return self.numbers(&operands),
            Binary::Divide => operands
                .into_iter()
                .try_for_each(|operand| self.fraction_part(operand))
                .map(|()| TypeId::TOP)?,
            Binary::Comparison(_) => {
                let ty = self.infer(operands[0])?;
                self.check(operands[1], Expected { ty, reason: Reason::Compared })
                    .map(|()| TypeId::BOOL)?
            }
        };
        Ok(self.graph.closed(result))
    }

    /// The one kind of number that all the operands are, or become.
    pub(super) fn numbers(&mut self, operands: &[ExprId]) -> Inferred<Ty> {
        let ty = self.graph.number();
        operands
            .iter()
            .try_for_each(|&operand| {
                self.check(operand, Expected { ty, reason: Reason::Arithmetic })
            })
            .map(|()| ty)
    }

    fn statement(&mut self, statement: Statement) -> Inferred {
        let (dist, outcome) = self.dist();
        match statement {
            Statement::Let(binding) => self.define(binding),
            Statement::Draw(binding) => {
                self.check(binding.bound, Expected { ty: dist, reason: Reason::Drawn })?;
                self.pattern(binding.pattern, Expected { ty: outcome, reason: Reason::Uses })
            }
            Statement::Bare(term) => {
                let top = self.graph.closed(TypeId::TOP);
                self.graph.unify(outcome, top);
                self.check(term, Expected { ty: dist, reason: Reason::Statement })
            }
        }
    }

    pub(super) fn list(&mut self, id: ExprId, elements: &[ExprId], expected: Expected) -> Inferred {
        let ty = self.list_element(Subject::Expr(id), expected)?;
        elements
            .iter()
            .try_for_each(|&element| self.check(element, Expected { ty, reason: Reason::Elements }))
    }

    /// Says that the subject is a list, and gives the type of its elements.
    pub(super) fn list_element(&mut self, subject: Subject, expected: Expected) -> Inferred<Ty> {
        let list = self.graph.types.list.expect("`std` has declared `List`");
        let element = self.graph.unknown();
        let ty = self.graph.compound(Connective::Data(list), Parts::from_slice(&[element]));
        self.equate(subject, ty, expected).map(|()| element)
    }

    /// A `Dist` of an unknown type, and that type.
    fn dist(&mut self) -> (Ty, Ty) {
        let outcome = self.graph.unknown();
        (self.graph.compound(Connective::Dist, Parts::from_slice(&[outcome])), outcome)
    }

    /// A `Map` of unknown keys and values, and their types.
    fn map(&mut self) -> (Ty, [Ty; 2]) {
        let parts = [self.graph.unknown(), self.graph.unknown()];
        (self.graph.compound(Connective::Map, parts.into()), parts)
    }

    /// The type of a character or a string.
    pub(super) fn text(&mut self, id: ExprId) -> Ty {
        let is_string = matches!(self.term.tree.expr(id), Expr::String);
        let string = self.graph.types.list_of(TypeId::CHAR).filter(|_| is_string);
        self.graph.closed(string.unwrap_or(TypeId::CHAR))
    }
}
