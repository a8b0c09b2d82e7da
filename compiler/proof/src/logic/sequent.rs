//! What is to be proved, with its subformulas numbered.

use cranelift_entity::{PrimaryMap, entity_impl};
use lp_base::budget::{Account, Budget};
use lp_base::diagnostic::Result;
use lp_bytecode::types::{Notation, Type, TypeId, TypeNamer, Types};
use lp_front::core::Problem;
use rustc_hash::{FxHashMap, FxHashSet};

/// A formula, and what each stage keeps for it.
const BYTES_PER_FORMULA: usize = 512;

/// A subformula. Its parts have smaller numbers, and equal formulas have the same number.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Formula(u32);
entity_impl!(Formula);

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Shape {
    Atom,
    Top,
    Bot,
    Implies(Formula, Formula),
    And(Formula, Formula),
    Or(Formula, Formula),
}

pub(super) struct Sequent {
    pub(super) shapes: PrimaryMap<Formula, Shape>,
    pub(super) atom_names: FxHashMap<Formula, String>,
    pub(super) hypotheses: Vec<(Option<String>, Formula)>,
    pub(super) goal: Formula,
    _account: Account,
}

impl Sequent {
    pub(super) fn of(problem: &Problem, types: &Types, budget: &Budget) -> Result<Self> {
        let account = budget.account();
        let mut seen = FxHashSet::default();
        let mut pending: Vec<_> =
            problem.hypotheses.iter().map(|&(_, ty)| ty).chain([problem.goal]).collect();
        while let Some(ty) = pending.pop() {
            if seen.insert(ty) {
                account.keep(BYTES_PER_FORMULA)?;
                if let Type::Function(a, b) | Type::Pair(a, b) | Type::Either(a, b) = types[ty] {
                    pending.extend([a, b]);
                }
            }
        }
        let mut ids = Vec::from_iter(seen);
        ids.sort_unstable();
        let number = |ty| Formula::from_u32(ids.partition_point(|&other| other < ty) as u32);
        let shape = |&ty: &TypeId| match types[ty] {
            Type::Top => Shape::Top,
            Type::Bot => Shape::Bot,
            Type::Function(a, b) => Shape::Implies(number(a), number(b)),
            Type::Pair(a, b) => Shape::And(number(a), number(b)),
            Type::Either(a, b) => Shape::Or(number(a), number(b)),
            _ => Shape::Atom,
        };
        let shapes: PrimaryMap<_, _> = ids.iter().map(shape).collect();
        let mut namer = TypeNamer::new(types, Notation::Ascii);
        let atoms = shapes.iter().zip(&ids).filter(|((_, shape), _)| **shape == Shape::Atom);
        Ok(Self {
            atom_names: atoms.map(|((atom, _), &ty)| (atom, namer.brief(ty))).collect(),
            hypotheses: problem
                .hypotheses
                .iter()
                .map(|(name, ty)| (name.clone(), number(*ty)))
                .collect(),
            goal: number(problem.goal),
            shapes,
            _account: account,
        })
    }

    /// The hypotheses, followed by the premises of the goal's leading `->`s, and what is left of the goal.
    pub(super) fn opened(&self) -> (Vec<(Option<&str>, Formula)>, Formula) {
        let mut hypotheses: Vec<_> =
            self.hypotheses.iter().map(|(name, formula)| (name.as_deref(), *formula)).collect();
        let mut goal = self.goal;
        while let Shape::Implies(premise, rest) = self.shapes[goal] {
            hypotheses.push((None, premise));
            goal = rest;
        }
        (hypotheses, goal)
    }
}
