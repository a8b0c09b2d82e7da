//! What a caller allows the work to take: steps, memory, and time until it says stop.

mod account;
mod position;
mod stack;

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicUsize};
use std::time::Duration;

pub use self::account::Account;
pub use self::position::Position;
pub use self::stack::StackRoom;
use crate::diagnostic::{Diagnostic, DiagnosticKind, Limit, Result};

const DEFAULT_MAX_MEMORY: usize = 2 << 30;
const TICKS_PER_CHECK: u32 = 1 << 12;
/// A reservation up to this size only counts as a tick, and is not checked at once.
const TICK_BYTES: usize = 512;
/// From this size on, a reservation asks the system first.
const LARGE_BYTES: usize = 1 << 20;

/// The limits on a piece of work, and the means to stop it.
///
/// The default has 2 GiB of memory and no limit on steps. Clones share their memory and are
/// cancelled together, so keep a clone to cancel work that runs on another thread.
#[derive(Clone)]
pub struct Budget {
    max_steps: Option<u64>,
    max_calls: Option<u64>,
    max_memory: usize,
    host: Option<Arc<dyn Host>>,
    shared: Arc<Shared>,
}

#[derive(Default)]
struct Shared {
    held_bytes: AtomicUsize,
    /// The part of those that is pages straight from the system, which no allocator sees.
    page_bytes: AtomicUsize,
    /// The most that has been held at once, since the latest run began.
    peak_bytes: AtomicUsize,
    ticks: AtomicU32,
    is_cancelled: AtomicBool,
}

/// What only the caller can know. The work calls these methods often, on its own thread.
pub trait Host: Send + Sync {
    /// Whether to give up: for a deadline, or a signal.
    fn should_stop(&self) -> bool {
        false
    }

    /// The bytes that the work has from the global allocator, if the host measures that. The library's own count
    /// is exact for the values of a run, and an estimate for the rest.
    fn memory_in_use(&self) -> usize {
        0
    }

    /// Hears how a run on the machine is going.
    fn progress(&self, _progress: Progress) {}

    /// Hears where a run of a model is, just before it hears how the run is going.
    fn position(&self, _position: &Position) {}

    /// The time since any fixed moment. Only a profile asks for it.
    fn clock(&self) -> Duration {
        Duration::ZERO
    }
}

/// How far a run has come.
#[derive(Clone, Copy, Debug)]
pub struct Progress {
    /// The steps so far.
    pub steps: u64,
    /// The rounds done and the rounds in all, of the outermost `iter` that is running.
    pub iteration: Option<(u64, u64)>,
}

impl Default for Budget {
    fn default() -> Self {
        Self {
            max_steps: None,
            max_calls: None,
            max_memory: DEFAULT_MAX_MEMORY,
            host: None,
            shared: Arc::default(),
        }
    }
}

impl Budget {
    /// Limits each run, denotation and normalisation to this many of its steps.
    #[must_use]
    pub fn with_max_steps(self, steps: u64) -> Self {
        Self { max_steps: Some(steps), ..self }
    }

    /// Limits the distinct calls of tabled definitions, and in proportion the work of solving them.
    #[must_use]
    pub fn with_max_calls(self, calls: u64) -> Self {
        Self { max_calls: Some(calls), ..self }
    }

    /// Limits the bytes that a call holds at once: its input, its workings and its result.
    #[must_use]
    pub fn with_max_memory(self, bytes: usize) -> Self {
        Self { max_memory: bytes, ..self }
    }

    /// Lets a host watch the work, and stop it.
    #[must_use]
    pub fn with_host(self, host: Arc<dyn Host>) -> Self {
        Self { host: Some(host), ..self }
    }

    /// Makes all work within this budget, now and later, end with [`DiagnosticKind::Cancelled`].
    pub fn cancel(&self) {
        self.shared.is_cancelled.store(true, Relaxed);
    }
}

/// How the stages spend a budget.
#[doc(hidden)]
impl Budget {
    pub fn max_steps(&self) -> u64 {
        self.max_steps.unwrap_or(u64::MAX)
    }

    pub fn max_calls(&self) -> Option<u64> {
        self.max_calls
    }

    pub fn max_memory(&self) -> usize {
        self.max_memory
    }

    /// Fails if `steps` passes the limit. `work` names what took them: "the run".
    pub fn check_steps(&self, steps: u64, work: &str) -> Result<()> {
        let Some(limit) = self.max_steps.filter(|&limit| steps > limit) else { return Ok(()) };
        let message = format!("{work} needs more than its limit of {}", steps_text(limit));
        Err(Diagnostic::limit(Limit::Steps, message))
    }

    /// Counts a small unit of work, and now and then checks that the work may go on.
    #[inline]
    pub fn tick(&self) -> Result<()> {
        // A tick that is lost between threads does no harm, so this need not be one operation.
        let ticks = self.shared.ticks.load(Relaxed).wrapping_add(1);
        self.shared.ticks.store(ticks, Relaxed);
        if ticks.is_multiple_of(TICKS_PER_CHECK) { self.check() } else { Ok(()) }
    }

    /// Checks that there is room for work that takes `bytes` at once, such as a huge product.
    #[inline]
    pub fn reserve(&self, bytes: usize) -> Result<()> {
        if bytes <= TICK_BYTES { self.tick() } else { self.reserve_large(bytes) }
    }

    #[inline(never)]
    fn reserve_large(&self, bytes: usize) -> Result<()> {
        self.check_room(bytes)?;
        if bytes < LARGE_BYTES || system_grants(bytes) { Ok(()) } else { Err(refused_by_system()) }
    }

    /// Checks now that the work may go on.
    pub fn check(&self) -> Result<()> {
        self.check_room(0)
    }

    pub fn check_cancelled(&self) -> Result<()> {
        let host_stops = || self.host.as_ref().is_some_and(|host| host.should_stop());
        if self.shared.is_cancelled.load(Relaxed) || host_stops() {
            return Err(Diagnostic::error(DiagnosticKind::Cancelled, "interrupted"));
        }
        Ok(())
    }

    #[cold]
    fn check_room(&self, bytes: usize) -> Result<()> {
        self.check_cancelled()?;
        if self.memory_in_use().saturating_add(bytes) <= self.max_memory {
            return Ok(());
        }
        Err(self.out_of_memory())
    }

    pub fn out_of_memory(&self) -> Diagnostic {
        let limit = size_text(self.max_memory);
        let message = format!("out of memory: the work needs more than its limit of {limit}");
        Diagnostic::limit(Limit::Memory, message)
    }

    /// The bytes that may yet be taken.
    pub fn room(&self) -> usize {
        self.max_memory.saturating_sub(self.memory_in_use())
    }

    fn memory_in_use(&self) -> usize {
        let measured = self.host.as_ref().map_or(0, |host| host.memory_in_use());
        let measured = measured.saturating_add(self.shared.page_bytes.load(Relaxed));
        self.shared.held_bytes.load(Relaxed).max(measured)
    }

    /// Starts to measure [`Self::peak_bytes`] afresh.
    pub fn reset_peak(&self) {
        self.shared.peak_bytes.store(self.shared.held_bytes.load(Relaxed), Relaxed);
    }

    pub fn peak_bytes(&self) -> usize {
        self.shared.peak_bytes.load(Relaxed)
    }

    pub fn clock(&self) -> Duration {
        self.host.as_ref().map_or(Duration::ZERO, |host| host.clock())
    }

    pub fn report(&self, progress: Progress, position: impl FnOnce() -> Option<Position>) {
        if let Some(host) = &self.host {
            position().iter().for_each(|position| host.position(position));
            host.progress(progress);
        }
    }
}

impl fmt::Debug for Budget {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Budget")
            .field("max_steps", &self.max_steps)
            .field("max_memory", &self.max_memory)
            .finish_non_exhaustive()
    }
}

/// Whether the system would give this much now. Asking first lets a refusal be an error, where
/// a failed allocation would end the process.
pub fn system_grants(bytes: usize) -> bool {
    !cfg!(any(unix, windows)) || memmap2::MmapMut::map_anon(bytes).is_ok()
}

pub fn refused_by_system() -> Diagnostic {
    Diagnostic::limit(Limit::SystemMemory, "out of memory: the system refuses to give more")
}

/// `1 step`, `20 steps`.
pub fn steps_text(steps: u64) -> String {
    format!("{steps} {}", if steps == 1 { "step" } else { "steps" })
}

/// `512 B`, `1.5 MiB`, `200 MiB`.
pub fn size_text(bytes: usize) -> String {
    const UNITS: [&str; 5] = ["B", "KiB", "MiB", "GiB", "TiB"];
    let unit = (bytes.max(1).ilog2() as usize / 10).min(UNITS.len() - 1);
    let count = format!("{:.1}", bytes as f64 / (1_u64 << (10 * unit)) as f64);
    format!("{} {}", count.trim_end_matches(".0"), UNITS[unit])
}
