//! Register code: what the machine runs. It is private, and free to change.
//!
//! The stack starts with the *constants*, each built when it is first needed. A frame follows
//! its caller's live registers and one word for the return address, where the result then lands.
//! Registers are taken and freed in stack order, so those below a count are all initialised, and
//! the collector needs nothing but that count.

// Some of what the translator knows is only for native code.
#![cfg_attr(not(native), allow(dead_code))]

use std::ops::Range;
use std::sync::Arc;

use lp_bytecode::Site;
use lp_bytecode::atom::Atom;
use lp_bytecode::primitive::Primitive;
use lp_bytecode::types::{Side, Sum, TypeId, Types};
use lp_runtime::heap::{BuiltIns, Layout};
use rustc_hash::FxHashMap;

#[derive(Default)]
pub(super) struct Code {
    pub(super) instructions: Vec<Instruction>,
    pub(super) start: Address,
    pub(super) built_ins: BuiltIns,
    /// The operands of instructions that have too many to hold.
    pub(super) lists: Vec<Operand>,
    pub(super) layouts: Vec<Arc<Layout>>,
    pub(super) cases: Vec<CaseTable>,
    /// What the tag of a closure stands for. Those of one function are in a row, by how many arguments they hold.
    pub(super) closures: Vec<ClosureShape>,
    /// How to build each constant that is made from others. The rest have `None`: [`Operand::ABSENT`]
    /// and [`Operand::NEUTRAL`], then the module's scalars, `main`'s arguments and the globals.
    pub(super) recipes: Vec<Option<Operation>>,
    pub(super) largest_frame: usize,
    /// Where each instruction comes from, if the module has sources.
    pub(super) sites: Vec<Option<Site>>,
    /// The name of each tabled function, by the address of its body.
    pub(super) tabled_names: FxHashMap<Address, String>,
}

#[derive(Clone, Copy)]
pub(super) struct ClosureShape {
    pub(super) entry: Address,
    pub(super) missing: u32,
}

/// An instruction's offset in bytes in the linked code (its index times `STRIDE`), so a jump need not multiply.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Address(pub(super) u32);

pub(super) type Register = u32;

/// A register of the current frame or, if negative, a constant.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Operand(pub(super) i32);

#[derive(Clone, Copy)]
pub(super) struct Instruction {
    /// Where the result goes.
    pub(super) to: Register,
    pub(super) operation: Operation,
}

/// `live` counts the registers that are in use as the instruction starts.
#[derive(Clone, Copy)]
pub(super) enum Operation {
    /// Stands before a function's code, and never runs. `integers` has a bit for each of the first parameters that is an `Int`.
    Entry {
        arity: u32,
        integers: u8,
    },
    Move {
        from: Operand,
    },
    /// Makes a pair, whose mask is zero, or a pokeball of one side that is no scalar.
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
    Remember {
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
    /// function, the run goes on at the second; if it takes all, after the third.
    Apply {
        function: Operand,
        is_tail: bool,
        count: u8,
        arguments: [Operand; APPLY_OPERANDS],
    },
    /// Goes on if scaling by the weight would do nothing, and else jumps. What it scales is then a tail call.
    IfNeutral {
        weight: Operand,
        otherwise: Address,
    },
    /// Puts the fields of the record in `to` into the registers after it.
    Split {
        width: u8,
    },
    /// Starts an arm, with the payload in `to`. Two fast paths skip the table: an object whose mask is
    /// `next_mask` falls through to the next instruction, and the immediate `lone_index` jumps to `lone_arm`.
    Case {
        pokeball: Operand,
        table: u32,
        next_mask: u32,
        lone_index: u32,
        lone_arm: Address,
    },
    /// A whole case on an enumeration, whose arms only weigh values that are at hand: a vector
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
    /// Puts the source in `to`, and after it the index of its last outcome and that outcome. With no
    /// outcome, the source is the result, and it jumps.
    EnterDraw {
        source: Operand,
        end: Address,
    },
    /// Adds what the body gave, and runs it for the outcome before. After the first, the sum lands in `to`,
    /// and it goes on at the end of the draw.
    AddRest {
        live: u32,
        rest: WeightedOperand,
        draw: Address,
    },
    /// The same, where the body gives one outcome with its weight.
    AddOutcome {
        /// Whether it may be added after the last outcome: no branch of the draw has an `AddRest`.
        may_wait: bool,
        live: u32,
        ty: TypeId,
        entry: [Operand; 2],
        draw: Address,
    },
    /// As `EnterLoop`, but the counter goes down from an `Int`. If that is not positive, it jumps.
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
    /// Gives the weight that puts this draw in a trail.
    Mark {
        name: u32,
        value: Operand,
    },
    EnterScope,
    LeaveScope,
    /// Puts the scope's result for these keys in `to` and jumps to the instruction after `store`, if it has one.
    LookUp {
        keys: List,
        store: Address,
    },
    /// Gives the scope that result, and puts it in `to`.
    Store {
        keys: List,
        value: Operand,
    },
    /// Starts a tabled function, whose arguments are below `to`. Returns what the table has, or calls the body.
    Recall {
        body: Address,
    },
    /// Follows `Recall`, and has the body's result in `to`. Calls bodies again until a cycle is solved.
    Memorise,
}

pub(super) const CALL_OPERANDS: usize = 4;
pub(super) const APPLY_OPERANDS: usize = 3;

/// `weight • value`, where the weight may be [`Operand::ABSENT`].
#[derive(Clone, Copy)]
pub(super) struct WeightedOperand {
    pub(super) weight: Operand,
    pub(super) value: Operand,
}

#[derive(Clone, Copy)]
pub(super) struct List {
    pub(super) start: u32,
    pub(super) length: u32,
}

/// Where the arms of a case meet. Cases that end one another's arms share it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Join(pub(super) Address);

pub(super) struct CaseTable {
    pub(super) layout: Arc<Layout>,
    pub(super) payload: Register,
    pub(super) join: Join,
    /// The `Case` itself, and what follows its last arm.
    pub(super) start: Address,
    pub(super) end: Address,
    pub(super) arms: Arms,
    pub(super) otherwise: Option<Otherwise>,
}

/// The arm for all the sides left, which comes last. It binds nothing, so it need run only once.
#[derive(Clone, Copy)]
pub(super) struct Otherwise {
    /// The entry for a side whose payload is dropped.
    pub(super) plain: Address,
    /// The entry for a bare constructor, whose weight scales the result. It is `plain` if no weight can matter.
    pub(super) bare: Address,
    /// Finishes with the weight and the value in the payload's register and the next.
    pub(super) again: Address,
}

pub(super) enum Arms {
    /// An address for each side.
    Dense(Box<[Address]>),
    /// For a wide type, where a table for each `case` could take quadratic space.
    Sparse(SparseArms),
}

pub(super) struct SparseArms {
    pub(super) sum: Sum,
    pub(super) listed: Box<[(Side, Address)]>,
    pub(super) otherwise: Option<Otherwise>,
}

impl Code {
    pub(super) fn operation(&self, at: Address) -> Operation {
        self.instructions[at.index()].operation
    }

    pub(super) fn table_of(&self, case: Address) -> &CaseTable {
        let Operation::Case { table, .. } = self.operation(case) else {
            unreachable!("a case starts there")
        };
        &self.cases[table as usize]
    }

    /// Where the draw that starts here ends.
    pub(super) fn end_of_draw(&self, draw: Address) -> Address {
        let Operation::EnterDraw { end, .. } = self.operation(draw) else {
            unreachable!("a draw starts there")
        };
        end
    }

    pub(super) fn recipe(&self, operand: Operand) -> Option<Operation> {
        self.recipes[operand.constant_index()?]
    }
}

impl CaseTable {
    #[inline(always)]
    pub(super) fn arm(&self, side: Side, types: &Types) -> Address {
        match &self.arms {
            Arms::Dense(arms) => arms[side as usize],
            Arms::Sparse(arms) => arms.address(side, types),
        }
    }

    /// Where each arm starts.
    pub(super) fn starts(&self) -> impl Iterator<Item = Address> {
        let (dense, sparse): (&[_], &[_]) = match &self.arms {
            Arms::Dense(arms) => (arms, &[]),
            Arms::Sparse(arms) => (&[], &arms.listed),
        };
        let otherwise = self.otherwise.iter().flat_map(|it| [it.plain, it.again]);
        dense.iter().copied().chain(sparse.iter().map(|&(_, start)| start)).chain(otherwise)
    }
}

impl Address {
    pub(super) const STRIDE: usize = size_of::<(fn(), Register, Operation)>();
    /// To be filled in later.
    pub(super) const UNKNOWN: Self = Self(0);

    pub(super) fn of(index: usize) -> Self {
        Self((index * Self::STRIDE) as u32)
    }

    pub(super) fn next(self) -> Self {
        Self::of(self.index() + 1)
    }

    pub(super) fn index(self) -> usize {
        self.0 as usize / Self::STRIDE
    }
}

impl Operand {
    pub(super) const ABSENT: Self = Self::constant(0);
    /// The scalar one, in a domain where it is neutral.
    pub(super) const NEUTRAL: Self = Self::constant(1);

    pub(super) const fn register(register: Register) -> Self {
        Self(register as i32)
    }

    pub(super) const fn constant(index: usize) -> Self {
        Self(i32::MIN + index as i32)
    }

    pub(super) fn as_register(self) -> Option<Register> {
        self.0.try_into().ok()
    }

    pub(super) fn constant_index(self) -> Option<usize> {
        (self.0 < 0).then(|| self.0.abs_diff(i32::MIN) as usize)
    }
}

impl WeightedOperand {
    pub(super) const fn plain(value: Operand) -> Self {
        Self { weight: Operand::ABSENT, value }
    }
}

impl List {
    pub(super) fn range(self) -> Range<usize> {
        self.start as usize..self.start as usize + self.length as usize
    }
}

impl Join {
    pub(super) const RETURN: Self = Self(Address(0));
}

impl SparseArms {
    pub(super) fn address(&self, side: Side, types: &Types) -> Address {
        match (self.listed.binary_search_by_key(&side, |&(side, _)| side), self.otherwise) {
            (Ok(index), _) => self.listed[index].1,
            (_, Some(otherwise)) if types.is_bare(self.sum, side) => otherwise.bare,
            (_, otherwise) => otherwise.expect("verified to cover each side").plain,
        }
    }
}
