//! Arithmetic and comparisons on atoms. An `Int` stays a number until it is stored or returned.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, TrapCode, Value};
use lp_bytecode::primitive::Primitive;
use lp_bytecode::types::TypeId;
use lp_runtime::Word;

use super::Lowering;
use crate::runtime::Helper;
use lp_code::{Address, Operand};

impl Lowering<'_> {
    pub(super) fn boxed(&mut self, number: Value) -> Value {
        let raised = self.b.ins().iadd_imm_u(number, 1 << (Word::INT_BITS - 1));
        let is_large = self.b.ins().ushr_imm_u(raised, i64::from(Word::INT_BITS));
        let word = self.b.ins().iadd_imm_u(number, Word::INT_ZERO as i64);
        self.rarely(is_large, word, |this| this.cold_helper(Helper::LargeInt, number))
    }

    pub(super) fn unboxed(&mut self, word: Value) -> Value {
        let bits = self.immediate_bits(word);
        let number = self.b.ins().iadd_imm_s(word, -(Word::INT_ZERO as i64));
        let is_object = self.b.ins().icmp_imm_u(IntCC::Equal, bits, 0);
        self.rarely(is_object, number, |this| this.field(word, 0))
    }

    pub(super) fn primitive(
        &mut self,
        primitive: Primitive,
        subject: TypeId,
        operands: [Operand; 2],
    ) {
        use Primitive::{Add, Multiply, Quotient, Remainder, Subtract};
        match (primitive, primitive.accepted_orders()) {
            (Add | Subtract | Multiply | Quotient | Remainder, _) => {
                let number = self.on_integers(primitive, operands);
                self.set_number(self.to, number);
            }
            (_, Some(orders)) if subject.is_atom() => {
                let holds = self.compare_atoms(orders, operands);
                let truth = self.truth(holds);
                self.set_word(self.to, truth);
            }
            // Two immediate constructors are in the order of their words.
            (_, Some(orders))
                if subject != TypeId::TOP && self.runtime.has_immediate_constructors =>
            {
                let [a, b] = operands.map(|operand| self.word(operand));
                let holds = self.b.ins().icmp(condition(orders), a, b);
                let least = self.b.ins().umin(a, b);
                let are_immediate = self.immediate_bits(least);
                let truth = self.truth(holds);
                let truth = self.either(are_immediate, truth, Self::evaluate);
                self.set_word(self.to, truth);
            }
            _ => self.evaluate_instruction(),
        }
    }

    pub(super) fn branch(&mut self, orders: u8, operands: [Operand; 2], otherwise: Address) {
        let holds = self.compare_atoms(orders, operands);
        self.unless(holds, otherwise);
    }

    fn truth(&mut self, holds: Value) -> Value {
        let [no, yes] = [false, true].map(|truth| self.constant(Word::of_bool(truth).bits()));
        self.b.ins().select(holds, yes, no)
    }

    fn compare_atoms(&mut self, orders: u8, operands: [Operand; 2]) -> Value {
        // An immediate equals no other word.
        let are_words = matches!(condition(orders), IntCC::Equal | IntCC::NotEqual)
            && operands.iter().any(|&operand| self.immediate(operand).is_some())
            && !operands.iter().any(|&operand| self.holds_number(operand));
        let [a, b] = operands.map(|operand| self.word_or_number(operand, !are_words));
        self.b.ins().icmp(condition(orders), a, b)
    }

    fn on_integers(&mut self, primitive: Primitive, operands: [Operand; 2]) -> Value {
        let [a, b] = operands.map(|operand| self.number(operand));
        let (result, has_failed) = match primitive {
            Primitive::Add => self.b.ins().sadd_overflow(a, b),
            Primitive::Subtract => self.b.ins().ssub_overflow(a, b),
            Primitive::Multiply => self.b.ins().smul_overflow(a, b),
            _ => {
                return self.divide(
                    primitive,
                    [a, b],
                    self.immediate(operands[1])
                        .map(|word| word.bits().wrapping_sub(Word::INT_ZERO) as i64),
                );
            }
        };
        self.fail_if(has_failed, [a, b]);
        result
    }

    /// Divides and rounds down, where the processor's division rounds towards zero.
    fn divide(
        &mut self,
        primitive: Primitive,
        [a, b]: [Value; 2],
        known_divisor: Option<i64>,
    ) -> Value {
        let is_quotient = primitive == Primitive::Quotient;
        let is_short = match known_divisor {
            Some(divisor @ 1..) if divisor.count_ones() == 1 && is_quotient => {
                return self.b.ins().sshr_imm_u(a, i64::from(divisor.ilog2()));
            }
            Some(divisor @ 1..) if divisor.count_ones() == 1 => {
                return self.b.ins().band_imm_u(a, divisor - 1);
            }
            Some(1..) => None,
            _ => {
                let mut has_failed = self.b.ins().icmp_imm_s(IntCC::Equal, b, 0);
                if is_quotient {
                    let [least, minus_one] = [(a, i64::MIN), (b, -1)].map(|(operand, bound)| {
                        self.b.ins().icmp_imm_s(IntCC::Equal, operand, bound)
                    });
                    let overflows = self.b.ins().band(least, minus_one);
                    has_failed = self.b.ins().bor(has_failed, overflows);
                }
                self.fail_if(has_failed, [a, b]);
                Some(b)
            }
        };
        let (quotient, remainder) = if is_quotient {
            let quotient = self.b.ins().sdiv(a, b);
            let product = self.b.ins().imul(quotient, b);
            (Some(quotient), self.b.ins().isub(a, product))
        } else {
            (None, self.b.ins().srem(a, b))
        };
        // Negative just if the remainder is not zero, and has the wrong sign.
        let sign = is_short.map_or(remainder, |divisor| {
            let signs = self.b.ins().bxor(remainder, divisor);
            self.b.ins().select(remainder, signs, remainder)
        });
        let minus_one_if_short = self.b.ins().sshr_imm_u(sign, i64::from(i64::BITS - 1));
        let correction =
            if is_quotient { minus_one_if_short } else { self.b.ins().band(b, minus_one_if_short) };
        self.b.ins().iadd(quotient.unwrap_or(remainder), correction)
    }

    fn fail_if(&mut self, has_failed: Value, operands: [Value; 2]) {
        let failure = self.cold_block();
        let next = self.b.create_block();
        let state = self.state.clone();
        self.b.ins().brif(has_failed, failure, &[], next, &[]);
        self.go_on_in(failure);
        self.helper(Helper::FailIntegers, &operands);
        self.b.ins().trap(TrapCode::unwrap_user(1));
        self.enter(next, state);
    }
}

fn condition(orders: u8) -> IntCC {
    match orders {
        0b001 => IntCC::SignedLessThan,
        0b010 => IntCC::Equal,
        0b011 => IntCC::SignedLessThanOrEqual,
        0b100 => IntCC::SignedGreaterThan,
        0b101 => IntCC::NotEqual,
        _ => IntCC::SignedGreaterThanOrEqual,
    }
}
