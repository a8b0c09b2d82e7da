//! A term read as a tree: where each subterm ends, and which binder each variable has.

use std::iter::successors;
use std::ops::{Deref, Range};

use lp_base::budget::{Account, Budget};
use lp_base::diagnostic::Result;

use super::term::{Node, Position, Term};

pub(super) struct Tree<'t> {
    term: &'t Term<'t>,
    ends: Vec<Position>,
    _account: Account,
}

/// A node, its end, and the two positions that printing or comparing keeps for it.
const BYTES_PER_NODE: usize = 4 * size_of::<Position>();

impl<'t> Tree<'t> {
    pub(super) fn new(term: &'t Term<'t>, budget: &Budget) -> Result<Self> {
        let account = budget.account();
        account.keep(term.nodes.len() * BYTES_PER_NODE)?;
        let mut ends = vec![0; term.nodes.len()];
        for at in term.positions().rev() {
            budget.tick()?;
            let parts = term.part_count(term.node(at));
            ends[at as usize] = (0..parts).fold(at + 1, |part, _| ends[part as usize]);
        }
        Ok(Self { term, ends, _account: account })
    }

    /// The position just after the subterm.
    pub(super) fn end(&self, at: Position) -> Position {
        self.ends[at as usize]
    }

    pub(super) fn span(&self, at: Position) -> Range<Position> {
        at..self.end(at)
    }

    pub(super) fn parts(&self, at: Position) -> impl Iterator<Item = Position> {
        let within = move |part: Position| Some(part).filter(|&part| part < self.end(at));
        successors(within(at + 1), move |&part| within(self.end(part)))
    }

    /// The parts of a node that has two.
    pub(super) fn two_parts(&self, at: Position) -> (Position, Position) {
        (at + 1, self.end(at + 1))
    }

    /// Each node of a subterm, with the number of that subterm's binders around it.
    pub(super) fn with_depths(&self, root: Position) -> impl Iterator<Item = (Node, u32)> {
        let mut scope_ends = Vec::new();
        self.span(root).map(move |at| {
            while scope_ends.pop_if(|end| *end <= at).is_some() {}
            let node = self.node(at);
            let depth = scope_ends.len() as u32;
            if node.binder().is_some() {
                scope_ends.push(self.end(at));
            }
            (node, depth)
        })
    }

    /// For each variable, the position of its binder. Any other node gets its own position.
    pub(super) fn binders(&self, budget: &Budget) -> Result<Vec<Position>> {
        let mut binders = Vec::with_capacity(self.ends.len());
        let mut scope = Vec::new();
        for (at, (node, depth)) in self.positions().zip(self.with_depths(0)) {
            budget.tick()?;
            scope.truncate(depth as usize);
            binders.push(match node {
                Node::Var(index) => scope[(depth - 1 - index) as usize],
                _ => at,
            });
            if node.binder().is_some() {
                scope.push(at);
            }
        }
        Ok(binders)
    }
}

impl<'t> Deref for Tree<'t> {
    type Target = Term<'t>;

    fn deref(&self) -> &Term<'t> {
        self.term
    }
}
