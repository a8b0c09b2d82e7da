//! A verified program, as callers of the library see it.

use std::cell::RefCell;
use std::fmt::Display;
use std::rc::Rc;
use std::sync::Arc;

use lp_base::budget::Budget;
use lp_base::diagnostic::{DiagnosticKind, Result};
use lp_base::limits;
use lp_base::source::{Place, Source};
use lp_bytecode::primitive::Primitive;
use lp_bytecode::question::Question;
use lp_bytecode::refusal::few_digits;
use lp_runtime::ACCURACY;
use lp_scalar::{Domain, underflow};
use lp_value::answer::{failure, unshare_parameters};
use lp_value::api::{Type, Value, pass_arguments};

use crate::machine::{Engine, Executable, Invocation, Observer, Statistics};
use crate::profile::Profile;

/// A compiled program that has passed the verifier. Any number of threads may run one at once.
///
/// It keeps the native code that its runs have made, and so do its clones.
#[derive(Clone, Debug)]
pub struct Module {
    executable: Arc<Executable>,
    engine: Engine,
    /// Whether a run with no outcome is followed by one that finds out why.
    diagnoses: bool,
}

/// What a run gave.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The value of `main`, applied to the arguments; or the answer to the module's question.
    pub value: Value,
    /// What the run cost.
    pub statistics: Statistics,
}

impl Module {
    /// Decodes and verifies the contents of a `.lpb` file, of this or any earlier format version.
    pub fn load(bytes: &[u8], budget: &Budget) -> Result<Self> {
        Self::verify(lp_bytecode::Module::from_bytes(bytes, budget)?, budget)
    }

    #[doc(hidden)]
    pub fn verify(module: lp_bytecode::Module, budget: &Budget) -> Result<Self> {
        Ok(Self {
            executable: Arc::new(Executable::new(module.verify(budget)?)),
            engine: Engine::Auto,
            diagnoses: true,
        })
    }

    /// The same module, whose runs use this engine.
    #[must_use]
    pub fn with_engine(self, engine: Engine) -> Self {
        Self { engine, ..self }
    }

    /// The same module, for a caller that explains impossible evidence in its own words.
    #[doc(hidden)]
    #[must_use]
    pub fn without_diagnosis(self) -> Self {
        Self { diagnoses: false, ..self }
    }

    /// The contents of its `.lpb` file.
    pub fn to_bytes(&self) -> Vec<u8> {
        self.executable.to_bytes()
    }

    /// Its instructions as text, with names and types.
    pub fn listing(&self) -> impl Display {
        self.executable.listing()
    }

    /// The code that the machine runs, as text. It is no stable format.
    #[doc(hidden)]
    pub fn register_listing(&self, budget: &Budget) -> Result<String> {
        self.executable.register_listing(budget)
    }

    /// The same, for the native code of this processor.
    #[doc(hidden)]
    pub fn native_listing(&self, budget: &Budget) -> Result<String> {
        self.executable.native_listing(budget)
    }

    /// The domain of its weights.
    pub fn domain(&self) -> &Domain {
        &self.executable.domain
    }

    /// What a run answers, if it was compiled to answer a question.
    pub fn question(&self) -> Option<Question> {
        self.executable.question
    }

    /// The type of `main`.
    pub fn main_type(&self) -> Type {
        let mut types = self.executable.types.clone();
        let main = self.executable.main_type();
        // With every payload worked out now, a walk through `Type::shape` copies nothing.
        types.all_parts(main);
        Type::new(Arc::new(types), main)
    }

    /// Applies `main` to each argument in turn. An argument is the text of a value, as [`Value::read`] takes it.
    pub fn run(&self, arguments: &[Source], budget: &Budget) -> Result<Outcome> {
        self.run_values(&self.read_arguments(arguments, budget)?, budget)
    }

    /// The values that [`Self::run`] would apply `main` to.
    #[doc(hidden)]
    pub fn read_arguments(&self, arguments: &[Source], budget: &Budget) -> Result<Vec<Value>> {
        let module = &*self.executable;
        let main = Type::new(Arc::new(module.types.clone()), module.main_type());
        let account = budget.holding(module.bytes())?;
        let mut values = Vec::new();
        for (source, parameter) in arguments.iter().zip(main.parameters(arguments.len())?) {
            let value = Value::read(source, &parameter, &module.domain, budget)?;
            account.add(value.graph().bytes());
            values.push(value);
        }
        Ok(values)
    }

    /// Applies `main` to each value in turn. A value is built, read, or the result of an earlier run of any module.
    ///
    /// It must have this module's domain and the structure of its parameter's type, in which constructors are matched by
    /// name. It cannot hold a function, or be the answer to a question.
    pub fn run_values(&self, arguments: &[Value], budget: &Budget) -> Result<Outcome> {
        self.run_with_constants(arguments, 0, budget)
    }

    /// As [`Self::run_values`], and measures each line of the source. A run that fails has a profile too.
    ///
    /// The run is interpreted, and takes several times as long. Its times come from the budget's [`Host`](crate::Host).
    pub fn profile(&self, arguments: &[Value], budget: &Budget) -> (Result<Outcome>, Profile) {
        let observer = Rc::new(RefCell::new(Observer::new(&self.executable.sources, true, budget)));
        let outcome = self.run_observed(arguments, 0, Some(&observer), budget);
        (outcome, observer.borrow().profile())
    }

    /// As [`Self::run_values`], where nobody wants the gradient by the first `constants` arguments. Its answer still has
    /// a place for each, which may hold nothing.
    #[doc(hidden)]
    pub fn run_with_constants(
        &self,
        arguments: &[Value],
        constants: usize,
        budget: &Budget,
    ) -> Result<Outcome> {
        self.run_observed(arguments, constants, None, budget)
    }

    fn run_observed(
        &self,
        arguments: &[Value],
        constants: usize,
        observer: Option<&Rc<RefCell<Observer>>>,
        budget: &Budget,
    ) -> Result<Outcome> {
        let module = &*self.executable;
        let account = budget.holding(module.bytes())?;
        let warnings = arguments.iter().flat_map(Value::reading_warnings).cloned().collect();
        let (mut arguments, ty) =
            pass_arguments(arguments, module.main_type(), &module.types, &module.domain, &account)?;
        if module.question == Some(Question::Gradient) {
            for (position, argument) in arguments.iter_mut().enumerate() {
                if position >= constants {
                    let packed_bytes = argument.bytes();
                    *argument = argument.unpacked(budget)?;
                    account.add(argument.bytes().saturating_sub(packed_bytes));
                }
                unshare_parameters(argument, &module.types, &module.domain, &account)?;
            }
        }
        let run = Invocation {
            arguments: &arguments,
            observer,
            ..Invocation::new(module, self.engine, budget)
        };
        let ty = Type::new(Arc::new(module.types.clone()), ty);
        let domain = module.domain.clone();
        let (outcome, has_underflowed) = underflow::watch(|| -> Result<_> {
            Ok(if let Some(question) = module.question {
                let (answer, statistics) =
                    run.answer(question).map_err(|error| match error.kind {
                        DiagnosticKind::NoOutcome => {
                            failure::after(error, self.last_statement(run))
                        }
                        _ => error,
                    })?;
                (Value::of_answer(answer, &module.drawn, ty, domain, budget)?, statistics)
            } else {
                let (graph, statistics) = run.value()?;
                let value = Value::new(graph, ty, domain, budget)?;
                let is_affordable = statistics.steps <= limits::DIAGNOSIS_STEPS;
                (value.emptied_by(|| is_affordable.then(|| self.last_statement(run))?), statistics)
            })
        });
        let (mut value, statistics) = outcome?;
        if has_underflowed {
            value = value.after_underflow(module.uses(Primitive::gives_shares));
        }
        if statistics.error_bound > ACCURACY {
            value = value.after_warnings(vec![few_digits(statistics.error_bound)]);
        }
        Ok(Outcome { value: value.after_warnings(warnings), statistics })
    }

    /// If a run gives `{}`, the statement after which no run was left. A second run finds it, so the first pays nothing.
    fn last_statement(&self, run: Invocation) -> Option<Place> {
        if !self.diagnoses || run.module.sources.is_empty() {
            return None;
        }
        let max_steps = run.budget.max_steps().min(limits::DIAGNOSIS_STEPS);
        let budget = &run.budget.clone().with_max_steps(max_steps);
        let observer = Rc::new(RefCell::new(Observer::new(&run.module.sources, false, budget)));
        let (result, _) = Invocation { budget, observer: Some(&observer), ..run }.value().ok()?;
        observer.borrow().last_statement().filter(|_| result.is_empty_dist())
    }
}
