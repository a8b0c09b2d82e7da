//! The machine: translates verified stack code to register code, and runs that.

mod code;
mod execute;
mod translate;

use lp_runtime::budget::Budget;
use lp_runtime::bytecode::Verified;
use lp_runtime::diagnostic::Result;
use lp_runtime::question::{Answer, Question};
use lp_runtime::scalar::{Arithmetic, DomainVisitor};
use lp_runtime::value::ValueGraph;

/// What a run cost.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Statistics {
    /// Calls, rounds of `iter`, and each outcome of a draw but one.
    pub steps: u64,
    /// All that was allocated, garbage included.
    pub allocated_bytes: u64,
    /// The most that the heap and the stack held at once.
    pub peak_bytes: u64,
    /// How often garbage was collected.
    pub collections: u64,
}

/// One application of `main`.
#[derive(Clone, Copy)]
pub struct Run<'a> {
    pub module: &'a Verified,
    pub arguments: &'a [ValueGraph],
    pub budget: &'a Budget,
    /// Collect at every chance. For tests.
    pub tiny_heap: bool,
}

impl Run<'_> {
    /// The value, whatever the module asks.
    pub fn finish(self) -> Result<(ValueGraph, Statistics)> {
        self.module.domain.visit(self)
    }

    pub fn answer(self, question: Question) -> Result<(Answer, Statistics)> {
        execute::answer(question, self)
    }
}

impl DomainVisitor for Run<'_> {
    type Output = Result<(ValueGraph, Statistics)>;

    fn visit<D: Arithmetic>(self, domain: &D) -> Self::Output {
        execute::run(domain.for_one_run(), self)
    }
}
