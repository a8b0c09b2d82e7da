//! The least normal proofs of a small sequent.
//!
//! A normal proof is an introduction, a `case` or an `error` of a *neutral* proof, or is neutral itself: a hypothesis
//! that is applied and projected. `sizes` finds how small a proof of each kind can be, and this file writes the proofs
//! of one size.

mod sizes;

use std::rc::Rc;

use lp_base::budget::Budget;
use lp_base::diagnostic::Result;
use lp_bytecode::types::Side;

use self::sizes::{Context, Kind, Sizes, Use};
use super::sequent::{Formula, Sequent, Shape};
use super::terms::Builder;
use lp_front::core::{Term, TermId, VarId};

/// No short proof is sought for a sequent with more subformulas, or with more nodes than this.
const MAX_FORMULAS: usize = 300;
const MAX_NODES: u32 = 160;
/// Further proofs have at most this many more nodes than the first.
const MAX_EXTRA_NODES: u32 = 60;

/// A variable is its position among the variables in scope.
#[derive(PartialEq)]
enum Proof {
    Variable(usize),
    Unit,
    Lambda(Formula, Rc<Proof>),
    Apply(Rc<Proof>, Rc<Proof>),
    Pair(Rc<Proof>, Rc<Proof>),
    Project(Side, Rc<Proof>),
    Inject(Side, Rc<Proof>),
    Absurdity(Rc<Proof>),
    Case(Rc<Proof>, [(Formula, Rc<Proof>); 2]),
}

type Proofs = Vec<Rc<Proof>>;

struct Listing<'a> {
    sizes: Sizes<'a>,
    sequent: &'a Sequent,
    /// What each variable in scope proves.
    scope: Vec<Formula>,
    /// What the cases around this place have taken apart already.
    scrutinees: Proofs,
    /// How many proofs of each part are kept.
    max_kept: usize,
}

/// Up to `count` proofs, smallest first, each with a λ for each hypothesis. The search gives up after `steps`.
pub(super) fn proofs(
    sequent: &Sequent,
    count: usize,
    steps: u64,
    builder: &mut Builder,
    budget: &Budget,
) -> Result<Vec<TermId>> {
    if sequent.shapes.len() > MAX_FORMULAS {
        return Ok(Vec::new());
    }
    let mut sizes = Sizes::new(sequent, steps, budget);
    let scope = Vec::from_iter(sequent.hypotheses.iter().map(|&(_, formula)| formula));
    let context = scope
        .iter()
        .fold(Context::EMPTY, |context, &hypothesis| sizes.extended(context, hypothesis));
    let least = (4..=MAX_NODES)
        .step_by(4)
        .find_map(|bound| sizes.least(Kind::Normal, context, sequent.goal, bound));
    // More proofs of each part are kept than are asked for, since `is_detour` later drops some.
    let max_kept = if count == 1 { 1 } else { count.saturating_mul(4) };
    let mut listing = Listing { sizes, sequent, scope, scrutinees: Vec::new(), max_kept };
    let mut found = Vec::new();
    listing.sizes.allow(steps.saturating_add(max_kept as u64));
    for size in least.into_iter().flat_map(|least| least..=least + MAX_EXTRA_NODES) {
        if found.len() < count {
            found.extend(listing.normal(context, sequent.goal, size));
        }
    }
    budget.check()?;
    let hypotheses: Vec<_> =
        sequent.hypotheses.iter().map(|(name, formula)| (name.as_deref(), *formula)).collect();
    let closed = |proof: &Rc<Proof>| {
        let scope = builder.scope();
        let mut variables = builder.hypotheses(&hypotheses);
        let body = proof.written(&mut variables, builder);
        builder.leave(scope);
        builder.lambdas(&variables, body)
    };
    Ok(found.iter().take(count).map(closed).collect())
}

impl Listing<'_> {
    fn is_hopeless(&mut self, kind: Kind, context: Context, goal: Formula, size: u32) -> bool {
        self.sizes.least(kind, context, goal, size).is_none()
    }

    fn neutral(&mut self, context: Context, goal: Formula, size: u32) -> Proofs {
        if self.is_hopeless(Kind::Neutral, context, goal, size) {
            return Proofs::new();
        } else if size == 1 {
            return (0..self.scope.len())
                .filter(|&variable| self.scope[variable] == goal)
                .map(|variable| Proof::Variable(variable).into())
                .collect();
        }
        let mut proofs = Proofs::new();
        for (whole, used) in self.sizes.uses(goal) {
            proofs.extend(match used {
                Use::Projection(side) => wrapped(self.neutral(context, whole, size - 1), |pair| {
                    Proof::Project(side, pair)
                }),
                Use::Application(argument) => self.pairs(
                    size - 1,
                    Proof::Apply,
                    |listing, size| listing.neutral(context, whole, size),
                    |listing, size| listing.normal(context, argument, size),
                ),
            });
        }
        self.kept(proofs)
    }

    fn normal(&mut self, context: Context, goal: Formula, size: u32) -> Proofs {
        if self.is_hopeless(Kind::Normal, context, goal, size) {
            return Proofs::new();
        }
        let mut proofs = self.neutral(context, goal, size);
        let inner = size - 1;
        match self.sequent.shapes[goal] {
            Shape::Top if inner == 0 => proofs.push(Proof::Unit.into()),
            Shape::Atom | Shape::Top | Shape::Bot => {}
            Shape::Implies(a, b) => proofs
                .extend(wrapped(self.under(a, context, b, inner), |body| Proof::Lambda(a, body))),
            Shape::And(a, b) => proofs.extend(self.pairs(
                inner,
                Proof::Pair,
                |listing, size| listing.normal(context, a, size),
                |listing, size| listing.normal(context, b, size),
            )),
            Shape::Or(a, b) => {
                for (side, part) in [(0, a), (1, b)] {
                    proofs.extend(wrapped(self.normal(context, part, inner), |payload| {
                        Proof::Inject(side, payload)
                    }));
                }
            }
        }
        for (whole, shape) in self.sizes.eliminable(context) {
            match shape {
                _ if proofs.len() > self.max_kept => break,
                Shape::Or(a, b) => proofs.extend(self.cases(context, whole, [a, b], goal, inner)),
                _ if whole != goal => {
                    proofs.extend(wrapped(self.neutral(context, whole, inner), Proof::Absurdity))
                }
                _ => {}
            }
        }
        proofs.retain(|proof| !proof.is_detour(self.scope.len()));
        self.kept(proofs)
    }

    fn cases(
        &mut self,
        context: Context,
        whole: Formula,
        [a, b]: [Formula; 2],
        goal: Formula,
        size: u32,
    ) -> Proofs {
        let mut proofs = Proofs::new();
        for first in 1..size.saturating_sub(1) {
            for scrutinee in self.neutral(context, whole, first) {
                if !self.scrutinees.contains(&scrutinee) {
                    self.scrutinees.push(Rc::clone(&scrutinee));
                    let case =
                        |left, right| Proof::Case(Rc::clone(&scrutinee), [(a, left), (b, right)]);
                    proofs.extend(self.pairs(
                        size - first,
                        case,
                        |listing, size| listing.under(a, context, goal, size),
                        |listing, size| listing.under(b, context, goal, size),
                    ));
                    self.scrutinees.pop();
                }
            }
        }
        proofs
    }

    fn under(&mut self, hypothesis: Formula, context: Context, goal: Formula, size: u32) -> Proofs {
        let context = self.sizes.extended(context, hypothesis);
        self.scope.push(hypothesis);
        let proofs = self.normal(context, goal, size);
        self.scope.pop();
        proofs
    }

    /// Each way to divide `size` nodes between two parts.
    fn pairs(
        &mut self,
        size: u32,
        join: impl Fn(Rc<Proof>, Rc<Proof>) -> Proof,
        left: impl Fn(&mut Self, u32) -> Proofs,
        right: impl Fn(&mut Self, u32) -> Proofs,
    ) -> Proofs {
        let mut proofs = Proofs::new();
        for first in 1..size {
            let lefts = if proofs.len() < self.max_kept { left(self, first) } else { break };
            let rights = if lefts.is_empty() { continue } else { right(self, size - first) };
            let all = lefts
                .iter()
                .flat_map(|a| rights.iter().map(|b| join(Rc::clone(a), Rc::clone(b)).into()));
            proofs.extend(all.take(self.max_kept));
        }
        proofs
    }

    fn kept(&mut self, mut proofs: Proofs) -> Proofs {
        self.sizes.spend(proofs.len());
        proofs.truncate(self.max_kept);
        proofs
    }
}

fn wrapped(proofs: Proofs, wrap: impl Fn(Rc<Proof>) -> Proof) -> Proofs {
    proofs.into_iter().map(|proof| wrap(proof).into()).collect()
}

impl Proof {
    /// Whether the proof is an η-expansion, or a `case` that uses neither payload. `next` is the variable that its root
    /// binds.
    fn is_detour(&self, next: usize) -> bool {
        let rebuilds = |arm: &Self, side| matches!(arm, Self::Inject(own, operand) if *own == side && **operand == Self::Variable(next));
        match self {
            Self::Lambda(_, body) => {
                matches!(&**body, Self::Apply(function, operand) if **operand == Self::Variable(next) && !function.mentions(next))
            }
            Self::Pair(a, b) => {
                matches!((&**a, &**b), (Self::Project(0, p), Self::Project(1, q)) if p == q)
            }
            Self::Case(_, [(_, a), (_, b)]) => {
                rebuilds(a, 0) && rebuilds(b, 1) || !a.mentions(next) && !b.mentions(next)
            }
            _ => false,
        }
    }

    fn mentions(&self, variable: usize) -> bool {
        match self {
            Self::Variable(own) => *own == variable,
            Self::Unit => false,
            Self::Lambda(_, a) | Self::Project(_, a) | Self::Inject(_, a) | Self::Absurdity(a) => {
                a.mentions(variable)
            }
            Self::Apply(a, b) | Self::Pair(a, b) => a.mentions(variable) || b.mentions(variable),
            Self::Case(a, [(_, b), (_, c)]) => [a, b, c].iter().any(|part| part.mentions(variable)),
        }
    }

    fn written(&self, variables: &mut Vec<VarId>, builder: &mut Builder) -> TermId {
        let mut part = |part: &Self| part.written(variables, builder);
        let term = match self {
            Self::Variable(position) => Term::Var(variables[*position]),
            Self::Unit => return builder.unit(),
            Self::Apply(a, b) => Term::Apply(part(a), part(b)),
            Self::Pair(a, b) => Term::Pair(part(a), part(b)),
            Self::Project(0, pair) => Term::First(part(pair)),
            Self::Project(_, pair) => Term::Second(part(pair)),
            Self::Inject(side, payload) => Builder::injection(*side, part(payload)),
            Self::Absurdity(proof) => Term::BotElim(part(proof)),
            Self::Lambda(formula, body) => {
                let (variable, body) = body.written_under(*formula, variables, builder);
                Term::Lambda(variable, body)
            }
            Self::Case(scrutinee, arms) => {
                let scrutinee = part(scrutinee);
                let arms = arms
                    .each_ref()
                    .map(|(formula, body)| body.written_under(*formula, variables, builder));
                return builder.case(scrutinee, arms);
            }
        };
        builder.add(term)
    }

    fn written_under(
        &self,
        hypothesis: Formula,
        variables: &mut Vec<VarId>,
        builder: &mut Builder,
    ) -> (VarId, TermId) {
        let scope = builder.scope();
        let variable = builder.variable_for(hypothesis);
        variables.push(variable);
        let body = self.written(variables, builder);
        variables.pop();
        builder.leave(scope);
        (variable, body)
    }
}
