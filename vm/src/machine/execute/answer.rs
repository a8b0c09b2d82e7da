//! Answers a question: runs with a circuit for weights, and reads the answer off that.

use std::cmp::Ordering;

use lp_base::diagnostic::Result;
use lp_bytecode::question::{Drawn, Question};
use lp_bytecode::types::{Type, TypeId};
use lp_runtime::circuit::{Recorder, Traced};
use lp_runtime::heap::{Heap, Word};
use lp_value::ValueGraph;
use lp_value::answer::{self, Answer, Count, Draw, Finding, Parameters};
use rustc_hash::FxHashMap;

use super::Machine;
use super::driver::{Completed, complete};
use crate::machine::{Run, Statistics};

/// A run that has ended. Nothing is collected from here on, so its words stay live.
struct Ended<'a> {
    machine: Machine<Recorder>,
    recorder: Recorder,
    drawn: &'a [Drawn],
    /// The values that the answer has so far.
    values: Vec<(Word, TypeId)>,
}

pub(in crate::machine) fn answer(question: Question, run: Run) -> Result<(Answer, Statistics)> {
    let Run { module, arguments, budget, .. } = run;
    let mut ty = module.main_type();
    for _ in arguments {
        ty = if let Type::Function(_, result) = module.types[ty] { result } else { ty };
    }
    let outcome = question.outcome(ty, &module.types)?;
    let parameters = (question == Question::Gradient)
        .then(|| Parameters::of(arguments, &module.types, &module.domain));
    let recorder = || Recorder::new(question, &module.domain, budget);
    let Completed { mut machine, result, statistics, .. } =
        complete(&recorder, run, parameters.as_ref())?;
    let recorder = machine.heap.recorder().expect("it was loaded with one").clone();
    // SAFETY: the result is live, and its type is that of a `Dist`.
    let (outcomes, weights) =
        unsafe { (Heap::<Recorder>::outcomes(result), machine.heap.traced_weights(result)?) };
    let total = recorder.total(&weights)?;

    if let Some(parameters) = parameters {
        let types = module.types.parameters(module.main_type()).take(arguments.len()).collect();
        let slopes = recorder.slopes(total)?;
        return Ok((
            parameters.gradient(recorder.sum(total)?, slopes, types, &module.domain),
            statistics,
        ));
    }
    let mut ended = Ended { machine, recorder, drawn: &module.drawn, values: Vec::new() };
    let finding = match question {
        Question::Best(count) => {
            let runs = ended.best_runs((outcomes, outcome), &weights, count.get() as usize)?;
            Finding::best(runs, ended.recorder.sum(total), &module.domain)?
        }
        _ => ended.marginals(total)?,
    };
    Ok((ended.export(finding)?, statistics))
}

impl Ended<'_> {
    fn best_runs(
        &mut self,
        (outcomes, ty): (&[Word], TypeId),
        weights: &[Traced],
        count: usize,
    ) -> Result<Vec<answer::BestRun>> {
        let found =
            self.recorder.clone().best(weights, count, &mut |a, b| self.compare_marks(a, b))?;
        let (mut draws, mut runs) = (FxHashMap::default(), Vec::new());
        for run in found {
            let mut draw = |mark| *draws.entry(mark).or_insert_with(|| self.keep_draw(mark));
            let trail = run.marks.into_iter().map(&mut draw).collect();
            let outcome = self.keep(outcomes[run.outcome], ty);
            runs.push(answer::BestRun {
                weight: run.weight,
                outcome,
                is_only_outcome: outcomes.len() == 1,
                trail,
            });
        }
        Ok(runs)
    }

    fn marginals(&mut self, total: Traced) -> Result<Finding> {
        let (recorder, mut slopes) = (self.recorder.clone(), self.recorder.slopes(total)?);
        // Each name's values come nearly in order, one way or the other, which the sort makes use of.
        slopes.sort_by_key(|&(mark, _)| self.machine.marks.draw(mark).0);
        slopes.sort_by(|&(a, _), &(b, _)| self.compare_marks(a, b));

        let (mut counts, mut previous) = (vec![Vec::<Count>::new(); self.drawn.len()], None);
        for (mark, count) in slopes {
            let own = &mut counts[self.machine.marks.draw(mark).0 as usize];
            // Two marks have equal values if those hold weights of different origins.
            let is_repeated =
                previous.replace(mark).is_some_and(|it| self.compare_marks(it, mark).is_eq());
            match own.last_mut().filter(|_| is_repeated) {
                Some((_, sum)) => *sum = recorder.domain().add(sum, &count),
                None => own.push((self.keep_draw(mark).value, count)),
            }
        }

        let (mut names, wanted) = (Vec::new(), counts.iter().filter(|it| !it.is_empty()).count());
        recorder.visit_sources(total, |mark| {
            let name = self.machine.marks.draw(mark).0;
            let own = std::mem::take(&mut counts[name as usize]);
            names.extend((!own.is_empty()).then_some((name, own)));
            names.len() < wanted
        });
        Ok(Finding::marginals(recorder.sum(total)?, names, recorder.domain()))
    }

    fn compare_marks(&mut self, a: u32, b: u32) -> Ordering {
        let [(first, a), (second, b)] = [a, b].map(|mark| self.machine.marks.draw(mark));
        // SAFETY: by the verifier's check of types, the values of one name have one type.
        first.cmp(&second).then_with(|| unsafe { self.machine.heap.compare_to_the_end(a, b) })
    }

    fn keep_draw(&mut self, mark: u32) -> Draw {
        let (name, value) = self.machine.marks.draw(mark);
        Draw { name, value: self.keep(value, self.drawn[name as usize].ty) }
    }

    /// Gives a value its position in the answer.
    fn keep(&mut self, value: Word, ty: TypeId) -> u32 {
        self.values.push((value, ty));
        self.values.len() as u32 - 1
    }

    fn export(mut self, finding: Finding) -> Result<Answer> {
        // SAFETY: each value was kept with its type.
        let (nodes, roots) =
            unsafe { self.machine.heap.export_all(&self.values, &mut self.machine.layouts)? };
        self.recorder.failure().map_or(Ok(()), Err)?;
        let types = self.values.iter().map(|&(_, ty)| ty).collect();
        Ok(Answer { values: ValueGraph::list(nodes, roots), types, finding })
    }
}
