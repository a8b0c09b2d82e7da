//! The interpreter's part of the machine.

use std::cell::{Cell, RefCell};
use std::ptr;
use std::rc::Rc;

use lp_bytecode::types::Side;
use lp_code::{CaseTable, Code, Join, Operation, Register};
use lp_runtime::{Value, Weighted};

use super::{Flow, Machine};
use crate::machine::observer::Observer;
use crate::machine::stack::Frame;

pub(in crate::machine) struct Op {
    pub(in crate::machine) handler: Cell<Handler>,
    pub(in crate::machine) to: Register,
    pub(in crate::machine) operation: Operation,
}

/// Runs an instruction, and then the rest of the code until a pause.
///
/// # Safety
/// The instruction is among the machine's own, and of the kind that the handler was chosen for. Control has reached it,
/// in this frame, and the constants that it reads are built.
pub(in crate::machine) type Handler =
    for<'gc> unsafe fn(*const Op, Frame<'gc>, &mut Machine<'gc>) -> Flow;

pub(in crate::machine) struct Control<'gc> {
    pub(in crate::machine) ops: Vec<Op>,
    /// Gives the handler for the instruction at an index, with the arithmetic of the run's domain.
    pub(in crate::machine) choose_handler: fn(&Code, usize) -> Handler,
    pub(in crate::machine) paused: Paused<'gc>,
    /// Cases that have more arms to run or to combine, innermost last.
    pub(in crate::machine) pending: Vec<Pending<'gc>>,
    /// The frame of the last pending case, so that a return sees at a glance that it has none.
    pub(in crate::machine) pending_frame: Frame<'gc>,
    /// The stack position of the outermost loop's counter, and its count.
    pub(in crate::machine) outermost_loop: Option<(usize, u64)>,
    /// The instruction that has failed, and its frame.
    pub(in crate::machine) culprit: Option<(*const Op, Frame<'gc>)>,
    pub(in crate::machine) observer: Option<Observed>,
}

/// An observer, and the own handler of each instruction that has run.
type Observed = (Rc<RefCell<Observer>>, Vec<Option<Handler>>);

/// Where to go on, and how many registers of that frame are live.
#[derive(Clone, Copy)]
pub(in crate::machine) struct Paused<'gc> {
    pub(in crate::machine) op: *const Op,
    pub(in crate::machine) frame: Frame<'gc>,
    pub(in crate::machine) live: u32,
}

impl Default for Control<'_> {
    fn default() -> Self {
        Self {
            ops: Vec::new(),
            choose_handler: |_, _| unreachable!("the code has not been linked"),
            paused: Paused { op: ptr::null(), frame: Frame::NONE, live: 0 },
            pending: Vec::new(),
            pending_frame: Frame::NONE,
            outermost_loop: None,
            culprit: None,
            observer: None,
        }
    }
}

/// A case of a pokeball with several sides, whose arms run one after another.
pub(in crate::machine) struct Pending<'gc> {
    pub(in crate::machine) frame: Frame<'gc>,
    pub(in crate::machine) table: *const CaseTable,
    pub(in crate::machine) join: Join,
    /// The side to run after the one that is running.
    pub(in crate::machine) next_side: Option<Side>,
    pub(in crate::machine) pokeball: Value<'gc>,
    /// The results so far. The first one's weight waits to be fused with a `∥`.
    pub(in crate::machine) sum: Weighted<'gc>,
    pub(in crate::machine) is_in_otherwise: bool,
    /// What `otherwise` gave, once it has run.
    pub(in crate::machine) otherwise: Weighted<'gc>,
}
