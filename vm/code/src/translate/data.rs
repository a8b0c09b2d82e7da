//! Instructions that build values or take them apart, and so can be folded into constants.

use lp_base::diagnostic::Result;
use lp_bytecode::FunctionId;
use lp_bytecode::tree::{Tree, TreeId};
use lp_bytecode::types::{Side, TypeId};
use lp_runtime::Layout;

use super::Translator;
use crate::{List, Operand, Operation, Register, WeightedOperand};

impl Translator<'_> {
    pub(super) fn par(&mut self, left: TreeId, right: TreeId) -> Result<Operand> {
        if let (&Tree::Inject(pokeball, i, a), &Tree::Inject(_, j, b)) =
            (self.module.tree(left), self.module.tree(right))
            && i != j
            && !matches!(*self.layouts.of(pokeball), Layout::Grouped { .. })
        {
            return self.inject(pokeball, &if i < j { [(i, a), (j, b)] } else { [(j, b), (i, a)] });
        }
        let floor = self.live;
        let (left, right) = (self.weighted(left)?, self.weighted(right)?);
        let operands = [left.weight, left.value, right.weight, right.value];
        Ok(self.build(floor, &operands, |live| Operation::Combine { live, left, right }))
    }

    pub(super) fn scale(&mut self, id: TreeId) -> Result<Operand> {
        let floor = self.live;
        let scaled = self.weighted(id)?;
        Ok(if scaled.weight == Operand::ABSENT {
            scaled.value
        } else {
            self.apply_weight(floor, scaled)
        })
    }

    /// The value of a tree, with an outermost `•` left for the next instruction to fuse.
    pub(super) fn weighted(&mut self, id: TreeId) -> Result<WeightedOperand> {
        let Tree::Scale(weight, value) = *self.module.tree(id) else {
            return self.value(id).map(WeightedOperand::plain);
        };
        let floor = self.live;
        let scaled = WeightedOperand { weight: self.value(weight)?, value: self.value(value)? };
        let is_constant = self.are_scalable(&[scaled.weight, scaled.value]);
        Ok(if is_constant {
            WeightedOperand::plain(self.apply_weight(floor, scaled))
        } else {
            scaled
        })
    }

    fn apply_weight(&mut self, floor: Register, scaled: WeightedOperand) -> Operand {
        let operands = [scaled.weight, scaled.value];
        self.build(floor, &operands, |live| Operation::Scale { live, scaled })
    }

    pub(super) fn inject(&mut self, pokeball: TypeId, parts: &[(Side, TreeId)]) -> Result<Operand> {
        if let (Layout::Records(widths), &[(side, payload)]) = (&*self.layouts.of(pokeball), parts)
            && widths[side as usize] > 0
        {
            return self.record(1 << side, widths[side as usize].into(), payload);
        }
        let floor = self.live;
        let parts = parts.iter().map(|&(side, tree)| Ok((side, self.value(tree)?)));
        let parts = parts.collect::<Result<Vec<_>>>()?;
        Ok(self.inject_operands(floor, pokeball, &parts))
    }

    pub(super) fn inject_operands(
        &mut self,
        floor: Register,
        pokeball: TypeId,
        parts: &[(Side, Operand)],
    ) -> Operand {
        let (mut sides, mut payloads) = ([0; 2], [Operand::ABSENT; 2]);
        for (index, &part) in parts.iter().enumerate() {
            (sides[index], payloads[index]) = part;
        }
        let layout = self.code.layouts.len() as u32;
        let count = parts.len() as u8;
        self.code.layouts.push(self.layouts.of(pokeball));
        self.build(floor, &payloads, |_| Operation::Inject { layout, count, sides, payloads })
    }

    pub(super) fn closure(&mut self, function: FunctionId, captured: &[TreeId]) -> Result<Operand> {
        let floor = self.live;
        let operands = self.values(captured)?;
        let tag = self.first_tags[function] + operands.len() as u32;
        let captured = self.list(&operands);
        Ok(self.build(floor, &operands, |_| Operation::Closure { tag, captured }))
    }

    pub(super) fn list(&mut self, operands: &[Operand]) -> List {
        let list = List { start: self.code.lists.len() as u32, length: operands.len() as u32 };
        self.code.lists.extend(operands);
        list
    }
}
