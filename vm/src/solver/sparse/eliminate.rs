//! Gaussian elimination by the multifrontal method (Duff and Reid, 1983), in an order of approximate minimum degree.
//!
//! Unknowns that come next to each other, and touch the same later ones, are eliminated together in one dense *front*.
//! What that adds to the later unknowns waits as a dense block, until the first of them has its own front.

use lp_base::budget::Account;
use lp_bytecode::refusal::Refusal;

use super::Matrix;
use crate::solver::effort::{Effort, Stop};
use crate::solver::field::Field;

/// So many pivot rows stay in the cache while the other rows pass by.
const PANEL: usize = 32;
/// What finding the order takes, for each entry.
const BYTES_PER_ENTRY: usize = 64;
/// Small fronts are charged to the budget together.
const CHARGED_AHEAD: usize = 1 << 14;
const NONE: u32 = u32::MAX;

pub(in crate::solver) struct Factors<N> {
    /// The unknown at each place in the order.
    order: Vec<usize>,
    /// The size of each front, and how many of its unknowns it eliminates.
    fronts: Vec<(u32, u32)>,
    /// The places of each front's unknowns, ascending.
    places: Vec<u32>,
    /// For each front, the rows of its pivots, and then the pivots' columns in each other row. The diagonal holds
    /// each pivot's gain, and to its left are the multiples of earlier rows that were added.
    values: Vec<N>,
    account: Account,
}

/// What a front has left for later unknowns.
struct Block<N> {
    /// Where [`Factors::places`] has those.
    places: std::ops::Range<usize>,
    values: Vec<N>,
    /// Another block that waits for the same unknown.
    next: u32,
}

/// The entries of a matrix, by the earlier of their row and column in the order.
struct Entries {
    starts: Vec<usize>,
    /// The places of the row and the column, and the position of the value.
    entries: Vec<(u32, u32, usize)>,
}

/// The unknowns in an order that limits fill. It refuses a matrix that would take more work than is left.
pub(super) fn order<N: Clone>(
    matrix: &Matrix<N>,
    work_per_entry: u64,
    effort: &mut Effort,
) -> Result<Vec<usize>, Stop> {
    if matrix.size() <= 2 {
        return Ok((0..matrix.size()).collect());
    }
    effort.budget.reserve((matrix.size() + matrix.values.len()) * BYTES_PER_ENTRY)?;
    let ordered =
        amd::order(matrix.size(), &matrix.starts, &matrix.columns, &amd::Control::default());
    let (order, _, cost) = ordered.map_err(|_| Refusal::Malformed)?;
    let is_affordable = (cost.n_mult_subs_lu as u64).saturating_mul(work_per_entry) < effort.left;
    Ok(is_affordable.then_some(order).ok_or(Refusal::TooMuchWork)?)
}

impl Entries {
    fn of<N: Clone>(matrix: &Matrix<N>, order: &[usize]) -> Self {
        let mut place = vec![0; order.len()];
        (0..).zip(order).for_each(|(at, &unknown)| place[unknown] = at);
        let all = || {
            let place = &place;
            (0..order.len()).flat_map(move |row| {
                (matrix.starts[row]..matrix.starts[row + 1])
                    .map(move |at| (place[row], place[matrix.columns[at]], at))
            })
        };
        let mut starts = vec![0; order.len() + 1];
        all().for_each(|(row, column, _): (u32, u32, _)| starts[row.min(column) as usize] += 1);
        (1..starts.len()).for_each(|at| starts[at] += starts[at - 1]);
        let mut entries = vec![(0, 0, 0); matrix.values.len()];
        for entry @ (row, column, _) in all() {
            let start = &mut starts[row.min(column) as usize];
            *start -= 1;
            entries[*start] = entry;
        }
        Self { starts, entries }
    }

    fn between(&self, first: usize, end: usize) -> &[(u32, u32, usize)] {
        &self.entries[self.starts[first]..self.starts[end]]
    }
}

impl<N: Clone> Factors<N> {
    pub(super) fn new(
        matrix: &Matrix<N>,
        order: &[usize],
        field: &impl Field<Number = N>,
        effort: &mut Effort,
    ) -> Result<Self, Stop> {
        let count = order.len();
        let entries = Entries::of(matrix, order);
        let (fronts, places, values) = Default::default();
        let mut factors = Self {
            order: order.to_vec(),
            fronts,
            places,
            values,
            account: effort.budget.account(),
        };
        let mut blocks = Vec::<Block<N>>::new();
        let mut first_block = vec![NONE; count];
        // For each place, the latest front that has it, and its position there.
        let (mut owner, mut position) = (vec![usize::MAX; count], vec![0; count]);
        let (mut own, mut taken, mut front) = (Vec::new(), Vec::new(), Vec::new());
        // The numbers that fronts and blocks hold, those that the factors hold elsewhere, and what has been charged.
        let (mut working, mut held_bytes, mut charged) = (0, 0, 0);
        let mut first = 0;
        while first < count {
            let waiting = |place: usize| {
                let next =
                    |&block: &u32| Some(blocks[block as usize].next).filter(|&next| next != NONE);
                std::iter::successors(Some(first_block[place]).filter(|&block| block != NONE), next)
            };
            let touched = |place: usize| {
                let by_blocks = waiting(place)
                    .flat_map(|block| &factors.places[blocks[block as usize].places.clone()]);
                let by_entries = entries
                    .between(place, place + 1)
                    .iter()
                    .map(|&(row, column, _)| row.max(column));
                by_entries.chain(by_blocks.copied()).chain([place as u32])
            };
            own.clear();
            own.extend(
                touched(first)
                    .filter(|&place| std::mem::replace(&mut owner[place as usize], first) != first),
            );
            own.sort_unstable();
            let joins = |&next: &usize| touched(next).all(|place| owner[place as usize] == first);
            let end = first + 1 + (first + 1..count).take_while(joins).count();
            taken.extend((first..end).flat_map(waiting));

            let (size, pivots) = (own.len(), end - first);
            own.iter().enumerate().for_each(|(at, &place)| position[place as usize] = at);
            let wanted =
                (factors.values.len() + working + 2 * size * size) * size_of::<N>() + held_bytes;
            if wanted > charged {
                factors.account.keep(
                    wanted + CHARGED_AHEAD
                        - std::mem::replace(&mut charged, wanted + CHARGED_AHEAD),
                )?;
            }
            front.clear();
            front.resize(size * size, field.zero());
            for &(row, column, at) in entries.between(first, end) {
                front[position[row as usize] * size + position[column as usize]] =
                    matrix.values[at].clone();
            }
            for block in taken.drain(..) {
                let block = &mut blocks[block as usize];
                let (places, values) =
                    (&factors.places[block.places.clone()], std::mem::take(&mut block.values));
                for (&row, values) in places.iter().zip(values.chunks(places.len())) {
                    let row = &mut front[position[row as usize] * size..][..size];
                    for (&column, value) in places.iter().zip(values) {
                        let sum = &mut row[position[column as usize]];
                        *sum = field.add(sum, value);
                    }
                }
                working -= values.len();
            }
            eliminate(&mut front, size, pivots, field, effort)?;

            let (pivot_rows, later_rows) = front.split_at(pivots * size);
            let before = factors.values.len();
            factors.values.extend_from_slice(pivot_rows);
            let mut values = Vec::with_capacity((size - pivots).pow(2));
            for row in later_rows.chunks(size) {
                factors.values.extend_from_slice(&row[..pivots]);
                values.extend_from_slice(&row[pivots..]);
            }
            working += values.len();
            held_bytes +=
                factors.values[before..].iter().map(|value| field.cost(value).1).sum::<usize>();
            factors.fronts.push((size as u32, pivots as u32));
            factors.places.extend(&own);
            if let Some(&parent) = own.get(pivots) {
                let next =
                    std::mem::replace(&mut first_block[parent as usize], blocks.len() as u32);
                let end = factors.places.len();
                blocks.push(Block { places: end - (size - pivots)..end, values, next });
            }
            first = end;
        }
        Ok(factors)
    }

    /// Takes `b`, and gives `x`.
    pub(in crate::solver) fn solve(
        &self,
        mut b: Vec<N>,
        field: &impl Field<Number = N>,
        effort: &mut Effort,
    ) -> Result<Vec<N>, Stop> {
        let mut x = Vec::from_iter(self.order.iter().map(|&unknown| b[unknown].clone()));
        let add_terms = |x: &[N], own: u32, places: &[u32], factors: &[N]| {
            let terms = places.iter().zip(factors);
            terms.fold(x[own as usize].clone(), |sum, (&place, factor)| {
                field.add(&sum, &field.multiply(factor, &x[place as usize]))
            })
        };
        let sizes = self.fronts.iter().map(|&(size, pivots)| (size as usize, pivots as usize));
        let (mut places_at, mut values_at) = (0, 0);
        for (size, pivots) in sizes.clone() {
            let places = &self.places[places_at..][..size];
            for (row, &own) in places.iter().enumerate() {
                x[own as usize] =
                    add_terms(&x, own, &places[..row.min(pivots)], &self.values[values_at..]);
                values_at += if row < pivots { size } else { pivots };
            }
            places_at += size;
            effort.spend((size * pivots) as u64 * field.cost(&x[places[0] as usize]).0)?;
        }
        for (size, pivots) in sizes.rev() {
            (places_at, values_at) = (places_at - size, values_at - pivots * (2 * size - pivots));
            let places = &self.places[places_at..][..size];
            for (row, &own) in places[..pivots].iter().enumerate().rev() {
                let values = &self.values[values_at + row * size..][row..size];
                x[own as usize] = field
                    .multiply(&values[0], &add_terms(&x, own, &places[row + 1..], &values[1..]));
                let (work, bytes) = field.cost(&x[own as usize]);
                (bytes > 0).then(|| self.account.add(bytes));
                effort.spend(size as u64 * work)?;
            }
        }
        self.order.iter().zip(x).for_each(|(&unknown, value)| b[unknown] = value);
        Ok(b)
    }
}

/// Eliminates the first unknowns of a dense front.
fn eliminate<F: Field>(
    front: &mut [F::Number],
    size: usize,
    pivots: usize,
    field: &F,
    effort: &mut Effort,
) -> Result<(), Stop> {
    for panel in (0..pivots).step_by(PANEL) {
        let panel_end = pivots.min(panel + PANEL);
        for at in panel..size {
            let (earlier, row) = front.split_at_mut(at * size);
            let (row, end) = (&mut row[..size], at.min(panel_end));
            let mut pivot = panel;
            while pivot + 4 <= end {
                add_rows::<F, 4>(row, earlier, pivot, field);
                pivot += 4;
            }
            (pivot..end).for_each(|pivot| add_rows::<F, 1>(row, earlier, pivot, field));
            if at < panel_end {
                row[at] = field.gain(&row[at])?;
            }
            effort.spend(((end - panel) * (size - panel)) as u64 * field.cost(&row[at]).0)?;
        }
    }
    Ok(())
}

/// Adds to a row the multiples of so many pivot rows that take their unknowns out of it, in one pass.
#[inline(always)]
fn add_rows<F: Field, const COUNT: usize>(
    row: &mut [F::Number],
    earlier: &[F::Number],
    first: usize,
    field: &F,
) {
    let size = row.len();
    let end = first + COUNT;
    let pivot_row = |pivot: usize| &earlier[pivot * size..][..size];
    for pivot in first..end {
        row[pivot] = field.multiply(&row[pivot], &pivot_row(pivot)[pivot]);
        for column in pivot + 1..end {
            row[column] =
                field.add(&row[column], &field.multiply(&row[pivot], &pivot_row(pivot)[column]));
        }
    }
    let factors: [_; COUNT] = std::array::from_fn(|offset| row[first + offset].clone());
    if factors.iter().all(|factor| field.is_zero(factor)) {
        return;
    }
    let rest = &mut row[end..];
    let sources: [_; COUNT] =
        std::array::from_fn(|offset| &pivot_row(first + offset)[end..][..rest.len()]);
    for (column, entry) in rest.iter_mut().enumerate() {
        let term = |offset: usize| field.multiply(&factors[offset], &sources[offset][column]);
        *entry = field
            .add(entry, &(1..COUNT).fold(term(0), |sum, offset| field.add(&sum, &term(offset))));
    }
}
