//! Tabled calls, and the results that a `do` shares.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::calls::Callee;
use super::flow::Waiting;
use super::{Lowering, State};
use crate::liveness::bit;
use crate::runtime::{Exchange, Helper, LEAVE_TO_BODY, RUN_BODY};
use crate::stubs::store_at;
use crate::units::parameters;
use lp_code::{Address, Operand};

impl Lowering<'_> {
    pub(super) fn look_up_shared(&mut self, insert: Address) {
        self.pass_operands();
        let result = self.helper(Helper::LookUpShared, &[]);
        let [found, absent] = [(); 2].map(|()| self.b.create_block());
        let state = self.state.clone();
        self.b.ins().brif(result, found, &[], absent, &[]);
        self.go_on_in(found);
        self.set_word(self.code.instructions[insert.index()].to, result);
        self.jump(insert.next());
        self.enter(absent, state);
    }

    pub(super) fn insert_shared(&mut self, value: Operand) {
        self.pass_operands();
        let value = self.word(value);
        self.helper(Helper::InsertShared, &[value]);
        self.set_word(self.to, value);
    }

    /// The whole of a tabled function, whose arguments are below this instruction's register.
    pub(super) fn look_up_call(&mut self, body: Address) {
        for register in 0..self.to {
            let word = self.word_in(register);
            self.write_scratch(register, word);
        }
        let frame = self.b.ins().get_frame_pointer(I64);
        let outer = self.exchanged(offset_of!(Exchange, body_caller));
        let caller = self.load(frame, 0);
        let is_tail = self.b.ins().icmp(IntCC::Equal, caller, outer);
        let is_tail = self.b.ins().uextend(I64, is_tail);
        let found = self.helper(Helper::LookUpCall, &[is_tail]);
        self.return_if_result(found);

        let numbers = parameters(self.code, body).1;
        let arguments: Vec<_> = (0..self.to)
            .map(|register| {
                self.word_or_number(Operand::register(register), numbers & bit(register) != 0)
            })
            .collect();
        let (callee, arguments) = self.prepare_call(body, &arguments);
        let [leave, run, insert] = [(); 3].map(|()| self.b.create_block());
        let is_untabled = self.b.ins().icmp_imm_u(IntCC::Equal, found, LEAVE_TO_BODY as i64);
        self.b.ins().brif(is_untabled, leave, &[], run, &[]);
        self.go_on_in(leave);
        self.leave_for(callee, arguments);

        // Nothing in the frame is live: the table keeps the arguments, should the body run again.
        let waiting = Waiting { low: 0, live: 0, resumption: Some(self.at.next()) };
        self.enter(run, State::default());
        let result = self.b.append_block_param(insert, I64);
        let body_caller = self.runtime.exchange + offset_of!(Exchange, body_caller);
        let run_body = |this: &mut Self, callee, arguments| {
            let frame = this.b.ins().get_frame_pointer(I64);
            store_at(&mut this.b, frame, body_caller);
            let result = this.wait_for(callee, arguments, waiting);
            this.b.ins().jump(insert, &[result.into()]);
        };
        run_body(self, callee, arguments);
        self.b.switch_to_block(insert);
        store_at(&mut self.b, outer, body_caller);
        let inserted = self.helper(Helper::InsertCall, &[result]);
        self.return_if_result(inserted);
        let cell = self.exchanged(offset_of!(Exchange, result));
        run_body(self, Callee::Through(cell), &[]);
    }

    fn return_if_result(&mut self, answer: Value) {
        let [done, more] = [(); 2].map(|()| self.b.create_block());
        let state = self.state.clone();
        let is_result = self.b.ins().icmp_imm_u(
            IntCC::UnsignedGreaterThan,
            answer,
            RUN_BODY.max(LEAVE_TO_BODY) as i64,
        );
        self.b.ins().brif(is_result, done, &[], more, &[]);
        self.go_on_in(done);
        self.b.ins().return_(&[answer]);
        self.enter(more, state);
    }
}
