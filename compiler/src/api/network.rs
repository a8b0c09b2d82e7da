//! A Bayesian network, and inference in it by way of a program.

use std::path::Path;
use std::sync::Arc;

use lp_base::budget::Budget;
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result};
use lp_base::source::Source;
use lp_bytecode::question::Question;
use lpvm::Value;

use super::Program;
use lp_bayes::{CheckedNetwork, NetworkAnswer, Query, Task};
use lp_codegen::optimise::Level;
use lp_front::Options;

/// A Bayesian network of discrete variables, free of errors. Clones are cheap.
///
/// ```
/// use lpc::{Budget, Network, Query};
///
/// let text = "variable Rain { type discrete [2] { yes, no }; }
///     variable Lawn { type discrete [2] { wet, dry }; }
///     probability (Rain) { table 0.25, 0.75; }
///     probability (Lawn | Rain) { (yes) 1, 0; (no) 0.25, 0.75; }";
/// let budget = Budget::default();
/// let network = Network::read("lawn.bif", text.as_bytes(), &budget)?;
/// let query = Query::default().about("Rain").given("Lawn", "wet").with_domain("rational".parse()?);
/// let answer = network.infer(&query, &budget)?;
/// let (variable, states) = &answer.marginals()[0];
/// assert_eq!(format!("{variable} = {}: {}", states[0].0, states[0].1), "Rain = yes: 4/7");
/// # Ok::<(), lpc::Diagnostic>(())
/// ```
#[derive(Clone, Debug)]
pub struct Network(Arc<CheckedNetwork>);

impl Network {
    /// Reads the contents of a BIF file, which may be gzipped. Errors call it `name`.
    pub fn read(name: impl AsRef<Path>, bytes: &[u8], budget: &Budget) -> Result<Self> {
        lp_bayes::read(name.as_ref(), bytes, budget).map(Arc::new).map(Self)
    }

    /// Each variable with its states, in the file's order.
    pub fn variables(&self) -> impl Iterator<Item = (&str, &[String])> {
        self.0.variables.iter().map(|variable| (variable.name.as_str(), variable.states.as_slice()))
    }

    /// The text of the program that [`Self::infer`] runs.
    pub fn program(&self, query: &Query, budget: &Budget) -> Result<String> {
        Ok(lp_bayes::translate(&Task::new(&self.0, query)?, budget)?.text)
    }

    /// Answers a query. A network that is too wide for the budget's memory is refused before it is run.
    pub fn infer(&self, query: &Query, budget: &Budget) -> Result<NetworkAnswer> {
        let task = Task::new(&self.0, query)?;
        match run(&task, budget) {
            Ok((value, names)) => {
                Ok(NetworkAnswer::new(Arc::clone(&self.0), &task, &value, &names))
            }
            Err(error) if error.kind == DiagnosticKind::NoOutcome => {
                let is_impossible =
                    |task: &Task| run(task, budget).is_err_and(|other| other.kind == error.kind);
                Err(task.impossible_evidence(is_impossible))
            }
            Err(error) => Err(error),
        }
    }
}

/// The answer of a task's program, and the program's name for each variable.
fn run(task: &Task, budget: &Budget) -> Result<(Value, Vec<String>)> {
    let translation = lp_bayes::translate(task, budget)?;
    translation.size.check_room(budget)?;
    let module = {
        let source = Source::new("<program>", translation.text);
        let program = Program::check(&source, &Options::default(), budget);
        let main = program.map_err(|mut errors| errors.0.swap_remove(0))?.main()?;
        main.asking(task.best.map_or(Question::Marginals, Question::Best))?
            .compile(Level::Full, budget)?
    };
    // No call repeats without end, so memory is the only limit.
    let outcome =
        module.without_diagnosis().run(&[], &budget.clone().with_max_calls(u32::MAX.into()));
    Ok((outcome.map_err(Diagnostic::without_place)?.value, translation.names))
}
