//! A table of transitions in `real`, written out as arithmetic on doubles.

use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value};
use lp_runtime::{Header, Kind};

use super::Lowering;
use lp_code::Operand;

/// A larger table is left to the runtime's loop.
const MAX_ENTRIES: usize = 256;

/// For each side, the leaves of its row with their numbers.
pub(super) struct Table(Vec<Vec<(u32, f64)>>);

impl Lowering<'_> {
    /// `None` unless each row is a constant that is flat.
    pub(super) fn table_of_doubles(&self, rows: &[Operand]) -> Option<Table> {
        let row = |operand: &Operand| (self.constants)(operand.constant_index()?).doubles;
        let table = Table(rows.iter().map(row).collect::<Option<_>>()?);
        // A result with one leaf might have to be an immediate constructor.
        (table.leaves().count_ones() > 1
            && table.0.iter().map(Vec::len).sum::<usize>() <= MAX_ENTRIES)
            .then_some(table)
    }

    /// Does the same operations as the runtime, in the same order, so that both round alike.
    /// `weights` is an object with every side.
    pub(super) fn mix_doubles(&mut self, table: &Table, weights: Value, weighed: u32) -> Value {
        let mut sums = [None; u32::BITS as usize];
        for (side, row) in table.0.iter().enumerate().rev() {
            let weight = (weighed >> side & 1 != 0).then(|| {
                let word = self.field(weights, side);
                let bits = self.b.ins().bnot(word);
                self.b.ins().bitcast(F64, MemFlagsData::new(), bits)
            });
            for &(leaf, number) in row {
                let entry = self.b.ins().f64const(number);
                let sum = &mut sums[leaf as usize];
                let term = match weight {
                    Some(weight) if number == 1.0 => weight,
                    Some(weight) => self.b.ins().fmul(weight, entry),
                    None => entry,
                };
                *sum = Some(sum.map_or(term, |later| self.b.ins().fadd(term, later)));
            }
        }
        let word = |sum| {
            let bits = self.b.ins().bitcast(I64, MemFlagsData::new(), sum);
            self.b.ins().bnot(bits)
        };
        let fields: Vec<_> = sums.into_iter().flatten().map(word).collect();
        self.object(Header::new(Kind::Flat, table.leaves(), fields.len()), &fields)
    }
}

impl Table {
    fn leaves(&self) -> u32 {
        self.0.iter().flatten().fold(0, |mask, (leaf, _)| mask | 1 << leaf)
    }
}
