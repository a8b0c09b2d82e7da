//! Stops long work when memory runs short or the user presses Ctrl-C.

mod memory;

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

pub use self::memory::{check_memory, default_memory_limit, size_text};
use crate::diagnostic::{Diagnostic, Result};

/// Set by the REPL's Ctrl-C handler. Elsewhere the signal simply ends the process.
pub static INTERRUPTED: AtomicBool = AtomicBool::new(false);

const TICKS_PER_CHECK: u32 = 1 << 14;
const TICK_BYTES: usize = 512;
/// Too much to take without looking at memory first.
const LARGE_BYTES: usize = 4 << 20;
const LOOK_INTERVAL: Duration = Duration::from_millis(4);

/// Counts small units of work, and now and then checks that the work may go on.
#[derive(Debug, Default)]
pub struct Budget {
    ticks: Cell<u32>,
    next_look: Cell<Option<Instant>>,
}

impl Budget {
    /// Accounts for a unit of work that takes at most a few hundred bytes.
    #[inline]
    pub fn tick(&self) -> Result<()> {
        let ticks = self.ticks.get().wrapping_add(1);
        self.ticks.set(ticks);
        if ticks.is_multiple_of(TICKS_PER_CHECK) { self.check() } else { Ok(()) }
    }

    /// Accounts for work that is about to take `bytes` at once, such as a product of huge numbers.
    pub fn reserve(&self, bytes: usize) -> Result<()> {
        if bytes >= LARGE_BYTES {
            check_memory(bytes)?;
        }
        if bytes > TICK_BYTES { self.check() } else { self.tick() }
    }

    /// Checks now that the work may go on. This is cheap: it looks at memory only now and then.
    #[cold]
    pub fn check(&self) -> Result<()> {
        check_interrupt()?;
        let now = Instant::now();
        let due = self.next_look.get().unwrap_or(now + LOOK_INTERVAL);
        self.next_look.set(Some(if now < due { due } else { now + LOOK_INTERVAL }));
        if now < due { Ok(()) } else { check_memory(0) }
    }
}

pub fn check_interrupt() -> Result<()> {
    if INTERRUPTED.load(Ordering::Relaxed) { Err(Diagnostic::interrupted()) } else { Ok(()) }
}
