//! Whether any context tells two terms apart.
//!
//! A verdict needs evidence. *Equivalent* rests on one normal form, or on one denotation
//! (`explore`, and `generic` where the type has variables). *Different* rests on a context, written as source text and
//! run (`search`).

mod arguments;
mod choices;
mod compare;
mod contexts;
mod explore;
mod formulas;
mod generic;
mod laws;
mod linear;
mod polynomials;
mod samples;
mod search;
mod terms;
mod verdict;
mod weights;

use std::rc::Rc;

use lp_base::budget::Budget;
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Diagnostics, Limit, Result, Severity};
use lp_base::source::Source;
use lp_bytecode::types::{Data, Notation, Substitution, Type, TypeId, TypeNamer};
use lp_scalar::{Domain, Laws};

use self::compare::{Likeness, compare};
use self::explore::find_disagreement;
use self::formulas::Formulas;
use self::polynomials::Polynomials;
use self::search::Search;
pub use self::verdict::{Distinction, Doubt, Reason, Verdict};
use self::weights::Weights;
use crate::finite_model::Sets;
use crate::reference::{Interpretation, Meter};
use lp_front::CheckedProgram;
use lp_front::core::{TermId, check_proposition};
use lp_proof::{UpTo, normalise};

/// The steps that the `lpc` command gives each stage of a comparison.
pub const DEFAULT_MAX_STEPS: u64 = 50_000_000;

/// Nothing can be said before the terms have values, so they get this many times the steps.
const VALUE_FACTOR: u64 = 4;
/// Each normal form gets the steps divided by this, since each step of normalising keeps some memory.
const NORMAL_FORM_DIVISOR: u64 = 5;
/// Turning one disagreement of the denotations into a context gets the steps divided by this.
const GUIDED_DIVISOR: u64 = 10;

/// Two terms of one type. Open ones are taken as functions of their hypotheses.
pub struct Comparison {
    checked: CheckedProgram,
    texts: [String; 2],
    terms: [TermId; 2],
    ty: TypeId,
    /// The type variables and bare propositions in `ty`.
    unknowns: Vec<TypeId>,
    /// The type at which a difference is sought. Each variable is `Top \/ Top` there, or else `Bot`.
    instance: TypeId,
    notation: Notation,
    max_steps: u64,
    budget: Budget,
}

/// What an exploration with one kind of [`Weights`] showed.
enum Finding {
    Agreement,
    Distinction(Distinction),
    /// The denotations differ, but no context was found that shows the difference.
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
        sources: [Source; 2],
        notation: Notation,
        max_steps: u64,
        budget: &Budget,
    ) -> Result<Self, Diagnostics> {
        let (terms, texts) = checked.add_open_terms_of_one_type(sources, budget)?;
        terms.into_iter().try_for_each(|term| checked.program.check_calculus(term))?;
        let ty = checked.program.terms[terms[0]].ty;
        let types = &mut checked.program.types;
        check_proposition(ty, types)?;
        let unknowns = types.unknowns(ty);
        let budget = budget.clone();
        let mut comparison =
            Self { checked, texts, terms, ty, unknowns, instance: ty, notation, max_steps, budget };
        comparison.choose_instance(&[]);
        Ok(comparison)
    }

    fn choose_instance(&mut self, empty: &[TypeId]) {
        let types = &mut self.checked.program.types;
        let mut substitution = Substitution::default();
        empty
            .iter()
            .for_each(|&unknown| types.match_instance(unknown, TypeId::BOT, &mut substitution));
        let two = types.intern(Type::Either(TypeId::TOP, TypeId::TOP));
        self.instance = types.close(self.ty, &mut substitution, two);
    }

    /// Fails only if it is cancelled: a limit that is reached makes the verdict *unknown*.
    pub fn decide(&mut self) -> Result<Verdict> {
        if self.texts[0] == self.texts[1] {
            return Ok(Verdict::Equivalent(Reason::NormalForm));
        }
        Ok(unless_cancelled(self.weigh_evidence())?
            .unwrap_or_else(|error| self.unknown(Doubt::Stopped(error))))
    }

    /// The warnings after the first `known_warnings`, and notes that explain the verdict's context, if it has one.
    pub fn notes(&self, known_warnings: usize, verdict: &Verdict) -> Vec<Diagnostic> {
        let program = &self.checked.program;
        let mut notes = self.checked.warnings()[known_warnings..].to_vec();
        let Verdict::Different(Distinction { context, .. }) = verdict else { return notes };
        let mut note = |text: String| {
            notes.push(
                Diagnostic::error(DiagnosticKind::Hypotheses, text).with_severity(Severity::Note),
            )
        };
        let names: Vec<_> = program
            .opened(self.terms[0])
            .0
            .into_iter()
            .map(|hypothesis| &*program.variables[hypothesis].name)
            .collect();
        if !names.is_empty() {
            note(format!("the context takes each term with `\\{}.` before it", names.join(" ")));
        }
        for &unknown in &self.unknowns {
            if let Type::Data(data, _) = program.types[unknown]
                && let Data { name, constructors, .. } = &program.types.data[data]
                && constructors.iter().any(|constructor| context.contains(&constructor.name))
            {
                note(format!(
                    "the context reads `{name}` as `data {name} = {} | {}`",
                    constructors[0].name, constructors[1].name
                ));
            }
        }
        notes
    }

    fn weigh_evidence(&mut self) -> Result<Verdict> {
        if let Some(verdict) = self.compare_values()? {
            return Ok(verdict);
        }
        let mut unproved = match unless_cancelled(self.compare_normal_forms())? {
            Ok(Some(reason)) => return Ok(Verdict::Equivalent(reason)),
            Ok(None) => Doubt::AgreeAtInstance,
            Err(error) => Doubt::Stopped(error),
        };
        if !self.unknowns.is_empty() {
            match unless_cancelled(generic::disagreement(self))? {
                Ok(None) => return Ok(Verdict::Equivalent(Reason::Laws)),
                Ok(Some(empty)) => self.choose_instance(&empty),
                Err(error) => unproved = Doubt::Stopped(error),
            }
        }
        self.compare_functions(&mut Search::new(self)?, unproved)
    }

    /// Settles the question if that needs no function to be applied.
    fn compare_values(&self) -> Result<Option<Verdict>> {
        let meter = self.meter(self.max_steps.saturating_mul(VALUE_FACTOR));
        let program = &self.checked.program;
        let interpretation = Interpretation::new(program, &program.domain, &meter);
        Ok(
            match compare(
                &interpretation.closed(self.terms[0])?,
                &interpretation.closed(self.terms[1])?,
                &interpretation.magmas,
            )? {
                Likeness::Equal => Some(Verdict::Equivalent(Reason::Value)),
                Likeness::Unequal => {
                    let distinction = Search::new(self)?
                        .confirm(&format!("\\{0}. {0}", self.checked.unclaimed("t")))?;
                    Some(Verdict::Different(distinction.expect("evaluation is deterministic")))
                }
                Likeness::EqualButForFunctions => None,
            },
        )
    }

    fn compare_normal_forms(&self) -> Result<Option<Reason>> {
        let budget = self.budget.clone().with_max_steps(self.max_steps / NORMAL_FORM_DIVISOR);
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
        let (finding, reason) = self.compare_denotations(&sets, search)?;
        let doubt = match finding {
            Finding::Distinction(distinction) => return Ok(Verdict::Different(distinction)),
            Finding::Agreement if !self.unknowns.is_empty() => return Ok(self.unknown(unproved)),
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

    /// BestRuns the terms on unknowns, which is quick, and failing that on every scalar, which is exact.
    /// The reason names the method that was used last.
    fn compare_denotations(
        &self,
        sets: &Rc<Sets>,
        search: &mut Search,
    ) -> Result<(Finding, Reason)> {
        let domain = &self.checked.program.domain;
        let is_finite = domain.element_count().is_some();
        if domain.facts().laws == Laws::CommutativeSemiring {
            let finding = self.explore(&Polynomials::over(domain)?, sets, search)?;
            // Formulas stay small where polynomials grow too large, but they show less.
            if matches!(finding, Finding::GaveUp(_))
                && let Ok(None) = find_disagreement(
                    self,
                    self.instance,
                    sets,
                    &Formulas::over(domain),
                    self.max_steps,
                )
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
        Ok(
            match unless_cancelled(find_disagreement(
                self,
                self.instance,
                sets,
                weights,
                self.max_steps,
            ))? {
                Ok(None) => Finding::Agreement,
                Ok(Some(steps)) => search
                    .find(sets, Some(&steps), self.max_steps / GUIDED_DIVISOR)?
                    .map_or(Finding::Disagreement, Finding::Distinction),
                Err(error) => Finding::GaveUp(error),
            },
        )
    }

    fn meter(&self, max_steps: u64) -> Meter {
        Meter::for_stage(max_steps, &self.budget)
    }

    fn unknown(&self, doubt: Doubt) -> Verdict {
        let name =
            || TypeNamer::new(&self.checked.program.types, self.notation).brief(self.instance);
        let instance = (!self.unknowns.is_empty()).then(name);
        Verdict::Unknown { doubt, instance }
    }
}

/// Passes a cancellation on, and keeps any other error as the reason why a stage gave up.
fn unless_cancelled<T>(result: Result<T>) -> Result<Result<T>> {
    match result {
        Err(error) if error.kind == DiagnosticKind::Cancelled => Err(error),
        result => Ok(result),
    }
}
