//! Keeps a machine where no value of its heap can escape.

#![allow(unsafe_code)]

use lp_base::budget::Budget;
use lp_base::diagnostic::Result;
use lp_runtime::{Aborted, BuiltIns, Heap, RunDomain, Word};

use super::state::Machine;

/// The place of one machine at a time. It lends the machine only to closures that accept any `'gc`, so a value can be
/// neither kept from one closure to the next, nor mixed with those of another heap.
///
/// Each machine that it holds lies at the same address, and so does its stack unless that must grow. Native code relies on this.
#[derive(Default)]
pub(super) struct Arena {
    machine: Box<Option<Machine<'static>>>,
    /// The empty stack of the last machine.
    spare_stack: Vec<Word>,
}

impl Arena {
    /// `build` is given a new heap, and memory for its stack.
    pub(super) fn load(
        &mut self,
        (domain, built_ins): (RunDomain, BuiltIns),
        budget: &Budget,
        has_tiny_heap: bool,
        build: impl for<'gc> FnOnce(Heap<'gc>, Vec<Word>) -> Machine<'gc>,
    ) {
        // SAFETY: `build` accepts any `'gc`, and can only put the heap in the machine that it must give back.
        let heap = unsafe { Heap::new(domain, built_ins, budget, has_tiny_heap) };
        *self.machine = Some(build(heap, std::mem::take(&mut self.spare_stack)));
    }

    /// Frees all that the machine holds.
    pub(super) fn unload(&mut self) {
        if let Some(machine) = self.machine.take() {
            self.spare_stack = machine.stack.into_memory();
        }
    }

    #[inline]
    pub(super) fn enter<T>(&mut self, work: impl for<'gc> FnOnce(&mut Machine<'gc>) -> T) -> T {
        work(Option::as_mut(&mut self.machine).expect("a machine has been loaded"))
    }

    /// As [`Self::enter`], for work that may end the run.
    pub(super) fn try_enter<T>(
        &mut self,
        work: impl for<'gc> FnOnce(&mut Machine<'gc>) -> Result<T, Aborted>,
    ) -> Result<T> {
        self.enter(|machine| work(machine).map_err(|Aborted| machine.heap.failure()))
    }

    /// Copies the result off the heap, after freeing all else if room is short. That ends the machine.
    /// It gives the result's error bound too.
    pub(super) fn export_result(
        &mut self,
        ty: lp_bytecode::types::TypeId,
    ) -> Result<(lp_value::ValueGraph, f32)> {
        let exported = self.enter(|Machine { heap, result, layouts, .. }| {
            // SAFETY: only the result is read from here on, and then the machine is unloaded.
            unsafe { heap.keep_only(result) }.map_err(|Aborted| heap.failure())?;
            Ok((heap.export(*result, ty, layouts)?, heap.exported_error))
        });
        self.unload();
        exported
    }
}
