//! Has units compiled as a run needs them, and keeps them for the next run.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use corosensei::stack::DefaultStack;
use lp_base::diagnostic::Result;
use lp_code::{Address, Operation};
use lp_jit::{Compiler, Constant, Runtime, Unit, unavailable};
use lp_runtime::{Aborted, Tape};

use super::helpers;
use crate::machine::arena::Arena;
use crate::machine::state::Machine;

/// Cranelift has a stack of its own, since the caller's may be small.
pub(super) const COMPILER_STACK_BYTES: usize = 8 << 20;

/// Native code, with the arena whose addresses it holds.
#[derive(Default)]
pub(in crate::machine) struct NativeCode {
    pub(in crate::machine) arena: Arena,
    compiled: Option<Compiled>,
}

// SAFETY: it passes between threads only with no machine in its arena. The rest is memory that it alone points to.
unsafe impl Send for NativeCode {}

pub(in crate::machine) struct Compiled {
    pub(super) compiler: Compiler,
    /// The entries of the functions that have been compiled. The code takes their constants to be built.
    functions: Vec<Address>,
    /// Whether a compilation was cut short, and left calls to functions that are not there.
    is_broken: bool,
    /// The most memory that compiling one unit has asked for in this run.
    working_bytes: usize,
}

impl NativeCode {
    /// Frees what the run held. Gives the code back if another run can use it.
    pub(in crate::machine) fn after_the_run(mut self) -> Option<Self> {
        self.arena.unload();
        self.compiled.as_ref().is_some_and(|compiled| !compiled.is_broken).then_some(self)
    }

    /// Compiles each function for the machine that is in the arena, and gives their text.
    pub(in crate::machine) fn listing(mut self) -> Result<String> {
        let (arena, compiled) = self.for_loaded_machine()?;
        arena.try_enter(|machine| {
            compiled.compiler.request_listing(&machine.code);
            compiled.define_pending(machine)?;
            Ok(compiled.compiler.listing(&machine.code))
        })
    }

    /// The code for the machine that is now in the arena: what was kept, if it has the same addresses.
    pub(in crate::machine) fn for_loaded_machine(&mut self) -> Result<(&mut Arena, &mut Compiled)> {
        let (runtime, code) =
            self.arena.enter(|machine| (runtime_of(machine), machine.code.clone()));
        let kept = self.compiled.take().filter(|kept| kept.compiler.is_for(&runtime));
        let compiled = match kept {
            Some(kept) => Compiled { working_bytes: 0, ..kept },
            None => {
                let compiler = on_compiler_stack(|| Compiler::new(&code, runtime))?;
                Compiled { compiler, functions: Vec::new(), is_broken: false, working_bytes: 0 }
            }
        };
        Ok((&mut self.arena, self.compiled.insert(compiled)))
    }
}

impl Compiled {
    pub(super) fn start_cell(&mut self) -> usize {
        self.compiler.cell(Unit::Start)
    }

    pub(in crate::machine) fn bytes(&self) -> usize {
        self.compiler.code_bytes()
    }

    pub(super) fn overhead_bytes(&self) -> usize {
        self.compiler.code_bytes() + self.working_bytes
    }

    /// Gives a new machine what the code so far expects of it.
    pub(super) fn prepare(&mut self, m: &mut Machine) -> Result<(), Aborted> {
        let cell_of = |&body| (body, self.compiler.cell(Unit::Deferred(body)));
        m.link.bodies = m.code.tabled.keys().map(cell_of).collect();
        m.heap.charge_pages(self.compiler.code_bytes())?;
        self.functions.iter().try_for_each(|&entry| build_constants(m, entry))
    }

    /// Compiles the unit of a cell, and all that it calls directly. Gives the address of its code.
    pub(super) fn compile(&mut self, cell: usize, m: &mut Machine) -> Result<usize, Aborted> {
        self.is_broken = true;
        let wanted = self.compiler.request(cell);
        self.define_pending(m)?;
        let code = m.heap.or_fail(self.compiler.finish(cell, wanted))?;
        self.is_broken = false;
        Ok(code)
    }

    fn define_pending(&mut self, m: &mut Machine) -> Result<(), Aborted> {
        while let Some(pending) = self.compiler.next_unit() {
            let bytes = lp_jit::cost_of_unit(&m.code, pending.unit).bytes;
            self.working_bytes = self.working_bytes.max(bytes);
            // Only what even simple code would take is a reason to refuse.
            m.heap.check_room(bytes / 4)?;
            if let Some(entry) = pending.unit.function(&m.code) {
                build_constants(m, entry)?;
                self.functions.push(entry);
            }
            // A tape that is full goes on with wrong weights, and the code must not keep those for a later run.
            if let Some(failure) = m.heap.tape().and_then(Tape::failure) {
                return Err(m.heap.fail(failure));
            }
            let bytes_before = self.compiler.code_bytes();
            let Machine { heap, stack, code, .. } = m;
            let constants = &*stack.constants();
            let constant = |index: usize| {
                let (value, domain) = (constants[index], heap.domain());
                // An argument differs from run to run, and so does the gate of a weight that is made on the way.
                let is_gate =
                    domain.tape.is_some() && index >= code.arguments.start && !value.is_discrete();
                if code.arguments.contains(&index) || is_gate {
                    return Constant::default();
                }
                let doubles = domain.is_doubles().then(|| heap.reader().doubles(value)).flatten();
                Constant { immediate: value.is_immediate().then_some(value.word()), doubles }
            };
            let defined = on_compiler_stack(|| self.compiler.define(pending, code, &constant));
            heap.or_fail(defined)?;
            heap.charge_pages(self.compiler.code_bytes() - bytes_before)?;
        }
        Ok(())
    }
}

fn runtime_of(m: &mut Machine) -> Runtime {
    Runtime {
        machine: (&raw mut *m).expose_provenance(),
        exchange: (&raw mut m.link.exchange).expose_provenance(),
        heap: m.heap.addresses(),
        constants: m.stack.constants().as_mut_ptr().expose_provenance(),
        helper: helpers::addresses(m.heap.domain()),
        cell_words: m.heap.domain().cell_words(),
        has_large_elements: m.heap.domain().has_large_elements(),
        has_immediate_constructors: m.heap.domain().has_immediate_constructors(),
        is_taped: m.heap.tape().is_some(),
    }
}

/// Builds each constant that the function with this entry reads.
fn build_constants(m: &mut Machine, entry: Address) -> Result<(), Aborted> {
    let code = m.code.clone();
    let operations =
        code.instructions[entry.next().index()..].iter().map(|instruction| &instruction.operation);
    let mut own = operations.take_while(|operation| !matches!(operation, Operation::Entry { .. }));
    own.try_for_each(|operation| m.build_constants(operation))
}

/// A panic cannot unwind from one stack to another, so it is caught there and raised again here.
fn on_compiler_stack<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    let stack = DefaultStack::new(COMPILER_STACK_BYTES).map_err(unavailable)?;
    corosensei::on_stack(stack, || catch_unwind(AssertUnwindSafe(work)))
        .unwrap_or_else(|payload| resume_unwind(payload))
}
