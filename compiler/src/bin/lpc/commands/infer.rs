//! The command `infer`.

use std::ffi::OsString;
use std::num::NonZeroU32;
use std::path::PathBuf;
use std::sync::Arc;

use lp_base::limits::SOURCE_BYTES;
use lp_base::syntax::{normal_name, quoted};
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
        let query = self.query(&network)?;
        if self.emit {
            let program = network.program(&query, &budget).map_err(|error| self.advise(error))?;
            return print(|out| Ok(out.write_all(program.as_bytes())?));
        }
        let answer = watch
            .showing_progress(|| network.infer(&query, &budget))
            .map_err(|error| self.advise(error))?;
        print(|out| answer.write(self.format.format(), out))
    }

    fn query(&self, network: &Network) -> Result<Query, Diagnostic> {
        let mut query = Query::default();
        for variable in &self.variables {
            query = query.about(variable.to_string_lossy());
        }
        for text in &self.evidence {
            let (variable, state) = split_observation(text, network)?;
            query = query.given(variable, state);
        }
        let query = self.best.into_iter().fold(query, Query::with_best);
        Ok(self.scalars.iter().cloned().fold(query, Query::with_domain))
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

/// Divides `VAR=STATE`. Either name may hold a `=`, as in `Level=>=7.5`, so the network decides where. If no division
/// fits, this gives the one that makes the best error.
fn split_observation<'a>(
    text: &'a str,
    network: &Network,
) -> Result<(&'a str, &'a str), Diagnostic> {
    let split = |(at, _)| (text[..at].trim(), text[at + 1..].trim());
    let splits: Vec<_> = text.match_indices('=').map(split).collect();
    let states_of = |variable: &str| {
        let declared =
            network.variables().find(|(name, _)| normal_name(name) == normal_name(variable));
        declared.map(|(_, states)| states)
    };
    let mut fitting = splits.iter().filter(|(variable, state)| {
        let states = states_of(variable).unwrap_or_default();
        states.iter().any(|declared| normal_name(declared) == normal_name(state))
    });
    match (fitting.next(), fitting.next()) {
        (Some((first, state)), Some((second, _))) => {
            let [text, one, other] = [text, first, second].map(quoted);
            let message = format!("{text} is ambiguous: it may observe {one} or {other}");
            Err(Diagnostic::error(DiagnosticKind::Network, message).with_hint(format!(
                "put spaces around the `=` that divides it: `{first} = {state}`"
            )))
        }
        (Some(&only), None) => Ok(only),
        (None, _) => {
            let with_variable = splits.iter().rfind(|(variable, _)| states_of(variable).is_some());
            Ok(*with_variable.unwrap_or(&splits[0]))
        }
    }
}

fn observation(text: &str) -> Result<String, &'static str> {
    text.contains('=')
        .then(|| text.to_owned())
        .ok_or("expected a variable and its state, as in Rain=yes")
}
