//! Whether any context tells two terms apart.
//!
//! A verdict needs evidence. *Equivalent* rests on one normal form, or on one denotation
//! (`explore`). *Different* rests on a context, written as source text and run (`search`).

mod arguments;
mod choices;
mod compare;
mod contexts;
mod explore;
mod formulas;
mod laws;
mod polynomials;
mod samples;
mod search;
mod terms;
mod verdict;
mod weights;

use std::rc::Rc;

use lp_runtime::budget::Budget;
use lp_runtime::diagnostic::{Diagnostic, DiagnosticKind, Diagnostics, Limit, Result};
use lp_runtime::scalar::Domain;
use lp_runtime::source::Source;
use lp_runtime::types::{Notation, Substitution, Type, TypeId, TypeNamer};

use self::compare::{Likeness, compare};
use self::explore::find_disagreement;
use self::formulas::Formulas;
use self::laws::Laws;
use self::polynomials::Polynomials;
use self::search::Search;
pub use self::verdict::{Distinction, Doubt, Reason, Verdict};
use self::weights::Weights;
use crate::core::{TermId, check_proposition};
use crate::front::CheckedProgram;
use crate::model::Sets;
use crate::proof::{UpTo, normalise};
use crate::reference::{Interpretation, Meter};

/// The steps that the `lpc` command gives each stage of a comparison.
pub const DEFAULT_MAX_STEPS: u64 = 50_000_000;

/// Nothing can be said before the terms have values, so they get this many times the steps.
const VALUE_FACTOR: u64 = 4;
/// The share of the steps for each normal form, since each step of that keeps some memory.
const NORMAL_FORM_SHARE: u64 = 5;
/// The share of the steps for turning one disagreement in the model into a context.
const GUIDED_SHARE: u64 = 10;

/// Two closed terms of one type.
pub struct Comparison {
    checked: CheckedProgram,
    texts: [String; 2],
    terms: [TermId; 2],
    /// The type, with each variable read as `Top \/ Top`.
    instance: TypeId,
    is_polymorphic: bool,
    notation: Notation,
    max_steps: u64,
    budget: Budget,
}

/// What one way of drawing weights showed of the model.
enum Finding {
    Agreement,
    Distinction(Distinction),
    /// The results differ in the model, but no context was found that shows it.
    Disagreement,
    GaveUp(Diagnostic),
}

impl Finding {
    fn is_final(&self) -> bool {
        matches!(self, Self::Agreement | Self::Distinction(_))
    }
}

impl Comparison {
    pub fn new(
        mut checked: CheckedProgram,
        [first, second]: [Source; 2],
        notation: Notation,
        max_steps: u64,
        budget: &Budget,
    ) -> Result<Self, Diagnostics> {
        let texts = [&first, &second].map(|term| term.text().to_owned());
        let terms = checked.add_terms_of_one_type(first, second, budget)?;
        terms.into_iter().try_for_each(|term| checked.program.check_calculus(term))?;
        let (ty, types) = (checked.program.terms[terms[0]].ty, &mut checked.program.types);
        check_proposition(ty, types)?;
        let two = types.intern(Type::Either(TypeId::TOP, TypeId::TOP));
        let instance = types.close(ty, &mut Substitution::default(), two);
        Ok(Self {
            checked,
            texts,
            terms,
            instance,
            is_polymorphic: instance != ty,
            notation,
            max_steps,
            budget: budget.clone(),
        })
    }

    /// Fails only if it is cancelled: a limit that is reached makes the verdict *unknown*.
    pub fn decide(&self) -> Result<Verdict> {
        if self.texts[0] == self.texts[1] {
            return Ok(Verdict::Equivalent(Reason::NormalForm));
        }
        let verdict =
            unless_interrupted(Search::new(self).and_then(|mut it| self.weigh_evidence(&mut it)))?;
        Ok(verdict.unwrap_or_else(|error| self.unknown(Doubt::Stopped(error))))
    }

    fn weigh_evidence(&self, search: &mut Search) -> Result<Verdict> {
        if let Some(verdict) = self.compare_values(search)? {
            return Ok(verdict);
        }
        match unless_interrupted(self.compare_normal_forms())? {
            Ok(Some(reason)) => Ok(Verdict::Equivalent(reason)),
            Ok(None) => self.compare_functions(search, Doubt::AgreeAtInstance),
            Err(error) => self.compare_functions(search, Doubt::Stopped(error)),
        }
    }

    /// Settles the question if that needs no function to be applied.
    fn compare_values(&self, search: &mut Search) -> Result<Option<Verdict>> {
        let meter = self.meter(self.max_steps.saturating_mul(VALUE_FACTOR));
        let program = &self.checked.program;
        let it = Interpretation::new(program, &program.domain, &meter);
        Ok(match compare(&it.closed(self.terms[0])?, &it.closed(self.terms[1])?, &it.model)? {
            Likeness::Equal => Some(Verdict::Equivalent(Reason::Value)),
            Likeness::Unequal => {
                let distinction =
                    search.confirm(&format!("\\{0}. {0}", self.checked.unclaimed("t")))?;
                Some(Verdict::Different(distinction.expect("evaluation is deterministic")))
            }
            Likeness::EqualButForFunctions => None,
        })
    }

    fn compare_normal_forms(&self) -> Result<Option<Reason>> {
        let budget = self.budget.clone().with_max_steps(self.max_steps / NORMAL_FORM_SHARE);
        let normalise = |term| {
            normalise(&self.checked.program, term, &budget).map_err(|error| match error.kind {
                DiagnosticKind::Limit(Limit::Steps) => {
                    error.with_kind(DiagnosticKind::Limit(Limit::ComparisonSteps))
                }
                _ => error,
            })
        };
        let (first, second) = (normalise(self.terms[0])?, normalise(self.terms[1])?);
        if first.is_same(&second, UpTo::Alpha)? {
            return Ok(Some(Reason::NormalForm));
        }
        Ok(first.is_same(&second, UpTo::Eta)?.then_some(Reason::NormalFormUpToEta))
    }

    /// `unproved` is why agreement at one instance does not settle a type with variables.
    fn compare_functions(&self, search: &mut Search, unproved: Doubt) -> Result<Verdict> {
        let program = &self.checked.program;
        let sets =
            Sets::of(self.instance, &mut program.types.clone(), &program.domain, &self.budget)?;
        let (finding, reason) = self.consult_model(&sets, search)?;
        let doubt = match finding {
            Finding::Distinction(distinction) => return Ok(Verdict::Different(distinction)),
            Finding::Agreement if self.is_polymorphic => return Ok(self.unknown(unproved)),
            Finding::Agreement => return Ok(Verdict::Equivalent(reason)),
            Finding::Disagreement if reason == Reason::Enumeration => Doubt::Undefinable,
            Finding::Disagreement => Doubt::OtherArithmetic,
            Finding::GaveUp(error) => Doubt::Stopped(error),
        };
        Ok(match search.find::<Domain>(&sets, None, self.max_steps)? {
            Some(distinction) => Verdict::Different(distinction),
            None => self.unknown(doubt),
        })
    }

    /// Runs the terms on unknowns, which is quick, and failing that on every scalar, which is exact.
    /// The reason names the method that was used last.
    fn consult_model(&self, sets: &Rc<Sets>, search: &mut Search) -> Result<(Finding, Reason)> {
        let domain = &self.checked.program.domain;
        let is_finite = domain.element_count().is_some();
        if Laws::of(domain) == Laws::CommutativeSemiring {
            let finding = self.explore(&Polynomials::over(domain)?, sets, search)?;
            // Formulas stay small where polynomials grow too large, but they show less.
            if matches!(finding, Finding::GaveUp(_))
                && let Ok(None) = find_disagreement(self, sets, &Formulas::over(domain))
            {
                return Ok((Finding::Agreement, Reason::Formulas));
            }
            if finding.is_final() || !is_finite {
                return Ok((finding, Reason::Polynomials));
            }
        } else if !domain.is_unit() {
            let finding = self.explore(&Formulas::over(domain), sets, search)?;
            if finding.is_final() || !is_finite {
                return Ok((finding, Reason::Formulas));
            }
        }
        Ok((self.explore(domain, sets, search)?, Reason::Enumeration))
    }

    fn explore(
        &self,
        weights: &impl Weights,
        sets: &Rc<Sets>,
        search: &mut Search,
    ) -> Result<Finding> {
        Ok(match unless_interrupted(find_disagreement(self, sets, weights))? {
            Ok(None) => Finding::Agreement,
            Ok(Some(steps)) => search
                .find(sets, Some(&steps), self.max_steps / GUIDED_SHARE)?
                .map_or(Finding::Disagreement, Finding::Distinction),
            Err(error) => Finding::GaveUp(error),
        })
    }

    fn meter(&self, max_steps: u64) -> Meter {
        Meter::for_stage(max_steps, &self.budget)
    }

    fn unknown(&self, doubt: Doubt) -> Verdict {
        let name =
            || TypeNamer::new(&self.checked.program.types, self.notation).brief(self.instance);
        let instance = self.is_polymorphic.then(name);
        Verdict::Unknown { doubt, instance }
    }
}

/// Passes a cancellation on, and keeps any other error as the reason why a stage gave up.
fn unless_interrupted<T>(result: Result<T>) -> Result<Result<T>> {
    match result {
        Err(error) if error.kind == DiagnosticKind::Cancelled => Err(error),
        result => Ok(result),
    }
}
