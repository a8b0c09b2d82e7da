//! Runs native code, on a stack of its own.
//!
//! The code is a coroutine. To pause, to have a unit compiled, or to fail, a helper suspends it, and the
//! driver does the rest on the caller's stack. After a failure it is never resumed: its frames own nothing.

#![allow(unsafe_code)]

mod code;
mod frames;
mod helpers;

use corosensei::stack::{DefaultStack, Stack};
use corosensei::{Coroutine, CoroutineResult, Yielder};
use lp_base::budget::{refused_by_system, system_grants};
use lp_base::diagnostic::Result;
use lp_code::{Address, Operation};
use lp_jit::{Exchange, unavailable};
use lp_runtime::{Aborted, Word};

pub(super) use self::code::NativeCode;
use self::code::{COMPILER_STACK_BYTES, Compiled};
use super::arena::Arena;
use super::runner::{Engine, Runner};
use super::state::{Exit, Flow, Machine, Request};

const STEPS_PER_PAUSE: usize = 1 << 14;

/// What the helpers have to work in, below the deepest frame.
const HELPER_STACK_BYTES: usize = 1 << 20;

const MIN_STACK_BYTES: usize = 4 * HELPER_STACK_BYTES;
const MAX_STACK_BYTES: usize = 1 << 40;

pub(super) struct Native<'a> {
    compiled: &'a mut Compiled,
    coroutine: Coroutine<(), Request, (), DefaultStack>,
    /// The stack grows down from its end.
    stack: std::ops::Range<usize>,
    /// The stack that counts against the budget already.
    charged_stack: usize,
    /// Room for the values of all frames, side by side, which is how the collector wants them.
    gathered: Vec<Word>,
    /// The instruction that has failed.
    culprit: Option<Address>,
    /// Whether the code is suspended at a pause, and the instruction of the last pause.
    is_paused: bool,
    last_pause: Option<Address>,
}

impl<'a> Native<'a> {
    /// The memory that the code, its compiler and its stack have wanted.
    pub(super) fn overhead_bytes(&self) -> usize {
        self.charged_stack + self.compiled.overhead_bytes()
    }

    pub(super) fn new(m: &mut Machine, compiled: &'a mut Compiled) -> Result<Self> {
        compiled.prepare(m).map_err(|Aborted| m.heap.failure())?;
        let stack = reserve_stack(m.heap.budget().room())?;
        let bounds = stack.limit().get()..stack.base().get();
        m.link.stack_pointer = bounds.end;
        let (entrance, start) = (compiled.compiler.entrance(), compiled.start_cell());
        let machine = (&raw mut *m).expose_provenance();
        let coroutine = Coroutine::with_stack(stack, move |yielder: &Yielder<(), Request>, ()| {
            let machine = std::ptr::with_exposed_provenance_mut::<Machine>(machine);
            // SAFETY: the machine stays in its arena, and is lent to the coroutine while that runs. The entrance has this
            // signature, and gives the value of `main`.
            unsafe {
                (*machine).link.yielder = Some(yielder);
                let entrance: extern "C" fn(usize) -> lp_runtime::Value<'static> =
                    std::mem::transmute(entrance);
                (*machine).result = entrance(start);
            }
        });
        Ok(Self {
            compiled,
            coroutine,
            stack: bounds,
            charged_stack: 0,
            gathered: Vec::new(),
            culprit: None,
            is_paused: false,
            last_pause: None,
        })
    }
}

/// A stack that can grow to the limit on memory. It is only address space until it is used, but a system may refuse even that.
fn reserve_stack(room: usize) -> Result<DefaultStack> {
    let largest =
        room.saturating_add(2 * HELPER_STACK_BYTES).clamp(MIN_STACK_BYTES, MAX_STACK_BYTES);
    let mut sizes = std::iter::successors(Some(largest), |size| {
        Some(size / 2).filter(|&half| half >= MIN_STACK_BYTES)
    });
    // The heap needs addresses too.
    let has_room_for_heap = || system_grants(room.saturating_add(2 * COMPILER_STACK_BYTES));
    let had_room_for_heap = has_room_for_heap();
    let stack = sizes.find_map(|size| {
        DefaultStack::new(size).ok().filter(|_| !had_room_for_heap || has_room_for_heap())
    });
    stack.ok_or_else(|| unavailable("there is no room for a stack"))
}

impl Runner for Native<'_> {
    fn engine(&self) -> Engine {
        Engine::Native
    }

    fn pauses_per_report(&self) -> u64 {
        16
    }

    /// No function checks the stack. The code gets only as many steps as there is room for.
    fn max_steps(&mut self, m: &mut Machine) -> Result<u64, Aborted> {
        let bytes_per_step = self.compiled.compiler.bytes_per_step();
        let depth = self.stack.end - m.link.stack_pointer;
        m.heap.charge_pages(depth.saturating_sub(self.charged_stack))?;
        self.charged_stack = self.charged_stack.max(depth);
        let affordable =
            (self.charged_stack - depth).saturating_add(m.heap.budget().room()) / bytes_per_step;
        match (m.link.stack_pointer - self.stack.start).saturating_sub(HELPER_STACK_BYTES)
            / bytes_per_step
        {
            0 | 1 => Err(m.heap.fail(refused_by_system())),
            steps => Ok((steps - 1).min(affordable.max(1)).min(STEPS_PER_PAUSE) as u64),
        }
    }

    fn resume(&mut self, m: &mut Machine) -> Flow {
        // The code reaches the machine by its address, which Rust must know to have escaped.
        std::hint::black_box((&raw mut *m).expose_provenance());
        self.is_paused = false;
        match self.coroutine.resume(()) {
            CoroutineResult::Return(()) => Ok(Exit::Halt),
            CoroutineResult::Yield(Request::Pause) => {
                self.is_paused = true;
                let mut innermost = None;
                self.visit_frames(m, &mut |at| innermost.replace(at).is_some());
                self.last_pause = innermost;
                Ok(Exit::Pause)
            }
            CoroutineResult::Yield(Request::Compile(cell)) => {
                m.link.exchange.result = self.compiled.compile(cell, m)? as u64;
                Ok(Exit::Continue)
            }
            CoroutineResult::Yield(Request::Fail(culprit)) => {
                self.culprit = culprit;
                Err(Aborted)
            }
            CoroutineResult::Yield(Request::Panic(payload)) => std::panic::resume_unwind(payload),
        }
    }

    unsafe fn make_room(&mut self, arena: &mut Arena) -> Result<(), Aborted> {
        let safepoints = &self.compiled.compiler.safepoints;
        // SAFETY: the caller's promise is the same.
        unsafe { frames::collect_if_due(arena, safepoints, &mut self.gathered) }
    }

    fn gives_up(&mut self, _: &Machine, _: u64) -> bool {
        false
    }

    fn iteration(&self, m: &Machine) -> Option<(u64, u64)> {
        let Exchange { loop_depth, loops: [[done, total], _], .. } = m.link.exchange;
        (loop_depth > 0).then_some((done, total))
    }

    fn has_culprit(&self, _: &Machine) -> bool {
        self.culprit.is_some()
    }

    fn visit_frames(&self, m: &Machine, visit: &mut dyn FnMut(Address) -> bool) {
        if m.code.sites.is_empty() {
            return;
        } else if self.culprit.is_none() && !self.is_paused {
            // The frames cannot be walked from here, so the last pause is the best guess at the place.
            self.last_pause.map(visit);
            return;
        }
        // SAFETY: the code is suspended in a helper. Where there are sites, a frame says where it is before it calls one.
        let callers =
            unsafe { frames::callers(m.link.exchange.frame, &self.compiled.compiler.safepoints) };
        // The unit of a case is part of its caller.
        let calls = callers
            .filter_map(|(_, safepoint)| safepoint.at)
            .map(|(call, _)| call)
            .filter(|&call| !matches!(m.code.operation(call), Operation::Case { .. }));
        self.culprit.into_iter().chain(calls).all(visit);
    }
}

impl Drop for Native<'_> {
    fn drop(&mut self) {
        // SAFETY: no frame on that stack owns anything.
        unsafe { self.coroutine.force_reset() };
    }
}
