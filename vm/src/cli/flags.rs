//! The flag that helps with each kind of diagnostic. The libraries know no flags.

use lp_base::diagnostic::{DiagnosticKind, Limit};

/// What a front end adds to the hint of a diagnostic.
pub type Advice = fn(&DiagnosticKind) -> Option<&'static str>;

/// For the flags that both commands have.
pub fn flag_advice(kind: &DiagnosticKind) -> Option<&'static str> {
    Some(match kind {
        DiagnosticKind::Limit(Limit::Steps) => "`--max-steps` sets the limit",
        DiagnosticKind::Limit(Limit::Calls) => "`--max-calls` sets the limit",
        DiagnosticKind::Limit(Limit::Memory) => "`--max-memory` sets the limit",
        DiagnosticKind::TooManyArguments { taken: 1.. } => {
            "quote a value that has spaces in it: '0.5 * Sun'"
        }
        DiagnosticKind::FunctionArgument => "apply `main` to it with `lpc`'s flag `-e`",
        DiagnosticKind::NoNativeCode => "`--engine interpreter` needs none",
        _ => return None,
    })
}
