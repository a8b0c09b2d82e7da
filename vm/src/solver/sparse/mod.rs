//! Sparse systems `x = A x + b`.
//!
//! The series `b + A b + A² b + …` converges absolutely just when elimination on the sizes of `A`'s entries meets
//! only positive pivots. Elimination on `A` itself is then stable in any order, so the order is chosen to keep it sparse.

mod eliminate;
mod sweep;

use std::marker::PhantomData;

pub(super) use self::eliminate::Factors;
use self::sweep::Sweeps;
use super::effort::{Effort, Stop};
use super::field::{Field, Float, Floats};

/// The sweeps that a system may take where elimination is the other choice.
const FEW_SWEEPS: usize = 1_000;

/// A square matrix in compressed rows.
#[derive(PartialEq)]
pub(super) struct Matrix<N> {
    /// Where each row starts, and then where the last ends.
    starts: Vec<usize>,
    columns: Vec<usize>,
    values: Vec<N>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Method {
    /// Elimination, unless the graph looks as if that would fill it in.
    Likeliest,
    Elimination,
    /// At most so many for each solution.
    Sweeps(usize),
}

/// `(1 - A)⁻¹` in floating numbers, to be used with refinement.
pub(super) struct Inverse<T> {
    pub(super) matrix: Matrix<T>,
    way: Way<T>,
}

enum Way<T> {
    /// The factors for the sizes of the entries, and for the entries themselves if those differ.
    Elimination(Factors<T>, Option<Box<Factors<T>>>),
    Sweeps(Sweeps),
}

impl<N> Default for Matrix<N> {
    fn default() -> Self {
        Self { starts: vec![0], columns: Vec::new(), values: Vec::new() }
    }
}

impl<N: Clone> Matrix<N> {
    pub(super) fn size(&self) -> usize {
        self.starts.len() - 1
    }

    pub(super) fn values(&self) -> &[N] {
        &self.values
    }

    /// Takes the entries of the next row, in any order. Those of one column add up.
    pub(super) fn push_row(&mut self, entries: &mut Vec<(u32, N)>, field: &impl Field<Number = N>) {
        entries.sort_by_key(|&(column, _)| column);
        for same in entries.chunk_by(|a, b| a.0 == b.0) {
            let sum =
                same[1..].iter().fold(same[0].1.clone(), |sum, (_, term)| field.add(&sum, term));
            self.columns.push(same[0].0 as usize);
            self.values.push(sum);
        }
        entries.clear();
        self.starts.push(self.columns.len());
    }

    pub(super) fn map<M>(&self, change: impl Fn(&N) -> M) -> Matrix<M> {
        let values = self.values.iter().map(change).collect();
        Matrix { starts: self.starts.clone(), columns: self.columns.clone(), values }
    }

    #[inline(always)]
    fn row(&self, row: usize) -> impl Iterator<Item = (usize, &N)> {
        let range = self.starts[row]..self.starts[row + 1];
        self.columns[range.clone()].iter().copied().zip(&self.values[range])
    }

    /// Whether the graph has no small separators, for all that the levels of one search show. To eliminate a
    /// separator takes the cube of its size.
    fn is_tangled(&self) -> bool {
        let mut is_seen = vec![false; self.size()];
        let (mut level, mut widest) = (vec![0], 0);
        while !level.is_empty() {
            widest = level.len().max(widest);
            let neighbours = level.iter().flat_map(|&row| self.row(row)).map(|(column, _)| column);
            level =
                neighbours.filter(|&next| !std::mem::replace(&mut is_seen[next], true)).collect();
        }
        (widest as f64).powi(3) > (10 * FEW_SWEEPS * self.values.len()) as f64
    }
}

impl<T: Float> Inverse<T> {
    pub(super) fn new(
        matrix: Matrix<T>,
        method: Method,
        effort: &mut Effort,
    ) -> Result<Self, Stop> {
        let field = Floats(PhantomData);
        let way = match method {
            Method::Sweeps(most) => Way::Sweeps(Sweeps::new(&matrix, most)),
            Method::Likeliest if matrix.size() > FEW_SWEEPS && matrix.is_tangled() => {
                Way::Sweeps(Sweeps::new(&matrix, FEW_SWEEPS))
            }
            _ => {
                let order = eliminate::order(&matrix, T::WORK, effort)?;
                let mut factors = |matrix: &Matrix<T>| Factors::new(matrix, &order, &field, effort);
                match matrix.values.iter().all(|value| value.is_unsigned()) {
                    true => Way::Elimination(factors(&matrix)?, None),
                    false => Way::Elimination(
                        factors(&matrix.map(|value| value.size()))?,
                        Some(factors(&matrix)?.into()),
                    ),
                }
            }
        };
        Ok(Self { matrix, way })
    }

    /// Nearly `x`.
    pub(super) fn solve(&mut self, b: Vec<T>, effort: &mut Effort) -> Result<Vec<T>, Stop> {
        match &mut self.way {
            Way::Elimination(sizes, signed) => {
                signed.as_deref().unwrap_or(sizes).solve(b, &Floats(PhantomData), effort)
            }
            Way::Sweeps(sweeps) => sweeps.solve(&self.matrix, &b, effort),
        }
    }

    /// How far `x` can move, if each part of `b` moves by so much. It fails unless the series converges absolutely.
    pub(super) fn bound(&mut self, shifts: Vec<T>, effort: &mut Effort) -> Result<Vec<T>, Stop> {
        match &mut self.way {
            Way::Elimination(sizes, _) => sizes.solve(shifts, &Floats(PhantomData), effort),
            Way::Sweeps(sweeps) => {
                sweeps.bound(&self.matrix.map(|value| value.size()), &shifts, effort)
            }
        }
    }
}

impl<N: Clone> Factors<N> {
    /// In the order that keeps them sparse.
    pub(in crate::solver) fn of(
        matrix: &Matrix<N>,
        field: &impl Field<Number = N>,
        effort: &mut Effort,
    ) -> Result<Self, Stop> {
        let order = eliminate::order(matrix, field.cost(&field.one()).0, effort)?;
        Self::new(matrix, &order, field, effort)
    }
}
