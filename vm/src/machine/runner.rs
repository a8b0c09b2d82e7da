//! The engines, and what the driver needs of each.

use lp_bytecode::Site;
use lp_code::Address;
use lp_runtime::Aborted;

use super::arena::Arena;
use super::state::{Flow, Machine};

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
    /// The most that its [`Budget`](crate::Budget) held at once: code, arguments, heap, stack, tables, tape and result.
    pub peak_bytes: u64,
    /// How often garbage was collected.
    pub collections: u64,
    /// The engine that gave the result, which is never [`Engine::Auto`].
    pub engine: Engine,
    /// The native code that this run had to make. A [`Module`](crate::Module) keeps it for later runs.
    pub compiled_bytes: u64,
    /// A bound on the relative error that the result has from the limits of recursions.
    pub(crate) error_bound: f32,
}

/// One way to run the code of a machine. It stops now and then, so that the driver can see to the rest.
pub(super) trait Runner {
    fn engine(&self) -> Engine;

    fn pauses_per_report(&self) -> u64;

    /// How many steps it may take before it must stop.
    fn max_steps(&mut self, machine: &mut Machine) -> Result<u64, Aborted>;

    fn resume(&mut self, machine: &mut Machine) -> Flow;

    /// Collects and grows the stack, as far as either is due. It takes the whole arena, so that its caller can hold no
    /// value.
    ///
    /// # Safety
    /// The last `resume` must have ended in a pause. If this fails, no value of the machine may be read again.
    #[allow(unsafe_code)]
    unsafe fn make_room(&mut self, arena: &mut Arena) -> Result<(), Aborted>;

    /// At a pause, whether the run has gone on so long that another engine should start it again.
    fn gives_up(&mut self, machine: &Machine, steps_since_last_pause: u64) -> bool;

    /// The rounds done and the rounds in all, of the outermost loop.
    fn iteration(&self, machine: &Machine) -> Option<(u64, u64)>;

    /// At a pause or after a failure, visits the instruction that each frame is at, from the innermost out, while
    /// `visit` says to go on. It reads nothing of the heap.
    fn visit_frames(&self, machine: &Machine, visit: &mut dyn FnMut(Address) -> bool);

    /// Whether the run has failed at a known instruction.
    fn has_culprit(&self, machine: &Machine) -> bool;

    /// The code of `std` has no sites, so a failure there belongs to the nearest caller that has.
    fn site_of_failure(&self, machine: &Machine) -> Option<Site> {
        let mut site = None;
        if self.has_culprit(machine) {
            self.visit_frames(machine, &mut |at| {
                site = machine.code.sites.get(at.index()).copied().flatten();
                site.is_none()
            });
        }
        site
    }
}

#[cfg(not(native))]
pub(super) fn no_native_code() -> lp_base::diagnostic::Diagnostic {
    use lp_base::diagnostic::{Diagnostic, DiagnosticKind};
    Diagnostic::error(DiagnosticKind::NoNativeCode, "this build cannot make native code")
}
