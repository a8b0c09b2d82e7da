//! A well-typed term, as a program to run and as a proof to study.

use std::fmt;
use std::io::Write;
use std::sync::Arc;

use lp_base::budget::{Account, Budget};
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result};
use lp_base::source::Source;
use lp_bytecode::question::Question;
use lp_bytecode::types::{Notation, Substitution, TypeId, Types};
use lp_scalar::underflow;
use lp_value::ValueGraph;
use lp_value::api::{Type, Value, read_arguments};
use lpvm::Module;

use super::Frozen;
use lp_codegen::emit;
use lp_codegen::optimise::{self, Level};
use lp_front::core::{Goal, Program, TermId};
use lp_proof::report::{self, Inference};
use lp_proof::{Reduction, Strategy, normalise};
use lp_semantics::finite_model::{Table, tabulate};
use lp_semantics::reference;

/// A well-typed term in the scope of a [`Program`](crate::Program). Only one with no hypotheses can be run.
#[derive(Clone)]
pub struct Term {
    pub(super) program: Arc<Frozen>,
    id: TermId,
    question: Option<Question>,
}

impl Term {
    pub(super) fn new(program: Arc<Frozen>, id: TermId) -> Self {
        Self { program, id, question: None }
    }

    /// The same term, for which [`Self::compile`] and [`Self::denote`] answer a question. It must give a
    /// `Dist`, in a domain that has such an answer.
    pub fn asking(&self, question: Question) -> Result<Self> {
        self.core().check_question(self.id, question)?;
        Ok(Self { question: Some(question), ..self.clone() })
    }

    /// Its most general type.
    pub fn ty(&self) -> Type {
        self.program.type_of(self.id)
    }

    /// The name and the type of each hypothesis of an open term.
    pub fn hypotheses(&self) -> Vec<(String, Type)> {
        let variables = self
            .core()
            .opened(self.id)
            .0
            .into_iter()
            .map(|variable| &self.core().variables[variable]);
        variables
            .map(|variable| (variable.name.clone(), self.program.shared_type(variable.ty)))
            .collect()
    }

    /// The module that has this term for its `main`. A type that is left open runs at `Top`.
    pub fn compile(&self, optimisation: Level, budget: &Budget) -> Result<Module> {
        self.check_closed()?;
        Module::verify(emit::compile(self.core(), self.goal(), optimisation, budget)?, budget)
    }

    /// The text of `lpc build --emit`: the code after optimising at a level, or with no level the core program.
    #[doc(hidden)]
    pub fn intermediate_form(&self, level: Option<Level>, budget: &Budget) -> Result<String> {
        self.check_closed()?;
        match level {
            Some(level) => optimise::text(self.core(), self.goal(), level, budget),
            None => self.core().text(self.id, budget),
        }
    }

    /// What [`Module::run`] gives, but by the paper's model: slowly, and with no bytecode.
    pub fn denote(&self, arguments: &[Source], budget: &Budget) -> Result<Value> {
        let (value, has_underflowed) = underflow::watch(|| self.denotation(arguments, budget));
        match has_underflowed {
            true => Ok(value?.after_underflow(self.core().gives_shares(self.id))),
            false => value,
        }
    }

    fn denotation(&self, arguments: &[Source], budget: &Budget) -> Result<Value> {
        let program = self.core();
        let account = budget.holding(self.core().bytes())?;
        let mut types = program.types.clone();
        types.spelling = Default::default();
        let (arguments, ty, warnings) = self.read_arguments(arguments, &mut types, &account)?;
        let domain = program.domain.clone();
        let outcome = self.question.map(|question| question.outcome(ty, &types));
        let Some((question, outcome)) = self.question.zip(outcome.transpose()?) else {
            let graph = reference::denote(program, self.id, &arguments, budget)?;
            let value = Value::new(graph, Type::new(Arc::new(types), ty), domain, budget)?;
            return Ok(value.after_warnings(warnings));
        };
        let drawn = optimise::drawn(program, self.goal(), budget)?;
        let main = self.closed_type(&mut types);
        let parameters = types.parameters(main).take(arguments.len()).collect();
        let signature = reference::Signature { parameters, outcome, drawn: &drawn };
        let answer =
            reference::answer(program, (self.id, question), &arguments, signature, budget)?;
        let value =
            Value::of_answer(answer, &drawn, Type::new(Arc::new(types), ty), domain, budget)?;
        Ok(value.after_warnings(warnings))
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
        let (arguments, ty, _) = self.read_arguments(arguments, &mut program.types, &account)?;
        tabulate(&mut program, (self.id, &arguments), ty, notation, max_rows, budget)
    }

    /// Its normal form, under binders too.
    pub fn normalise(&self, budget: &Budget) -> Result<lp_proof::Term<'_>> {
        normalise(self.core(), self.id, budget)
    }

    /// The steps to its normal form, one rule at a time.
    pub fn reduce(&self, strategy: Strategy, budget: &Budget) -> Result<Reduction<'_>> {
        Ok(Reduction::new(lp_proof::Term::unfolded(self.core(), self.id, budget)?, strategy))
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

    fn check_closed(&self) -> Result<()> {
        let Some((name, _)) = self.hypotheses().into_iter().next() else { return Ok(()) };
        Err(Diagnostic::error(
            DiagnosticKind::Hypotheses,
            format!("the term has no value, since `{name}` is only a hypothesis"),
        ))
    }

    fn goal(&self) -> Goal {
        Goal { term: self.id, question: self.question }
    }

    fn closed_type(&self, types: &mut Types) -> TypeId {
        types.close(self.core().terms[self.id].ty, &mut Substitution::default(), TypeId::TOP)
    }

    fn read_arguments(
        &self,
        arguments: &[Source],
        types: &mut Types,
        account: &Account,
    ) -> Result<(Vec<ValueGraph>, TypeId, Vec<Diagnostic>)> {
        self.check_closed()?;
        read_arguments(arguments, self.closed_type(types), types, &self.core().domain, account)
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Term").field("ty", &self.ty()).finish_non_exhaustive()
    }
}
