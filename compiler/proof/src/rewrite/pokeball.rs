//! Constructors as the nested injections that they stand for.
//!
//! An introduction of a data type is `C1(t1) ∥ C2(t2) ∥ …` with the constructors in declaration
//! order. A rule sees it at the level of the nesting where the first constructor is: that constructor is the left side,
//! and the later constructors are the right. The injections between have no notation, so what the rules would do to
//! them is done in the same step.

use lp_bytecode::types::Side;

use super::redexes::{Injection, Redexes, Sides};
use super::template::{Template, copy, par, scale};
use crate::term::{Literal, Node, Position, constructor_of};

pub(super) enum Pokeball<T> {
    Inl(Injection<T>),
    Inr(Sides<T>),
    Both(Injection<T>, Sides<T>),
}

impl Redexes<'_> {
    pub(super) fn split_alone(&self, sides: Sides<Position>) -> Pokeball<Position> {
        Pokeball::new(self.level(&sides), sides)
    }

    pub(super) fn split_together(
        &self,
        p: Sides<Position>,
        q: Sides<Position>,
    ) -> (Pokeball<Template>, Pokeball<Template>) {
        let left = self.level(&p).min(self.level(&q));
        (Pokeball::new(left, p).map(copy), Pokeball::new(left, q).map(copy))
    }

    /// The side that is `inl` at the first level that holds anything. The last constructor of
    /// several has no level of its own: it is the `inr` at the level of the previous constructor.
    fn level(&self, sides: &Sides<Position>) -> Side {
        let (sum, first) = constructor_of(self.program, sides[0].origin);
        first.min(self.program.types.side_count(sum).saturating_sub(2))
    }
}

impl<T> Pokeball<T> {
    fn new(left: Side, mut sides: Sides<T>) -> Self {
        if sides[0].side != left {
            return Self::Inr(sides);
        }
        let first = sides.remove(0);
        if sides.is_empty() { Self::Inl(first) } else { Self::Both(first, sides) }
    }

    pub(super) fn map<U>(self, map: fn(T) -> U) -> Pokeball<U> {
        let map_all = |sides: Sides<T>| sides.into_iter().map(|side| side.map(map)).collect();
        match self {
            Self::Inl(t) => Pokeball::Inl(t.map(map)),
            Self::Inr(u) => Pokeball::Inr(map_all(u)),
            Self::Both(t, u) => Pokeball::Both(t.map(map), map_all(u)),
        }
    }
}

impl<T> Injection<T> {
    fn map<U>(self, map: impl FnOnce(T) -> U) -> Injection<U> {
        Injection { origin: self.origin, side: self.side, payload: map(self.payload) }
    }
}

pub(super) fn par_side(t: Injection<Template>, u: Injection<Template>) -> Injection<Template> {
    t.map(|t| par(t, u.payload))
}

pub(super) fn par_sides(left: Sides<Template>, right: Sides<Template>) -> Sides<Template> {
    let mut merged = Vec::new();
    let mut right = right.into_iter().peekable();
    for t in left {
        merged.extend(std::iter::from_fn(|| right.next_if(|u| u.side < t.side)));
        merged.push(match right.next_if(|u| u.side == t.side) {
            Some(u) => par_side(t, u),
            None => t,
        });
    }
    merged.extend(right);
    merged
}

pub(super) fn scale_side(s: Literal, t: Injection<Template>) -> Injection<Template> {
    t.map(|t| scale(s, t))
}

pub(super) fn scale_sides(s: Literal, sides: Sides<Template>) -> Sides<Template> {
    sides.into_iter().map(|side| scale_side(s, side)).collect()
}

impl From<Pokeball<Template>> for Template {
    fn from(pokeball: Pokeball<Template>) -> Self {
        let (left, right) = match pokeball {
            Pokeball::Inl(t) => (Some(t), Vec::new()),
            Pokeball::Inr(u) => (None, u),
            Pokeball::Both(t, u) => (Some(t), u),
        };
        let inject = |side: Injection<Self>| Self::node(Node::Inject(side.origin), [side.payload]);
        left.into_iter().chain(right).map(inject).reduce(par).expect("a pokeball has a side")
    }
}
