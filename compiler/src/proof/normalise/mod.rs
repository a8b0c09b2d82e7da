//! Normalisation by evaluation: the normal form that the rules give, with no η, and fast.
//!
//! A term is evaluated by need to its outermost form ([`eval`]), which is written to the result
//! while its parts wait their turn ([`quote`]). So an unused argument costs nothing, a shared one
//! is evaluated once, and what has been written is soon garbage ([`heap`]).

mod code;
mod eval;
mod heap;
mod iterate;
mod pokeball;
mod quote;

use cranelift_entity::SecondaryMap;
use lp_runtime::budget::Budget;
use lp_runtime::diagnostic::{Diagnostic, Result};

use self::code::Code;
use self::eval::{Control, Frame};
use self::heap::{Heap, Ref};
use self::quote::Task;
use super::term::Term;
use crate::core::{DefinitionId, Program, TermId};

/// The normal form of a closed term.
pub fn normalise(program: &Program, root: TermId) -> Result<Term<'_>> {
    normalise_within(program, root, u64::MAX)
}

/// [`normalise`], giving up soon after this many steps. A step makes one value or one node, or
/// does a little of the arithmetic on large numbers.
pub fn normalise_within(program: &Program, root: TermId, max_steps: u64) -> Result<Term<'_>> {
    let mut machine = Machine {
        program,
        code: Code::new(program),
        heap: Heap::default(),
        definitions: SecondaryMap::new(),
        stack: Vec::new(),
        tasks: Vec::new(),
        output: Term::empty(program)?,
        arithmetic_steps: 0,
        max_steps,
        budget: Budget::default(),
    };
    machine.quote(root)?;
    Ok(machine.output)
}

struct Machine<'p> {
    program: &'p Program,
    code: Code,
    heap: Heap,
    /// The shared value of each definition that has been mentioned.
    definitions: SecondaryMap<DefinitionId, Option<Ref>>,
    /// What waits for the value being evaluated.
    stack: Vec<Frame>,
    /// The parts of the normal form that are still to be written, last first.
    tasks: Vec<Task>,
    output: Term<'p>,
    arithmetic_steps: u64,
    max_steps: u64,
    budget: Budget,
}

impl Machine<'_> {
    /// Collects garbage. Every loop of evaluation allocates, so the limits are checked here too.
    #[cold]
    #[inline(never)]
    fn collect(&mut self, mut control: Control) -> Result<Control> {
        self.check_limits()?;
        let Self { heap, definitions, stack, tasks, budget, .. } = self;
        heap.collect(budget, |keep| {
            control.visit_refs(keep);
            stack.iter_mut().for_each(|frame| frame.visit_refs(keep));
            tasks.iter_mut().for_each(|task| keep(&mut task.value));
            definitions.values_mut().flatten().for_each(keep);
        })?;
        // The stack may double, and double again, before the next collection.
        budget.reserve(3 * size_of_val(&**stack))?;
        Ok(control)
    }

    fn check_limits(&self) -> Result<()> {
        let steps = self.heap.cells_made() + self.output.nodes.len() as u64 + self.arithmetic_steps;
        if steps > self.max_steps {
            let message = format!("normalising passes the limit of {} steps", self.max_steps);
            return Err(Diagnostic::limit(message));
        }
        // The next product may be twice as large as the last, and takes room to work out.
        self.budget.reserve(8 * self.heap.bytes_charged())?;
        self.budget.check()
    }
}
