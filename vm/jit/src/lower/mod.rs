//! Writes one unit in Cranelift's language, an instruction at a time and in the order of their addresses.

mod calls;
mod cases;
mod doubles;
mod flow;
mod loops;
mod numbers;
mod registers;
mod sides;
mod tables;
mod values;

use std::collections::BTreeMap;

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, Function, InstBuilder, MemFlagsData, StackSlot, Value};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext, Variable};
use cranelift_module::Module;
use lp_runtime::Word;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::liveness::{Liveness, Mask};
use super::runtime::{Constants, Helper, Runtime};
use super::units::{Unit, Units};
use lp_code::{Address, Code, Instruction, Join, Operation, Register};

#[derive(Clone, Copy)]
pub(super) struct Surroundings<'a> {
    pub(super) code: &'a Code,
    pub(super) constants: Constants<'a>,
    pub(super) runtime: &'a Runtime,
    pub(super) liveness: &'a Liveness,
}

/// A call during which the heap may be collected.
#[derive(Clone, Default)]
pub struct Safepoint {
    /// The instruction that calls, and where the frame goes on, unless the frame runs no
    /// instructions.
    pub at: Option<(Address, Address)>,
    /// The case whose arms the frame is running, one after another.
    pub sides: Option<u32>,
    /// The positions of the live words among the low registers' slots.
    pub low: SmallVec<[u8; 8]>,
    /// How many registers hold values. The high registers lie side by side.
    pub live: Register,
    /// The offsets from the frame pointer at which the low slots and the high registers start.
    pub starts: [isize; 2],
}

pub(super) struct Lowered {
    /// A call has the position of its safepoint for its source location.
    pub(super) safepoints: Vec<Safepoint>,
    pub(super) slots: [Option<StackSlot>; 2],
}

/// Where each low register is, at one place in the code.
#[derive(Clone, Default)]
struct State {
    /// The registers that hold an unboxed number rather than a word.
    numbers: Mask,
    /// The registers that hold a neutral weight, which scaling may skip and which needs no storage.
    ones: Mask,
    /// The registers whose slot in the frame is up to date.
    stored: Mask,
    /// The registers whose variable is stale, so that only the slot is up to date.
    unloaded: Mask,
    /// The registers whose word has been unboxed already, each with its number.
    unboxed: SmallVec<[(Register, Value); 4]>,
    /// How many helpers have run since the last step, each of which may have filled the nursery.
    helper_calls: u32,
}

/// The unit of a `case` that has any number of sides.
#[derive(Clone, Copy)]
struct Sides {
    table: u32,
    /// The registers that later arms need.
    kept: Mask,
    /// Takes an arm's weight and value, and the address of its last instruction.
    sum: Block,
    has_one_side: Value,
}

struct Lowering<'a> {
    b: FunctionBuilder<'a>,
    code: &'a Code,
    constants: Constants<'a>,
    runtime: &'a Runtime,
    liveness: &'a Liveness,
    units: &'a mut Units,
    /// The instruction that is being written.
    at: Address,
    to: Register,
    state: State,
    /// The places that are jumped to, with the state that each expects. `waiting` has those not yet written.
    targets: FxHashMap<Address, (Block, State)>,
    waiting: BTreeMap<Address, Block>,
    /// Jumps to a place that expects another state, which each need a block of their own.
    detours: Vec<(Block, State, Address)>,
    /// The function's entry, if a tail call of it can be a jump.
    own_entry: Option<Address>,
    sides: Option<Sides>,
    variables: [Variable; Mask::BITS as usize],
    /// The low registers that have slots, in the order of the slots.
    slotted: Vec<Register>,
    lowered: Lowered,
    imports: calls::Imports,
}

pub(super) fn lower(
    unit: Unit,
    surroundings: Surroundings,
    units: &mut Units,
    function: &mut Function,
    context: &mut FunctionBuilderContext,
) -> Lowered {
    let Surroundings { code, constants, runtime, liveness } = surroundings;
    let target = units.module.target_config();
    let mut b = FunctionBuilder::new(function, context);
    let entry = b.create_block();
    b.append_block_params_for_function_params(entry);
    b.switch_to_block(entry);
    b.seal_block(entry);
    let parameters = b.block_params(entry).to_vec();
    let variables = std::array::from_fn(|_| b.declare_var(I64));
    let mut lowering = Lowering {
        b,
        code,
        constants,
        runtime,
        liveness,
        units,
        at: Address::UNKNOWN,
        to: 0,
        state: State::default(),
        targets: FxHashMap::default(),
        waiting: BTreeMap::new(),
        detours: Vec::new(),
        own_entry: None,
        sides: None,
        variables,
        slotted: Vec::new(),
        lowered: Lowered { safepoints: Vec::new(), slots: [None; 2] },
        imports: calls::Imports::default(),
    };
    match unit {
        Unit::Function(entry) => lowering.function_unit(entry, &parameters),
        Unit::Deferred(entry) => lowering.deferred_unit(entry),
        Unit::Start => lowering.run_from(code.start),
        Unit::Applied { tag, .. } => lowering.applied_unit(tag, parameters[1], &parameters[2..]),
        Unit::Sides { case, numbers } => lowering.sides_unit(case, numbers, parameters[1]),
    }
    lowering.b.seal_all_blocks();
    lowering.b.finalize(target);
    lowering.lowered
}

impl Lowering<'_> {
    /// Writes an instruction, and tells which comes next if control goes straight on.
    fn instruction(&mut self, at: Address) -> Option<Address> {
        let Instruction { to, operation } = self.code.instructions[at.index()];
        (self.at, self.to) = (at, to);
        match operation {
            Operation::Entry { .. } | Operation::Atom { .. } | Operation::InsertCall => {
                unreachable!("control does not come here")
            }
            Operation::Halt { result } => {
                let result = self.word(result);
                self.b.ins().return_(&[result]);
                return None;
            }
            Operation::Finish { result, join, is_int, .. } => {
                self.finish(result, join, is_int);
                return None;
            }
            Operation::Case { pokeball, table, .. } => {
                self.case(pokeball, table);
                return None;
            }
            Operation::LookUpCall { body } => {
                self.look_up_call(body);
                return None;
            }
            Operation::AddRest { .. } | Operation::AddOutcome { .. } => {
                self.add_to_draw(operation);
                return None;
            }
            Operation::Call { entry, is_tail, count, arguments } => {
                return self.call(entry, &arguments[..count.into()], is_tail).then_some(at.next());
            }
            Operation::LongCall { entry, is_tail, arguments } => {
                return self
                    .call(entry, &self.code.lists[arguments.range()], is_tail)
                    .then_some(at.next());
            }
            Operation::Apply { function, is_tail, count, arguments } => {
                // The `Apply`s for fewer arguments follow, and only the interpreter needs them.
                let next = Address::of(at.index() + usize::from(count));
                return self
                    .apply(function, &arguments[..count.into()], is_tail, next)
                    .then_some(next);
            }
            Operation::IfNeutral { weight, otherwise } => self.if_neutral(weight, otherwise),
            Operation::Branch { orders, operands, otherwise } => {
                self.branch(orders, operands, otherwise)
            }
            Operation::Global { entry, constant } => self.global(entry, constant),
            Operation::SetGlobal { value, constant } => self.set_global(value, constant),
            Operation::Move { from } => self.copy(from),
            Operation::Record { mask, fields } => self.record(mask, fields),
            Operation::Closure { tag, captured } => self.closure(tag, captured),
            Operation::Project { pair, index } => self.project(pair, index),
            Operation::Split { width } => self.split(width.into()),
            Operation::Inject { layout, count, sides, payloads } => {
                self.inject(layout, &sides[..count.into()], payloads)
            }
            Operation::Scale { scaled, .. } => self.scale_instruction(scaled),
            Operation::Combine { left, right, .. } => self.combine_instruction(left, right),
            Operation::Mix { weights, rows, weighed, .. } => self.mix(weights, rows, weighed),
            Operation::Primitive { primitive, subject, operands, .. } => {
                self.primitive(primitive, subject, operands)
            }
            Operation::Gather { .. } | Operation::Select { .. } | Operation::TrailEntry { .. } => {
                self.evaluate_instruction()
            }
            Operation::EnterLoop { start, count, is_int } => self.enter_loop(start, count, is_int),
            Operation::CountUp { state, body, count } => self.count_up(state, body, count),
            Operation::EnterCountdown { count, start, end, is_int } => {
                self.enter_countdown(count, start, end, is_int)
            }
            Operation::CountDown { state, body } => self.count_down(state, body),
            Operation::EnterDraw { source, size, end } => self.enter_draw(source, size, end),
            Operation::EnterScope => _ = self.helper(Helper::EnterScope, &[]),
            Operation::LeaveScope => _ = self.helper(Helper::LeaveScope, &[]),
            Operation::LookUpShared { insert, .. } => self.look_up_shared(insert),
            Operation::InsertShared { value, .. } => self.insert_shared(value),
        }
        Some(at.next())
    }

    /// The case that this unit runs, if a result for `join` ends one of its arms.
    fn sides_ending_at(&self, join: Join) -> Option<Sides> {
        self.sides.filter(|sides| self.code.cases[sides.table as usize].join == join)
    }

    fn constant(&mut self, bits: u64) -> Value {
        self.b.ins().iconst(I64, bits as i64)
    }

    fn load(&mut self, address: Value, words: i32) -> Value {
        self.b.ins().load(I64, MemFlagsData::trusted(), address, words * size_of::<Word>() as i32)
    }

    fn store(&mut self, value: Value, address: Value, words: i32) {
        self.b.ins().store(
            MemFlagsData::trusted(),
            value,
            address,
            words * size_of::<Word>() as i32,
        );
    }

    fn field(&mut self, object: Value, index: usize) -> Value {
        self.load(object, 1 + index as i32)
    }

    /// The tag is the low half of the header, and these machines put the low half first.
    fn tag(&mut self, object: Value) -> Value {
        self.b.ins().uload32(MemFlagsData::trusted(), object, 0)
    }

    /// Not zero just if the word is an immediate.
    fn immediate_bits(&mut self, word: Value) -> Value {
        self.b.ins().ushr_imm_u(word, i64::from(Word::ADDRESS_BITS))
    }
}
