//! The machine: translates verified stack code to register code, and runs that.

mod code;
mod execute;
mod translate;

use lp_runtime::budget::default_memory_limit;
use lp_runtime::bytecode::Verified;
use lp_runtime::diagnostic::Result;
use lp_runtime::scalar::{Arithmetic, DomainVisitor};
use lp_runtime::value::ValueGraph;

#[derive(Clone, Debug)]
pub struct Settings {
    /// A step is a call, or a round of an `iter`.
    pub max_steps: Option<u64>,
    /// In bytes, for the heap and the stack together.
    pub max_memory: usize,
    /// Collect at every chance. For tests.
    pub tiny_heap: bool,
}

#[derive(Debug)]
pub struct Outcome {
    pub value: ValueGraph,
    pub statistics: Statistics,
}

#[derive(Clone, Copy, Debug)]
pub struct Statistics {
    pub steps: u64,
    pub allocated_bytes: u64,
    pub peak_bytes: u64,
    pub collections: u64,
}

#[derive(Clone, Copy, Debug)]
pub struct Progress {
    pub steps: u64,
    /// The rounds done and the rounds in all, of the outermost `iter` that is running.
    pub iteration: Option<(u64, u64)>,
}

/// Applies `main` to the arguments. `report` is called every few milliseconds.
pub fn run(
    module: &Verified,
    arguments: &[ValueGraph],
    settings: &Settings,
    report: &mut dyn FnMut(Progress),
) -> Result<Outcome> {
    module.domain.visit(Run { module, arguments, settings, report })
}

struct Run<'a> {
    module: &'a Verified,
    arguments: &'a [ValueGraph],
    settings: &'a Settings,
    report: &'a mut dyn FnMut(Progress),
}

impl DomainVisitor for Run<'_> {
    type Output = Result<Outcome>;

    fn visit<D: Arithmetic>(self, domain: &D) -> Result<Outcome> {
        execute::run(domain, self)
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self { max_steps: None, max_memory: default_memory_limit(), tiny_heap: false }
    }
}
