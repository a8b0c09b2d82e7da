//! Finds the cases that are a matrix: a table of transitions, likelihoods or a gate.

use cranelift_entity::EntityRef;
use lp_base::diagnostic::Result;
use lp_bytecode::tree::{Case, Tree, TreeId};
use lp_bytecode::types::{Side, TypeId};

use super::Translator;
use super::constants::MAX_CONSTANT_SIZE;
use crate::{Operand, Operation};

/// How many injections may stand around a weight.
const MAX_INJECTIONS: usize = 8;

/// An arm that needs no code: it gives `inject (… value)`, scaled or not by its side's weight.
struct Row {
    is_weighed: bool,
    injections: Vec<(TypeId, Side)>,
    /// `None` for the neutral scalar.
    value: Option<TreeId>,
}

impl Translator<'_> {
    /// Emits the case as one instruction, if it is on an enumeration and every arm is a row, or if it is a selection.
    pub(super) fn matrix(&mut self, case: &Case) -> Result<Option<Operand>> {
        let Some(rows) = self.rows(case) else { return self.selection(case) };
        let floor = self.live;
        let weights = self.value(case.scrutinee)?;
        let weighed = rows.iter().rfold(0, |mask, row| mask << 1 | u32::from(row.is_weighed));
        let operands = rows.iter().map(|row| self.row_operand(row)).collect::<Result<Vec<_>>>()?;
        let live = self.live;
        let rows = self.list(&operands);
        Ok(Some(self.produce(floor, Operation::Mix { live, weights, rows, weighed })))
    }

    fn rows(&mut self, case: &Case) -> Option<Vec<Row>> {
        let types = &self.module.types;
        let sum = types.sum(case.pokeball)?;
        if case.pokeball == TypeId::BOOL || !self.layouts.is_small_enumeration(case.pokeball) {
            return None;
        }
        let row = |side| match case.arm(side) {
            Some(body) => self.row(body),
            None => {
                let value = case.otherwise.filter(|&body| self.is_at_hand(body));
                value.map(|_| Row {
                    is_weighed: types.is_bare(sum, side),
                    injections: vec![],
                    value,
                })
            }
        };
        (0..types.side_count(sum)).map(row).collect()
    }

    /// By scale-inl and scale-inr, a weight inside injections may as well stand outside them.
    fn row(&self, mut body: TreeId) -> Option<Row> {
        let mut injections = Vec::new();
        if self.is_at_hand(body) {
            return Some(Row { is_weighed: false, injections, value: Some(body) });
        }
        let value = loop {
            match *self.module.tree(body) {
                Tree::Inject(pokeball, side, payload) if injections.len() < MAX_INJECTIONS => {
                    injections.push((pokeball, side));
                    body = payload;
                }
                Tree::Scale(weight, value) if self.is_payload(weight) => {
                    let is_free = self.is_row_literal(value)
                        || injections.is_empty() && self.is_at_hand(value);
                    break Some(is_free.then_some(value)?);
                }
                _ if self.is_payload(body) && self.module.domain.one_is_neutral() => break None,
                _ => return None,
            }
        };
        Some(Row { is_weighed: true, injections, value })
    }

    fn row_operand(&mut self, row: &Row) -> Result<Operand> {
        let value = row.value.map_or(Ok(Operand::NEUTRAL), |value| self.value(value))?;
        Ok(row.injections.iter().rfold(value, |payload, &(pokeball, side)| {
            self.inject_operands(self.live, pokeball, &[(side, payload)])
        }))
    }

    /// Whether this is the local that an arm of the case binds.
    fn is_payload(&self, id: TreeId) -> bool {
        matches!(*self.module.tree(id), Tree::Local(local) if local.index() == self.locals.len())
    }

    /// Whether the tree needs no code: it is a constant, or a local from outside the arm.
    fn is_at_hand(&self, id: TreeId) -> bool {
        matches!(self.module.tree(id), Tree::Local(_) | Tree::Atom(_)) && !self.is_payload(id)
            || self.is_row_literal(id)
    }

    /// Whether the tree, even inside a row's injections, becomes a constant.
    fn is_row_literal(&self, id: TreeId) -> bool {
        self.is_literal(id, MAX_CONSTANT_SIZE - MAX_INJECTIONS, false)
    }
}
