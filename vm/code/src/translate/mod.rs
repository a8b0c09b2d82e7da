//! From verified trees to register code.
//!
//! A local or a scalar costs no instruction, neighbouring instructions fuse, and small values
//! made of constants alone are built once, when an instruction first needs them.

mod cases;
mod constants;
mod control;
mod data;
mod matrix;
mod models;
mod selection;
mod tuples;

use cranelift_entity::{EntityRef, PrimaryMap};
use lp_base::budget::Account;
use lp_base::diagnostic::{Diagnostic, Limit, Result};
use lp_bytecode::atom::Atom;
use lp_bytecode::tree::{Tree, TreeId};
use lp_bytecode::types::{DataId, TypeId};
use lp_bytecode::{Function, FunctionId, Site, Verified};
use lp_runtime::{Header, Layouts};
use rustc_hash::FxHashMap;

use self::constants::Constant;
use self::tuples::Local;
use crate::{
    Address, ClosureShape, Code, Instruction, Join, Operand, Operation, Register, WeightedOperand,
};

pub(crate) const FIRST_SCALAR: usize = 2;
const BUILT_IN_TAGS: u32 = 2;
/// What is charged for a tree: its instruction, before and after linking, and its part of the
/// tables.
const BYTES_PER_TREE: usize = 96;

/// The code that applies a module's `main` to so many arguments.
pub fn translate(
    module: &Verified,
    arguments: usize,
    layouts: &mut Layouts,
    account: &Account,
) -> Result<Code> {
    let first_argument = FIRST_SCALAR + module.constants.len();
    let first_global = first_argument + arguments;
    let mut constants = vec![Constant::SMALL; first_global + module.functions.len()];
    for (id, scalar) in module.constants.iter() {
        constants[FIRST_SCALAR + id.index()].size += constants::extra_size(module, scalar);
    }
    let arities = module.functions.values().map(|function| function.parameters.len() as u32);
    let first_tags = arities
        .scan(BUILT_IN_TAGS, |next, arity| Some(std::mem::replace(next, *next + arity)))
        .collect();
    let mut translator = Translator {
        module,
        layouts,
        account,
        code: Code {
            recipes: vec![None; constants.len()],
            arguments: first_argument..first_global,
            ..Code::default()
        },
        bare_sides: module
            .types
            .data
            .values()
            .map(|data| data.constructors.iter().filter(|side| side.payload.is_none()).count())
            .collect(),
        constants,
        first_tags,
        constant_globals: FxHashMap::default(),
        first_global,
        references: Vec::new(),
        locals: Vec::new(),
        live: 0,
        site: None,
        depth: 0,
        block: None,
        atoms: FxHashMap::default(),
    };
    translator.built_in_functions();
    let entries: PrimaryMap<FunctionId, _> = module
        .functions
        .keys()
        .map(|function| translator.function(function))
        .collect::<Result<_>>()?;
    translator.start((first_argument..first_global).map(Operand::constant));

    let Translator { mut code, references, .. } = translator;
    for (at, function) in references {
        *code.instructions[at.index()].operation.entry_mut().expect("a reference is a call") =
            entries[function];
    }
    for (function, &entry) in module.functions.values().zip(entries.values()) {
        code.functions.push((entry, function.name.clone()));
        code.closures.extend(
            (1..=function.parameters.len() as u32)
                .rev()
                .map(|missing| ClosureShape { entry, missing }),
        );
    }
    if code.largest_frame > Header::MAX_LENGTH
        || code.instructions.len() > u32::MAX as usize / Address::STRIDE
    {
        return Err(Diagnostic::limit(
            Limit::Fixed,
            "the program is too large for the machine to load",
        ));
    }
    Ok(code)
}

struct Translator<'a> {
    module: &'a Verified,
    layouts: &'a mut Layouts,
    code: Code,
    account: &'a Account,
    /// How many bare constructors each data type has.
    bare_sides: PrimaryMap<DataId, usize>,
    constants: Vec<Constant>,
    /// For each global that has been asked for, its constant, or `None` if it needs code.
    constant_globals: FxHashMap<FunctionId, Option<Operand>>,
    /// The tag of each function's closure that holds no argument.
    first_tags: PrimaryMap<FunctionId, u32>,
    first_global: usize,
    /// Operations that wait for the address of a function.
    references: Vec<(Address, FunctionId)>,
    locals: Vec<Local>,
    /// How many registers are in use.
    live: Register,
    /// Where the tree that is being translated comes from.
    site: Option<Site>,
    /// How many branches and draws lie around it, and the innermost of [`Code::blocks`] that does.
    depth: u32,
    block: Option<usize>,
    atoms: FxHashMap<Atom, Operand>,
}

impl Translator<'_> {
    /// `∥` and `•` at function types.
    fn built_in_functions(&mut self) {
        let [first, second, argument] = [0, 1, 2].map(Operand::register);

        self.code.built_ins.par = self.built_in();
        let left = WeightedOperand::plain(self.apply_to(first, &[argument], self.live, false));
        let right = WeightedOperand::plain(self.apply_to(second, &[argument], self.live, false));
        let sum = self.produce(3, Operation::Combine { live: self.live, left, right });
        self.emit_return(WeightedOperand::plain(sum));

        self.code.built_ins.scale = self.built_in();
        let value = self.apply_to(second, &[argument], self.live, false);
        self.emit_return(WeightedOperand { weight: first, value });
    }

    /// Starts a function of three parameters, and gives the tag of its closure that holds two.
    fn built_in(&mut self) -> u32 {
        let entry = self.entry(3, 0);
        self.code.closures.push(ClosureShape { entry, missing: 1 });
        self.code.closures.len() as u32 - 1
    }

    fn function(&mut self, id: FunctionId) -> Result<Address> {
        let Function { parameters, is_tabled, .. } = &self.module.functions[id];
        let integers = parameters
            .iter()
            .take(u8::BITS as usize)
            .rfold(0, |bits, &ty| bits << 1 | u8::from(ty == TypeId::INT));
        let arity = parameters.len() as u32;
        let entry = self.entry(parameters.len() as u32, integers);
        if *is_tabled {
            self.emit_table_lookup(id, arity);
            self.entry(arity, integers);
            self.finish(self.module.body(id), &mut cases::Destination::Return)?;
        } else if arity == 0 {
            let value =
                self.constant_global(id)?.map_or_else(|| self.value(self.module.body(id)), Ok)?;
            self.emit(0, Operation::SetGlobal { value, constant: self.global_constant(id) });
            self.emit_return(WeightedOperand::plain(value));
        } else {
            self.finish(self.module.body(id), &mut cases::Destination::Return)?;
        }
        Ok(entry)
    }

    fn entry(&mut self, arity: u32, integers: u8) -> Address {
        self.locals = (0..arity).map(|register| Operand::register(register).into()).collect();
        self.set_live(arity);
        self.emit(0, Operation::Entry { arity, integers })
    }

    /// The outermost frame, which calls `main`.
    fn start(&mut self, arguments: impl Iterator<Item = Operand>) {
        self.code.start = self.entry(0, 0).next();
        let floor = 0;
        let mut result = self.global(FunctionId::MAIN, floor);
        for argument in arguments {
            result = self.apply_to(result, &[argument], floor, false);
        }
        self.emit(0, Operation::Halt { result });
    }

    /// Emits the code of a tree, and tells where its value then is.
    fn value(&mut self, id: TreeId) -> Result<Operand> {
        let module = self.module;
        let floor = self.live;
        self.account.keep(BYTES_PER_TREE)?;
        let outer = self.enter_site(id);
        let value = self.account.deeper()?.run(|| match *module.tree(id) {
            Tree::Star(constant) => Ok(Operand::constant(FIRST_SCALAR + constant.index())),
            Tree::Local(_) | Tree::First(_) | Tree::Second(_) => {
                self.local(id).map(|local| self.whole(local))
            }
            Tree::Global(function) => {
                Ok(self.constant_global(function)?.unwrap_or_else(|| self.global(function, floor)))
            }
            Tree::Par(left, right) => self.par(left, right),
            Tree::Scale(..) => self.scale(id),
            // No run gets past a proof of ⊥, and no such proof is a constant, so nothing reads the
            // result.
            Tree::Absurd(proof) => self.value(proof),
            Tree::Pair(..) => self.record(0, 2, id),
            Tree::Inject(pokeball, side, payload) => self.inject(pokeball, &[(side, payload)]),
            Tree::Closure(function, ref captured) => self.closure(function, captured),
            Tree::Call(function, ref arguments) => self.call(function, arguments, false),
            Tree::Apply(function, ref arguments) => self.apply(function, arguments, false),
            Tree::Let { bound, body } => {
                let bound = self.local(bound)?;
                self.with_local(bound, |translator| translator.value(body))
            }
            Tree::Iterate { count, start, body } => self.iterate(count, start, body),
            Tree::Case(ref case) => {
                self.matrix(case)?.map_or_else(|| self.join_arms(case, module.type_of(id)), Ok)
            }
            Tree::Atom(atom) => Ok(self.atom(atom)),
            Tree::Primitive(primitive, subject, ref operands) => {
                self.primitive(primitive, subject, operands)
            }
            Tree::Gather(outcome, ref entries) => self.gather(outcome, entries),
            Tree::Draw { source, body } => self.draw(source, body, module.draw_name(id)),
            Tree::Repeat { count, start, body } => self.repeat(count, start, body),
            Tree::TrailEntry(name, value) => {
                let value = self.value(value)?;
                Ok(self.produce(floor, Operation::TrailEntry { name, value }))
            }
            Tree::Scope(body) => self.scope(body),
            Tree::Share { is_memo, ref keys, body } => self.share(is_memo, keys, body),
        });
        self.site = outer;
        value
    }

    /// Makes a tree's site the current site, and gives the site to restore after the tree.
    fn enter_site(&mut self, id: TreeId) -> Option<Site> {
        let site = self.module.site(id).or(self.site);
        std::mem::replace(&mut self.site, site)
    }

    fn values(&mut self, trees: &[TreeId]) -> Result<Vec<Operand>> {
        trees.iter().map(|&tree| self.value(tree)).collect()
    }

    fn global(&mut self, function: FunctionId, floor: Register) -> Operand {
        self.refer_to(function);
        if self.module.functions[function].is_tabled {
            let arguments = self.list(&[]);
            return self.produce(
                floor,
                Operation::LongCall { entry: Address::UNKNOWN, is_tail: false, arguments },
            );
        }
        self.produce(
            floor,
            Operation::Global { entry: Address::UNKNOWN, constant: self.global_constant(function) },
        )
    }

    fn global_constant(&self, function: FunctionId) -> Operand {
        Operand::constant(self.first_global + function.index())
    }

    fn with_local<R>(&mut self, local: impl Into<Local>, scope: impl FnOnce(&mut Self) -> R) -> R {
        self.locals.push(local.into());
        let result = scope(self);
        self.locals.pop();
        result
    }

    /// Has the next instruction's `entry` filled in later.
    fn refer_to(&mut self, function: FunctionId) {
        self.references.push((self.here(), function));
    }

    /// Emits an instruction whose result replaces the registers from `floor` up.
    fn produce(&mut self, floor: Register, operation: Operation) -> Operand {
        self.emit(floor, operation);
        self.set_live(floor + 1);
        Operand::register(floor)
    }

    fn emit_return(&mut self, result: WeightedOperand) -> Address {
        self.emit(
            0,
            Operation::Finish { live: self.live, result, join: Join::RETURN, is_int: false },
        )
    }

    fn emit(&mut self, to: Register, operation: Operation) -> Address {
        let address = self.here();
        self.code.instructions.push(Instruction { to, operation });
        if !self.module.sources.is_empty() {
            self.code.sites.push(self.site);
            self.code.depths.push(self.depth);
        }
        address
    }

    fn here(&self) -> Address {
        Address::of(self.code.instructions.len())
    }

    fn set_live(&mut self, live: Register) {
        self.live = live;
        self.code.largest_frame = self.code.largest_frame.max(live as usize);
    }
}
