//! Gauss-Seidel sweeps, for a system that elimination would fill in.
//!
//! Such a graph mixes quickly, so what is left after a few sweeps is one mode that decays by a steady ratio. Its whole
//! geometric series is then added at once (Aitken). No answer rests on that: its error bound is checked afterwards.

use std::marker::PhantomData;

use lp_bytecode::refusal::Refusal;

use super::Matrix;
use crate::solver::effort::{Effort, Stop};
use crate::solver::field::{Field, Float, Floats};

/// The relative error that a solution aims for. Refinement does the rest.
const TOLERANCE: f64 = 1e-8;
/// The steps are those of one mode if they turn by less than this, and their ratio changes by less than this part of
/// its distance from one.
const STEADY: f64 = 1e-3;
/// An entry is read from far away, and costs as much as so many of a dense loop.
const WORK_PER_ENTRY: u64 = 8;

pub(super) struct Sweeps {
    max_sweeps: usize,
    order: Vec<usize>,
    /// One less the ratio of the slowest mode that has been seen.
    decay: f64,
}

impl Sweeps {
    pub(super) fn new<T: Float>(matrix: &Matrix<T>, max_sweeps: usize) -> Self {
        Self { max_sweeps, order: postorder(matrix), decay: 0.01 }
    }

    pub(super) fn solve<T: Float>(
        &mut self,
        matrix: &Matrix<T>,
        b: &[T],
        effort: &mut Effort,
    ) -> Result<Vec<T>, Stop> {
        let gain = |row| {
            let own = matrix.row(row).find(|&(column, _)| column == row);
            Floats(PhantomData).gain(own.map_or(&T::ZERO, |(_, own)| own))
        };
        let gains: Vec<T> = (0..b.len()).map(gain).collect::<Result<_, _>>()?;
        let (mut x, mut steps) = (vec![T::ZERO; b.len()], vec![T::ZERO; b.len()]);
        let (mut last_length, mut last_ratio) = (T::ONE, 0.0);
        for _ in 0..self.max_sweeps {
            effort.spend(WORK_PER_ENTRY * T::WORK * (b.len() + matrix.values.len()) as u64)?;
            let tolerance = (TOLERANCE * self.decay).max(4.0 * f64::EPSILON);
            let (mut length, mut drift, mut has_settled) = (T::ZERO, T::ZERO, true);
            for &row in &self.order {
                let (mut sum, mut size) = (b[row], b[row].size());
                for (column, value) in matrix.row(row).filter(|&(column, _)| column != row) {
                    let term = value.times(x[column]);
                    (sum, size) = (sum.plus(term), size.plus(term.size()));
                }
                let new = sum.times(gains[row]);
                let expected = steps[row].scaled(last_ratio);
                (steps[row], x[row]) = (new.minus(x[row]), new);
                drift = drift.plus(steps[row].minus(expected).size());
                length = length.plus(steps[row].size());
                has_settled &=
                    steps[row].size().is_at_most(size.times(gains[row].size()).scaled(tolerance));
            }
            if has_settled {
                return Ok(x);
            }
            let ratio = length.over(last_length).real();
            if drift.over(length).real() < STEADY
                && (ratio - last_ratio).abs() < STEADY * (1.0 - ratio)
            {
                self.decay = self.decay.min(1.0 - ratio);
                let rest = ratio / (1.0 - ratio);
                x.iter_mut().zip(&steps).for_each(|(x, step)| *x = x.plus(step.scaled(rest)));
            } else if ratio > 1.0 && !length.is_in_range() {
                return Err(Stop::OutOfRange);
            }
            (last_length, last_ratio) = (length, ratio.min(1.0));
        }
        Err(Refusal::TooMuchWork.into())
    }

    /// A vector `e` with `e ≥ M e + shifts`, which proves that the series converges, and bounds its sum.
    pub(super) fn bound<T: Float>(
        &mut self,
        sizes: &Matrix<T>,
        shifts: &[T],
        effort: &mut Effort,
    ) -> Result<Vec<T>, Stop> {
        // A little is added to each shift, so that the check has room where a shift is zero.
        let rough = self.solve(sizes, shifts, effort)?;
        let room = (1e-3 * self.decay).max(100.0 * f64::EPSILON);
        let padded = shifts
            .iter()
            .zip(rough)
            .map(|(shift, rough)| shift.scaled(1.1).plus(rough.size().scaled(room)));
        let bound = self.solve(sizes, &Vec::from_iter(padded), effort)?;
        let holds = |row: usize| {
            let image = sizes
                .row(row)
                .fold(shifts[row], |sum, (column, size)| sum.plus(size.times(bound[column])));
            bound[row].is_unsigned() && image.is_at_most(bound[row])
        };
        if (0..bound.len()).all(holds) { Ok(bound) } else { Err(Refusal::TooMuchWork.into()) }
    }
}

/// The rows as a depth-first search leaves them. Each comes after those that it reads, unless they close a cycle.
fn postorder<T: Float>(matrix: &Matrix<T>) -> Vec<usize> {
    let mut is_seen = vec![false; matrix.size()];
    let (mut order, mut path) = (Vec::with_capacity(matrix.size()), Vec::new());
    for root in 0..matrix.size() {
        path.extend(
            (!std::mem::replace(&mut is_seen[root], true)).then(|| (root, matrix.row(root))),
        );
        while let Some((row, entries)) = path.last_mut() {
            match entries.find(|&(column, _)| !std::mem::replace(&mut is_seen[column], true)) {
                Some((next, _)) => path.push((next, matrix.row(next))),
                None => {
                    order.push(*row);
                    path.pop();
                }
            }
        }
    }
    order
}
