//! Typed stack code: its instructions, file format, verifier and listing.

pub mod atom;
mod file;
mod instruction;
mod listing;
mod migrate;
pub mod primitive;
pub mod question;
pub mod refusal;
pub mod tree;
pub mod types;
mod verify;
mod wire;

use cranelift_entity::{PrimaryMap, entity_impl};

pub use self::file::{FORMAT_VERSION, MAGIC, seal};
use self::instruction::Immediate;
pub use self::instruction::Instruction;
pub use self::verify::Verified;
use crate::question::{Drawn, Question};
use crate::types::{TypeId, Types};
use lp_base::source::{Place, Source};
use lp_scalar::{Domain, Scalar};

/// A compiled program. Nothing about it can be trusted until [`Module::verify`] accepts it.
#[derive(Clone, Debug)]
pub struct Module {
    pub domain: Domain,
    pub types: Types,
    pub constants: PrimaryMap<ConstantId, Scalar>,
    /// The first is [`FunctionId::MAIN`].
    pub functions: PrimaryMap<FunctionId, Function>,
    /// The files that a failed run can name a place in.
    pub sources: Vec<Source>,
    /// What a run is to answer, in place of giving the value of `main`.
    pub question: Option<Question>,
    /// The names that trail entries can have.
    pub drawn: Vec<Drawn>,
}

/// A range of bytes in one of a list of sources.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Site {
    pub source: u32,
    pub start: u32,
    pub end: u32,
}

impl Site {
    /// `None` if there is no such range.
    pub fn place(self, sources: &[Source]) -> Option<Place> {
        let source = sources.get(self.source as usize)?;
        let range = self.start as usize..self.end as usize;
        source.text().get(range.clone()).map(|_| source.place(range))
    }
}

/// A function with no parameters is a *global*: a value, computed when it is first needed.
#[derive(Clone, Debug, Default)]
pub struct Function {
    pub name: String,
    pub parameters: Vec<TypeId>,
    pub result: TypeId,
    pub code: Vec<Instruction>,
    /// Whether calls with equal arguments are computed once, and a cycle of calls is solved.
    pub is_tabled: bool,
    /// Where instructions come from, by their positions, which ascend.
    pub sites: Vec<(u32, Site)>,
    /// What messages call the draws, by the positions of their `end`s, which ascend.
    pub draw_names: Vec<(u32, String)>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FunctionId(u32);
entity_impl!(FunctionId, "f");

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ConstantId(u32);
entity_impl!(ConstantId, "constant");

/// A function's parameters are its first locals. Each open block that binds adds one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LocalId(u32);
entity_impl!(LocalId, "x");

impl FunctionId {
    /// The global that is the program's value.
    pub const MAIN: Self = Self(0);
}

impl Module {
    /// Whether its code has such a primitive.
    pub fn uses(&self, is_wanted: fn(primitive::Primitive) -> bool) -> bool {
        let mut code = self.functions.values().flat_map(|function| &function.code);
        code.any(|instruction| matches!(*instruction, Instruction::Primitive { primitive, .. } if is_wanted(primitive)))
    }

    pub fn main_type(&self) -> TypeId {
        self.functions[FunctionId::MAIN].result
    }

    /// About how much memory the module takes.
    pub fn bytes(&self) -> usize {
        let function = |function: &Function| {
            size_of_val(function)
                + function.name.len()
                + size_of_val(&*function.code)
                + size_of_val(&*function.sites)
                + function
                    .draw_names
                    .iter()
                    .map(|named| size_of_val(named) + named.1.len())
                    .sum::<usize>()
        };
        let constant = |scalar: &Scalar| size_of_val(scalar) + self.domain.heap_bytes(scalar);
        let parts =
            self.functions.values().map(function).chain(self.constants.values().map(constant));
        parts.sum::<usize>() + self.types.bytes()
    }

    /// The types that declarations, signatures and instructions name.
    fn named_types(&self) -> impl Iterator<Item = TypeId> {
        let constructors = self.types.data.values().flat_map(|data| &data.constructors);
        let in_functions = self.functions.values().flat_map(|function| {
            let immediates = function.code.iter().flat_map(|instruction| instruction.immediates());
            let in_code = immediates.filter_map(|immediate| {
                if let Immediate::Type(id) = immediate { Some(id) } else { None }
            });
            function.parameters.iter().copied().chain([function.result]).chain(in_code)
        });
        let declared = constructors.filter_map(|constructor| constructor.payload);
        declared.chain(in_functions).chain(self.drawn.iter().map(|drawn| drawn.ty))
    }
}
