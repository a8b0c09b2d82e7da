//! Reads the answer to a question off the tape of a run that has ended.

use std::cmp::Ordering;

use lp_base::diagnostic::Result;
use lp_bytecode::Verified;
use lp_bytecode::question::Drawn;
use lp_bytecode::types::TypeId;
use lp_runtime::{Aborted, Tape, Traced, Value};
use lp_value::ValueGraph;
use lp_value::answer::{Answer, BestRun, Count, Draw, Finding, Parameters};
use rustc_hash::FxHashMap;

use super::state::Machine;
use crate::tape::Recorder;

struct Reading<'a, 'gc> {
    machine: &'a mut Machine<'gc>,
    recorder: &'a Recorder,
    drawn: &'a [Drawn],
    /// The values that the answer has so far.
    values: Vec<(Value<'gc>, TypeId)>,
}

/// The result is a `Dist` of this type of outcome. `main` had so many arguments, with these weights for a gradient.
pub(super) fn read_answer(
    machine: &mut Machine,
    recorder: &Recorder,
    module: &Verified,
    outcome_type: TypeId,
    (argument_count, parameters): (usize, Option<&Parameters>),
) -> Result<Answer> {
    let result = machine
        .heap
        .solved("the result", machine.result)
        .map_err(|Aborted| machine.heap.failure())?;
    let weights: Vec<_> = result.weights.iter().map(Traced::of).collect();
    let total = recorder.total(&weights)?;

    if let Some(parameters) = parameters {
        let types = module.types.parameters(module.main_type()).take(argument_count).collect();
        let derivatives = recorder.derivatives(total)?;
        return Ok(parameters.gradient(recorder.sum(total)?, derivatives, types, &module.domain));
    }
    let mut reading = Reading { machine, recorder, drawn: &module.drawn, values: Vec::new() };
    let finding = match recorder.question().run_count() {
        Some(count) => {
            let runs = reading.best_runs(
                (result.outcomes, outcome_type),
                &weights,
                count.get() as usize,
            )?;
            Finding::best(runs, recorder.sum(total), &module.domain)?
        }
        None => reading.marginals(total)?,
    };
    reading.export(finding)
}

impl<'gc> Reading<'_, 'gc> {
    fn best_runs(
        &mut self,
        (outcomes, ty): (&[Value<'gc>], TypeId),
        weights: &[Traced],
        count: usize,
    ) -> Result<Vec<BestRun>> {
        let found = self.recorder.best(weights, count, &mut |a, b| self.compare_entries(a, b))?;
        let mut draws = FxHashMap::default();
        let mut runs = Vec::new();
        for run in found {
            let draw = |entry| *draws.entry(entry).or_insert_with(|| self.keep_draw(entry));
            let trail = run.entries.into_iter().map(draw).collect();
            runs.push(BestRun {
                weight: run.weight,
                outcome: self.keep(outcomes[run.outcome], ty),
                is_only_outcome: outcomes.len() == 1,
                trail,
            });
        }
        Ok(runs)
    }

    /// How often a run has a trail entry is the derivative of the total's logarithm by that entry's weight.
    fn marginals(&mut self, total: Traced) -> Result<Finding> {
        let recorder = self.recorder;
        let mut frequencies = recorder.derivatives(total)?;
        // Each name's values come nearly in order, one way or the other, which the second sort makes use of.
        frequencies.sort_by_key(|&(entry, _)| self.machine.trail.draw(entry).0);
        frequencies.sort_by(|&(a, _), &(b, _)| self.compare_entries(a, b));
        let mut counts = vec![Vec::<Count>::new(); self.drawn.len()];
        let mut previous = None;
        for (entry, count) in frequencies {
            let own = &mut counts[self.machine.trail.draw(entry).0 as usize];
            // Two entries have equal values if those hold weights of different origins.
            let is_repeated = previous
                .replace(entry)
                .is_some_and(|earlier| self.compare_entries(earlier, entry).is_eq());
            match own.last_mut().filter(|_| is_repeated) {
                Some((_, sum)) => *sum = recorder.domain().add(sum, &count),
                None => own.push((self.keep_draw(entry).value, count)),
            }
        }
        let wanted = counts.iter().filter(|own| !own.is_empty()).count();
        let mut names = Vec::new();
        recorder.visit_sources(total, |entry| {
            let name = self.machine.trail.draw(entry).0;
            let own = std::mem::take(&mut counts[name as usize]);
            names.extend((!own.is_empty()).then_some((name, own)));
            names.len() < wanted
        });
        Ok(Finding::marginals(recorder.sum(total)?, names, recorder.domain()))
    }

    /// By name, and then by value.
    fn compare_entries(&mut self, a: u32, b: u32) -> Ordering {
        let [(first_name, a), (second_name, b)] =
            [a, b].map(|entry| self.machine.trail.draw(entry));
        first_name.cmp(&second_name).then_with(|| self.machine.heap.compare_to_the_end(a, b))
    }

    fn keep_draw(&mut self, entry: u32) -> Draw {
        let (name, value) = self.machine.trail.draw(entry);
        Draw { name, value: self.keep(value, self.drawn[name as usize].ty) }
    }

    /// Gives a value its position in the answer.
    fn keep(&mut self, value: Value<'gc>, ty: TypeId) -> u32 {
        self.values.push((value, ty));
        self.values.len() as u32 - 1
    }

    fn export(self, finding: Finding) -> Result<Answer> {
        let (nodes, roots) =
            self.machine.heap.export_all(&self.values, &mut self.machine.layouts)?;
        self.recorder.failure().map_or(Ok(()), Err)?;
        let types = self.values.iter().map(|&(_, ty)| ty).collect();
        Ok(Answer { values: ValueGraph::list(nodes, roots), types, finding })
    }
}
