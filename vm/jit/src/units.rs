//! The units of a program, and how one unit calls another.

use std::cell::Cell;

use cranelift_codegen::ir::Signature;
use cranelift_codegen::isa::CallConv;
use cranelift_jit::JITModule;
use cranelift_module::{FuncId, Module};
use rustc_hash::FxHashMap;

use super::liveness::Mask;
use super::stubs::{Stubs, of_words};
use lp_code::{APPLY_OPERANDS, Address, Code, Operation};

/// Further arguments go through the scratch frame.
pub(super) const REGISTER_ARGUMENTS: usize = 6;
pub(super) const CELLS_PER_CLOSURE: usize = APPLY_OPERANDS + 1;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Unit {
    /// The function with this entry, as a direct call finds it. All other units have cells.
    Function(Address),
    /// The same, with its arguments in the scratch frame.
    Deferred(Address),
    /// The code that applies `main`.
    Start,
    /// A closure with this tag, given so many arguments.
    Applied { tag: u32, count: u8 },
    /// The `case` at this address, of any pokeball at all. The unit takes the pokeball, and finds
    /// its live registers in the scratch frame: those in `numbers` as numbers, and the rest as
    /// words.
    Sides { case: Address, numbers: Mask },
}

/// A unit that has been declared, and is still to be defined.
#[derive(Clone, Copy)]
pub struct Pending {
    pub unit: Unit,
    pub(super) id: FuncId,
}

pub(super) struct Units {
    pub(super) module: JITModule,
    pub(super) cold_stub: FuncId,
    lazy_stub: usize,
    functions: FxHashMap<Address, FuncId>,
    pub(super) pending: Vec<Pending>,
    /// By the tag of a closure, and then by the number of arguments.
    pub(super) closure_cells: Box<[Cell<usize>]>,
    other_cells: FxHashMap<Unit, Box<Cell<usize>>>,
    owners: FxHashMap<usize, Unit>,
}

pub(super) fn signature(parameters: usize) -> Signature {
    of_words(CallConv::Tail, parameters, 1)
}

/// The arity of the function with this entry, and which of its parameters are passed as numbers.
pub(super) fn parameters(code: &Code, entry: Address) -> (usize, Mask) {
    let Operation::Entry { arity, integers } = code.operation(entry) else {
        unreachable!("a function starts there")
    };
    (arity as usize, integers.into())
}

impl Unit {
    pub(super) fn parameters(self, code: &Code) -> usize {
        match self {
            Self::Function(entry) => parameters(code, entry).0.min(REGISTER_ARGUMENTS),
            Self::Deferred(_) | Self::Start => 1,
            Self::Applied { count, .. } => 2 + usize::from(count),
            Self::Sides { .. } => 2,
        }
    }

    /// The entry of the function whose whole body this unit holds.
    pub fn function(self, code: &Code) -> Option<Address> {
        match self {
            Self::Function(entry) => Some(entry),
            Self::Start => Some(Address::of(code.start.index() - 1)),
            Self::Applied { tag, count } => Some(code.closures[tag as usize])
                .filter(|shape| shape.missing == u32::from(count))
                .map(|shape| shape.entry),
            Self::Deferred(_) | Self::Sides { .. } => None,
        }
    }
}

impl Units {
    pub(super) fn new(module: JITModule, code: &Code, stubs: &Stubs) -> Self {
        let lazy_stub = module.get_finalized_function(stubs.lazy).expose_provenance();
        Self {
            module,
            cold_stub: stubs.cold,
            lazy_stub,
            functions: FxHashMap::default(),
            pending: Vec::new(),
            closure_cells: vec![Cell::new(lazy_stub); code.closures.len() * CELLS_PER_CLOSURE]
                .into(),
            other_cells: FxHashMap::default(),
            owners: FxHashMap::default(),
        }
    }

    pub(super) fn function(&mut self, code: &Code, entry: Address) -> FuncId {
        let unit = Unit::Function(entry);
        let known = self.functions.get(&entry).copied();
        let id = known.unwrap_or_else(|| self.declare(unit, unit.parameters(code)));
        self.functions.insert(entry, id);
        id
    }

    /// The address of the cell of a unit that is neither `Function` nor `Applied`.
    pub(super) fn cell(&mut self, unit: Unit) -> usize {
        let cell =
            self.other_cells.entry(unit).or_insert_with(|| Box::new(Cell::new(self.lazy_stub)));
        self.owners.insert(cell.as_ptr().expose_provenance(), unit);
        cell.as_ptr().addr()
    }

    pub(super) fn request(&mut self, cell: usize) -> FuncId {
        let unit = self.owners.get(&cell).copied().unwrap_or_else(|| {
            let position = self.position(cell);
            Unit::Applied {
                tag: (position / CELLS_PER_CLOSURE) as u32,
                count: (position % CELLS_PER_CLOSURE) as u8,
            }
        });
        // Only a direct call looks at the parameters that are declared.
        self.declare(unit, 0)
    }

    pub(super) fn fill(&self, cell: usize, code: usize) {
        match self.owners.get(&cell) {
            Some(unit) => self.other_cells[unit].set(code),
            None => self.closure_cells[self.position(cell)].set(code),
        }
    }

    fn position(&self, closure_cell: usize) -> usize {
        (closure_cell - self.closure_cells.as_ptr().addr()) / size_of::<usize>()
    }

    fn declare(&mut self, unit: Unit, parameters: usize) -> FuncId {
        let id = self
            .module
            .declare_anonymous_function(&signature(parameters))
            .expect("an anonymous function has no name to clash");
        self.pending.push(Pending { unit, id });
        id
    }
}
