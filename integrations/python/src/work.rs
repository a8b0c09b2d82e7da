//! Calls the library without the GIL, within limits, and so that Ctrl-C stops it.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use lpc::{Budget, Diagnostic, DiagnosticKind, Diagnostics, Host};
use pyo3::prelude::*;

use crate::errors::exception;

/// Looking for a signal takes the GIL, which another thread may hold.
const MILLISECONDS_BETWEEN_LOOKS: u64 = 50;

#[derive(Clone, Copy, FromPyObject)]
pub struct Limits {
    pub steps: Option<u64>,
    pub memory: usize,
    calls: Option<u64>,
}

struct Signals {
    start: Instant,
    next_look: AtomicU64,
    /// What a signal's handler raised.
    raised: OnceLock<PyErr>,
}

impl Host for Signals {
    fn should_stop(&self) -> bool {
        let now = self.start.elapsed().as_millis() as u64;
        if now >= self.next_look.load(Relaxed) {
            self.next_look.store(now + MILLISECONDS_BETWEEN_LOOKS, Relaxed);
            if let Some(Err(raised)) = Python::try_attach(|py| py.check_signals()) {
                _ = self.raised.set(raised);
            }
        }
        self.raised.get().is_some()
    }

    fn clock(&self) -> Duration {
        self.start.elapsed()
    }
}

/// One call from Python.
pub struct Work {
    pub limits: Limits,
    pub budget: Budget,
    signals: Arc<Signals>,
}

impl Work {
    pub fn new(limits: Limits) -> Self {
        let signals = Arc::new(Signals {
            start: Instant::now(),
            next_look: MILLISECONDS_BETWEEN_LOOKS.into(),
            raised: OnceLock::new(),
        });
        let budget = Budget::default().with_max_memory(limits.memory).with_host(signals.clone());
        let budget = limits.steps.into_iter().fold(budget, Budget::with_max_steps);
        let budget = limits.calls.into_iter().fold(budget, Budget::with_max_calls);
        Self { limits, budget, signals }
    }

    /// Does a job without the GIL.
    pub fn detached<T: Send>(
        &self,
        py: Python,
        job: impl FnOnce(&Budget) -> Result<T, Diagnostics> + Send,
    ) -> PyResult<T> {
        let ended = py.detach(|| catch_unwind(AssertUnwindSafe(|| job(&self.budget))));
        let ended = ended.unwrap_or_else(|_| {
            let message = "the library has a fault, which standard error describes";
            Err(Diagnostic::error(DiagnosticKind::Failure, message).into())
        });
        match self.signals.raised.get() {
            Some(raised) => Err(raised.clone_ref(py)),
            None => ended.map_err(|errors| exception(py, errors)),
        }
    }

    /// The exception for errors or, if a signal stopped the work, what its handler raised.
    pub fn exception(&self, py: Python, errors: impl Into<Diagnostics>) -> PyErr {
        self.signals
            .raised
            .get()
            .map_or_else(|| exception(py, errors), |raised| raised.clone_ref(py))
    }
}

/// A call that is one job, done without the GIL.
pub fn work<T: Send>(
    py: Python,
    limits: Limits,
    job: impl FnOnce(&Budget) -> Result<T, Diagnostics> + Send,
) -> PyResult<T> {
    Work::new(limits).detached(py, job)
}
