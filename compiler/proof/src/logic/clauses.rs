//! A sequent as clauses, after Claessen and Rosén, "SAT Modulo Intuitionistic Implications" (2015).
//!
//! A variable of the solver stands for a subformula itself, so each clause is a rule of natural deduction.

use cranelift_entity::EntitySet;
use smallvec::SmallVec;

use super::sequent::{Formula, Sequent, Shape};

/// If all the premises hold, one of the conclusions does. No formula occurs twice.
#[derive(Clone)]
pub(super) struct Clause {
    pub(super) premises: SmallVec<[Formula; 4]>,
    pub(super) conclusions: SmallVec<[Formula; 4]>,
    pub(super) rule: Rule,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Rule {
    /// The hypothesis at this position.
    Hypothesis(usize),
    Truth,
    Absurdity,
    Pair(Formula, Formula),
    First,
    Second,
    Left,
    Right,
    Cases(Formula, Formula),
    Application(Formula, Formula),
    /// `A -> B`, from `B`.
    Constant(Formula),
    /// The solver has learnt the clause from earlier clauses.
    Resolution,
    /// `A -> B`, since the solver has derived `B` from the premises and `A`.
    Abstraction(Formula, Formula),
}

/// The one rule that is no clause: `whole`, which is `premise -> conclusion`, holds if `conclusion` follows from
/// `premise`.
#[derive(Clone, Copy)]
pub(super) struct Implication {
    pub(super) whole: Formula,
    pub(super) premise: Formula,
    pub(super) conclusion: Formula,
}

impl Clause {
    pub(super) fn new(premises: &[Formula], conclusions: &[Formula], rule: Rule) -> Self {
        let mut clause = Self { premises: premises.into(), conclusions: conclusions.into(), rule };
        clause.premises.dedup();
        clause.conclusions.dedup();
        clause
    }

    /// Each formula, with the truth value that satisfies the clause.
    pub(super) fn literals(&self) -> impl Iterator<Item = (Formula, bool)> {
        let premises = self.premises.iter().map(|&premise| (premise, false));
        premises.chain(self.conclusions.iter().map(|&conclusion| (conclusion, true)))
    }
}

/// A subformula that may be assumed gets its elimination rules, and a subformula that may be a goal gets its
/// introduction rules.
pub(super) fn of(sequent: &Sequent) -> (Vec<Clause>, Vec<Implication>) {
    let (hypotheses, goal) = sequent.opened();
    let mut clauses = Vec::new();
    let mut implications = Vec::new();
    let mut add = |premises: &[_], conclusions: &[_], rule| {
        clauses.push(Clause::new(premises, conclusions, rule))
    };
    let (mut assumed, mut wanted) = (EntitySet::new(), EntitySet::new());
    for (position, &(_, hypothesis)) in hypotheses.iter().enumerate() {
        add(&[], &[hypothesis], Rule::Hypothesis(position));
        assumed.insert(hypothesis);
    }
    wanted.insert(goal);
    for (whole, &shape) in sequent.shapes.iter().rev() {
        if assumed.contains(whole) {
            match shape {
                Shape::Atom | Shape::Top => {}
                Shape::Bot => add(&[whole], &[], Rule::Absurdity),
                Shape::And(a, b) => {
                    add(&[whole], &[a], Rule::First);
                    add(&[whole], &[b], Rule::Second);
                    assumed.extend([a, b]);
                }
                Shape::Or(a, b) => {
                    add(&[whole], &[a, b], Rule::Cases(a, b));
                    assumed.extend([a, b]);
                }
                Shape::Implies(a, b) => {
                    add(&[whole, a], &[b], Rule::Application(whole, a));
                    wanted.insert(a);
                    assumed.insert(b);
                }
            }
        }
        if wanted.contains(whole) {
            match shape {
                Shape::Atom | Shape::Bot => {}
                Shape::Top => add(&[], &[whole], Rule::Truth),
                Shape::And(a, b) => {
                    add(&[a, b], &[whole], Rule::Pair(a, b));
                    wanted.extend([a, b]);
                }
                Shape::Or(a, b) => {
                    add(&[a], &[whole], Rule::Left);
                    add(&[b], &[whole], Rule::Right);
                    wanted.extend([a, b]);
                }
                Shape::Implies(premise, conclusion) => {
                    add(&[conclusion], &[whole], Rule::Constant(premise));
                    implications.push(Implication { whole, premise, conclusion });
                    assumed.insert(premise);
                    wanted.insert(conclusion);
                }
            }
        }
    }
    (clauses, implications)
}
