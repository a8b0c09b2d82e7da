//! Instructions that build values or take them apart, and so can run ahead on constants.

use cranelift_entity::EntityRef;
use lp_runtime::bytecode::tree::{Tree, TreeId};
use lp_runtime::bytecode::{FunctionId, Module};
use lp_runtime::diagnostic::Result;
use lp_runtime::heap::Layout;
use lp_runtime::scalar::Scalar;
use lp_runtime::types::{Side, TypeId};

use super::{Site, Translator};
use crate::machine::code::{Address, List, Operand, Operation, Register, WeightedOperand};

/// A constant is built with no pause for the collector, so each must be cheap.
pub(super) const LARGEST_CONSTANT: usize = 256;

/// What a scalar counts for beyond one node, since arithmetic on large ones is slow.
pub(super) fn extra_size(module: &Module, scalar: &Scalar) -> usize {
    module.domain.heap_bytes(scalar) / 128
}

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
        Ok(self.build(floor, &operands, None, |live| Operation::Combine { live, left, right }))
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
        Ok(match self.constant_size(&[scaled.weight, scaled.value]) {
            Some(_) => WeightedOperand::plain(self.apply_weight(floor, scaled)),
            None => scaled,
        })
    }

    /// As [`Self::weighted`], for a `•` under `let`s too.
    pub(super) fn weighted_under_lets(&mut self, mut id: TreeId) -> Result<WeightedOperand> {
        let outer = self.locals.len();
        while let Tree::Let { bound, body } = *self.module.tree(id) {
            let bound = self.value(bound)?;
            self.locals.push(bound.into());
            id = body;
        }
        let result = self.weighted(id);
        self.locals.truncate(outer);
        result
    }

    fn apply_weight(&mut self, floor: Register, scaled: WeightedOperand) -> Operand {
        let operands = [scaled.weight, scaled.value];
        self.build(floor, &operands, None, |live| Operation::Scale { live, scaled })
    }

    pub(super) fn pair(&mut self, first: TreeId, second: TreeId) -> Result<Operand> {
        let floor = self.live;
        let (first, second) = (self.value(first)?, self.value(second)?);
        Ok(self.build(floor, &[first, second], None, |_| Operation::Pair { first, second }))
    }

    pub(super) fn project(&mut self, pair: TreeId, index: u32) -> Result<Operand> {
        if let Tree::Local(local) = *self.module.tree(pair)
            && let Some(parts) = self.locals[local.index()].parts
        {
            return Ok(Operand::register(parts + index));
        }
        let floor = self.live;
        let pair = self.value(pair)?;
        Ok(self.build(floor, &[pair], None, |_| Operation::Project { pair, index }))
    }

    pub(super) fn inject(&mut self, pokeball: TypeId, parts: &[(Side, TreeId)]) -> Result<Operand> {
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
        let (layout, count) = (self.code.layouts.len() as u32, parts.len() as u8);
        self.code.layouts.push(self.layouts.of(pokeball));
        self.build(floor, &payloads, None, |_| Operation::Inject { layout, count, sides, payloads })
    }

    pub(super) fn closure(&mut self, function: FunctionId, captured: &[TreeId]) -> Result<Operand> {
        let floor = self.live;
        let operands = self.values(captured)?;
        let (entry, captured) = (Address::UNKNOWN, self.list(&operands));
        Ok(self.build(floor, &operands, Some(function), |_| Operation::Closure { entry, captured }))
    }

    pub(super) fn list(&mut self, operands: &[Operand]) -> List {
        let list = List { start: self.code.lists.len() as u32, length: operands.len() as u32 };
        self.code.lists.extend(operands);
        list
    }

    /// Emits an operation here or, if its operands are small constants, makes it a constant.
    fn build(
        &mut self,
        floor: Register,
        operands: &[Operand],
        function: Option<FunctionId>,
        operation: impl FnOnce(u32) -> Operation,
    ) -> Operand {
        let Some(size) = self.constant_size(operands) else {
            self.refer_to(function);
            return self.produce(floor, operation(self.live));
        };
        let index = self.constant_sizes.len();
        self.constant_sizes.push(size);
        self.code.recipes.push(Some(operation(0)));
        self.references.extend(function.map(|function| (Site::Recipe(index), function)));
        Operand::constant(index)
    }

    fn constant_size(&self, operands: &[Operand]) -> Option<usize> {
        let present = operands.iter().filter(|&&operand| operand != Operand::ABSENT);
        let sizes = present.map(|operand| Some(self.constant_sizes[operand.constant_index()?]));
        Some(1 + sizes.sum::<Option<usize>>()?).filter(|&size| size <= LARGEST_CONSTANT)
    }
}
