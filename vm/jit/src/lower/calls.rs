//! The starts of units, calls and returns.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{FuncRef, InstBuilder, SigRef, Value};
use cranelift_module::{FuncId, Module};
use lp_runtime::{Header, Kind};
use rustc_hash::FxHashMap;

use super::flow::Waiting;
use super::registers::RESULT;
use super::{Lowering, State};
use crate::liveness::{LOW_REGISTERS, below, bit};
use crate::runtime::Helper;
use crate::stubs::{load_at, store_at};
use crate::units::{CELLS_PER_CLOSURE, REGISTER_ARGUMENTS, Unit, parameters, signature};
use lp_code::{Address, ClosureShape, Join, Operand, Register, WeightedOperand};

#[derive(Default)]
pub(super) struct Imports {
    functions: FxHashMap<FuncId, FuncRef>,
    signatures: [Option<SigRef>; REGISTER_ARGUMENTS + 1],
}

#[derive(Clone, Copy)]
pub(super) enum Callee {
    Direct(FuncRef),
    /// The address of a cell that points to the code. It is also the first argument.
    Through(Value),
}

impl Lowering<'_> {
    pub(super) fn function_unit(&mut self, entry: Address, in_registers: &[Value]) {
        let (arity, numbers) = parameters(self.code, entry);
        for register in self.used_parameters(entry, arity) {
            let value = in_registers
                .get(register as usize)
                .copied()
                .unwrap_or_else(|| self.read_scratch(register));
            self.set(register, value, numbers & bit(register) != 0);
        }
        self.body(entry, arity);
    }

    pub(super) fn deferred_unit(&mut self, entry: Address) {
        let (arity, numbers) = parameters(self.code, entry);
        let argument = |register| {
            let word = self.read_scratch(register);
            if numbers & bit(register) != 0 { self.unboxed(word) } else { word }
        };
        let arguments: Vec<_> = (0..arity as Register).map(argument).collect();
        let (callee, arguments) = self.prepare_call(entry, &arguments);
        self.leave_for(callee, arguments);
    }

    pub(super) fn applied_unit(&mut self, tag: u32, closure: Value, arguments: &[Value]) {
        let ClosureShape { entry, missing } = self.code.closures[tag as usize];
        let (arity, numbers) = parameters(self.code, entry);
        let missing = missing as usize;
        let argument =
            |this: &mut Self, position: usize| match position.checked_sub(arity - missing) {
                Some(given) => arguments[given],
                None => this.field(closure, position),
            };
        if arguments.len() < missing {
            let fields: Vec<_> = (0..arity - missing + arguments.len())
                .map(|position| argument(self, position))
                .collect();
            let closure = self.object(
                Header::new(Kind::Closure, tag + arguments.len() as u32, fields.len()),
                &fields,
            );
            self.b.ins().return_(&[closure]);
        } else if arguments.len() > missing {
            let (now, later) = arguments.split_at(missing);
            (0..)
                .zip(later)
                .for_each(|(register, &word): (Register, _)| self.set_word(register, word));
            let waiting = Waiting { low: below(later.len() as u32), live: 0, resumption: None };
            let callee = self.closure_cell(closure, missing);
            let function = self.wait_for(callee, &[&[closure], now].concat(), waiting);
            let later: Vec<_> =
                (0..later.len() as Register).map(|register| self.word_in(register)).collect();
            let callee = self.closure_cell(function, later.len());
            self.leave_for(callee, &[&[function], &later[..]].concat());
        } else {
            for register in self.used_parameters(entry, arity) {
                let word = argument(self, register as usize);
                let is_number = numbers & bit(register) != 0;
                let value = if is_number { self.unboxed(word) } else { word };
                self.set(register, value, is_number);
            }
            self.body(entry, arity);
        }
    }

    /// A register that is not low must hold a value, used or not.
    fn used_parameters(
        &self,
        entry: Address,
        arity: usize,
    ) -> impl Iterator<Item = Register> + use<> {
        let live = self.liveness.at(entry.next());
        (0..arity as Register)
            .filter(move |&register| register >= LOW_REGISTERS || live & bit(register) != 0)
    }

    /// The step of a call is counted here, where a tail call of the function itself comes back to.
    fn body(&mut self, entry: Address, arity: usize) {
        (self.own_entry, self.at) = (Some(entry), entry);
        self.open_loop(entry);
        self.step(self.going_on_at(entry.next(), arity as Register));
        self.run_from(entry.next());
    }

    /// Writes a direct call, and tells whether control goes on after the call.
    pub(super) fn call(&mut self, entry: Address, operands: &[Operand], is_tail: bool) -> bool {
        let (arity, numbers) = parameters(self.code, entry);
        let argument = |(register, &operand): (Register, _)| {
            self.word_or_number(operand, numbers & bit(register) != 0)
        };
        let arguments: Vec<_> = (0..).zip(operands).map(argument).collect();
        if is_tail && self.own_entry == Some(entry) {
            self.state = State::default();
            for register in self.used_parameters(entry, arity) {
                self.set(register, arguments[register as usize], numbers & bit(register) != 0);
            }
            self.b.ins().jump(self.targets[&entry].0, &[]);
            return false;
        }
        let (callee, arguments) = self.prepare_call(entry, &arguments);
        self.transfer(callee, arguments, is_tail, self.at.next())
    }

    /// As [`Self::call`], for a closure.
    pub(super) fn apply(
        &mut self,
        function: Operand,
        operands: &[Operand],
        is_tail: bool,
        next: Address,
    ) -> bool {
        let arguments: Vec<_> =
            [function].iter().chain(operands).map(|&operand| self.word(operand)).collect();
        let callee = self.closure_cell(arguments[0], operands.len());
        self.transfer(callee, &arguments, is_tail, next)
    }

    /// Makes a call. A tail call in an arm must return if the pokeball has several sides, whose results are added.
    fn transfer(
        &mut self,
        callee: Callee,
        arguments: &[Value],
        is_tail: bool,
        next: Address,
    ) -> bool {
        if is_tail && !self.leave_if_free(callee, arguments) {
            return false;
        }
        let result = self.wait_for(callee, arguments, self.awaiting_result(next));
        self.set_word(self.to, result);
        true
    }

    /// Makes a tail call unless other arms are waiting, and tells whether control may go on,
    /// because some are.
    pub(super) fn leave_if_free(&mut self, callee: Callee, arguments: &[Value]) -> bool {
        let Some(sides) = self.sides else {
            self.leave_for(callee, arguments);
            return false;
        };
        let [leave, wait] = [(); 2].map(|()| self.b.create_block());
        self.b.ins().brif(sides.has_one_side, leave, &[], wait, &[]);
        self.go_on_in(leave);
        self.leave_for(callee, arguments);
        self.go_on_in(wait);
        true
    }

    /// Writes to the scratch frame the arguments that do not fit in machine registers, and gives
    /// the rest.
    pub(super) fn prepare_call<'v>(
        &mut self,
        entry: Address,
        arguments: &'v [Value],
    ) -> (Callee, &'v [Value]) {
        (0..)
            .zip(arguments)
            .skip(REGISTER_ARGUMENTS)
            .for_each(|(register, &argument)| self.write_scratch(register, argument));
        let function = self.units.function(self.code, entry);
        (
            Callee::Direct(self.import(function)),
            &arguments[..arguments.len().min(REGISTER_ARGUMENTS)],
        )
    }

    fn closure_cell(&mut self, closure: Value, count: usize) -> Callee {
        let tag = self.tag(closure);
        let offset = self.b.ins().imul_imm_u(tag, (CELLS_PER_CLOSURE * size_of::<usize>()) as i64);
        let first = self.units.closure_cells.as_ptr().wrapping_add(count).expose_provenance();
        Callee::Through(self.b.ins().iadd_imm_u(offset, first as i64))
    }

    pub(super) fn cell_of(&mut self, unit: Unit) -> Callee {
        let cell = self.units.cell(unit);
        Callee::Through(self.constant(cell as u64))
    }

    pub(super) fn wait_for(
        &mut self,
        callee: Callee,
        arguments: &[Value],
        waiting: Waiting,
    ) -> Value {
        let call = self.safepoint(waiting, |this| match callee {
            Callee::Direct(function) => this.b.ins().call(function, arguments),
            Callee::Through(cell) => {
                let signature = this.signature(1 + arguments.len());
                let code = this.load(cell, 0);
                this.b.ins().call_indirect(signature, code, &[&[cell], arguments].concat())
            }
        });
        self.b.inst_results(call)[0]
    }

    pub(super) fn leave_for(&mut self, callee: Callee, arguments: &[Value]) {
        match callee {
            Callee::Direct(function) => self.b.ins().return_call(function, arguments),
            Callee::Through(cell) => {
                let signature = self.signature(1 + arguments.len());
                let code = self.load(cell, 0);
                self.b.ins().return_call_indirect(signature, code, &[&[cell], arguments].concat())
            }
        };
    }

    pub(super) fn import(&mut self, function: FuncId) -> FuncRef {
        *self
            .imports
            .functions
            .entry(function)
            .or_insert_with(|| self.units.module.declare_func_in_func(function, self.b.func))
    }

    fn signature(&mut self, parameters: usize) -> SigRef {
        *self.imports.signatures[parameters]
            .get_or_insert_with(|| self.b.import_signature(signature(parameters)))
    }

    pub(super) fn if_neutral(&mut self, weight: Operand, otherwise: Address) {
        let Some(weight) = self.weight(weight) else { return };
        let is_neutral =
            self.is_neutral(weight).unwrap_or_else(|| self.helper(Helper::IsNeutral, &[weight]));
        self.unless(is_neutral, otherwise);
    }

    /// Tests whether a weight is neutral. `None` if its word alone cannot tell.
    pub(super) fn is_neutral(&mut self, weight: Value) -> Option<Value> {
        let one =
            self.immediate(Operand::NEUTRAL).filter(|_| self.runtime.has_immediate_constructors)?;
        Some(self.b.ins().icmp_imm_u(IntCC::Equal, weight, one.bits() as i64))
    }

    pub(super) fn global(&mut self, entry: Address, constant: Operand) {
        let address = self.constant_address(constant);
        let state = self.state.clone();
        let known = load_at(&mut self.b, address);
        let waiting = self.awaiting_result(self.at.next());
        let is_absent = self.b.ins().icmp_imm_u(IntCC::Equal, known, 0);
        let value = self.rarely(is_absent, known, |this| {
            let callee = this.cell_of(Unit::Deferred(entry));
            let value = this.wait_for(callee, &[], waiting);
            this.conform(&state, waiting.low);
            value
        });
        self.state = state;
        self.set_word(self.to, value);
    }

    pub(super) fn set_global(&mut self, value: Operand, constant: Operand) {
        let value = self.word(value);
        let address = self.constant_address(constant);
        store_at(&mut self.b, value, address);
    }

    pub(super) fn finish(&mut self, result: WeightedOperand, join: Join, is_int: bool) {
        let weight = self.weight(result.weight);
        if is_int && weight.is_none() && self.sides_ending_at(join).is_none() {
            let number = self.number(result.value);
            self.set_number(self.to, number);
            return self.jump(join.0);
        }
        let value = self.word(result.value);
        self.deliver(weight, value, join, is_int);
    }

    /// Sends a result to a join, where it lands in this instruction's register.
    pub(super) fn deliver(
        &mut self,
        weight: Option<Value>,
        value: Value,
        join: Join,
        is_int: bool,
    ) {
        if let Some(sides) = self.sides_ending_at(join) {
            return self.end_arm(sides, weight, value);
        }
        let value = weight.map_or(value, |weight| self.scale(weight, value));
        if join == Join::RETURN {
            return self.leave_with(value);
        }
        let value = if is_int { self.unboxed(value) } else { value };
        self.set(self.to, value, is_int);
        self.jump(join.0);
    }

    /// A deep recursion takes no step on its way back, so a return checks whether the nursery is
    /// full.
    pub(super) fn leave_with(&mut self, mut result: Value) {
        if self.state.helper_calls > 0 {
            self.set_word(RESULT, result);
            self.poll(Self::leaving_with(RESULT));
            result = self.word_in(RESULT);
        }
        self.b.ins().return_(&[result]);
    }
}
