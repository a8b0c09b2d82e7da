//! The library's front door. Each call here puts the stages in order, and does nothing else.

mod network;
mod program;
mod prove;
mod session;
mod term;

use std::sync::{Arc, OnceLock};

use lp_bytecode::types::{TypeId, Types};
use lp_value::api::Type;

pub use self::network::Network;
pub use self::program::{Analysis, Definition, Program};
pub use self::session::Session;
pub use self::term::Term;
use lp_front::CheckedProgram;
use lp_front::core::TermId;

/// A program that no longer changes, which its terms and types can therefore share.
struct Frozen {
    checked: CheckedProgram,
    types: OnceLock<Arc<Types>>,
}

impl Frozen {
    fn new(checked: CheckedProgram) -> Arc<Self> {
        Arc::new(Self { checked, types: OnceLock::new() })
    }

    /// For an open term, that of what stands under its hypotheses.
    fn type_of(&self, term: TermId) -> Type {
        let program = &self.checked.program;
        self.shared_type(program.terms[program.opened(term).1].ty)
    }

    fn shared_type(&self, id: TypeId) -> Type {
        Type::new(
            Arc::clone(self.types.get_or_init(|| Arc::new(self.checked.program.types.clone()))),
            id,
        )
    }
}
