//! The unit of a `case` for any pokeball. The arms run from the last side to the first, and each result joins
//! the sum of the later sides' results, which gives `r1 ∥ (r2 ∥ r3)`.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder, TrapCode, Value};
use cranelift_frontend::{Switch, Variable};
use lp_runtime::Layout;

use super::flow::Waiting;
use super::registers::{OTHERWISE, POKEBALL, Place, SUM};
use super::{Lowering, Sides, State};
use crate::liveness::{Mask, members};
use crate::runtime::{Exchange, Helper};
use lp_code::{Address, Arms, CaseTable, Operation, Otherwise};

/// How far the unit has come through the sides.
#[derive(Clone, Copy)]
struct Cursor {
    /// A bit for each side still to run. Where `NextArm` finds the sides, it is a bound that they lie below.
    /// Either way, zero means that none is left.
    left: Variable,
    /// How many fields those sides have.
    fields: Variable,
}

impl Lowering<'_> {
    pub(super) fn sides_unit(&mut self, case: Address, numbers: Mask, pokeball: Value) {
        let Operation::Case { table: index, .. } = self.code.operation(case) else {
            unreachable!("a case starts there")
        };
        let table = &self.code.cases[index as usize];
        let nothing = self.constant(0);
        (self.at, self.to) = (case, table.payload);
        let live = self.read_by_arms(table);
        for register in members(live) {
            let value = self.read_scratch(register);
            self.set(register, value, numbers >> register & 1 != 0);
        }
        self.copy_high_registers(table, false);
        let own: Vec<Place> = SUM
            .into_iter()
            .chain(OTHERWISE.into_iter().filter(|_| table.otherwise.is_some()))
            .collect();
        own.iter().for_each(|&place| self.set_word(place, nothing));
        let kept = own.iter().fold(live | POKEBALL.bit(), |mask, place| mask | place.bit());

        let cursor = Cursor { left: self.b.declare_var(I64), fields: self.b.declare_var(I64) };
        let has_one_side = self.open(table, pokeball, cursor);
        let [head, sum] = [(); 2].map(|()| self.b.create_block());
        let [weight, value, last] = [(); 3].map(|()| self.b.append_block_param(sum, I64));
        self.sides = Some(Sides { table: index, kept, sum, has_one_side });
        // What every arm needs waits in the frame, so that an arm's calls need not store it again.
        self.spill(self.roots(live | POKEBALL.bit()));
        self.state.unloaded |= self.state.stored;
        self.targets.insert(case, (head, State { helper_calls: 0, ..self.state.clone() }));
        self.b.ins().jump(head, &[]);
        self.b.switch_to_block(head);

        self.choose_arm(table, cursor, has_one_side);
        self.run_waiting();
        self.enter(sum, self.targets[&case].1.clone());
        self.at = case;
        self.add_arm(table, [weight, value, last], cursor, head);
    }

    /// Whether a side's payload is a field, or the record itself.
    fn has_fields(&self, table: &CaseTable) -> bool {
        match &*table.layout {
            Layout::Records(_) => true,
            Layout::Packed(packing) => packing.is_enumeration() && self.runtime.cell_words == 1,
            Layout::Grouped { .. } => false,
        }
    }

    /// Starts the cursor, and tells whether there is just one side.
    fn open(
        &mut self,
        table: &CaseTable,
        pokeball: Value,
        Cursor { left, fields }: Cursor,
    ) -> Value {
        if !self.has_fields(table) {
            let bound = self.constant(u32::MAX.into());
            self.set_word(POKEBALL, pokeball);
            self.b.def_var(left, bound);
            self.helper(Helper::NextArm, &[pokeball, bound]);
            return self.exchanged(offset_of!(Exchange, is_last));
        }
        let is_immediate = self.immediate_bits(pokeball);
        let object = self
            .rarely(is_immediate, pokeball, |this| this.cold_helper(Helper::AsObject, pokeball));
        let mask = self.tag(object);
        let count = self.b.ins().popcnt(mask);
        self.set_word(POKEBALL, object);
        self.b.def_var(left, mask);
        self.b.def_var(fields, count);
        self.b.ins().icmp_imm_u(IntCC::Equal, count, 1)
    }

    /// Takes the last side that is left, and jumps to its arm.
    fn choose_arm(
        &mut self,
        table: &CaseTable,
        Cursor { left, fields }: Cursor,
        has_one_side: Value,
    ) {
        let pokeball = self.word_in(POKEBALL);
        let sides_left = self.b.use_var(left);
        let mut switch = Switch::new();
        let mut entries = Vec::new();
        let mut add = |this: &mut Self, key: u32, arm: Address, is_tuple: bool| {
            let block = this.b.create_block();
            switch.set_entry(key.into(), block);
            entries.push((block, arm, is_tuple));
        };
        let (key, payload) =
            if let (Arms::Dense(arms), true) = (&table.arms, self.has_fields(table)) {
                (0..)
                    .zip(arms)
                    .for_each(|(side, &arm)| add(self, side, arm, table.layout.width(side) > 1));
                let zeros = self.b.ins().clz(sides_left);
                let one = self.constant(1);
                let count = self.b.use_var(fields);
                let side = self.b.ins().bxor_imm_u(zeros, i64::from(u64::BITS - 1));
                let bit = self.b.ins().ishl(one, side);
                let later = self.b.ins().bxor(sides_left, bit);
                let earlier = self.b.ins().iadd_imm_s(count, -1);
                self.b.def_var(left, later);
                self.b.def_var(fields, earlier);
                let offset = self.b.ins().imul_imm_u(earlier, size_of::<u64>() as i64);
                let shifted = self.b.ins().iadd(pokeball, offset);
                (side, self.field(shifted, 0))
            } else {
                let mut arms: Vec<_> =
                    table.starts().chain(table.otherwise.map(|otherwise| otherwise.bare)).collect();
                arms.retain(|&arm| table.otherwise.is_none_or(|otherwise| arm != otherwise.again));
                arms.sort_unstable();
                arms.dedup();
                arms.into_iter().for_each(|arm| add(self, arm.0, arm, false));
                let payload = self.helper(Helper::NextArm, &[pokeball, sides_left]);
                let [side, arm, is_last] = [
                    offset_of!(Exchange, side),
                    offset_of!(Exchange, arm),
                    offset_of!(Exchange, is_last),
                ]
                .map(|offset| self.exchanged(offset));
                let nothing = self.constant(0);
                let bound = self.b.ins().select(is_last, nothing, side);
                self.b.def_var(left, bound);
                (arm, payload)
            };
        let impossible = self.cold_block();
        let state = self.state.clone();
        switch.emit(&mut self.b, key, impossible);
        self.go_on_in(impossible);
        self.b.ins().trap(TrapCode::unwrap_user(1));
        for (block, arm, is_tuple) in entries {
            self.enter(block, state.clone());
            let payload = if is_tuple {
                self.b.ins().select(has_one_side, pokeball, payload)
            } else {
                payload
            };
            self.set_word(table.payload, payload);
            if let Some(otherwise) = table.otherwise.filter(|otherwise| arm >= otherwise.plain) {
                self.reuse_otherwise(table, otherwise, arm);
            }
            self.jump(arm);
        }
    }

    /// Goes to what `otherwise` gave, if it has run.
    fn reuse_otherwise(&mut self, table: &CaseTable, otherwise: Otherwise, arm: Address) {
        let [weight, value] = OTHERWISE.map(|place| self.word_in(place));
        let state = self.state.clone();
        let [again, first] = [(); 2].map(|()| self.b.create_block());
        self.b.ins().brif(value, again, &[], first, &[]);
        self.go_on_in(again);
        self.set_word(table.payload + 1, value);
        if arm == otherwise.plain {
            let weight = if otherwise.bare == otherwise.plain { weight } else { self.constant(0) };
            self.set_word(table.payload, weight);
        }
        self.jump(otherwise.again);
        self.enter(first, state);
    }

    pub(super) fn end_arm(&mut self, sides: Sides, weight: Option<Value>, value: Value) {
        let table = &self.code.cases[sides.table as usize];
        let weight = weight.unwrap_or_else(|| self.constant(0));
        if table
            .otherwise
            .is_some_and(|otherwise| (otherwise.plain..otherwise.again).contains(&self.at))
        {
            OTHERWISE
                .into_iter()
                .zip([weight, value])
                .for_each(|(place, word)| self.set_word(place, word));
        }
        let expected = self.targets[&table.start].1.clone();
        self.conform(&expected, sides.kept);
        let last = self.constant(self.at.0.into());
        self.b.ins().jump(sides.sum, &[weight.into(), value.into(), last.into()]);
    }

    /// Adds an arm's result to the sum. The first result's weight waits to be fused with a `∥`.
    fn add_arm(
        &mut self,
        table: &CaseTable,
        [weight, value, last]: [Value; 3],
        cursor: Cursor,
        head: Block,
    ) {
        let [sum_weight, sum] = SUM.map(|place| self.word_in(place));
        let nothing = self.constant(0);
        let is_first = self.b.ins().icmp_imm_u(IntCC::Equal, sum, 0);
        let value = self.either(is_first, value, |this| {
            this.helper_for(last, Helper::Combine, &[weight, value, sum_weight, sum])
        });
        let weight = self.b.ins().select(is_first, weight, nothing);

        let [more, done] = [(); 2].map(|()| self.b.create_block());
        let state = self.state.clone();
        let left = self.b.use_var(cursor.left);
        self.b.ins().brif(left, more, &[], done, &[]);
        self.go_on_in(more);
        SUM.into_iter().zip([weight, value]).for_each(|(place, word)| self.set_word(place, word));
        let kept = self.sides.map_or(0, |sides| sides.kept);
        // With only two sides there is one `∥`, so the poll before the return is enough.
        if !matches!(&table.arms, Arms::Dense(arms) if arms.len() <= 2) {
            self.poll(Waiting { low: kept, live: table.payload, resumption: Some(table.start) });
        }
        self.conform(&self.targets[&table.start].1.clone(), kept);
        self.b.ins().jump(head, &[]);

        self.enter(done, state);
        let has_no_weight = self.b.ins().icmp_imm_u(IntCC::Equal, weight, 0);
        let result = self.either(has_no_weight, value, |this| {
            this.helper_for(last, Helper::Scale, &[weight, value])
        });
        self.leave_with(result);
    }
}
