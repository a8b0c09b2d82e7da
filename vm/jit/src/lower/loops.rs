//! `iter`, and the loop of a draw.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};
use lp_runtime::Header;

use super::Lowering;
use super::flow::Waiting;
use crate::runtime::{Exchange, Helper};
use crate::stubs::store_at;
use lp_code::{Address, Operand, Operation};

impl Lowering<'_> {
    pub(super) fn enter_loop(&mut self, start: Operand, count: u64, is_int: bool) {
        let start = self.word_or_number(start, is_int);
        let none = self.constant(0);
        let count = self.constant(count);
        self.change_loop_depth(1);
        let progress = self.progress();
        self.store(none, progress, 0);
        self.store(count, progress, 1);
        self.set_number(self.to, none);
        self.set(self.to + 1, start, is_int);
        self.open_loop(self.at.next());
    }

    pub(super) fn count_up(&mut self, state: Operand, body: Address, count: u64) {
        let rounds = self.end_round(state, body, 1);
        let progress = self.progress();
        self.store(rounds, progress, 0);
        let is_done = self.b.ins().icmp_imm_u(IntCC::Equal, rounds, count as i64);
        self.step_after_round(body);
        self.unless(is_done, body);
        self.change_loop_depth(-1);
    }

    pub(super) fn enter_countdown(
        &mut self,
        count: Operand,
        start: Operand,
        end: Address,
        is_int: bool,
    ) {
        let count = self.number(count);
        let start = self.word_or_number(start, is_int);
        self.set_number(self.to, count);
        self.set(self.to + 1, start, is_int);
        let has_rounds = self.b.ins().icmp_imm_s(IntCC::SignedGreaterThan, count, 0);
        self.unless(has_rounds, end);
        self.open_loop(self.at.next());
    }

    pub(super) fn count_down(&mut self, state: Operand, body: Address) {
        let left = self.end_round(state, body, -1);
        let is_done = self.b.ins().icmp_imm_u(IntCC::Equal, left, 0);
        self.step_after_round(body);
        self.unless(is_done, body);
    }

    /// Keeps the new state, and gives the new count.
    fn end_round(&mut self, state: Operand, body: Address, change: i64) -> Value {
        let is_int = matches!(
            self.code.operation(Address::of(body.index() - 1)),
            Operation::EnterLoop { is_int: true, .. }
                | Operation::EnterCountdown { is_int: true, .. }
        );
        let state = self.word_or_number(state, is_int);
        let count = self.number_in(self.to);
        let count = self.b.ins().iadd_imm_s(count, change);
        self.set_number(self.to, count);
        self.set(self.to + 1, state, is_int);
        count
    }

    fn step_after_round(&mut self, body: Address) {
        let waiting = self.going_on_at(self.at, self.to + 2);
        self.step(Waiting {
            low: self.live_at(body) | self.live_at(self.at.next()),
            resumption: Some(body),
            ..waiting
        });
    }

    fn change_loop_depth(&mut self, change: i64) {
        let depth = self.exchanged(offset_of!(Exchange, loop_depth));
        let depth = self.b.ins().iadd_imm_s(depth, change);
        store_at(&mut self.b, depth, self.runtime.exchange + offset_of!(Exchange, loop_depth));
    }

    /// Where the innermost loop tells how far it has come.
    fn progress(&mut self) -> Value {
        let depth = self.exchanged(offset_of!(Exchange, loop_depth));
        let first = self.runtime.exchange + offset_of!(Exchange, loops);
        let [outermost, other] =
            [first, first + size_of::<[u64; 2]>()].map(|address| self.constant(address as u64));
        let is_outermost = self.b.ins().icmp_imm_u(IntCC::Equal, depth, 1);
        self.b.ins().select(is_outermost, outermost, other)
    }

    pub(super) fn enter_draw(&mut self, source: Operand, size: Operand, end: Address) {
        let source = self.word(source);
        self.set_word(self.to, source);
        let header = self.load(source, 0);
        let length = self.b.ins().ushr_imm_u(header, i64::from(u32::BITS));
        let length = self.b.ins().band_imm_u(length, Header::MAX_LENGTH as i64);
        self.unless(length, end);
        let count = self.b.ins().udiv_imm_u(length, 1 + self.runtime.cell_words as i64);
        // The word of a count is its complement.
        let (word, address) = (self.b.ins().bnot(count), self.constant_address(size));
        store_at(&mut self.b, word, address);
        self.take_outcome(count);
        self.open_loop(self.at.next());
    }

    /// Moves to the outcome before this index.
    fn take_outcome(&mut self, later: Value) {
        let source = self.word_in(self.to);
        let index = self.b.ins().iadd_imm_s(later, -1);
        let offset = self.b.ins().imul_imm_u(index, size_of::<u64>() as i64);
        let shifted = self.b.ins().iadd(source, offset);
        let outcome = self.field(shifted, 0);
        self.set_number(self.to + 1, index);
        self.set_word(self.to + 2, outcome);
    }

    pub(super) fn add_to_draw(&mut self, operation: Operation) {
        let (helper, operands, draw) = match operation {
            Operation::AddOutcome { may_wait, entry, draw, .. } => {
                let helper = if may_wait { Helper::CollectOutcome } else { Helper::AddOutcome };
                (helper, entry.map(|operand| self.word(operand)), draw)
            }
            Operation::AddRest { rest, draw, .. } => (Helper::AddRest, self.weighted(rest), draw),
            _ => unreachable!("no other operation adds to a draw"),
        };
        let source = self.word_in(self.to);
        let index = self.number_in(self.to + 1);
        let sum = self.helper(helper, &[source, index, operands[0], operands[1]]);
        let [done, more] = [(); 2].map(|()| self.b.create_block());
        let state = self.state.clone();
        self.b.ins().brif(sum, done, &[], more, &[]);
        self.go_on_in(more);
        self.take_outcome(index);
        self.step(self.going_on_at(draw.next(), self.to + 3));
        self.jump(draw.next());
        self.enter(done, state);
        self.set_word(self.to, sum);
        self.jump(self.code.end_of_draw(draw));
    }
}
