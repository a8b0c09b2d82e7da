//! Instructions that make a value, or take one apart.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};
use lp_bytecode::types::Side;
use lp_runtime::{Header, Kind, Layout, Word};

use super::{Lowering, State};
use crate::liveness::{LOW_REGISTERS, bit};
use crate::runtime::Helper;
use crate::stubs::{load_at, store_at};
use lp_code::{List, Operand, Register, WeightedOperand};

/// With more rows than this, even an immediate constructor goes to the helper.
const MAX_SELECTED_ROWS: usize = 6;

impl Lowering<'_> {
    /// Bump allocation. If the chunk is full it takes another: any collection waits for the next pause.
    pub(super) fn object(&mut self, header: Header, fields: &[Value]) -> Value {
        let heap = self.runtime.heap;
        let bytes = (1 + fields.len()) * size_of::<Word>();
        let [start, limit] = [heap.next, heap.end].map(|address| load_at(&mut self.b, address));
        let end = self.b.ins().iadd_imm_u(start, bytes as i64);
        let is_full = self.b.ins().icmp(IntCC::UnsignedGreaterThan, end, limit);
        let object = self.rarely(is_full, start, |this| {
            let count = this.constant(fields.len() as u64);
            this.cold_helper(Helper::Extend, count);
            load_at(&mut this.b, heap.next)
        });
        let end = self.b.ins().iadd_imm_u(object, bytes as i64);
        let header = self.constant(header.bits());
        store_at(&mut self.b, end, heap.next);
        (0..)
            .zip([header].iter().chain(fields))
            .for_each(|(position, &word)| self.store(word, object, position));
        object
    }

    pub(super) fn record(&mut self, mask: u32, fields: List) {
        self.make(Header::record(mask, fields.length as usize), &self.code.lists[fields.range()]);
    }

    pub(super) fn closure(&mut self, tag: u32, captured: List) {
        self.make(
            Header::new(Kind::Closure, tag, captured.length as usize),
            &self.code.lists[captured.range()],
        );
    }

    fn make(&mut self, header: Header, fields: &[Operand]) {
        let fields: Vec<_> = fields.iter().map(|&operand| self.word(operand)).collect();
        let object = self.object(header, &fields);
        self.set_word(self.to, object);
    }

    pub(super) fn inject(&mut self, layout: u32, sides: &[Side], payloads: [Operand; 2]) {
        let layout = &*self.code.layouts[layout as usize];
        match (layout, sides) {
            (Layout::Records(_), &[first, second])
                if layout.width(first) == 1 && layout.width(second) == 1 =>
            {
                self.make(Header::new(Kind::Node, 1 << first | 1 << second, 2), &payloads);
            }
            (Layout::Records(_), &[side])
                if self.runtime.has_immediate_constructors
                    && self.is_known_neutral(payloads[0]) =>
            {
                let immediate = self.constant(Word::of_side(side).bits());
                self.set_word(self.to, immediate);
            }
            (Layout::Packed(packing), &[side])
                if self.runtime.has_immediate_constructors
                    && self.is_known_neutral(payloads[0]) =>
            {
                let immediate = self.constant(Word::of_leaf(packing.start(side)).bits());
                self.set_word(self.to, immediate);
            }
            (Layout::Packed(packing), &[side])
                if self.runtime.has_immediate_constructors && !packing.holds_scalar(side) =>
            {
                let inner = self.word(payloads[0]);
                let is_immediate = self.immediate_bits(inner);
                let immediate = self.b.ins().iadd_imm_u(inner, i64::from(packing.start(side)));
                let pokeball = self.either(is_immediate, immediate, Self::evaluate);
                self.set_word(self.to, pokeball);
            }
            _ => self.evaluate_instruction(),
        }
    }

    fn is_known_neutral(&self, weight: Operand) -> bool {
        weight.as_register().is_some_and(|register| self.state.ones & bit(register) != 0)
    }

    /// The only `Move` is at the `plain` entry of an `otherwise` arm, where it clears the register of the weight.
    pub(super) fn copy(&mut self, from: Operand) {
        let word = self.word(from);
        self.set_word(self.to, word);
        // Where a case has several sides, the same register may come with a weight.
        if self.sides.is_none_or(|sides| {
            self.code.cases[sides.table as usize].otherwise.is_none_or(|arm| arm.plain != self.at)
        }) {
            self.set_one(self.to, from);
        }
    }

    pub(super) fn project(&mut self, pair: Operand, index: u32) {
        let pair = self.word(pair);
        let part = self.field(pair, index as usize);
        self.set_word(self.to, part);
    }

    pub(super) fn split(&mut self, width: Register) {
        let record = self.word_in(self.to);
        let live = self.liveness.at(self.at.next());
        for (index, register) in (self.to + 1..=self.to + width).enumerate() {
            if register >= LOW_REGISTERS || live & bit(register) != 0 {
                let field = self.field(record, index);
                self.set_word(register, field);
            }
        }
    }

    pub(super) fn mix(&mut self, weights: Operand, rows: List, weighed: u32) {
        let rows = &self.code.lists[rows.range()];
        let weights = self.word(weights);
        let table = self.table_of_doubles(rows);
        if !self.runtime.has_immediate_constructors
            || rows.len() > MAX_SELECTED_ROWS && table.is_none()
        {
            return self.evaluate_instruction();
        }
        let [immediate, object, any, next] = [(); 4].map(|()| self.b.create_block());
        let mixed = self.b.append_block_param(next, I64);
        let is_immediate = self.immediate_bits(weights);
        let state = self.state.clone();
        self.b.ins().brif(
            is_immediate,
            if rows.len() > MAX_SELECTED_ROWS { any } else { immediate },
            &[],
            object,
            &[],
        );
        if rows.len() <= MAX_SELECTED_ROWS {
            self.go_on_in(immediate);
            let row = self.select_row(weights, rows);
            self.b.ins().jump(next, &[row.into()]);
        }
        // A function from constructors to constructors is seldom given several at once.
        if rows.iter().all(|&row| self.immediate(row).is_some()) && rows.len() <= MAX_SELECTED_ROWS
        {
            [object, any].into_iter().for_each(|block| self.b.set_cold_block(block));
        }
        self.enter(object, state.clone());
        if let Some(table) = table {
            let sides = self.tag(weights);
            let full = self.b.create_block();
            let has_all = self.b.ins().icmp_imm_u(IntCC::Equal, sides, (1 << rows.len()) - 1);
            self.b.ins().brif(has_all, full, &[], any, &[]);
            self.go_on_in(full);
            let sum = self.mix_doubles(&table, weights, weighed);
            self.b.ins().jump(next, &[sum.into()]);
        } else {
            self.b.ins().jump(any, &[]);
        }
        self.enter(any, state.clone());
        let sum = self.evaluate();
        self.b.ins().jump(next, &[sum.into()]);
        self.enter(next, State { helper_calls: self.state.helper_calls, ..state });
        self.set_word(self.to, mixed);
    }

    fn select_row(&mut self, immediate: Value, rows: &[Operand]) -> Value {
        let mut row = self.word(rows[0]);
        for (leaf, &other) in (1..).zip(&rows[1..]) {
            let is_chosen =
                self.b.ins().icmp_imm_u(IntCC::Equal, immediate, Word::of_leaf(leaf).bits() as i64);
            let other = self.word(other);
            row = self.b.ins().select(is_chosen, other, row);
        }
        row
    }

    pub(super) fn scale_instruction(&mut self, scaled: WeightedOperand) {
        let weight = self.weight(scaled.weight);
        let is_number = self.holds_number(scaled.value);
        if let Some(weight) = weight {
            let value = self.word(scaled.value);
            let scaled = self.scale(weight, value);
            return self.set_word(self.to, scaled);
        }
        let value = self.word_or_number(scaled.value, is_number);
        self.set(self.to, value, is_number);
    }

    pub(super) fn scale(&mut self, weight: Value, value: Value) -> Value {
        let scale = |this: &mut Self| this.helper(Helper::Scale, &[weight, value]);
        match self.is_neutral(weight) {
            Some(is_neutral) => self.either(is_neutral, value, scale),
            None => scale(self),
        }
    }

    pub(super) fn combine_instruction(&mut self, left: WeightedOperand, right: WeightedOperand) {
        let operands = [left, right].map(|operand| self.weighted(operand));
        let sum = self.helper(Helper::Combine, operands.as_flattened());
        self.set_word(self.to, sum);
    }

    /// The weight, which is zero if absent, and the value.
    pub(super) fn weighted(&mut self, operand: WeightedOperand) -> [Value; 2] {
        [self.weight(operand.weight).unwrap_or_else(|| self.constant(0)), self.word(operand.value)]
    }

    pub(super) fn evaluate_instruction(&mut self) {
        let value = self.evaluate();
        self.set_word(self.to, value);
    }

    pub(super) fn evaluate(&mut self) -> Value {
        self.pass_operands();
        self.helper(Helper::Evaluate, &[])
    }
}
