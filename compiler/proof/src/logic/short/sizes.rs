//! How few nodes a proof can have, by branch and bound over sets of hypotheses.

use cranelift_entity::{EntityRef, SecondaryMap};
use fixedbitset::FixedBitSet;
use lp_base::budget::{Account, Budget};
use lp_bytecode::types::Side;
use rustc_hash::FxHashMap;

use crate::logic::sequent::{Formula, Sequent, Shape};

/// An entry of one of the tables.
const BYTES_PER_STEP: usize = 48;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    Normal,
    Neutral,
}

/// The number of a set of hypotheses.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Context(usize);

/// How a proof of a formula gives a proof of one of its parts.
#[derive(Clone, Copy)]
pub(super) enum Use {
    Projection(Side),
    /// Application to a proof of this formula.
    Application(Formula),
}

/// A formula's value in 128 random rows of its truth table. A goal that is false in a row where the hypotheses are true
/// has no proof, which prunes the search.
type Rows = u128;

struct Hypotheses {
    members: FixedBitSet,
    /// The formulas that a neutral proof could end in.
    reached: FixedBitSet,
    rows: Rows,
}

#[derive(Clone, Copy)]
enum Known {
    Least(u32),
    MoreThan(u32),
}

pub(super) struct Sizes<'a> {
    sequent: &'a Sequent,
    rows: SecondaryMap<Formula, Rows>,
    uses: SecondaryMap<Formula, Vec<(Formula, Use)>>,
    sets: Vec<Hypotheses>,
    contexts: FxHashMap<FixedBitSet, Context>,
    known: FxHashMap<(Kind, Context, Formula), Known>,
    steps_left: u64,
    account: Account,
}

impl Context {
    pub(super) const EMPTY: Self = Self(0);
}

impl<'a> Sizes<'a> {
    pub(super) fn new(sequent: &'a Sequent, steps: u64, budget: &Budget) -> Self {
        let mut rows = SecondaryMap::<_, Rows>::new();
        let mut uses = SecondaryMap::<_, Vec<_>>::new();
        let mut rng = fastrand::Rng::with_seed(0);
        for (whole, &shape) in &sequent.shapes {
            rows[whole] = match shape {
                Shape::Atom => rng.u128(..),
                Shape::Top => Rows::MAX,
                Shape::Bot => 0,
                Shape::Or(a, b) => rows[a] | rows[b],
                Shape::And(a, b) => {
                    uses[a].push((whole, Use::Projection(0)));
                    uses[b].push((whole, Use::Projection(1)));
                    rows[a] & rows[b]
                }
                Shape::Implies(a, b) => {
                    uses[b].push((whole, Use::Application(a)));
                    !rows[a] | rows[b]
                }
            };
        }
        let none = FixedBitSet::with_capacity(sequent.shapes.len());
        let sets = vec![Hypotheses { members: none.clone(), reached: none, rows: Rows::MAX }];
        Self {
            sequent,
            rows,
            uses,
            sets,
            contexts: FxHashMap::default(),
            known: FxHashMap::default(),
            steps_left: steps,
            account: budget.account(),
        }
    }

    pub(super) fn allow(&mut self, steps: u64) {
        self.steps_left = steps;
    }

    /// Once the steps or the budget have run out, nothing has a proof.
    pub(super) fn spend(&mut self, steps: usize) {
        let may_go_on = self.account.keep(steps * BYTES_PER_STEP).is_ok();
        self.steps_left = if may_go_on { self.steps_left.saturating_sub(steps as u64) } else { 0 };
    }

    pub(super) fn uses(&self, part: Formula) -> Vec<(Formula, Use)> {
        self.uses[part].clone()
    }

    /// Each disjunction, and `Bot`, that a neutral proof could end in.
    pub(super) fn eliminable(&self, context: Context) -> Vec<(Formula, Shape)> {
        let reached = self.sets[context.0]
            .reached
            .ones()
            .map(Formula::new)
            .map(|formula| (formula, self.sequent.shapes[formula]));
        reached.filter(|(_, shape)| matches!(shape, Shape::Or(..) | Shape::Bot)).collect()
    }

    pub(super) fn extended(&mut self, context: Context, hypothesis: Formula) -> Context {
        let old = &self.sets[context.0];
        let mut members = old.members.clone();
        members.insert(hypothesis.index());
        if let Some(&known) = self.contexts.get(&members) {
            return known;
        }
        let mut reached = old.reached.clone();
        let mut pending = vec![hypothesis];
        while let Some(formula) = pending.pop() {
            match self.sequent.shapes[formula] {
                _ if reached.put(formula.index()) => {}
                Shape::And(a, b) => pending.extend([a, b]),
                Shape::Implies(_, b) => pending.push(b),
                _ => {}
            }
        }
        let rows = old.rows & self.rows[hypothesis];
        self.contexts.insert(members.clone(), Context(self.sets.len()));
        self.sets.push(Hypotheses { members, reached, rows });
        Context(self.sets.len() - 1)
    }

    /// The size of the least proof, if it is no more than `bound`. The recursion is no deeper than `bound`.
    pub(super) fn least(
        &mut self,
        kind: Kind,
        context: Context,
        goal: Formula,
        bound: u32,
    ) -> Option<u32> {
        let set = &self.sets[context.0];
        let is_reached = kind == Kind::Normal || set.reached[goal.index()];
        if bound == 0 || !is_reached || set.rows & !self.rows[goal] != 0 {
            return None;
        }
        let is_hypothesis = set.members[goal.index()];
        self.spend(1);
        match self.known.get(&(kind, context, goal)) {
            _ if self.steps_left == 0 => return None,
            _ if is_hypothesis => return Some(1),
            Some(&Known::Least(size)) => return (size <= bound).then_some(size),
            Some(&Known::MoreThan(size)) if size >= bound => return None,
            _ => {}
        }
        let least = match kind {
            Kind::Normal => self.least_normal(context, goal, bound),
            Kind::Neutral => self.least_neutral(context, goal, bound),
        };
        self.known
            .insert((kind, context, goal), least.map_or(Known::MoreThan(bound), Known::Least));
        least
    }

    fn least_neutral(&mut self, context: Context, goal: Formula, bound: u32) -> Option<u32> {
        let mut best = Best { size: None, bound };
        for (whole, used) in self.uses(goal) {
            let head = (Kind::Neutral, context, whole);
            match used {
                Use::Projection(_) => self.try_rule(&[head], &mut best),
                Use::Application(argument) => {
                    self.try_rule(&[head, (Kind::Normal, context, argument)], &mut best)
                }
            }
        }
        best.size
    }

    fn least_normal(&mut self, context: Context, goal: Formula, bound: u32) -> Option<u32> {
        let size = self.least(Kind::Neutral, context, goal, bound);
        let mut best = Best { size, bound };
        let normal = |goal| (Kind::Normal, context, goal);
        match self.sequent.shapes[goal] {
            Shape::Atom | Shape::Bot => {}
            Shape::Top => self.try_rule(&[], &mut best),
            Shape::And(a, b) => self.try_rule(&[normal(a), normal(b)], &mut best),
            Shape::Or(a, b) => {
                [a, b].into_iter().for_each(|side| self.try_rule(&[normal(side)], &mut best))
            }
            Shape::Implies(a, b) => {
                let inner = self.extended(context, a);
                self.try_rule(&[(Kind::Normal, inner, b)], &mut best);
            }
        }
        for (whole, shape) in self.eliminable(context) {
            let head = (Kind::Neutral, context, whole);
            let members = &self.sets[context.0].members;
            match shape {
                Shape::Or(a, b) if members[a.index()] || members[b.index()] => {}
                Shape::Or(a, b) => {
                    let [left, right] =
                        [a, b].map(|side| (Kind::Normal, self.extended(context, side), goal));
                    self.try_rule(&[head, left, right], &mut best);
                }
                _ => self.try_rule(&[head], &mut best),
            }
        }
        best.size
    }

    /// Keeps the proof that ends in a rule with these premises, if it is the best so far.
    fn try_rule(&mut self, premises: &[(Kind, Context, Formula)], best: &mut Best) {
        let bound = best.size.map_or(best.bound, |size| size - 1);
        let size = premises.iter().zip((0..premises.len() as u32).rev()).try_fold(
            1,
            |size, (&(kind, context, goal), later)| {
                Some(size + self.least(kind, context, goal, bound.checked_sub(size + later)?)?)
            },
        );
        best.size = size.filter(|&size| size <= bound).or(best.size);
    }
}

struct Best {
    size: Option<u32>,
    bound: u32,
}
