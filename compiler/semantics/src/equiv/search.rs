//! Looks for a context that tells two terms apart, by writing contexts and running them.

use fastrand::Rng;
use lp_base::diagnostic::{Diagnostics, Result};
use lp_base::source::Source;
use lp_scalar::Domain;
use rustc_hash::FxHashSet;

use super::compare::{Likeness, compare};
use super::explore::Elimination;
use super::samples::Samples;
use super::terms::Writer;
use super::weights::Weights;
use super::{Comparison, Distinction, unless_cancelled};
use crate::finite_model::Sets;
use crate::reference::{Element, Interpretation, Meter};
use lp_front::CheckedProgram;
use lp_front::core::Program;
use lp_proof::Term;

const NAME: &str = "<context>";

/// What checking one byte of a context costs, beside a step of evaluation.
const STEPS_PER_BYTE: usize = 10;
/// What writing a context costs, even one that was tried before.
const STEPS_PER_ATTEMPT: usize = 500;
const STEPS_TO_SHORTEN: u64 = 125_000;

/// A search among the closed contexts of one comparison. Its random choices have a fixed seed.
pub(super) struct Search<'a> {
    comparison: &'a Comparison,
    /// The comparison's scope, and the contexts so far.
    checked: CheckedProgram,
    /// The two terms are definitions there, so that a variable in an annotation is not rigid.
    names: [String; 2],
    tried: FxHashSet<String>,
    rng: Rng,
}

impl<'a> Search<'a> {
    pub(super) fn new(comparison: &'a Comparison) -> Result<Self> {
        let mut checked = comparison.checked.clone();
        let rng = Rng::with_seed(0);
        let names = ["first", "second"].map(|name| checked.unclaimed(name));
        for (name, term) in names.iter().zip(&comparison.texts) {
            let definition = Source::new(NAME, format!("def {name} = {term}"));
            checked = checked
                .with_declarations(definition, &comparison.budget)
                .map_err(Diagnostics::into_first)?;
        }
        Ok(Self {
            comparison,
            checked: checked.in_the_calculus().with_open_propositions(),
            names,
            tried: FxHashSet::default(),
            rng,
        })
    }

    /// Tries contexts, small ones first, until `max_steps` are spent. They take the steps of the
    /// `guide` if there is one, and else random steps.
    pub(super) fn find<W: Weights>(
        &mut self,
        sets: &Sets,
        guide: Option<&[Elimination<W>]>,
        max_steps: u64,
    ) -> Result<Option<Distinction>> {
        let mut spent = 0;
        for attempt in 0.. {
            let meter = self.comparison.meter(self.comparison.max_steps);
            let written = self.write(attempt, sets, guide, &meter);
            let found = written.and_then(|context| self.if_telling(context, &meter));
            if let Ok(Some(context)) = unless_cancelled(found)? {
                let context = self.shorten(context, attempt, sets, guide)?;
                return self.confirm(&context);
            }
            // Charge a context for at most a quarter of the steps, so that one costly context leaves room for others.
            spent += meter.spent().min(self.comparison.max_steps / 4 + 1);
            if spent >= max_steps {
                break;
            }
        }
        Ok(None)
    }

    /// Spends a little more on finding a context that is easier to read.
    fn shorten<W: Weights>(
        &mut self,
        mut best: String,
        attempt: u32,
        sets: &Sets,
        guide: Option<&[Elimination<W>]>,
    ) -> Result<String> {
        let meter = self.comparison.meter(STEPS_TO_SHORTEN);
        while attempt > 0 && meter.spent() < STEPS_TO_SHORTEN {
            let earlier = self.rng.u32(..=attempt);
            let shorter = match self.write(earlier, sets, guide, &meter) {
                Ok(context) if context.len() < best.len() => self.if_telling(context, &meter),
                longer => longer.map(|_| None),
            };
            best = unless_cancelled(shorter)?.ok().flatten().unwrap_or(best);
        }
        Ok(best)
    }

    fn write<W: Weights>(
        &mut self,
        attempt: u32,
        sets: &Sets,
        guide: Option<&[Elimination<W>]>,
        meter: &Meter,
    ) -> Result<String> {
        meter.spend(STEPS_PER_ATTEMPT, 0)?;
        let (fuel, spread) = size_bounds(attempt, &mut self.rng);
        let program = &self.comparison.checked.program;
        let mut writer = Writer {
            checked: &self.comparison.checked,
            program,
            sets,
            meter,
            samples: Samples::new(program, spread),
            rng: &mut self.rng,
            variables: Vec::new(),
        };
        match guide {
            Some(steps) => writer.context(steps, fuel),
            None => {
                let steps = writer.random_steps::<W>(self.comparison.instance);
                writer.context(&steps, fuel)
            }
        }
    }

    /// The context, if it is new and tells the terms apart.
    fn if_telling(&mut self, context: String, meter: &Meter) -> Result<Option<String>> {
        let tells = self.tried.insert(context.clone()) && self.run(&context, meter)?.is_some();
        Ok(tells.then_some(context))
    }

    /// Tidies a context that tells the terms apart, and runs it again: what is shown is what ran.
    pub(super) fn confirm(&mut self, context: &str) -> Result<Option<Distinction>> {
        let notation = self.comparison.notation;
        let term = self.checked.add_term(Source::new(NAME, context), &self.comparison.budget)?;
        let context = Term::as_written(&self.checked.program, term, &self.comparison.budget)?
            .text(notation)?;
        let meter = self.comparison.meter(u64::MAX);
        let Some([first, second]) = self.run(&context, &meter)? else { return Ok(None) };
        let Program { types, domain, .. } = &self.checked.program;
        let text = |result: Element<Domain>| {
            let text = unless_cancelled(lp_value::text(
                &result.to_value(&meter)?,
                types,
                domain,
                notation,
            ));
            text.map(|text| text.unwrap_or_else(|error| format!("(not shown: {error})")))
        };
        Ok(Some(Distinction { context, results: [text(first)?, text(second)?] }))
    }

    /// Checks the context, and evaluates it on both terms. Gives the results if they are unequal.
    fn run(&mut self, context: &str, meter: &Meter) -> Result<Option<[Element<Domain>; 2]>> {
        let [first, second] =
            self.names.each_ref().map(|term| Source::new(NAME, format!("({context}) {term}")));
        meter.spend((first.text().len() + second.text().len()) * STEPS_PER_BYTE, 0)?;
        let terms = self
            .checked
            .add_terms_of_one_type(first, second, meter.budget())
            .map_err(Diagnostics::into_first)?;
        let program = &self.checked.program;
        let interpretation = Interpretation::new(program, &program.domain, meter);
        let (first, second) = (interpretation.closed(terms[0])?, interpretation.closed(terms[1])?);
        let likeness = compare(&first, &second, &interpretation.magmas)?;
        Ok((likeness == Likeness::Unequal).then_some([first, second]))
    }
}

/// The size of the arguments, and of the numbers in them, that an attempt may use.
fn size_bounds(attempt: u32, rng: &mut Rng) -> (u32, u64) {
    let fuel = rng.u32(..=attempt.isqrt() * 2).max(attempt.min(4));
    let spread = match attempt {
        0..32 => attempt.div_ceil(4).into(),
        _ if rng.bool() => 8,
        _ => 1 << rng.u32(1..40),
    };
    (fuel, spread)
}
