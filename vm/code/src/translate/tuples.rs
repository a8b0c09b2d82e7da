//! Tuples. A constructor's tuple lies in the fields of its record, and an arm holds it in
//! registers, so it is seldom built as pairs.

use cranelift_entity::EntityRef;
use lp_base::diagnostic::Result;
use lp_bytecode::tree::{Tree, TreeId};
use lp_runtime::Header;

use super::Translator;
use crate::{Operand, Operation, Register};

#[derive(Clone, Copy)]
pub(super) enum Local {
    Whole(Operand),
    /// Two or more components, in registers that are side by side.
    Tuple {
        first: Register,
        width: u32,
    },
}

impl From<Operand> for Local {
    fn from(operand: Operand) -> Self {
        Self::Whole(operand)
    }
}

impl Translator<'_> {
    /// As [`Self::value`], but a tuple that is in registers stays there.
    pub(super) fn local(&mut self, id: TreeId) -> Result<Local> {
        let (pair, index) = match *self.module.tree(id) {
            Tree::Local(local) => return Ok(self.locals[local.index()]),
            Tree::First(pair) => (pair, 0),
            Tree::Second(pair) => (pair, 1),
            _ => return self.value(id).map(Local::Whole),
        };
        let floor = self.live;
        let pair = self.account.deeper()?.run(|| self.local(pair))?;
        Ok(self.part(pair, index, floor))
    }

    fn part(&mut self, pair: Local, index: u32, floor: Register) -> Local {
        match pair {
            Local::Whole(pair) => {
                self.build(floor, &[pair], |_| Operation::Project { pair, index }).into()
            }
            Local::Tuple { first, width } if index == 0 || width == 2 => {
                Operand::register(first + index).into()
            }
            Local::Tuple { first, width } => Local::Tuple { first: first + 1, width: width - 1 },
        }
    }

    pub(super) fn whole(&mut self, local: Local) -> Operand {
        let (first, width, floor) = match local {
            Local::Whole(operand) => return operand,
            Local::Tuple { first, width } => (first, width, self.live),
        };
        let components = (first..first + width).map(Operand::register).rev();
        components
            .reduce(|rest, first| self.record_of(floor, 0, &[first, rest]))
            .expect("a tuple has components")
    }

    /// The record of a tree's first `width` components, of which the last is all the rest.
    pub(super) fn record(&mut self, mask: u32, width: usize, mut id: TreeId) -> Result<Operand> {
        let floor = self.live;
        let mut fields = Vec::with_capacity(Header::MAX_RECORD_LENGTH);
        while let Tree::Pair(first, rest) = *self.module.tree(id)
            && fields.len() + 1 < width
        {
            fields.push(self.value(first)?);
            id = rest;
        }
        let mut rest = self.local(id)?;
        while fields.len() + 1 < width {
            let first = self.part(rest, 0, self.live);
            fields.push(self.whole(first));
            rest = self.part(rest, 1, self.live);
        }
        fields.push(self.whole(rest));
        Ok(self.record_of(floor, mask, &fields))
    }

    fn record_of(&mut self, floor: Register, mask: u32, operands: &[Operand]) -> Operand {
        let fields = self.list(operands);
        self.build(floor, operands, |_| Operation::Record { mask, fields })
    }
}
