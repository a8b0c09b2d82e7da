//! What native code knows of the machine that runs it.

use lp_runtime::Word;
use lp_runtime::heap::Addresses;

/// The words through which the code and its helpers tell each other more than one result.
#[derive(Default)]
#[repr(C)]
pub struct Exchange {
    /// The innermost native frame, while a helper runs.
    pub frame: usize,
    /// What a cold helper gave.
    pub result: u64,
    /// The frame of the tabled function whose body is running.
    pub body_caller: usize,
    /// From [`Helper::NextArm`]: the side, the address of its arm, and whether no side comes before it.
    pub side: u64,
    pub arm: u64,
    pub is_last: u64,
    /// How many loops of a known length are running. The outermost keeps its rounds and its length in the
    /// first of `loops`, and all others in the second.
    pub loop_depth: u64,
    pub loops: [[u64; 2]; 2],
}

/// A function of the runtime. Each takes the machine first. None collects but `Pause`, and none that fails returns.
#[derive(Clone, Copy)]
pub enum Helper {
    // Cold helpers take one word, and are called through a stub that saves every register.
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
    LookUpShared,
    InsertShared,
    /// Takes whether the call is a tail call. Gives a result, [`RUN_BODY`] or [`LEAVE_TO_BODY`].
    LookUpCall,
    /// Takes a body's result. Gives the call's result, or [`RUN_BODY`] with that body's cell in the
    /// exchange's `result`.
    InsertCall,
    /// Copies words. Takes the destination, the source and the count.
    Copy,
}

/// What native code may take for granted of a constant, in every run.
#[derive(Default)]
pub struct Constant {
    /// The constant's word, if it is not an object.
    pub immediate: Option<Word>,
    /// The constant's leaves and their numbers, if it is flat and its scalars are doubles.
    pub doubles: Option<Vec<(u32, f64)>>,
}

/// Looks up a constant by its index.
pub type Constants<'a> = &'a dyn Fn(usize) -> Constant;

/// Sentinels that are no object's address: run a body and record its result, or tail-call it untabled.
pub const RUN_BODY: u64 = 1;
pub const LEAVE_TO_BODY: u64 = 2;

/// All that the code assumes of a machine, besides its register code. Native code holds these
/// addresses as constants.
#[derive(Clone, Copy)]
pub struct Runtime {
    pub machine: usize,
    pub exchange: usize,
    pub heap: Addresses,
    /// The first constant. After the last comes the *scratch frame*, which has a word for each register.
    /// It passes what machine registers cannot, and never holds anything across a pause.
    pub constants: usize,
    pub helper: fn(Helper) -> usize,
    pub cell_words: usize,
    pub has_large_elements: bool,
    pub has_immediate_constructors: bool,
    /// Whether the run asks a question.
    pub is_taped: bool,
}
