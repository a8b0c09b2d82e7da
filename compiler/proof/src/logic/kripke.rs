//! Kripke models: made from the worlds of a search, made small, and evaluated.

use cranelift_entity::{EntityRef, PrimaryMap};
use fixedbitset::FixedBitSet;
use lp_base::budget::Budget;
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result};

use super::decision::World;
use super::sequent::{Formula, Sequent, Shape};

/// What making a model small may cost, in evaluations of one formula at one world.
const SHRINKING_WORK: usize = 20_000_000;

/// The first world lies below all others, and each comes before those above it.
#[derive(Clone)]
pub(super) struct Model {
    /// The formulas that each world has. Only the atoms count.
    truths: Vec<FixedBitSet>,
    /// For each world, itself and all that lie above it.
    above: Vec<FixedBitSet>,
    /// The worlds that have not been left out.
    present: FixedBitSet,
}

impl Model {
    /// One world lies above another if it has all of that one's formulas.
    pub(super) fn of(worlds: &[FixedBitSet], budget: &Budget) -> Result<Self> {
        budget.reserve(worlds.len() * worlds.len() / 4)?;
        let mut truths = worlds.to_vec();
        truths.sort_by_cached_key(|it| it.count_ones(..));
        let set = |holds: &dyn Fn(usize) -> bool| {
            let mut set = FixedBitSet::with_capacity(worlds.len());
            set.extend((0..worlds.len()).filter(|&it| holds(it)));
            budget.check().map(|()| set)
        };
        let above = truths
            .iter()
            .map(|own| set(&|other| own.is_subset(&truths[other])))
            .collect::<Result<_>>()?;
        Ok(Self { above, present: set(&|_| true)?, truths })
    }

    /// A small model in which the sequent fails at the first world. That has been checked.
    pub(super) fn presented(mut self, sequent: &Sequent, budget: &Budget) -> Result<Vec<World>> {
        self.shrink(sequent, budget)?;
        let present: Vec<_> = self.present.ones().collect();
        let is_monotone = present.iter().all(|&world| {
            self.above[world]
                .intersection(&self.present)
                .all(|it| self.truths[world].is_subset(&self.truths[it]))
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
                .filter_map(|it| sequent.atom_names.get(&Formula::new(it)).cloned());
            let (mut rest, mut above) = (&self.above[world] & &self.present, Vec::new());
            rest.remove(world);
            while let Some(next) = rest.minimum() {
                above.push(present.partition_point(|&it| it < next));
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
                has_shrunk |=
                    is_present(self) && attempt(self, &|it| it.present &= it.above[world].clone())?;
                has_shrunk |= is_present(self) && attempt(self, &|it| it.present.remove(world))?;
            }
        }
        for world in self.present.clone().ones() {
            for atom in self.truths[world]
                .clone()
                .ones()
                .filter(|&it| sequent.shapes[Formula::new(it)] == Shape::Atom)
            {
                let below = |it: &mut Self| {
                    (0..=world)
                        .filter(|&other| it.above[other][world])
                        .for_each(|other| it.truths[other].remove(atom))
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
                worlds.extend(self.present.ones().filter(|&it| holds(it)));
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
        Ok(sequent.hypotheses.iter().all(|&(_, it)| holds(it)) && !holds(sequent.goal))
    }
}
