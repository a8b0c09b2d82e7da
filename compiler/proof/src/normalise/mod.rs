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
mod speculate;

use cranelift_entity::SecondaryMap;
use lp_base::budget::{Account, Budget};
use lp_base::diagnostic::Result;

use self::code::Code;
use self::eval::{Control, Frame};
use self::heap::{Heap, Ref};
use self::quote::Task;
use self::speculate::Speculation;
use super::term::Term;
use lp_front::core::{DefinitionId, Program, TermId};

/// The normal form of a closed term. It gives up soon after the budget's steps, each of which
/// makes one value or one node, or does a little of the arithmetic on large numbers.
pub fn normalise<'p>(program: &'p Program, root: TermId, budget: &Budget) -> Result<Term<'p>> {
    program.check_calculus(root)?;
    let mut machine = Machine {
        program,
        code: Code::new(program),
        heap: Heap::default(),
        definitions: SecondaryMap::new(),
        stack: Vec::new(),
        tasks: Vec::new(),
        output: Term::empty(program, program.opened(root).0.len(), budget)?,
        arithmetic_steps: 0,
        speculation: Speculation::default(),
        account: budget.account(),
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
    speculation: Speculation,
    account: Account,
}

impl Machine<'_> {
    /// Collects garbage. Every loop of evaluation allocates, so the limits are checked here too.
    #[cold]
    #[inline(never)]
    fn collect(&mut self, mut control: Control) -> Result<Control> {
        self.check_limits()?;
        if self.speculation.is_overdue(self.steps()) {
            control = self.suspend(control);
        }
        let Self { heap, definitions, stack, tasks, speculation, account, .. } = self;
        heap.collect(account, |keep| {
            control.visit_refs(keep);
            stack.iter_mut().for_each(|frame| frame.visit_refs(keep));
            tasks.iter_mut().for_each(|task| keep(&mut task.value));
            speculation.pending.iter_mut().for_each(&mut *keep);
            definitions.values_mut().flatten().for_each(keep);
        })?;
        // The stack may double, and double again, before the next collection.
        account.reserve(3 * size_of_val(&**stack))?;
        Ok(control)
    }

    fn steps(&self) -> u64 {
        self.heap.cells_made() + self.output.nodes.len() as u64 + self.arithmetic_steps
    }

    fn check_limits(&self) -> Result<()> {
        self.account.check_steps(self.steps(), "normalising")?;
        let lists = size_of_val(&*self.stack)
            + size_of_val(&*self.tasks)
            + size_of_val(&*self.output.nodes);
        self.account.set(self.heap.bytes() + lists + self.program.domain.shared_bytes());
        // The next product may be twice as large as the last, and takes room to work out.
        self.account.reserve(8 * self.heap.bytes_charged())?;
        self.account.check()
    }
}
