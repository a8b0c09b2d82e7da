//! Register code: what the machine runs. It is not a stable interface.
//!
//! The stack starts with the *constants*, each built when it is first needed. A frame follows
//! its caller's live registers and one word for the return address, where the result then lands.
//! Registers are taken and freed in stack order, so the registers below a count are all
//! initialised, and the collector needs nothing but that count.

mod blocks;
mod effects;
mod listing;
mod liveness;
mod translate;

use std::ops::Range;
use std::sync::Arc;

use lp_bytecode::Site;
use lp_bytecode::atom::Atom;
use lp_bytecode::primitive::Primitive;
use lp_bytecode::types::{Side, Sum, TypeId, Types};
use lp_runtime::{BuiltIns, Layout};
use rustc_hash::FxHashMap;

pub use self::blocks::Block;
pub use self::liveness::{LivenessReader, Resumption};
pub use self::translate::translate;

#[derive(Default)]
pub struct Code {
    pub instructions: Vec<Instruction>,
    pub start: Address,
    pub built_ins: BuiltIns,
    /// The operands of instructions that have too many to hold.
    pub lists: Vec<Operand>,
    pub layouts: Vec<Arc<Layout>>,
    pub cases: Vec<CaseTable>,
    /// What the tag of a closure stands for. One function's tags are consecutive, in order of how
    /// many arguments the closure holds.
    pub closures: Vec<ClosureShape>,
    /// How to build each constant that is made from others. The rest have `None`: [`Operand::ABSENT`]
    /// and [`Operand::NEUTRAL`], then the module's scalars, `main`'s arguments, the globals and the sizes of draws.
    pub recipes: Vec<Option<Operation>>,
    /// The constants that hold `main`'s arguments.
    pub arguments: Range<usize>,
    pub largest_frame: usize,
    /// Where each instruction comes from, if the module has sources.
    pub sites: Vec<Option<Site>>,
    /// How many branches and draws of its function lie around each instruction.
    pub depths: Vec<u32>,
    /// In the order of their starts.
    pub blocks: Vec<Block>,
    /// How many `LookUpShared`s there are.
    pub sharing_count: u32,
    /// The entry of each function of the module, in order, with its name.
    pub functions: Vec<(Address, String)>,
    /// Each tabled function, by the address of its body.
    pub tabled: FxHashMap<Address, Tabled>,
}

#[derive(Clone, Copy)]
pub struct ClosureShape {
    pub entry: Address,
    /// How many more arguments the function needs.
    pub missing: u32,
}

/// An instruction's offset in bytes in the linked code (its index times `STRIDE`), so a jump need not multiply.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Address(pub u32);

pub type Register = u32;

/// A register of the current frame or, if negative, a constant.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Operand(pub i32);

#[derive(Clone, Copy)]
pub struct Instruction {
    /// Where the result goes.
    pub to: Register,
    pub operation: Operation,
}

/// `live` counts the registers that are in use as the instruction starts.
#[derive(Clone, Copy)]
pub enum Operation {
    /// Stands before a function's code, and never runs. `integers` has a bit for each of the first
    /// eight parameters that is an `Int`.
    Entry {
        arity: u32,
        integers: u8,
    },
    Move {
        from: Operand,
    },
    /// Makes a pair, whose mask is zero, or a pokeball of one side whose payload is not a scalar.
    Record {
        mask: u32,
        fields: List,
    },
    Project {
        pair: Operand,
        index: u32,
    },
    /// Makes any other pokeball of one side or two.
    Inject {
        layout: u32,
        count: u8,
        sides: [Side; 2],
        payloads: [Operand; 2],
    },
    Scale {
        live: u32,
        scaled: WeightedOperand,
    },
    /// `s • p ∥ t • q`
    Combine {
        live: u32,
        left: WeightedOperand,
        right: WeightedOperand,
    },
    Closure {
        tag: u32,
        captured: List,
    },
    /// Reads a global from its constant, or calls the code that computes it.
    Global {
        entry: Address,
        constant: Operand,
    },
    SetGlobal {
        value: Operand,
        constant: Operand,
    },
    /// A tail call is followed by a return, since it cannot leave a frame that has arms to run.
    Call {
        entry: Address,
        is_tail: bool,
        count: u8,
        arguments: [Operand; CALL_OPERANDS],
    },
    LongCall {
        entry: Address,
        is_tail: bool,
        arguments: List,
    },
    /// `f a b c` is three of these in a row, for `a b c`, `b c` and `c`. If `f` takes only `a` and returns a
    /// function, the run goes on at the second `Apply`; if `f` takes all three, after the third.
    Apply {
        function: Operand,
        is_tail: bool,
        count: u8,
        arguments: [Operand; APPLY_OPERANDS],
    },
    /// Goes on if scaling by the weight would do nothing, and else jumps. With a neutral weight,
    /// the call that follows can be a tail call.
    IfNeutral {
        weight: Operand,
        otherwise: Address,
    },
    /// Puts the fields of the record in `to` into the registers after it.
    Split {
        width: u8,
    },
    /// Starts an arm, with the payload in `to`. Two fast paths skip the table: an object whose mask is
    /// `next_mask` falls through to the next instruction, and the immediate `immediate_index` jumps to `immediate_arm`.
    Case {
        pokeball: Operand,
        table: u32,
        next_mask: u32,
        immediate_index: u32,
        immediate_arm: Address,
    },
    /// A whole case on an enumeration, whose arms only weigh locals and constants: a vector
    /// times a matrix. `weighed` has a bit for each side whose weight scales its row.
    Mix {
        live: u32,
        weights: Operand,
        rows: List,
        weighed: u32,
    },
    /// Ends a function or an arm.
    Finish {
        live: u32,
        result: WeightedOperand,
        join: Join,
        is_int: bool,
    },
    /// Puts a counter in `to` and the state after it.
    EnterLoop {
        start: Operand,
        count: u64,
        is_int: bool,
    },
    CountUp {
        state: Operand,
        body: Address,
        count: u64,
    },
    Halt {
        result: Operand,
    },
    /// The recipe of a constant, and never an instruction.
    Atom {
        atom: Atom,
    },
    Primitive {
        live: u32,
        primitive: Primitive,
        subject: TypeId,
        operands: [Operand; 2],
    },
    /// Goes on if the comparison of two atoms holds, and else jumps.
    Branch {
        orders: u8,
        operands: [Operand; 2],
        otherwise: Address,
    },
    /// Makes a `Dist` of outcomes, each followed by its weight.
    Gather {
        live: u32,
        outcome: TypeId,
        entries: List,
    },
    /// Starts a draw. Puts the source `Dist` in `to`, and in the next two registers the index of
    /// its last outcome and that outcome. An empty source is itself the result, and control jumps
    /// to `end`.
    EnterDraw {
        source: Operand,
        /// The constant that is set to the number of outcomes, so that a message can give it with no look at the heap.
        size: Operand,
        end: Address,
    },
    /// Adds the body's result to the draw's sum, and runs the body for the previous outcome. After
    /// the first outcome, the sum lands in `to`, and control goes to the end of the draw.
    AddRest {
        live: u32,
        rest: WeightedOperand,
        draw: Address,
    },
    /// As `AddRest`, where the body gives one outcome with its weight.
    AddOutcome {
        /// Whether the addition may wait until the draw ends, which holds if no branch of the draw
        /// has an `AddRest`.
        may_wait: bool,
        live: u32,
        ty: TypeId,
        entry: [Operand; 2],
        draw: Address,
    },
    /// As `EnterLoop`, but the counter goes down from an `Int`. If `count` is not positive, jumps
    /// to `end`.
    EnterCountdown {
        count: Operand,
        start: Operand,
        end: Address,
        is_int: bool,
    },
    CountDown {
        state: Operand,
        body: Address,
    },
    /// Gives the first of two weights if they are in one of these orders, and else the second.
    Select {
        orders: u8,
        operands: [Operand; 2],
    },
    /// Gives the weight that stands for the trail entry `name = value`.
    TrailEntry {
        name: u32,
        value: Operand,
    },
    EnterScope,
    LeaveScope,
    /// If the scope or the run has a result for these keys, puts it in `to` and jumps to the instruction after
    /// `insert`.
    LookUpShared {
        sharing: Sharing,
        keys: List,
        insert: Address,
    },
    /// Offers `value` as the result for these keys, and puts it in `to`.
    InsertShared {
        keys: List,
        value: Operand,
    },
    /// Starts a tabled function, whose arguments are below `to`. Returns what the table has, or calls the body.
    LookUpCall {
        body: Address,
    },
    /// Follows `LookUpCall`, and has the body's result in `to`. Calls bodies again until a cycle is solved.
    InsertCall,
}

/// Which `share` or `memo` an instruction belongs to.
#[derive(Clone, Copy)]
pub struct Sharing {
    pub number: u32,
    /// Whether its results belong to the run, and not to the innermost scope.
    pub is_memo: bool,
}

pub const CALL_OPERANDS: usize = 4;
pub const APPLY_OPERANDS: usize = 3;

/// `weight • value`, where the weight may be [`Operand::ABSENT`].
#[derive(Clone, Copy)]
pub struct WeightedOperand {
    pub weight: Operand,
    pub value: Operand,
}

#[derive(Clone, Copy)]
pub struct List {
    pub start: u32,
    pub length: u32,
}

/// Where the arms of a case meet. A case that ends an arm shares the join of the case around it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Join(pub Address);

pub struct CaseTable {
    pub layout: Arc<Layout>,
    pub payload: Register,
    pub join: Join,
    /// The `Case` itself, and what follows its last arm.
    pub start: Address,
    pub end: Address,
    pub arms: Arms,
    pub otherwise: Option<Otherwise>,
}

/// The arm for all the sides left, which comes last. It binds nothing, so it need run only once.
#[derive(Clone, Copy)]
pub struct Otherwise {
    /// The entry for a side whose payload is dropped.
    pub plain: Address,
    /// The entry for a bare constructor, whose weight scales the result. It is `plain` if no weight can matter.
    pub bare: Address,
    /// Finishes with the weight and the value in the payload's register and the next.
    pub again: Address,
}

pub enum Arms {
    /// An address for each side.
    Dense(Box<[Address]>),
    /// For a wide type, where a table for each `case` could take quadratic space.
    Sparse(SparseArms),
}

pub struct SparseArms {
    pub sum: Sum,
    pub listed: Box<[(Side, Address)]>,
    pub otherwise: Option<Otherwise>,
}

impl Code {
    #[inline]
    pub fn operation(&self, at: Address) -> Operation {
        self.instructions[at.index()].operation
    }

    #[inline]
    pub fn table_of(&self, case: Address) -> &CaseTable {
        let Operation::Case { table, .. } = self.operation(case) else {
            unreachable!("a case starts there")
        };
        &self.cases[table as usize]
    }

    /// Where the draw that starts here ends.
    #[inline]
    pub fn end_of_draw(&self, draw: Address) -> Address {
        let Operation::EnterDraw { end, .. } = self.operation(draw) else {
            unreachable!("a draw starts there")
        };
        end
    }

    #[inline]
    pub fn recipe(&self, operand: Operand) -> Option<Operation> {
        self.recipes[operand.constant_index()?]
    }
}

impl CaseTable {
    #[inline(always)]
    pub fn arm(&self, side: Side, types: &Types) -> Address {
        match &self.arms {
            Arms::Dense(arms) => arms[side as usize],
            Arms::Sparse(arms) => arms.address(side, types),
        }
    }

    /// Where each arm starts.
    pub fn starts(&self) -> impl Iterator<Item = Address> {
        let (dense, sparse): (&[_], &[_]) = match &self.arms {
            Arms::Dense(arms) => (arms, &[]),
            Arms::Sparse(arms) => (&[], &arms.listed),
        };
        let otherwise = self.otherwise.iter().flat_map(|arm| [arm.plain, arm.again]);
        dense.iter().copied().chain(sparse.iter().map(|&(_, start)| start)).chain(otherwise)
    }
}

impl Address {
    pub const STRIDE: usize = size_of::<(fn(), Register, Operation)>();
    /// To be filled in later.
    pub const UNKNOWN: Self = Self(0);

    #[inline]
    pub fn of(index: usize) -> Self {
        Self((index * Self::STRIDE) as u32)
    }

    #[inline]
    pub fn next(self) -> Self {
        Self::of(self.index() + 1)
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize / Self::STRIDE
    }
}

impl Operand {
    pub const ABSENT: Self = Self::constant(0);
    /// The scalar one, in a domain where it is neutral.
    pub const NEUTRAL: Self = Self::constant(1);

    #[inline]
    pub const fn register(register: Register) -> Self {
        Self(register as i32)
    }

    #[inline]
    pub const fn constant(index: usize) -> Self {
        Self(i32::MIN + index as i32)
    }

    #[inline]
    pub fn as_register(self) -> Option<Register> {
        self.0.try_into().ok()
    }

    #[inline]
    pub fn constant_index(self) -> Option<usize> {
        (self.0 < 0).then(|| self.0.abs_diff(i32::MIN) as usize)
    }
}

impl WeightedOperand {
    #[inline]
    pub const fn plain(value: Operand) -> Self {
        Self { weight: Operand::ABSENT, value }
    }
}

impl List {
    #[inline]
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.start as usize + self.length as usize
    }
}

impl Join {
    pub const RETURN: Self = Self(Address(0));
}

impl SparseArms {
    pub fn address(&self, side: Side, types: &Types) -> Address {
        match (self.listed.binary_search_by_key(&side, |&(side, _)| side), self.otherwise) {
            (Ok(index), _) => self.listed[index].1,
            (_, Some(otherwise)) if types.is_bare(self.sum, side) => otherwise.bare,
            (_, otherwise) => otherwise.expect("verified to cover each side").plain,
        }
    }
}

pub struct Tabled {
    pub name: String,
    pub result: ResultKind,
}

/// What a tabled function gives. A call may depend on itself unless that is something other.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ResultKind {
    Dist,
    Number,
    Other,
}
