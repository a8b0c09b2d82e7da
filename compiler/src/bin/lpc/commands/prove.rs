//! `prove`.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use lpc::{Decision, DiagnosticKind, Diagnostics, Limit};
use lpvm::cli::{as_typed, print, read_word, tell};

use super::{EXIT_NO, EXIT_UNKNOWN};
use crate::input::{Flags, file_and_sources};

const NAME: &str = "<formula>";

#[derive(clap::Args)]
#[command(
    override_usage = "lpc prove [OPTIONS] [FILE] <FORMULA>",
    after_help = "\
Examples:
  lpc prove '(A -> B) -> ~B -> ~A'
  lpc prove 'A \\/ ~A'                            a Kripke model refutes it
  lpc prove 'A -> B, ~B |- ~A' | lpc derive -    the tree of the proof
  lpc prove @problem.p                           a TPTP problem

Exit codes: 0 a theorem, 4 not a theorem, 5 unknown."
)]
pub(super) struct Prove {
    /// A formula, a sequent or a TPTP problem, or `@file`, or `-` for standard input; after the source file that it may use
    #[arg(value_name = "WORD", required = true, value_parser = as_typed::<PathBuf>())]
    words: Vec<PathBuf>,
    #[command(flatten)]
    flags: Flags,
    /// Find up to this many different normal proofs, and join them by ||
    #[arg(long, value_name = "N", default_value = "1")]
    proofs: NonZeroUsize,
    /// How to print the verdict
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// Give up after this many steps of the SAT solver
    #[arg(long, alias = "steps", value_name = "N", default_value_t = lpc::DEFAULT_PROOF_STEPS)]
    max_steps: u64,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Format {
    #[default]
    Text,
    Json,
}

impl Prove {
    pub(super) fn run(self) -> Result<u8, Diagnostics> {
        let (file, [word]) = file_and_sources(&self.words, [NAME], "prove [FILE] FORMULA");
        let budget = self.flags.memory.budget().with_max_steps(self.max_steps);
        let notation = self.flags.notation();
        let program = self.flags.program(file, &budget)?;
        let formula = read_word(word.text().as_ref(), NAME, &budget)?;
        let decision =
            program.prove(&formula, self.proofs.get(), notation, &budget).map_err(|error| {
                match Path::new(word.text()).is_file() {
                    true => error.with_hint(format!("to read the file, write `@{}`", word.text())),
                    false => error,
                }
            })?;
        let (code, remark) = match &decision {
            Decision::Theorem { proofs, .. } => (
                0,
                (*proofs < self.proofs.get()).then(|| format!("the search found only {proofs}")),
            ),
            Decision::NonTheorem { .. } => (EXIT_NO, None),
            Decision::Unknown(reason) => (EXIT_UNKNOWN, advice(&reason.kind).map(String::from)),
        };
        let text = match (self.format, &decision) {
            (Format::Text, _) => decision.text(notation),
            (Format::Json, Decision::Unknown(reason)) => {
                tell(&format!("note: {reason}\n"));
                decision.json() + "\n"
            }
            (Format::Json, _) => decision.json() + "\n",
        };
        print(|out| Ok(out.write_all(text.as_bytes())?))?;
        remark.into_iter().for_each(|remark| tell(&format!("note: {remark}\n")));
        Ok(code)
    }
}

fn advice(kind: &DiagnosticKind) -> Option<&'static str> {
    match kind {
        DiagnosticKind::Limit(Limit::Steps) => Some("`--max-steps N` raises the limit"),
        DiagnosticKind::Limit(Limit::Memory) => Some("`--max-memory SIZE` raises the limit"),
        _ => None,
    }
}
