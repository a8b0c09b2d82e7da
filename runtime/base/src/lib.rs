//! What every stage needs: source text, diagnostics, the budget, and the fixed limits.

pub mod budget;
pub mod decode;
pub mod diagnostic;
#[cfg(feature = "files")]
pub mod files;
pub mod limits;
pub mod source;
pub mod syntax;
