//! How a result is shown.

use clap::ValueEnum;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use lp_base::budget::Budget;
use lp_base::diagnostic::Result;
use lp_bytecode::types::Notation;
use lp_scalar::Domain;

use super::terminal::{print, report};
use crate::Value;

#[derive(Debug, Default, clap::Args)]
#[group(skip)]
pub struct Output {
    /// How to print the result
    #[arg(long, value_enum, default_value_t)]
    format: Format,

    /// Divide each weight by the total, to give the posterior
    #[arg(long)]
    probabilities: bool,
}

/// For a command that writes no CSV.
#[derive(Clone, Copy, Debug, Default, clap::Args)]
#[group(skip)]
pub struct FormatFlag {
    /// How to print the result
    #[arg(long, default_value = "text", value_parser = formats_but_csv())]
    format: Format,
}

#[derive(Clone, Copy, Debug, Default, clap::ValueEnum)]
enum Format {
    /// A term that denotes the value, or an answer in lines
    #[default]
    Text,
    /// One object, for programs
    Json,
    /// A row for each weight, with a bar
    Table,
    /// One table with a header, for a spreadsheet
    Csv,
}

fn formats_but_csv() -> impl TypedValueParser<Value = Format> {
    let names =
        [Format::Text, Format::Json, Format::Table].map(|format| format.to_possible_value());
    PossibleValuesParser::new(names.into_iter().flatten())
        .try_map(|name| Format::from_str(&name, false))
}

impl FormatFlag {
    pub fn format(self) -> crate::Format {
        self.format.into()
    }
}

impl From<Format> for crate::Format {
    fn from(format: Format) -> Self {
        match format {
            Format::Text => crate::Format::Text,
            Format::Json => crate::Format::Json,
            Format::Table => crate::Format::Table,
            Format::Csv => crate::Format::Csv,
        }
    }
}

impl Output {
    /// Fails, before any work is done, if no result in this domain could be shown.
    pub fn check(&self, domain: &Domain) -> Result<()> {
        if self.probabilities { domain.check_probabilities() } else { Ok(()) }
    }

    pub fn print(&self, value: &Value, notation: Notation, budget: &Budget) -> Result<()> {
        let divided = self.probabilities.then(|| value.probabilities(budget)).transpose()?;
        let value = divided.as_ref().unwrap_or(value);
        print(|out| value.write(self.format.into(), notation, out))?;
        report(value.warnings(), |_| None);
        Ok(())
    }
}
