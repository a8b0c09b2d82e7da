//! Kripke models: made from the worlds of a search, made small, and evaluated.

use cranelift_entity::{EntityRef, PrimaryMap};
use fixedbitset::FixedBitSet;
use lp_base::budget::Budget;
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result};

use super::decision::World;
use super::sequent::{Formula, Sequent, Shape};

/// What shrinking a Kripke model may cost, in evaluations of one formula at one world.
const SHRINKING_WORK: usize = 20_000_000;

/// The first world lies below all others, and each world is listed before the worlds above it.
#[derive(Clone)]
pub(super) struct KripkeModel {
    /// The formulas that each world has. Only the atoms count.
    truths: Vec<FixedBitSet>,
    /// For each world, itself and all that lie above it.
    above: Vec<FixedBitSet>,
    /// The worlds that have not been left out.
    present: FixedBitSet,
}

impl KripkeModel {
    /// One world lies above another if it has all the other's formulas.
    pub(super) fn of(worlds: &[FixedBitSet], budget: &Budget) -> Result<Self> {
        budget.reserve(worlds.len() * worlds.len() / 4)?;
        let mut truths = worlds.to_vec();
        truths.sort_by_cached_key(|formulas| formulas.count_ones(..));
        let set = |holds: &dyn Fn(usize) -> bool| {
            let mut set = FixedBitSet::with_capacity(worlds.len());
            set.extend((0..worlds.len()).filter(|&world| holds(world)));
            budget.check().map(|()| set)
        };
        let above = truths
            .iter()
            .map(|own| set(&|other| own.is_subset(&truths[other])))
            .collect::<Result<_>>()?;
        Ok(Self { above, present: set(&|_| true)?, truths })
    }

    /// Shrinks the Kripke model, checks that the sequent fails at its first world, and gives its worlds.
    pub(super) fn presented(mut self, sequent: &Sequent, budget: &Budget) -> Result<Vec<World>> {
        self.shrink(sequent, budget)?;
        let present: Vec<_> = self.present.ones().collect();
        let is_monotone = present.iter().all(|&world| {
            self.above[world]
                .intersection(&self.present)
                .all(|upper| self.truths[world].is_subset(&self.truths[upper]))
        });
        if !is_monotone || !self.refutes(sequent, budget)? {
            return Err(Diagnostic::error(
                DiagnosticKind::Unsupported,
                "the model that was found does not refute the formula",
            ));
        }
        let world = |&world: &usize| {
            let atoms = self.truths[world]
                .ones()
                .filter_map(|formula| sequent.atom_names.get(&Formula::new(formula)).cloned());
            let mut rest = &self.above[world] & &self.present;
            let mut above = Vec::new();
            rest.remove(world);
            while let Some(next) = rest.minimum() {
                above.push(present.partition_point(|&other| other < next));
                rest.difference_with(&self.above[next]);
            }
            World { atoms: atoms.collect(), above }
        };
        Ok(present.iter().map(world).collect())
    }

    /// Leaves out each world, and then each atom of a world, that the refutation can do without.
    fn shrink(&mut self, sequent: &Sequent, budget: &Budget) -> Result<()> {
        let mut work_left = SHRINKING_WORK;
        let mut attempt = |model: &mut Self, change: &dyn Fn(&mut Self)| -> Result<bool> {
            work_left = work_left.saturating_sub(model.truths.len() * sequent.shapes.len());
            let Some(mut smaller) = (work_left > 0).then(|| model.clone()) else {
                return Ok(false);
            };
            change(&mut smaller);
            let refutes = smaller.refutes(sequent, budget)?;
            if refutes {
                *model = smaller;
            }
            Ok(refutes)
        };
        let mut has_shrunk = true;
        while std::mem::take(&mut has_shrunk) {
            for world in self.present.clone().ones().skip(1).collect::<Vec<_>>().into_iter().rev() {
                let is_present =
                    |model: &Self| model.present[world] && model.present.minimum() != Some(world);
                has_shrunk |= is_present(self)
                    && attempt(self, &|trial| trial.present &= trial.above[world].clone())?;
                has_shrunk |=
                    is_present(self) && attempt(self, &|trial| trial.present.remove(world))?;
            }
        }
        for world in self.present.clone().ones() {
            for atom in self.truths[world]
                .clone()
                .ones()
                .filter(|&formula| sequent.shapes[Formula::new(formula)] == Shape::Atom)
            {
                let below = |trial: &mut Self| {
                    (0..=world)
                        .filter(|&other| trial.above[other][world])
                        .for_each(|other| trial.truths[other].remove(atom))
                };
                attempt(self, &below)?;
            }
        }
        Ok(())
    }

    fn refutes(&self, sequent: &Sequent, budget: &Budget) -> Result<bool> {
        budget.reserve(sequent.shapes.len() * self.truths.len() / 8)?;
        let mut forcing = PrimaryMap::<Formula, FixedBitSet>::new();
        for (formula, &shape) in &sequent.shapes {
            budget.tick()?;
            let those = |holds: &dyn Fn(usize) -> bool| {
                let mut worlds = FixedBitSet::with_capacity(self.truths.len());
                worlds.extend(self.present.ones().filter(|&world| holds(world)));
                worlds
            };
            forcing.push(match shape {
                Shape::Atom => those(&|world| self.truths[world][formula.index()]),
                Shape::Top => those(&|_| true),
                Shape::Bot => those(&|_| false),
                Shape::And(a, b) => &forcing[a] & &forcing[b],
                Shape::Or(a, b) => &forcing[a] | &forcing[b],
                Shape::Implies(a, b) => {
                    let failures = those(&|world| forcing[a][world] && !forcing[b][world]);
                    those(&|world| self.above[world].is_disjoint(&failures))
                }
            });
        }
        let holds =
            |formula: Formula| self.present.minimum().is_some_and(|first| forcing[formula][first]);
        Ok(sequent.hypotheses.iter().all(|&(_, hypothesis)| holds(hypothesis))
            && !holds(sequent.goal))
    }
}
