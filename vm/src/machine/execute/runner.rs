//! What the driver needs of an engine.

use lp_bytecode::Site;
use lp_runtime::heap::{Aborted, Weights, Word};

use super::Machine;
use super::dispatch::Flow;
use crate::machine::Engine;

/// One way to run the code of a machine. It stops now and then, so that the driver can see to the rest.
pub(super) trait Runner<D: Weights> {
    const ENGINE: Engine;
    const PAUSES_PER_REPORT: u64;

    /// How many steps it may take before it must stop.
    fn most_steps(&mut self, m: &mut Machine<D>) -> Result<u64, Aborted>;

    /// After `Exit::Continue` nothing may be collected.
    fn resume(&mut self, m: &mut Machine<D>) -> Flow;

    /// At a pause, collects and grows the stack, as far as either is due.
    fn make_room(&mut self, m: &mut Machine<D>, tiny_heap: bool) -> Result<(), Aborted>;

    /// At a pause, about how many plain steps each of the last ones was worth.
    fn work_per_step(&self, _: &Machine<D>) -> u64 {
        1
    }

    /// Once it has halted.
    fn result(&self, m: &Machine<D>) -> Word;

    /// The rounds done and the rounds in all, of the outermost loop.
    fn iteration(&self, m: &Machine<D>) -> Option<(u64, u64)>;

    /// The code of `std` has no sites, so a failure there belongs to the nearest caller that has.
    fn site_of_failure(&self, m: &Machine<D>) -> Option<Site>;
}
