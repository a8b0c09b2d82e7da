//! What native code knows of the machine that runs it.

use lp_runtime::heap::Addresses;

/// The words through which the code and its helpers tell each other more than one result.
#[derive(Default)]
#[repr(C)]
pub(in crate::machine) struct Exchange {
    /// The innermost native frame, while a helper runs.
    pub(in crate::machine) frame: usize,
    /// What a cold helper gave.
    pub(in crate::machine) result: u64,
    /// The frame of the tabled function whose body is running.
    pub(in crate::machine) body_caller: usize,
    /// From [`Helper::NextArm`]: the side, the address of its arm, and whether no side comes before it.
    pub(in crate::machine) side: u64,
    pub(in crate::machine) arm: u64,
    pub(in crate::machine) is_last: u64,
    /// How many loops of a known length are running. The outermost keeps its rounds and its length in the
    /// first of `loops`, and all others in the second.
    pub(in crate::machine) loop_depth: u64,
    pub(in crate::machine) loops: [[u64; 2]; 2],
}

/// A function of the runtime. Each takes the exchange first. None collects but `Pause`, and none that fails returns.
#[derive(Clone, Copy)]
pub(in crate::machine) enum Helper {
    // Cold ones take one word, and are called through a stub that saves every register.
    Pause,
    /// Makes room for an object with so many fields.
    Extend,
    LargeInt,
    AsObject,
    /// Takes a cell, compiles its unit, and gives the address of the code.
    Compile,
    // The rest take the address of their instruction, and then their operands.
    /// Any operation that only makes a value, with its registers in the scratch frame.
    Evaluate,
    Combine,
    Scale,
    IsNeutral,
    FailIntegers,
    AddRest,
    AddOutcome,
    CollectOutcome,
    /// Takes a pokeball and a bound, and gives the payload of its last side below the bound.
    NextArm,
    EnterScope,
    LeaveScope,
    LookUp,
    Store,
    /// Takes whether it is a tail call. Gives a result, [`RUN_BODY`] or [`LEAVE_TO_BODY`].
    Recall,
    /// Takes a body's result. Gives the call's, or [`RUN_BODY`] with that body's cell in the exchange's `result`.
    Memorise,
    /// Where to, where from, and how many words.
    Copy,
}

/// The leaves of the constant with this index, and their numbers, if it is flat and its scalars are doubles.
pub(in crate::machine) type Doubles<'a> = &'a dyn Fn(usize) -> Option<Vec<(u32, f64)>>;

/// Sentinels that are no object's address: run a body and record its result, or tail-call it untabled.
pub(in crate::machine) const RUN_BODY: u64 = 1;
pub(in crate::machine) const LEAVE_TO_BODY: u64 = 2;

/// Addresses that hold for the whole run.
#[derive(Clone, Copy)]
pub(in crate::machine) struct Runtime {
    pub(in crate::machine) exchange: usize,
    pub(in crate::machine) heap: Addresses,
    /// The first constant. After the last comes the *scratch frame*, which has a word for each register.
    /// It passes what machine registers cannot, and never holds anything across a pause.
    pub(in crate::machine) constants: usize,
    pub(in crate::machine) helper: fn(Helper) -> usize,
    pub(in crate::machine) cell_words: usize,
    pub(in crate::machine) has_lones: bool,
}
