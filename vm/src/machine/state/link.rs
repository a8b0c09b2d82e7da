//! Native code's part of the machine.

use std::any::Any;

use corosensei::Yielder;
use lp_code::Address;
use lp_jit::Exchange;
use rustc_hash::FxHashMap;

#[derive(Default)]
pub(in crate::machine) struct Link {
    pub(in crate::machine) exchange: Exchange,
    pub(in crate::machine) yielder: Option<*const Yielder<(), Request>>,
    /// The cell that runs each tabled body on the scratch frame.
    pub(in crate::machine) bodies: FxHashMap<Address, usize>,
    /// About where the stack ended when the code was last suspended.
    pub(in crate::machine) stack_pointer: usize,
}

/// Why the code has been suspended.
pub(in crate::machine) enum Request {
    Pause,
    /// The unit of this cell is wanted. The exchange then gets its code.
    Compile(usize),
    /// The run has failed, perhaps at an instruction that is to blame.
    Fail(Option<Address>),
    /// A helper has panicked. No panic can unwind through native frames, so it goes on from the driver.
    Panic(Box<dyn Any + Send>),
}
