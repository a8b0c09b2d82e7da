//! A compiler and proof workbench for the parallel and algebraic λ-calculi.
//!
//! The library takes text and returns data. It has no global state, and reads no file and no
//! clock: imports come through a [`Loader`], and steps, memory and cancellation through a
//! [`Budget`]. What goes wrong comes back as a [`Diagnostic`].
//!
//! ```
//! use lpc::{Budget, DiagnosticKind, Notation, Optimisation, Options, Program, Source, Verdict};
//!
//! let text = "scalars rational
//!     data Bus = OnTime | Late
//!     def next bus = case bus of { OnTime -> 4/5 * OnTime || 1/5 * Late | Late -> Late }
//!     def main bus = iter 2 next bus";
//! let budget = Budget::default();
//! let program = Program::check(&Source::new("bus.lp", text), &Options::default(), &budget)?;
//! assert_eq!(program.main()?.ty().to_string(), "Bus -> Bus");
//!
//! // Compile once, and run as often as you like.
//! let module = program.main()?.compile(Optimisation::Full, &budget)?;
//! let value = module.run(&[Source::new("<bus>", "OnTime")], &budget)?.value;
//! assert_eq!(value.text(Notation::Ascii)?, "OnTime(16/25) || Late(9/25)");
//!
//! // Treat terms as proofs.
//! let term = |text| Source::new("<term>", text);
//! let swap = program.term(&term(r"(\<a, b>. <b, a>) <Late, ()>"), &budget)?;
//! assert_eq!(swap.normalise(&budget)?.text(Notation::Ascii)?, "<1, Late(1)>");
//! let pair = [term("next Late"), term("Late")];
//! let (verdict, _notes) = program.compare(pair, Notation::Ascii, 100_000, &budget)?;
//! assert!(matches!(verdict, Verdict::Equivalent(_)));
//!
//! // Search for a proof.
//! let decision = program.prove(&term("A -> ~~A"), 1, Notation::Ascii, &budget)?;
//! assert_eq!(decision.text(Notation::Ascii), "\\a n. n a\n");
//!
//! // Errors are data.
//! let error = program.term(&term("next Early"), &budget).unwrap_err();
//! assert_eq!(error.kind, DiagnosticKind::UnknownName { name: "Early".into() });
//! assert_eq!(error.place().unwrap().range(), 5..10);
//! # Ok::<(), lpc::Diagnostics>(())
//! ```
//!
//! [`Document`], [`SyntaxTree`] and [`format()`] serve an editor, and [`Program::analyse`] goes on after errors.
//! [`Session`] serves a REPL. [`Term::asking`] puts a [`Question`] to a model, and [`Network`] reads a
//! Bayesian network and answers a [`Query`].
//!
//! What these pages show is the stable interface. The default feature `cli` adds the `lpc` command;
//! turn it off to use the library alone. The feature `files` adds a loader for the file system, and
//! the default feature `native` the [`Engine`] that compiles.

#![warn(missing_docs)]

mod api;
#[cfg(feature = "files")]
mod files;

#[doc(hidden)]
pub use lpvm::Buffer;
#[doc(inline)]
pub use lpvm::{
    Bar, Budget, BuiltPart, Details, Diagnostic, DiagnosticKind, Diagnostics, Domain, Engine,
    Format, Host, Label, Limit, LineCost, Module, Notation, Number, Outcome, Part, Place, Position,
    Profile, Progress, Question, Run, Severity, Shape, Source, Statistics, Style, Type, TypeShape,
    Value, ValueBuilder, Weight,
};

pub use self::api::{Analysis, Definition, Program, Session, Term};
#[cfg(feature = "files")]
pub use self::files::FileSystem;
#[cfg(feature = "files")]
#[doc(hidden)]
pub use self::files::decode_program;
#[doc(inline)]
pub use lp_codegen::optimise::Level as Optimisation;
#[doc(inline)]
pub use lp_front::{Loader, Options, Phrase, STD_NAME};
#[doc(inline)]
pub use lp_semantics::equiv::{
    DEFAULT_MAX_STEPS as DEFAULT_COMPARISON_STEPS, Distinction, Doubt, Reason, Verdict,
};
#[doc(inline)]
pub use lp_semantics::finite_model::{
    DEFAULT_MAX_ELEMENTS, DEFAULT_MAX_ROWS, OperationTables, Table,
};

#[doc(no_inline)]
pub use self::{ide::*, logic::*, network::*, proof::*};

/// Terms as proofs: reduction step by step, and derivation trees.
pub mod proof {
    #[doc(inline)]
    pub use lp_proof::report::{
        Format as ReportFormat, Inference, Options as ReportOptions, TreeStyle,
    };
    #[doc(inline)]
    pub use lp_proof::{Redex, Reduction, Rule, Step, Strategy, Term as ProofTerm};
}

/// What [`Program::prove`] finds: a proof, or a Kripke model.
pub mod logic {
    #[doc(inline)]
    pub use lp_proof::logic::{DEFAULT_MAX_STEPS as DEFAULT_PROOF_STEPS, Decision, Diagram, World};
}

/// Bayesian networks: reading a file, and asking about it.
pub mod network {
    #[doc(inline)]
    pub use lp_bayes::{Explanation, NetworkAnswer, Query};

    pub use crate::api::Network;
}

/// What an editor needs: names, types and fixes in a text that has errors, and the formatter.
///
/// ```
/// use lpc::ide::{Document, format};
/// use lpc::{Budget, Options, Source};
///
/// let text = "import std\ndef size = length [1, 2]\ndef broken = (size +";
/// let budget = Budget::default();
/// let document = Document::new(&Source::new("a.lp", text), &Options::default(), &budget)?;
/// assert_eq!(document.diagnostics().len(), 1);
/// let (_, size) = document.symbol_at(text.len() - 3, &budget)?.unwrap();
/// assert_eq!(document.signature(size, &budget)?, "size : Int");
/// assert_eq!(document.mentions(size, &budget)?.len(), 2);
///
/// let source = Source::new("swap.lp", r"def swap=\ <a,b>.<b,a>  -- a proof");
/// assert_eq!(format(&source, &budget)?, "def swap = \\<a, b>. <b, a> -- a proof\n");
/// # Ok::<(), lpc::Diagnostics>(())
/// ```
pub mod ide {
    #[doc(inline)]
    pub use lp_front::{SyntaxKind, SyntaxNode, SyntaxTree};
    #[doc(inline)]
    pub use lp_ide::{Document, Edit, Fix, Symbol, SymbolKind, format};
}
