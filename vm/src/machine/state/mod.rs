//! All that a run holds, whichever engine runs it.

mod control;
#[cfg(native)]
mod link;

use std::sync::Arc;

use lp_code::Code;
use lp_runtime::{Aborted, Heap, Layouts, Sums, Value};

pub(super) use self::control::{Control, Handler, Op, Paused, Pending};
#[cfg(native)]
pub(super) use self::link::{Link, Request};
use super::stack::Stack;
use super::tables::{Calls, SharedResults, TrailEntries};

/// Why control is back with the driver.
#[derive(Clone, Copy)]
pub(super) enum Exit {
    /// The engine is to be resumed, and nothing may be collected first.
    Continue,
    Pause,
    /// The machine has its result.
    Halt,
}

pub(super) type Flow = Result<Exit, Aborted>;

pub(super) struct Machine<'gc> {
    pub(super) heap: Heap<'gc>,
    pub(super) stack: Stack<'gc>,
    pub(super) code: Arc<Code>,
    pub(super) layouts: Layouts,
    /// Where the interpreter is.
    pub(super) control: Control<'gc>,
    /// What native code has in common with its helpers.
    #[cfg(native)]
    pub(super) link: Link,
    pub(super) sums: Sums<'gc>,
    pub(super) calls: Calls<'gc>,
    pub(super) shared: SharedResults<'gc>,
    pub(super) trail: TrailEntries<'gc>,
    /// Room for the key of one shared result. It is no root, so each use fills it again.
    pub(super) key: Vec<Value<'gc>>,
    /// What `main` gave, once the machine has halted.
    pub(super) result: Value<'gc>,
    /// Whether the heap collects at every chance, for tests.
    pub(super) has_tiny_heap: bool,
}
