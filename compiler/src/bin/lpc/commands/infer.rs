//! The command `infer`.

use std::ffi::OsString;
use std::num::NonZeroU32;
use std::path::PathBuf;
use std::sync::Arc;

use lp_base::limits::SOURCE_BYTES;
use lpc::{Diagnostic, DiagnosticKind, Domain, Network, Query};
use lpvm::cli::{FormatFlag, MemoryFlag, Watch, as_typed, file_name, print, read_input};

use crate::{input, question};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lpc infer car.bif                                  the chance of each state of each variable
  lpc infer car.bif Battery --evidence Starts=no     one posterior
  lpc infer car.bif --evidence Starts=no --best 3    the likeliest explanations
  lpc infer car.bif --emit > car.lp                  the program that gives the answer")]
pub(super) struct Infer {
    /// A network in BIF, which may be gzipped, or - for standard input
    #[arg(value_name = "NET", value_parser = as_typed::<PathBuf>(), value_hint = clap::ValueHint::FilePath)]
    file: PathBuf,
    /// The variables to ask about [default: all]
    #[arg(value_name = "VAR", value_parser = as_typed::<OsString>())]
    variables: Vec<OsString>,
    /// Observe that a variable is in a state; repeat it for each
    #[arg(long, value_name = "VAR=STATE", value_parser = observation)]
    evidence: Vec<String>,
    /// Give the K likeliest joint states of the variables, with all others summed out
    #[arg(long, value_name = "K", value_parser = question::count)]
    best: Option<NonZeroU32>,
    /// Compute in prob, real or rational [default: prob]
    #[arg(long, value_name = "DOMAIN", value_parser = input::domain)]
    scalars: Option<Domain>,
    #[command(flatten)]
    format: FormatFlag,
    /// Print the program that gives the answer, and do not run it
    #[arg(long, conflicts_with = "format")]
    emit: bool,
    #[command(flatten)]
    memory: MemoryFlag,
}

impl Infer {
    pub(super) fn run(self) -> Result<(), Diagnostic> {
        let watch = Arc::<Watch>::default();
        let budget = self.memory.budget().with_host(watch.clone());
        let network = Network::read(
            file_name(&self.file),
            &read_input(&self.file, SOURCE_BYTES, &budget)?,
            &budget,
        )?;
        let query = self.query(&network);
        if self.emit {
            let program = network.program(&query, &budget).map_err(|it| self.advise(it))?;
            return print(|out| Ok(out.write_all(program.as_bytes())?));
        }
        let answer = watch
            .showing_progress(|| network.infer(&query, &budget))
            .map_err(|it| self.advise(it))?;
        print(|out| answer.write(self.format.format(), out))
    }

    fn query(&self, network: &Network) -> Query {
        let query = self
            .variables
            .iter()
            .fold(Query::default(), |query, it| query.about(it.to_string_lossy()));
        let query = self.best.into_iter().fold(query, Query::with_best);
        let query = self.scalars.iter().cloned().fold(query, Query::with_domain);
        self.evidence.iter().fold(query, |query, text| {
            // Either name may hold a `=`, as in `Level=>=7.5`.
            let splits: Vec<_> =
                text.match_indices('=').map(|(at, _)| (&text[..at], &text[at + 1..])).collect();
            let is_known = |(variable, _): &&(&str, &str)| {
                network.variables().any(|(name, _)| name == *variable)
            };
            let (variable, state) = splits[1..].iter().rev().find(is_known).unwrap_or(&splits[0]);
            query.given(variable.trim(), state.trim())
        })
    }

    fn advise(&self, error: Diagnostic) -> Diagnostic {
        match &error.kind {
            DiagnosticKind::UnknownName { name } if name.contains('=') => {
                error.with_hint("each observation needs its own `--evidence`")
            }
            _ => error,
        }
    }
}

fn observation(text: &str) -> Result<String, &'static str> {
    text.contains('=')
        .then(|| text.to_owned())
        .ok_or("expected a variable and its state, as in Rain=yes")
}
