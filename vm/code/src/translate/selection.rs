//! Finds the cases that only choose the greater or the lesser of two weights.
//!
//! In a cycle, such a choice can be changed without running the body again.

use lp_base::diagnostic::Result;
use lp_bytecode::tree::{Case, Tree, TreeId};
use lp_bytecode::types::TypeId;

use super::Translator;
use crate::{Operand, Operation};

/// The bits of a comparison's accepted orders.
const LESS: u8 = 0b001;
const GREATER: u8 = 0b100;
const EVERY_ORDER: u8 = 0b111;

impl Translator<'_> {
    /// Emits the case as one instruction, if each arm gives one of the weights that it compares.
    pub(super) fn selection(&mut self, case: &Case) -> Result<Option<Operand>> {
        let Some((orders, sides)) = self.selected(case) else { return Ok(None) };
        let floor = self.live;
        let operands = [self.value(sides[0])?, self.value(sides[1])?];
        Ok(Some(self.produce(floor, Operation::Select { orders, operands })))
    }

    /// The orders in which the first weight is chosen, and the two weights.
    fn selected(&self, case: &Case) -> Option<(u8, [TreeId; 2])> {
        let Tree::Primitive(comparison, TypeId::TOP, ref sides) = *self.module.tree(case.scrutinee)
        else {
            return None;
        };
        let orders = comparison
            .accepted_orders()
            .filter(|orders| (orders & LESS == 0) != (orders & GREATER == 0))?;
        let [no, yes] = [0, 1].map(|side| case.arm(side).or(case.otherwise));
        let gives = |arms: [TreeId; 2]| {
            self.are_same(arms[0], sides[0]) && self.are_same(arms[1], sides[1])
        };
        let orders = if gives([yes?, no?]) {
            orders
        } else {
            gives([no?, yes?]).then_some(orders ^ EVERY_ORDER)?
        };
        Some((orders, [sides[0], sides[1]]))
    }

    /// Whether both read the same local, part of one, global or constant.
    fn are_same(&self, mut a: TreeId, mut b: TreeId) -> bool {
        loop {
            (a, b) = match (self.module.tree(a), self.module.tree(b)) {
                (&Tree::First(a), &Tree::First(b)) | (&Tree::Second(a), &Tree::Second(b)) => (a, b),
                (Tree::Local(a), Tree::Local(b)) => return a == b,
                (Tree::Star(a), Tree::Star(b)) => return a == b,
                (Tree::Global(a), Tree::Global(b)) => {
                    return a == b && !self.module.functions[*a].is_tabled;
                }
                _ => return false,
            };
        }
    }
}
