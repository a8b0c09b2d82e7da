//! A `case` of a pokeball that has one side and no weight: a compare and a branch. Any other
//! pokeball goes to a unit of its own.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I32;
use cranelift_codegen::ir::{Block, BlockCall, InstBuilder, JumpTableData, Value};
use lp_runtime::{Layout, Word};

use super::Lowering;
use crate::liveness::{LOW_REGISTERS, below, members};
use crate::runtime::Helper;
use crate::units::Unit;
use lp_code::{Address, Arms, CaseTable, Join, Operand, Operation};

/// With more choices than this, one jump through a table is quicker.
const MAX_COMPARED: usize = 3;
/// The arms of a longer case are not written again inside the unit of an enclosing case.
const MAX_COPIED_INSTRUCTIONS: usize = 200;

/// Where the payload of a pokeball with one side is.
#[derive(Clone, Copy)]
enum Payload {
    One,
    /// The payload is an immediate constructor too, and its leaves start at this leaf.
    Inner(u32),
    Field,
    Record,
}

/// A side, the immediates or the mask that stand for it, and its payload.
type Choice = (usize, std::ops::Range<u32>, Payload);

impl Lowering<'_> {
    pub(super) fn case(&mut self, pokeball: Operand, table: u32) {
        let table = &self.code.cases[table as usize];
        let pokeball = self.word(pokeball);
        let is_copy =
            self.sides.is_some() && table.end.index() - self.at.index() > MAX_COPIED_INSTRUCTIONS;
        let (Arms::Dense(arms), false) = (&table.arms, is_copy) else {
            return self.case_of_any(pokeball, table);
        };
        let (immediates, records, first_immediate) =
            choices(&table.layout, arms.len(), self.runtime.has_immediate_constructors);
        let state = self.state.clone();
        let any = self.b.create_block();
        let mut entries = Vec::new();

        if immediates.len() > MAX_COMPARED
            || immediates.iter().any(|(_, leaves, _)| leaves.len() > 1)
        {
            let index =
                self.b.ins().iadd_imm_s(pokeball, (first_immediate.bits() as i64).wrapping_neg());
            let is_immediate =
                self.b.ins().icmp_imm_u(IntCC::UnsignedLessThan, index, i64::from(u32::BITS));
            self.choose_by_table(is_immediate, |_| index, &immediates, any, &mut entries);
        } else {
            self.choose_by_tests(
                pokeball,
                |index| first_immediate.bits() + u64::from(index),
                &immediates,
                &mut entries,
            );
        }
        if !records.is_empty() {
            let mask = self.tag(pokeball);
            if records.len() > MAX_COMPARED {
                let less = self.b.ins().iadd_imm_s(mask, -1);
                let others = self.b.ins().band(mask, less);
                let is_one_side = self.b.ins().icmp_imm_u(IntCC::Equal, others, 0);
                self.choose_by_table(
                    is_one_side,
                    |this| this.b.ins().ctz(mask),
                    &records,
                    any,
                    &mut entries,
                );
            } else {
                self.choose_by_tests(mask, |side| 1 << side, &records, &mut entries);
            }
        }
        self.b.ins().jump(any, &[]);

        for (block, (side, _, payload)) in entries {
            self.enter(block, state.clone());
            self.start_arm(table, arms[side], pokeball, payload);
        }
        if !(immediates.is_empty() && records.is_empty()) {
            self.b.set_cold_block(any);
        }
        self.enter(any, state);
        self.case_of_any(pokeball, table);
    }

    /// Tests each choice in turn, and goes on in the block where none matched.
    fn choose_by_tests(
        &mut self,
        value: Value,
        bits: impl Fn(u32) -> u64,
        choices: &[Choice],
        entries: &mut Vec<(Block, Choice)>,
    ) {
        for choice in choices {
            let [chosen, next] = [(); 2].map(|()| self.b.create_block());
            let is_chosen =
                self.b.ins().icmp_imm_u(IntCC::Equal, value, bits(choice.1.start) as i64);
            self.b.ins().brif(is_chosen, chosen, &[], next, &[]);
            entries.push((chosen, choice.clone()));
            self.go_on_in(next);
        }
    }

    /// Jumps through a table if `test` holds, and goes on in the block where it fails. An index
    /// that has no choice leads to `any`.
    fn choose_by_table(
        &mut self,
        test: Value,
        index: impl FnOnce(&mut Self) -> Value,
        choices: &[Choice],
        any: Block,
        entries: &mut Vec<(Block, Choice)>,
    ) {
        let [switch, next] = [(); 2].map(|()| self.b.create_block());
        self.b.ins().brif(test, switch, &[], next, &[]);
        self.go_on_in(switch);
        let mut blocks =
            vec![any; choices.last().map_or(0, |(_, indices, _)| indices.end as usize)];
        for choice @ (_, indices, _) in choices {
            let chosen = self.b.create_block();
            blocks[indices.start as usize..indices.end as usize].fill(chosen);
            entries.push((chosen, choice.clone()));
        }
        let index = index(self);
        self.jump_by_table(index, &blocks, any);
        self.go_on_in(next);
    }

    pub(super) fn jump_by_table(&mut self, index: Value, blocks: &[Block], other: Block) {
        let mut call = |block| BlockCall::new(block, [], &mut self.b.func.dfg.value_lists);
        let table =
            JumpTableData::new(call(other), &blocks.iter().copied().map(call).collect::<Vec<_>>());
        let table = self.b.create_jump_table(table);
        let index = self.b.ins().ireduce(I32, index);
        self.b.ins().br_table(index, table);
    }

    fn start_arm(&mut self, table: &CaseTable, arm: Address, pokeball: Value, payload: Payload) {
        // The weight of an immediate constructor is neutral, so it scales nothing.
        if let Some(otherwise) = table.otherwise.filter(|otherwise| arm >= otherwise.plain) {
            return self.jump(otherwise.plain);
        }
        match payload {
            Payload::One => self.set_one(table.payload, Operand::NEUTRAL),
            Payload::Record => self.set_word(table.payload, pokeball),
            Payload::Inner(start) => {
                let inner = self.b.ins().iadd_imm_s(pokeball, -i64::from(start));
                self.set_word(table.payload, inner);
            }
            Payload::Field => {
                let field = self.field(pokeball, 0);
                self.set_word(table.payload, field);
            }
        }
        self.jump(arm);
    }

    fn case_of_any(&mut self, pokeball: Value, table: &CaseTable) {
        let live = self.read_by_arms(table);
        let numbers = live & self.state.numbers;
        for register in members(live) {
            let value = if numbers >> register & 1 != 0 {
                self.number_in(register)
            } else {
                self.word_in(register)
            };
            self.write_scratch(register, value);
        }
        self.copy_high_registers(table, true);
        let callee = self.cell_of(Unit::Sides { case: self.at, numbers });
        if table.join == Join::RETURN && !self.leave_if_free(callee, &[pokeball]) {
            return;
        }
        // The case delivers its result as its last arm does.
        let last = Address::of(table.end.index() - 1);
        let Operation::Finish { is_int, .. } = self.code.operation(last) else {
            unreachable!("an arm ends with `Finish`")
        };
        self.to = self.code.instructions[last.index()].to;
        let waiting = match table.join {
            Join::RETURN => self.awaiting_result(last),
            Join(join) => self.awaiting_result(join),
        };
        let result = self.wait_for(callee, &[pokeball], waiting);
        self.deliver(None, result, table.join, is_int);
    }

    /// The low registers that an arm, or the code after the case, may read.
    pub(super) fn read_by_arms(&self, table: &CaseTable) -> u64 {
        table.starts().fold(0, |mask, arm| mask | self.liveness.at(arm)) & below(table.payload)
    }

    /// Copies the high registers to the scratch frame if `is_outward`, and else back from it.
    pub(super) fn copy_high_registers(&mut self, table: &CaseTable, is_outward: bool) {
        if let Some(count @ 1..) = table.payload.checked_sub(LOW_REGISTERS) {
            self.high_address(table.payload - 1);
            let own = self.high_address(LOW_REGISTERS);
            let scratch = self.constant(self.scratch_address(LOW_REGISTERS) as u64);
            let count = self.constant(count.into());
            self.helper(
                Helper::Copy,
                &if is_outward { [scratch, own, count] } else { [own, scratch, count] },
            );
        }
    }
}

/// The sides that can be an immediate constructor, the sides that can be a record, and the
/// immediate of index zero.
fn choices(
    layout: &Layout,
    sides: usize,
    has_immediate_constructors: bool,
) -> (Vec<Choice>, Vec<Choice>, Word) {
    let (mut immediates, mut records) = (Vec::new(), Vec::new());
    for (side, index) in (0..sides).zip(0..) {
        match layout {
            Layout::Records(widths) => match widths[side] {
                0 => immediates.push((side, index..index + 1, Payload::One)),
                1 => records.push((side, index..index + 1, Payload::Field)),
                _ => records.push((side, index..index + 1, Payload::Record)),
            },
            Layout::Packed(packing) => {
                let leaves = packing.start(index)..packing.start(index + 1);
                let payload = if packing.holds_scalar(index) {
                    Payload::One
                } else {
                    Payload::Inner(leaves.start)
                };
                immediates.push((side, leaves, payload));
            }
            Layout::Grouped { .. } => {}
        }
    }
    immediates.retain(|_| has_immediate_constructors);
    (
        immediates,
        records,
        if let Layout::Records(_) = layout { Word::of_side(0) } else { Word::of_leaf(0) },
    )
}
