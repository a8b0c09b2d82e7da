//! The sides of a pokeball, as a Patricia trie: adding one to thousands takes a dozen cells.

use lp_bytecode::types::Side;
use smallvec::SmallVec;

use super::heap::{Cell, Heap, Operation, Ref, SideRange};
use lp_front::core::TermId;

/// One side that is present.
#[derive(Clone, Copy)]
pub(super) struct Present {
    pub(super) side: Side,
    pub(super) cell: Ref,
    pub(super) payload: Ref,
}

impl SideRange {
    fn contains(self, other: Self) -> bool {
        self.0.abs_diff(other.0) < 1 << self.0.trailing_zeros()
    }

    /// The least span that contains two disjoint spans.
    fn around(self, other: Self) -> Self {
        let bit = (self.0 ^ other.0).ilog2();
        Self(self.0.max(other.0) >> bit << bit)
    }
}

// The recursions here go no deeper than a side has bits.
impl Heap {
    pub(super) fn inject(&mut self, injection: TermId, side: Side, payload: Ref) -> Ref {
        self.add(Cell::Side { span: SideRange(2 * side + 1), injection, payload })
    }

    /// `p ∥ q`: side by side, and a side that only one operand has is kept as it is.
    pub(super) fn par_of_pokeballs(&mut self, p: Ref, q: Ref) -> Ref {
        let p_span = self.span(p);
        let q_span = self.span(q);
        let (span, lower, upper) = match (self[p], self[q]) {
            (Cell::Side { span, injection, payload: t }, Cell::Side { payload: u, .. })
                if p_span == q_span =>
            {
                let payload = self.add(Cell::Delayed(Operation::Par, t, u));
                return self.add(Cell::Side { span, injection, payload });
            }
            (Cell::Sides { span, lower, upper }, Cell::Sides { lower: t, upper: u, .. })
                if p_span == q_span =>
            {
                (span, self.par_of_pokeballs(lower, t), self.par_of_pokeballs(upper, u))
            }
            (Cell::Sides { span, lower, upper }, _) if span.contains(q_span) => match q_span < span
            {
                true => (span, self.par_of_pokeballs(lower, q), upper),
                false => (span, lower, self.par_of_pokeballs(upper, q)),
            },
            (_, Cell::Sides { span, lower, upper }) if span.contains(p_span) => match p_span < span
            {
                true => (span, self.par_of_pokeballs(p, lower), upper),
                false => (span, lower, self.par_of_pokeballs(p, upper)),
            },
            _ if p_span < q_span => (p_span.around(q_span), p, q),
            _ => (p_span.around(q_span), q, p),
        };
        self.add(Cell::Sides { span, lower, upper })
    }

    /// `s • p`, given `⋆_s`: on each side present.
    pub(super) fn scale_pokeball(&mut self, star: Ref, pokeball: Ref) -> Ref {
        let mut cell = self[pokeball];
        match &mut cell {
            Cell::Side { payload, .. } => {
                *payload = self.add(Cell::Delayed(Operation::Scale, *payload, star));
            }
            Cell::Sides { lower, upper, .. } => {
                *lower = self.scale_pokeball(star, *lower);
                *upper = self.scale_pokeball(star, *upper);
            }
            _ => unreachable!("a pokeball is made of sides"),
        }
        self.add(cell)
    }

    /// The sides that are present, last first.
    pub(super) fn sides_descending(&self, pokeball: Ref) -> SmallVec<[Present; 4]> {
        let mut sides = SmallVec::new();
        let mut pending = SmallVec::<[Ref; 16]>::from_slice(&[pokeball]);
        while let Some(cell) = pending.pop() {
            match self[cell] {
                Cell::Side { span, payload, .. } => {
                    sides.push(Present { side: span.0 / 2, cell, payload });
                }
                Cell::Sides { lower, upper, .. } => pending.extend([lower, upper]),
                _ => unreachable!("a pokeball is made of sides"),
            }
        }
        sides
    }

    fn span(&self, pokeball: Ref) -> SideRange {
        match self[pokeball] {
            Cell::Side { span, .. } | Cell::Sides { span, .. } => span,
            _ => unreachable!("a pokeball is made of sides"),
        }
    }
}
