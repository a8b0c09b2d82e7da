//! Runs native code, on a stack of its own.
//!
//! The code is a coroutine. To pause, to have a unit compiled, or to fail, a helper suspends it, and the
//! driver does the rest on the caller's stack. After a failure it is never resumed: its frames own nothing.

mod frames;
mod helpers;

use std::mem::ManuallyDrop;

use corosensei::stack::{DefaultStack, Stack};
use corosensei::{Coroutine, CoroutineResult, Yielder, on_stack};
use lp_base::budget::{refused_by_system, system_grants};
use lp_base::diagnostic::Result;
use lp_bytecode::Site;
use lp_runtime::heap::{Aborted, Weights, Word};
use rustc_hash::FxHashMap;

use self::frames::Gathered;
use super::Machine;
use super::dispatch::{Exit, Flow};
use super::runner::Runner;
use crate::machine::Engine;
use crate::machine::code::{Address, Operation};
use crate::machine::compile::{Compiler, Exchange, Runtime, Unit, unavailable};

const STEPS_PER_PAUSE: usize = 1 << 14;
/// What the helpers have to work in, below the deepest frame.
const HELPER_STACK_BYTES: usize = 1 << 20;
/// Cranelift has a stack of its own too, since the caller's may be small.
const COMPILER_STACK_BYTES: usize = 8 << 20;
const STACK_BYTES: std::ops::RangeInclusive<usize> = 4 * HELPER_STACK_BYTES..=1 << 40;

pub(super) struct Native<D: Weights> {
    /// Native code has its address, so it is reached only through this.
    context: *mut Context<D>,
    coroutine: Coroutine<(), Request, u64, DefaultStack>,
    compiler: ManuallyDrop<Compiler>,
    compiler_stack: DefaultStack,
    /// The stack grows down from its end.
    stack: std::ops::Range<usize>,
    /// The stack and the code that count against the budget already.
    charged_stack: usize,
    charged_code: usize,
    gathered: Gathered,
    result: Word,
}

/// What a helper is given.
#[repr(C)]
struct Context<D: Weights> {
    exchange: Exchange,
    machine: *mut Machine<D>,
    yielder: *const Yielder<(), Request>,
    /// The cell that runs each tabled body on the scratch frame.
    bodies: FxHashMap<Address, usize>,
    /// The instruction that has failed.
    culprit: Option<Address>,
    /// About where the stack ended when the code was last suspended.
    stack_pointer: usize,
}

enum Request {
    Pause,
    /// The unit of this cell. The exchange then gets its code.
    Compile(usize),
    Fail,
}

impl<D: Weights> Native<D> {
    /// The machine must stay in place for as long as this lives.
    pub(super) fn new(m: &mut Machine<D>) -> Result<Self> {
        // It is only address space until it is used, but a system may refuse even that.
        let most = (m.heap.room().saturating_add(2 * HELPER_STACK_BYTES))
            .clamp(*STACK_BYTES.start(), *STACK_BYTES.end());
        let mut sizes = std::iter::successors(Some(most), |size| {
            Some(size / 2).filter(|it| STACK_BYTES.contains(it))
        });
        // The heap needs addresses too.
        let has_room = || system_grants(m.heap.room().saturating_add(2 * COMPILER_STACK_BYTES));
        let could_fill_heap = has_room();
        let stack = sizes
            .find_map(|size| {
                DefaultStack::new(size).ok().filter(|_| !could_fill_heap || has_room())
            })
            .ok_or_else(|| unavailable("there is no room for a stack"))?;
        let bounds = stack.limit().get()..stack.base().get();

        let mut context = Box::new(Context {
            exchange: Exchange::default(),
            machine: &raw mut *m,
            yielder: std::ptr::null(),
            bodies: FxHashMap::default(),
            culprit: None,
            stack_pointer: bounds.end,
        });
        let runtime = Runtime {
            exchange: (&raw mut *context).expose_provenance(),
            heap: m.heap.addresses(),
            constants: m.stack.frame_at(0).register(0).expose_provenance(),
            helper: helpers::address::<D>,
            cell_words: D::CELL_WORDS,
            has_lones: m.heap.has_lones(),
        };
        let mut compiler_stack = DefaultStack::new(COMPILER_STACK_BYTES).map_err(unavailable)?;
        let mut compiler = on_stack(&mut compiler_stack, || Compiler::new(&m.code, runtime))?;
        context.bodies = m
            .code
            .tabled_names
            .keys()
            .map(|&body| (body, compiler.cell(Unit::Deferred(body))))
            .collect();

        let (context, start) = (Box::into_raw(context), compiler.cell(Unit::Start));
        // SAFETY: the entrance has this signature.
        let entrance: extern "C" fn(usize) -> u64 =
            unsafe { std::mem::transmute(compiler.entrance()) };
        let coroutine = Coroutine::with_stack(stack, move |yielder, ()| {
            // SAFETY: the context outlives the coroutine.
            unsafe { (*context).yielder = yielder };
            entrance(start)
        });
        let (compiler, gathered) = (ManuallyDrop::new(compiler), Gathered::default());
        Ok(Self {
            context,
            coroutine,
            compiler,
            compiler_stack,
            stack: bounds,
            charged_stack: 0,
            charged_code: 0,
            gathered,
            result: Word::NONE,
        })
    }

    fn context(&self) -> &Context<D> {
        // SAFETY: it lives as long as this does, and the code is suspended.
        unsafe { &*self.context }
    }

    /// Compiles the unit of a cell, and all that it calls directly.
    fn compile(&mut self, cell: usize, m: &mut Machine<D>) -> Result<usize, Aborted> {
        let wanted = self.compiler.request(cell);
        while let Some((unit, id, function)) = self.compiler.next_unit(&m.code) {
            let mut next = function.map(Address::next);
            while let Some((at, instruction)) =
                next.and_then(|at| Some((at, *m.code.instructions.get(at.index())?)))
            {
                for operand in instruction.operation.operands(&m.code.lists) {
                    // SAFETY: the function can still run.
                    unsafe { m.build_constant(operand)? };
                }
                next = Some(at.next())
                    .filter(|_| !matches!(instruction.operation, Operation::Entry { .. }));
            }
            // SAFETY: the stack starts with the constants.
            let constants = unsafe {
                std::slice::from_raw_parts(m.stack.frame_at(0).register(0), m.code.recipes.len())
            };
            // SAFETY: a constant is live or absent.
            let doubles =
                |index: usize| D::IS_DOUBLES.then(|| unsafe { constants[index].doubles() })?;
            let defined = on_stack(&mut self.compiler_stack, || {
                self.compiler.define(unit, id, &m.code, constants, &doubles)
            });
            m.heap.or_fail(defined)?;
            m.heap.charge(
                self.compiler.code_bytes
                    - std::mem::replace(&mut self.charged_code, self.compiler.code_bytes),
            )?;
        }
        m.heap.or_fail(self.compiler.finish(cell, wanted))
    }
}

impl<D: Weights> Runner<D> for Native<D> {
    const ENGINE: Engine = Engine::Native;
    const PAUSES_PER_REPORT: u64 = 16;

    /// No function checks the stack. It gets only as many steps as there is room for.
    fn most_steps(&mut self, m: &mut Machine<D>) -> Result<u64, Aborted> {
        let (pointer, per_step) = (self.context().stack_pointer, self.compiler.bytes_per_step());
        let depth = self.stack.end - pointer;
        m.heap.charge(depth.saturating_sub(self.charged_stack))?;
        self.charged_stack = self.charged_stack.max(depth);
        let affordable = (self.charged_stack - depth).saturating_add(m.heap.room()) / per_step;
        match (pointer - self.stack.start).saturating_sub(HELPER_STACK_BYTES) / per_step {
            0 | 1 => Err(m.heap.fail(refused_by_system())),
            steps => Ok((steps - 1).min(affordable.max(1)).min(STEPS_PER_PAUSE) as u64),
        }
    }

    fn resume(&mut self, m: &mut Machine<D>) -> Flow {
        // SAFETY: the code is suspended, and is given the machine until it is so again.
        unsafe { (*self.context).machine = m };
        match self.coroutine.resume(()) {
            CoroutineResult::Return(result) => {
                // SAFETY: it is the word that `main` gave.
                self.result = unsafe { std::mem::transmute::<u64, Word>(result) };
                Ok(Exit::Halt)
            }
            CoroutineResult::Yield(Request::Pause) => Ok(Exit::Pause),
            CoroutineResult::Yield(Request::Fail) => Err(Aborted),
            CoroutineResult::Yield(Request::Compile(cell)) => {
                let code = self.compile(cell, m)?;
                // SAFETY: the code is suspended.
                unsafe { (*self.context).exchange.result = code as u64 };
                Ok(Exit::Continue)
            }
        }
    }

    fn make_room(&mut self, m: &mut Machine<D>, tiny_heap: bool) -> Result<(), Aborted> {
        if !m.heap.wants_collection() {
            return Ok(());
        }
        let innermost = self.context().exchange.frame;
        // SAFETY: at a pause each frame waits at a safepoint, which says where its live words are.
        unsafe {
            self.gathered
                .lend(innermost, &self.compiler.safepoints, |frames| m.collect(frames, tiny_heap))
        }
    }

    fn result(&self, _: &Machine<D>) -> Word {
        self.result
    }

    fn iteration(&self, _: &Machine<D>) -> Option<(u64, u64)> {
        let Exchange { loop_depth, loops: [[done, total], _], .. } = self.context().exchange;
        (loop_depth > 0).then_some((done, total))
    }

    fn site_of_failure(&self, m: &Machine<D>) -> Option<Site> {
        let culprit = self.context().culprit.filter(|_| !m.code.sites.is_empty())?;
        // SAFETY: where there are sites, a frame says where it is before it calls a helper.
        let callers =
            unsafe { frames::callers(self.context().exchange.frame, &self.compiler.safepoints) };
        // The unit of a case is part of its caller.
        let calls = callers
            .filter_map(|(_, it)| it.at)
            .map(|(at, _)| at)
            .filter(|&at| !matches!(m.code.operation(at), Operation::Case { .. }));
        [culprit].into_iter().chain(calls).find_map(|at| m.code.sites[at.index()])
    }
}

impl<D: Weights> Drop for Native<D> {
    fn drop(&mut self) {
        // SAFETY: no frame on that stack owns anything, and nothing uses the code or the context after it.
        unsafe {
            self.coroutine.force_reset();
            ManuallyDrop::take(&mut self.compiler).into_module().free_memory();
            drop(Box::from_raw(self.context));
        }
    }
}
