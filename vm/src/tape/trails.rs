//! Trails as ropes, so that to join two costs nothing and all runs share their common parts.

use std::cmp::Ordering;

use rustc_hash::FxHashMap;

use lp_base::budget::Account;
use lp_base::diagnostic::{Diagnostic, Limit, Result};

/// What is charged for a cached comparison, or for a trail entry in an answer.
const BYTES_PER_ENTRY: usize = 48;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Trail(u32);

/// The order of two trail entries, by their numbers.
pub(crate) type EntryOrder<'a> = &'a mut dyn FnMut(u32, u32) -> Ordering;

pub(super) struct Trails<'a> {
    ropes: Vec<Rope>,
    /// Past comparisons. Without them, two long tied runs that never meet would be compared again
    /// at each step.
    compared: FxHashMap<[Trail; 2], Ordering>,
    order: EntryOrder<'a>,
    account: Account,
}

#[derive(Clone, Copy)]
struct Rope {
    length: u64,
    /// The rope's halves or, for a length of one, the number of its trail entry.
    parts: [u32; 2],
}

impl Trail {
    pub(super) const EMPTY: Self = Self(0);
    /// Stands for a trail that is yet to be found.
    pub(super) const UNKNOWN: Self = Self(u32::MAX);
}

impl<'a> Trails<'a> {
    pub(super) fn new(order: EntryOrder<'a>, account: Account) -> Self {
        let ropes = vec![Rope { length: 0, parts: [0; 2] }];
        Self { ropes, compared: FxHashMap::default(), order, account }
    }

    pub(super) fn entry(&mut self, number: u32) -> Result<Trail> {
        self.add(Some(1), [number; 2])
    }

    pub(super) fn join(&mut self, first: Trail, second: Trail) -> Result<Trail> {
        match (first, second) {
            (Trail::EMPTY, only) | (only, Trail::EMPTY) => Ok(only),
            _ => self.add(
                self.rope(first).length.checked_add(self.rope(second).length),
                [first.0, second.0],
            ),
        }
    }

    fn add(&mut self, length: Option<u64>, parts: [u32; 2]) -> Result<Trail> {
        let trail = u32::try_from(self.ropes.len())
            .ok()
            .map(Trail)
            .filter(|&trail| trail != Trail::UNKNOWN);
        let (length, trail) = length.zip(trail).ok_or_else(|| {
            Diagnostic::limit(Limit::Fixed, "the runs have more draws than can be counted")
        })?;
        self.account.keep(size_of::<Rope>())?;
        self.ropes.push(Rope { length, parts });
        Ok(trail)
    }

    fn rope(&self, trail: Trail) -> Rope {
        self.ropes[trail.0 as usize]
    }

    /// Orders trails by length, and then by the first entries that differ.
    pub(super) fn compare(&mut self, a: Trail, b: Trail) -> Result<Ordering> {
        let mut order = self.rope(a).length.cmp(&self.rope(b).length);
        if a == b || order.is_ne() {
            return Ok(order);
        }
        // The parts of each trail that are yet to be compared.
        let (mut left, mut right) = (vec![a], vec![b]);
        // The pairs of ropes whose comparison is under way, with the position where they end.
        let mut open = Vec::new();
        let mut position = 0;
        let split = |rest: &mut Vec<Trail>, rope: Rope| {
            rest.extend(rope.parts.map(Trail).into_iter().rev())
        };
        while order.is_eq()
            && let Some((a, b)) = left.pop().zip(right.pop())
        {
            self.account.tick()?;
            let (p, q) = (self.rope(a), self.rope(b));
            order = match p.length.cmp(&q.length) {
                Ordering::Greater => {
                    split(&mut left, p);
                    right.push(b);
                    continue;
                }
                Ordering::Less => {
                    left.push(a);
                    split(&mut right, q);
                    continue;
                }
                _ if p.parts == q.parts => Ordering::Equal,
                _ if p.length == 1 => (self.order)(p.parts[0], q.parts[0]),
                _ if let Some(&known) = self.compared.get(&[a, b]) => known,
                _ => {
                    open.push(([a, b], position + p.length));
                    split(&mut left, p);
                    split(&mut right, q);
                    continue;
                }
            };
            position += p.length;
            while let Some((pair, _)) = open.pop_if(|(_, end)| *end == position || order.is_ne()) {
                self.account.keep(BYTES_PER_ENTRY)?;
                self.compared.insert(pair, order);
            }
        }
        Ok(order)
    }

    /// The numbers of a trail's entries, in order.
    pub(super) fn entries(&self, trail: Trail) -> Result<Vec<u32>> {
        let length = usize::try_from(self.rope(trail).length).unwrap_or(usize::MAX);
        self.account.keep(length.saturating_mul(BYTES_PER_ENTRY))?;
        let mut entries = Vec::with_capacity(length);
        let mut pending = vec![trail];
        while let Some(Rope { length, parts }) = pending.pop().map(|part| self.rope(part)) {
            match length {
                0 => {}
                1 => entries.push(parts[0]),
                _ => pending.extend(parts.map(Trail).into_iter().rev()),
            }
        }
        Ok(entries)
    }
}
