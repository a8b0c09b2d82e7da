//! A whole program, and what can be asked in its scope.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use lp_base::budget::Budget;
use lp_base::diagnostic::{Diagnostic, Diagnostics, Result};
use lp_base::source::{Place, Source};
use lp_bytecode::types::Notation;
use lp_scalar::Domain;
use lp_value::api::Type;

use super::Frozen;
use super::term::Term;
use lp_front::{CheckedProgram, Options};
use lp_ide::filling_holes;
use lp_semantics::equiv::{Comparison, Verdict};
use lp_semantics::finite_model::{OperationTables, operation_tables};

/// A source and all that it imports, free of errors. Clones are cheap, and threads may share one.
#[derive(Clone)]
pub struct Program(pub(super) Arc<Frozen>);

/// What can be told of a source, whatever errors it has.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Analysis {
    /// Each definition that checks, and uses no definition that does not.
    pub definitions: Vec<Definition>,
    /// The errors in the order of the source, and then the warnings.
    pub diagnostics: Vec<Diagnostic>,
}

/// A `def`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Definition {
    /// Its name.
    pub name: String,
    /// Its most general type.
    pub ty: Type,
    /// Where the name is declared.
    pub place: Place,
}

impl Program {
    /// Checks a source. An empty one gives a scope for standalone terms.
    pub fn check(source: &Source, options: &Options, budget: &Budget) -> Result<Self, Diagnostics> {
        CheckedProgram::load(source, &filling_holes(options), budget).map(Self::new)
    }

    /// Checks a source, and gives the types of what is right beside the errors of what is not.
    pub fn analyse(source: &Source, options: &Options, budget: &Budget) -> Analysis {
        let (checked, mut diagnostics) =
            CheckedProgram::analyse(source, &filling_holes(options), budget);
        diagnostics.extend_from_slice(checked.warnings());
        Analysis { definitions: Self::new(checked).definitions().collect(), diagnostics }
    }

    pub(super) fn new(checked: CheckedProgram) -> Self {
        Self(Frozen::new(checked))
    }

    /// The domain of its weights.
    pub fn domain(&self) -> &Domain {
        &self.0.checked.program.domain
    }

    /// The definitions of the source itself, in order, without those that it imports.
    pub fn definitions(&self) -> impl Iterator<Item = Definition> {
        self.0.checked.listed_definitions().map(|(name, body, place)| Definition {
            name: name.to_owned(),
            ty: self.0.type_of(body),
            place: place.clone(),
        })
    }

    /// The definitions, constructors and types in scope, sorted.
    pub fn names(&self) -> Vec<&str> {
        self.0.checked.names()
    }

    /// The reserved words of terms, types and declarations in its scope.
    pub fn keywords(&self) -> impl Iterator<Item = &'static str> {
        self.0.checked.keywords().chain(lp_front::type_keywords())
    }

    /// What is allowed, and probably not meant.
    pub fn warnings(&self) -> &[Diagnostic] {
        self.0.checked.warnings()
    }

    /// Whether its source imports `std`, which terms in its scope then do too.
    pub fn has_std(&self) -> bool {
        self.0.checked.has_std()
    }

    /// The files that it imports, as the loader identified them.
    pub fn imports(&self) -> impl Iterator<Item = &Path> {
        self.0.checked.imported_files()
    }

    /// The body of `main`.
    pub fn main(&self) -> Result<Term> {
        Ok(Term::new(Arc::clone(&self.0), self.0.checked.main()?))
    }

    /// Checks a term in the program's scope.
    pub fn term(&self, source: &Source, budget: &Budget) -> Result<Term> {
        let mut checked = self.copy(budget)?;
        let id = checked.add_term(source.clone(), budget)?;
        Ok(Term::new(Frozen::new(checked), id))
    }

    /// As [`Self::term`], for a proof: a name that nothing declares is a hypothesis, and the text may be a sequent,
    /// such as `x : A, f : A -> B |- f x : B`. It gives a note that lists the hypotheses that it inferred, and any warnings.
    pub fn open_term(
        &self,
        source: &Source,
        budget: &Budget,
    ) -> Result<(Term, Vec<Diagnostic>), Diagnostics> {
        let mut checked = self.copy(budget)?;
        let id = checked.add_open_term(source.clone(), budget)?;
        let notes = checked.warnings()[self.warnings().len()..].to_vec();
        Ok((Term::new(Frozen::new(checked), id), notes))
    }

    /// Decides whether any context tells two terms of one type apart. They may be open, and the notes are as for
    /// [`Self::open_term`]. Each stage has `steps` steps, and a limit that is reached makes the verdict unknown.
    pub fn compare(
        &self,
        terms: [Source; 2],
        notation: Notation,
        steps: u64,
        budget: &Budget,
    ) -> Result<(Verdict, Vec<Diagnostic>), Diagnostics> {
        let mut comparison = Comparison::new(self.copy(budget)?, terms, notation, steps, budget)?;
        let verdict = comparison.decide()?;
        let notes = comparison.notes(self.warnings().len(), &verdict);
        Ok((verdict, notes))
    }

    /// Lists the elements of a type in a finite domain, with the tables of `||` and `*`.
    pub fn model(
        &self,
        ty: &Source,
        notation: Notation,
        max_elements: u64,
        budget: &Budget,
    ) -> Result<OperationTables> {
        let mut checked = self.copy(budget)?;
        let ty = checked.add_type(ty.clone(), budget)?;
        operation_tables(&mut checked.program, ty, notation, max_elements, budget)
    }

    pub(super) fn copy(&self, budget: &Budget) -> Result<CheckedProgram> {
        budget.reserve(self.0.checked.program.bytes()).map(|()| self.0.checked.clone())
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Program").field("domain", &self.domain().name()).finish_non_exhaustive()
    }
}
