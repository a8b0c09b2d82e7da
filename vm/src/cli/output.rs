//! How a result is shown.

use lp_runtime::diagnostic::Result;
use lp_runtime::scalar::Domain;
use lp_runtime::types::{Notation, TypeId, TypeNamer, Types};
use lp_runtime::value::{self, Printer, ValueGraph};

use super::print;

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

#[derive(Clone, Copy, Debug, Default, clap::ValueEnum)]
enum Format {
    /// A term that denotes the value
    #[default]
    Text,
    /// An object with the type, the scalars and the value
    Json,
    /// A row for each weight, with a bar
    Table,
}

impl Output {
    /// Fails, before any work is done, if no result in this domain could be shown.
    pub fn check(&self, domain: &Domain) -> Result<()> {
        if self.probabilities { domain.share().map(drop) } else { Ok(()) }
    }

    pub fn print(
        &self,
        value: &ValueGraph,
        value_type: TypeId,
        types: &Types,
        domain: &Domain,
        notation: Notation,
    ) -> Result<()> {
        let divided =
            self.probabilities.then(|| value::probabilities(value, domain)).transpose()?;
        let printer = match &divided {
            Some((value, shares)) => Printer::new(value, types, shares, notation)?,
            None => Printer::new(value, types, domain, notation)?,
        };
        print(|out| {
            match self.format {
                Format::Text => printer.write_text(out)?,
                Format::Json => {
                    let type_name = TypeNamer::new(types, notation).full(value_type);
                    printer.write_json(&type_name, domain, out)?;
                }
                Format::Table => return printer.write_table(out),
            }
            writeln!(out)
        })
    }
}
