//! Jumps, pauses and the calls of helpers. The first jump to a place decides where it expects each register.

use std::mem::offset_of;

use cranelift_codegen::ir::types::{I8, I64};
use cranelift_codegen::ir::{Block, Inst, InstBuilder, MemFlagsData, SourceLoc, Value};
use cranelift_module::Module;

use super::registers::Place;
use super::{Lowering, Safepoint, State};
use crate::liveness::{LOW_REGISTERS, Mask, below, members};
use crate::runtime::{Exchange, Helper};
use crate::stubs::{call_helper, load_at, note_frame};
use lp_code::{Address, Register};

/// Straight code checks whether the nursery is full after this many calls of helpers.
const MAX_HELPER_CALLS: u32 = 6;

/// If more values than this are live across a loop, they wait in the frame.
const MAX_LOADED_ROOTS: u32 = 8;

/// What a frame holds while it waits.
#[derive(Clone, Copy)]
pub(super) struct Waiting {
    pub(super) low: Mask,
    /// How many registers hold values.
    pub(super) live: Register,
    pub(super) resumption: Option<Address>,
}

impl Lowering<'_> {
    /// Writes the code from here, and then each place that is jumped to.
    pub(super) fn run_from(&mut self, start: Address) {
        self.run_straight(start);
        self.run_waiting();
    }

    pub(super) fn run_waiting(&mut self) {
        loop {
            while let Some((block, state, target)) = self.detours.pop() {
                self.enter(block, state);
                self.jump(target);
            }
            let Some((start, block)) = self.waiting.pop_first() else { return };
            self.enter(block, self.targets[&start].1.clone());
            self.run_straight(start);
        }
    }

    fn run_straight(&mut self, mut at: Address) {
        while !self.waiting.contains_key(&at) {
            let Some(next) = self.instruction(at) else { return };
            if self.state.helper_calls >= MAX_HELPER_CALLS
                && self.code.operation(at).only_makes_a_value()
            {
                self.poll(self.going_on_at(next, self.to + 1));
            }
            at = next;
        }
        self.jump(at);
    }

    /// Goes on in a block. Every jump to the block must have been written already.
    pub(super) fn enter(&mut self, block: Block, state: State) {
        self.b.switch_to_block(block);
        self.b.seal_block(block);
        self.state = state;
    }

    /// As [`Self::enter`], in the same state.
    pub(super) fn go_on_in(&mut self, block: Block) {
        self.b.switch_to_block(block);
        self.b.seal_block(block);
    }

    pub(super) fn jump(&mut self, target: Address) {
        let live = self.live_at(target);
        let block = match self.targets.remove(&target) {
            None => self.add_target(target),
            Some((block, mut expected)) => {
                self.conform(&expected, live);
                expected.unboxed.retain(|known| self.state.unboxed.contains(known));
                expected.helper_calls = expected.helper_calls.max(self.state.helper_calls);
                self.targets.insert(target, (block, expected));
                block
            }
        };
        self.b.ins().jump(block, &[]);
    }

    /// A block for a branch to go to, in the present state.
    pub(super) fn edge(&mut self, target: Address) -> Block {
        if !self.targets.contains_key(&target) {
            return self.add_target(target);
        }
        let detour = self.b.create_block();
        self.detours.push((detour, self.state.clone(), target));
        detour
    }

    /// Goes straight on if the value is not zero, and else to the target.
    pub(super) fn unless(&mut self, condition: Value, target: Address) {
        let next = self.b.create_block();
        let other = self.edge(target);
        self.b.ins().brif(condition, next, &[], other, &[]);
        self.go_on_in(next);
    }

    /// Starts a block that later code jumps back to.
    pub(super) fn open_loop(&mut self, head: Address) {
        // Each pause in the loop would store and load all that is in variables, which in a deep nest is slow to compile.
        let roots = self.roots(self.live_at(head)) & below(self.to);
        if roots.count_ones() > MAX_LOADED_ROOTS {
            self.spill(roots);
            self.state.unloaded |= roots;
        }
        let block = self.add_target(head);
        self.waiting.remove(&head);
        self.b.ins().jump(block, &[]);
        self.b.switch_to_block(block);
    }

    fn add_target(&mut self, target: Address) -> Block {
        let block = self.b.create_block();
        self.targets.insert(target, (block, self.state.clone()));
        self.waiting.insert(target, block);
        block
    }

    /// Spills and reloads the live registers, so that they are where `expected` has them.
    pub(super) fn conform(&mut self, expected: &State, live: Mask) {
        debug_assert_eq!(
            (expected.numbers ^ self.state.numbers | expected.ones ^ self.state.ones) & live,
            0
        );
        self.spill(self.roots(live) & expected.stored);
        self.reload(self.roots(live) & !expected.unloaded);
    }

    pub(super) fn live_at(&self, at: Address) -> Mask {
        self.liveness.at(at) | self.sides.map_or(0, |sides| sides.kept)
    }

    /// What the frame holds before the instruction `at`, with `live` registers in use.
    pub(super) fn going_on_at(&self, at: Address, live: Register) -> Waiting {
        Waiting { low: self.live_at(at), live, resumption: Some(at) }
    }

    /// What the frame holds while it waits for this instruction's result, to go on at `next`.
    pub(super) fn awaiting_result(&self, next: Address) -> Waiting {
        let (kept, live) = self
            .sides
            .map_or((0, 0), |sides| (sides.kept, self.code.cases[sides.table as usize].payload));
        Waiting {
            low: self.liveness.at(next) & below(self.to) | kept,
            live: self.to.max(live),
            resumption: Some(next),
        }
    }

    /// What the frame holds when it has only to return the value in `place`.
    pub(super) fn leaving_with(place: Place) -> Waiting {
        Waiting { low: place.bit(), live: 0, resumption: None }
    }

    /// Makes a call that may collect.
    pub(super) fn safepoint(
        &mut self,
        waiting: Waiting,
        call: impl FnOnce(&mut Self) -> Inst,
    ) -> Inst {
        let roots = self.roots(waiting.low);
        self.spill(roots);
        if waiting.live > LOW_REGISTERS {
            self.high_address(waiting.live - 1);
        }
        let safepoint = Safepoint {
            at: waiting.resumption.map(|resumption| (self.at, resumption)),
            sides: self.sides.map(|sides| sides.table),
            low: members(roots).map(|register| self.slot(register) as u8).collect(),
            live: waiting.live,
            starts: [0; 2],
        };
        self.b.set_srcloc(SourceLoc::new(self.lowered.safepoints.len() as u32));
        self.lowered.safepoints.push(safepoint);
        let call = call(self);
        self.b.set_srcloc(SourceLoc::default());
        (self.state.unloaded, self.state.helper_calls) = (self.state.unloaded | roots, 0);
        call
    }

    /// Counts a step, and pauses if no steps are left.
    pub(super) fn step(&mut self, waiting: Waiting) {
        let steps_left = self.b.ins().get_pinned_reg(I64);
        let steps_left = self.b.ins().iadd_imm_s(steps_left, -1);
        self.b.ins().set_pinned_reg(steps_left);
        let [pause, next] = [self.cold_block(), self.b.create_block()];
        self.b.ins().brif(steps_left, next, &[], pause, &[]);
        self.pause_in([pause, next], waiting);
    }

    /// Pauses if a helper has filled the nursery.
    pub(super) fn poll(&mut self, waiting: Waiting) {
        let flag = self.constant(self.runtime.heap.wants_collection as u64);
        let is_full = self.b.ins().load(I8, MemFlagsData::trusted(), flag, 0);
        let [pause, next] = [self.cold_block(), self.b.create_block()];
        self.b.ins().brif(is_full, pause, &[], next, &[]);
        self.pause_in([pause, next], waiting);
    }

    fn pause_in(&mut self, [pause, next]: [Block; 2], waiting: Waiting) {
        let state = State { helper_calls: 0, ..self.state.clone() };
        self.go_on_in(pause);
        let nothing = self.constant(0);
        self.safepoint(waiting, |this| this.call_cold(Helper::Pause, nothing));
        self.conform(&state, waiting.low);
        self.b.ins().jump(next, &[]);
        self.enter(next, state);
    }

    pub(super) fn cold_block(&mut self) -> Block {
        let block = self.b.create_block();
        self.b.set_cold_block(block);
        block
    }

    /// `usual`, unless the condition holds. `rare` must leave the registers as they are.
    pub(super) fn rarely(
        &mut self,
        condition: Value,
        usual: Value,
        rare: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        let cold = self.cold_block();
        let next = self.b.create_block();
        let result = self.b.append_block_param(next, I64);
        self.b.ins().brif(condition, cold, &[], next, &[usual.into()]);
        self.go_on_in(cold);
        let rare = rare(self);
        self.b.ins().jump(next, &[rare.into()]);
        self.go_on_in(next);
        result
    }

    /// `usual` if the condition holds, and else what `other` gives, which must not pause.
    pub(super) fn either(
        &mut self,
        condition: Value,
        usual: Value,
        other: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        let apart = self.b.create_block();
        let next = self.b.create_block();
        let state = self.state.clone();
        let result = self.b.append_block_param(next, I64);
        self.b.ins().brif(condition, next, &[usual.into()], apart, &[]);
        self.go_on_in(apart);
        let other = other(self);
        self.b.ins().jump(next, &[other.into()]);
        self.enter(next, State { helper_calls: self.state.helper_calls, ..state });
        result
    }

    pub(super) fn cold_helper(&mut self, helper: Helper, operand: Value) -> Value {
        self.call_cold(helper, operand);
        self.exchanged(offset_of!(Exchange, result))
    }

    pub(super) fn exchanged(&mut self, offset: usize) -> Value {
        load_at(&mut self.b, self.runtime.exchange + offset)
    }

    fn call_cold(&mut self, helper: Helper, operand: Value) -> Inst {
        let stub = self.import(self.units.cold_stub);
        let helper = self.constant((self.runtime.helper)(helper) as u64);
        self.b.ins().call(stub, &[helper, operand])
    }

    /// Calls a helper for the instruction that is being written.
    pub(super) fn helper(&mut self, helper: Helper, operands: &[Value]) -> Value {
        let at = self.constant(self.at.0.into());
        self.helper_for(at, helper, operands)
    }

    pub(super) fn helper_for(&mut self, at: Value, helper: Helper, operands: &[Value]) -> Value {
        if !self.code.sites.is_empty() {
            note_frame(&mut self.b, self.runtime);
        }
        self.state.helper_calls += 1;
        let platform = self.units.module.isa().default_call_conv();
        let helper = self.constant((self.runtime.helper)(helper) as u64);
        call_helper(&mut self.b, self.runtime, platform, helper, &[&[at], operands].concat())
    }
}
