//! From verified trees to register code.
//!
//! A local or a scalar costs no instruction, neighbouring instructions fuse, and small values
//! made of constants alone are built once, when an instruction first needs them.

mod cases;
mod control;
mod data;
mod matrix;
mod models;

use cranelift_entity::{EntityRef, PrimaryMap};
use lp_runtime::atom::Atom;
use lp_runtime::budget::Account;
use lp_runtime::bytecode::tree::{Tree, TreeId};
use lp_runtime::bytecode::{self, FunctionId, Verified};
use lp_runtime::diagnostic::{Diagnostic, Limit, Result};
use lp_runtime::heap::{Header, Layouts};
use lp_runtime::types::DataId;
use rustc_hash::FxHashMap;

use super::code::{
    Address, Code, Instruction, Join, Operand, Operation, Register, WeightedOperand,
};

const FIRST_SCALAR: usize = 2;
/// An instruction, before and after it has its handler, and its share of the tables.
const BYTES_PER_TREE: usize = 96;

pub(super) fn translate(
    module: &Verified,
    arguments: usize,
    layouts: &mut Layouts,
    account: &Account,
) -> Result<Code> {
    let first_argument = FIRST_SCALAR + module.constants.len();
    let first_global = first_argument + arguments;
    let mut constant_sizes = vec![1; first_global + module.functions.len()];
    for (id, scalar) in module.constants.iter() {
        constant_sizes[FIRST_SCALAR + id.index()] += data::extra_size(module, scalar);
    }
    let mut translator = Translator {
        module,
        layouts,
        account,
        code: Code { recipes: vec![None; constant_sizes.len()], ..Code::default() },
        bare_sides: module
            .types
            .data
            .values()
            .map(|data| data.constructors.iter().filter(|it| it.payload.is_none()).count())
            .collect(),
        constant_sizes,
        first_global,
        references: Vec::new(),
        locals: Vec::new(),
        live: 0,
        site: None,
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
    for (site, function) in references {
        let operation = match site {
            Site::Instruction(at) => Some(&mut code.instructions[at.index()].operation),
            Site::Recipe(constant) => code.recipes[constant].as_mut(),
        };
        *operation.and_then(Operation::entry_mut).expect("it names a function") = entries[function];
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
    /// A bound on the size of each constant, as a tree.
    constant_sizes: Vec<usize>,
    first_global: usize,
    /// Operations that wait for the address of a function.
    references: Vec<(Site, FunctionId)>,
    locals: Vec<Local>,
    /// How many registers are in use.
    live: Register,
    /// Where the tree that is being translated comes from.
    site: Option<bytecode::Site>,
    atoms: FxHashMap<Atom, Operand>,
}

enum Site {
    Instruction(Address),
    Recipe(usize),
}

#[derive(Clone, Copy)]
struct Local {
    operand: Operand,
    /// For a pair that is already split, the register of its first part.
    parts: Option<Register>,
}

impl From<Operand> for Local {
    fn from(operand: Operand) -> Self {
        Self { operand, parts: None }
    }
}

impl Translator<'_> {
    /// `∥` and `•` at function types.
    fn built_in_functions(&mut self) {
        let [first, second, argument] = [0, 1, 2].map(Operand::register);

        self.code.built_ins.par = self.entry(3).0;
        let left = WeightedOperand::plain(self.apply_to(first, &[argument], self.live, false));
        let right = WeightedOperand::plain(self.apply_to(second, &[argument], self.live, false));
        let sum = self.produce(3, Operation::Combine { live: self.live, left, right });
        self.emit_return(WeightedOperand::plain(sum));

        self.code.built_ins.scale = self.entry(3).0;
        let value = self.apply_to(second, &[argument], self.live, false);
        self.emit_return(WeightedOperand { weight: first, value });
    }

    fn function(&mut self, id: FunctionId) -> Result<Address> {
        let arity = self.module.functions[id].parameters.len() as u32;
        let entry = self.entry(arity);
        if self.module.functions[id].is_tabled {
            self.table_of(id, arity);
            self.finish(self.module.body(id), &mut cases::Destination::Return)?;
        } else if arity == 0 {
            let value = self.value(self.module.body(id))?;
            self.emit(0, Operation::Remember { value, constant: self.global_constant(id) });
            self.emit_return(WeightedOperand::plain(value));
        } else {
            self.finish(self.module.body(id), &mut cases::Destination::Return)?;
        }
        Ok(entry)
    }

    fn entry(&mut self, arity: u32) -> Address {
        self.locals = (0..arity).map(|register| Operand::register(register).into()).collect();
        self.set_live(arity);
        self.emit(0, Operation::Entry { arity })
    }

    /// The outermost frame, which calls `main`.
    fn start(&mut self, arguments: impl Iterator<Item = Operand>) {
        self.code.start = self.here();
        let floor = 0;
        let mut result = self.global(FunctionId::MAIN, floor);
        for argument in arguments {
            result = self.apply_to(result, &[argument], floor, false);
        }
        self.emit(0, Operation::Halt { result });
    }

    /// Emits the code of a tree, and tells where its value then is.
    fn value(&mut self, id: TreeId) -> Result<Operand> {
        let (module, floor) = (self.module, self.live);
        self.account.keep(BYTES_PER_TREE)?;
        let outer = self.enter_site(id);
        let value = self.account.deeper()?.run(|| match *module.tree(id) {
            Tree::Star(constant) => Ok(Operand::constant(FIRST_SCALAR + constant.index())),
            Tree::Local(local) => Ok(self.locals[local.index()].operand),
            Tree::Global(function) => Ok(self.global(function, floor)),
            Tree::Par(left, right) => self.par(left, right),
            Tree::Scale(..) => self.scale(id),
            // No run gets past a proof of ⊥, and none is a constant, so nothing reads the result.
            Tree::Absurd(proof) => self.value(proof),
            Tree::Pair(first, second) => self.pair(first, second),
            Tree::First(pair) => self.project(pair, 0),
            Tree::Second(pair) => self.project(pair, 1),
            Tree::Inject(pokeball, side, payload) => self.inject(pokeball, &[(side, payload)]),
            Tree::Closure(function, ref captured) => self.closure(function, captured),
            Tree::Call(function, ref arguments) => self.call(function, arguments, false),
            Tree::Apply(function, ref arguments) => self.apply(function, arguments, false),
            Tree::Let { bound, body } => {
                let bound = self.value(bound)?;
                self.with_local(bound, |translator| translator.value(body))
            }
            Tree::Iterate { count, start, body } => self.iterate(count, start, body),
            Tree::Case(ref case) => self.matrix(case)?.map_or_else(|| self.join_arms(case), Ok),
            Tree::Atom(atom) => Ok(self.atom(atom)),
            Tree::Primitive(primitive, subject, ref operands) => {
                self.primitive(primitive, subject, operands)
            }
            Tree::Gather(outcome, ref entries) => self.gather(outcome, entries),
            Tree::Draw { source, body } => self.draw(source, body),
            Tree::Repeat { count, start, body } => self.repeat(count, start, body),
            Tree::Mark(name, value) => {
                let value = self.value(value)?;
                Ok(self.produce(floor, Operation::Mark { name, value }))
            }
            Tree::Scope(body) => self.scope(body),
            Tree::Share { ref keys, body } => self.share(keys, body),
        });
        self.site = outer;
        value
    }

    /// Gives the site to go back to after the tree.
    fn enter_site(&mut self, id: TreeId) -> Option<bytecode::Site> {
        let site = self.module.site(id).or(self.site);
        std::mem::replace(&mut self.site, site)
    }

    fn values(&mut self, trees: &[TreeId]) -> Result<Vec<Operand>> {
        trees.iter().map(|&tree| self.value(tree)).collect()
    }

    fn global(&mut self, function: FunctionId, floor: Register) -> Operand {
        self.refer_to(Some(function));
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
    fn refer_to(&mut self, function: Option<FunctionId>) {
        self.references.extend(function.map(|function| (Site::Instruction(self.here()), function)));
    }

    /// Emits an instruction whose result replaces the registers from `floor` up.
    fn produce(&mut self, floor: Register, operation: Operation) -> Operand {
        self.emit(floor, operation);
        self.set_live(floor + 1);
        Operand::register(floor)
    }

    fn emit_return(&mut self, result: WeightedOperand) -> Address {
        self.emit(0, Operation::Finish { live: self.live, result, join: Join::RETURN })
    }

    fn emit(&mut self, to: Register, operation: Operation) -> Address {
        let address = self.here();
        self.code.instructions.push(Instruction { to, operation });
        self.code.sites.extend((!self.module.sources.is_empty()).then_some(self.site));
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
