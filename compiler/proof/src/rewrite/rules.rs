//! The reduction rules, each under its name.

use super::pokeball::Pokeball::{Both, Inl, Inr};
use super::pokeball::{par_side, par_sides, scale_side, scale_sides};
use super::redexes::{Injection, Introduction, Redexes};
use super::template::{Template, apply, copy, iterate, lambda, pair, par, scale, substitute};
use crate::term::{Literal, Node, Position, case_of, merged_binder};
use lp_front::core::{self, TermId};

macro_rules! rules {
    ($($rule:ident $name:literal)*) => {
        /// The 24 rules of the calculi, then the steps that spell out `def rec` and `iter`.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Rule { $(#[doc = concat!("`", $name, "`")] $rule),* }

        impl Rule {
            /// Every rule, in that order.
            pub const ALL: &[Self] = &[$(Self::$rule),*];

            /// The name that a trace shows.
            pub fn name(self) -> &'static str {
                match self { $(Self::$rule => $name),* }
            }
        }
    };
}

rules! {
    Top "top"  Beta "beta"  Fst "fst"  Snd "snd"
    CaseInl "case-inl"  CaseInr "case-inr"  CaseBoth "case-both"
    ParStar "par-star"  ParLam "par-lam"  ParPair "par-pair"
    ParInlInl "par-inl-inl"  ParInlBoth "par-inl-both"
    ParInrInl "par-inr-inl"  ParInrInr "par-inr-inr"  ParInrBoth "par-inr-both"
    ParBothInl "par-both-inl"  ParBothInr "par-both-inr"  ParBothBoth "par-both-both"
    ScaleStar "scale-star"  ScaleLam "scale-lam"  ScalePair "scale-pair"
    ScaleInl "scale-inl"  ScaleInr "scale-inr"  ScaleBoth "scale-both"
    Unfold "unfold"  Iter "iter"
}

/// A rule that applies, and what it gives.
type Contraction = Option<(Rule, Template)>;

impl Redexes<'_> {
    pub(super) fn contraction(&self, at: Position) -> Contraction {
        let (first, second) = (at + 1, || self.end(at + 1));
        match self.node(at) {
            Node::TopElim => self.top_elimination(first, second()),
            Node::Apply => self.application(first, second()),
            Node::Let => Some((Rule::Beta, substitute(second(), first))),
            Node::First | Node::Second => self.projection(self.node(at), first),
            Node::Case(origin) => self.case(at, origin),
            // `both(t, u)` is normal.
            Node::Par if !self.is_introduction(at) => self.par(first, second()),
            Node::Scale(s) => self.scale(s, first),
            Node::Iterate(count) => Some(match self.count(count) {
                0 => (Rule::Iter, copy(second())),
                count => (Rule::Iter, apply(copy(first), iterate(count - 1, first, second()))),
            }),
            _ => None,
        }
    }

    fn top_elimination(&self, star: Position, t: Position) -> Contraction {
        let Node::Star(s) = self.node(star) else { return None };
        Some((Rule::Top, if self.program.domain.is_unit() { copy(t) } else { scale(s, copy(t)) }))
    }

    fn application(&self, function: Position, u: Position) -> Contraction {
        if let Node::Lambda(_) = self.node(function) {
            return Some((Rule::Beta, substitute(function, u)));
        }
        let definition = self.call_at_shrinking_argument(function)?;
        let unfolded = || apply(Template::unfolded_call(definition, function), copy(u));
        self.is_introduction(u).then(|| (Rule::Unfold, unfolded()))
    }

    fn projection(&self, projection: Node, pair: Position) -> Contraction {
        let (t, u) = (self.node(pair) == Node::Pair).then(|| self.two_parts(pair))?;
        Some(if projection == Node::First { (Rule::Fst, copy(t)) } else { (Rule::Snd, copy(u)) })
    }

    fn case(&self, at: Position, origin: TermId) -> Contraction {
        let Introduction::Pokeball(sides) = self.introduction(at + 1)? else { return None };
        let case = case_of(self.program, origin);
        let arms = self.parts(at).skip(1).collect::<Vec<_>>();
        let run = |side: Injection<Position>| self.arm(case, &arms, side);
        let run_all = |sides: Vec<_>| sides.into_iter().map(run).rev().reduce(|w, v| par(v, w));
        Some(match self.split_alone(sides) {
            Inl(t) => (Rule::CaseInl, run(t)),
            Inr(u) => (Rule::CaseInr, run_all(u)?),
            Both(t, u) => (Rule::CaseBoth, par(run(t), run_all(u)?)),
        })
    }

    fn arm(&self, case: &core::Case, arms: &[Position], side: Injection<Position>) -> Template {
        let otherwise = || copy(arms[case.arms.len()]);
        match case.arm_index(side.side) {
            Some(index) => substitute(arms[index], side.payload),
            None if self.program.types.is_bare(case.sum, side.side) => {
                Template::node(Node::TopElim, [copy(side.payload), otherwise()])
            }
            None => otherwise(),
        }
    }

    fn par(&self, left: Position, right: Position) -> Contraction {
        use Introduction::*;
        if !self.is_introduction(right) {
            return None;
        }
        Some(match (self.introduction(left)?, self.introduction(right)?) {
            (Star(a), Star(b)) => (Rule::ParStar, Template::sum(a, b)),
            (Lambda(x, t), Lambda(y, u)) => {
                (Rule::ParLam, lambda(merged_binder(self.program, x, y), par(t, u)))
            }
            (Pair(t, u), Pair(t2, u2)) => (Rule::ParPair, pair(par(t, t2), par(u, u2))),
            (Pokeball(p), Pokeball(q)) => {
                let (rule, result) = match self.split_together(p, q) {
                    (Inl(t), Inl(t2)) => (Rule::ParInlInl, Inl(par_side(t, t2))),
                    (Inl(t), Both(t2, u2)) => (Rule::ParInlBoth, Both(par_side(t, t2), u2)),
                    (Inr(u), Inl(t2)) => (Rule::ParInrInl, Both(t2, u)),
                    (Inr(u), Inr(u2)) => (Rule::ParInrInr, Inr(par_sides(u, u2))),
                    (Inr(u), Both(t2, u2)) => (Rule::ParInrBoth, Both(t2, par_sides(u, u2))),
                    (Both(t, u), Inl(t2)) => (Rule::ParBothInl, Both(par_side(t, t2), u)),
                    (Both(t, u), Inr(u2)) => (Rule::ParBothInr, Both(t, par_sides(u, u2))),
                    (Both(t, u), Both(t2, u2)) => {
                        (Rule::ParBothBoth, Both(par_side(t, t2), par_sides(u, u2)))
                    }
                    // Only `A ∥ (B ∥ C)` comes here. As nested injections, its redex is `B ∥ C`.
                    (Inl(t), Inr(u2)) => (Rule::ParInrInr, Both(t, u2)),
                };
                (rule, result.into())
            }
            _ => unreachable!("both sides of a ∥ have one type"),
        })
    }

    fn scale(&self, s: Literal, operand: Position) -> Contraction {
        use Introduction::*;
        Some(match self.introduction(operand)? {
            Star(b) => (Rule::ScaleStar, Template::product(s, b)),
            Lambda(x, t) => (Rule::ScaleLam, lambda(x, scale(s, t))),
            Pair(t, u) => (Rule::ScalePair, pair(scale(s, t), scale(s, u))),
            Pokeball(sides) => match self.split_alone(sides).map(copy) {
                Inl(t) => (Rule::ScaleInl, Inl(scale_side(s, t)).into()),
                Inr(u) => (Rule::ScaleInr, Inr(scale_sides(s, u)).into()),
                Both(t, u) => (Rule::ScaleBoth, Both(scale_side(s, t), scale_sides(s, u)).into()),
            },
        })
    }
}
