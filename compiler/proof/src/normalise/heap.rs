//! The normaliser's values and environments, in cells of one size with a copying collector.

use std::mem::{replace, take};
use std::ops::{Index, IndexMut};

use lp_base::budget::{Account, refused_by_system};
use lp_base::diagnostic::Result;
use lp_scalar::Scalar;

use lp_front::core::{DefinitionId, TermId, VarId};

/// Cells made between two collections, at the least. They fit the processor's cache. A debug build
/// collects at nearly every chance, so that small tests find a root that was forgotten.
const NURSERY: usize = if cfg!(debug_assertions) { 16 } else { 1 << 14 };

/// A half of the heap with room for more cells than this is given back after a collection.
const SPARE: usize = 1 << 20;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Ref(u32);

/// An aligned range of sides, given by twice its midpoint. The lowest set bit is its length.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct SideRange(pub(super) u32);

/// A value never changes. A suspension is overwritten with its value.
#[derive(Clone, Copy)]
pub(super) enum Cell {
    // Suspensions.
    Thunk {
        term: TermId,
        env: Ref,
    },
    /// An operation on two values, which waits until the first is evaluated.
    Delayed(Operation, Ref, Ref),
    /// A `case` that waits for its scrutinee.
    DelayedCase {
        scrutinee: Ref,
        case: TermId,
        env: Ref,
    },
    /// `iter count f x`, given a [`Cell::Loop`].
    Iterations {
        count: u64,
        operands: Ref,
    },

    // Introductions.
    Star(ScalarRef),
    Closure {
        lambda: TermId,
        env: Ref,
    },
    /// `λx.(f x ∥ g x)`
    ParOfFunctions(VarId, Ref, Ref),
    /// `λx.(s • f x)`, given `⋆_s` and `f`.
    ScaledFunction(VarId, Ref, Ref),
    /// A call of a `def rec` that has yet to be given its shrinking argument.
    Recursive {
        definition: DefinitionId,
        given: u32,
        call: Ref,
    },
    Pair(Ref, Ref),
    Side {
        span: SideRange,
        injection: TermId,
        payload: Ref,
    },
    Sides {
        span: SideRange,
        lower: Ref,
        upper: Ref,
    },

    // Terms that no rule applies to at the root.
    Variable {
        level: u32,
    },
    Constant(DefinitionId),
    StuckApply(Ref, Ref),
    StuckPar(Ref, Ref),
    StuckScale(Ref, Ref),
    StuckTopElim(Ref, Ref),
    StuckBotElim(Ref),
    StuckFirst(Ref),
    StuckSecond(Ref),
    StuckCase {
        scrutinee: Ref,
        case: TermId,
        env: Ref,
    },

    /// The last entry of an environment. If that has length `n`, `shortcut` is its beginning of
    /// length `n & (n - 1)`, as in a Fenwick tree, so no lookup is slow.
    Binding {
        value: Ref,
        parent: Ref,
        shortcut: Ref,
    },
    /// The function and the start of an `iter`, as a pair. If calls that are still lazy stand around
    /// this one, `caller` is the suspension of the nearest, and `depth` counts them.
    Loop {
        operands: Ref,
        caller: Ref,
        depth: u32,
    },
    /// [`Ref::NONE`], or a suspension while it is being evaluated.
    Vacant,
    /// Where the collector has moved a cell.
    Moved(Ref),
}

#[derive(Clone, Copy)]
pub(super) enum Operation {
    Apply,
    Par,
    /// The second value is the `⋆_s` to scale by.
    Scale,
    TopElim,
    /// This and the next three have no second value. `Same` is an indirection to the first value.
    Same,
    BotElim,
    First,
    Second,
    /// The second value is what the `Frame` of the same name holds.
    Unfold,
    Repeat,
}

#[derive(Clone, Copy)]
pub(super) struct ScalarRef(u32);

pub(super) struct Heap {
    cells: Vec<Cell>,
    scalars: Vec<Scalar>,
    /// The other half of the heap, kept for its capacity.
    spare: Vec<Cell>,
    collect_at: usize,
    cells_freed: u64,
    /// Since the last collection.
    bytes_charged: usize,
}

impl Ref {
    /// The empty environment, or no cell at all.
    pub(super) const NONE: Self = Self(0);
}

impl Default for Heap {
    fn default() -> Self {
        let cells = vec![Cell::Vacant];
        let scalars = Vec::new();
        let spare = Vec::new();
        Self { cells, scalars, spare, collect_at: NURSERY, cells_freed: 0, bytes_charged: 0 }
    }
}

impl Heap {
    #[inline(always)]
    pub(super) fn add(&mut self, cell: Cell) -> Ref {
        let added = Ref(self.cells.len() as u32);
        self.cells.push(cell);
        added
    }

    /// Brings the next collection nearer, for memory that a new scalar holds outside the cells.
    pub(super) fn charge(&mut self, bytes: usize) {
        self.collect_at = self.collect_at.saturating_sub(bytes / size_of::<Cell>());
        self.bytes_charged += bytes;
    }

    pub(super) fn bytes_charged(&self) -> usize {
        self.bytes_charged
    }

    pub(super) fn add_star(&mut self, scalar: Scalar) -> Ref {
        self.scalars.push(scalar);
        self.add(Cell::Star(ScalarRef(self.scalars.len() as u32 - 1)))
    }

    pub(super) fn scalar(&self, star: Ref) -> &Scalar {
        match self[star] {
            Cell::Star(scalar) => &self.scalars[scalar.0 as usize],
            _ => unreachable!("a scalar is held as a star"),
        }
    }

    /// Extends an environment to the length `level`.
    #[inline(always)]
    pub(super) fn bind(&mut self, parent: Ref, level: u32, value: Ref) -> Ref {
        let shortcut = (0..level.trailing_zeros()).fold(parent, |env, _| self.binding(env).2);
        self.add(Cell::Binding { value, parent, shortcut })
    }

    #[inline(always)]
    pub(super) fn look_up_near(&self, env: Ref, index: u32) -> Ref {
        let env = (0..index).fold(env, |env, _| self.binding(env).1);
        self.binding(env).0
    }

    /// The value that was bound at `level`, in an environment of the length `depth`.
    pub(super) fn look_up_far(&self, mut env: Ref, mut depth: u32, level: u32) -> Ref {
        while depth > level {
            let (_, parent, shortcut) = self.binding(env);
            let shorter = depth & (depth - 1);
            (env, depth) = if shorter >= level { (shortcut, shorter) } else { (parent, depth - 1) };
        }
        self.binding(env).0
    }

    #[inline(always)]
    fn binding(&self, env: Ref) -> (Ref, Ref, Ref) {
        match self[env] {
            Cell::Binding { value, parent, shortcut } => (value, parent, shortcut),
            _ => unreachable!("every variable is bound"),
        }
    }

    #[inline(always)]
    pub(super) fn is_full(&self) -> bool {
        self.cells.len() >= self.collect_at
    }

    pub(super) fn bytes(&self) -> usize {
        (self.cells.capacity() + self.spare.capacity()) * size_of::<Cell>()
            + size_of_val(&*self.scalars)
    }

    pub(super) fn cells_made(&self) -> u64 {
        self.cells_freed + self.cells.len() as u64
    }

    /// Keeps what the roots reach, by Cheney's algorithm. It moves cells, so `visit_roots` must visit every root.
    pub(super) fn collect(
        &mut self,
        account: &Account,
        visit_roots: impl FnOnce(&mut dyn FnMut(&mut Ref)),
    ) -> Result<()> {
        let mut old = replace(&mut self.cells, take(&mut self.spare));
        let old_scalars = take(&mut self.scalars);
        self.reserve(old.len(), account)?;
        old[0] = Cell::Moved(self.add(Cell::Vacant));
        let mut roots = 0;
        visit_roots(&mut |root| {
            roots += 1;
            self.keep(root, &mut old);
        });
        let mut scanned = 0;
        while let Some(&(mut cell)) = self.cells.get(scanned) {
            if let Cell::Star(scalar) = &mut cell {
                self.scalars.push(old_scalars[scalar.0 as usize].clone());
                scalar.0 = self.scalars.len() as u32 - 1;
            }
            cell.visit_refs(|part| self.keep(part, &mut old));
            self.cells[scanned] = cell;
            scanned += 1;
        }
        self.cells_freed += (old.len() - scanned) as u64;
        self.bytes_charged = 0;
        old.clear();
        if old.capacity() > SPARE {
            account.set(account.bytes().saturating_sub(old.capacity() * size_of::<Cell>()));
        }
        self.spare = if old.capacity() <= SPARE { old } else { Vec::new() };
        // Room in proportion to the work just done keeps the cost of collecting linear.
        self.collect_at = scanned + NURSERY.max(scanned + roots);
        self.reserve(self.collect_at + NURSERY, account)
    }

    #[inline(always)]
    fn keep(&mut self, cell: &mut Ref, old: &mut [Cell]) {
        let old = &mut old[cell.0 as usize];
        *cell = match *old {
            Cell::Moved(new) => new,
            contents => self.add(contents),
        };
        *old = Cell::Moved(*cell);
    }

    fn reserve(&mut self, capacity: usize, account: &Account) -> Result<()> {
        account.keep(capacity.saturating_sub(self.cells.capacity()) * size_of::<Cell>())?;
        let more = capacity - self.cells.len();
        if capacity < i32::MAX as usize && self.cells.try_reserve_exact(more).is_ok() {
            return Ok(());
        }
        Err(refused_by_system())
    }
}

impl Cell {
    #[inline(always)]
    pub(super) fn is_suspension(self) -> bool {
        matches!(
            self,
            Self::Thunk { .. }
                | Self::Delayed(..)
                | Self::DelayedCase { .. }
                | Self::Iterations { .. }
        )
    }

    pub(super) fn is_function(self) -> bool {
        use Cell::*;
        matches!(self, Closure { .. } | ParOfFunctions(..) | ScaledFunction(..) | Recursive { .. })
    }

    pub(super) fn is_pokeball(self) -> bool {
        matches!(self, Self::Side { .. } | Self::Sides { .. })
    }

    pub(super) fn is_introduction(self) -> bool {
        matches!(self, Self::Star(_) | Self::Pair(..)) || self.is_function() || self.is_pokeball()
    }

    #[inline(always)]
    fn visit_refs(&mut self, visit: impl FnMut(&mut Ref)) {
        use Cell::*;
        match self {
            Star(_) | Variable { .. } | Constant(_) | Vacant | Moved(_) => {}
            Thunk { env: a, .. }
            | Iterations { operands: a, .. }
            | Closure { env: a, .. }
            | Recursive { call: a, .. }
            | Side { payload: a, .. }
            | StuckBotElim(a)
            | StuckFirst(a)
            | StuckSecond(a) => [a].into_iter().for_each(visit),
            Delayed(_, a, b)
            | ParOfFunctions(_, a, b)
            | ScaledFunction(_, a, b)
            | Pair(a, b)
            | Sides { lower: a, upper: b, .. }
            | StuckApply(a, b)
            | StuckPar(a, b)
            | StuckScale(a, b)
            | StuckTopElim(a, b)
            | DelayedCase { scrutinee: a, env: b, .. }
            | Loop { operands: a, caller: b, .. }
            | StuckCase { scrutinee: a, env: b, .. } => [a, b].into_iter().for_each(visit),
            Binding { value: a, parent: b, shortcut: c } => [a, b, c].into_iter().for_each(visit),
        }
    }
}

impl Index<Ref> for Heap {
    type Output = Cell;

    #[inline(always)]
    fn index(&self, cell: Ref) -> &Cell {
        &self.cells[cell.0 as usize]
    }
}

impl IndexMut<Ref> for Heap {
    #[inline(always)]
    fn index_mut(&mut self, cell: Ref) -> &mut Cell {
        &mut self.cells[cell.0 as usize]
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_cell_takes_sixteen_bytes() {
        assert_eq!(size_of::<super::Cell>(), 16);
    }
}
