//! The reference semantics: the paper's denotational model, written plainly.
//!
//! [`Magmas`] gives each type its `∗` and its `•`; [`Interpretation`] gives each term its element.
//! Nothing here is optimised. `docs/paper.md` lists what it shares with the machine.

mod bimagma;
mod dist;
mod element;
mod environment;
mod exchange;
mod interpretation;
mod keys;
mod magmas;
mod map;
mod meter;
mod primitives;
mod questions;
mod shared;
mod tabling;

use std::cell::RefCell;

use lp_base::budget::{Account, Budget};
use lp_base::diagnostic::Result;
use lp_value::ValueGraph;
use rustc_hash::FxHashMap;

pub use self::bimagma::BiMagma;
pub use self::element::Element;
use self::environment::Depths;
pub use self::meter::Meter;
pub use self::questions::{Signature, answer};
use lp_front::core::{DefinitionId, Program, TermId, TrailNames};

/// The action magmas that the types denote, over one bi-magma.
pub struct Magmas<'a, S> {
    pub scalars: &'a S,
    pub meter: &'a Meter,
}

/// The terms of one program, read over one bi-magma. A function must be applied through the interpretation that made
/// it.
pub struct Interpretation<'a, S: BiMagma> {
    pub program: &'a Program,
    pub magmas: Magmas<'a, S>,
    /// Each definition is evaluated at its first use.
    definitions: RefCell<FxHashMap<DefinitionId, Element<S>>>,
    depths: Depths,
    table: RefCell<tabling::Table<S>>,
    keys: RefCell<keys::Keys<S>>,
    table_bytes: Account,
    trail_names: TrailNames,
    trail_entries: RefCell<questions::TrailEntries<S>>,
}

/// The denotation of a closed term, applied to each argument in turn.
pub fn denote(
    program: &Program,
    term: TermId,
    arguments: &[ValueGraph],
    budget: &Budget,
) -> Result<ValueGraph> {
    let meter = Meter::of(budget);
    let interpretation = Interpretation::new(program, &program.domain, &meter);
    interpretation.applied(term, arguments, None)?.to_value(&meter)
}

/// An operand of a primitive, with the type that it has in the source.
type Operand<S> = (Element<S>, lp_bytecode::types::TypeId);
