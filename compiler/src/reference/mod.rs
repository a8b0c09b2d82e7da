//! The reference semantics: the paper's model, written plainly.
//!
//! [`Model`] gives each type its `∗` and its `•`; [`Interpretation`] gives each term its element.
//! Nothing here is optimised, and nothing is shared with the machine but scalar arithmetic.

mod element;
mod environment;
mod exchange;
mod interpretation;
mod meter;
mod model;
mod shared;

use lp_runtime::diagnostic::Result;
use lp_runtime::value::ValueGraph;

pub use self::element::Element;
pub use self::interpretation::Interpretation;
pub use self::meter::Meter;
pub use self::model::{BiMagma, Model};
use crate::core::{Program, TermId};

/// The denotation of a closed term, applied to each argument in turn.
pub fn denote(program: &Program, term: TermId, arguments: &[ValueGraph]) -> Result<ValueGraph> {
    let meter = Meter::unlimited();
    let interpretation = Interpretation::new(program, &program.domain, &meter);
    interpretation.applied(term, arguments)?.to_value(&meter)
}
