//! The machine: translates verified stack code to register code, and runs that.

mod code;
#[cfg(native)]
mod compile;
mod effects;
mod execute;
mod translate;
mod translation;

use lp_base::budget::Budget;
use lp_base::diagnostic::Result;
use lp_bytecode::Verified;
use lp_bytecode::question::Question;
use lp_scalar::{Arithmetic, DomainVisitor};
use lp_value::ValueGraph;
use lp_value::answer::Answer;

pub use self::translation::KeptTranslation;

/// How a module is run. All give the same result, bit for bit, in the same number of steps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Interprets a short run, and starts a long one again as native code, where that can be had.
    #[default]
    Auto,
    /// Makes no native code.
    Interpreter,
    /// Compiles each function when it is first needed. This needs the feature `native`, on x86-64 or AArch64.
    Native,
}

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
    /// The engine that gave the result, which is never [`Engine::Auto`].
    pub engine: Engine,
}

/// One application of `main`.
#[derive(Clone, Copy)]
pub struct Run<'a> {
    pub module: &'a Verified,
    /// Of this module and no other. Without one, the module is translated for this run alone.
    pub translation: Option<&'a KeptTranslation>,
    pub arguments: &'a [ValueGraph],
    pub budget: &'a Budget,
    pub engine: Engine,
    /// Collect at every chance. For tests.
    pub tiny_heap: bool,
}

impl<'a> Run<'a> {
    /// With no arguments.
    pub fn new(module: &'a Verified, engine: Engine, budget: &'a Budget) -> Self {
        Self { module, translation: None, arguments: &[], budget, engine, tiny_heap: false }
    }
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
        execute::run(&|| Ok(domain.for_one_run()), self)
    }
}
