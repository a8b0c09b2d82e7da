//! A well-typed term, as a program to run and as a proof to study.

use std::fmt;
use std::io::Write;
use std::sync::Arc;

use lp_runtime::api::{Type, Value, read_arguments};
use lp_runtime::budget::{Account, Budget};
use lp_runtime::diagnostic::{Diagnostic, Result};
use lp_runtime::source::Source;
use lp_runtime::types::{Notation, Substitution, TypeId, Types};
use lp_runtime::value::ValueGraph;
use lpvm::Module;

use super::Frozen;
use crate::core::{Program, TermId};
use crate::model::{Table, tabulate};
use crate::optimise::Level;
use crate::proof::report::{self, Inference};
use crate::proof::{self, Reduction, Strategy, normalise};
use crate::{emit, reference};

/// A closed, well-typed term in the scope of a [`Program`](crate::Program).
#[derive(Clone)]
pub struct Term {
    pub(super) program: Arc<Frozen>,
    pub(super) id: TermId,
}

impl Term {
    /// Its most general type.
    pub fn ty(&self) -> Type {
        self.program.type_of(self.id)
    }

    /// The module that has this term for its `main`. A type that is left open runs at `Top`.
    pub fn compile(&self, optimisation: Level, budget: &Budget) -> Result<Module> {
        Module::verify(emit::compile(self.core(), self.id, optimisation, budget)?, budget)
    }

    /// What [`Module::run`] gives, but by the paper's model: slowly, and with no bytecode.
    pub fn denote(&self, arguments: &[Source], budget: &Budget) -> Result<Value> {
        let (program, account) = (self.core(), budget.holding(self.core().bytes())?);
        let mut types = program.types.clone();
        let (arguments, ty) = self.read_arguments(arguments, &mut types, &account)?;
        let graph = reference::denote(program, self.id, &arguments, budget)?;
        Value::new(graph, Type::new(Arc::new(types), ty), program.domain.clone(), budget)
    }

    /// In a finite domain, its value at each argument that it still takes after these.
    pub fn tabulate(
        &self,
        arguments: &[Source],
        notation: Notation,
        max_rows: u64,
        budget: &Budget,
    ) -> Result<Table> {
        let account = budget.holding(2 * self.core().bytes())?;
        let mut program = self.core().clone();
        let (arguments, ty) = self.read_arguments(arguments, &mut program.types, &account)?;
        tabulate(&mut program, (self.id, &arguments), ty, notation, max_rows, budget)
    }

    /// Its normal form, under binders too.
    pub fn normalise(&self, budget: &Budget) -> Result<proof::Term<'_>> {
        normalise(self.core(), self.id, budget)
    }

    /// The steps to its normal form, one rule at a time.
    pub fn reduce(&self, strategy: Strategy, budget: &Budget) -> Result<Reduction<'_>> {
        Ok(Reduction::new(proof::Term::unfolded(self.core(), self.id, budget)?, strategy))
    }

    /// Its natural-deduction tree, with the conclusion first.
    pub fn derive(&self, options: &report::Options, budget: &Budget) -> Result<Vec<Inference>> {
        report::inferences(self.core(), self.id, options, budget)
    }

    /// Writes what [`Self::normalise`] gives.
    pub fn write_normal_form(
        &self,
        options: &report::Options,
        budget: &Budget,
        out: &mut dyn Write,
    ) -> Result<Vec<Diagnostic>> {
        report::norm(self.core(), self.id, options, budget, out)
    }

    /// Writes what [`Self::reduce`] gives, and returns a note for anything that it cut short.
    pub fn write_trace(
        &self,
        options: &report::Options,
        budget: &Budget,
        out: &mut dyn Write,
    ) -> Result<Vec<Diagnostic>> {
        report::trace(self.core(), self.id, options, budget, out)
    }

    /// Writes what [`Self::derive`] gives, and returns a note for anything that it cut short.
    pub fn write_derivation(
        &self,
        options: &report::Options,
        budget: &Budget,
        out: &mut dyn Write,
    ) -> Result<Vec<Diagnostic>> {
        report::derive(self.core(), self.id, options, budget, out)
    }

    fn core(&self) -> &Program {
        &self.program.checked.program
    }

    fn read_arguments(
        &self,
        arguments: &[Source],
        types: &mut Types,
        account: &Account,
    ) -> Result<(Vec<ValueGraph>, TypeId)> {
        let ty =
            types.close(self.core().terms[self.id].ty, &mut Substitution::default(), TypeId::TOP);
        read_arguments(arguments, ty, types, &self.core().domain, account)
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Term").field("ty", &self.ty()).finish_non_exhaustive()
    }
}
