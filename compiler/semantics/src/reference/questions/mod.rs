//! The answers to questions, by the same clauses in a richer bi-magma: each weight carries its
//! [best runs](runs) or its [derivatives](duals).

mod duals;
mod runs;
mod trails;

use lp_base::budget::Budget;
use lp_base::diagnostic::Result;
use lp_bytecode::question::{Drawn, Question};
use lp_bytecode::types::TypeId;
use lp_value::ValueGraph;
use lp_value::answer::{Answer, BestRun, Draw, Finding, Parameters, failure};

use self::duals::Duals;
use self::runs::BestRuns;
pub(super) use self::trails::TrailEntries;
use super::{BiMagma, Element, Interpretation, Meter};
use lp_front::core::{Goal, Program, TermId};

/// The closed types of the values that an answer may have.
pub struct Signature<'a> {
    pub parameters: Vec<TypeId>,
    pub outcome: TypeId,
    pub drawn: &'a [Drawn],
}

/// The answer for a closed term that gives a `Dist`, applied to each argument in turn.
pub fn answer(
    program: &Program,
    (term, question): (TermId, Question),
    arguments: &[ValueGraph],
    signature: Signature,
    budget: &Budget,
) -> Result<Answer> {
    let domain = &program.domain;
    let meter = &Meter::of(budget);
    let goal = Goal { term, question: Some(question) };
    if let Question::Best(count) = question {
        let runs = BestRuns::new(domain, count.get() as usize);
        let interpretation = Interpretation {
            trail_names: program.trail_names(goal),
            ..Interpretation::new(program, &runs, meter)
        };
        return interpretation.best(&interpretation.applied(term, arguments, None)?, &signature);
    }
    let duals = Duals { domain: domain.clone(), is_gradient: question == Question::Gradient };
    let interpretation = Interpretation {
        trail_names: program.trail_names(goal),
        ..Interpretation::new(program, &duals, meter)
    };
    let parameters = duals.is_gradient.then(|| Parameters::of(arguments, &program.types, domain));
    let total =
        interpretation.total(&interpretation.applied(term, arguments, parameters.as_ref())?)?;
    let derivatives = duals.derivatives_of_logarithm(&total)?;
    if let Some(parameters) = parameters {
        return Ok(parameters.gradient(total.value, derivatives, signature.parameters, domain));
    }

    // The derivatives come in the order of their first draws.
    let trail_entries = interpretation.trail_entries.borrow();
    let mut names = Vec::<(u32, Vec<_>)>::new();
    for (entry, count) in derivatives {
        let name = trail_entries.name(entry);
        match names.iter_mut().find(|(other, _)| *other == name) {
            Some((_, counts)) => counts.push((entry, count)),
            None => names.push((name, vec![(entry, count)])),
        }
    }
    let ranks = trail_entries.ranks();
    names
        .iter_mut()
        .for_each(|(_, counts)| counts.sort_by_key(|&(entry, _)| ranks[entry as usize]));
    interpretation.with_values(Finding::marginals(total.value, names, domain), &[], &signature)
}

impl<S: BiMagma> Interpretation<'_, S> {
    /// `w1 ∥ (w2 ∥ w3)`
    fn total(&self, dist: &Element<S>) -> Result<S::Scalar> {
        let ((_, last), earlier) =
            dist.as_dist().entries.split_last().ok_or_else(failure::impossible)?;
        earlier.iter().try_rfold(last.clone(), |later, (_, weight)| {
            self.magmas.scalars.alternatives(weight, &later, self.magmas.meter)
        })
    }

    /// The answer's values are the value of each trail entry, followed by `outcomes`.
    fn with_values(
        &self,
        finding: Finding,
        outcomes: &[&Element<S>],
        signature: &Signature,
    ) -> Result<Answer> {
        let trail_entries = self.trail_entries.borrow();
        let drawn =
            trail_entries.draws().map(|(name, value)| (value, signature.drawn[name as usize].ty));
        let (values, types): (Vec<_>, _) =
            drawn.chain(outcomes.iter().map(|&outcome| (outcome, signature.outcome))).unzip();
        let (nodes, roots) = Element::export_all(values, self.magmas.scalars, self.magmas.meter)?;
        Ok(Answer { values: ValueGraph::list(nodes, roots), types, finding })
    }
}

impl Interpretation<'_, BestRuns> {
    fn best(&self, dist: &Element<BestRuns>, signature: &Signature) -> Result<Answer> {
        let entries = &dist.as_dist().entries;
        let trail_entries = self.trail_entries.borrow();
        let total = self.total(dist)?;
        let best = self.magmas.scalars.best_of_all(entries.iter().map(|(_, weight)| weight))?;
        let outcomes: Vec<_> = best.iter().map(|&(_, outcome)| &entries[outcome].0).collect();
        let runs =
            (trail_entries.draws().count() as u32..).zip(best).map(|(outcome, (run, _))| BestRun {
                weight: run.weight,
                outcome,
                is_only_outcome: entries.len() == 1,
                trail: run
                    .trail
                    .iter()
                    .map(|&entry| Draw { name: trail_entries.name(entry), value: entry })
                    .collect(),
            });
        let finding = Finding::best(runs.collect(), Ok(total.value), &self.program.domain)?;
        self.with_values(finding, &outcomes, signature)
    }
}
