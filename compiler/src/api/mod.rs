//! The library's front door. Each call here puts the stages in order, and does nothing else.

mod network;
mod program;
mod session;
mod term;

use std::sync::{Arc, OnceLock};

use lp_runtime::api::Type;
use lp_runtime::types::Types;

pub use self::network::Network;
pub use self::program::{Analysis, Definition, Program};
pub use self::session::Session;
pub use self::term::Term;
use crate::core::TermId;
use crate::front::CheckedProgram;

/// A program that no longer changes, which its terms and types can therefore share.
struct Frozen {
    checked: CheckedProgram,
    types: OnceLock<Arc<Types>>,
}

impl Frozen {
    fn new(checked: CheckedProgram) -> Arc<Self> {
        Arc::new(Self { checked, types: OnceLock::new() })
    }

    fn type_of(&self, term: TermId) -> Type {
        let program = &self.checked.program;
        let types = self.types.get_or_init(|| Arc::new(program.types.clone()));
        Type::new(Arc::clone(types), program.terms[term].ty)
    }
}
