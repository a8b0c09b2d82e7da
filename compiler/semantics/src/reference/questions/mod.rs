//! The answers to questions, by the same clauses in a richer bi-magma: each weight carries its
//! [best runs](runs) or its [derivatives](duals).

mod duals;
mod marks;
mod runs;

use lp_base::budget::Budget;
use lp_base::diagnostic::Result;
use lp_bytecode::question::{Drawn, Question};
use lp_bytecode::types::TypeId;
use lp_value::ValueGraph;
use lp_value::answer::{Answer, Draw, Finding, Parameters, Run, failure};

use self::duals::Duals;
pub(super) use self::marks::Marks;
use self::runs::Runs;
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
    let (domain, meter, goal) =
        (&program.domain, &Meter::of(budget), Goal { term, question: Some(question) });
    if let Question::Best(count) = question {
        let runs = Runs::new(domain, count.get() as usize);
        let it = Interpretation {
            trail_names: program.trail_names(goal),
            ..Interpretation::new(program, &runs, meter)
        };
        return it.best(&it.applied(term, arguments, None)?, &signature);
    }
    let duals = Duals { domain: domain.clone(), is_gradient: question == Question::Gradient };
    let it = Interpretation {
        trail_names: program.trail_names(goal),
        ..Interpretation::new(program, &duals, meter)
    };
    let parameters = duals.is_gradient.then(|| Parameters::of(arguments, &program.types, domain));
    let total = it.total(&it.applied(term, arguments, parameters.as_ref())?)?;
    let slopes = duals.slopes_of_logarithm(&total)?;
    if let Some(parameters) = parameters {
        return Ok(parameters.gradient(total.value, slopes, signature.parameters, domain));
    }

    // The slopes come in the order of their first draws.
    let (marks, mut names) = (it.marks.borrow(), Vec::<(u32, Vec<_>)>::new());
    for (mark, count) in slopes {
        let name = marks.name(mark);
        match names.iter_mut().find(|(other, _)| *other == name) {
            Some((_, counts)) => counts.push((mark, count)),
            None => names.push((name, vec![(mark, count)])),
        }
    }
    let ranks = marks.ranks();
    names.iter_mut().for_each(|(_, counts)| counts.sort_by_key(|&(mark, _)| ranks[mark as usize]));
    it.with_values(Finding::marginals(total.value, names, domain), &[], &signature)
}

impl<S: BiMagma> Interpretation<'_, S> {
    /// `w1 ∥ (w2 ∥ w3)`
    fn total(&self, dist: &Element<S>) -> Result<S::Scalar> {
        let ((_, last), earlier) =
            dist.as_dist().entries.split_last().ok_or_else(failure::impossible)?;
        earlier.iter().try_rfold(last.clone(), |later, (_, weight)| {
            self.model.scalars.alternatives(weight, &later, self.model.meter)
        })
    }

    /// The values of the answer are that of each mark, and then these outcomes.
    fn with_values(
        &self,
        finding: Finding,
        outcomes: &[&Element<S>],
        signature: &Signature,
    ) -> Result<Answer> {
        let marks = self.marks.borrow();
        let marked = marks.draws().map(|(name, value)| (value, signature.drawn[name as usize].ty));
        let (values, types): (Vec<_>, _) =
            marked.chain(outcomes.iter().map(|&it| (it, signature.outcome))).unzip();
        let (nodes, roots) = Element::export_all(values, self.model.scalars, self.model.meter)?;
        Ok(Answer { values: ValueGraph::list(nodes, roots), types, finding })
    }
}

impl Interpretation<'_, Runs> {
    fn best(&self, dist: &Element<Runs>, signature: &Signature) -> Result<Answer> {
        let (entries, marks, total) =
            (&dist.as_dist().entries, self.marks.borrow(), self.total(dist)?);
        let best = self.model.scalars.best_of_all(entries.iter().map(|(_, weight)| weight))?;
        let outcomes: Vec<_> = best.iter().map(|&(_, outcome)| &entries[outcome].0).collect();
        let runs = (marks.draws().count() as u32..).zip(best).map(|(outcome, (run, _))| Run {
            weight: run.weight,
            outcome,
            trail: run
                .trail
                .iter()
                .map(|&mark| Draw { name: marks.name(mark), value: mark })
                .collect(),
        });
        let finding = Finding::best(runs.collect(), Ok(total.value), &self.program.domain)?;
        self.with_values(finding, &outcomes, signature)
    }
}
