//! Solves the sparse system `x = A x + b`, for `A ≥ 0`, by Gaussian elimination in Markowitz's order.
//!
//! The series `b + A b + A² b + …` converges just when every pivot is positive.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::effort::{Effort, Stop};
use lp_bytecode::refusal::Refusal;
use lp_scalar::Wide;

/// A pivot this near to zero may owe its sign to rounding.
const PIVOT_TOLERANCE: f64 = 1e-6;
/// The cost of updating an entry of the matrix, in operations on doubles.
const WORK_PER_ENTRY: usize = 2;
const BYTES_PER_ENTRY: usize = 64;

pub(super) type Row = FxHashMap<u32, Wide>;

/// The unknowns in the order of their elimination.
pub(super) struct Factors(Vec<Pivot>);

struct Pivot {
    unknown: u32,
    /// `1 / (1 - a)`, where `a` is the unknown's coefficient in its own row.
    gain: Wide,
    /// The later unknowns that this unknown reads, with their coefficients.
    row: Vec<(u32, Wide)>,
    /// The later unknowns that read this unknown.
    column: Vec<(u32, Wide)>,
}

impl Factors {
    pub(super) fn new(mut rows: Vec<Row>, effort: &mut Effort) -> Result<Self, Stop> {
        let account = effort.budget.account();
        account.keep(4 * rows.len() * BYTES_PER_ENTRY)?;
        let mut readers = vec![FxHashSet::default(); rows.len()];
        for (reader, row) in (0..).zip(&rows) {
            row.keys().for_each(|&unknown| _ = readers[unknown as usize].insert(reader));
        }
        let mut queue: BinaryHeap<_> =
            (0..rows.len() as u32).map(|unknown| Reverse((0, unknown))).collect();
        let mut pivots = Vec::with_capacity(rows.len());
        while let Some(Reverse((known_cost, unknown))) = queue.pop() {
            let at = unknown as usize;
            let cost = rows[at].len() * readers[at].len();
            if cost > known_cost {
                queue.push(Reverse((cost, unknown)));
                continue;
            }
            effort.spend(WORK_PER_ENTRY * (cost + 8))?;
            readers[at].remove(&unknown);
            let gain = gain(rows[at].remove(&unknown).unwrap_or(Wide::ZERO))?;
            let row: Vec<_> = std::mem::take(&mut rows[at]).into_iter().collect();
            row.iter().for_each(|&(read, _)| _ = readers[read as usize].remove(&unknown));
            let mut column = Vec::new();
            for reader in std::mem::take(&mut readers[at]) {
                let into = &mut rows[reader as usize];
                let factor = into.remove(&unknown).unwrap_or(Wide::ZERO).multiply(gain);
                for &(read, coefficient) in &row {
                    let entry = into.entry(read).or_insert_with(|| {
                        readers[read as usize].insert(reader);
                        account.add(BYTES_PER_ENTRY);
                        Wide::ZERO
                    });
                    *entry = entry.add(factor.multiply(coefficient));
                }
                column.push((reader, factor));
            }
            pivots.push(Pivot { unknown, gain, row, column });
        }
        Ok(Self(pivots))
    }

    /// Takes `b`, and gives `x`.
    pub(super) fn solve(&self, mut x: Vec<Wide>) -> Vec<Wide> {
        for pivot in &self.0 {
            let own = x[pivot.unknown as usize];
            for &(reader, factor) in &pivot.column {
                x[reader as usize] = x[reader as usize].add(factor.multiply(own));
            }
        }
        for pivot in self.0.iter().rev() {
            let terms =
                pivot.row.iter().map(|&(read, coefficient)| coefficient.multiply(x[read as usize]));
            x[pivot.unknown as usize] =
                terms.fold(x[pivot.unknown as usize], Wide::add).multiply(pivot.gain);
        }
        x
    }
}

fn gain(own_coefficient: Wide) -> Result<Wide, Refusal> {
    let pivot = Wide::ONE.subtract(own_coefficient);
    match pivot.to_f64() {
        size if size > 0.0 => Ok(Wide::ONE.divide(pivot)),
        size if size > -PIVOT_TOLERANCE => Err(Refusal::TooSensitive),
        _ => Err(Refusal::Diverges),
    }
}
