//! Arithmetic in core, where the types of the operands choose the primitive.
//!
//! A term of a type `number` is written as if it were an `Int`. So a definition for both kinds of number is its own
//! instance at `Int`, and `instances` makes the others through the same choices as lowering does.

use lp_bytecode::Site;
use lp_bytecode::atom::Atom;
use lp_bytecode::primitive::Primitive;
use lp_bytecode::types::TypeId;

use crate::core::{Operation, Program, Term, TermId};

/// Adds terms that all have one site.
pub(super) struct Arithmetic<'a> {
    pub program: &'a mut Program,
    pub site: Option<Site>,
}

impl Arithmetic<'_> {
    /// The operation that this primitive on `Int`s, or `Power`, stands for at the types of its operands.
    pub(super) fn operation(&mut self, on_ints: Primitive, operands: [TermId; 2]) -> Term {
        let [is_left_weight, is_right_weight] = operands.map(|operand| self.is_weight(operand));
        let primitive = match on_ints {
            Primitive::Add if is_left_weight => Primitive::Plus,
            Primitive::Subtract if is_left_weight => Primitive::Minus,
            Primitive::Multiply if is_left_weight => {
                return Term::TopElim(operands[0], operands[1]);
            }
            Primitive::IntPower | Primitive::Power if is_right_weight => Primitive::Raise,
            Primitive::IntPower if is_left_weight => Primitive::Power,
            Primitive::Ratio if is_left_weight || is_right_weight => {
                let operands = operands.map(|operand| self.converted(operand, TypeId::TOP));
                return Term::Operation(Operation::Primitive(Primitive::Over), operands.into());
            }
            _ => on_ints,
        };
        Term::Operation(Operation::Primitive(primitive), operands.into())
    }

    /// A number at a type that it flows to.
    pub(super) fn converted(&mut self, number: TermId, ty: TypeId) -> TermId {
        let constant = match self.program.terms[number].term {
            _ if self.program.terms[number].ty == ty => return number,
            _ if ty != TypeId::TOP => {
                return self.add(Term::Operation(Operation::ToNumber, [number].into()), ty);
            }
            Term::Atom(Atom::Int(int)) => self.program.domain.ratio(int, 1).ok(),
            _ => None,
        };
        let term = constant.map(Term::Star).unwrap_or_else(|| {
            let one = self.add(Term::Atom(Atom::Int(1)), TypeId::INT);
            Term::Operation(Operation::Primitive(Primitive::Ratio), [number, one].into())
        });
        self.add(term, ty)
    }

    pub(super) fn add(&mut self, term: Term, ty: TypeId) -> TermId {
        self.program.add(term, ty, self.site)
    }

    fn is_weight(&self, term: TermId) -> bool {
        self.program.terms[term].ty == TypeId::TOP
    }
}
